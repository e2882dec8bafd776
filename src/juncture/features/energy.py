"""Hosom's (2009) energy features: normalised energy, intensity discrimination and the burst detector."""

from functools import cache
from itertools import pairwise

import numpy as np
import scipy

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.features import framing

BAND_EDGES_HZ = (210, 430, 710, 1060, 1530, 2180, 3060, 4000)
# The power of the rounding to 16 bits, below which nothing is a sound.
POWER_FLOOR = 1e-10
# Equation 1 has no logarithm where the energy falls faster than its own size, so it stops at -10 dB.
RATIO_FLOOR = 0.1
# A rise of this many decibels in a frame is as sure a burst as there is, and no band is ever quite sure.
SURE_BURST_DB, LEAST_DOUBT = 4.0, 0.1

# Power is averaged over this many samples first. That makes long windows cheap, and moves no window's centre.
_BLOCK = 8


class Energies:
    """The energy of a signal and of its seven bands, in that order, under windows of any length."""

    def __init__(self, samples: Floats, hop_ms: float) -> None:
        self._hop_ms = hop_ms
        samples = np.pad(samples, (0, max(0, _BLOCK - len(samples))))
        self._powers = [_block_power(samples)]
        self._powers += [_block_power(zero_phase_filter(samples, low, high)) for low, high in pairwise(BAND_EDGES_HZ)]

    def normalised(self, window_ms: float) -> Floats:
        """The log energy of the whole signal, from -1 at its lowest to 1 at its highest."""
        level = np.log(self._windowed(self._powers[0], window_ms))
        return 2 * (level - level.min()) / max(float(np.ptp(level)), 1e-6) - 1

    def discrimination(self, change_window_ms: float, reference_window_ms: float, reach_ms: float) -> Floats:
        """Intensity discrimination in decibels (equation 1): the slope of the energy against its level.

        The columns are the signal and its bands.
        """
        changing, reference = (
            np.column_stack([self._windowed(power, window_ms) for power in self._powers])
            for window_ms in (change_window_ms, reference_window_ms)
        )
        slope = framing.deltas(changing, max(1, round(reach_ms / self._hop_ms)))
        return 10 * np.log10(np.maximum(slope / reference + 1, RATIO_FLOOR))

    def burst(self) -> Floats:
        """The probability of a sudden rise in all seven bands: their own probabilities, combined by Bayes' rule."""
        rises = self.discrimination(24, 22, 10)[:, 1:]
        return scipy.special.expit(
            scipy.special.logit(np.clip(rises / SURE_BURST_DB, LEAST_DOUBT, 1 - LEAST_DOUBT)).sum(axis=1)
        )

    def _windowed(self, power: Floats, window_ms: float) -> Floats:
        """The mean power under a Hamming window, so that windows of different lengths can be compared."""
        window, hop = (framing.to_samples(milliseconds) // _BLOCK for milliseconds in (window_ms, self._hop_ms))
        weights = np.hamming(window) ** 2
        return np.einsum("fw,w->f", framing.frames(power, window, hop), weights / weights.sum()) + POWER_FLOOR


def zero_phase_filter(samples: Floats, low: float, high: float | None = None) -> Floats:
    """The samples through a band-pass filter, or without `high` a high-pass filter, that has no delay."""
    return scipy.signal.sosfiltfilt(_butterworth(low, high), samples, padlen=min(160, len(samples) - 1))


@cache
def _butterworth(low: float, high: float | None) -> Floats:
    edges, kind = ((low, high), "bandpass") if high else (low, "highpass")
    return scipy.signal.butter(3, edges, kind, fs=SAMPLE_RATE, output="sos")


def _block_power(samples: Floats) -> Floats:
    blocks = samples[: len(samples) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    return np.einsum("bs,bs->b", blocks, blocks, dtype=np.float64) / _BLOCK
