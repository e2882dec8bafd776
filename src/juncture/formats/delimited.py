"""Tables of text, as corpora publish them and as spreadsheets save them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import dropwhile
from types import SimpleNamespace
from typing import NamedTuple, TypeVar

T = TypeVar("T")

SAMPLE_CHARACTERS = 1 << 16

_DELIMITERS = ("\t", "|", ";", ",")
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def find_table(text: str, recognise: Callable[[Iterator[Row], str], T | None]) -> T | None:
    """What `recognise` makes of the start of a table, under the first delimiter with which it finds its columns.

    Python's csv.Sniffer fails on a title above the header, and on commas in the last cell: see
    test_a_title_or_a_stray_delimiter_does_not_hide_the_delimiter. CleverCSV needs a compiler on Python 3.15.
    """
    start = text[:SAMPLE_CHARACTERS]
    for delimiter in _DELIMITERS:
        if delimiter in start and (found := recognise(read_rows(start, delimiter), delimiter)):
            return found
    return None


def rows_from_header(text: str, is_header: Callable[[list[str]], bool]) -> list[Row]:
    """The header of a table and the rows below it. Empty if no row passes for the header."""

    def recognise(start: Iterator[Row], delimiter: str) -> list[Row]:
        if not any(is_header(row.cells) for row in start):
            return []
        return list(dropwhile(lambda row: not is_header(row.cells), read_rows(text, delimiter)))

    return find_table(text, recognise) or []


def read_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank, with their cells trimmed.

    Corpora leave the quotation marks of a sentence as they are, so quotes count only if they all make sense.
    """
    if '"' in text and _is_well_quoted(text, delimiter):
        rows = _quoted_rows(text, delimiter)
    else:
        rows = (Row(number, _cells(line, delimiter)) for number, line in enumerate(_lines(text), 1))
    return (row for row in rows if any(row.cells))


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))  # a corpus may have millions


def _quoted_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=delimiter, strict=True, skipinitialspace=True)
    return (Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader)


def _is_well_quoted(text: str, delimiter: str) -> bool:
    """A cell that takes in both a line end and a tab or a bar has run on from a stray quote."""
    try:
        cells = (cell for row in _quoted_rows(text, delimiter) for cell in row.cells)
        return not any("\n" in cell and delimiter in cell and delimiter not in ",;" for cell in cells)
    except csv.Error:
        return False


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' in line and delimiter in ",;":
        with suppress(csv.Error):
            return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    cells = [cell.strip() for cell in line.split(delimiter)]
    return [match[1].replace('""', '"') if (match := _QUOTED.fullmatch(cell)) else cell for cell in cells]


def format_csv(rows: Iterable[Iterable[object]]) -> str:
    """The rows as CSV, with a line feed after each."""
    lines: list[str] = []
    # Before Python 3.13, a carriage return in a cell is quoted only if lines end in one.
    csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n").writerows(rows)
    return "".join(f"{line[:-2]}\n" for line in lines)


def last_cell(row: Row, column: int, width: int, delimiter: str) -> str:
    """The cell in `column`. If that is the last of `width`, it takes in what an unquoted delimiter cut off."""
    if column != width - 1:
        return row.cell(column)
    joint = f"{delimiter} " if delimiter in ",;" else " "
    return joint.join(cell for cell in row.cells[column:] if cell)
