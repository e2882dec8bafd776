"""Widening or narrowing a model's 90% intervals until they hold 90% of the boundaries of unseen speakers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from juncture.intervals import Interval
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


def apply_calibration(stored: dict[str, Any] | None, phones: list[Interval]) -> list[Interval]:
    if stored is None or not phones:
        return phones
    scale, padding = stored["scale"], stored["padding"]
    starts, lows, highs = np.array([(each.start, each.start_low, each.start_high) for each in phones], np.float64).T
    lows = np.maximum(starts - scale * (starts - lows + padding), phones[0].start).round(7)
    highs = np.minimum(starts + scale * (highs - starts + padding), phones[-1].end).round(7)
    return phones[:1] + [
        phone
        if phone.start_low is None or phone.start_high is None
        else Interval(phone.label, phone.start, phone.end, phone.confidence, low, high)
        for phone, low, high in zip(phones[1:], lows[1:].tolist(), highs[1:].tolist(), strict=True)
    ]
