"""Names for the array types in annotations, and sums over a window."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def sums_within(rows: Floats | Ints, reach: int) -> Floats:
    """For each row, the sum of itself and of up to `reach` rows on each side."""
    totals, centres = np.concatenate([0 * rows[:1], np.cumsum(rows, axis=0)]), np.arange(len(rows))
    return totals[np.minimum(centres + reach + 1, len(rows))] - totals[np.maximum(centres - reach, 0)]
