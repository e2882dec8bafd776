"""One table with the transcripts of many recordings: LJSpeech's, Common Voice's, a JSON manifest, or any other."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from juncture.errors import InputError
from juncture.formats.delimited import SAMPLE_CHARACTERS, Row, find_table, read_rows
from juncture.textfile import code_page_notes, decode, read_bytes, read_start
from juncture.transcripts.source import NO_OPTIONS, FileOptions, Source
from juncture.transcripts.tables.column_names import named_columns, plain_name, position_of
from juncture.transcripts.tables.layout import Layout, known_columns, with_unit
from juncture.transcripts.tables.records import as_row, header_of, is_json, json_records
from juncture.transcripts.turns import NotATranscriptError

TABLE_SUFFIXES = (".csv", ".tsv", ".psv")
MANIFEST_SUFFIXES = (".json", ".jsonl", ".ndjson")

_SAMPLE_ROWS = 50
_ROWS_ABOVE_A_HEADER = 5
# Juncture's own summary, table of phones and list of clips that were left out name recordings too.
_OWN_TABLES = (
    {"input", "status", "output"},
    {"word", "phone", "confidence"},
    {"tier", "label"},
    {"source", "confidence", "reason"},
)
# A table of clips may say where each lay in the recording that it was cut from.
_ORIGIN = re.compile(r"(?:source|src|orig|original|parent)(?:_|$)")
_PHONETIC = re.compile(r"[\u0250-\u02ff]|\b[A-Z]{2}[012]\b")  # IPA, or a vowel of ARPAbet

_IsRecording = Callable[[str], bool]


class CorpusTable(NamedTuple):
    """A table whose rows are read as they are needed, since it may have millions."""

    path: Path
    layout: Layout
    all_rows: Callable[[], Iterator[Row]]
    notes: tuple[str, ...] = ()

    def rows(self) -> Iterator[tuple[str, Row]]:
        """Each row that names a recording, with that name as it is written."""
        for row in self.all_rows():
            if name := self.layout.cell(row, "file"):
                yield name, row


def is_manifest(path: Path, options: FileOptions = NO_OPTIONS) -> bool:
    """Whether a file starts as JSON whose objects have a text and the name of a recording."""
    start = _start(path)
    names = list(dict.fromkeys(re.findall(r'"([^"\n]{1,40})"\s*:', start[:4096])))
    found = named_columns([name for name in names if name not in ("id", "name")])
    return is_json(start) and "tiers" not in names and {"file", "text"} <= {*found, *options.column_names}


def read_corpus_table(path: Path, is_recording: _IsRecording, options: FileOptions) -> CorpusTable | None:
    """The table in a file, or None if Juncture wrote it or it is other JSON. `is_recording` tests a cell."""
    if path.suffix.lower() in MANIFEST_SUFFIXES:
        if not is_manifest(path, options):
            return None
        find = _from_json
    else:
        # Large tables of measurements often lie beside recordings, so the start is looked at first.
        start = _start(path)
        if find_table(start, lambda rows, _: _is_own_table(rows)):
            return None
        if "text" not in options.column_names and not find_table(start, partial(_may_hold_text, options=options)):
            raise _not_a_table(path)
        find = _from_delimited
    text, code_page = decode(read_bytes(path), path, options)
    if table := find(Source(path, text, options), is_recording):
        return table._replace(notes=code_page_notes(path, code_page))
    raise _not_a_table(path)


def _is_own_table(rows: Iterator[Row]) -> bool:
    headers = [set(map(plain_name, row.cells)) for row in islice(rows, _ROWS_ABOVE_A_HEADER)]
    return any(names <= header for header in headers for names in _OWN_TABLES)


def _may_hold_text(start: Iterator[Row], delimiter: str, options: FileOptions) -> bool:
    rows = list(islice(start, _SAMPLE_ROWS))
    return bool(_headers(rows, options) or _by_position(rows, delimiter))


def _not_a_table(path: Path) -> InputError:
    remedy = "If it holds transcripts, call its columns 'file' and 'text', or name them with --columns."
    return NotATranscriptError(path, "has no column that names these recordings beside a column of text", remedy)


def _start(path: Path) -> str:
    text = read_start(path, SAMPLE_CHARACTERS).replace(b"\0", b"").decode(errors="replace")
    return text.replace("\r", "\n").lstrip("\ufeff\ufffd")


def _from_json(source: Source, is_recording: _IsRecording) -> CorpusTable | None:
    sample = list(islice(json_records(source.text, source.path), 20 * _SAMPLE_ROWS))
    header = header_of([record for _, record in sample])

    def rows() -> Iterator[Row]:
        return (as_row(record, header, line) for line, record in json_records(source.text, source.path))

    layout = _of_header(header, [as_row(record, header, line) for line, record in sample], "\t", source, is_recording)
    if layout and "channel" not in source.options.column_names:
        layout.columns.pop("channel", None)  # in manifests, channels count from 0
    return CorpusTable(source.path, layout, rows) if layout else None


def _from_delimited(source: Source, is_recording: _IsRecording) -> CorpusTable | None:
    def table(layout: Layout, skipped: int) -> CorpusTable:
        return CorpusTable(source.path, layout, lambda: islice(read_rows(source.text, layout.delimiter), skipped, None))

    def with_header(start: Iterator[Row], delimiter: str) -> CorpusTable | None:
        rows = list(islice(start, _SAMPLE_ROWS))
        for index in _headers(rows, source.options):
            header = rows[index].cells
            if is_recording(header[0]):
                continue
            if layout := _of_header(header, rows[index + 1 :], delimiter, source, is_recording):
                return table(layout, index + 1)
        return None

    def without_header(start: Iterator[Row], delimiter: str) -> CorpusTable | None:
        rows = list(islice(start, _SAMPLE_ROWS))
        if source.options.column_names.get("text", "").isdigit():
            width = max((len(row.cells) for row in rows), default=0)
            layout = _of_header([""] * width, rows, delimiter, source, is_recording) if width > 1 else None
        else:
            layout = _by_position(rows, delimiter)
        if layout is None:
            return None
        found = table(layout, 0)
        return found if any(is_recording(name) for name, _ in found.rows()) else None

    return find_table(source.text, with_header) or find_table(source.text, without_header)


def _headers(rows: Sequence[Row], options: FileOptions) -> list[int]:
    """The first rows that name a column of text. In a wide table, "word" only says what was measured."""
    found, given = [], options.column_names.get("text", "")
    for index, (_, cells) in enumerate(rows[:_ROWS_ABOVE_A_HEADER]):
        named = named_columns(cells)
        is_given = given and len(cells) > 1 and (position_of(given, cells) is not None or (given.isdigit() and named))
        is_measured = (
            sum(map(bool, cells)) > 6 and "text" in named and plain_name(cells[named["text"]]) in ("word", "label")
        )
        if is_given or ("text" in named and not is_measured):
            found.append(index)
    return found


def _of_header(
    header: Sequence[str], rows: Sequence[Row], delimiter: str, source: Source, is_recording: _IsRecording
) -> Layout | None:
    """Times are known only by their names here, since such a table has many other numbers."""
    columns = known_columns(header, rows, source)
    if "file" in columns and not _ORIGIN.match(plain_name(header[columns["file"]])):
        given = {position_of(name, header) for name in source.options.column_names.values()}
        times = [columns[role] for role in ("start", "end", "duration") if role in columns]
        if foreign := [at for at in times if at not in given and _ORIGIN.match(plain_name(header[at]))]:
            own = ["-" if at in foreign else name for at, name in enumerate(header)]
            return _of_header(own, rows, delimiter, source, is_recording)
    columns.pop("tier", None)
    has_times = "start" in columns and ({"end", "duration"} & columns.keys() or "start" in source.options.column_names)
    if not has_times:
        columns.pop("start", None)
        columns.pop("end", None)
        if "audio_filepath" not in header:  # NeMo's duration counts from the start of the file
            columns.pop("duration", None)
    width = max((index + 1 for index, cell in enumerate(header) if cell), default=len(header))
    layout = Layout(columns, width, delimiter)
    column = columns.get("file") if "file" in source.options.column_names else _file_column(rows, layout, is_recording)
    if column is None and _names_files(Row(0, list(header)), layout):
        column = columns["file"]
    if column is None or "text" not in columns:
        return None
    return with_unit(replace(layout, columns={**columns, "file": column}), header, rows, source)


def _file_column(rows: Sequence[Row], layout: Layout, is_recording: Callable[[str], bool]) -> int | None:
    """The column that names the most recordings, if any does."""
    named = layout.columns.get("file")
    # A row's number may be the name of a recording by chance.
    others = [column for column in range(min(layout.width, 200)) if column not in layout.columns.values()]
    counts = {
        column: sum(is_recording(row.cell(column)) for row in rows)
        for column in ([] if named is None else [named]) + others
    }
    best = max(counts, key=lambda column: counts[column], default=None)
    return best if best is not None and counts[best] else None


def _names_files(header: Row, layout: Layout) -> bool:
    """Whether the header says which column names the files. Beside times, an id or a name is a speaker's."""
    name = plain_name(header.cell(layout.columns.get("file")))
    return bool(name) and not ("start" in layout.columns and name in ("id", "name"))


def _by_position(rows: Sequence[Row], delimiter: str) -> Layout | None:
    """The layout of a file and its text. A further column may give the text with numbers in words, or in phones."""
    widths = [len(cells) - next(n for n, cell in enumerate(reversed(cells)) if cell) for _, cells in rows]
    width = max(sorted(set(widths) - {1}, reverse=True), key=widths.count, default=0)
    rows = [row for row, own in zip(rows, widths, strict=True) if own >= width]
    if not 2 <= width <= 4 or "speaker" in named_columns(rows[0].cells[1:2]):
        return None
    texts = [at for at in range(1, width) if 2 * sum(any(map(str.isalpha, row.cell(at))) for row in rows) > len(rows)]
    phonetic = {at: sum(len(_PHONETIC.findall(row.cell(at))) for row in rows) for at in texts}
    in_phones = [at for at in texts if phonetic[at] > len(rows) + 4 * min(phonetic.values())]
    texts = [at for at in texts if at not in in_phones]
    phones = {"phones": in_phones[-1]} if in_phones else {}
    spaces = {at: sum(row.cell(at).count(" ") for row in rows) for at in texts}
    wordiest = [at for at in texts if 2 * spaces[at] >= max(spaces.values())]
    if not wordiest or (width > 2 and delimiter != "|" and not spaces[wordiest[0]]):
        return None
    # Two columns of sentences may also be a text and its translation.
    is_said_twice = any(row.cell(wordiest[0]) == row.cell(wordiest[-1]) for row in rows)
    if not is_said_twice and delimiter != "|":
        return None
    return Layout({"file": 0, "text": wordiest[-1], **phones}, width, delimiter)
