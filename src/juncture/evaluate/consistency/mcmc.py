"""Hamiltonian Monte Carlo with an adapted step, and the checks that its chains have converged."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.optimize

from juncture.arrays import Floats

LogDensity = Callable[[Floats], tuple[float, Floats]]  # with its gradient

CHAINS = 4
MOST_R_HAT, LEAST_EFFECTIVE_DRAWS = 1.05, 100
_ACCEPTANCE = 0.85
_PATH_LENGTH = 2.0  # in standard deviations
_MOST_STEPS = 64
_LEAST_CURVATURE = 0.25
_NEARLY_AS_HIGH = 5.0  # in log density


class Convergence(NamedTuple):
    """The convergence diagnostics, each at its worst over all parameters."""

    r_hat: float
    effective_draws: float

    @property
    def converged(self) -> bool:
        return self.r_hat <= MOST_R_HAT and self.effective_draws >= LEAST_EFFECTIVE_DRAWS


def sample(log_density: LogDensity, starts: Floats, draws: int, seed: int) -> Floats:
    """Posterior draws (CHAINS, draws, parameters) around the highest peak that is reached from a row of `starts`.

    Each chain starts well away from the peak, and first warms up for half as long. A chain seldom crosses to another
    peak, so one starts at any other that is nearly as high, and the checks of convergence then fail.
    """
    with np.errstate(all="ignore"):  # a path that flies off is rejected
        peaks = [_climb(log_density, start, 1e-7) for start in starts]
        height, mode = _climb(log_density, max(peaks, key=lambda peak: peak[0])[1], 1e-12)
        axes = _axes(log_density, mode)

        def whitened(point: Floats) -> tuple[float, Floats]:
            value, gradient = log_density(mode + axes @ point)
            return value, gradient @ axes

        rivals = [np.linalg.solve(axes, peak - mode) for value, peak in peaks if value > height - _NEARLY_AS_HIGH]
        centres = np.zeros((CHAINS, len(mode)))
        centres[0] = max(rivals, key=lambda rival: float(rival @ rival), default=centres[0])
        chains = [
            _chain(whitened, centre, draws, np.random.default_rng([seed, chain]))
            for chain, centre in enumerate(centres)
        ]
    return mode + np.array(chains) @ axes.T


def _climb(log_density: LogDensity, start: Floats, tolerance: float) -> tuple[float, Floats]:
    def cost(point: Floats) -> tuple[float, Floats]:
        value, gradient = log_density(point)
        return -value, -gradient

    result = scipy.optimize.minimize(cost, start, jac=True, method="L-BFGS-B", tol=tolerance)
    return -result.fun, result.x


def _axes(log_density: LogDensity, mode: Floats) -> Floats:
    """Axes along which the density is near to a standard normal."""
    nudges = 1e-5 * np.eye(len(mode))
    curvature = np.array([log_density(mode - nudge)[1] - log_density(mode + nudge)[1] for nudge in nudges]) / 2e-5
    values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
    return vectors / np.sqrt(np.maximum(values, _LEAST_CURVATURE))


def _chain(log_density: LogDensity, centre: Floats, draws: int, random: np.random.Generator) -> list[Floats]:
    size = len(centre)
    point, step, warm_up = centre + 1.5 * random.standard_normal(size), 0.1, draws // 2
    value, gradient = log_density(point)
    points: list[Floats] = []
    for iteration in range(warm_up + draws):
        momentum = random.standard_normal(size)
        energy = momentum @ momentum / 2 - value
        # Paths of one length could come back to where they started, and steps of one size could stick.
        stride = step * random.uniform(0.5, 1.2)
        trial, trial_value, slope = point, value, gradient
        for _ in range(min(_MOST_STEPS, int(random.uniform(0.5, 1.2) * _PATH_LENGTH / stride) + 1)):
            momentum = momentum + stride / 2 * slope
            trial = trial + stride * momentum
            trial_value, slope = log_density(trial)
            momentum = momentum + stride / 2 * slope
        gain = float(energy - (momentum @ momentum / 2 - trial_value))
        acceptance = float(np.exp(min(gain, 0.0))) if np.isfinite(gain) else 0.0
        if random.uniform() < acceptance:
            point, value, gradient = trial, trial_value, slope
        if iteration < warm_up:
            step *= np.exp((acceptance - _ACCEPTANCE) * 2 / (iteration + 4) ** 0.6)
        else:
            points.append(point)
    return points


def convergence(draws: Floats) -> Convergence:
    """Split R-hat and the effective number of draws (Gelman et al., Bayesian Data Analysis, 3rd ed., chapter 11)."""
    length = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :length], draws[:, -length:]])
    halves = halves[:, :, np.ptp(halves, axis=(0, 1)) > 0]  # a constraint may leave a parameter no freedom
    means = halves.mean(axis=1, keepdims=True)
    power = np.abs(scipy.fft.rfft(halves - means, 2 * length, axis=1)) ** 2
    covariance = scipy.fft.irfft(power.mean(axis=0), axis=0)[:length] / length
    within = covariance[0] * length / (length - 1)
    overall = covariance[0] + means[:, 0].var(axis=0, ddof=1)
    correlation = 1 - (within - covariance) / overall
    # Correlations are summed in pairs of lags until a pair is negative, after which they are noise.
    pairs = correlation[: length // 2 * 2].reshape(length // 2, 2, -1).sum(axis=1)
    time = 2 * (pairs * np.cumprod(pairs > 0, axis=0)).sum(axis=0) - 1
    r_hat = np.sqrt(overall / np.maximum(within, 1e-300))
    return Convergence(float(r_hat.max()), len(halves) * length / max(float(time.max()), 1.0))


def interval(draws: Floats) -> Floats:
    """The median, and the ends of the central 95%, as the last axis."""
    return np.moveaxis(np.quantile(draws, [0.5, 0.025, 0.975], axis=(0, 1)), 0, -1)
