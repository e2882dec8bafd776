"""Viterbi and forward-backward over a state graph."""

from dataclasses import dataclass

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.errors import AlignmentError
from juncture.search import kernels
from juncture.search.state_graph import StateGraph

_LEAST_POSTERIOR = 1e-10


class NoPathError(AlignmentError):
    """No path through the graph has as many states as there are frames."""


@dataclass(frozen=True)
class BestPath:
    states: Ints  # one for each frame
    score: float
    lag: float = 0.0  # the most by which it ever trailed the best path to the same frame


@dataclass(frozen=True)
class Posteriors:
    """Sparse: cell i says that frame `frame[i]` is in state `state[i]` with `probability[i]`."""

    log_likelihood: float
    frame: Ints
    state: Ints
    probability: Floats
    arc_counts: Floats  # how often each arc is expected to be taken
    by_column: Floats  # the posterior of each score, which is the gradient of `log_likelihood`; empty unless asked for


def viterbi(graph: StateGraph, scores: Floats, beam: float = np.inf, widens: bool = True) -> BestPath:
    """The best path. A beam that loses every whole path causes no failure as long as it `widens`."""
    packed, _ = _pack(graph)
    scores = np.ascontiguousarray(scores, dtype=np.float32)
    cells, offset, low, at_end = _forward(packed, scores, beam, best_only=True, widens=widens)
    best = int(at_end.argmax())
    path, lag = kernels.trace_back(packed, scores, cells, offset, low, int(low[-1]) + best)
    return BestPath(path, float(at_end[best]), lag)


def forward_backward(graph: StateGraph, scores: Floats, beam: float = np.inf, by_column: bool = False) -> Posteriors:
    """Posteriors over all paths."""
    packed, arc_order = _pack(graph)
    scores = np.ascontiguousarray(scores, dtype=np.float32)
    cells, offset, low, at_end = _forward(packed, scores, beam, best_only=False)
    log_likelihood = float(np.logaddexp.reduce(at_end))
    occupancy = np.zeros(len(cells))
    occupancy[offset[-2] :] = np.exp(at_end - log_likelihood)
    columns = np.zeros(scores.shape if by_column else (0, 0), dtype=np.float32)
    arc_counts = np.empty(len(arc_order))
    arc_counts[arc_order] = kernels.backward(packed, scores, cells, offset, low, occupancy, columns)
    frame, state, probability = kernels.cells_over(_LEAST_POSTERIOR, occupancy, offset, low)
    return Posteriors(log_likelihood, frame, state, probability, arc_counts, columns)


def _forward(
    packed: kernels.PackedGraph, scores: Floats, beam: float, best_only: bool, widens: bool = True
) -> tuple[Floats, Ints, Ints, Floats]:
    if len(scores) and len(packed.column):
        # Compiled code does not check its indices.
        fault = kernels.find_fault(packed, scores.shape[1], scores.reshape(-1).view(np.int32))
        if fault == kernels.LACKS_COLUMN:
            raise ValueError("the graph uses more columns than the scores have")
        if fault == kernels.LACKS_SCORE:
            raise AlignmentError("the model gave scores that are not numbers. Check the audio for damage.")
        if fault == kernels.LACKS_WEIGHT:
            raise AlignmentError("the model has weights that are not numbers. Copy it again, or train it again.")
        for width in dict.fromkeys((beam, 8 * beam, np.inf) if widens else (beam,)):
            cells, offset, low = kernels.forward(packed, scores, float(width), best_only)
            last_frame = cells[offset[-2] :]
            at_end = last_frame + packed.final[low[-1] :][: len(last_frame)]
            if np.isfinite(at_end).any():
                return cells, offset, low, at_end
    raise NoPathError("the audio is too short for its transcript. Check that the two belong together.")


def _pack(graph: StateGraph) -> tuple[kernels.PackedGraph, Ints]:
    states, arcs = graph.state_count, len(graph.source)
    by_state, by_arc = (graph.initial, graph.final), (graph.target, graph.weight, graph.arc_column)
    if set(map(len, by_state)) != {states} or set(map(len, by_arc)) != {arcs}:
        raise ValueError("the graph's arrays differ in length")
    packed = kernels.PackedGraph(
        column=np.array(graph.column, np.uint32),
        initial=np.ascontiguousarray(graph.initial, np.float64),
        final=np.ascontiguousarray(graph.final, np.float64),
        first_arc=np.empty(states + 1, np.uint32),
        source=np.empty(arcs, np.uint32),
        weight=np.empty(arcs),
        arc_column=np.empty(arcs, np.uint32),
        arc_factor=np.empty(arcs),
        lowest_from=np.empty(states, np.int64),
        highest_from=np.empty(states, np.int64),
    )
    source, target, column = (
        np.ascontiguousarray(each, np.int64) for each in (graph.source, graph.target, graph.arc_column)
    )
    order = np.empty(arcs, np.int64)
    if kernels.pack_arcs(source, target, np.ascontiguousarray(graph.weight, np.float64), column, packed, order):
        raise ValueError("an arc of the graph names a state that is not there")
    return packed, order
