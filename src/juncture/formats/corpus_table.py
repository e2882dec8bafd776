"""One table with the transcripts of many recordings: LJSpeech's, Common Voice's, or any with a file and a text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from juncture.formats.delimited import DELIMITERS, ROWS_ABOVE_A_HEADER, Row, plain_name, read_rows
from juncture.formats.textfile import read_text
from juncture.formats.timed_table import Layout
from juncture.formats.turns import NotATranscriptError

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

    def rows(self) -> Iterator[tuple[str, Row]]:
        """Each with the name of its recording, as it is written."""
        for row in islice(read_rows(self.text, self.layout.delimiter), self.skipped, None):
            if name := row.cell(self.layout.columns["file"]):
                yield name, row


def read_corpus_table(path: Path, is_recording: Callable[[str], bool]) -> CorpusTable | None:
    """None if the file is a table that Juncture wrote. `is_recording` tells whether a cell names one."""
    text = read_text(path)
    samples = {each: list(islice(read_rows(text[:_SAMPLE_CHARACTERS], each), _SAMPLE_ROWS)) for each in DELIMITERS}
    for delimiter, rows in samples.items():
        for index, row in enumerate(rows[:ROWS_ABOVE_A_HEADER]):
            if any(names <= set(map(plain_name, row.cells)) for names in _OWN_TABLES):
                return None
            layout = Layout.of_header(row.cells, delimiter)
            if "text" in layout.columns and not is_recording(row.cells[0]):
                column = _file_column(rows[index + 1 :], layout, is_recording)
                if column is not None:
                    columns = {**layout.columns, "file": column}
                    if not {"start", "end"} <= columns.keys():
                        columns = {role: at for role, at in columns.items() if role not in ("start", "end")}
                    return CorpusTable(path, Layout(columns, layout.width, delimiter, layout.unit), text, index + 1)
    for delimiter, rows in samples.items():
        if (found := _by_position(rows, delimiter)) and any(
            is_recording(name) for name, _ in CorpusTable(path, found, text, 0).rows()
        ):
            return CorpusTable(path, found, text, 0)
    remedy = "If it holds transcripts, call its columns 'file' and 'text'."
    raise NotATranscriptError(path, "has no column that names these recordings beside a column of text", remedy)


def _file_column(rows: Sequence[Row], layout: Layout, is_recording: Callable[[str], bool]) -> int | None:
    """The one that names the most recordings, or else the one that the header calls so."""
    named = layout.columns.get("file")
    # A row's number may be the name of a recording by chance.
    others = [column for column in range(min(layout.width, 200)) if column not in layout.columns.values()]
    counts = {
        column: sum(is_recording(row.cell(column)) for row in rows)
        for column in ([] if named is None else [named]) + others
    }
    best = max(counts, key=lambda column: counts[column], default=None)
    return best if best is not None and counts[best] else named


def _by_position(rows: Sequence[Row], delimiter: str) -> Layout | None:
    """The file and its text. Between bars there may be more: LJSpeech gives the text again with numbers in words."""
    widths = [len(cells) - next(n for n, cell in enumerate(reversed(cells)) if cell) for _, cells in rows]
    width = max(set(widths), key=widths.count, default=0)

    def is_text(column: int) -> bool:
        return 2 * sum(any(map(str.isalpha, row.cell(column))) for row in rows) > len(rows)

    def is_prose(column: int) -> bool:
        return any(" " in row.cell(column) for row in rows)

    if width == 2 and is_text(1):
        return Layout({"file": 0, "text": 1}, 2, delimiter)
    prose = [column for column in range(1, min(width, 4)) if is_text(column) and is_prose(column)]
    if prose and width <= 4 and (delimiter == "|" or len(prose) == 1):
        return Layout({"file": 0, "text": prose[-1]}, width, delimiter)
    if width == 3 and delimiter == "|" and is_text(2):
        return Layout({"file": 0, "text": 2}, 3, delimiter)
    return None
