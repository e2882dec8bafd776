"""Kaldi data directories."""

import itertools
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.formats.audio import MAX_OVERRUN_SECONDS, audio_info
from juncture.formats.ctm import read_ctm, write_ctm
from juncture.formats.kaldi_table import read_table, resolve_path, write_table
from juncture.formats.textfile import excerpt, parse_number
from juncture.intervals import Interval

_SAME_KEYS = "Give every utterance one line in each file."


@dataclass(frozen=True)
class Entry:
    """What a data directory says about one utterance, before any audio has been opened."""

    id: str
    speaker: str
    recording: str
    audio: Path | str  # a string is a shell command that prints the audio
    start: float
    end: float | None
    text: str | None
    phones: tuple[Interval, ...]
    words: tuple[Interval, ...]

    def utterance(self, audio: Path, duration: float) -> Utterance:
        text = self.text or ""
        return Utterance(self.id, self.speaker, audio, duration, text, self.phones, self.words, self.start, self.end)


def is_data_dir(folder: Path) -> bool:
    return (folder / "wav.scp").is_file()


def read_entries(folder: Path) -> list[Entry]:
    """Sorted by id. Only wav.scp is needed, and an utterance may be missing from the other files."""
    recordings = read_table(folder / "wav.scp")
    spans = _spans(folder / "segments", recordings)
    texts, speakers = (read_table(path) if path.exists() else {} for path in (folder / "text", folder / "utt2spk"))
    phones, words = (read_ctm(path) if path.exists() else {} for path in (folder / "phones.ctm", folder / "words.ctm"))
    for name, table in (("text", texts), ("utt2spk", speakers), ("phones.ctm", phones), ("words.ctm", words)):
        _refuse_unknown(folder / name, table, spans)
    for key, speaker in speakers.items():
        if len(speaker.split()) != 1:
            raise InputError(
                folder / "utt2spk", f"gives {excerpt(key)} no single speaker", "Write 'utterance speaker'."
            )
    sources = {key: _source(key, value, folder / "wav.scp") for key, value in recordings.items()}
    return [
        Entry(
            key,
            speakers.get(key, recording),
            recording,
            sources[recording],
            start,
            end,
            texts.get(key),
            tuple(phones.get(key, ())),
            tuple(words.get(key, ())),
        )
        for key, (recording, start, end) in sorted(spans.items())
    ]


def read_data_dir(folder: Path) -> list[Utterance]:
    """Sorted by id. The files must agree with each other, and wav.scp must name files."""
    entries = read_entries(folder)
    ids = {entry.id for entry in entries}
    tables = {name: read_table(folder / name) for name in ("text", "utt2spk", "utt2dur") if (folder / name).exists()}
    for name, table in tables.items():
        _refuse_unknown(folder / name, table, ids)
        if missing := ids - table.keys():
            raise InputError(folder / name, f"has no line for {excerpt(min(missing))}", _SAME_KEYS)
    utterances = []
    for entry in entries:
        if not isinstance(entry.audio, Path):
            cause = f"gives a command for {excerpt(entry.recording)}"
            raise InputError(folder / "wav.scp", cause, "Save what it prints as a file, and name that file.")
        if "utt2dur" in tables:
            duration = parse_number(tables["utt2dur"][entry.id]) or 0.0
        else:
            duration = (entry.end or audio_info(entry.audio).duration) - entry.start
        if duration <= 0:
            path = folder / ("utt2dur" if "utt2dur" in tables else "segments")
            raise InputError(path, f"gives {excerpt(entry.id)} no duration above 0", "Correct its line.")
        for name, marks in (("phones.ctm", entry.phones), ("words.ctm", entry.words)):
            if marks and marks[-1].end > duration + MAX_OVERRUN_SECONDS:
                cause = f"runs to {marks[-1].end:g} s in {excerpt(entry.id)}, which lasts {duration:g} s"
                raise InputError(folder / name, cause, "Count the times in seconds from the start of the utterance.")
        utterances.append(entry.utterance(entry.audio, duration))
    return utterances


def validate_data_dir(folder: Path) -> list[Utterance]:
    """`read_data_dir`, and what Kaldi's own tools ask for besides: all four tables, their order, and audio."""
    utterances = read_data_dir(folder)
    if not utterances:
        raise InputError(folder / "wav.scp", "is empty", "List the recordings in it.")
    optional = [name for name in ("segments", "utt2dur") if (folder / name).exists()]
    for name in ("wav.scp", "text", "utt2spk", "spk2utt", *optional):
        for before, after in itertools.pairwise(read_table(folder / name)):
            if after < before:
                raise InputError(folder / name, f"is not sorted at {excerpt(after)}", "Sort it with `LC_ALL=C sort`.")
    for first, second in itertools.pairwise(utterances):
        if second.speaker < first.speaker:
            cause = f"is not in order of speaker at {excerpt(second.id)}"
            raise InputError(folder / "utt2spk", cause, "Start each utterance id with its speaker's.")
    listed = {speaker: sorted(ids.split()) for speaker, ids in read_table(folder / "spk2utt").items()}
    if listed != _by_speaker(utterances):
        raise InputError(folder / "spk2utt", "is not the inverse of utt2spk", "Make it again from utt2spk.")
    for audio in dict.fromkeys(utterance.audio for utterance in utterances):
        audio_info(audio)
    return utterances


def write_data_dir(folder: Path, utterances: Iterable[Utterance]) -> None:
    """Write the tables into `folder`. It has segments only if some utterance is part of a recording."""
    by_id: dict[str, Utterance] = {}
    for utterance in utterances:
        if by_id.setdefault(utterance.id, utterance) is not utterance:
            raise InputError(utterance.audio, f"has the id {excerpt(utterance.id)}, which is taken", "Rename it.")
    if any(each.start or each.end is not None for each in by_id.values()):
        # A recording is called after the first of its utterances.
        names = {by_id[key].audio: key for key in sorted(by_id, reverse=True)}
        recordings = {name: audio for audio, name in names.items()}
        spans = {key: f"{names[u.audio]} {u.start:.7f} {u.end or u.start + u.duration:.7f}" for key, u in by_id.items()}
        write_table(folder / "segments", spans)
    else:
        recordings = {key: each.audio for key, each in by_id.items()}
        (folder / "segments").unlink(missing_ok=True)
    write_table(folder / "wav.scp", {key: audio.absolute() for key, audio in recordings.items()})
    write_table(folder / "text", {key: " ".join(each.text.split()) for key, each in by_id.items()})
    write_table(folder / "utt2spk", {key: each.speaker for key, each in by_id.items()})
    write_table(folder / "spk2utt", {speaker: " ".join(ids) for speaker, ids in _by_speaker(by_id.values()).items()})
    write_table(folder / "utt2dur", {key: f"{each.duration:.7f}" for key, each in by_id.items()})
    write_ctm(folder / "phones.ctm", {key: each.phones for key, each in by_id.items()})
    write_ctm(folder / "words.ctm", {key: each.words for key, each in by_id.items()})


def _by_speaker(utterances: Iterable[Utterance]) -> dict[str, list[str]]:
    ids: dict[str, list[str]] = {}
    for utterance in sorted(utterances, key=lambda each: each.id):
        ids.setdefault(utterance.speaker, []).append(utterance.id)
    return ids


def _source(key: str, value: str, table: Path) -> Path | str:
    if not value.rstrip("| "):
        raise InputError(table, f"gives no audio for {excerpt(key)}", "Write 'id path'.")
    return value[:-1].strip() if value.endswith("|") else resolve_path(value, table)


def _spans(path: Path, recordings: Collection[str]) -> dict[str, tuple[str, float, float | None]]:
    if not path.exists():
        return {key: (key, 0.0, None) for key in recordings}
    spans: dict[str, tuple[str, float, float | None]] = {}
    for key, value in read_table(path).items():
        fields = value.split()
        start, end = map(parse_number, fields[1:]) if len(fields) == 3 else (None, None)
        if start is None or end is None or start < 0 or (end <= start and end != -1):
            remedy = "Write 'utterance recording start end' in seconds, with the end after the start."
            raise InputError(path, f"has {excerpt(f'{key} {value}')}", remedy)
        if fields[0] not in recordings:
            raise InputError(path, f"names the recording {excerpt(fields[0])}, which wav.scp lacks", "Add it there.")
        spans[key] = (fields[0], start, None if end == -1 else end)
    return spans


def _refuse_unknown(path: Path, keys: Iterable[str], known: Collection[str]) -> None:
    if (unknown := next((key for key in keys if key not in known), None)) is not None:
        raise InputError(path, f"names the utterance {excerpt(unknown)}, which has no audio", _SAME_KEYS)
