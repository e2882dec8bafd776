"""A user's corpus as utterances to train on: marked phones where a recording has them, or else its transcript."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from juncture.audio.reading import audio_info, require_sound
from juncture.corpus.data_dir import is_data_dir, read_data_dir
from juncture.corpus.discovery import find_recordings
from juncture.corpus.options import ReadOptions
from juncture.corpus.recording import Recording
from juncture.corpus.stretches import find_stretches
from juncture.corpus.tiers import MARGIN_SECONDS, chosen_tiers, split_at_long_pauses
from juncture.corpus.transcripts import read_transcript, speaker_channels
from juncture.corpus.utterance import Utterance
from juncture.errors import AlignmentError, InputError
from juncture.formats.label_lines import Labels, has_times
from juncture.formats.labels import labels_by_speaker, read_labels, read_tiers, tier_kind
from juncture.intervals import Interval
from juncture.phonetics.symbols import PAUSE, is_pause
from juncture.phonetics.timit_reduction import TIMIT_LABELS, reduce_to_54
from juncture.textfile import read_text

_OVERRUN_SECONDS = 0.05


def read_training_set(
    source: Path, run_commands_into: Path | None = None, **reading: Any
) -> tuple[list[Utterance], list[InputError]]:
    """The usable utterances, and what is wrong with the rest. A speaker is a tier's name, or else a top folder.

    `run_commands_into` is as for `read_data_dir`, and `reading` are the fields of `ReadOptions`.
    """
    options = ReadOptions(**reading)
    utterances: list[Utterance] = []
    if is_data_dir(source):
        utterances, failures = _from_data_dir(source, run_commands_into, options), []
    else:
        corpus = find_recordings(source)
        failures = corpus.failed
        for recording in corpus.recordings:
            try:
                utterances += list(_utterances(recording, options))
            except InputError as error:
                failures.append(error)
        counts: Counter[str] = Counter()
        for index, utterance in enumerate(utterances):
            counts[utterance.id] += 1
            utterances[index] = replace(utterance, id=f"{utterance.id}-{counts[utterance.id]}")

    usable = []
    for utterance in utterances:
        try:
            require_sound(utterance.samples())
            usable.append(utterance)
        except InputError as error:
            failures.append(error)
        except AlignmentError:
            place = f" from {utterance.start:.2f} s" if utterance.start else ""
            failures.append(InputError(utterance.audio, f"is silent{place}", "Check the recording."))
    return usable, failures


def _from_data_dir(folder: Path, run_commands_into: Path | None, options: ReadOptions) -> list[Utterance]:
    by_audio: dict[Path, list[Utterance]] = {}
    for utterance in read_data_dir(folder, run_commands_into):
        if not options.tiers or options.chosen([utterance.speaker]):
            by_audio.setdefault(utterance.audio, []).append(utterance)
    utterances = []
    for audio, own in by_audio.items():
        names = sorted({each.speaker for each in own if not each.channel})
        channels = (
            speaker_channels(folder / "utt2spk", names, options.channel, audio_info(audio)) if options.channel else {}
        )
        utterances += [
            replace(
                each,
                phones=_tidy(each.phones),
                channel=each.channel or channels.get(each.speaker),
                markup=options.markup,
            )
            for each in own
        ]
    return sorted(utterances, key=lambda utterance: utterance.id)


def _utterances(recording: Recording, options: ReadOptions) -> Iterator[Utterance]:
    audio = Path(recording.audio)
    info = audio_info(audio)

    def utterance(tier: str, start: float, end: float, channel: int | None) -> Utterance:
        speaker = _as_key(tier or recording.name.partition("/")[0])
        whole = start == 0 and end == info.duration
        key = f"{speaker}-{_as_key(recording.name.rpartition('/')[2])}"
        return Utterance(
            key,
            speaker,
            audio,
            end - start,
            start=start,
            end=None if whole else end,
            channel=channel,
            markup=options.markup,
        )

    path, marks = _marks(recording, options)
    channels = speaker_channels(path, list(marks), options.channel, info)
    for tier, (phones, words) in marks.items():
        if phones and phones[-1].end > info.duration + _OVERRUN_SECONDS:
            cause = f"has phones up to {phones[-1].end:.2f} s, but {audio.name} lasts {info.duration:.2f} s"
            raise InputError(path, cause, "Check that the two belong together.")
        others = [
            phone
            for name, (theirs, _) in marks.items()
            if name != tier and channels[name] == channels[tier]
            for phone in theirs
        ]
        for run in split_at_long_pauses(phones):
            # Only the margin is taken for silence: further off there may be speech that nobody marked.
            start = max([0.0, run[0].start - MARGIN_SECONDS, *(p.end for p in others if p.end <= run[0].start)])
            end = min(
                [info.duration, run[-1].end + MARGIN_SECONDS, *(p.start for p in others if p.start >= run[-1].end)]
            )
            said = [word for word in words if word.label.strip() and start <= (word.start + word.end) / 2 < end]
            text = " ".join(phone.label for phone in run)
            yield replace(
                utterance(tier, start, end, channels[tier]),
                text=text,
                phones=_from(start, run),
                words=_from(start, said),
            )
    if not any(phones for phones, _ in marks.values()):
        for stretch in find_stretches(read_transcript(recording, info, options=options), info.duration):
            speaker = stretch.speakers[0] if len(stretch.speakers) == 1 else ""
            text = "\n".join(turn.text for turn in stretch.turns)
            yield replace(utterance(speaker, stretch.start, stretch.end or info.duration, stretch.channel), text=text)


def _marks(recording: Recording, options: ReadOptions) -> tuple[Path, dict[str, Labels]]:
    """The file with marked phones, and each speaker's phones, without pauses, and words."""
    marks: dict[str, Labels] = {}
    files = recording.files
    if path := files.get(".textgrid") or files.get(".eaf"):
        tiers = read_tiers(path, Path(recording.audio).name)
        chosen = chosen_tiers(path, tiers, options) if options.tiers else tiers
        # Words only go with the phones that are chosen.
        kinds = [(tier, tier_kind(tier.name)[1]) for tier in tiers]
        marks = labels_by_speaker([tier for tier, kind in kinds if kind == "words" or (kind and tier in chosen)])
    if not marks:
        path = files.get(".phn") or files.get(".lab")
    if path and not marks and (path.suffix.lower() == ".phn" or has_times(read_text(path))):
        phones, words = read_labels(path)
        labels = {phone.label for phone in phones}
        marks = {"": (reduce_to_54(phones) if "h#" in labels and labels <= TIMIT_LABELS else phones, words)}
    spoken = {tier: ([p for p in _tidy(phones) if p.label != PAUSE], words) for tier, (phones, words) in marks.items()}
    return path or Path(recording.audio), spoken


def _tidy(phones: Sequence[Interval]) -> tuple[Interval, ...]:
    """One spelling for each phone and for pauses, however the file was typed."""
    labels = (unicodedata.normalize("NFC", "".join(phone.label.split())) for phone in phones)
    return tuple(
        replace(phone, label=PAUSE if is_pause(label) else label)
        for phone, label in zip(phones, labels, strict=True)
        if phone.duration > 0
    )


def _from(start: float, intervals: Sequence[Interval]) -> tuple[Interval, ...]:
    return tuple(Interval(each.label, max(each.start - start, 0.0), each.end - start) for each in intervals)


def _as_key(name: str) -> str:
    # With no dash in a speaker, Kaldi's order of utterances is also the order of speakers.
    return re.sub(r"\W+", "_", name)
