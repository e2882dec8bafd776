"""From what the search found to the times, in frames, at which phones start."""

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.search.decode import Posteriors
from juncture.search.state_graph import BETWEEN_PHONES, StateGraph


def visited_nodes(graph: StateGraph, path: Ints) -> tuple[Ints, Floats]:
    """The phone nodes that a path of states passes through, and the frame at which each starts."""
    frames = np.flatnonzero(graph.node[path] != BETWEEN_PHONES)
    nodes = graph.node[path[frames]]
    changes = np.flatnonzero(np.diff(nodes)) + 1
    starts = (frames[changes - 1] + 1 + frames[changes]) / 2
    return nodes[np.concatenate([[0], changes])], np.concatenate([[0.0], starts])


class BoundaryPosteriors:
    """When each inner boundary of a chain of phones falls.

    The chance that it falls at a whole frame is spread over the half frame on each side, so that times are
    finer than a frame.
    """

    def __init__(self, graph: StateGraph, posteriors: Posteriors, node_count: int) -> None:
        # A state between two phones counts half for each.
        position = graph.node.astype(np.float64)
        while (between := position == BETWEEN_PHONES).any():
            arcs = between[graph.target] & ~between[graph.source]
            if not arcs.any():
                break
            position[graph.target[arcs]] = np.floor(position[graph.source[arcs]]) + 0.5
        frame_count, size = posteriors.frame[-1] + 1, node_count * (posteriors.frame[-1] + 1)
        occupancy = np.zeros(size)
        for side in (np.floor, np.ceil):
            node = side(position).astype(np.int64)[posteriors.state]
            occupancy += np.bincount(node * frame_count + posteriors.frame, posteriors.probability / 2, size)
        # _passed[k, t]: the chance that boundary k has fallen by the middle of frame t.
        self._passed = 1 - np.cumsum(occupancy.reshape(node_count, frame_count)[:-1], axis=0)
        self._boundaries = np.arange(node_count - 1)

    def quantile(self, level: float) -> Floats:
        after = np.maximum(np.argmax(self._passed >= level, axis=1), 1)
        low, high = self._passed[self._boundaries, after - 1], self._passed[self._boundaries, after]
        return after - 0.5 + np.clip((level - low) / np.maximum(high - low, 1e-12), 0, 1)

    def mass_within(self, times: Floats, reach: float) -> Floats:
        return np.clip(self._passed_by(times + reach) - self._passed_by(times - reach), 0, 1)

    def _passed_by(self, times: Floats) -> Floats:
        last = self._passed.shape[1] - 1
        position = np.clip(times - 0.5, 0, last)
        before = position.astype(np.int64)
        low, high = self._passed[self._boundaries, before], self._passed[self._boundaries, np.minimum(before + 1, last)]
        return low + (position - before) * (high - low)
