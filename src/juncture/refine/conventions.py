"""Three habits of people who mark speech, for a model of the multilingual units, which never saw any marks.

People follow a sound before a pause until it has faded; `with_fades` teaches that through the training labels. They
divide a sound that two phones share in the middle, and give a voiceless stop after a pause some silent closure. The
sound shows neither, so these two are a correction that is applied when aligning. It also ends a sonorant a little
sooner than the network does, which follows the fade into the room's echo.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import scipy

from juncture.arrays import Floats
from juncture.features.local_mel import LocalMel
from juncture.intervals import Interval
from juncture.phonetics.segments import is_vowel
from juncture.phonetics.symbols import PAUSE
from juncture.phonetics.units import CLOSURES
from juncture.refine.ordering import inner_boundaries, with_boundaries

CORRECTION = {"method": "conventions", "values": {"closure_seconds": 0.03, "echo_seconds": 0.01}}

_BANDS = LocalMel(hop_ms=2.5, window_ms=12.0, bands=12, short_bands=1)
_SMOOTHED_FRAMES, _PEAK_FRAMES, _MOST_LATER_FRAMES, _MOST_EARLIER_FRAMES = 5, 80, 60, 12
# A sound has faded when it is this far below the last peak, or this near the noise.
_VOWEL_DB, _CONSONANT_DB, _ABOVE_NOISE_DB, _NOISE_QUANTILE = 25.0, 30.0, 10.0, 0.05
_LEAST_PAUSE_SECONDS = 0.05  # that remains; a shorter one may be a closure or a glottal stop
_VOICELESS = {"z": "s", "ʒ": "ʃ", "v": "f", "ð": "θ", "ɣ": "x", **dict.fromkeys(CLOSURES, CLOSURES[0])}
_VOICELESS_RELEASES = ("p", "t", "k", "ts", "tʃ")
_SONORANTS = frozenset("mnɲŋlrɾɹʁjw")


def with_fades(samples: Floats, units: Sequence[Interval]) -> list[Interval]:
    """The units, with each one before a pause ending where it has faded."""
    energy = scipy.ndimage.uniform_filter1d(
        _BANDS.band_energies(samples)[:, : _BANDS.bands].sum(axis=1), _SMOOTHED_FRAMES
    )
    hop, noise = _BANDS.hop_ms / 1000, np.quantile(energy, _NOISE_QUANTILE) * 10 ** (_ABOVE_NOISE_DB / 10)
    times = inner_boundaries(units)
    for place, (left, right) in enumerate(pairwise(units)):
        if right.label == PAUSE != left.label:
            end, is_loud = round(left.end / hop), is_vowel(left.label)
            peak = energy[max(0, end - _PEAK_FRAMES) : end].max(initial=0.0)
            faded = max(peak / 10 ** ((_VOWEL_DB if is_loud else _CONSONANT_DB) / 10), noise)
            # A weak consonant may lie wholly below that level, so only a vowel may end earlier.
            first = max(end - _MOST_EARLIER_FRAMES if is_loud else end, round((left.start + left.end) / 2 / hop))
            latest = right.end if right is units[-1] else right.end - _LEAST_PAUSE_SECONDS
            last = round(latest / hop) - 2
            if first < (last := min(end + _MOST_LATER_FRAMES, last)):
                times[place] = hop * (first + np.argmin(np.append(energy[first:last] > faded, False)))
    return with_boundaries(units, times)


def shifts(stored: dict[str, Any], units: Sequence[Interval]) -> Floats:
    """How far the correction moves each inner boundary, in seconds."""

    def shift(left: Interval, right: Interval) -> float:
        if left.label in ("", PAUSE):
            return -min(stored["closure_seconds"], left.duration / 2) if right.label in _VOICELESS_RELEASES else 0.0
        if right.label in ("", PAUSE) and (is_vowel(left.label) or left.label in _SONORANTS):
            return -min(stored.get("echo_seconds", 0.0), left.duration / 2)
        is_shared = _VOICELESS.get(left.label, left.label) == _VOICELESS.get(right.label, right.label)
        return (right.duration - left.duration) / 2 if is_shared else 0.0

    return np.array([shift(*pair) for pair in pairwise(units)])
