"""The graph that the search walks: one state a frame, with scores on states and on arcs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from juncture.arrays import Floats, Ints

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


def unhurried_graph(
    sizes: Ints, columns: Ints, haste_cost: float, edges: Floats, edge_columns: Ints, initial: Floats, final: Floats
) -> StateGraph:
    """States for nodes that pay `haste_cost` for each frame by which they fall short of their `sizes`.

    A node is a row of that many states, and its first may jump over those between it and the last. `columns` has
    four for each node: for its first state, its middle ones, its last, and for a state that stands alone. `edges`
    has rows of source, target and weight.
    """
    last = np.cumsum(sizes) - 1
    first = last + 1 - sizes
    node = np.repeat(np.arange(len(sizes)), sizes)
    state = np.arange(len(node))
    place = state - first[node]
    role = np.where(sizes[node] == 1, 3, np.where(place == 0, 0, np.where(state == last[node], 2, 1)))
    # Of several middle states one loop is enough.
    looping, following, jumped_to = state[(role != 1) | (state == last[node] - 1)], state[place > 0], state[place > 1]
    inner_count = len(looping) + len(following) + len(jumped_to)
    sources, targets = edges[:, :2].T.astype(int)
    state_initial, state_final = np.full((2, len(state)), -np.inf)
    state_initial[first], state_final[last] = initial, final
    return StateGraph(
        column=columns[node, role],
        node=node,
        initial=state_initial,
        final=state_final,
        source=np.concatenate([looping, following - 1, first[node[jumped_to]], last[sources]]),
        target=np.concatenate([looping, following, jumped_to, first[targets]]),
        weight=np.concatenate(
            [np.zeros(inner_count - len(jumped_to)), haste_cost * (1 - place[jumped_to]), edges[:, 2]]
        ),
        arc_column=np.concatenate([np.full(inner_count, NO_COLUMN), edge_columns]),
    )


def with_durations(graph: StateGraph, log_scores: Sequence[Floats], tail: float) -> StateGraph:
    """The graph in which staying d frames in state s also gains `log_scores[s][d - 1]`.

    Each frame past the end of a state's table adds `tail` to its last entry. The result is exact: a state
    becomes a row of copies that count its frames.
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
    weight = graph.weight[arc] + np.where(stays, np.where(at_end, tail, 0.0), on_leaving[source])

    initial = np.full(len(original), -np.inf)
    initial[first] = graph.initial
    final = graph.final[original] + on_leaving
    column, node = graph.column[original], graph.node[original]
    return StateGraph(column, node, initial, final, source, target, weight, graph.arc_column[arc])
