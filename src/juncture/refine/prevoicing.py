"""Prevoicing: how long the voice has sounded in a plosive's closure when its burst comes.

It is the voice bar of a spectrogram, which repeats at the pitch of the voice and has little above 400 Hz.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE

LONGEST_LEAD = 0.25  # seconds, after a pause

_THINNING = 8
_RATE = SAMPLE_RATE // _THINNING
_MS = _RATE // 1000
_BAR_HERTZ = (70.0, 400.0)
_PERIODS = np.arange(_RATE // 400, _RATE // 70 + 1)
_WINDOW = 12 * _MS
_VOWEL = 50 * _MS
_LEAST_LIKENESS = 0.8  # of a stretch and the one a period earlier or later
_LEAST_OF_VOWEL, _LEAST_OF_BAR = 0.04, 0.2  # in amplitude: 28 dB below the vowel, and 14 below the bar's own median
_LONGEST_BREAK = 10 * _MS
_LONGEST_GAP = 40 * _MS  # the voice often fades as the pressure rises, just before the burst
_SHORTEST_RUN, _SHORTEST_SEARCH = 14 * _MS, 32 * _MS


def voicing_lead(samples: Floats, earliest: float, burst: float) -> float | None:
    """The seconds from the start of voicing, at `earliest` or later, to the burst. None if the closure is voiceless."""
    margin = _VOWEL + _WINDOW
    length = max(round((burst - earliest) * _RATE), _SHORTEST_SEARCH)
    bar = _voice_bar(samples, round(burst * SAMPLE_RATE) - (length + margin) * _THINNING, length + 2 * margin)
    # The window at each place is centred on it.
    windows = sliding_window_view(bar, _WINDOW)
    places = np.arange(margin, margin + length) - _WINDOW // 2
    norms = np.linalg.norm(windows, axis=1) + 1e-12
    others = places[:, None] + np.concatenate([_PERIODS, -_PERIODS])
    likeness = np.einsum("pw,pow->po", windows[places], windows[others]) / (norms[places, None] * norms[others])
    levels, vowel = norms[places], norms[margin + length :].max()
    is_voiced = (likeness.max(axis=1) >= _LEAST_LIKENESS) & (levels >= _LEAST_OF_VOWEL * vowel)
    is_voiced[-_WINDOW // 2 :] = False  # these windows reach into the burst
    voiced = np.flatnonzero(is_voiced)
    for run in reversed(np.split(voiced, 1 + np.flatnonzero(np.diff(voiced) > _LONGEST_BREAK))):
        if not len(run) or (gap := length - run[-1]) > _LONGEST_GAP:
            break
        if run[-1] - run[0] >= max(_SHORTEST_RUN, gap):  # it outlasts the silence after it
            first = run[levels[run] >= _LEAST_OF_BAR * np.median(levels[run])][0]
            return min(float(length - first) / _RATE, max(burst - earliest, 0.0))
    return None


def _voice_bar(samples: Floats, origin: int, length: int) -> Floats:
    """`length` samples of the voice bar's band at the lower rate, from the sample `origin` on."""
    sound = np.zeros(length * _THINNING)
    inside = samples[max(origin, 0) : max(origin + len(sound), 0)]
    sound[max(-origin, 0) :][: len(inside)] = inside
    hertz, (low, high) = np.fft.rfftfreq(len(sound), 1 / SAMPLE_RATE), _BAR_HERTZ
    gains = (1 - np.exp(-((hertz / low) ** 4))) * np.exp(-0.5 * (hertz / high) ** 4)
    return np.fft.irfft(np.fft.rfft(sound) * gains, len(sound))[::_THINNING]
