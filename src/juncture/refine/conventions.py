"""Two habits of people who mark speech, for labels that a model makes for its own training.

A model that never saw marks ends a word where the sound falls most steeply, and divides a sound that two words share
anywhere. People follow the sound until it has faded, and divide a shared one in the middle.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d

from juncture.arrays import Floats
from juncture.features.local_mel import LocalMel
from juncture.intervals import Interval
from juncture.phonetics.symbols import PAUSE
from juncture.phonetics.units import CLOSURES
from juncture.refine.ordering import inner_boundaries, with_boundaries

_BANDS = LocalMel(hop_ms=2.5, window_ms=12.0, bands=12, short_bands=1)
_SMOOTHED_FRAMES, _PEAK_FRAMES, _MOST_FRAMES = 5, 80, 60
# A sound has faded when it is this far below its peak, or this near the noise.
_BELOW_PEAK_DB, _ABOVE_NOISE_DB, _NOISE_QUANTILE = 30.0, 10.0, 0.05
_LEAST_PAUSE_SECONDS = 0.05  # that remains; a shorter one may be a closure or a glottal stop
_VOICELESS = {"z": "s", "ʒ": "ʃ", "v": "f", "ð": "θ", "ɣ": "x", **dict.fromkeys(CLOSURES, CLOSURES[0])}


def by_convention(samples: Floats, units: Sequence[Interval]) -> list[Interval]:
    """The units, with each one before a pause running until it has faded, and each shared sound divided evenly."""
    energy = uniform_filter1d(_BANDS.band_energies(samples)[:, : _BANDS.bands].sum(axis=1), _SMOOTHED_FRAMES)
    hop, noise = _BANDS.hop_ms / 1000, np.quantile(energy, _NOISE_QUANTILE) * 10 ** (_ABOVE_NOISE_DB / 10)
    times = inner_boundaries(units)
    for place, (left, right) in enumerate(pairwise(units)):
        if right.label == PAUSE and left.label != PAUSE:
            end, last = (
                round(left.end / hop),
                round((right.end - _LEAST_PAUSE_SECONDS * (right is not units[-1])) / hop),
            )
            peak = energy[max(0, end - _PEAK_FRAMES) : end].max(initial=0.0)
            sounds = energy[end : max(0, min(end + _MOST_FRAMES, last - 2))] > max(
                peak / 10 ** (_BELOW_PEAK_DB / 10), noise
            )
            times[place] += hop * np.argmin(np.append(sounds, False))
        elif _VOICELESS.get(left.label, left.label) == _VOICELESS.get(right.label, right.label) != PAUSE:
            times[place] = (left.start + right.end) / 2
    return with_boundaries(units, times)
