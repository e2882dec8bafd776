"""Which column of a table holds what, told by the columns' names and by their values. The sound may overrule it."""

import re
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from juncture.errors import InputError
from juncture.formats.clock import parse_stamp
from juncture.formats.delimited import Row, last_cell
from juncture.segments import Segment, Timing
from juncture.textfile import excerpt
from juncture.transcripts.names import is_name, is_role, may_be_name, name_key, take_turns
from juncture.transcripts.sentences import is_sentence
from juncture.transcripts.source import Source
from juncture.transcripts.tables.column_names import MOST_COLUMNS, TIME_ROLES, may_hold_speakers, plain_name
from juncture.transcripts.tables.time_columns import Times, is_number, seconds_in
from juncture.transcripts.turns import Transcript

SAMPLE_ROWS = 300

_NEAR_COST, _CLOSE_COST = 0.8, 0.12  # within which other times are a rival, and another unit is worth a note
_PROSE_CHARACTERS = 15  # on average
# Columns of these names are prose that nobody said.
_NOT_SAID = re.compile(r".*(?:title|descr|summar|transl|gloss|comment|note|url|path|file|message_id|licen[cs]e).*")


Setting = tuple[dict[str, str], str]  # what --columns and --time-unit would say
_Cells = Mapping[int, Sequence[str]]
_Read = Callable[[Source], Transcript | None]


class Table(NamedTuple):
    header: Sequence[str]  # a name for each column. They are empty if it has none
    rows: Sequence[Row]
    delimiter: str = "\t"


@dataclass(frozen=True)
class Layout:
    """The column for each role, and how to read the times."""

    columns: dict[str, int]
    width: int
    delimiter: str = "\t"
    unit: float = 1.0  # seconds, in times that are bare numbers
    timing: Timing = "marked"
    speaker_columns: dict[int, str] = field(default_factory=dict)  # if each speaker's text has a column of its own
    notes: tuple[str, ...] = ()
    settings: tuple[Setting, ...] = ()  # its own, and then its rivals'
    is_in_doubt: bool = False  # a rival is about as likely

    def text(self, row: Row) -> str:
        return last_cell(row, self.columns["text"], self.width, self.delimiter) if "text" in self.columns else ""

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
            end = None if start is None else max(start, round(start + length, 9))
        return start, end

    def untimed(self, row: Row, path: Path) -> Segment:
        if not re.fullmatch("(?:[1-9][0-9]?)?", channel := self.cell(row, "channel").strip()):
            raise InputError(path, f"has the channel {excerpt(channel)}", "Count channels from 1.", row.line)
        speaker = (self.cell(row, "speaker") or self.cell(row, "tier")).strip()
        turn = Segment(self.text(row), timing="rough", channel=int(channel) if channel else None, speaker=speaker)
        return replace(turn, language=self.cell(row, "language"), phones=self.cell(row, "phones"))

    def turns(self, row: Row, path: Path) -> list[Segment]:
        turn = self._timed(self.untimed(row, path), row, path)
        return [replace(turn, text=row.cell(at), speaker=name) for at, name in self.speaker_columns.items()] or [turn]

    def _timed(self, turn: Segment, row: Row, path: Path) -> Segment:
        has_ends = "end" in self.columns or "duration" in self.columns
        is_blank = not any(self.cell(row, role) for role in TIME_ROLES)
        if is_blank and ("file" in self.columns or not has_ends):
            return turn
        start, end = self.span(row)
        end = end if has_ends else start
        if start is None or end is None or end < start:
            cause = f"{excerpt(self.delimiter.join(row.cells))} has no start and end that can be read"
            remedy = "Give both in seconds, with the end not before the start."
            if start is not None and end is not None:
                remedy += f" If that column holds durations, add --columns duration={self.columns['end'] + 1}."
            raise InputError(path, cause, remedy, row.line)
        if start == end:  # a point says only where the words begin
            return replace(turn, start=start)
        return replace(turn, start=start, end=end, timing=self.timing if self.cell(row, "start") else "rough")


def infer_layout(table: Table, known: Mapping[str, int], times: Sequence[Times], source: Source) -> Layout | None:
    """The likeliest layout of one recording's turns, with its rivals. None if no column holds text."""
    header, rows = table.header, table.rows[:SAMPLE_ROWS]
    columns = {role: at for role, at in known.items() if role not in ("file", *TIME_ROLES)}
    columns |= times[0].columns if times else {}
    cells = {at: [row.cell(at) for row in rows] for at in range(min(len(header), MOST_COLUMNS))}
    free = {at: own for at, own in cells.items() if at not in columns.values() and any(own)}
    layout = Layout(columns, len(header), table.delimiter, seconds_in(times[0].unit, source) if times else 1.0)
    texts = _text_columns(header, free, columns)
    if "text" not in columns and (speakers := _speaker_columns(header, free, columns)):
        layout, free = replace(layout, speaker_columns=speakers), {}
    elif "text" not in columns:
        if not texts:
            return None
        layout = _with_text(layout, texts[0], {} if any(header) else free)
    free = {at: own for at, own in free.items() if at not in layout.columns.values() and at < layout.width}
    if "speaker" not in columns and "speaker" not in source.options.column_names:
        layout = _with_speaker(layout, header, free)

    def setting(chosen: Mapping[str, int], unit: str = "") -> Setting:
        return {role: header[at] or str(at + 1) for role, at in chosen.items() if role in ("text", *TIME_ROLES)}, unit

    varied = {at for at, own in free.items() if 20 * len(set(own)) > len(rows) and not _is_speaker_like(own)}
    texts = [at for at in texts if at in varied]
    near = [each for each in times[1:] if each.cost < times[0].cost + _NEAR_COST]
    settings = [setting(layout.columns, times[0].unit if times else "")]
    settings += [setting({"text": at}) for at in texts[:2]] + [setting(each.columns, each.unit) for each in near[:2]]
    if times and not source.options.time_unit:  # the turns in the order of the file
        settings.append(({**settings[0][0], "start": "", "end": "", "duration": ""}, ""))
    has_other_unit = any(each.columns == times[0].columns and each.cost < times[0].cost + _CLOSE_COST for each in near)
    has_other_text = "text" not in known and any(_is_prose(free[at]) for at in texts)
    return replace(layout, settings=tuple(settings), is_in_doubt=has_other_unit or has_other_text)


def with_rivals(first: Transcript, layout: Layout, source: Source, read: _Read) -> Transcript:
    """The transcript with how it was read, and with what `read` gives under the layout's other settings."""
    given, (own, own_unit) = source.options.column_names, layout.settings[0]

    def rivals() -> Iterator[Transcript]:
        for columns, unit in (each for each in layout.settings[1:] if (each[0] | given) != given):
            options = replace(source.options, columns=columns | given, time_unit=unit or source.options.time_unit)
            with suppress(InputError):
                yield from filter(None, [read(replace(source, options=options))])

    option = shlex.quote(",".join(f"{role}={name}" for role, name in (own | given).items()))
    first = replace(first, guess=f"as with --columns {option}{own_unit and f' --time-unit {own_unit}'}", rivals=rivals)
    return replace(first, notes=(*layout.notes, first.doubt) if layout.is_in_doubt else layout.notes)


def _size(cells: Sequence[str]) -> int:
    """The number of characters in those of the cells that have words."""
    return sum(len(cell) for cell in cells if any(map(str.isalpha, cell)) and parse_stamp(cell) is None)


def _is_prose(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    has_words = any(" " in cell or not cell.isascii() for cell in filled)
    is_long = has_words and _size(filled) >= _PROSE_CHARACTERS * len(filled) and not all(map(is_name, filled))
    return is_long or (2 * sum(map(is_sentence, filled)) > len(filled) and bool(_size(filled)))


def _speaker_columns(header: Sequence[str], free: _Cells, known: Mapping[str, int]) -> dict[int, str]:
    """The columns of text by their names, if they take turns, as those of ELAN's tiers do."""
    texts = [at for at, cells in free.items() if header[at] and _size(cells)]
    texts = [at for at in texts if not all(free[at]) or _is_prose(free[at])]
    spoken = [at for at in texts if not _NOT_SAID.fullmatch(plain_name(header[at])) and "@" not in header[at]] or texts
    if len(spoken) < 2 or {"speaker", "tier"} & known.keys():
        return {}
    counts = [sum(map(bool, cells)) for cells in zip(*(free[at] for at in spoken), strict=True)]
    alternate = 2 * counts.count(1) > len(counts) and not any(all(free[at]) for at in spoken)
    return {at: header[at] for at in texts} if alternate else {}


def _text_columns(header: Sequence[str], free: _Cells, known: Mapping[str, int]) -> list[int]:
    """The columns that may hold the text: prose from left to right, then the most varied, first after the times."""
    last_time = max((known[role] for role in TIME_ROLES if role in known), default=-1)

    def rank(at: int) -> tuple[int, ...]:
        is_said = not _NOT_SAID.fullmatch(plain_name(header[at]))
        variety = _size(list({re.sub(r"\d+", "", cell) for cell in free[at]}))  # codes repeat, and ids only count
        return (is_said, 2, -at) if _is_prose(free[at]) else (is_said, at > last_time, variety)

    numbers = [at for at, own in free.items() if not any(header) and at > last_time and "".join(own).isdigit()]
    return sorted((at for at in free if _size(free[at]) or at in numbers), key=rank, reverse=True)


def _with_text(layout: Layout, text: int, unnamed: _Cells) -> Layout:
    """The layout with a column of text, which takes in the `unnamed` columns that its delimiter may have cut off."""
    last = max(layout.columns.values(), default=-1)
    wordy = [at for at, own in unnamed.items() if at > last and _size(own) and not _is_speaker_like(own)]
    text = min(text, *wordy) if wordy and layout.delimiter in ",;" else text
    is_cut = (len(wordy) > 1 and layout.delimiter in ",;") or not any(all(unnamed[at]) for at in unnamed if at > text)
    width = text + 1 if unnamed and text > last and is_cut else layout.width
    return replace(layout, columns={**layout.columns, "text": text}, width=width)


def _is_speaker_like(cells: Sequence[str]) -> bool:
    """Whether the cells are short names that come back, or proper names. Numbers and ids that only count are not."""
    filled = [cell.removesuffix(":") for cell in cells if cell]
    names = set(map(name_key, filled))
    fitting = (cell for cell in filled if may_be_name(cell) and parse_stamp(cell) is None)
    if not all(name.isdigit() and len(name) < 7 for name in names - set(map(name_key, fitting))):
        return False
    is_id = len(filled) > 1 and len({re.sub(r"\d+", "0", name) for name in names}) == 1
    return len(names) < len(filled) or all(is_role(cell) or (is_name(cell) and not is_id) for cell in filled)


def _with_speaker(layout: Layout, header: Sequence[str], free: _Cells) -> Layout:
    """The layout with a speaker's column: the last of names before the text, or under a header one that repeats."""
    if named := [at for at in free if plain_name(header[at]) == "name"]:
        return replace(layout, columns={**layout.columns, "speaker": named[0]})
    found = [at for at, cells in free.items() if _is_speaker_like(cells) and "tier" not in layout.columns]
    found = [at for at in found if _size(free[at])] or found
    if found and not any(header):
        found = [at for at in found if at < layout.columns["text"] or _size(free[at])]
        found = [at for at in found if at < min(layout.columns.values())] or found
        return replace(layout, columns=layout.columns | ({"tier": found[0], "speaker": found[-1]} if found else {}))
    for at in found:
        if take_turns(free[at]) and may_hold_speakers(header[at]):
            note = f"the column {excerpt(header[at])} was taken for the speaker. If it is not, add --columns speaker=."
            return replace(layout, columns={**layout.columns, "speaker": at}, notes=(note,))
    return layout
