"""The table of `juncture align --table`. Each recording's rows are kept, so that a second run need not align."""

import csv
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from juncture.alignment import AlignedRecording
from juncture.batch.ledger import FOLDER
from juncture.console import encodable
from juncture.corpus.recording import Recording
from juncture.export.phone_table import COLUMN_TYPES, HEADER, PhoneRow, format_phone_rows, phone_rows
from juncture.files import atomic_file
from juncture.refine.plosives import plosive_durations, voice_onset_times
from juncture.stamps import digest, is_current, read_stamp


def recording_rows(
    recording: Recording, aligned: AlignedRecording, pause_label: str, labels: str
) -> Iterator[PhoneRow]:
    """The rows of a recording that was just aligned, with voice onset times. `labels` is the style of its phones."""
    assert aligned.audio is not None
    speakers, onsets = {}, {}
    for name, alignment in aligned.speakers.items():
        speakers[shown := name or recording.speaker] = alignment
        if labels == "vot":
            onsets[shown] = plosive_durations(alignment)
        else:
            onsets[shown] = voice_onset_times(alignment, aligned.audio, alignment.heard_on)
    return phone_rows(recording.file_name, speakers, pause_label, onsets)


def _place(out: Path, key: str) -> Path:
    return out / FOLDER / "rows" / key[:1] / key


def _stamp(source: str) -> str:
    return digest(source + HEADER)  # so that rows with an earlier release's columns are made again


def has_rows(out: Path, key: str, source: str) -> bool:
    return is_current(read_stamp(_place(out, key)), _stamp(source))


def write_rows(out: Path, key: str, source: str, rows: Iterable[PhoneRow]) -> None:
    with atomic_file(_place(out, key)) as stream:
        stream.write(encodable(f"{_stamp(source)}\n{format_phone_rows(rows)}").encode())


def kept_rows(out: Path, key: str) -> list[dict[str, str]]:
    """The cells that were last written for a recording, by column. Empty if there are none, or they are damaged."""
    with suppress(OSError, ValueError, csv.Error), _place(out, key).open(encoding="utf-8", newline="") as stream:
        stream.readline()
        return list(csv.DictReader(stream, list(COLUMN_TYPES), restval=""))
    return []


def gather(out: Path, keys: Iterable[str], name: str) -> Path:
    """Join the rows of these recordings in a hidden file, since they may not fit in memory, and return its path."""
    path = out / FOLDER / "rows" / "gathered" / name
    with atomic_file(path) as table:
        table.write(HEADER.encode())
        for key in keys:
            with _place(out, key).open("rb") as rows:
                rows.readline()
                shutil.copyfileobj(rows, table)
    return path
