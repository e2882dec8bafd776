"""Reading Kaldi data directories."""

import bisect
import itertools
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from juncture.audio.reading import MAX_OVERRUN_SECONDS, audio_info
from juncture.corpus.commands import saved_output
from juncture.corpus.recording import Recording, Side
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.formats.ctm import DECIMALS, read_ctm_channels
from juncture.formats.kaldi.table import read_table, resolve_path
from juncture.formats.kaldi.wav_scp import read_command
from juncture.intervals import Interval
from juncture.segments import Segment
from juncture.textfile import excerpt, parse_number

SIDES_FILE = "reco2file_and_channel"
LANGUAGES_FILE = "utt2lang"
_SAME_KEYS = "Give every utterance one line in each file."
# A CTM's times have two decimals, and a segment's may have more.
_ROUNDING_SECONDS = 0.011


class _Span(NamedTuple):
    recording: str
    start: float = 0.0
    end: float | None = None
    channel: int | None = None


def is_data_dir(folder: Path) -> bool:
    return (folder / "wav.scp").is_file()


def read_recordings(folder: Path) -> list[Recording]:
    """The recordings of wav.scp, each with its segments sorted by id. No other file is needed, or need be whole."""
    recordings = read_table(folder / "wav.scp")
    spans, sides = _spans(folder / "segments", recordings), _sides(folder / SIDES_FILE)
    tables = (folder / name for name in ("text", "utt2spk", LANGUAGES_FILE))
    texts, speakers, languages = (read_table(path) if path.exists() else {} for path in tables)
    phones, words = (_marks(folder / name, spans, sides) for name in ("phones.ctm", "words.ctm"))
    for name, table in (("text", texts), ("utt2spk", speakers)):
        _refuse_unknown(folder / name, table, spans)
    for key, speaker in speakers.items():
        if len(speaker.split()) != 1:
            raise InputError(
                folder / "utt2spk", f"gives {excerpt(key)} no single speaker", "Write 'utterance speaker'."
            )
    sources = {key: _source(key, value, folder / "wav.scp") for key, value in recordings.items()}
    segments: dict[str, list[Segment]] = {key: [] for key in recordings}
    for key, (recording, start, end, channel) in sorted(spans.items()):
        segments[recording].append(
            Segment(
                texts.get(key, ""),
                start,
                end,
                channel=channel,
                speaker=speakers.get(key, recording),
                language=languages.get(key, ""),
                id=key,
                marked_phones=tuple(phones.get(key, ())),
                marked_words=tuple(words.get(key, ())),
            )
        )
    return [
        Recording(key, sources[key], segments=tuple(own), table=folder / "text", side=sides.get(key))
        for key, own in segments.items()
    ]


def read_data_dir(folder: Path, run_commands_into: Path | None = None) -> list[Utterance]:
    """The utterances, sorted by id. The files must agree with each other.

    A command in wav.scp must be of a known form, unless a folder is given in which to save what the others print.
    """
    recordings = [recording for recording in read_recordings(folder) if recording.segments]
    ids = {segment.id for recording in recordings for segment in recording.segments}
    tables = {name: read_table(folder / name) for name in ("text", "utt2spk", "utt2dur") if (folder / name).exists()}
    for name, table in tables.items():
        _refuse_unknown(folder / name, table, ids)
        if missing := ids - table.keys():
            raise InputError(folder / name, f"has no line for {excerpt(min(missing))}", _SAME_KEYS)
    utterances = []
    for recording in recordings:
        audio, taken, is_mono = _sound(recording, folder / "wav.scp", run_commands_into)
        channels = audio_info(audio).channels if recording.side and not is_mono else 1
        for segment in recording.segments:
            if is_mono and (segment.channel or 1) > 1:
                cause = f"names a further channel for {excerpt(segment.id)}, and its command in wav.scp gives one only"
                raise InputError(folder / "segments", cause, "The fifth field counts from 0.")
            utterances.append(
                Utterance(
                    segment.id,
                    segment.speaker,
                    audio,
                    _duration(segment, audio, tables.get("utt2dur"), folder),
                    segment.text,
                    segment.marked_phones,
                    segment.marked_words,
                    segment.start,
                    segment.end,
                    taken if is_mono else recording.channel_of(segment, channels),
                    language=segment.language,
                )
            )
    return sorted(utterances, key=lambda utterance: utterance.id)


def _duration(segment: Segment, audio: Path, durations: Mapping[str, str] | None, folder: Path) -> float:
    """The segment's length, which must hold its marks. `durations` is the table utt2dur, if there is one."""
    if durations is None:
        duration, path = (segment.end or audio_info(audio).duration) - segment.start, folder / "segments"
    else:
        duration, path = parse_number(durations[segment.id]) or 0.0, folder / "utt2dur"
    if duration <= 0:
        raise InputError(path, f"gives {excerpt(segment.id)} no duration above 0", "Correct its line.")
    for name, marks in (("phones.ctm", segment.marked_phones), ("words.ctm", segment.marked_words)):
        if marks and marks[-1].end > duration + MAX_OVERRUN_SECONDS:
            cause = f"runs to {marks[-1].end:g} s in {excerpt(segment.id)}, which lasts {duration:g} s"
            raise InputError(folder / name, cause, "Count the times in seconds from the start of the utterance.")
    return duration


def ids_by_speaker(utterances: Iterable[Utterance]) -> dict[str, list[str]]:
    ids: dict[str, list[str]] = {}
    for utterance in sorted(utterances, key=lambda each: each.id):
        ids.setdefault(utterance.speaker, []).append(utterance.id)
    return ids


def _sound(recording: Recording, table: Path, run_commands_into: Path | None) -> tuple[Path, int | None, bool]:
    """Its file, the channel that a command takes from that, and whether the command gives only one."""
    if isinstance(recording.audio, Path):
        return recording.audio, None, False
    if source := read_command(recording.audio):
        return resolve_path(source.file, table), source.channel, source.is_mono
    if run_commands_into is None:
        cause = f"gives a command for {excerpt(recording.name)} that would have to be run: {excerpt(recording.audio)}"
        remedy = "If you trust it, add --run-commands, or for a recipe use `utils/copy_data_dir.py --run-commands`."
        raise InputError(table, cause, remedy)
    return saved_output(recording.audio, recording.name, run_commands_into), None, False


def _source(key: str, value: str, table: Path) -> Path | str:
    if not value.rstrip("| "):
        raise InputError(table, f"gives no audio for {excerpt(key)}", "Write 'id path'.")
    return value[:-1].strip() if value.endswith("|") else resolve_path(value, table)


def _spans(path: Path, recordings: Collection[str]) -> dict[str, _Span]:
    if not path.exists():
        return {key: _Span(key) for key in recordings}
    spans = {}
    for key, value in read_table(path).items():
        fields = value.split()
        start, end = map(parse_number, fields[1:3]) if len(fields) in (3, 4) else (None, None)
        if start is None or end is None or start < 0 or (end <= start and end != -1):
            remedy = "Write 'utterance recording start end' in seconds, with the end after the start."
            raise InputError(path, f"has {excerpt(f'{key} {value}')}", remedy)
        if len(fields) == 4 and not (fields[3].isascii() and fields[3].isdigit() and len(fields[3]) < 4):
            remedy = "A fifth field is the number of a channel, counted from 0."
            raise InputError(path, f"has {excerpt(f'{key} {value}')}", remedy)
        if fields[0] not in recordings:
            raise InputError(path, f"names the recording {excerpt(fields[0])}, which wav.scp lacks", "Add it there.")
        spans[key] = _Span(fields[0], start, None if end == -1 else end, int(fields[3]) + 1 if fields[3:] else None)
    return spans


def _sides(path: Path) -> dict[str, Side]:
    sides = {}
    for key, value in read_table(path).items() if path.exists() else ():
        if len(fields := value.split()) != 2:
            raise InputError(path, f"has {excerpt(f'{key} {value}')}", "Write 'recording file channel'.")
        sides[key] = fields[0], fields[1]
    return sides


def _marks(path: Path, spans: Mapping[str, _Span], sides: Mapping[str, Side]) -> dict[str, list[Interval]]:
    """Marks by utterance, from a CTM of utterances, or of files and channels as Kaldi's convert_ctm.pl makes it."""
    found = read_ctm_channels(path) if path.exists() else {}
    marks = {key: intervals for (key, _), intervals in found.items()}
    if len(marks) == len(found) and marks.keys() <= spans.keys():
        return marks
    if not found.keys() <= set(sides.values()):
        _refuse_unknown(path, marks, {*spans, *(file for file, _ in sides.values())})
        key, channel = max(found.keys() - set(sides.values()))
        remedy = f"Give each utterance one channel, or list each file and channel in {SIDES_FILE}."
        raise InputError(path, f"has the channel {excerpt(channel)} of {excerpt(key)}, which is no recording", remedy)
    segments: dict[Side, list[tuple[str, _Span]]] = {side: [] for side in found}
    for key, span in sorted(spans.items(), key=lambda item: item[1].start):
        if (side := sides.get(span.recording)) in segments:
            segments[side].append((key, span))
    return {key: own for side in found for key, own in _by_segment(path, found[side], segments[side]).items()}


def _by_segment(path: Path, marks: list[Interval], segments: list[tuple[str, _Span]]) -> dict[str, list[Interval]]:
    """Marks by segment. Each goes to the one that holds its middle, and is timed from that one's start."""
    for (first, one), (second, other) in itertools.pairwise(segments):
        if one.end is None or one.end > other.start + _ROUNDING_SECONDS:
            cause = f"is timed by recording, and cannot be shared between {excerpt(first)} and {excerpt(second)}"
            raise InputError(path, f"{cause}, which overlap", "Give a CTM of utterances.")
    starts = [span.start for _, span in segments]
    found: dict[str, list[Interval]] = {}
    for mark in marks:
        middle = (mark.start + mark.end) / 2
        if position := bisect.bisect(starts, middle):
            key, span = segments[position - 1]
            if span.end is None or middle <= span.end:
                start, end = (round(max(time - span.start, 0.0), DECIMALS) for time in (mark.start, mark.end))
                found.setdefault(key, []).append(replace(mark, start=start, end=end))
    return found


def _refuse_unknown(path: Path, keys: Iterable[str], known: Collection[str]) -> None:
    if (unknown := next((key for key in keys if key not in known), None)) is not None:
        raise InputError(path, f"names the utterance {excerpt(unknown)}, which has no audio", _SAME_KEYS)
