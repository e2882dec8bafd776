"""The statistical correction of Yuan et al. (2013, section 2).

A boundary is shifted by the mean error for its pair of phones. Between vowels and glides, where TIMIT's transcribers
divided the vocalic stretch by rule, the shift is also linear in the distances to the two phones' centres.

Both are one ridge regression in which a pair's shift is a sum: a part for all boundaries, one for its broad classes
and one for the pair itself. So a frequent pair gets its own mean, a rare one stays near its classes', and an unseen
one gets theirs.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from juncture.arrays import Floats
from juncture.intervals import Interval
from juncture.phonetics.timit import BROAD_CLASS, GLIDES, PAUSE, VOWELS

# Each part is fitted as if it had this many more examples that needed no shift.
SHRINKAGE = 20.0
# Larger errors, in seconds, are misalignments rather than bias, and count only this much.
LARGEST_ERROR = 0.05
# Distances to a phone's centre, in seconds. The line is not followed beyond the longest, as into a sung vowel.
TYPICAL_DISTANCE, DISTANCE_SPREAD, LONGEST_DISTANCE = 0.04, 0.02, 0.12

_VOCALIC = dict.fromkeys(VOWELS, "vowel") | dict.fromkeys(GLIDES, "glide")


def fit(pairs: Iterable[tuple[Sequence[Interval], Sequence[Interval]]]) -> dict[str, Any]:
    """Fit to (aligned, reference) phones with equal labels. The result can be stored as JSON."""
    names: dict[str, int] = {}
    rows, columns, values = [], [], []
    errors: list[float] = []
    for aligned, reference in pairs:
        for (left, right), marked in zip(pairwise(aligned), reference[1:], strict=True):
            for name, value in _predictors(left, right).items():
                rows.append(len(errors))
                columns.append(names.setdefault(name, len(names)))
                values.append(value)
            errors.append(marked.start - right.start)
    if not errors:
        return {"weights": {}}
    design = sparse.csc_array((values, (rows, columns)))
    normal = design.T @ design + SHRINKAGE * sparse.eye_array(len(names))
    weights = spsolve(normal.tocsc(), design.T @ np.clip(errors, -LARGEST_ERROR, LARGEST_ERROR))
    return {"weights": {name: round(float(weights[column]), 7) for name, column in sorted(names.items())}}


def shifts(stored: Mapping[str, Any], phones: Sequence[Interval]) -> Floats:
    """The seconds to add to each inner boundary."""
    weights = stored["weights"]
    return np.array(
        [
            sum(weights.get(name, 0.0) * value for name, value in _predictors(left, right).items())
            for left, right in pairwise(phones)
        ],
        dtype=np.float64,
    )


def _predictors(left: Interval, right: Interval) -> dict[str, float]:
    before, after = left.label or PAUSE, right.label or PAUSE
    predictors = {
        "all": 1.0,
        f"classes: {BROAD_CLASS.get(before, 'other')}, {BROAD_CLASS.get(after, 'other')}": 1.0,
        f"phones: {before} {after}": 1.0,
    }
    if before in _VOCALIC and after in _VOCALIC:
        for side, phone in (("left", left), ("right", right)):
            distance = (min(phone.duration / 2, LONGEST_DISTANCE) - TYPICAL_DISTANCE) / DISTANCE_SPREAD
            predictors[f"{side} centre: {_VOCALIC[before]}, {_VOCALIC[after]}"] = distance
    return predictors
