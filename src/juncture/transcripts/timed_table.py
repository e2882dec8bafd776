"""Transcripts with a row for each turn: FAVE's five columns, Audacity's labels, Whisper's TSV, or named columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from juncture.errors import InputError
from juncture.formats.clock import parse_time
from juncture.textfile import excerpt
from juncture.transcripts.delimited import (
    DELIMITERS,
    ROWS_ABOVE_A_HEADER,
    Row,
    last_cell,
    named_columns,
    plain_name,
    read_rows,
)
from juncture.transcripts.turns import Timing, Transcript, Turn

_SAMPLE_CHARACTERS = 1 << 14
_SLOWEST_WORD_SECONDS = 40.0


@dataclass(frozen=True)
class Layout:
    """Which column holds what."""

    columns: dict[str, int]
    width: int
    delimiter: str
    unit: float = 1.0  # seconds
    timing: Timing = "marked"

    @classmethod
    def of_header(cls, header: Sequence[str], delimiter: str) -> "Layout":
        columns = named_columns(header)
        in_milliseconds = "start" in columns and re.search(
            r"_(ms|msec|millis\w*)$", plain_name(header[columns["start"]])
        )
        width = max((index + 1 for index, cell in enumerate(header) if cell), default=0)
        return cls(columns, width, delimiter, 0.001 if in_milliseconds else 1.0)

    def turn(self, row: Row, path: Path) -> Turn:
        text = last_cell(row, self.columns["text"], self.width, self.delimiter)
        speaker = row.cell(self.columns.get("speaker")) or row.cell(self.columns.get("id"))
        channel = row.cell(self.columns.get("channel"))
        if channel and not re.fullmatch("[1-9][0-9]?", channel):
            raise InputError(path, f"has the channel {excerpt(channel)}", "Count channels from 1.", row.line)
        turn = Turn(text, channel=int(channel) if channel else None, speaker=speaker)
        turn = replace(turn, language=row.cell(self.columns.get("language")))
        written = [row.cell(self.columns.get(role)) for role in ("start", "end")]
        if not any(written) and ("file" in self.columns or "start" not in self.columns):
            return replace(turn, timing="rough")
        start, end = map(parse_time, written)
        if start is None or end is None or end < start:
            cause = f"{excerpt(self.delimiter.join(row.cells))} has no start and end that can be read"
            raise InputError(path, cause, "Give both in seconds, with the end not before the start.", row.line)
        if start == end:  # a point says only where the words begin
            return replace(turn, start=start * self.unit, timing="rough")
        return replace(turn, start=start * self.unit, end=end * self.unit, timing=self.timing)


def read_timed_table(text: str, path: Path, is_table: bool = False) -> Transcript | None:
    """None if the text is no such table. `is_table` says that the file's name calls it one."""
    for delimiter in DELIMITERS:
        if delimiter not in text[:_SAMPLE_CHARACTERS]:
            continue
        sample = _rows(text[:_SAMPLE_CHARACTERS], delimiter)
        if found := _named(sample, delimiter, is_table) or _by_position(sample, delimiter, is_table):
            layout, first = found
            rows = _rows(text, delimiter)
            turns = sorted((layout.turn(row, path) for row in rows[first:]), key=lambda turn: turn.start)
            above = tuple(" ".join(row.cells).strip() for row in rows[:first] if not named_columns(row.cells))
            return Transcript.of(path, (turn for turn in turns if turn.text), markup=above)
    return None


def _rows(text: str, delimiter: str) -> list[Row]:
    # Audacity gives the frequencies of a label on a further line, after a backslash.
    return [row for row in read_rows(text, delimiter) if row.cells[0] != "\\"]


def _named(rows: Sequence[Row], delimiter: str, is_table: bool) -> tuple[Layout, int] | None:
    for index, row in enumerate(rows[:ROWS_ABOVE_A_HEADER]):
        layout, names = Layout.of_header(row.cells, delimiter), [plain_name(cell) for cell in row.cells if cell]
        if is_table and layout.columns.keys() - {"language"} == {"speaker", "text"}:
            return layout, index + 1
        if not {"start", "end", "text"} <= layout.columns.keys() or {"tier", "label"} <= set(names):
            continue  # the second is an alignment, as Juncture writes it
        layout = replace(layout, columns={role: at for role, at in layout.columns.items() if role != "file"})
        if others := [at for at, cell in enumerate(row.cells) if plain_name(cell) in ("name", "tier")]:
            layout = replace(layout, columns={"speaker": others[0], **layout.columns})
        if (first := _first_timed(rows, index + 1, layout.columns["start"], layout.columns["end"])) is not None:
            return _with_whispers_unit(layout, rows[first:]), first
    return None


def _first_timed(rows: Sequence[Row], first: int, *columns: int) -> int | None:
    """One time is enough, so that a first turn with a mistake in the other is not taken for a heading."""
    found = (
        index
        for index in range(first, len(rows))
        if any(parse_time(rows[index].cell(at)) is not None for at in columns)
    )
    return next((index for index in found if index <= first + ROWS_ABOVE_A_HEADER), None)


def _with_whispers_unit(layout: Layout, rows: Sequence[Row]) -> Layout:
    """Whisper counts milliseconds and does not say so. As seconds, they would be far too long for their words."""
    times = [[parse_time(row.cell(layout.columns[role])) or 0.0 for role in ("start", "end")] for row in rows]
    word_count = sum(len(row.cell(layout.columns["text"]).split()) for row in rows)
    is_too_long = sum(max(0.0, end - start) for start, end in times) > _SLOWEST_WORD_SECONDS * max(word_count, 1)
    if layout.unit == 1 and is_too_long and all(time % 1 == 0 for pair in times for time in pair):
        return replace(layout, unit=0.001, timing="rough")
    return layout


def _by_position(rows: Sequence[Row], delimiter: str, is_table: bool) -> tuple[Layout, int] | None:
    """Up to two columns for the speaker, the start and the end, perhaps the duration, and the text."""
    shapes = [_shape(row.cells) for row in rows]
    counts = Counter(shape for shape, row in zip(shapes, rows, strict=True) if shape and row.cell(shape[1]))
    if not counts:
        return None
    start, text = shape = counts.most_common(1)[0][0]
    timed = [row for row in rows if _are_times(row.cells[start : start + 2])]
    first = _first_timed(rows, 0, start, start + 1)
    if first is None or 2 * len(timed) <= len(rows) - min(first, 2):
        return None
    # "1, 2, buckle my shoe" is no table.
    has_fractions = any(not cell.isdigit() for row in timed for cell in row.cells[start : start + 2])
    if delimiter != "\t" and not is_table and not (has_fractions and counts[shape] > 1):
        return None
    columns = {"start": start, "end": start + 1, "text": text}
    if start:
        columns |= {"id": 0, "speaker": start - 1}
    return Layout(columns, text + 1, delimiter), first


def _are_times(cells: Sequence[str]) -> bool:
    return len(cells) == 2 and all(parse_time(cell) is not None for cell in cells)


def _shape(cells: Sequence[str]) -> tuple[int, int] | None:
    """The columns of the start and of the text."""
    times = [parse_time(cell) for cell in cells[:6]]
    for start in range(3):
        first, last, length, *_ = *times[start:], None, None, None
        if first is not None and last is not None and length is not None and abs(last - first - length) < 0.002:
            return start, start + 3
    for start in (2, 1, 0):  # a speaker may be a number, and so may the text
        if _are_times(cells[start : start + 2]) and any(cells[start + 2 : start + 3]):
            return start, start + 2
    return None
