"""Shouted speech, made from read speech, which has none.

A network that has learned to hear crying babies and barking dogs as pauses would otherwise do the same with a shout.
"""

import numpy as np
import scipy

from juncture.arrays import Floats, Ints
from juncture.constants import SAMPLE_RATE

_HOP, _WINDOW, _SIZE = 160, 640, 1024
_PERIODS = (SAMPLE_RATE // 330, SAMPLE_RATE // 70)
_HIGHEST_HERTZ = 480
_PERIODICITY = (0.35, 0.55)  # from not voiced to voiced
_LEAST_POWER = 0.003  # of the loudest frame's, so that hum in a pause is left alone
_LONG_LAG_PENALTY = 0.15  # at the longest period, so that two cycles are not taken for one


def shout(samples: Floats, random: np.random.Generator) -> Floats:
    """The samples with their voiced parts higher, brighter and louder. Nothing moves in time, and formants stay.

    A comb filter that follows the pitch keeps only every second or third harmonic, which doubles or triples it.
    """
    taper = np.hanning(_WINDOW + 1)[:-1].astype(np.float32)
    padded = np.pad(samples, (_WINDOW, _WINDOW + -len(samples) % _HOP))
    spectra = scipy.fft.rfft(np.lib.stride_tricks.sliding_window_view(padded, _WINDOW)[::_HOP] * taper, _SIZE)
    periods, voicing = _pitch(spectra, taper)
    if not voicing.any():
        return samples

    pitch = SAMPLE_RATE / np.median(periods[voicing > 0])
    factor = int(np.clip(_HIGHEST_HERTZ // pitch, 1, random.integers(2, 4)))
    angles = np.linspace(0, np.pi, spectra.shape[1], dtype=np.float32)
    # Twice over: the mean of copies that are evenly spread over one period, and centred so that they add no delay.
    delays = (np.arange(factor) - (factor - 1) / 2) / factor
    response = sum(np.cos(np.outer(periods * delay, angles)) for delay in delays) / factor
    response = response**2 * np.abs(1 - random.uniform(0.5, 0.95) * np.exp(1j * angles))
    power, changed = (np.sum(voicing[:, None] * np.abs(each) ** 2) for each in (spectra, spectra * response))
    response *= np.sqrt(power / max(changed, 1e-30)) * 10 ** (random.uniform(0, 6) / 20)

    frames = scipy.fft.irfft(spectra * (1 + voicing[:, None] * (response - 1)), _SIZE)[:, :_WINDOW]
    blocks = np.zeros((len(padded) // _HOP, _HOP), np.float32)
    for part, columns in enumerate(np.split(frames, _WINDOW // _HOP, axis=1)):
        blocks[part : part + len(frames)] += columns
    return blocks.ravel()[_WINDOW:][: len(samples)] * np.float32(_HOP / taper.sum())


def _pitch(spectra: Floats, taper: Floats) -> tuple[Ints, Floats]:
    """Each frame's period in samples, and how surely it is voiced, from 0 to 1."""
    lags = np.arange(*_PERIODS)
    correlations, of_taper = (scipy.fft.irfft(np.abs(each) ** 2) for each in (spectra, scipy.fft.rfft(taper, _SIZE)))
    likeness = correlations[:, lags] / np.maximum(correlations[:, :1], 1e-30) * (of_taper[0] / of_taper[lags])
    best = np.argmax(likeness - _LONG_LAG_PENALTY * lags / lags[-1], axis=1)
    is_loud = correlations[:, 0] > _LEAST_POWER * correlations[:, 0].max()
    return lags[best], is_loud * np.interp(likeness[np.arange(len(best)), best], _PERIODICITY, (0, 1))
