"""Statistical correction: moving each boundary by the error that the aligner is expected to have made there."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from juncture.arrays import Floats
from juncture.intervals import Interval
from juncture.refine.ordering import move_boundaries, times_of, with_times
from juncture.registry import look_up

# Aligned phones, and the reference's, with the same labels.
Pair = tuple[Sequence[Interval], Sequence[Interval]]

# Each has `fit(pairs)`, which gives JSON values, and `shifts(stored, phones)`, in seconds for each inner boundary.
_METHODS = {
    "yuan": "juncture.refine.yuan_correction",
    "learned": "juncture.refine.learned_correction",
    "durations": "juncture.refine.duration_correction",
    "conventions": "juncture.refine.conventions",  # which is not fitted
}


@dataclass(frozen=True)
class CorrectionSettings:
    method: Literal["yuan", "learned", "durations", "none"] = "yuan"

    @property
    def held_out(self) -> bool:
        """Whether to fit on other speakers. A network's errors on its training data are too small to learn from."""
        return self.method in ("learned", "durations")


def fit_correction(settings: CorrectionSettings, pairs: Sequence[Pair]) -> dict[str, Any] | None:
    if settings.method == "none" or not pairs:
        return None
    return {"method": settings.method, "values": look_up(_METHODS, settings.method, "correction").fit(pairs)}


def correct(stored: dict[str, Any], phones: Sequence[Interval], times: Floats) -> None:
    """Move the boundaries among the phones' `times`, which come from `times_of`."""
    if len(phones) > 1:
        shifts = look_up(_METHODS, stored["method"], "correction").shifts(stored["values"], phones)
        move_boundaries(times, times[0, 1:] + shifts)


def apply_correction(stored: dict[str, Any] | None, phones: list[Interval]) -> list[Interval]:
    if stored is None or not phones:
        return phones
    times = times_of(phones)
    correct(stored, phones, times)
    return with_times(phones, times)
