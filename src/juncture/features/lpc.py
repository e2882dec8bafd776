"""Linear prediction, for all frames at once (Makhoul 1975)."""

import numpy as np

from juncture.arrays import Floats

# A trace of white noise keeps the recursion stable on pure tones and on digital silence.
_RELATIVE_NOISE = 1e-9
_LEAST_POWER = 1e-10


def levinson_durbin(autocorrelation: Floats) -> tuple[Floats, Floats]:
    """The predictor and error power of each frame, from its autocorrelation at lags 0 to p.

    The predictor is a[1..p] such that x[n] is nearest to sum(a[k] x[n - k]).
    """
    lags = autocorrelation.astype(np.float64)
    predictor = np.zeros_like(lags[:, 1:])
    error = np.maximum(lags[:, 0] * (1 + _RELATIVE_NOISE), _LEAST_POWER)
    for order in range(predictor.shape[1]):
        known = predictor[:, :order]
        reflection = (lags[:, order + 1] - np.sum(known * lags[:, order:0:-1], axis=1)) / error
        known -= reflection[:, None] * known[:, ::-1]
        predictor[:, order] = reflection
        error = np.maximum(error * (1 - reflection**2), _LEAST_POWER)
    return predictor, error


def all_pole_cepstra(autocorrelation: Floats, count: int) -> Floats:
    """The first `count` cepstra of each frame's all-pole model. c0 is the log of the error power."""
    predictor, error = levinson_durbin(autocorrelation)
    predictor = np.pad(predictor, [(0, 0), (1, count)])  # so that column k is a[k]
    cepstra = np.empty((len(predictor), count))
    cepstra[:, 0] = np.log(error)
    for index in range(1, count):
        earlier = np.arange(1, index)
        cepstra[:, index] = (
            predictor[:, index] + (cepstra[:, earlier] * predictor[:, index - earlier]) @ earlier / index
        )
    return cepstra
