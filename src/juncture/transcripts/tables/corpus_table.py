"""One table with the transcripts of many recordings: LJSpeech's, Common Voice's, a JSON manifest, or any other."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from juncture.formats.delimited import SAMPLE_CHARACTERS, Row, find_table, read_rows
from juncture.textfile import code_page_notes, decode, numbered_lines, read_bytes, read_start
from juncture.transcripts.source import NO_OPTIONS, FileOptions, Source
from juncture.transcripts.tables.column_names import TIME_ROLES, known_columns, named_columns, plain_name, position_of
from juncture.transcripts.tables.layout import Layout, Table
from juncture.transcripts.tables.records import as_row, header_of, is_json, json_records
from juncture.transcripts.tables.time_columns import possible_times, seconds_in
from juncture.transcripts.turns import NotATranscriptError

TABLE_SUFFIXES = (".csv", ".tsv", ".psv")
MANIFEST_SUFFIXES = (".json", ".jsonl", ".ndjson")

_SAMPLE_ROWS, _MOST_NAME_COLUMNS = 50, 200
_ROWS_ABOVE_A_HEADER = 5
# Juncture's own summary, table of phones and list of clips that were left out name recordings too.
_OWN_TABLES = ("input status output", "word phone confidence", "tier label", "source confidence reason")
# A table of clips may say where each lay in the recording that it was cut from.
_ORIGIN = re.compile(r"(?:source|src|orig|original|parent)(?:_|$)")
_NAME_END = re.compile(r"\s*[:：|=]\s*|\s+")
_BINARY = re.compile(r"[\x01-\x08]")
_PHONETIC = re.compile(r"[\u0250-\u02ff]|\b[A-Z]{2}[012]\b")  # IPA, or a vowel of ARPAbet

_IsRecording = Callable[[str], bool]


class CorpusTable(NamedTuple):
    """A table whose rows are read as they are needed, since it may have millions."""

    path: Path
    layout: Layout
    all_rows: Callable[[], Iterator[Row]]
    skipped: int = 0  # its header, and the rows above that
    notes: tuple[str, ...] = ()

    def rows(self) -> Iterator[tuple[str, Row]]:
        """Each row that names a recording, with that name as it is written."""
        rows = islice(self.all_rows(), self.skipped, None)
        return ((name, row) for row in rows if (name := self.layout.cell(row, "file")))


def is_manifest(path: Path, options: FileOptions = NO_OPTIONS) -> bool:
    """Whether a file starts as JSON whose objects have a text and the name of a recording."""
    start = _start(path)
    names = list(dict.fromkeys(re.findall(r'"([^"\n]{1,40})"\s*:', start[:4096])))
    found = named_columns([name for name in names if name not in ("id", "name")])
    return is_json(start) and "tiers" not in names and {"file", "text"} <= {*found, *options.column_names}


def may_be_list(path: Path) -> bool:
    """Whether a file starts with lines that each have another name, and then words."""
    return len(_listed(_start(path))) > 1


def read_corpus_table(path: Path, is_recording: _IsRecording, options: FileOptions) -> CorpusTable | None:
    """The table in a file, or None if Juncture wrote it or it is something else. `is_recording` tests a cell."""
    start, suffix = Source(path, _start(path), options), path.suffix.lower()
    names = {name for name in _listed(start.text) if is_recording(name)}
    # A sentence may start with the name of a recording by chance.
    is_list = suffix not in TABLE_SUFFIXES and (len(names) > 1 or bool(re.search(r"[\d/_]|\.\w", "".join(names))))
    if suffix in MANIFEST_SUFFIXES:
        if not is_manifest(path, options):
            return None
    elif find_table(start.text, _is_own_table) or not (is_list or suffix in (".txt", *TABLE_SUFFIXES)):
        return None
    # Large tables of measurements often lie beside recordings, so the start is looked at first.
    is_declared = suffix in MANIFEST_SUFFIXES or "text" in options.column_names
    if is_list or is_declared or find_table(start.text, _may_hold_text):
        text, code_page = decode(read_bytes(path), path, options)
        read = _from_json if suffix in MANIFEST_SUFFIXES else _from_delimited
        table = read(replace(start, text=text), is_recording)
        if not table and is_list and not re.search(r"[|\t].*[|\t]", start.text):  # further columns are no text
            table = CorpusTable(path, Layout({"file": 0, "text": 1}, 2), partial(_list_rows, text))
        if table:
            return table._replace(notes=code_page_notes(path, code_page))
    remedy = "If it holds transcripts, call its columns 'file' and 'text', or name them with --columns."
    raise NotATranscriptError(path, "has no column that names these recordings beside a column of text", remedy)


def _list_rows(text: str) -> Iterator[Row]:
    for number, line in numbered_lines(text):
        if line.startswith("(") and line.endswith(")"):  # Festival's Lisp
            line = re.sub(r'\\(.)|"', r"\1", line[1:-1].strip())
        yield Row(number, _NAME_END.split(line, maxsplit=1))


def _listed(start: str) -> list[str]:
    """The names at the starts of the lines, if each line has its own, and most have words after it."""
    rows = list(islice(_list_rows(start), 20 * _SAMPLE_ROWS))
    names = [row.cell(0) for row in rows]
    wordy = [row for row in rows if re.search(r"[^\W\d]{2}\S* +\S*[^\W\d]|[\u0e00-\ud7ff]", row.cell(1))]
    is_list = len(set(names)) > 0.9 * len(names) and 2 * len(wordy) > len(rows)
    return names if is_list and not _BINARY.search(start) else []


def _is_own_table(rows: Iterator[Row], delimiter: str) -> bool:
    headers = [set(map(plain_name, row.cells)) for row in islice(rows, _ROWS_ABOVE_A_HEADER)]
    return any(set(names.split()) <= header for header in headers for names in _OWN_TABLES)


def _may_hold_text(start: Iterator[Row], delimiter: str) -> bool:
    rows = list(islice(start, _SAMPLE_ROWS))
    return bool(_headers(rows, "") or _by_position(rows, delimiter))


def _start(path: Path) -> str:
    text = read_start(path, SAMPLE_CHARACTERS).replace(b"\0", b"").decode(errors="replace")
    return text.replace("\r", "\n").lstrip("\ufeff\ufffd")


def _from_json(source: Source, is_recording: _IsRecording) -> CorpusTable | None:
    sample = list(islice(json_records(source.text, source.path), 20 * _SAMPLE_ROWS))
    header = header_of([record for _, record in sample])

    def rows() -> Iterator[Row]:
        return (as_row(record, header, line) for line, record in json_records(source.text, source.path))

    layout = _of_header(Table(header, [as_row(record, header, line) for line, record in sample]), source, is_recording)
    if layout and "channel" not in source.options.column_names:
        layout.columns.pop("channel", None)  # in manifests, channels count from 0
    return CorpusTable(source.path, layout, rows) if layout else None


def _from_delimited(source: Source, is_recording: _IsRecording) -> CorpusTable | None:
    given = source.options.column_names.get("text", "")

    def with_header(start: Iterator[Row], delimiter: str) -> CorpusTable | None:
        rows = list(islice(start, _SAMPLE_ROWS))
        for at in (at for at in _headers(rows, given) if not is_recording(rows[at].cells[0])):
            if layout := _of_header(Table(rows[at].cells, rows[at + 1 :], delimiter), source, is_recording):
                return CorpusTable(source.path, layout, partial(read_rows, source.text, delimiter), at + 1)
        return None

    def without_header(start: Iterator[Row], delimiter: str) -> CorpusTable | None:
        rows = list(islice(start, _SAMPLE_ROWS))
        table = Table([""] * max((len(row.cells) for row in rows), default=0), rows, delimiter)
        is_numbered = given.isdigit() and len(table.header) > 1
        layout = _of_header(table, source, is_recording) if is_numbered else _by_position(rows, delimiter)
        found = layout and CorpusTable(source.path, layout, partial(read_rows, source.text, delimiter))
        return found if found and any(is_recording(name) for name, _ in found.rows()) else None

    return find_table(source.text, with_header) or find_table(source.text, without_header)


def _headers(rows: Sequence[Row], given: str) -> list[int]:
    """The first rows that name a column of text, or the `given` one. In a wide table, "word" says what was measured."""
    found = []
    for index, (_, cells) in enumerate(rows[:_ROWS_ABOVE_A_HEADER]):
        named = named_columns(cells)
        is_given = given and len(cells) > 1 and (position_of(given, cells) is not None or (given.isdigit() and named))
        text = plain_name(cells[named["text"]]) if "text" in named else ""
        if is_given or (text and not (sum(map(bool, cells)) > 6 and text in ("word", "label"))):
            found.append(index)
    return found


def _of_header(table: Table, source: Source, is_recording: _IsRecording) -> Layout | None:
    """Times are known only by their names here, since such a table has many other numbers."""
    header, rows, given = table.header, table.rows, source.options.column_names
    columns = known_columns(header, rows, source)
    if "file" in columns and not _ORIGIN.match(plain_name(header[columns["file"]])):
        foreign = [name for name in header if _ORIGIN.match(plain_name(name))]
        own = ["-" if name in foreign and named_columns([name]).keys() & TIME_ROLES else name for name in header]
        columns = known_columns(header if given.keys() & TIME_ROLES else own, rows, source)
    has_times = "start" in columns and ({"end", "duration"} & columns.keys() or "start" in given)
    # NeMo's duration counts from the start of the file.
    unused = () if has_times else ("start", "end") if "audio_filepath" in header else TIME_ROLES
    columns = {role: at for role, at in columns.items() if role not in ("tier", *unused)}
    width = max((index + 1 for index, cell in enumerate(header) if cell), default=len(header))
    # The named column comes first, since a row's number may be the name of a recording by chance.
    named = [columns["file"]] if "file" in columns else []
    others = [at for at in range(min(width, _MOST_NAME_COLUMNS)) if at not in columns.values() and "file" not in given]
    counts = {at: len([row for row in rows if is_recording(row.cell(at))]) for at in named + others}
    column = max(counts, key=lambda at: counts[at], default=0)
    is_speakers = "start" in columns and "file" not in given and plain_name(header[column]) in ("id", "name")
    if "text" not in columns or not (counts.get(column) or (named and not is_speakers)):
        return None
    times = [each for each in possible_times(header, rows, columns, source) if each.columns.items() <= columns.items()]
    unit = times[0].unit if times else source.options.time_unit or "s"
    return Layout({**columns, "file": column}, width, table.delimiter, seconds_in(unit, source))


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
