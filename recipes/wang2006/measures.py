"""ROC curves for the detectors, and edit counts for the recognisers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from juncture.kit import Floats

# The costs in HTK's HResults: a substitution is cheaper than a deletion and an insertion together.
_SUBSTITUTION, _GAP = 10, 7


class Roc(NamedTuple):
    """An ROC curve: the rates of false alarms and hits, from 0 to 1, as the threshold falls."""

    false_alarms: Floats
    hits: Floats

    @property
    def area(self) -> float:
        return float(np.trapezoid(self.hits, self.false_alarms))

    @property
    def equal_error_rate(self) -> float:
        return float(np.interp(1.0, self.false_alarms + self.hits, self.false_alarms))


def roc(at_boundaries: Floats, elsewhere: Floats) -> Roc:
    thresholds = np.r_[np.inf, np.unique(np.r_[at_boundaries, elsewhere])[::-1]]

    def passing(scores: Floats) -> Floats:
        return np.asarray(1 - np.searchsorted(np.sort(scores), thresholds) / len(scores))

    return Roc(passing(elsewhere), passing(at_boundaries))


class Edits(NamedTuple):
    correct: int
    substitutions: int
    deletions: int
    insertions: int


def count_edits(reference: Sequence[str], hypothesis: Sequence[str]) -> Edits:
    # Each cell is (cost, substitutions, deletions) for the beginnings of the two sequences.
    row = [(_GAP * length, 0, 0) for length in range(len(hypothesis) + 1)]
    for length, wanted in enumerate(reference, 1):
        above, row = row, [(_GAP * length, 0, length)]
        for found, diagonal, up in zip(hypothesis, above, above[1:], strict=False):
            wrong, left = found != wanted, row[-1]
            paired = (diagonal[0] + _SUBSTITUTION * wrong, diagonal[1] + wrong, diagonal[2])
            row.append(min(paired, (up[0] + _GAP, up[1], up[2] + 1), (left[0] + _GAP, left[1], left[2])))
    _, substitutions, deletions = row[-1]
    insertions = len(hypothesis) - len(reference) + deletions
    return Edits(len(reference) - substitutions - deletions, substitutions, deletions, insertions)
