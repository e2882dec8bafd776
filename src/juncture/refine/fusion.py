"""Fusion: each boundary is a weighted mean of several systems' times.

A system's weight is learned on held-out speakers, and counts for more at the boundaries that it is sure of.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from juncture.arrays import Floats
from juncture.intervals import Interval
from juncture.refine.ordering import inner_boundaries, with_boundaries

_SMOOTH_SECONDS = 0.005
_FAR_SECONDS = 0.03  # a system this far from the others counts half
_SHRINKAGE = 1.0


def fit_fusion(
    aligned: Mapping[str, Sequence[Sequence[Interval]]], references: Sequence[Sequence[Interval]]
) -> dict[str, Any]:
    from scipy.optimize import minimize

    truth = np.concatenate([inner_boundaries(phones) for phones in references])
    times = np.array([np.concatenate([inner_boundaries(phones) for phones in system]) for system in aligned.values()])
    widths = np.array([np.concatenate([_widths(phones) for phones in system]) for system in aligned.values()])
    usual_widths = np.median(widths, axis=1)
    # With few boundaries to learn from, the weights stay near what each system's own error suggests.
    expected = -4 * np.log(np.abs(times - truth).mean(axis=1) + 1e-4)

    def cost(log_weights: Floats) -> float:
        errors = _combine(times, widths, np.exp(log_weights - log_weights.max()), usual_widths) - truth
        return float(np.hypot(errors / _SMOOTH_SECONDS, 1).sum() + _SHRINKAGE * np.sum((log_weights - expected) ** 2))

    log_weights = minimize(cost, expected, method="L-BFGS-B").x
    weights = np.exp(log_weights - np.logaddexp.reduce(log_weights))
    return {
        system: {"weight": round(float(weight), 6), "usual_width": round(float(width), 6)}
        for system, weight, width in zip(aligned, weights, usual_widths, strict=True)
    }


def apply_fusion(stored: dict[str, Any], aligned: Mapping[str, Sequence[Interval]]) -> list[Interval]:
    """Fuse the systems that aligned this utterance. Confidences and intervals are those of the weightiest."""
    weights, usual_widths = (np.array([stored[system][key] for system in aligned]) for key in ("weight", "usual_width"))
    systems = list(aligned.values())
    times, widths = (np.array([read(phones) for phones in systems]) for read in (inner_boundaries, _widths))
    return with_boundaries(systems[int(np.argmax(weights))], _combine(times, widths, weights + 1e-9, usual_widths))


def _combine(times: Floats, widths: Floats, weights: Floats, usual_widths: Floats) -> Floats:
    trust = weights[:, None] / (0.5 + widths / usual_widths[:, None]) ** 2
    mean = np.average(times, axis=0, weights=trust)
    for _ in range(2):
        mean = np.average(times, axis=0, weights=trust / (1 + ((times - mean) / _FAR_SECONDS) ** 2))
    return mean


def _widths(phones: Sequence[Interval]) -> Floats:
    return np.array([(phone.start_high or 0.0) - (phone.start_low or 0.0) + 0.005 for phone in phones[1:]])
