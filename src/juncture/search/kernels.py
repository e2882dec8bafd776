"""The compiled inner loops of the search.

Arcs arrive grouped by target: those into state s are `first_arc[s]` to `first_arc[s + 1]`. Each frame works on
a band of states, which the beam trims at both ends, so a left-to-right graph costs time linear in its length.
Only the band is stored: frame t has cells `offset[t]` to `offset[t + 1]`, for the states from `low[t]` on.
"""

import math
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import compiled

# A path this much less likely than another changes their sum by less than one part in a billion.
NEGLIGIBLE = -21.0


class PackedGraph(NamedTuple):
    column: Ints
    initial: Floats
    final: Floats
    first_arc: Ints
    source: Ints
    weight: Floats
    arc_column: Ints
    arc_factor: Floats  # 0 for an arc without a column, which is quicker than a branch
    lowest_from: Ints  # the lowest state that one arc reaches from this state or a later one
    highest_from: Ints  # the highest that one arc reaches from this state or an earlier one


@compiled
def forward(graph: PackedGraph, scores: Floats, beam: float, best_only: bool) -> tuple[Floats, Ints, Ints]:
    """The log score of the best path, or of all paths, into each cell. Returns cells, offset and low."""
    column, initial, _, first_arc, source, weight, arc_column, arc_factor, lowest_from, highest_from = graph
    frame_count, state_count = len(scores), len(column)
    cells = np.empty(frame_count * min(state_count, 128) + state_count)
    offset, low = np.zeros(frame_count + 1, np.int64), np.zeros(frame_count, np.int64)
    previous, current = np.full(state_count, -np.inf), np.full(state_count, -np.inf)
    start, stop = 0, state_count
    for frame in range(frame_count):
        row = scores[frame]
        old_start, old_stop = start, stop
        if frame > 0:
            start, stop = lowest_from[start], highest_from[stop - 1] + 1
        peak = -np.inf
        for state in range(max(start, 0), stop):  # max() spares the compiler a check for negative indices
            total = initial[state] if frame == 0 else -np.inf
            for arc in range(first_arc[state], first_arc[state + 1]):
                value = previous[source[arc]] + weight[arc] + arc_factor[arc] * row[arc_column[arc]]
                if best_only:
                    total = value if value > total else total
                else:
                    gap = -abs(total - value)
                    total = value if value > total else total
                    if gap > NEGLIGIBLE:
                        total += math.log1p(math.exp(gap))
            total += row[column[state]]
            current[state] = total
            peak = total if total > peak else peak
        if peak == -np.inf:
            offset[frame + 1 :] = offset[frame]
            break
        floor = peak - beam
        while current[start] <= floor:
            current[start] = -np.inf
            start += 1
        while current[stop - 1] <= floor:
            current[stop - 1] = -np.inf
            stop -= 1
        used = offset[frame]
        if used + stop - start > len(cells):
            grown = np.empty(2 * len(cells) + state_count)
            grown[:used] = cells[:used]
            cells = grown
        for state in range(max(start, 0), stop):
            cells[np.uint64(used + state - start)] = current[state]
        low[frame], offset[frame + 1] = start, used + stop - start
        for state in range(max(old_start, 0), old_stop):
            previous[state] = -np.inf
        previous, current = current, previous
    return cells[: offset[frame_count]], offset, low


@compiled
def trace_back(graph: PackedGraph, scores: Floats, cells: Floats, offset: Ints, low: Ints, last_state: int) -> Ints:
    """The best path into `last_state`. Working each choice out again is cheaper than storing them all."""
    _, _, _, first_arc, source, weight, arc_column, arc_factor, _, _ = graph
    path = np.empty(len(scores), np.int64)
    path[-1] = last_state
    for frame in range(len(scores) - 1, 0, -1):
        best = -np.inf
        for arc in range(first_arc[path[frame]], first_arc[path[frame] + 1]):
            cell = offset[frame - 1] + source[arc] - low[frame - 1]
            if offset[frame - 1] <= cell < offset[frame]:
                value = cells[cell] + weight[arc] + arc_factor[arc] * scores[frame, arc_column[arc]]
                if value > best:
                    best, path[frame - 1] = value, source[arc]
    return path


@compiled
def backward(
    graph: PackedGraph, scores: Floats, cells: Floats, offset: Ints, low: Ints, occupancy: Floats, by_column: Floats
) -> Floats:
    """Share each cell's posterior among its arcs, last frame first, and return each arc's expected count.

    `occupancy` arrives with the last frame filled in. `by_column`, unless it is empty, gains the posterior of
    every score that was used.
    """
    column, _, _, first_arc, source, weight, arc_column, arc_factor, _, _ = graph
    arc_counts = np.zeros(len(source))
    wants_columns = len(by_column) > 0
    for frame in range(len(scores) - 1, -1, -1):
        for here in range(offset[frame], offset[frame + 1]):
            if occupancy[here] < 1e-14:
                continue
            state = low[frame] + here - offset[frame]
            if wants_columns:
                by_column[frame, column[state]] += occupancy[here]
            if frame == 0:
                continue
            arriving = cells[here] - scores[frame, column[state]]
            for arc in range(first_arc[state], first_arc[state + 1]):
                cell = offset[frame - 1] + source[arc] - low[frame - 1]
                if offset[frame - 1] <= cell < offset[frame]:
                    value = cells[cell] + weight[arc] + arc_factor[arc] * scores[frame, arc_column[arc]]
                    share = occupancy[here] * math.exp(value - arriving)
                    occupancy[cell] += share
                    arc_counts[arc] += share
                    if wants_columns:
                        by_column[frame, arc_column[arc]] += arc_factor[arc] * share
    return arc_counts
