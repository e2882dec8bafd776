"""The Bayesian model of where aligners put boundaries (Baghai-Ravary et al. 2009, section 3.2).

An aligner puts a boundary between classes a and b at its unknown true time, plus

    sigma_ab * (d(a, aligner) - d(b, aligner) + standard normal noise),
    sigma_ab = K(aligner) * K(a, b) * sigma_global.

The true times are integrated out, so the cost does not grow with the corpus. The data cannot tell a common factor
of either K, nor what detectivities have in common. So each K has a geometric mean of 1, and the shifts that
detectivities cause average zero over the aligners and over the classes.
"""

from dataclasses import dataclass

import numpy as np

from juncture.arrays import Floats
from juncture.evaluate.consistency import mcmc
from juncture.evaluate.consistency.boundaries import CLASSES
from juncture.evaluate.consistency.variances import Transitions

# Without it, two aligners that agree exactly would have an unbounded likelihood.
LEAST_VARIANCE_MS2 = 0.25
# Standard deviations of the normal priors: on logs, and on shifts in units of the typical disagreement.
_LOG_PRIOR, _SHIFT_PRIOR = 1.5, 2.0


@dataclass(frozen=True)
class Posterior:
    """Draws (chains, draws, ...) of each parameter."""

    classes: list[str]
    sigma_global: Floats  # ms
    k_aligner: Floats
    k_pair: Floats
    detectivity: Floats  # (chains, draws, aligners, classes)
    offset: Floats  # ms; no columns unless the model has offsets

    @property
    def sigma_aligner(self) -> Floats:
        return self.k_aligner * self.sigma_global[..., None]

    def convergence(self) -> mcmc.Convergence:
        every = (self.sigma_global, self.k_aligner, self.k_pair, self.detectivity, self.offset)
        return mcmc.convergence(np.concatenate([draws.reshape(*draws.shape[:2], -1) for draws in every], axis=2))


class BoundaryModel:
    """The model's log density over a vector of parameters.

    With `offsets`, each aligner may also be early or late by a constant, which the paper's model lacks.

    A parameter vector holds the log sigma of each aligner, the log K of each class pair, each aligner's
    detectivities times its sigma, and the offsets. Times are in units of `scale`.
    """

    def __init__(self, data: Transitions, offsets: bool) -> None:
        self.data = data
        self.classes = np.union1d(data.left, data.right)
        self.sides = (data.left[:, None] == self.classes) * 1.0 - (data.right[:, None] == self.classes)
        aligners = len(data.aligners)
        squares = np.einsum("gaa->", data.scatter) + data.count @ (data.mean**2).sum(axis=1)
        self.scale = float(np.sqrt(squares / data.count.sum() / (aligners - 1) + LEAST_VARIANCE_MS2))
        self.mean, self.scatter = data.mean / self.scale, data.scatter / self.scale**2
        self.own_scatter = self.scatter.diagonal(axis1=1, axis2=2).copy()
        sizes = [aligners, len(data.class_pairs), aligners * len(self.classes), aligners * offsets]
        self.cuts = np.cumsum(sizes)[:-1]
        self.prior_precision = np.repeat([_LOG_PRIOR, _LOG_PRIOR, _SHIFT_PRIOR, _SHIFT_PRIOR], sizes) ** -2.0

    def log_density(self, parameters: Floats) -> tuple[float, Floats]:
        """The log posterior, up to a constant, and its gradient."""
        log_sigma, log_k, pull, offset = np.split(parameters, self.cuts)
        count = self.data.count[:, None]
        k = np.exp(log_k - log_k.mean())[self.data.pair, None]
        spread = (k * np.exp(log_sigma)) ** 2
        precision = 1 / (spread + LEAST_VARIANCE_MS2 / self.scale**2)
        total = precision.sum(axis=1, keepdims=True)
        share = precision / total
        shift = k * (self.sides @ pull.reshape(len(log_sigma), -1).T)
        # Errors are measured from each boundary's likeliest true time: the aligners' mean, weighted by precision.
        bias = self.mean - shift - (offset if len(offset) else 0.0)
        bias -= (share * bias).sum(axis=1, keepdims=True)
        cross = (self.scatter @ share[:, :, None])[:, :, 0]
        squares = self.own_scatter - 2 * cross + (share * cross).sum(axis=1, keepdims=True) + count * bias**2
        likelihood = (np.sum(count * np.log(precision) - precision * squares) - np.sum(count * np.log(total))) / 2

        by_log_spread = spread * precision * (precision * squares - count * (1 - share))
        by_shift = count * precision * bias
        by_log_k = np.bincount(self.data.pair, (by_log_spread + by_shift * shift).sum(axis=1))
        by_pull = (k * by_shift).T @ self.sides
        parts = by_log_spread.sum(0), by_log_k - by_log_k.mean(), by_pull.ravel(), by_shift.sum(0)[: len(offset)]
        prior_slope = self.prior_precision * parameters
        return float(likelihood - prior_slope @ parameters / 2), np.concatenate(parts) - prior_slope

    def posterior(self, draws: Floats) -> Posterior:
        log_sigma, log_k, pull, offset = np.split(draws, self.cuts, axis=2)
        pull = _centred(_centred(pull.reshape(*log_sigma.shape, -1), axis=2), axis=3)
        return Posterior(
            classes=[CLASSES[index] for index in self.classes],
            sigma_global=self.scale * np.exp(log_sigma.mean(axis=2)),
            k_aligner=np.exp(_centred(log_sigma, axis=2)),
            k_pair=np.exp(_centred(log_k, axis=2)),
            detectivity=pull / np.exp(log_sigma)[..., None],
            offset=self.scale * _centred(offset, axis=2) if offset.size else offset,
        )


def _centred(values: Floats, axis: int) -> Floats:
    return values - values.mean(axis=axis, keepdims=True)


def fit_model(data: Transitions, offsets: bool = False, draws: int = 1000, seed: int = 1) -> Posterior:
    """Sample the model's posterior. It needs three aligners: of two, only the sum of the variances can be known."""
    model = BoundaryModel(data, offsets)
    # Each family of similar aligners can make a peak at which it holds the true times, so each aligner gets a turn.
    starts = -2 * np.eye(len(data.aligners), len(model.prior_precision))
    return model.posterior(mcmc.sample(model.log_density, starts, draws, seed))
