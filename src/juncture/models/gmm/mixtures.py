"""Mixtures of diagonal Gaussians, one for each tied state."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from juncture.arrays import Floats, Ints

_SCORES_AT_ONCE = 1 << 18
# Finite, so that a matrix product can carry it.
_LOG_OF_ZERO = -1e30


@dataclass(frozen=True)
class Mixtures:
    """All mixtures in arrays. One with fewer Gaussians than the largest has weights of zero for the rest."""

    weights: Floats  # (tied states, Gaussians)
    means: Floats  # (tied states, Gaussians, dimensions), counted from `centre`
    variances: Floats
    centre: Floats  # the mean of the training data: without it, squares of features would swamp single precision

    def moments(self, features: Floats) -> Floats:
        """The moments [1, x, x²] of each frame.

        Log densities are linear in these, and their sums are all that training needs.
        """
        centred = (features - self.centre).astype(np.float32)
        return np.hstack([np.ones((len(centred), 1), dtype=np.float32), centred, centred**2])

    @cached_property
    def coefficients(self) -> Floats:
        """The array (tied states, Gaussians, moments) that turns a frame's moments into each weighted log density."""
        log_weights = np.log(self.weights, out=np.full(self.weights.shape, _LOG_OF_ZERO), where=self.weights > 0)
        constant = log_weights - 0.5 * np.sum(np.log(2 * np.pi * self.variances) + self.means**2 / self.variances, 2)
        parts = [constant[:, :, None], self.means / self.variances, -0.5 / self.variances]
        return np.concatenate(parts, axis=2, dtype=np.float32)

    def log_likelihoods(self, moments: Floats, tied_states: Ints) -> Floats:
        """The log likelihood of each frame in each of the tied states, as (frames, tied states)."""
        coefficients = self.coefficients[tied_states].transpose(1, 2, 0)
        scores = np.empty((len(moments), len(tied_states)), dtype=np.float32)
        step = max(64, _SCORES_AT_ONCE // max(1, len(coefficients) * len(tied_states)))
        for start in range(0, len(moments), step):
            scores[start : start + step] = log_sum(moments[start : start + step] @ coefficients)
        return scores


def log_sum(terms: Floats) -> Floats:
    """The logsumexp over the first axis. It is several times as fast as scipy's."""
    if len(terms) == 1:
        return terms[0]
    peak = terms.max(axis=0)
    return peak + np.log(np.exp(np.maximum(terms - peak, -50.0)).sum(axis=0))
