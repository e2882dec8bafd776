"""A correction towards the split that the typical durations of a boundary's two phones give.

Between a vowel and a glide the sound changes slowly and the model is unsure; there, durations know something more.
Speech that fades into a pause or out of one is as unsure, and there the model errs steadily to one side.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from juncture.arrays import Floats
from juncture.intervals import Interval
from juncture.phonetics.timit import PAUSE, SILENT, VOWELS
from juncture.refine.correction import Pair
from juncture.refine.durations import typical_durations
from juncture.refine.ordering import inner_boundaries

_VOCALIC = frozenset((*VOWELS, "l", "r", "w", "y"))
_SHARES = np.array(sorted(np.linspace(-0.6, 0.6, 25), key=abs))  # of equals, the smallest
_WIDE_SECONDS = 0.03  # a boundary with an interval this wide is moved by half of its share
_FURTHEST_SECONDS = 0.06  # a drawn-out vowel says nothing about where it started
_OUTLIER_SECONDS = 0.04


def fit(pairs: Sequence[Pair]) -> dict[str, Any]:
    """Fit a share for each column of `_pulls`, and return the correction as it is stored."""
    labels = sorted({phone.label for _, marked in pairs for phone in marked} - SILENT - {""})
    typical = typical_durations([marked for _, marked in pairs], labels)
    pulls = np.concatenate([_pulls(typical, aligned) for aligned, _ in pairs])
    errors = np.concatenate([inner_boundaries(marked) - inner_boundaries(aligned) for aligned, marked in pairs])
    left_over = np.minimum(np.abs(errors[:, None, None] - pulls[:, :, None] * _SHARES), _OUTLIER_SECONDS)
    return {"typical": typical, "shares": np.round(_SHARES[left_over.sum(axis=0).argmin(axis=1)], 2).tolist()}


def shifts(stored: dict[str, Any], phones: Sequence[Interval]) -> Floats:
    return _pulls(stored["typical"], phones) @ stored["shares"]


def _pulls(typical: dict[str, float], phones: Sequence[Interval]) -> Floats:
    """Each boundary's move at a share of 1, by kind: among vowels and glides, other, into a pause, out of one."""
    usual = np.array([typical.get(phone.label, np.nan) for phone in phones])
    lengths = np.array([phone.duration for phone in phones])
    widths = np.array([(phone.start_high or 0.0) - (phone.start_low or 0.0) for phone in phones[1:]])
    way = (lengths[:-1] + lengths[1:]) * usual[:-1] / (usual[:-1] + usual[1:]) - lengths[:-1]
    way = np.where(np.isnan(way), 0.0, way.clip(-_FURTHEST_SECONDS, _FURTHEST_SECONDS))
    is_vocalic = np.array([phone.label in _VOCALIC for phone in phones])
    is_pause = np.array([phone.label == PAUSE for phone in phones])
    between_vocalic = is_vocalic[:-1] & is_vocalic[1:]
    into_pause, out_of_pause = _FURTHEST_SECONDS * is_pause[1:], _FURTHEST_SECONDS * is_pause[:-1]
    moves = np.array([way * between_vocalic, way * ~between_vocalic, into_pause, out_of_pause]).T
    return moves * (widths**2 / (widths**2 + _WIDE_SECONDS**2))[:, None]
