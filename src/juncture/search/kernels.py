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
    first_arc[:], lowest_from[:], highest_from[:] = 0, count, -1
    for arc in range(len(source)):
        if not (0 <= source[arc] < count and 0 <= target[arc] < count):
            return 1
        first_arc[target[arc]] += 1
        lowest_from[source[arc]] = min(lowest_from[source[arc]], target[arc])
        highest_from[source[arc]] = max(highest_from[source[arc]], target[arc])
    for state in range(1, count):
        first_arc[state] += first_arc[state - 1]
        highest_from[state] = max(highest_from[state], highest_from[state - 1])
        lowest_from[count - 1 - state] = min(lowest_from[count - 1 - state], lowest_from[count - state])
    first_arc[count] = len(source)
    for arc in range(len(source) - 1, -1, -1):  # each state's entry comes down from its end to its start
        first_arc[target[arc]] -= 1
        place = first_arc[target[arc]]
        order[place], sources[place], weights[place] = arc, source[arc], weight[arc]
        columns[place], factors[place] = max(arc_column[arc], 0), arc_column[arc] >= 0
    return 0


@kernel
def highest_column(graph: PackedGraph) -> int:
    highest = 0
    for columns in (graph[0], graph[6]):
        for place in range(len(columns)):
            highest = max(highest, columns[place])
    return highest


@kernel
def has_no_weight(graph: PackedGraph) -> int:
    """Whether any is NaN or plus infinity. A path could then not be traced back."""
    found = False
    for weights in (graph[1], graph[2], graph[5]):
        for place in range(len(weights)):
            found |= not weights[place] < np.inf
    return int(found)


@kernel
def has_no_number(bits: Ints) -> int:
    """Whether any of these 32-bit floats is infinite or NaN, which have every bit of the exponent set."""
    found = False
    for place in range(len(bits)):
        found |= bits[place] & _EXPONENT == _EXPONENT
    return int(found)


def forward(graph: PackedGraph, scores: Floats, beam: float, best_only: bool) -> tuple[Floats, Ints, Ints]:
    """The log score of the best path, or of all paths, into each cell. Returns cells, offset and low."""
    frame_count, state_count = len(scores), len(graph.column)
    cells = np.empty(frame_count * (state_count if beam == np.inf else min(state_count, 256)) + state_count)
    offset, low = np.zeros(frame_count + 1, np.int64), np.zeros(frame_count, np.int64)
    frame, rows = 0, np.empty((2, state_count))
    while (frame := _forward(graph, scores, beam, best_only, _SERIES, rows, frame, cells, offset, low)) < frame_count:
        full, cells = cells[: offset[frame]], np.empty(2 * len(cells))
        cells[: len(full)] = full
    return cells[: offset[frame_count]], offset, low


@kernel
def _forward(
    graph: PackedGraph,
    scores: Floats,
    beam: float,
    best_only: bool,
    series: Floats,
    rows: Floats,
    first_frame: int,
    cells: Floats,
    offset: Ints,
    low: Ints,
) -> int:
    """Go on from `first_frame`, and return the frame for which there was no room, or their number."""
    column, initial, _, first_arc, source, weight, arc_column, arc_factor, lowest_from, highest_from = graph
    rows[:] = -np.inf
    previous, current = rows[0], rows[1]
    start, stop = 0, len(column)
    if first_frame > 0:
        start = low[first_frame - 1]
        stop = start + offset[first_frame] - offset[first_frame - 1]
        _copy(cells[offset[first_frame - 1] :], previous[start:stop])
    for frame in range(first_frame, len(scores)):
        row, used = scores[frame], offset[frame]
        old_start, old_stop = start, stop
        if frame > 0:
            start, stop = lowest_from[start], highest_from[stop - 1] + 1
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
            offset[frame + 1 :] = used
            break
        floor = peak - beam
        while current[start] <= floor and current[start] < peak:
            current[start] = -np.inf
            start += 1
        while current[stop - 1] <= floor and current[stop - 1] < peak:
            current[stop - 1] = -np.inf
            stop -= 1
        _copy(current[start:], cells[used : used + stop - start])
        low[frame], offset[frame + 1] = start, used + stop - start
        previous[old_start:old_stop] = -np.inf
        previous, current = current, previous
    return len(scores)


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for place in range(len(target)):
        target[place] = source[place]


@kernel
def _log_of_one_plus(gap: float, series: Floats) -> float:
    """log(1 + exp(-gap))"""
    step = np.uint32(gap * _TABLE_STEPS)
    terms, rest = series[step], gap - (step + 0.5) / _TABLE_STEPS
    return terms[0] + rest * terms[1] + rest * rest * (terms[2] + rest * terms[3] + rest * rest * terms[4])


def trace_back(graph: PackedGraph, scores: Floats, cells: Floats, offset: Ints, low: Ints, last_state: int) -> Ints:
    """The best path into `last_state`. Working each choice out again is cheaper than storing them all."""
    path = np.full(len(scores), last_state, np.int64)
    _trace_back(graph, scores, cells, offset, low, path)
    return path


@kernel
def _trace_back(graph: PackedGraph, scores: Floats, cells: Floats, offset: Ints, low: Ints, path: Ints) -> None:
    _, _, _, first_arc, source, weight, arc_column, arc_factor, _, _ = graph
    for frame in range(len(scores) - 1, 0, -1):
        best = -np.inf
        for arc in range(first_arc[path[frame]], first_arc[path[frame] + 1]):
            cell = offset[frame - 1] + source[arc] - low[frame - 1]
            if offset[frame - 1] <= cell < offset[frame]:
                value = cells[cell] + weight[arc] + arc_factor[arc] * scores[frame, arc_column[arc]]
                if value > best:
                    best, path[frame - 1] = value, source[arc]


def longest_lag(path: Ints, cells: Floats, offset: Ints, low: Ints) -> float:
    """The most by which a path trails the best cell of the same frame."""
    _longest_lag(path, cells, offset, low, lag := np.zeros(1))
    return float(lag[0])


@kernel
def _longest_lag(path: Ints, cells: Floats, offset: Ints, low: Ints, lag: Floats) -> None:
    longest = 0.0
    for frame in range(len(path)):
        band = cells[offset[frame] : offset[frame + 1]]
        own = band[path[frame] - low[frame]] if 0 <= path[frame] - low[frame] < len(band) else -np.inf
        for cell in range(len(band)):
            if band[cell] - own > longest:
                longest = band[cell] - own
    lag[0] = longest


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


@kernel
def gather(occupancy: Floats, least: float, offset: Ints, low: Ints, frames: Ints, states: Ints, kept: Floats) -> int:
    """List the cells whose posterior is over `least`, and return their number."""
    count = 0
    for frame in range(len(low)):
        for cell in range(offset[frame], offset[frame + 1]):
            if occupancy[cell] > least:
                frames[count], states[count], kept[count] = frame, low[frame] + cell - offset[frame], occupancy[cell]
                count += 1
    return count
