"""No refinement may reorder or erase a phone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from juncture.arrays import Floats
from juncture.intervals import Interval

_SHORTEST_SECONDS = 0.002


def keep_in_order(edges: Floats) -> Floats:
    """Edges with the same two ends and room for every phone. Two that have crossed meet half way."""
    count = len(edges) - 1
    room = np.arange(count + 1) * min(_SHORTEST_SECONDS, (edges[-1] - edges[0]) / count)
    slack = edges - room
    if (np.diff(slack) >= 0).all():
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
    edges = np.round(keep_in_order(np.concatenate([[first], boundaries, [last]])), 7).tolist()
    moved = []
    for phone, start, end in zip(phones, edges, edges[1:], strict=False):
        low, high = (
            None if bound is None else round(min(max(bound + start - phone.start, first), last), 7)
            for bound in (phone.start_low, phone.start_high)
        )
        moved.append(replace(phone, start=start, end=end, start_low=low, start_high=high))
    return moved
