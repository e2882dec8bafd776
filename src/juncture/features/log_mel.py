"""Log-mel bands over a long window, for what the sound is, and a short one, for when it changes."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.features import FrontEnd
from juncture.features.framing import frame_count, hertz_to_mel, to_samples, triangular_filters
from juncture.features.spectra import FilterBank
from juncture.settings import require_positive

# Bands are floored 85 dB under the speech level, so that digital silence looks like a very quiet room.
_FLOOR = 10**-8.5
_LEVEL_BLOCK = SAMPLE_RATE // 5
_LEVEL_REACH = 25  # blocks on each side: 5 s


@dataclass(frozen=True)
class LogMel(FrontEnd):
    kind = "log_mel"
    hop_ms: float = 5.0
    window_ms: float = 25.0
    bands: int = 40
    short_window_ms: float = 8.0
    short_bands: int = 16

    def __post_init__(self) -> None:
        require_positive(self, "hop_ms", "window_ms", "bands", "short_window_ms", "short_bands")

    @property
    def dimensions(self) -> int:
        return self.bands + self.short_bands

    def compute(self, samples: Floats) -> Floats:
        energies = self.band_energies(samples)
        levels = speech_levels(samples)
        frame_positions = (np.arange(len(energies)) + 0.5) * to_samples(self.hop_ms) / _LEVEL_BLOCK - 0.5
        energies /= np.interp(frame_positions, np.arange(len(levels)), levels)[:, None].astype(np.float32)
        return compress(energies)

    def band_energies(self, samples: Floats, warp: float = 1.0) -> Floats:
        """Power in each band. Training passes `warp`, a factor on frequencies, to imitate other vocal tracts."""
        samples, hop = np.ascontiguousarray(samples, np.float32), to_samples(self.hop_ms)
        energies = np.empty((frame_count(len(samples), hop), self.dimensions), np.float32)
        streams = ((self.window_ms, self.bands, 0), (self.short_window_ms, self.short_bands, self.bands))
        for window_ms, bands, first_column in streams:
            _filter_bank(hop, to_samples(window_ms), bands, warp).fill(samples, energies, first_column)
        return energies


def compress(relative_energies: Floats) -> Floats:
    """The energies as logarithms, computed in place and scaled so that speech spans about -2 to 2."""
    relative_energies += _FLOOR
    logs = np.log(relative_energies, out=relative_energies)
    logs += 10.0
    logs /= 4.0
    return logs


def speech_levels(samples: Floats) -> Floats:
    """The power of the loudest speech near each 200 ms block.

    It follows a speaker who moves or a second, softer one, but never falls more than 25 dB, so that a long
    pause is not turned up until it sounds like speech.
    """
    blocks = [samples[start : start + _LEVEL_BLOCK] for start in range(0, max(len(samples), 1), _LEVEL_BLOCK)]
    power = np.array([np.square(block, dtype=np.float64).sum() for block in blocks]) / _LEVEL_BLOCK

    def around(values: Floats) -> Floats:
        padded = np.pad(values, _LEVEL_REACH, mode="edge")
        return np.lib.stride_tricks.sliding_window_view(padded, 2 * _LEVEL_REACH + 1)

    loudest = np.maximum(around(power).max(axis=1), max(power.max() * 10**-2.5, 1e-20))
    return np.exp(around(np.log(loudest)).mean(axis=1))


@cache
def _filter_bank(hop: int, window: int, bands: int, warp: float) -> FilterBank:
    size = 1 << (window - 1).bit_length()
    taper = np.hanning(window + 2)[1:-1]
    taper *= np.sqrt(2 * size / np.sum(taper**2))  # the bands then add up to the signal's power
    hertz = np.fft.rfftfreq(size, 1 / SAMPLE_RATE)
    nyquist = SAMPLE_RATE / 2
    warped = np.interp(hertz, [0, 0.7 * nyquist, nyquist], [0, 0.7 * nyquist * warp, nyquist])
    # The top 300 Hz is left out because every resampler treats it differently.
    low, high = hertz_to_mel(np.array([20.0, nyquist - 300]))
    return FilterBank(hop, taper.astype(np.float32), triangular_filters(hertz_to_mel(warped), low, high, bands))
