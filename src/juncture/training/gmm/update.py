"""The maximisation step of Baum-Welch, mixture splitting, and back-off for states without data.

Each floor is a constraint under which the step is still a maximum, and a parameter with too little data keeps its
value. So no step can lower the likelihood.
"""

import dataclasses
from collections.abc import Iterable

import numpy as np

from juncture.arrays import Bools, Floats
from juncture.models.gmm import GmmModel
from juncture.models.gmm.mixtures import Mixtures
from juncture.training.gmm.statistics import Statistics

FRAMES_FOR_MEAN = 1.0
FRAMES_FOR_VARIANCE = 10.0
_LEAST_PROBABILITY = 1e-4
_SPLIT_DEVIATIONS = 0.2


def maximise(model: GmmModel, statistics: Statistics, variance_floor: Floats, prior: float = 0.0) -> GmmModel:
    return dataclasses.replace(
        model,
        transitions=floored_proportions(statistics.moves, model.transitions),
        mixtures=update_mixtures(model.mixtures, statistics.sums, variance_floor, prior),
    )


def update_mixtures(mixtures: Mixtures, sums: Floats, variance_floor: Floats, prior: float = 0.0) -> Mixtures:
    """The mixtures re-estimated from sums of moments.

    `prior` is a number of imagined frames, with the average variance of all Gaussians, that each is given.
    """
    frames = sums[..., :1]
    means, observed = means_and_variances(sums)
    average = np.sum(frames * observed, axis=(0, 1)) / max(float(frames.sum()), 1e-10)
    variances = np.maximum(observed + (average - observed) * prior / np.maximum(frames + prior, 1e-10), variance_floor)
    # Smoothed variances are not the likeliest, so they must at least beat the old ones.
    better = misfit(variances, observed) <= misfit(mixtures.variances, observed)
    return Mixtures(
        floored_proportions(sums[..., 0], mixtures.weights),
        np.where(frames >= FRAMES_FOR_MEAN, means, mixtures.means),
        np.where((frames >= FRAMES_FOR_VARIANCE) & better[..., None], variances, mixtures.variances),
        mixtures.centre,
    )


def misfit(variances: Floats, observed: Floats) -> Floats:
    """The negated log likelihood of a frame, less a constant, for Gaussians with the observed means."""
    return 0.5 * np.sum(np.log(variances) + observed / variances, axis=-1)


def means_and_variances(sums: Floats) -> tuple[Floats, Floats]:
    """The means and variances from sums of moments, which run along the last axis."""
    means, squares = np.split(sums[..., 1:] / np.maximum(sums[..., :1], 1e-10), 2, axis=-1)
    return means, squares - means**2


def floored_proportions(counts: Floats, previous: Floats) -> Floats:
    """The likeliest distributions along the last axis in which whatever was possible stays possible."""
    possible = previous > 0
    floored = np.zeros_like(possible)
    while True:
        free = np.where(possible & ~floored, counts, 0.0)
        share = 1 - _LEAST_PROBABILITY * floored.sum(axis=-1, keepdims=True)
        proportions = free * share / np.maximum(free.sum(axis=-1, keepdims=True), 1e-10)
        too_low = possible & ~floored & (proportions < _LEAST_PROBABILITY)
        if not too_low.any():
            enough = counts.sum(axis=-1, keepdims=True) >= FRAMES_FOR_MEAN
            return np.where(enough, np.where(floored, _LEAST_PROBABILITY, proportions), previous)
        floored |= too_low


def split(mixtures: Mixtures, size: int, growing: Bools, random: np.random.Generator) -> Mixtures:
    """Bring the `growing` mixtures to `size` Gaussians, by duplicating the heaviest and nudging each pair apart."""
    if not growing.any():
        return mixtures
    room = (0, size - mixtures.weights.shape[1])
    weights = np.pad(mixtures.weights, [(0, 0), room])
    means, variances = (np.pad(part, [(0, 0), room, (0, 0)], "edge") for part in (mixtures.means, mixtures.variances))
    for state in np.flatnonzero(growing):
        while (count := np.count_nonzero(weights[state])) < size:
            old = np.argsort(-weights[state], kind="stable")[: min(count, size - count)]
            new = count + np.arange(len(old))
            nudge = _SPLIT_DEVIATIONS * np.sqrt(variances[state, old]) * random.choice([-1, 1], means[state, old].shape)
            weights[state, old] = weights[state, new] = weights[state, old] / 2
            means[state, old], means[state, new] = means[state, old] - nudge, means[state, old] + nudge
            variances[state, new] = variances[state, old]
    return Mixtures(floored_proportions(1e6 * weights, weights), means, variances, mixtures.centre)


def back_off(model: GmmModel, sums: Floats, classes: Iterable[Bools], variance_floor: Floats) -> GmmModel:
    """Give each monophone state without data the Gaussian of its phone, or else of its smallest class with data."""
    owner = model.trees.units()
    own = np.eye(len(model.phones) + 1, dtype=bool)
    lacking = sums[:, 0, 0] < FRAMES_FOR_MEAN
    borrowed = np.zeros_like(sums)
    for members in [*own, *sorted(classes, key=np.count_nonzero)]:
        pooled = sums[members[owner]].sum(axis=0)
        if pooled[0, 0] >= FRAMES_FOR_VARIANCE:
            borrowed[lacking & members[owner]] = pooled
            lacking &= ~members[owner]
    return dataclasses.replace(model, mixtures=update_mixtures(model.mixtures, borrowed, variance_floor))
