"""Widening or narrowing a model's 90% intervals until they hold 90% of the boundaries of unseen speakers."""

from collections.abc import Sequence
from dataclasses import replace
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
    if stored is None:
        return phones
    scale, padding = stored["scale"], stored["padding"]
    calibrated = phones[:1]
    for phone in phones[1:]:
        if phone.start_low is not None and phone.start_high is not None:
            low = max(phone.start - scale * (phone.start - phone.start_low + padding), phones[0].start)
            high = min(phone.start + scale * (phone.start_high - phone.start + padding), phones[-1].end)
            phone = replace(phone, start_low=round(low, 7), start_high=round(high, 7))
        calibrated.append(phone)
    return calibrated
