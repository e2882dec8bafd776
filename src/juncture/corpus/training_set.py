"""A user's corpus as utterances to train on: marked phones where a recording has them, or else its transcript."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from juncture.audio.reading import audio_info, require_sound
from juncture.corpus.alignment_files import AlignmentFile, RecordingIndex, alignment_candidates, read_alignment
from juncture.corpus.data_dir import is_data_dir, read_data_dir
from juncture.corpus.discovery import find_recordings
from juncture.corpus.options import ReadOptions
from juncture.corpus.recording import Recording
from juncture.corpus.stretches import find_stretches
from juncture.corpus.tiers import MARGIN_SECONDS, chosen_tiers, split_at_long_pauses
from juncture.corpus.transcripts import read_transcript, speaker_channels
from juncture.corpus.utterance import Utterance
from juncture.errors import AlignmentError, InputError
from juncture.formats.label_lines import Labels, has_times, without_unwritten_speech
from juncture.formats.labels import labels_by_speaker, read_labels, read_tiers, tier_kind
from juncture.formats.textgrid import Tier
from juncture.intervals import Interval
from juncture.phonetics.symbols import PAUSE, is_pause
from juncture.phonetics.timit_reduction import TIMIT_LABELS, reduce_to_54
from juncture.textfile import read_text
from juncture.transcripts.turns import likely_text

_OVERRUN_SECONDS = 0.05

logger = logging.getLogger(__name__)


def read_training_set(
    source: Path,
    run_commands_into: Path | None = None,
    *,
    audio: Path | None = None,
    only: Collection[Path] | None = None,
    **reading: Any,
) -> tuple[list[Utterance], list[InputError]]:
    """The usable utterances, and what is wrong with the rest. A speaker is a tier's name, or else a top folder.

    With `audio`, `source` holds alignment files whose recordings lie there, and `only` chooses among those files.
    `run_commands_into` is as for `read_data_dir`, and `reading` are the fields of `ReadOptions`.
    """
    options = ReadOptions(**reading)
    failures: list[InputError] = []
    if audio:
        utterances = _numbered(_from_alignments(source, audio, only, options, failures))
    elif is_data_dir(source):
        utterances = _from_data_dir(source, run_commands_into, options)
    else:
        utterances = _numbered(_from_folder(source, options, failures))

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


def _from_folder(source: Path, options: ReadOptions, failures: list[InputError]) -> Iterator[Utterance]:
    corpus = find_recordings(source, options=options)
    failures += corpus.failed
    for recording in corpus.recordings:
        try:
            yield from list(_utterances(recording, *_marks(recording, options), options))
        except InputError as error:
            failures.append(error)


def _from_alignments(
    source: Path, audio: Path, only: Collection[Path] | None, options: ReadOptions, failures: list[InputError]
) -> Iterator[Utterance]:
    recordings = RecordingIndex(audio)
    unused: list[InputError] = []
    for name, paths in alignment_candidates(source, failures).items():
        try:
            alignments = read_alignment(name, [path for path in paths if only is None or path in only], unused)
        except InputError as error:
            failures.append(error)
            continue
        for alignment in alignments:
            try:
                marks = _chosen_speakers(alignment, options)
                if any(phones for phones, _ in marks.values()):
                    yield from list(_utterances(recordings.find(alignment), alignment.path, marks, options))
            except InputError as error:
                failures.append(error)
    for remark in unused:
        logger.warning("%s", remark)


def _chosen_speakers(alignment: AlignmentFile, options: ReadOptions) -> dict[str, Labels]:
    speakers = alignment.speakers
    if options.tiers:
        tiers = {f"{name} - phones" if name else "phones": name for name in speakers}
        chosen = chosen_tiers(alignment.path, [Tier(name, ()) for name in tiers], options)
        speakers = {tiers[tier.name]: speakers[tiers[tier.name]] for tier in chosen}
    return _without_pauses({name: _in_54_phones(labels) for name, labels in speakers.items()})


def _numbered(utterances: Iterable[Utterance]) -> list[Utterance]:
    """The utterances, each with an id of its own."""
    counts: Counter[str] = Counter()
    numbered = []
    for utterance in utterances:
        counts[utterance.id] += 1
        numbered.append(replace(utterance, id=f"{utterance.id}-{counts[utterance.id]}"))
    return numbered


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


def _utterances(
    recording: Recording, path: Path, marks: dict[str, Labels], options: ReadOptions
) -> Iterator[Utterance]:
    """The marked stretches of a recording, or else its transcript's. `path` is the file that `marks` come from."""
    if not isinstance(audio := recording.audio, Path):
        remedy = "Give --audio the folder that holds the sound files."
        raise InputError(path, "has a recording that is a command in wav.scp", remedy)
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
        transcript = read_transcript(recording, info, options=options)
        if transcript.doubt in transcript.notes:  # aligning lets the sound choose, but here there may be no model yet
            remedy = f"If it is to be read {transcript.guess}, give that. Otherwise give the right columns and unit."
            raise InputError(transcript.path, "could be read in several ways", remedy)
        for stretch in find_stretches(transcript, info.duration):
            speaker = stretch.speakers[0] if len(stretch.speakers) == 1 else ""
            text = "\n".join(likely_text(turn) for turn in stretch.turns)
            yield replace(
                utterance(speaker, stretch.start, stretch.end or info.duration, stretch.channel),
                text=text,
                language=stretch.turns[0].language,
            )


def _marks(recording: Recording, options: ReadOptions) -> tuple[Path, dict[str, Labels]]:
    """The file that holds a recording's marks, and each speaker's phones and words in it. Pauses are left out."""
    marks: dict[str, Labels] = {}
    files = recording.files
    if path := files.get(".textgrid") or files.get(".eaf"):
        tiers = read_tiers(path, Path(recording.audio).name, options)
        chosen = chosen_tiers(path, tiers, options) if options.tiers else tiers
        # Words only go with the phones that are chosen.
        kinds = [(tier, tier_kind(tier.name)[1]) for tier in tiers]
        marks = labels_by_speaker([tier for tier, kind in kinds if kind == "words" or (kind and tier in chosen)])
    if not marks:
        path = files.get(".phn") or files.get(".lab")
    if path and not marks and (path.suffix.lower() == ".phn" or has_times(read_text(path, how=options))):
        marks = {"": _in_54_phones(read_labels(path, options))}
    return path or Path(recording.audio), _without_pauses(marks)


def _in_54_phones(marked: Labels) -> Labels:
    """TIMIT's own 61 labels reduced to the 54. Any others stay."""
    phones, words = marked
    labels = {phone.label for phone in phones}
    return reduce_to_54(phones) if "h#" in labels and labels <= TIMIT_LABELS else phones, words


def _without_pauses(marks: dict[str, Labels]) -> dict[str, Labels]:
    marks = {tier: without_unwritten_speech(labels) for tier, labels in marks.items()}
    return {tier: ([p for p in _tidy(phones) if p.label != PAUSE], words) for tier, (phones, words) in marks.items()}


def _tidy(phones: Sequence[Interval]) -> tuple[Interval, ...]:
    """The phones with one spelling for each, and for pauses, however the file was typed."""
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
