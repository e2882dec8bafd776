"""The compiled inner loops of the search.

Arcs arrive grouped by target: those into state s are `first_arc[s]` to `first_arc[s + 1]`. Each frame works on
a band of states, which the beam trims at both ends, so a left-to-right graph costs time linear in its length.
Only the band is stored: frame t has cells `offset[t]` to `offset[t + 1]`, for the states from `low[t]` on.
"""

import math
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel

# A path this much less likely than another changes their sum by less than one part in a billion.
NEGLIGIBLE = -21.0
# What `find_fault` may find. With a weight that is NaN or plus infinity, a path could not be traced back.
LACKS_COLUMN, LACKS_SCORE, LACKS_WEIGHT = 1, 2, 3
_EXPONENT = 0x7F800000
# log(1 + exp(-gap)) is most of the cost of a sum over paths. A table of its Taylor series is as good to 1e-10.
_TABLE_STEPS = 16  # for each unit of the gap


def _series(gaps: Floats) -> Floats:
    share = 1 / (1 + np.exp(gaps))
    curve, skew = share * (1 - share), 1 - 2 * share
    terms = [np.log1p(np.exp(-gaps)), -share, curve / 2, -curve * skew / 6, curve * (1 - 6 * curve) / 24]
    return np.column_stack(terms)


_SERIES = _series((np.arange(-NEGLIGIBLE * _TABLE_STEPS + 1) + 0.5) / _TABLE_STEPS)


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


@kernel
def pack_arcs(source: Ints, target: Ints, weight: Floats, arc_column: Ints, packed: PackedGraph, order: Ints) -> int:
    """Fill in all that `packed` says of arcs, and the original number of each. Returns 1 if an arc names no state."""
    column, _, _, first_arc, sources, weights, columns, factors, lowest_from, highest_from = packed
    count = len(column)
    for state in range(count):
        first_arc[state], lowest_from[state], highest_from[state] = 0, count, -1
    for arc in range(len(source)):
        start, end = source[arc], target[arc]
        if not (0 <= start < count and 0 <= end < count):
            return 1
        first_arc[end] += 1
        lowest_from[start], highest_from[start] = min(lowest_from[start], end), max(highest_from[start], end)
    for state in range(1, count):
        first_arc[state] += first_arc[state - 1]
        highest_from[state] = max(highest_from[state], highest_from[state - 1])
        lowest_from[count - 1 - state] = min(lowest_from[count - 1 - state], lowest_from[count - state])
    first_arc[count] = len(source)
    for arc in range(len(source) - 1, -1, -1):  # each state's entry comes down from its end to its start
        end, own_column = target[arc], arc_column[arc]
        first_arc[end] = place = first_arc[end] - 1
        order[place], sources[place], weights[place] = arc, source[arc], weight[arc]
        columns[place], factors[place] = max(own_column, 0), 1.0 if own_column >= 0 else 0.0
    return 0


@kernel
def find_fault(graph: PackedGraph, column_count: int, score_bits: Ints) -> int:
    """The first reason why these scores, which are 32-bit floats, cannot be searched with this graph, or 0."""
    column, initial, final, _, _, weight, arc_column, _, _, _ = graph
    lacks_column = lacks_score = lacks_weight = False
    for state in range(len(column)):
        lacks_column |= column[state] >= column_count
        lacks_weight |= not initial[state] + final[state] < np.inf
    for arc in range(len(weight)):
        lacks_column |= arc_column[arc] >= column_count
        lacks_weight |= not weight[arc] < np.inf
    for place in range(len(score_bits)):  # infinity and NaN have every bit of the exponent set
        lacks_score |= score_bits[place] & _EXPONENT == _EXPONENT
    return LACKS_COLUMN if lacks_column else LACKS_SCORE if lacks_score else LACKS_WEIGHT if lacks_weight else 0


def forward(graph: PackedGraph, scores: Floats, beam: float, best_only: bool) -> tuple[Floats, Ints, Ints]:
    """The log score of the best path, or of all paths, into each cell. Returns cells, offset and low."""
    frame_count, state_count = len(scores), len(graph.column)
    cells = np.empty(frame_count * (state_count if beam == np.inf else min(state_count, 256)) + state_count)
    offset, low = np.zeros(frame_count + 1, np.int64), np.zeros(frame_count, np.int64)
    frame, rows = 0, np.full((2, state_count), -np.inf)
    while True:
        previous, current = rows[frame % 2], rows[1 - frame % 2]
        frame = _forward(graph, scores, beam, best_only, _SERIES, previous, current, frame, cells, offset, low)
        if frame == frame_count:
            return cells[: offset[frame_count]], offset, low
        full, cells = cells[: offset[frame]], np.empty(2 * len(cells))
        cells[: len(full)] = full


@kernel
def _forward(
    graph: PackedGraph,
    scores: Floats,
    beam: float,
    best_only: bool,
    series: Floats,
    previous: Floats,
    current: Floats,
    first_frame: int,
    cells: Floats,
    offset: Ints,
    low: Ints,
) -> int:
    """Go on from `first_frame`, and return the frame for which there was no room, or their number.

    `previous` and `current` have a score for every state, and change places at each frame. If all paths are lost,
    the last offset stays 0.
    """
    column, initial, _, first_arc, source, weight, arc_column, arc_factor, lowest_from, highest_from = graph
    for frame in range(first_frame, len(scores)):
        row, used = scores[frame], offset[frame]
        old_start = old_stop = start = 0
        stop = len(column)
        if frame > 0:
            old_start = low[frame - 1]
            old_stop = old_start + used - offset[frame - 1]
            start, stop = lowest_from[old_start], highest_from[old_stop - 1] + 1
        if used + stop - start > len(cells):
            return frame
        peak = -np.inf
        for state in range(max(start, 0), stop):  # max() spares the compiler a check for negative indices
            total = initial[state] if frame == 0 else -np.inf
            for arc in range(first_arc[state], first_arc[state + 1]):
                value = previous[source[arc]] + weight[arc] + arc_factor[arc] * row[arc_column[arc]]
                gap = abs(total - value)
                total = value if value > total else total
                if not best_only and gap < -NEGLIGIBLE:
                    total += _log_of_one_plus(gap, series)
            total += row[column[state]]
            current[state] = total
            peak = total if total > peak else peak
        if peak == -np.inf:
            break
        floor = peak - beam
        while current[start] <= floor and current[start] < peak:
            current[start] = -np.inf
            start += 1
        while current[stop - 1] <= floor and current[stop - 1] < peak:
            current[stop - 1] = -np.inf
            stop -= 1
        for place in range(stop - start):
            cells[np.uint64(used + place)] = current[np.uint64(start + place)]
        low[frame], offset[frame + 1] = start, used + stop - start
        for state in range(old_start, old_stop):
            previous[np.uint64(state)] = -np.inf
        previous, current = current, previous
    return len(scores)


@kernel
def _log_of_one_plus(gap: float, series: Floats) -> float:
    """log(1 + exp(-gap))"""
    step = np.uint32(gap * _TABLE_STEPS)
    terms, rest = series[step], gap - (step + 0.5) / _TABLE_STEPS
    return terms[0] + rest * terms[1] + rest * rest * (terms[2] + rest * terms[3] + rest * rest * terms[4])


def trace_back(
    graph: PackedGraph, scores: Floats, cells: Floats, offset: Ints, low: Ints, last_state: int
) -> tuple[Ints, float]:
    """The best path into `last_state`, and the most by which it trails the best cell of the same frame.

    Working each choice out again is cheaper than storing them all.
    """
    path = np.full(len(scores), last_state, np.int64)
    return path, _trace_back(graph, scores, cells, offset, low, path)


@kernel
def _trace_back(graph: PackedGraph, scores: Floats, cells: Floats, offset: Ints, low: Ints, path: Ints) -> float:
    _, _, _, first_arc, source, weight, arc_column, arc_factor, _, _ = graph
    longest_lag = 0.0
    for frame in range(len(scores) - 1, -1, -1):
        best, state, first_cell = -np.inf, path[frame], offset[frame]
        own = cells[first_cell + state - low[frame]]
        for cell in range(first_cell, offset[frame + 1]):
            if cells[cell] - own > longest_lag:
                longest_lag = cells[cell] - own
        if frame == 0:
            break
        for arc in range(first_arc[state], first_arc[state + 1]):
            cell = offset[frame - 1] + source[arc] - low[frame - 1]
            if offset[frame - 1] <= cell < first_cell:
                value = cells[cell] + weight[arc] + arc_factor[arc] * scores[frame, arc_column[arc]]
                if value > best:
                    best, path[frame - 1] = value, source[arc]
    return longest_lag


def backward(
    graph: PackedGraph, scores: Floats, cells: Floats, offset: Ints, low: Ints, occupancy: Floats, by_column: Floats
) -> Floats:
    """Share each cell's posterior among its arcs, last frame first, and return each arc's expected count.

    `occupancy` arrives with the last frame filled in. `by_column`, unless it is empty, gains the posterior of
    every score that was used.
    """
    arc_counts = np.zeros(len(graph.source))
    _backward(graph, scores, cells, offset, low, occupancy, by_column, arc_counts)
    return arc_counts


@kernel
def _backward(
    graph: PackedGraph,
    scores: Floats,
    cells: Floats,
    offset: Ints,
    low: Ints,
    occupancy: Floats,
    by_column: Floats,
    arc_counts: Floats,
) -> None:
    column, _, _, first_arc, source, weight, arc_column, arc_factor, _, _ = graph
    wants_columns = len(by_column) > 0
    for frame in range(len(scores) - 1, -1, -1):
        row, first_cell, lowest = scores[frame], offset[frame], low[frame]
        first_earlier, lowest_earlier = offset[frame - 1], low[frame - 1]
        for here in range(first_cell, offset[frame + 1]):
            posterior = occupancy[here]
            if posterior < 1e-14:
                continue
            state = lowest + here - first_cell
            if wants_columns:
                by_column[frame, column[state]] += posterior
            if frame == 0:
                continue
            arriving = cells[here] - row[column[state]]
            for arc in range(first_arc[state], first_arc[state + 1]):
                cell = first_earlier + source[arc] - lowest_earlier
                if first_earlier <= cell < first_cell:
                    factor, own_column = arc_factor[arc], arc_column[arc]
                    share = posterior * math.exp(cells[cell] + weight[arc] + factor * row[own_column] - arriving)
                    occupancy[cell] += share
                    arc_counts[arc] += share
                    if wants_columns:
                        by_column[frame, own_column] += factor * share


def cells_over(least: float, occupancy: Floats, offset: Ints, low: Ints) -> tuple[Ints, Ints, Floats]:
    """The frame, state and posterior of each cell whose posterior is over `least`."""
    kept = (occupancy > least).nonzero()[0]
    edges = kept.searchsorted(offset)
    counts = edges[1:] - edges[:-1]
    return np.arange(len(low)).repeat(counts), kept + (low - offset[:-1]).repeat(counts), occupancy[kept]
