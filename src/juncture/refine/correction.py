"""Statistical correction: moving each boundary by the error that the aligner is expected to have made there."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from juncture.intervals import Interval
from juncture.refine.ordering import inner_boundaries, with_boundaries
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


def apply_correction(stored: dict[str, Any] | None, phones: list[Interval]) -> list[Interval]:
    if stored is None or len(phones) < 2:
        return phones
    shifts = look_up(_METHODS, stored["method"], "correction").shifts(stored["values"], phones)
    return with_boundaries(phones, inner_boundaries(phones) + shifts)
