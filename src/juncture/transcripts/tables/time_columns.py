"""The ways in which a table's numbers could be the times of its turns, in order of how well they would fit."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from juncture.errors import InputError
from juncture.formats.clock import parse_stamp
from juncture.formats.delimited import Row
from juncture.transcripts.source import SAMPLES, TIME_UNITS, Source
from juncture.transcripts.tables.column_names import MOST_COLUMNS, TIME_ROLES, named_unit

_MOST_TIME_COLUMNS = 12
_WORD_SECONDS, _OVERRUN_SECONDS = 0.4, 2.0
_NUMBER = re.compile(r"\d[\d,. \xa0\u202f]{0,20}")
_GROUPED = re.compile(r"0|[1-9]\d{0,2}(?:[,. \xa0\u202f]\d{3}){0,4}")


class Times(NamedTuple):
    """The columns of the times and the unit of their bare numbers, with how unlikely it is that they are meant."""

    cost: float
    columns: dict[str, int]
    unit: str = "s"


class _Span(NamedTuple):
    start: float
    end: float
    words: float


def is_number(cell: str) -> bool:
    """Whether a time is a bare number, which does not show its unit."""
    return bool(re.fullmatch(r"[\d.,eE+-]+", cell.strip(" []()")))


def seconds_in(unit: str, source: Source) -> float:
    if unit != SAMPLES:
        return TIME_UNITS[unit]
    if not source.sample_rate:
        raise InputError(source.path, "gives times in samples for many recordings", "Give them in seconds.")
    return 1 / source.sample_rate


def without_thousands_marks(rows: list[Row]) -> list[Row]:
    """The rows with 2600 for 2,600, 2.600 or 2 600, if a space, a second mark or a 100 shows that those are whole."""
    numbers = [cell for row in rows[:300] for cell in row.cells[:MOST_COLUMNS] if _NUMBER.fullmatch(cell)]
    if not all(map(_GROUPED.fullmatch, numbers)) or not re.search(r"\s|[,.]\d+[,.]|;\d{3};", f";{';'.join(numbers)};"):
        return rows
    return [Row(at, [re.sub(r"\D", "", x) if _GROUPED.fullmatch(x) else x for x in cells]) for at, cells in rows]


def possible_times(header: Sequence[str], rows: Sequence[Row], known: Mapping[str, int], source: Source) -> list[Times]:
    """The readings of the times that agree with the `known` columns and the user's options, the likeliest first."""
    if source.options.column_names.get("start") == "":
        return []
    values = {at: [parse_stamp(row.cell(at)) for row in rows] for at in range(min(len(header), MOST_COLUMNS))}
    timed = [at for at, own in values.items() if 2 * own.count(None) < len(rows) + min(2, len(rows) - 1)]
    bare = {at for at in values if any(is_number(row.cell(at)) for row in rows)}
    texts = [row.cell(known["text"]) if "text" in known else max(row.cells, key=_letters, default="") for row in rows]
    words = [max(len(text.split()), len(text.encode()) / 8) for text in texts]  # not every script has spaces
    found = []
    for cost, columns in _choices(timed, known):
        spans = list(_spans({role: values.get(at, []) for role, at in columns.items()}, words))
        is_mixed = "end" in columns and len(bare & {*columns.values()}) == 1  # ELAN gives each time in several forms
        if columns.items() <= known.items() or (spans and not is_mixed and _backwards(spans) <= 0.5):
            units = list(filter(None, [source.options.time_unit, *(named_unit(header[at]) for at in columns.values())]))
            units = units[:1] or ([*TIME_UNITS, SAMPLES] if source.duration else ["s", "ms"])
            for unit in units if columns["start"] in bare or len(units) == 1 else ["s"]:
                found.append(Times(cost + _disorder(spans) + _misfit(spans, unit, source) / 4, columns, unit))
    return sorted(found, key=lambda times: times.cost)


def _letters(cell: str) -> int:
    return len(re.findall(r"[^\W\d]", cell))


def _choices(timed: Sequence[int], known: Mapping[str, int]) -> Iterator[tuple[float, dict[str, int]]]:
    """The columns that may hold the times, each with a cost if tables seldom have them so."""
    given = dict([(role, known[role]) for role in TIME_ROLES if role in known][:2])
    free = [*given.values(), *(at for at in timed if at not in known.values())][:_MOST_TIME_COLUMNS]
    for start, other in permutations(free, 2):
        cost = 0.0 if other == start + 1 else 0.2 if other > start else 0.5
        for role, own_cost in (("end", 0.0), ("duration", 0.4)):
            if given.items() <= (columns := {"start": start, role: other}).items():
                yield cost + own_cost, columns
    if given.keys() <= {"start"}:
        yield from ((1.5, {"start": at}) for at in given.values() or free)


def _spans(values: Mapping[str, Sequence[float | None]], words: Sequence[float]) -> Iterator[_Span]:
    """A turn without an end lasts until the next."""
    seconds = values.get("end") or values.get("duration") or [*values["start"][1:], *values["start"][-1:]]
    for start, second, count in zip(values["start"], seconds, words, strict=False):
        if start is not None and second is not None:
            yield _Span(start, start + second if "duration" in values else second, count)


def _backwards(spans: Sequence[_Span]) -> float:
    return len([each for each in spans if each.end < each.start]) / max(len(spans), 1)


def _disorder(spans: Sequence[_Span]) -> float:
    """The cost of turns that end before they start, and of those that do not follow the one before."""
    early = [after for before, after in pairwise(spans) if after.start <= max(before.start, before.end - 0.05)]
    return 4 * _backwards(spans) + len(early) / max(len(spans) - 1, 1)


def _misfit(spans: Sequence[_Span], unit: str, source: Source) -> float:
    """The cost of a pace that is no speaker's, and of turns that do not fill the recording or run past its end."""
    seconds, spoken = seconds_in(unit, source), [each for each in spans if each.end > each.start and each.words]
    cost = {"s": 0.0, "ms": 0.1}.get(unit, 1.0)
    if spoken:  # the median, since a row may hold a total or a slip
        paces = sorted((each.end - each.start) / each.words for each in spoken)
        cost += abs(math.log(seconds * paces[len(paces) // 2] / _WORD_SECONDS))
    if source.duration and (ends := [seconds * each.end for each in spans if each.end > 0]):
        past = len([end for end in ends if end > source.duration + _OVERRUN_SECONDS]) / len(ends)
        cost += max(0.0, math.log(source.duration / max(ends))) / 2 + min(3.0, 6 * past)
    # Other units seldom have fractions, and the user is better told of a wrong time than given a guess.
    return cost if unit == "s" or all(each.start % 1 == each.end % 1 == 0 for each in spans) else cost + 6.0
