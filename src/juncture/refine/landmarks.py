"""Moving rough boundaries to the acoustic landmark near each: a burst, or the start or end of voicing or friction.

A model that learned without marks places each kind of boundary a steady 10 to 40 ms off, and would teach that to
the next. The sound itself has no such bias. No phone is known here by name, so this serves any language.
"""

from collections.abc import Sequence

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.features.local_mel import LocalMel
from juncture.intervals import Interval
from juncture.refine.ordering import inner_boundaries, with_boundaries

_BANDS = LocalMel(hop_ms=2.5, window_ms=12.0, bands=12, short_bands=1)
_FLOOR = 1e-3  # of each band's loud frames: a change among far weaker sounds is no landmark
# In frames of 2.5 ms.
_CONTRAST_FRAMES = 24  # of each phone, to tell how the two differ
_STEP_FRAMES = 8  # on each side of a candidate
_REACH_FRAMES = 16
_SPREAD_FRAMES = 16.0  # of the preference for a near candidate


def move_to_landmarks(samples: Floats, phones: Sequence[Interval]) -> list[Interval]:
    """The phones with each boundary where the spectrum steps most sharply from its left phone's to its right's."""
    energies = _BANDS.band_energies(samples)[:, : _BANDS.bands]
    logs = np.log(energies + _FLOOR * np.quantile(energies, 0.95, axis=0) + 1e-20)
    totals, hop = np.cumsum(np.pad(logs, [(1, 0), (0, 0)]), axis=0, dtype=np.float64), _BANDS.hop_ms / 1000

    def mean(first: Ints, stop: Ints) -> Floats:
        first, stop = np.clip(first, 0, len(logs)), np.clip(stop, 0, len(logs))
        return (totals[stop] - totals[first]) / np.maximum(stop - first, 1)[..., None]

    edges = np.round(np.array([*(phone.start for phone in phones), phones[-1].end]) / hop).astype(int)[:, None]
    before, now, after = edges[:-2], edges[1:-1], edges[2:]
    left, right = np.maximum(before, now - _CONTRAST_FRAMES), np.minimum(after, now + _CONTRAST_FRAMES)
    contrast = mean(now, right) - mean(left, now)

    offsets = np.arange(-_REACH_FRAMES, _REACH_FRAMES + 1)
    near = now + offsets
    steps = ((mean(near, near + _STEP_FRAMES) - mean(near - _STEP_FRAMES, near)) * contrast).sum(axis=2)
    # A boundary takes at most half of a phone, so none is erased.
    allowed = (2 * near > before + now) & (2 * near <= now + after) & (near >= _STEP_FRAMES)
    steps *= np.exp(-0.5 * (offsets / _SPREAD_FRAMES) ** 2) * (allowed & (near <= len(logs) - _STEP_FRAMES))
    best = (now[:, 0] + offsets[steps.argmax(axis=1)]) * hop
    return with_boundaries(phones, np.where(steps.max(axis=1) > 0, best, inner_boundaries(phones)))
