"""A correction by phone context and duration: robust ridge regression, shrunk as far as cross-validation asks."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from juncture.arrays import Floats
from juncture.intervals import Interval
from juncture.phonetics.timit import BROAD_CLASS
from juncture.refine.correction import Pair
from juncture.refine.ordering import inner_boundaries

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_RIDGES = (1000.0, 300.0, 100.0, 30.0, 10.0)
_FOLDS = 5
_OUTLIER_SECONDS = 0.008  # errors past this pull no harder as they grow
_TYPICAL_PHONE_SECONDS = 0.07


def fit(pairs: Sequence[Pair]) -> dict[str, Any]:
    from scipy.sparse import csr_array

    rows = [terms for aligned, _ in pairs for terms in _terms(aligned)]
    errors = np.concatenate([inner_boundaries(reference) - inner_boundaries(aligned) for aligned, reference in pairs])
    folds = np.concatenate([np.full(len(aligned) - 1, index % _FOLDS) for index, (aligned, _) in enumerate(pairs)])
    if len(set(folds)) < 2:
        return {}
    column_of = {name: column for column, name in enumerate(sorted({name for terms in rows for name in terms}))}
    cells = [(row, column_of[name], value) for row, terms in enumerate(rows) for name, value in terms.items()]
    row_numbers, columns, values = zip(*cells, strict=True)
    design = csr_array((values, (row_numbers, columns)))

    best_ridge, best_error = None, np.abs(errors).sum()
    for ridge in _RIDGES:
        error = 0.0
        for fold in set(folds):
            held = folds == fold
            error += np.abs(errors[held] - design[held] @ _regress(design[~held], errors[~held], ridge)).sum()
        if error < best_error:
            best_ridge, best_error = ridge, error
    if best_ridge is None:
        return {}
    weights = np.round(_regress(design, errors, best_ridge), 6)
    return {name: float(weights[column]) for name, column in column_of.items() if weights[column]}


def shifts(stored: dict[str, Any], phones: Sequence[Interval]) -> Floats:
    return np.array([sum(stored.get(name, 0.0) * value for name, value in terms.items()) for terms in _terms(phones)])


def _terms(phones: Sequence[Interval]) -> Iterator[dict[str, float]]:
    for left, right in pairwise(phones):
        left_class, right_class = (BROAD_CLASS.get(phone.label, "other") for phone in (left, right))
        left_length, right_length = (
            min(math.log(max(phone.duration, 0.005) / _TYPICAL_PHONE_SECONDS), 1.5) for phone in (left, right)
        )
        terms = {
            "all": 2.0,
            f"{left.label} |": 1.0,
            f"| {right.label}": 1.0,
            f"{left.label} | {right.label}": 1.0,
            f"[{left_class}] | [{right_class}]": 1.0,
            "length |": left_length,
            "| length": right_length,
            f"length of [{left_class}] | [{right_class}]": left_length,
            f"[{left_class}] | length of [{right_class}]": right_length,
        }
        # Where the model is sure of a boundary, its context has little to add.
        width = 0.02 if right.start_low is None or right.start_high is None else right.start_high - right.start_low
        doubt = min(max(width / 0.02, 0.5), 2.5)
        yield {name: doubt * value for name, value in terms.items()}


def _regress(design: "csr_array", errors: Floats, ridge: float) -> Floats:
    from scipy.sparse.linalg import lsqr

    weights = np.zeros(design.shape[1])
    for _ in range(3):
        trust = np.sqrt(_OUTLIER_SECONDS / np.maximum(np.abs(errors - design @ weights), _OUTLIER_SECONDS))
        weights = lsqr(design.multiply(trust[:, None]).tocsr(), errors * trust, damp=math.sqrt(ridge))[0]
    return weights
