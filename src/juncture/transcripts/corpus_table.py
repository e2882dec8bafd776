"""One table with the transcripts of many recordings: LJSpeech's, Common Voice's, or any with a file and a text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from juncture.textfile import code_page_notes, decode, read_bytes, read_start
from juncture.transcripts.delimited import DELIMITERS, ROWS_ABOVE_A_HEADER, Row, named_columns, plain_name, read_rows
from juncture.transcripts.source import FileOptions
from juncture.transcripts.timed_table import Layout
from juncture.transcripts.turns import NotATranscriptError

TABLE_SUFFIXES = (".csv", ".tsv", ".psv")

_SAMPLE_CHARACTERS, _SAMPLE_ROWS = 1 << 16, 50
# Juncture's own summary and table of phones name recordings too.
_OWN_TABLES = ({"input", "status", "output"}, {"word", "phone", "confidence"}, {"tier", "label"})


@dataclass(frozen=True)
class CorpusTable:
    path: Path
    layout: Layout
    text: str
    skipped: int  # rows of title and header
    notes: tuple[str, ...]

    def rows(self) -> Iterator[tuple[str, Row]]:
        """Each with the name of its recording, as it is written."""
        for row in islice(read_rows(self.text, self.layout.delimiter), self.skipped, None):
            if name := row.cell(self.layout.columns["file"]):
                yield name, row


def read_corpus_table(path: Path, is_recording: Callable[[str], bool], options: FileOptions) -> CorpusTable | None:
    """None if the file is a table that Juncture wrote. `is_recording` tells whether a cell names one."""
    # Large tables of measurements often lie beside recordings, so the start is looked at first.
    start = read_start(path, _SAMPLE_CHARACTERS).replace(b"\0", b"").decode(errors="replace").replace("\r", "\n")
    samples = _samples(start)
    headers = (set(map(plain_name, row.cells)) for rows in samples.values() for row in rows[:ROWS_ABOVE_A_HEADER])
    if any(names <= header for header in headers for names in _OWN_TABLES):
        return None
    if any(_headers(rows, each) or _by_position(rows, each) for each, rows in samples.items()):
        text, code_page = decode(read_bytes(path), path, options)
        samples, notes = _samples(text), code_page_notes(path, code_page)
        for delimiter, rows in samples.items():
            for index, layout in _headers(rows, delimiter):
                column = _file_column(rows[index + 1 :], layout, is_recording)
                if column is None and _names_files(rows[index], layout):
                    column = layout.columns["file"]
                if column is not None and not is_recording(rows[index].cells[0]):
                    return CorpusTable(
                        path, replace(layout, columns={**layout.columns, "file": column}), text, index + 1, notes
                    )
        for delimiter, rows in samples.items():
            table = (found := _by_position(rows, delimiter)) and CorpusTable(path, found, text, 0, notes)
            if table and any(is_recording(name) for name, _ in table.rows()):
                return table
    remedy = "If it holds transcripts, call its columns 'file' and 'text'."
    raise NotATranscriptError(path, "has no column that names these recordings beside a column of text", remedy)


def _samples(text: str) -> dict[str, list[Row]]:
    return {each: list(islice(read_rows(text[:_SAMPLE_CHARACTERS], each), _SAMPLE_ROWS)) for each in DELIMITERS}


def _headers(rows: Sequence[Row], delimiter: str) -> list[tuple[int, Layout]]:
    """The first rows that name a column of text. In a wide table, "word" only says what was measured."""
    found = []
    for index, row in enumerate(rows[:ROWS_ABOVE_A_HEADER]):
        layout = Layout.of_header(row.cells, delimiter)
        columns = layout.columns
        if "text" in columns and (layout.width <= 6 or plain_name(row.cells[columns["text"]]) not in ("word", "label")):
            if not {"start", "end"} <= columns.keys():
                columns = {role: at for role, at in columns.items() if role not in ("start", "end")}
            found.append((index, replace(layout, columns=columns)))
    return found


def _file_column(rows: Sequence[Row], layout: Layout, is_recording: Callable[[str], bool]) -> int | None:
    """The one that names the most recordings, if any does."""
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
    """Beside times, an id or a name is more likely a speaker's."""
    name = plain_name(header.cell(layout.columns.get("file")))
    return bool(name) and not ("start" in layout.columns and name in ("id", "name"))


def _by_position(rows: Sequence[Row], delimiter: str) -> Layout | None:
    """The file and its text. Between bars there may be more: LJSpeech gives the text again with numbers in words."""
    widths = [len(cells) - next(n for n, cell in enumerate(reversed(cells)) if cell) for _, cells in rows]
    width = max(sorted(set(widths) - {1}, reverse=True), key=widths.count, default=0)
    rows = [row for row, own in zip(rows, widths, strict=True) if own >= width]
    if not 2 <= width <= 4 or "speaker" in named_columns(rows[0].cells[1:2]):
        return None
    texts = [at for at in range(1, width) if 2 * sum(any(map(str.isalpha, row.cell(at))) for row in rows) > len(rows)]
    spaces = {at: sum(row.cell(at).count(" ") for row in rows) for at in texts}
    wordiest = [at for at in texts if 2 * spaces[at] >= max(spaces.values())]
    if not wordiest or (width > 2 and delimiter != "|" and not spaces[wordiest[0]]):
        return None
    # Two columns of sentences may also be a text and its translation.
    is_said_twice = any(row.cell(wordiest[0]) == row.cell(wordiest[-1]) for row in rows)
    return Layout({"file": 0, "text": wordiest[-1]}, width, delimiter) if is_said_twice or delimiter == "|" else None
