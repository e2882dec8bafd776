"""Which column of a table holds what, told by the columns' names and by their values."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from juncture.errors import InputError
from juncture.formats.clock import parse_stamp
from juncture.formats.delimited import Row, last_cell
from juncture.segments import Segment, Timing
from juncture.textfile import excerpt
from juncture.transcripts.names import is_name, is_role, may_be_name, name_key
from juncture.transcripts.sentences import is_sentence
from juncture.transcripts.source import Source
from juncture.transcripts.tables.column_names import (
    MOST_COLUMNS,
    is_surely_a_time,
    may_hold_speakers,
    named_columns,
    named_unit,
    plain_name,
    with_given_columns,
)
from juncture.transcripts.tables.time_columns import infer_unit, is_number, seconds_in

SAMPLE_ROWS = 300

_TIME_ROLES = ("start", "end", "duration")
_PROSE_CHARACTERS = 15  # on average
# Columns of these names are prose that nobody said.
_NOT_SAID = re.compile(r".*(?:title|descr|summar|transl|gloss|comment|note|url|path|file|message_id|licen[cs]e).*")


@dataclass(frozen=True)
class Layout:
    """The column for each role, and how to read the times."""

    columns: dict[str, int]
    width: int
    delimiter: str = "\t"
    unit: float = 1.0  # seconds, in times that are bare numbers
    timing: Timing = "marked"
    speaker_columns: dict[int, str] = field(default_factory=dict)  # if each speaker's text has a column of its own
    notes: tuple[str, ...] = ()  # on choices that could have gone another way

    def text(self, row: Row) -> str:
        if self.speaker_columns:
            return " ".join(filter(None, map(row.cell, self.speaker_columns)))
        return last_cell(row, self.columns["text"], self.width, self.delimiter)

    def cell(self, row: Row, role: str) -> str:
        return row.cell(self.columns.get(role))

    def time(self, row: Row, role: str) -> float | None:
        cell = self.cell(row, role)
        if self.unit < 1 and re.fullmatch(r"[1-9]\d{0,2}(?:[,. \xa0\u202f]\d{3})+", cell) and not cell.endswith(".000"):
            cell = re.sub(r"\D", "", cell) if cell.count(".") != 1 else cell  # a spreadsheet's groups of thousands
        value = parse_stamp(cell)
        return value * self.unit if value is not None and is_number(cell) else value

    def span(self, row: Row) -> tuple[float | None, float | None]:
        """The row's start and end in seconds, where they can be read."""
        start, end = self.time(row, "start"), self.time(row, "end")
        if "end" not in self.columns and (length := self.time(row, "duration")) is not None:
            if not self.cell(row, "start") and ("file" in self.columns or "start" not in self.columns):
                start = 0.0  # a manifest leaves out an offset of 0
            end = None if start is None else round(start + length, 9)
        return start, end

    def turns(self, row: Row, path: Path) -> Iterator[Segment]:
        channel = self.cell(row, "channel")
        if channel and not re.fullmatch("[1-9][0-9]?", channel):
            raise InputError(path, f"has the channel {excerpt(channel)}", "Count channels from 1.", row.line)
        turn = Segment(
            "",
            channel=int(channel) if channel else None,
            speaker=self.cell(row, "speaker") or self.cell(row, "tier"),
            language=self.cell(row, "language"),
            phones=self.cell(row, "phones"),
        )
        turn = self._timed(turn, row, path)
        if not self.speaker_columns:
            yield replace(turn, text=self.text(row))
        for at, speaker in self.speaker_columns.items():
            yield replace(turn, text=row.cell(at), speaker=speaker)

    def _timed(self, turn: Segment, row: Row, path: Path) -> Segment:
        has_ends = "end" in self.columns or "duration" in self.columns
        is_blank = not any(self.cell(row, role) for role in _TIME_ROLES)
        if is_blank and ("file" in self.columns or "start" not in self.columns or not has_ends):
            return replace(turn, timing="rough")
        start, end = self.span(row)
        end = end if has_ends else start
        if start is None or end is None or end < start:
            cause = f"{excerpt(self.delimiter.join(row.cells))} has no start and end that can be read"
            remedy = "Give both in seconds, with the end not before the start."
            if start is not None and end is not None:
                remedy += f" If that column holds durations, add --columns duration={self.columns['end'] + 1}."
            raise InputError(path, cause, remedy, row.line)
        if start == end:  # a point says only where the words begin
            return replace(turn, start=start, timing="rough")
        return replace(turn, start=start, end=end, timing=self.timing if self.cell(row, "start") else "rough")


def known_columns(header: Sequence[str], rows: Sequence[Row], source: Source) -> dict[str, int]:
    """The columns that the user or the header names. A name such as "from" counts only if the values are times."""
    named = {
        role: at
        for role, at in named_columns(header).items()
        if role not in _TIME_ROLES
        or is_surely_a_time(header[at])
        or any(parse_stamp(row.cell(at)) is not None for row in rows)
    }
    return with_given_columns(named, source.options.column_names, header, source.path)


def infer_layout(
    header: Sequence[str], rows: Sequence[Row], known: Mapping[str, int], delimiter: str, source: Source
) -> Layout | None:
    """The layout of one recording's turns, of which `known` has the times. None if no column holds text.

    `header` has a name for each column, and they are empty if the table has none.
    """
    rows = rows[:SAMPLE_ROWS]
    columns = {role: at for role, at in known.items() if role != "file"}
    cells = {at: [row.cell(at) for row in rows] for at in range(min(len(header), MOST_COLUMNS))}
    free = {at: own for at, own in cells.items() if at not in columns.values() and any(own)}
    layout = Layout(columns, len(header), delimiter)
    if "text" not in columns:
        if speakers := _speaker_columns(header, free, columns):
            return with_unit(replace(layout, speaker_columns=speakers), header, rows, source)
        if (text := _text_column(header, free, columns, delimiter)) is None:
            return None
        del free[text]
        layout = replace(layout, columns={**columns, "text": text})
        if header[text] and all(map(is_name, cells[text])) and not any(map(str.islower, cells[text])):
            note = f"{_column(text, header)} was taken for the text. If it is not, name that with --columns text=NAME."
            layout = replace(layout, notes=(note,))
        layout = _with_later_columns(layout, header, free, source)
    if "speaker" not in columns and "speaker" not in source.options.column_names:
        layout = _with_speaker(layout, header, {at: own for at, own in free.items() if at < layout.width}, source)
    return with_unit(layout, header, rows, source)


def with_unit(layout: Layout, header: Sequence[str], rows: Sequence[Row], source: Source) -> Layout:
    """The layout with the unit that the user gave, or the header, or else the one that the values suggest."""
    timed = [layout.columns[role] for role in _TIME_ROLES if role in layout.columns]
    if not timed or not any(is_number(row.cell(timed[0])) for row in rows):
        return layout
    if unit := source.options.time_unit or next(filter(None, (named_unit(header[at]) for at in timed)), None):
        return replace(layout, unit=seconds_in(unit, source))
    spans = [(span[0], span[1], layout.text(row)) for row in rows if (span := layout.span(row))[0] is not None]
    return replace(layout, unit=infer_unit([(start or 0.0, end, text) for start, end, text in spans if text], source))


def _size(cells: Sequence[str]) -> int:
    """The number of characters in those of the cells that have words."""
    return sum(len(cell) for cell in cells if any(map(str.isalpha, cell)) and parse_stamp(cell) is None)


def _variety(cells: Sequence[str]) -> int:
    """The size of the distinct cells, apart from their numbers. Codes repeat and ids count, but words vary."""
    return _size(list({re.sub(r"\d+", "", cell) for cell in cells}))


def _is_prose(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    has_words = any(" " in cell or not cell.isascii() for cell in filled)
    is_long = has_words and _size(filled) >= _PROSE_CHARACTERS * len(filled) and not all(map(is_name, filled))
    return is_long or (2 * sum(map(is_sentence, filled)) > len(filled) and bool(_size(filled)))


def _speaker_columns(
    header: Sequence[str], free: Mapping[int, Sequence[str]], known: Mapping[str, int]
) -> dict[int, str]:
    """The columns of text, if there are several, each under a name, and few rows fill more than one."""
    texts = [at for at, cells in free.items() if header[at] and _size(cells)]
    texts = [at for at in texts if not all(free[at]) or _is_prose(free[at])]
    spoken = [at for at in texts if not _NOT_SAID.fullmatch(plain_name(header[at])) and "@" not in header[at]] or texts
    if len(spoken) < 2 or {"speaker", "tier"} & known.keys():
        return {}
    counts = [sum(map(bool, cells)) for cells in zip(*(free[at] for at in spoken), strict=True)]
    alternate = 2 * counts.count(1) > len(counts) and not any(all(free[at]) for at in spoken)
    return {at: header[at] for at in texts} if alternate else {}


def _text_column(
    header: Sequence[str], free: Mapping[int, Sequence[str]], known: Mapping[str, int], delimiter: str
) -> int | None:
    """The first column of prose. Without any, the most varied, of those after the times if any are."""
    free = {at: cells for at, cells in free.items() if not _NOT_SAID.fullmatch(plain_name(header[at]))}
    last_time = max((known[role] for role in _TIME_ROLES if role in known), default=-1)
    lettered = [at for at, cells in free.items() if _size(cells)]
    prose = [at for at in lettered if _is_prose(free[at])]
    later = [at for at in lettered if at > last_time]
    if not any(header) and not prose and not later and all(_is_speaker_like(free[at]) for at in lettered):
        return next(
            (at for at, cells in free.items() if at > last_time and "".join(cells).isdigit()),
            max(lettered, default=None),
        )
    text = prose[0] if prose else max(later or lettered, key=lambda at: _variety(free[at]), default=None)
    if text is not None and delimiter in ",;" and not any(header):  # a delimiter in the text may have cut it
        return next((at for at in later if at < text and not _is_speaker_like(free[at])), text)
    return text


def _with_later_columns(
    layout: Layout, header: Sequence[str], free: Mapping[int, Sequence[str]], source: Source
) -> Layout:
    """The layout with what follows the text as more of it, unless every row has that. Other prose gets a note."""
    text = layout.columns["text"]
    later = {at: cells for at, cells in free.items() if at > text}
    is_cut = layout.delimiter in ",;" and not all(_is_speaker_like(own) or not _size(own) for own in later.values())
    if not any(header) and text >= max(layout.columns.values()) and (is_cut or not any(map(all, later.values()))):
        return replace(layout, width=text + 1)
    others = [at for at, cells in free.items() if _is_prose(cells) and not _NOT_SAID.fullmatch(plain_name(header[at]))]
    if not others:
        return layout
    note = (
        f"{source.path.name} has text in {_column(text, header)}, which was used, and in {_column(others[0], header)}. "
        f"For the other, add --columns text={others[0] + 1}."
    )
    return replace(layout, notes=(*layout.notes, note))


def _column(at: int, header: Sequence[str]) -> str:
    return f"the column {excerpt(header[at])}" if header[at] else f"column {at + 1}"


def _is_speaker_like(cells: Sequence[str]) -> bool:
    """Whether the cells are short names that come back, or proper names. Numbers and ids that only count are not."""
    filled = [cell.removesuffix(":") for cell in cells if cell]
    names = set(map(name_key, filled))
    fitting = (cell for cell in filled if may_be_name(cell) and parse_stamp(cell) is None)
    if not all(name.isdigit() and len(name) < 7 for name in names - set(map(name_key, fitting))):
        return False
    is_id = len(filled) > 1 and len({re.sub(r"\d+", "0", name) for name in names}) == 1
    return len(names) < len(filled) or all(is_role(cell) or (is_name(cell) and not is_id) for cell in filled)


def _with_speaker(layout: Layout, header: Sequence[str], free: Mapping[int, Sequence[str]], source: Source) -> Layout:
    """The layout with a speaker's column: the last of names before the text, or under a header one that repeats."""
    named = [at for at in free if plain_name(header[at]) == "name"]
    if named or "tier" in layout.columns:
        return replace(layout, columns={**layout.columns, "speaker": named[0]}) if named else layout
    found = [at for at, cells in free.items() if _is_speaker_like(cells)]
    found = [at for at in found if _size(free[at])] or found
    if not any(header):
        first = min(layout.columns.values())
        before = [at for at in found if at < first] or [at for at in found if at < layout.columns["text"]]
        found = before or [at for at in found if _size(free[at])]
        roles = {"tier": found[0], "speaker": found[-1]} if found else {}
        return replace(layout, columns=layout.columns | roles)
    for at in found:
        cells = free[at]
        are_names = all(map(is_name, cells)) and not all(cell.islower() and not is_role(cell) for cell in cells)
        if are_names and 1 < len(set(map(name_key, cells))) < len(cells) and may_hold_speakers(header[at]):
            note = f"{_column(at, header)} was taken for the speaker. If it is not, add --columns speaker=."
            return replace(layout, columns={**layout.columns, "speaker": at}, notes=(*layout.notes, note))
    return layout
