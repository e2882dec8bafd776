"""What the speaker network hears: log-mel bands that are narrow enough to show the harmonics of a voice."""

from functools import cache

import numpy as np

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.features.framing import frame_count, hertz_to_mel, triangular_filters
from juncture.features.spectra import FilterBank

HOP, WINDOW, FFT_SIZE, BANDS = 320, 720, 1024, 80
FRAME_SECONDS = HOP / SAMPLE_RATE
LEVEL_REACH = 25  # frames on each side, whose loudest sets the level
_FLOOR = 1e-7  # of a band, relative to that level


def taper() -> Floats:
    return np.hanning(WINDOW + 2)[1:-1].astype(np.float32)


def mel_filters(warp: float = 1.0) -> Floats:
    """Weights (bins, bands). Training passes `warp`, a factor on all frequencies, to make a voice another person's."""
    low, high = hertz_to_mel(np.array([40.0, 7200.0]))
    return triangular_filters(hertz_to_mel(warp * np.fft.rfftfreq(FFT_SIZE, 1 / SAMPLE_RATE)), low, high, BANDS)


def band_energies(samples: Floats) -> Floats:
    energies = np.empty((frame_count(len(samples), HOP), BANDS), np.float32)
    _filter_bank().fill(np.ascontiguousarray(samples, np.float32), energies, 0)
    return energies


def log_bands(energies: Floats) -> Floats:
    """Energies (..., frames, bands) as logarithms, relative to the loudest frame nearby."""
    power = energies.sum(axis=-1)
    padded = np.pad(power, [(0, 0)] * (power.ndim - 1) + [(LEVEL_REACH, LEVEL_REACH)])
    level = np.lib.stride_tricks.sliding_window_view(padded, 2 * LEVEL_REACH + 1, axis=-1).max(axis=-1)
    return (np.log(energies / np.maximum(level, 1e-20)[..., None] + _FLOOR) + 9.0) / 3.0


@cache
def _filter_bank() -> FilterBank:
    return FilterBank(HOP, taper(), mel_filters())
