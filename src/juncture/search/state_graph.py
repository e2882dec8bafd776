"""The graph that the search walks: one state a frame, with scores on states and on arcs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel

NO_COLUMN = -1
BETWEEN_PHONES = -1


@dataclass(frozen=True)
class StateGraph:
    """States and arcs as parallel arrays, with log weights. Self-loops are ordinary arcs.

    The search is given a matrix of finite scores (frames, columns). A path that is in state s at frame t gains
    `scores[t, column[s]]`. One that takes arc a into frame t gains `weight[a] + scores[t, arc_column[a]]`,
    or the weight alone where the column is NO_COLUMN.
    """

    column: Ints
    # The state's node in the phone graph. A run of BETWEEN_PHONES frames has the boundary in its middle.
    node: Ints
    initial: Floats
    final: Floats
    source: Ints
    target: Ints
    weight: Floats
    arc_column: Ints

    @property
    def state_count(self) -> int:
        return len(self.column)


class StateGraphBuilder:
    """Collects states and arcs, which keep the numbers that they are given here."""

    def __init__(self) -> None:
        self._states: list[tuple[int, int]] = []
        self._arcs: list[tuple[int, int, float, int]] = []
        self.initial: dict[int, float] = {}
        self.final: dict[int, float] = {}

    def add_state(self, column: int, node: int) -> int:
        self._states.append((column, node))
        return len(self._states) - 1

    def add_arc(self, source: int, target: int, weight: float = 0.0, column: int = NO_COLUMN) -> int:
        self._arcs.append((source, target, weight, column))
        return len(self._arcs) - 1

    def build(self) -> StateGraph:
        states = np.array(self._states, dtype=np.int32).reshape(-1, 2)
        arcs = np.array(self._arcs, dtype=np.float64).reshape(-1, 4)
        initial, final = np.full((2, len(states)), -np.inf)
        initial[list(self.initial)] = list(self.initial.values())
        final[list(self.final)] = list(self.final.values())
        source, target, arc_column = (arcs[:, field].astype(np.int32) for field in (0, 1, 3))
        return StateGraph(states[:, 0], states[:, 1], initial, final, source, target, arcs[:, 2], arc_column)


def minimum_duration_graph(
    sizes: Ints,
    columns: Ints,
    duration_penalty: float,
    edges: Floats,
    edge_columns: Ints,
    initial: Floats,
    final: Floats,
) -> StateGraph:
    """States for nodes that pay `duration_penalty` for each frame by which they fall short of their `sizes`.

    A node is a row of that many states, and its first may jump over those between it and the last. `columns` has
    four for each node: for its first state, its middle ones, its last, and for a state that stands alone. `edges`
    has rows of source, target and weight.
    """
    sizes, columns, edge_columns = (np.ascontiguousarray(each, np.int64) for each in (sizes, columns, edge_columns))
    edges, initial, final = (np.ascontiguousarray(each, np.float64) for each in (edges, initial, final))
    if (
        columns.shape != (len(initial), 4)
        or not len(sizes) == len(initial) == len(final)
        or edges.shape != (len(edge_columns), 3)
    ):
        raise ValueError("the arrays for the nodes, or those for the edges, differ in length")
    first = np.zeros(len(sizes) + 1, np.int64)
    np.maximum(sizes, 1).cumsum(out=first[1:])
    states, ends = np.empty((2, first[-1]), np.int64), np.empty((2, first[-1]))
    most = 3 * first[-1] + len(edges)
    arcs, weights = np.empty((3, most), np.int64), np.empty(most)
    count = _lay_out(
        first, columns, float(duration_penalty), edges, edge_columns, initial, final, states, ends, arcs, weights
    )
    if count < 0:
        raise ValueError("an edge names a node that is not there")
    source, target, arc_column = arcs[:, :count]
    return StateGraph(states[0], states[1], ends[0], ends[1], source, target, weights[:count], arc_column)


@kernel
def _lay_out(
    first: Ints,
    columns: Ints,
    duration_penalty: float,
    edges: Floats,
    edge_columns: Ints,
    initial: Floats,
    final: Floats,
    states: Ints,
    ends: Floats,
    arcs: Ints,
    weights: Floats,
) -> int:
    """`first` has each node's first state, and then their number. Returns the number of arcs, or -1."""
    count = 0
    for node in range(len(columns)):
        start, last = first[node], first[node + 1] - 1
        for state in range(start, last + 1):
            role = 3 if start == last else 0 if state == start else 2 if state == last else 1
            states[0, state], states[1, state] = columns[node, role], node
            ends[0, state] = initial[node] if state == start else -np.inf
            ends[1, state] = final[node] if state == last else -np.inf
            if role != 1 or state == last - 1:  # of several middle states one loop is enough
                count = _add_arc(arcs, weights, count, state, state, 0.0, NO_COLUMN)
            if state > start:
                count = _add_arc(arcs, weights, count, state - 1, state, 0.0, NO_COLUMN)
            if state > start + 1:
                count = _add_arc(arcs, weights, count, start, state, duration_penalty * (start + 1 - state), NO_COLUMN)
    for edge in range(len(edges)):
        source, target = np.int64(edges[edge, 0]), np.int64(edges[edge, 1])
        if not (0 <= source < len(columns) and 0 <= target < len(columns)):
            return -1
        count = _add_arc(arcs, weights, count, first[source + 1] - 1, first[target], edges[edge, 2], edge_columns[edge])
    return count


@kernel
def _add_arc(arcs: Ints, weights: Floats, count: int, source: int, target: int, weight: float, column: int) -> int:
    arcs[0, count], arcs[1, count], arcs[2, count], weights[count] = source, target, column, weight
    return count + 1


def with_durations(graph: StateGraph, log_scores: Sequence[Floats], tail: float | Floats) -> StateGraph:
    """The graph in which staying d frames in state s also gains `log_scores[s][d - 1]`.

    Each frame past the end of a state's table adds `tail`, which may differ by state, to its last entry. The result
    is exact: a state becomes a row of copies that count its frames.
    """
    lengths = np.array([len(table) for table in log_scores])
    first = np.concatenate([[0], np.cumsum(lengths)[:-1]])
    original = np.repeat(np.arange(graph.state_count), lengths)
    on_leaving = np.concatenate(list(log_scores))

    # Every arc is repeated for each copy of its source.
    arc = np.repeat(np.arange(len(graph.source)), lengths[graph.source])
    elapsed = np.arange(len(arc)) - np.searchsorted(arc, arc)
    source = first[graph.source[arc]] + elapsed
    stays = graph.source[arc] == graph.target[arc]
    at_end = elapsed == lengths[graph.source[arc]] - 1
    target = np.where(stays, source + ~at_end, first[graph.target[arc]])
    tails = np.broadcast_to(tail, graph.state_count)[graph.source[arc]]
    weight = graph.weight[arc] + np.where(stays, np.where(at_end, tails, 0.0), on_leaving[source])

    initial = np.full(len(original), -np.inf)
    initial[first] = graph.initial
    final = graph.final[original] + on_leaving
    column, node = graph.column[original], graph.node[original]
    return StateGraph(column, node, initial, final, source, target, weight, graph.arc_column[arc])
