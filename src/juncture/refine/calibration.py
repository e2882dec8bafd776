"""Widening or narrowing a model's 90% intervals until they hold 90% of the boundaries of unseen speakers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from juncture.arrays import Floats
from juncture.refine.correction import Pair

_COVERAGE = 0.9
# Even a boundary that the model is certain of was marked by a hand that is not.
_PADDING_SECONDS = 0.001


def fit_calibration(pairs: Sequence[Pair]) -> dict[str, Any]:
    needed = [
        max(
            (phone.start - marked.start) / (phone.start - phone.start_low + _PADDING_SECONDS),
            (marked.start - phone.start) / (phone.start_high - phone.start + _PADDING_SECONDS),
        )
        for aligned, reference in pairs
        for phone, marked in zip(aligned[1:], reference[1:], strict=True)
        if phone.start_low is not None and phone.start_high is not None
    ]
    scale = float(np.quantile(needed, _COVERAGE)) if needed else 1.0
    return {"scale": round(scale, 4), "padding": _PADDING_SECONDS}


def calibrate(stored: dict[str, Any], times: Floats) -> None:
    """Scale the 90% interval of each inner boundary among `times`, which come from `times_of`."""
    scale, padding = stored["scale"], stored["padding"]
    starts, _, lows, highs = times[:, 1:]
    times[2, 1:] = np.maximum(starts - scale * (starts - lows + padding), times[0, 0]).round(7)
    times[3, 1:] = np.minimum(starts + scale * (highs - starts + padding), times[1, -1]).round(7)
