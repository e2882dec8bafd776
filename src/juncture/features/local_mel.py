"""Log-mel bands relative to the sound around them, so that nothing far off or below the voice sets the level."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from juncture.arrays import Floats
from juncture.compiling import kernel
from juncture.constants import SAMPLE_RATE
from juncture.features.log_mel import LogMel, compress

_CUT_OFF_HERTZ = 70.0
_BUTTERWORTH_QS = (0.5412, 1.3066)  # the two sections of the fourth order
_VOICE_BANDS = (0.12, 0.8)  # of the mel scale: about 250 Hz to 4.5 kHz
# The level is a mean of loudness, not of power, so a bang counts for little more than its duration.
_LOUDNESS_EXPONENT = 0.3
_REACH_MS = 800.0
_PEAK_OVER_LEVEL = 10.0  # in running speech; this puts the bands in the range that `compress` expects
_DEEPEST_LEVEL = 1e-7  # of the highest, so that rounding noise in digital silence is not turned up


@dataclass(frozen=True)
class LocalMel(LogMel):
    """Log-mel bands, normalised by the level nearby.

    A pause is amplified along with a soft speaker, and the network tells the two apart by their sound.
    """

    kind = "local_mel"

    def compute(self, samples: Floats) -> Floats:
        energies = self.band_energies(samples)
        energies /= self.levels(energies)[:, None]
        return compress(energies)

    def band_energies(self, samples: Floats, warp: float = 1.0) -> Floats:
        return super().band_energies(without_rumble(samples), warp)

    def levels(self, energies: Floats) -> Floats:
        """The local level of each frame, by which its bands are divided."""
        low, high = (round(share * self.bands) for share in _VOICE_BANDS)
        loudness = np.einsum("tb->t", energies[:, low : max(high, low + 1)]).astype(np.float64) ** _LOUDNESS_EXPONENT
        half_reach, totals = round(_REACH_MS / 2 / self.hop_ms), np.zeros(len(loudness) + 1)
        for _ in range(2):  # two moving means make a triangular window
            _moving_mean(loudness, half_reach, totals)
        levels = loudness ** (1 / _LOUDNESS_EXPONENT)
        return (_PEAK_OVER_LEVEL * np.maximum(levels, max(_DEEPEST_LEVEL * levels.max(), 1e-25))).astype(np.float32)


@kernel
def _moving_mean(values: Floats, reach: int, totals: Floats) -> None:
    """Replace the values by their moving mean, which is over fewer values near the ends."""
    for place in range(len(values)):
        totals[place + 1] = totals[place] + values[place]
    for place in range(len(values)):
        start, stop = max(place - reach, 0), min(place + reach + 1, len(values))
        values[place] = (totals[stop] - totals[start]) / (stop - start)


def without_rumble(samples: Floats) -> Floats:
    """The samples through a causal high-pass filter, as a microphone's is, so that nothing rings ahead of a burst."""
    filtered = np.empty(len(samples), np.float32)
    _high_pass(np.ascontiguousarray(samples, np.float32), _sections(), filtered)
    return filtered


@cache
def _sections() -> Floats:
    angle = 2 * np.pi * _CUT_OFF_HERTZ / SAMPLE_RATE
    damping = np.sin(angle) / (2 * np.array(_BUTTERWORTH_QS))
    return np.stack([np.full(2, (1 + np.cos(angle)) / 2), np.full(2, -2 * np.cos(angle)), 1 - damping]) / (1 + damping)


@kernel
def _high_pass(samples: Floats, sections: Floats, filtered: Floats) -> None:
    """Filter with two second-order sections. The signal counts as having always stood at its first value."""
    gain_a, first_a, second_a = sections[0, 0], sections[1, 0], sections[2, 0]
    gain_b, first_b, second_b = sections[0, 1], sections[1, 1], sections[2, 1]
    in_1 = in_2 = np.float64(samples[0]) if len(samples) else 0.0
    middle_1 = middle_2 = out_1 = out_2 = 0.0
    for index in range(len(samples)):
        now = np.float64(samples[index])
        # The tiny constant keeps the decay in digital silence from reaching denormal numbers, which are slow.
        middle = gain_a * (now - 2 * in_1 + in_2) + 1e-30 - second_a * middle_2 - first_a * middle_1
        out = gain_b * (middle - 2 * middle_1 + middle_2) + 1e-30 - second_b * out_2 - first_b * out_1
        in_1, in_2, middle_1, middle_2, out_1, out_2 = now, in_1, middle, middle_1, out, out_1
        filtered[index] = out if abs(out) > 1e-15 else 0.0
