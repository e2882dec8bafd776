"""Keeping boundaries in order, since no refinement may reorder or erase a phone."""

from collections.abc import Sequence
from itertools import pairwise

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


def with_boundaries(phones: Sequence[Interval], boundaries: Floats) -> list[Interval]:
    """The phones with their inner boundaries moved, as far as order allows. Each 90% interval moves along."""
    first, last = phones[0].start, phones[-1].end
    edges = keep_in_order(np.concatenate([[first], boundaries, [last]])).round(7)
    # A bound that is None becomes NaN.
    bounds = np.array([(phone.start_low, phone.start_high, phone.start) for phone in phones], np.float64)
    moved = (bounds[:, :2] + edges[:-1, None] - bounds[:, 2:]).clip(first, last).round(7).tolist()
    return [
        Interval(phone.label, start, end, phone.confidence, low if low == low else None, high if high == high else None)
        for phone, (start, end), (low, high) in zip(phones, pairwise(edges.tolist()), moved, strict=True)
    ]
