"""Transcripts with a row for each turn, whatever their columns are called and in whichever order they stand."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from juncture.formats.clock import parse_stamp
from juncture.formats.delimited import SAMPLE_CHARACTERS, Row, find_table, read_rows
from juncture.segments import Segment
from juncture.transcripts.names import is_side_tier, name_key
from juncture.transcripts.sentences import is_sentence
from juncture.transcripts.source import Source
from juncture.transcripts.tables.column_names import named_columns, plain_name, position_of
from juncture.transcripts.tables.layout import SAMPLE_ROWS, Layout, infer_layout, known_columns
from juncture.transcripts.tables.time_columns import find_time_columns, without_thousands_marks
from juncture.transcripts.turns import Transcript

_MOST_TITLE_ROWS = 20
_FIELD = re.compile(r"^[^\S\n]*([^\W\d][\w ()]{0,24}?) ?[:=][^\S\n]*(.*)", re.M)
_RANGE = re.compile(r"(.{1,30}?) ?(?:-{1,2}>|[-–—]) ?(.{1,30})")


class _Table(NamedTuple):
    layout: Layout
    rows: list[Row]  # of turns
    others: list[Row]  # the titles and footers round them


def read_timed_table(source: Source, is_table: bool = False) -> Transcript | None:
    """The turns of a table, or None if the text is none. `is_table` says that the file's name calls it one."""

    def recognise(start: Iterator[Row], delimiter: str) -> _Table | None:
        if not _find(_filled(start), delimiter, source, is_table):  # which spares reading all of a long text
            return None
        return _find(_filled(read_rows(source.text, delimiter)), delimiter, source, is_table)

    table = find_table(source.text, recognise)
    if table is None and (rows := _field_rows(source.text)):
        table = _find(rows, "\t", source, is_table=True)
    return _transcript(table, source) if table else None


def _filled(rows: Iterable[Row]) -> list[Row]:
    """Without the rules of a drawn table, and the frequencies that Audacity gives after a backslash."""
    return [row for row in rows if row.cells[0] != "\\" and not re.fullmatch(r"[-=:+ ]*", "".join(row.cells))]


def _field_rows(text: str) -> list[Row]:
    """A header and rows, if the text has a line for each field of each turn: "Start: 0.5", "Text: Hello"."""
    if not {"text", "start"} <= named_columns([name for name, _ in _FIELD.findall(text[:SAMPLE_CHARACTERS])]).keys():
        return []
    fields = list(_FIELD.finditer(text))
    counts = Counter(each[1] for each in fields)
    names = [name for name, count in counts.items() if 2 * count > max(counts.values())][:50]
    fields = [each for each in fields if each[1] in names]
    rows, line, reached = [Row(1, names)], 1, 0
    for each, following in zip(fields, [*fields[1:], None], strict=True):
        line, reached = line + text.count("\n", reached, each.start()), each.start()
        if len(rows) == 1 or each[1] == names[0]:
            rows.append(Row(line, [""] * len(names)))
        value = text[each.start(2) : following.start() if following else None].split("\n\n")[0]
        rows[-1].cells[names.index(each[1])] = " ".join(value.split())
    return rows


def _header_row(rows: Sequence[Row], source: Source) -> int | None:
    """The first row that names the text and something else, or a start and its end, or the user's columns."""
    given = [name for name in source.options.column_names.values() if name and not name.isdigit()]
    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        roles = named_columns(row.cells).keys() - {"file"}
        is_named = len(roles) > 1 and roles & {"text", "start"}
        is_given = len(row.cells) > 1 and any(position_of(name, row.cells) is not None for name in given)
        if (is_named or is_given) and not any(parse_stamp(cell) is not None for cell in row.cells[:200]):
            return index
    return None


def _find(rows: list[Row], delimiter: str, source: Source, is_table: bool) -> _Table | None:
    at = _header_row(rows, source)
    if at is None:
        above, header, body = [], [], rows
    else:
        above, header = rows[:at], rows[at].cells
        body = [row for row in rows[at + 1 :] if row.cells != header]
    header, body = _with_ranges_parted(header, without_thousands_marks(body))
    widths = Counter(len(row.cells) for row in body[:SAMPLE_ROWS])
    if max(widths, default=0) < 2 or {"tier", "label", "confidence"} <= set(map(plain_name, header)):
        return None  # the second is an alignment, as Juncture writes it
    while header and not header[-1]:
        header = header[:-1]
    names = header or [""] * max(widths)
    is_declared = is_table or (delimiter == "\t" and "text" in source.options.column_names)
    if 2 * widths[1] > widths.total() + 2:
        return None
    known = known_columns(names, body[:SAMPLE_ROWS], source)
    if "start" in known or source.options.column_names.get("start") != "":
        sample = [
            Row(row.line, row.cells[: len(names)]) for row in body[:SAMPLE_ROWS] if len(row.cells) > 1 or not header
        ]
        known |= find_time_columns(sample, known, may_lack_ends=bool(header) or is_table)
    if "start" not in known:
        known = {role: at for role, at in known.items() if role not in ("end", "duration")}
        is_dialogue = "speaker" in known and "text" in known and (is_table or delimiter in "\t|")
        if not (is_dialogue or (is_declared and "text" in source.options.column_names)):
            return None
    if (span := _span(body, known)) is None:
        return None
    above, below, body = above + body[: span[0]], body[span[1] :], body[span[0] : span[1]]
    if not header and above and sum(map(bool, above[-1].cells)) > max(2, len(body[0].cells) - 2):
        names = [*(own := above.pop().cells), *names[len(own) :]]  # a header with names of its own
    if not (header or is_declared or delimiter == "\t" or _are_plainly_times(body, known, source.text)):
        return None
    layout = infer_layout(names, body, known, delimiter, source)
    if layout is None:
        return None
    if _is_whispers(header, layout):
        layout = replace(layout, timing="rough")
    return _Table(layout, body, above + below)


def _is_whispers(header: Sequence[str], layout: Layout) -> bool:
    last_names = [plain_name(name) for name in header if name][-3:]
    has_its_names = last_names in (["start", "end", "text"], ["text", "start", "end"])
    return has_its_names and layout.unit == 0.001 and "speaker" not in layout.columns


def _with_ranges_parted(header: list[str], rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The table with two columns in place of one that has both times, as in "0:00 - 0:03"."""

    def times(cell: str) -> list[str]:
        found = _RANGE.fullmatch(cell.strip("[]()"))
        return list(found.groups()) if found and all(parse_stamp(each) is not None for each in found.groups()) else []

    def parted(row: Row, at: int) -> Row:
        if both := times(row.cell(at)):
            return Row(row.line, [*row.cells[:at], *both, *row.cells[at + 1 :]])
        return row

    sample = rows[:20]
    for at in range(min(6, len(header) or 6)):
        ranges = [row for row in sample if times(row.cell(at)) and re.search("[:.]", row.cell(at))]
        if 2 * len(ranges) > len(sample):
            if header:
                header = [*header[:at], "start", "end", *header[at + 1 :]]
            return header, [parted(row, at) for row in rows]
    return header, rows


def _span(rows: Sequence[Row], known: dict[str, int]) -> tuple[int, int] | None:
    """The first row of a turn, and the one after the last. A turn with a mistake in one time is still a turn."""
    times = [known[role] for role in ("start", "end", "duration") if role in known]

    def is_turn(row: Row) -> bool:
        if not times:
            return len(row.cells) > known["text"]
        count = sum(parse_stamp(row.cell(at)) is not None for at in times)
        return count == len(times) or (
            count > 0 and (sum(map(bool, row.cells)) > 2 or any(map(is_sentence, row.cells)))
        )

    first = next((index for index, row in enumerate(rows[: _MOST_TITLE_ROWS + 1]) if is_turn(row)), None)
    if first is None:
        return None
    # A footer fills one cell, or two at the start of its row.
    stop = next(
        index + 1
        for index, row in reversed(list(enumerate(rows)))
        if is_turn(row) or any(row.cells[2:]) or (known.get("text") and row.cell(known["text"]))
    )
    return first, stop


def _are_plainly_times(rows: Sequence[Row], known: dict[str, int], text: str) -> bool:
    """Whether the numbers have fractions, or are large and unspaced. "1, 2, buckle my shoe" is no table."""
    cells = [row.cell(known.get(role)) for row in rows[:SAMPLE_ROWS] for role in ("start", "end")]
    is_large = any(len(cell) > 3 for cell in cells) and all(cell.isdigit() or not cell for cell in cells)
    is_large &= not re.search(r"\d[,;] \d", text[:200])
    return len(rows) > 1 and (is_large or any(cell and not cell.isdigit() for cell in cells))


def _transcript(table: _Table, source: Source) -> Transcript:
    layout, rows, others = table
    tiers: dict[str, list[Segment]] = {}
    for number, row in enumerate(rows):
        for turn in layout.turns(row, source.path):
            if turn.text:
                tiers.setdefault(layout.cell(row, "tier") or turn.speaker, []).append(replace(turn, place=(number,)))
    side = tuple(_side_tiers(tiers)) if "tier" in layout.columns or layout.speaker_columns else ()
    turns = [replace(turn, speaker=name) if name in side else turn for name, own in tiers.items() for turn in own]
    turns.sort(key=lambda turn: turn.place)
    if all(layout.cell(row, "start") for row in rows):
        turns.sort(key=lambda turn: turn.start)
    markup = tuple(" ".join(row.cells).strip() for row in others)
    placed = (replace(turn, place=()) for turn in turns)
    return Transcript.of(source.path, placed, markup=markup, notes=layout.notes, side_tiers=side)


def _side_tiers(tiers: dict[str, list[Segment]]) -> Iterator[str]:
    """The tiers that hold notes, or that only annotate the intervals of another tier of the same speaker."""
    spans = {name: {(turn.start, turn.end) for turn in own} for name, own in tiers.items()}
    speakers = {name: {name_key(turn.speaker) for turn in own} for name, own in tiers.items()}
    plain = [name for name in tiers if not is_side_tier(name)]
    for number, name in enumerate(tiers if plain and len(tiers) <= 200 else ()):
        owners = (
            each for each in plain if each != name and (name.endswith(f"@{each}") or speakers[each] & speakers[name])
        )
        earlier = list(tiers)[:number]
        if name not in plain or any(
            spans[name] <= spans[each]
            and (each in earlier or name.endswith(f"@{each}"))
            and not each.endswith(f"@{name}")
            for each in owners
        ):
            yield name
