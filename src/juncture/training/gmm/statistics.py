"""The expectation step of Baum-Welch, a shard at a time."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from juncture.arrays import Floats, Ints
from juncture.models.gmm import GmmModel
from juncture.models.gmm.mixtures import Mixtures, log_sum
from juncture.models.gmm.topology import OUTSIDE, Expansion, UnitGraph, expand, state_counts
from juncture.search.decode import NoPathError, Posteriors, forward_backward
from juncture.training.gmm.data import Segments, ShardFeatures

BEAM = 500.0
_LEAST_POSTERIOR = 1e-5
_IMPOSSIBLE = -1e12  # the search takes only finite scores


class Task(NamedTuple):
    model: GmmModel
    shard: ShardFeatures
    labels: Segments | list[UnitGraph]  # marked segments, or a graph for each utterance


@dataclass(frozen=True)
class Statistics:
    log_likelihood: float
    moves: Floats  # the expected count of each transition
    sums: Floats  # (tied states, Gaussians, moments); the first moment counts frames
    skipped: tuple[str, ...]  # utterances too short for their graph

    def __add__(self, other: "Statistics") -> "Statistics":
        return Statistics(
            self.log_likelihood + other.log_likelihood,
            self.moves + other.moves,
            self.sums + other.sums,
            self.skipped + other.skipped,
        )

    @property
    def frames(self) -> Floats:
        """The expected number of frames in each tied state."""
        return self.sums[:, :, 0].sum(axis=1)


class ContextStatistics(NamedTuple):
    """Sums of moments for every state in every context that was seen."""

    keys: Ints  # rows of unit, position and the three columns of a context
    sums: Floats


class _Pass(NamedTuple):
    """One forward-backward pass. Its frame t is row `rows[t]` of the shard."""

    expansion: Expansion
    posteriors: Posteriors
    rows: Ints

    def cells(self) -> tuple[Ints, Ints, Floats]:
        """The row, state and posterior probability of each cell whose probability is not negligible."""
        kept = self.posteriors.probability > _LEAST_POSTERIOR
        return self.rows[self.posteriors.frame[kept]], self.posteriors.state[kept], self.posteriors.probability[kept]


def gather(task: Task) -> Statistics:
    model, mixtures = task.model, task.model.mixtures
    moments = mixtures.moments(task.shard.features())
    log_likelihood, moves, cells = 0.0, np.zeros_like(model.transitions), []
    skipped: list[str] = []
    for done in _passes(task, moments, skipped):
        log_likelihood += done.posteriors.log_likelihood
        _count_moves(done, moves)
        rows, states, probability = done.cells()
        cells.append((rows, model.tied_states(done.expansion)[states], probability))
    sums = np.zeros(mixtures.coefficients.shape)
    if cells:
        rows, tied_states, probability = map(np.concatenate, zip(*cells, strict=True))
        for tied_state, group in _groups(tied_states):
            seen = moments[rows[group]]
            densities = _weighted_densities(mixtures, tied_state, seen)
            shares = np.exp(densities - log_sum(densities)) * probability[group]
            sums[tied_state, : len(shares)] = shares @ seen
    return Statistics(log_likelihood, moves, sums, tuple(skipped))


def gather_by_context(task: Task) -> ContextStatistics:
    moments = task.model.mixtures.moments(task.shard.features())
    parts = [ContextStatistics(np.zeros((0, 5), dtype=np.int64), np.zeros((0, moments.shape[1])))]
    for done in _passes(task, moments, []):
        keys = np.column_stack([done.expansion.unit, done.expansion.position, done.expansion.context])
        rows, states, probability = done.cells()
        weights = scipy.sparse.csr_array((probability, (states, np.arange(len(rows)))), shape=(len(keys), len(rows)))
        parts.append(ContextStatistics(keys, weights @ moments[rows]))
    return merge_contexts(parts)


def merge_contexts(parts: Sequence[ContextStatistics]) -> ContextStatistics:
    keys, index = np.unique(np.concatenate([part.keys for part in parts]), axis=0, return_inverse=True)
    return ContextStatistics(keys, sum_by(index.ravel(), np.concatenate([part.sums for part in parts]), len(keys)))


def sum_by(index: Ints, rows: Floats, count: int) -> Floats:
    """The rows summed by index: row i of the result is the sum of those whose index is i."""
    return scipy.sparse.csr_array((np.ones(len(index)), (index, np.arange(len(index)))), (count, len(index))) @ rows


def _passes(task: Task, moments: Floats, skipped: list[str]) -> Iterator[_Pass]:
    model, shard, labels = task
    if isinstance(labels, Segments):
        if len(labels.start):
            yield _pass_over_segments(model, labels, moments)
        return
    for key, graph, first, last in zip(shard.ids, labels, shard.offsets, shard.offsets[1:], strict=False):
        expansion = expand(graph, model.transitions)
        try:
            posteriors = forward_backward(*model.score(expansion, moments[first:last]), beam=BEAM)
        except NoPathError:
            skipped.append(key)
        else:
            yield _Pass(expansion, posteriors, np.arange(first, last))


def _pass_over_segments(model: GmmModel, segments: Segments, moments: Floats) -> _Pass:
    """The forward-backward pass over all segments, in one search.

    Odd and even segments read separate blocks of columns, and each block is impossible during the other's frames.
    So every path changes segment exactly where the marks do, and a frame needs only its own segment's scores.
    """
    expansion = expand(segments.chain, model.transitions)
    sizes = state_counts(model.transitions)[segments.chain.unit]
    segment = np.repeat(np.arange(len(sizes)), segments.length)
    rows = np.arange(len(segment)) + (segments.start - np.cumsum(segments.length) + segments.length)[segment]
    column = expansion.position + sizes.max() * (expansion.occurrence % 2)

    frame, position = np.nonzero(np.arange(sizes.max()) < sizes[segment, None])
    state = (np.cumsum(sizes) - sizes)[segment[frame]] + position
    scores = np.full((len(rows), 2 * sizes.max()), _IMPOSSIBLE, dtype=np.float32)
    for tied_state, group in _groups(model.tied_states(expansion)[state]):
        densities = _weighted_densities(model.mixtures, tied_state, moments[rows[frame[group]]])
        scores[frame[group], column[state[group]]] = log_sum(densities)
    states = dataclasses.replace(expansion.states, column=column)
    return _Pass(expansion, forward_backward(states, scores, beam=-_IMPOSSIBLE / 2), rows)


def _weighted_densities(mixtures: Mixtures, tied_state: int, moments: Floats) -> Floats:
    """The weighted log density of each Gaussian in use at each frame, as (Gaussians, frames)."""
    return mixtures.coefficients[tied_state, : np.count_nonzero(mixtures.weights[tied_state])] @ moments.T


def _groups(values: Ints) -> Iterator[tuple[int, Ints]]:
    """Each value that occurs, with its positions."""
    order = np.argsort(values, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(values[order])) + 1):
        yield int(values[group[0]]), group


def _count_moves(done: _Pass, moves: Floats) -> None:
    expansion, posteriors = done.expansion, done.posteriors
    unit, position, inner = expansion.unit, expansion.position, expansion.inner_arcs
    source, target, counts = expansion.states.source, expansion.states.target, posteriors.arc_counts
    np.add.at(moves, (unit[source[:inner]], position[source[:inner]], position[target[:inner]]), counts[:inner])

    at_start, at_end = posteriors.frame == 0, posteriors.frame == len(done.rows) - 1
    entered = np.r_[target[inner:], posteriors.state[at_start]]
    np.add.at(
        moves[:, OUTSIDE], (unit[entered], position[entered]), np.r_[counts[inner:], posteriors.probability[at_start]]
    )
    left = np.r_[source[inner:], posteriors.state[at_end]]
    np.add.at(moves[:, :, OUTSIDE], (unit[left], position[left]), np.r_[counts[inner:], posteriors.probability[at_end]])
