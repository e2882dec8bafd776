"""Keeping boundaries in order, since no refinement may reorder or erase a phone."""

import math
from collections.abc import Sequence

import numpy as np

from juncture.arrays import Floats
from juncture.intervals import Interval

_SHORTEST_SECONDS = 0.002


def keep_in_order(edges: Floats) -> Floats:
    """The edges in order, with the same two ends and room for every phone. Two that have crossed meet half way."""
    count = len(edges) - 1
    room = np.arange(count + 1) * min(_SHORTEST_SECONDS, (edges[-1] - edges[0]) / count)
    slack = edges - room
    if (slack[1:] >= slack[:-1]).all():
        return edges
    slack = np.clip(slack, slack[0], max(slack[0], slack[-1]))
    ordered = room + (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    ordered[[0, -1]] = edges[[0, -1]]
    return ordered


def inner_boundaries(phones: Sequence[Interval]) -> Floats:
    return np.array([phone.start for phone in phones[1:]])


def times_of(phones: Sequence[Interval]) -> Floats:
    """Rows of the phones' starts, ends, and the low and high bounds of their starts. A missing bound is NaN."""
    return np.array([(phone.start, phone.end, phone.start_low, phone.start_high) for phone in phones], np.float64).T


def with_times(
    phones: Sequence[Interval], times: Floats, confidences: Sequence[float | None] | None = None
) -> list[Interval]:
    """The phones with these times, and with new confidences if any are given."""
    starts, ends, lows, highs = times.tolist()
    if np.isnan(times[2:]).any():
        lows, highs = ([None if math.isnan(bound) else bound for bound in row] for row in (lows, highs))
    confidences = confidences or [phone.confidence for phone in phones]
    return list(map(Interval, [phone.label for phone in phones], starts, ends, confidences, lows, highs))


def move_boundaries(times: Floats, boundaries: Floats) -> None:
    """Move the inner boundaries among `times`, as far as order allows. Each 90% interval moves along."""
    first, last = times[0, 0], times[1, -1]
    edges = keep_in_order(np.concatenate([[first], boundaries, [last]])).round(7)
    times[2:] = (times[2:] + edges[:-1] - times[0]).clip(first, last).round(7)
    times[0], times[1] = edges[:-1], edges[1:]


def with_boundaries(phones: Sequence[Interval], boundaries: Floats) -> list[Interval]:
    times = times_of(phones)
    move_boundaries(times, boundaries)
    return with_times(phones, times)
