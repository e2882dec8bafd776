"""Transcripts with a row for each turn, whatever their columns are called and in whichever order they stand."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from juncture.formats.clock import parse_stamp
from juncture.formats.delimited import SAMPLE_CHARACTERS, Row, find_table, read_rows
from juncture.segments import Segment
from juncture.transcripts.names import is_side_tier, name_key
from juncture.transcripts.sentences import is_sentence
from juncture.transcripts.source import Source
from juncture.transcripts.tables.column_names import TIME_ROLES, known_columns, named_columns, plain_name, position_of
from juncture.transcripts.tables.layout import SAMPLE_ROWS, Layout, Table, infer_layout, with_rivals
from juncture.transcripts.tables.time_columns import possible_times, without_thousands_marks
from juncture.transcripts.turns import Transcript

_MOST_TITLE_ROWS = 20
_STARTS_COST = 2.8  # above which numbers without ends are not taken for times
_FIELD = re.compile(r"^[^\S\n]*([^\W\d][\w ()]{0,24}?) ?[:=][^\S\n]*(.*)", re.M)
_TIME = r"(\d{1,9}(?:[:.,]\d{1,6}){1,3}s?|\d{1,2}s?(?= ?-+>? ?\d+[:.]))"
_RANGE = re.compile(rf"[\[(]?{_TIME} ?(?:-{{1,2}}>|[-–—]) ?{_TIME}[\])]?")
# A fraction, or a large number without a space after it. "1, 2, buckle my shoe" is no table.
_PLAINLY_TIMES = re.compile(r"\d[.:]\d+\S? ?[,;|]|\d,\d+ ?[;|]|\d{4}[,;|]\S")
_WHISPERS_NAMES = (["start", "end", "text"], ["text", "start", "end"])


class _Found(NamedTuple):
    layout: Layout
    rows: list[Row]  # of turns
    others: list[Row]  # the titles and footers round them


def read_timed_table(source: Source, is_table: bool = False) -> Transcript | None:
    """The turns of a table, or None if the text is none. `is_table` says that the file's name calls it one."""

    def recognise(start: Iterator[Row], delimiter: str) -> _Found | None:
        if not _find(_filled(start), delimiter, source, is_table):  # which spares reading all of a long text
            return None
        return _find(_filled(read_rows(source.text, delimiter)), delimiter, source, is_table)

    table = find_table(source.text, recognise)
    if table is None and (rows := _field_rows(source.text)):
        table = _find(rows, "\t", source, is_table=True)
    if table is None:
        return None
    return with_rivals(_transcript(table, source), table.layout, source, partial(read_timed_table, is_table=True))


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


def _find(rows: list[Row], delimiter: str, source: Source, is_table: bool) -> _Found | None:
    above, header, body = [], [], rows
    if (at := _header_row(rows, source)) is not None:
        above, header, body = rows[:at], rows[at].cells, [row for row in rows[at + 1 :] if row.cells != rows[at].cells]
    header, body = _with_ranges_parted(header, without_thousands_marks(body))
    widths = Counter(len(row.cells) for row in body[:SAMPLE_ROWS])
    is_own = {"tier", "label", "confidence"} <= set(map(plain_name, header))  # an alignment, as Juncture writes it
    if is_own or max(widths, default=0) < 2 or 2 * widths[1] > widths.total() + 2:
        return None
    while header and not header[-1]:
        header = header[:-1]
    names = header or [""] * max(widths)
    is_table |= delimiter == "\t" and "text" in source.options.column_names
    sample = [Row(row.line, row.cells[: len(names)]) for row in body[:SAMPLE_ROWS] if len(row.cells) > 1 or not header]
    known = known_columns(names, sample, source)
    times = possible_times(names, sample, known, source)
    if "start" not in known:  # starts alone could be any numbers
        may_lack_ends = (header or is_table) and any(re.search(r"\d[.,:]\d", " ".join(row.cells)) for row in sample)
        times = [each for each in times if len(each.columns) > 1 or (may_lack_ends and each.cost < _STARTS_COST)]
    known = {role: at for role, at in known.items() if role not in TIME_ROLES} | (times[0].columns if times else {})
    is_dialogue = "speaker" in known and "text" in known and (is_table or delimiter in "\t|")
    is_asked_for = is_table and "text" in source.options.column_names
    if not (times or is_dialogue or is_asked_for) or not (span := _span(body, known)):
        return None
    above, below, body = above + body[: span[0]], body[span[1] :], body[span[0] : span[1]]
    if not header and above and sum(map(bool, above[-1].cells)) > max(2, len(body[0].cells) - 2):
        names = [*(own := above.pop().cells), *names[len(own) :]]  # a header with names of its own
    has_plain_times = len(body) > 1 and _PLAINLY_TIMES.search(source.text[:2000])
    is_plainly_one = header or is_table or delimiter == "\t" or has_plain_times
    if not is_plainly_one or not (layout := infer_layout(Table(names, body, delimiter), known, times, source)):
        return None
    has_whispers_names = [plain_name(name) for name in header if name][-3:] in _WHISPERS_NAMES
    if has_whispers_names and layout.unit == 0.001 and "speaker" not in layout.columns:
        layout = replace(layout, timing="rough")
    return _Found(layout, body, above + below)


def _with_ranges_parted(header: list[str], rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The table with two columns in place of one that has both times, as in "0:00 - 0:03"."""

    def parted(row: Row, at: int) -> Row:
        found = _RANGE.fullmatch(row.cell(at))
        return Row(row.line, [*row.cells[:at], *found.groups(), *row.cells[at + 1 :]]) if found else row

    for at in range(min(6, len(header) or 6)):
        if 2 * len([row for row in rows[:20] if _RANGE.fullmatch(row.cell(at))]) > len(rows[:20]):
            return header and [*header[:at], "start", "end", *header[at + 1 :]], [parted(row, at) for row in rows]
    return header, rows


def _span(rows: Sequence[Row], known: dict[str, int]) -> tuple[int, int] | None:
    """The first row of a turn, and the one after the last. A turn with a mistake in one time is still a turn."""
    times = [known[role] for role in TIME_ROLES if role in known]

    def is_turn(row: Row) -> bool:
        read = [at for at in times if parse_stamp(row.cell(at)) is not None]
        if read == times:
            return bool(times) or len(row.cells) > known["text"]
        return bool(read) and (sum(map(bool, row.cells)) > 2 or any(map(is_sentence, row.cells)))

    first = next((index for index, row in enumerate(rows[: _MOST_TITLE_ROWS + 1]) if is_turn(row)), None)
    # A footer fills one cell, or two at the start of its row.
    text = known.get("text") or None
    full = (at for at, row in reversed([*enumerate(rows)]) if is_turn(row) or any(row.cells[2:]) or row.cell(text))
    return None if first is None else (first, next(full) + 1)


def _transcript(found: _Found, source: Source) -> Transcript:
    layout, rows, others = found
    turns = [(layout.cell(row, "tier"), turn) for row in rows for turn in layout.turns(row, source.path) if turn.text]
    tiers: dict[str, list[Segment]] = {}
    for tier, turn in turns if "tier" in layout.columns or layout.speaker_columns else ():
        tiers.setdefault(tier or turn.speaker, []).append(turn)
    side = tuple(_side_tiers(tiers))
    named = [replace(turn, speaker=tier) if tier and tier in side else turn for tier, turn in turns]
    if all(layout.cell(row, "start") for row in rows):
        named.sort(key=lambda turn: turn.start)
    markup = tuple(" ".join(row.cells).strip() for row in others)
    return Transcript.of(source.path, named, markup=markup, side_tiers=side)


def _side_tiers(tiers: dict[str, list[Segment]]) -> Iterator[str]:
    """The tiers that hold notes, or that only annotate the intervals of another tier of the same speaker."""
    spans = {name: {(turn.start, turn.end) for turn in own} for name, own in tiers.items()}
    speakers = {name: {name_key(turn.speaker) for turn in own} for name, own in tiers.items()}
    plain = sorted((name for name in tiers if not is_side_tier(name)), key=lambda name: name.count("@"))
    for name in tiers if plain and len(tiers) <= 200 else ():
        earlier = plain[: plain.index(name)] if name in plain else []
        owners = (each for each in earlier if name.endswith(f"@{each}") or speakers[each] & speakers[name])
        if name not in plain or any(spans[name] <= spans[each] for each in owners):
            yield name
