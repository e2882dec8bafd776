"""The table of `juncture align --table`. Each recording's rows are kept, so that a second run need not align."""

import csv
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import msgspec

from juncture.alignment import AlignedRecording
from juncture.batch.ledger import FOLDER
from juncture.batch.variant_rates import CorpusPriors, Speaker
from juncture.console import encodable
from juncture.corpus.recording import Recording
from juncture.export.heard import heard_cells
from juncture.export.phone_table import (
    COLUMN_TYPES,
    HEADER,
    PhoneRow,
    duration_of,
    format_phone_rows,
    heard_rows,
    row_of,
)
from juncture.files import atomic_file
from juncture.refine.plosives import plosive_durations, voice_onset_times
from juncture.segments import Heard
from juncture.stamps import digest, is_current, read_stamp


class Token(NamedTuple):
    """A row to which a variable rule may apply. What was heard there depends on the speaker's other recordings."""

    row: int
    speaker: Speaker
    heard: Heard
    is_counted: bool  # a release is not, after its closure


class Rows(NamedTuple):
    rows: list[PhoneRow]
    tokens: list[Token]


def recording_rows(recording: Recording, aligned: AlignedRecording, pause_label: str, labels: str) -> Rows:
    """The rows of a recording that was just aligned, with voice onset times. `labels` is the style of its phones."""
    assert aligned.audio is not None
    speakers, onsets = {}, {}
    for name, alignment in aligned.speakers.items():
        speakers[shown := name or recording.speaker] = alignment
        if labels == "vot":
            onsets[shown] = plosive_durations(alignment)
        else:
            onsets[shown] = voice_onset_times(alignment, aligned.audio, alignment.heard_on)
    result = Rows([], [])
    for row, heard in heard_rows(recording.file_name, speakers, pause_label, onsets):
        if heard and heard.priors:
            is_of_corpus = bool(row.speaker) and row.speaker == recording.speaker
            speaker = Speaker(encodable(row.speaker), "" if is_of_corpus else encodable(row.file))
            result.tokens.append(Token(len(result.rows), speaker, heard, bool(row.variables)))
        result.rows.append(row)
    return result


def _place(out: Path, key: str) -> Path:
    return out / FOLDER / "rows" / key[:1] / key


def _stamp(source: str) -> str:
    return digest(source + HEADER)  # so that rows with an earlier release's columns are made again


def has_rows(out: Path, key: str, source: str) -> bool:
    return is_current(read_stamp(_place(out, key)), _stamp(source))


def write_rows(out: Path, key: str, source: str, rows: Rows) -> None:
    _write(_place(out, key), _stamp(source), rows)


def _write(path: Path, stamp: str, rows: Rows) -> None:
    """Write a line with the stamp, one with the tokens as JSON, and then the rows."""
    with atomic_file(path) as stream:
        stream.write(f"{stamp}\n".encode() + msgspec.json.encode(rows.tokens) + b"\n")
        stream.write(encodable(format_phone_rows(rows.rows)).encode())


def _tokens(path: Path) -> list[Token]:
    with path.open("rb") as stream:
        stream.readline()
        return msgspec.json.decode(stream.readline(), type=list[Token])


def kept_rows(out: Path, key: str) -> list[PhoneRow]:
    """The rows that were last written for a recording. Empty if there are none, or they are damaged."""
    with suppress(OSError, ValueError, csv.Error), _place(out, key).open(encoding="utf-8", newline="") as stream:
        stream.readline()
        # Earlier releases kept no tokens, and had fewer columns.
        lines = (line for number, line in enumerate(stream) if number or not _is_tokens(line))
        return [row_of(cells) for cells in csv.DictReader(lines, list(COLUMN_TYPES), restval="")]
    return []


def _is_tokens(line: str) -> bool:
    return line == "[]\n" or (line.startswith("[[") and line.endswith("]]\n"))


def gather(out: Path, keys: Sequence[str], name: str) -> tuple[Path, str]:
    """Join the rows of these recordings in a hidden file, since they may not fit in memory.

    Return its path, and the table of each speaker's rates.
    """
    priors = CorpusPriors()
    for key in keys:
        for token in _tokens(_place(out, key)):
            if token.is_counted:
                priors.add(token.speaker, token.heard)
    path = out / FOLDER / "rows" / "gathered" / name
    with atomic_file(path) as table:
        table.write(HEADER.encode())
        for key in keys:
            table.write(format_phone_rows(_chosen_again(out, key, priors)).encode())
    return path, priors.table()


def _chosen_again(out: Path, key: str, priors: CorpusPriors) -> list[PhoneRow]:
    """A recording's rows in the light of the whole corpus. They are kept so, for `juncture table`."""
    path, kept = _place(out, key), kept_rows(out, key)
    rows, tokens = list(kept), _tokens(path)
    for place, speaker, heard, is_counted in tokens:
        row = rows[place]
        priors.choose(speaker, heard, is_counted)
        cells = heard_cells(heard) if is_counted else heard_cells(heard) | {"variables": "", "variant": ""}
        is_measured = bool(row.phone) and heard.has_time and not heard.is_dropped
        cells |= {"duration": duration_of(row.start, row.end)} if is_measured else {"duration": None, "vot": None}
        rows[place] = row._replace(**cells)
    if rows != kept:
        _write(path, read_stamp(path) or "", Rows(rows, tokens))
    return rows
