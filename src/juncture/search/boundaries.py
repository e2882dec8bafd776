"""From what the search found to the times, in frames, at which phones start."""

import math

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel
from juncture.search.decode import Posteriors
from juncture.search.state_graph import BETWEEN_PHONES, StateGraph


def visited_nodes(graph: StateGraph, path: Ints) -> tuple[Ints, Floats]:
    """The phone nodes that a path of states passes through, and the frame at which each starts."""
    nodes = graph.node[path]
    frames = (nodes != BETWEEN_PHONES).nonzero()[0]
    nodes = nodes[frames]
    changes = (nodes[1:] != nodes[:-1]).nonzero()[0]
    starts = (frames[changes] + 1 + frames[changes + 1]) / 2
    return np.concatenate([nodes[:1], nodes[changes + 1]]), np.concatenate([[0.0], starts])


class BoundaryPosteriors:
    """When each inner boundary of a chain of phones falls.

    The probability that it falls at a whole frame is spread over the half frame on each side, so that times are
    finer than a frame.
    """

    def __init__(self, graph: StateGraph, posteriors: Posteriors, node_count: int) -> None:
        # A state between two phones counts half for each.
        position = graph.node.astype(np.float64)
        while np.count_nonzero(between := position == BETWEEN_PHONES):
            arcs = between[graph.target] & ~between[graph.source]
            if not arcs.any():
                break
            position[graph.target[arcs]] = np.floor(position[graph.source[arcs]]) + 0.5
        if position.max() > node_count - 1 or position.min() < BETWEEN_PHONES:
            raise ValueError("the graph has more nodes than were counted")
        occupancy = np.zeros((node_count, posteriors.frame[-1] + 1))
        _pass_boundaries(position[posteriors.state], posteriors.frame, posteriors.probability, occupancy)
        # _passed[k, t]: the probability that boundary k has fallen by the middle of frame t.
        self._passed = occupancy[:-1]

    def quantile(self, level: float) -> Floats:
        times = np.empty(len(self._passed))
        _quantiles(self._passed, float(level), times)
        return times

    def mass_within(self, times: Floats, reach: float) -> Floats:
        masses = np.empty(len(self._passed))
        _masses(self._passed, times + np.zeros(len(masses)), float(reach), masses)
        return masses


@kernel
def _pass_boundaries(positions: Floats, frames: Ints, probabilities: Floats, passed: Floats) -> None:
    """`passed` arrives as zeros, and leaves with the probability that each frame lies beyond each node."""
    for cell in range(len(frames)):
        position, frame, half = positions[cell], frames[cell], probabilities[cell] / 2
        passed[math.floor(position), frame] += half
        passed[math.ceil(position), frame] += half
    for node in range(len(passed)):
        for frame in range(passed.shape[1]):
            passed[node, frame] = (passed[node - 1, frame] if node else 1.0) - passed[node, frame]


@kernel
def _quantiles(passed: Floats, level: float, times: Floats) -> None:
    for boundary in range(len(passed)):
        row = passed[boundary]
        after, last = min(1, len(row) - 1), len(row) - 1
        while after < last:  # the probability only rises
            middle = (after + last) // 2
            after, last = (after, middle) if row[middle] >= level else (middle + 1, last)
        share = (level - row[after - 1]) / max(row[after] - row[after - 1], 1e-12)
        times[boundary] = after - 0.5 + min(max(share, 0.0), 1.0)


@kernel
def _masses(passed: Floats, times: Floats, reach: float, masses: Floats) -> None:
    for boundary in range(len(passed)):
        row, time = passed[boundary], times[boundary]
        masses[boundary] = min(max(_passed_by(row, time + reach) - _passed_by(row, time - reach), 0.0), 1.0)


@kernel
def _passed_by(row: Floats, time: float) -> float:
    position = min(time - 0.5, len(row) - 1.0) if time > 0.5 else 0.0
    before = math.floor(position)
    return row[before] + (position - before) * (row[min(before + 1, len(row) - 1)] - row[before])
