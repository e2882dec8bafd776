"""A user's corpus as utterances to train on: marked phones where a recording has them, or else its transcript."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from juncture.corpus.data_dir import is_data_dir, read_data_dir
from juncture.corpus.discovery import Recording, find_recordings
from juncture.corpus.transcripts import MARGIN_SECONDS, read_transcript, split_at_long_pauses
from juncture.corpus.utterance import Utterance
from juncture.errors import AlignmentError, InputError
from juncture.formats.audio import audio_info, require_sound
from juncture.formats.label_lines import Labels, has_times
from juncture.formats.labels import labels_by_speaker, read_labels, tier_kind
from juncture.formats.textfile import read_text
from juncture.formats.textgrid import read_textgrid
from juncture.intervals import Interval
from juncture.phonetics.symbols import is_pause
from juncture.phonetics.timit import PAUSE
from juncture.phonetics.timit_reduction import TIMIT_LABELS, reduce_to_54

_OVERRUN_SECONDS = 0.05


def read_training_set(source: Path) -> tuple[list[Utterance], list[InputError]]:
    """The usable utterances, and what is wrong with the rest. A speaker is a tier's name, or else a top folder."""
    utterances: list[Utterance] = []
    if is_data_dir(source):
        utterances, failures = [replace(each, phones=_tidy(each.phones)) for each in read_data_dir(source)], []
    else:
        corpus = find_recordings(source)
        failures = corpus.failed
        for recording in corpus.recordings:
            try:
                utterances += list(_utterances(recording))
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


def _utterances(recording: Recording) -> Iterator[Utterance]:
    audio = Path(recording.audio)
    info = audio_info(audio)

    def utterance(tier: str, start: float, end: float) -> Utterance:
        speaker = _as_key(tier or recording.name.partition("/")[0])
        whole = start == 0 and end == info.duration
        key = f"{speaker}-{_as_key(recording.name.rpartition('/')[2])}"
        return Utterance(key, speaker, audio, end - start, start=start, end=None if whole else end)

    path, marks = _marks(recording)
    for tier, (phones, words) in marks.items():
        if phones and phones[-1].end > info.duration + _OVERRUN_SECONDS:
            cause = f"has phones up to {phones[-1].end:.2f} s, but {audio.name} lasts {info.duration:.2f} s"
            raise InputError(path, cause, "Check that the two belong together.")
        others = [phone for name, (theirs, _) in marks.items() if name != tier for phone in theirs]
        for run in split_at_long_pauses(phones):
            # Only the margin is taken for silence: further off there may be speech that nobody marked.
            start = max([0.0, run[0].start - MARGIN_SECONDS, *(p.end for p in others if p.end <= run[0].start)])
            end = min(
                [info.duration, run[-1].end + MARGIN_SECONDS, *(p.start for p in others if p.start >= run[-1].end)]
            )
            said = [word for word in words if word.label.strip() and start <= (word.start + word.end) / 2 < end]
            text = " ".join(phone.label for phone in run)
            yield replace(utterance(tier, start, end), text=text, phones=_from(start, run), words=_from(start, said))
    if not any(phones for phones, _ in marks.values()):
        for tier, turns in read_transcript(recording, info).speakers.items():
            for turn in turns:
                yield replace(
                    utterance(tier, turn.start, min(turn.end or info.duration, info.duration)), text=turn.text
                )


def _marks(recording: Recording) -> tuple[Path, dict[str, Labels]]:
    """The file with marked phones, and each speaker's phones, without pauses, and words."""
    marks: dict[str, Labels] = {}
    files = recording.files
    if path := files.get(".textgrid"):
        marks = labels_by_speaker([tier for tier in read_textgrid(path).tiers if tier_kind(tier.name)[1]])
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
