"""Faster speech at the same pitch, by overlapping pieces of the waveform where they are most alike (WSOLA)."""

import numpy as np

from juncture.arrays import Floats

_HOP, _SLACK = 160, 100  # samples; the slack on both sides together holds a period of a low voice


def hastened(samples: Floats, factor: float) -> Floats:
    """The samples `factor` times as fast. Each moment lies within a few milliseconds of where that puts it."""
    taper, length = np.hanning(2 * _HOP + 1)[:-1].astype(np.float32), int(len(samples) / factor)
    padded = np.pad(samples, (_HOP + _SLACK, int(5 * _HOP * factor) + _SLACK))
    result, place = np.zeros(length + 3 * _HOP, np.float32), 0
    for start in range(0, length + _HOP, _HOP):
        earliest, continued = int(start * factor), padded[place + _HOP :][: len(taper)]
        place = earliest + int(np.correlate(padded[earliest:][: len(taper) + 2 * _SLACK], continued).argmax())
        result[start : start + len(taper)] += taper * padded[place : place + len(taper)]
    return result[_HOP : _HOP + length]
