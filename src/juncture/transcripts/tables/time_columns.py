"""Telling from a table's values which columns are times, which is a duration, and what their unit is."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from juncture.constants import SAMPLE_RATE
from juncture.errors import InputError
from juncture.formats.clock import is_timecode, parse_stamp
from juncture.formats.delimited import Row
from juncture.transcripts.source import SAMPLES, TIME_UNITS, Source

_MOST_TIME_COLUMNS = 16
_USUAL_WORD_SECONDS, _SLOWEST_WORD_SECONDS = 0.4, 40.0
_UNIT_NAMES = {"s": "seconds", "ms": "milliseconds", "cs": "hundredths of a second", "us": "microseconds"}
_CLEAR_MARGIN = 0.5  # by which the best unit must beat the next, in natural logarithms of a ratio
_NUMBER = re.compile(r"\d[\d,. \xa0\u202f]{0,20}")
_GROUPED = re.compile(r"0|[1-9]\d{0,2}(?:[,. \xa0\u202f]\d{3}){0,4}")


class _Column(NamedTuple):
    values: list[float | None]
    form: str  # "whole", "fraction", "clock" or "timecode"

    @property
    def known(self) -> list[float]:
        return [value for value in self.values if value is not None]

    @property
    def rise(self) -> float:
        """The share of its steps that go up. One that stays level counts half."""
        return _share(0.5 if b == a else b > a for a, b in pairwise(self.known))

    @property
    def counts_rows(self) -> bool:
        return self.form == "whole" and len(self.known) > 1 and all(b == a + 1 for a, b in pairwise(self.known))


def _share(flags: Iterable[float]) -> float:
    values = list(flags)
    return sum(values) / len(values) if values else 1.0


def is_number(cell: str) -> bool:
    """Whether a time is a bare number, which does not show its unit."""
    return bool(re.fullmatch(r"[\d.,eE+-]+", cell.strip(" []()")))


def without_thousands_marks(rows: list[Row]) -> list[Row]:
    """The rows with 2600 for 2,600, 2.600 or 2 600, if the table shows that those are whole numbers.

    It does so by a space or a second mark in one of them, or by a column that goes from 100 to 2,600.
    """
    numbers = [[cell if _NUMBER.fullmatch(cell) else "" for cell in row.cells[:200]] for row in rows[:300]]
    filled = [cell for cells in numbers for cell in cells if cell]
    if not all(map(_GROUPED.fullmatch, filled)):
        return rows
    steps = (pair for before, after in pairwise(numbers) for pair in zip(before, after, strict=False))
    falls = any(a.isdigit() and len(b) > 4 and int(a) > 10 + int(re.split(r"\D", b)[0]) for a, b in steps)
    if not falls and not any(len(cell) > 8 or re.search(r"\s", cell) for cell in filled):
        return rows
    return [
        Row(line, [re.sub(r"\D", "", cell) if _GROUPED.fullmatch(cell) else cell for cell in cells])
        for line, cells in rows
    ]


def _time_columns(rows: Sequence[Row]) -> dict[int, _Column]:
    """The columns in which most of the rows have a time."""
    found: dict[int, _Column] = {}
    for at in range(min(max((len(row.cells) for row in rows), default=0), 4 * _MOST_TIME_COLUMNS)):
        values = [parse_stamp(row.cell(at)) for row in rows]
        cells = [row.cell(at) for row, value in zip(rows, values, strict=True) if value is not None]
        if 2 * len(cells) > len(rows) - min(2, len(rows) - 1) and len(found) < _MOST_TIME_COLUMNS:
            found[at] = _Column(values, _form(cells))
    return found


def _form(cells: Sequence[str]) -> str:
    if is_timecode(cells[0]):
        return "timecode"
    if all(map(str.isdigit, cells)):
        return "whole"
    return "fraction" if all(map(is_number, cells)) else "clock"


def find_time_columns(rows: Sequence[Row], known: Mapping[str, int], may_lack_ends: bool) -> dict[str, int]:
    """The columns of the start, and of the end or the duration. Those among `known` stay as they are."""
    given = {role: at for role, at in known.items() if role in ("start", "end", "duration")}
    if "start" in given and len(given) > 1:
        return given
    taken = set(known.values()) - set(given.values())
    columns = {at: column for at, column in _time_columns(rows).items() if at not in taken}
    width = max((len(row.cells) for row in rows), default=0)
    filled = {at for at in range(min(width, 200)) if any(row.cell(at) for row in rows)}
    choices = []
    for first, second in permutations(columns, 2):
        if given.get("start", first) != first or given.get("end", given.get("duration", second)) != second:
            continue
        if not filled - {first, second} or not (fit := _fit(columns, first, second)):
            continue
        score, role = fit
        if second < first:
            score -= 1
        if abs(second - first) == 1:
            score += 0.5
        if max(filled) > second:  # the text usually follows the times
            score += 0.5
        choices.append((score, first, next((own for own in ("end", "duration") if own in given), role), second))
    if choices:
        _, first, role, second = max(choices, key=lambda choice: choice[:2])
        return {"start": first, role: second}
    if "start" in given:
        return given
    if not may_lack_ends:
        return {}
    rising = [at for at, each in columns.items() if each.form != "whole" and len(each.known) > 1 and each.rise > 0.7]
    return {"start": rising[0]} if rising else {}


def _fit(columns: Mapping[int, _Column], first: int, second: int) -> tuple[float, str] | None:
    """How well two columns serve as the times of turns, and whether the second is then the end or the duration."""
    starts, others = columns[first], columns[second]
    pairs = [(a, b) for a, b in zip(starts.values, others.values, strict=True) if a is not None and b is not None]
    if not pairs:
        return None
    if starts.form != others.form:
        # ELAN gives each time in several forms, and a row's number is no time.
        is_same_time = any(all(abs(a - b * k) < 0.2 * max(k, 1) for a, b in pairs) for k in (1, 1000, 0.001))
        if (is_same_time and "whole" not in (starts.form, others.form)) or (starts.counts_rows and len(pairs) > 2):
            return None
    as_ends = _share(b >= a for a, b in pairs)
    as_lengths = _share(a + b <= following + 0.05 for (a, b), (following, _) in pairwise(pairs))
    score = starts.rise
    if starts.form == others.form:
        score += 1
    elif starts.counts_rows:
        score -= 1
    if len(pairs) > 1 and starts.rise > 0.7 and (as_ends < 0.5 or (as_ends < 1 and as_lengths == 1)):
        is_like_starts = starts.form == others.form or others.form == "fraction"
        return (score + 3 + as_lengths, "duration") if is_like_starts else None
    if as_ends < 0.5 and len(pairs) > 1:
        return None
    apart = _share(b <= following + 0.05 for (_, b), (following, _) in pairwise(pairs))
    score = score + 4 * as_ends + others.rise + apart
    if any(_holds_lengths(third, starts, others) for at, third in columns.items() if at > second):
        score += 2
    return score, "end"


def _holds_lengths(column: _Column, starts: _Column, ends: _Column) -> bool:
    return all(
        abs(end - start - length) < 0.002
        for start, end, length in zip(starts.values, ends.values, column.values, strict=True)
        if start is not None and end is not None and length is not None
    )


def seconds_in(unit: str, source: Source) -> float:
    if unit != SAMPLES:
        return TIME_UNITS[unit]
    if not source.sample_rate:
        raise InputError(source.path, "gives times in samples for many recordings", "Give them in seconds.")
    return 1 / source.sample_rate


def infer_unit(spans: Sequence[tuple[float, float | None, str]], source: Source) -> float:
    """Seconds in the unit under which turns fit the recording and have a speaker's pace.

    Each turn has its start, its end if that is known, and its text.
    """
    ends = [end if end is not None else following[0] for (_, end, _), following in pairwise([*spans, *spans[-1:]])]
    timed = [(end - start, text) for (start, _, text), end in zip(spans, ends, strict=True) if end > start]
    # Not every script has spaces between its words.
    words = sum(max(len(text.split()), len(text.encode()) / 8) for _, text in timed)
    latest = max((start for start, _, _ in spans), default=0.0)
    pace = sum(length for length, _ in timed) / words if words else None
    fits = source.duration is None or latest < source.duration
    are_whole = all(time % 1 == 0 for start, end, _ in spans for time in (start, end or 0.0))
    if pace is None:
        return 0.001 if are_whole and not fits and latest / 1000 < (source.duration or 0.0) else 1.0
    if (pace <= _SLOWEST_WORD_SECONDS and (fits or not are_whole)) or (fits and not are_whole):
        return 1.0
    units = {name: TIME_UNITS[name] for name in ("s", "ms")}
    if source.duration and source.sample_rate:
        units |= {**TIME_UNITS, SAMPLES: 1 / source.sample_rate}
        if source.sample_rate > 2 * SAMPLE_RATE:
            units["samples at 16 kHz"] = 1 / SAMPLE_RATE

    def cost(name: str) -> float:
        own = abs(math.log(pace * units[name] / _USUAL_WORD_SECONDS))
        if name not in ("s", "ms"):  # the rarer units need more evidence
            own += 1
        if source.duration:
            own += math.log(source.duration / min(max(ends) * units[name], source.duration)) / 2  # sound left unused
            if latest * units[name] >= source.duration:
                own += 3
        return own

    best, second = sorted(units, key=cost)[:2]
    if cost(second) - cost(best) < _CLEAR_MARGIN:
        cause = f"has times that could be {' or '.join(_UNIT_NAMES.get(name, name) for name in (best, second))}"
        options = (f"--time-unit {name}" for name in (best, second) if " " not in name)
        raise InputError(source.path, cause, f"Say which with {' or '.join(options)}.")
    return units[best]
