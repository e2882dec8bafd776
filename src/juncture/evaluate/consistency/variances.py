"""Ranking aligners by the variance of their differences (Baghai-Ravary et al. 2009, section 3.1). Times are in ms."""

from dataclasses import dataclass

import numpy as np
import scipy

from juncture.arrays import Floats, Ints
from juncture.errors import JunctureError
from juncture.evaluate.consistency.boundaries import CLASSES, Boundaries

FEWEST_BOUNDARIES = 10  # between two classes; fewer give no usable variance


@dataclass(frozen=True)
class Transitions:
    """The moments of the boundaries' times for each ordered pair of classes, which is all that either method needs.

    Each boundary's times are taken relative to their own mean.
    """

    aligners: tuple[str, ...]
    class_pairs: list[tuple[str, str]]  # unordered
    pair: Ints  # for each transition, its position in `class_pairs`
    left: Ints
    right: Ints
    count: Ints
    mean: Floats  # (transitions, aligners)
    scatter: Floats  # (transitions, aligners, aligners), about that mean

    @property
    def pair_counts(self) -> Ints:
        return np.bincount(self.pair, self.count).astype(int)


def gather_transitions(boundaries: Boundaries) -> Transitions:
    sides = np.column_stack([boundaries.left, boundaries.right])
    _, pair, counts = np.unique(np.sort(sides), axis=0, return_inverse=True, return_counts=True)
    kept = counts[pair] >= FEWEST_BOUNDARIES
    if not kept.any():
        raise JunctureError(
            f"the aligners have {len(sides)} boundaries in common, and no pair of phone classes has "
            f"{FEWEST_BOUNDARIES}. Give them more recordings, with the same transcripts."
        )
    times = boundaries.times[kept] - boundaries.times[kept].mean(axis=1, keepdims=True)
    ordered, member, count = np.unique(sides[kept], axis=0, return_inverse=True, return_counts=True)
    unordered, pair = np.unique(np.sort(ordered), axis=0, return_inverse=True)
    groups = [times[member == index] for index in range(len(ordered))]
    mean = np.array([group.mean(axis=0) for group in groups])
    scatter = np.array([(group - centre).T @ (group - centre) for group, centre in zip(groups, mean, strict=True)])
    names = [(CLASSES[first], CLASSES[second]) for first, second in unordered]
    return Transitions(boundaries.aligners, names, pair, ordered[:, 0], ordered[:, 1], count, mean, scatter)


def pairwise_variances(transitions: Transitions) -> Floats:
    """The variance of each pair of aligners' differences, as (class pairs, aligners, aligners).

    The two directions of a class pair have their own means.
    """
    scatter = np.zeros((len(transitions.class_pairs), *transitions.scatter.shape[1:]))
    np.add.at(scatter, transitions.pair, transitions.scatter)
    own = scatter.diagonal(axis1=1, axis2=2)
    freedom = np.bincount(transitions.pair, transitions.count - 1)
    return np.maximum(own[:, :, None] + own[:, None, :] - 2 * scatter, 0) / freedom[:, None, None]


@dataclass(frozen=True)
class Ranks:
    """Each aligner's ranks, averaged over class pairs.

    In each class pair, all pairs of aligners are ranked from 0 by variance.
    """

    mean: Floats  # of each aligner's pairs with all the others (section 3.1)
    best: Floats  # of its best pair (section 4.1)


def pairwise_ranks(variances: Floats) -> Ranks:
    first, second = np.triu_indices(variances.shape[1], 1)
    ranks = np.full(variances.shape, np.nan)
    ranks[:, first, second] = ranks[:, second, first] = (
        scipy.stats.rankdata(variances[:, first, second].round(6), axis=1) - 1
    )
    return Ranks(np.nanmean(ranks, axis=2).mean(axis=0), np.nanmin(ranks, axis=2).mean(axis=0))
