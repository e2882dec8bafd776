"""The scoring rules: which boundaries count, and how near they are to the reference. Errors are in milliseconds."""

from collections.abc import Sequence

import numpy as np

from juncture.arrays import Floats
from juncture.intervals import Interval
from juncture.phonetics.timit import SILENT

TOLERANCES_MS = tuple(range(5, 101, 5))
HEADLINE_MS = 20
UNHEARD = SILENT | {""}


def scored_boundaries(reference: Sequence[Interval]) -> list[int]:
    """The positions of the phones whose start is scored: not the first, and not a silence after a silence."""
    silent = [phone.label in UNHEARD for phone in reference]
    return [position for position in range(1, len(reference)) if not (silent[position - 1] and silent[position])]


def to_milliseconds(seconds: Sequence[float] | Floats) -> Floats:
    """Seconds as milliseconds, rounded to a microsecond so that an error of 320 samples is exactly 20 ms."""
    return np.round(1000 * np.array(seconds, dtype=np.float64), 3)


def boundary_errors(reference: Sequence[Interval], hypothesis: Sequence[Interval] | None) -> Floats:
    """The signed error of each scored boundary, positive if late. A failed alignment, None, has infinite errors."""
    positions = scored_boundaries(reference)
    if hypothesis is None:
        return np.full(len(positions), np.inf)
    if [phone.label for phone in hypothesis] != [phone.label for phone in reference]:
        raise ValueError("the alignment and the reference have different phones")
    return to_milliseconds([hypothesis[position].start - reference[position].start for position in positions])


def agreement(errors: Floats, tolerance_ms: float = HEADLINE_MS) -> float:
    """The percentage of errors up to and including the tolerance."""
    return 100 * float(np.mean(np.abs(errors) <= tolerance_ms)) if len(errors) else float("nan")


def mean_error(errors: Floats) -> float:
    """The mean absolute error of the boundaries that were placed at all."""
    placed = errors[np.isfinite(errors)]
    return float(np.abs(placed).mean()) if len(placed) else float("nan")
