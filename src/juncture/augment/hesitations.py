"""Held and creaky vowels, made from read speech, which has none.

A network that has learned to hear hum, music and knocks as pauses would otherwise do the same with "uhh".
"""

from typing import NamedTuple

import numpy as np
import scipy

from juncture.arrays import Floats, Ints
from juncture.constants import SAMPLE_RATE
from juncture.features.lpc import levinson_durbin

_MS = SAMPLE_RATE // 1000
_WINDOW, _FADE, _SHORTEST_PHONE, _SHORTEST_PAUSE = 40 * _MS, 12 * _MS, 64 * _MS, 100 * _MS
_HELD, _FILLER_MARGIN = (100 * _MS, 750 * _MS), (20 * _MS, 250 * _MS)
_PERIODS, _CREAK_PERIODS = (SAMPLE_RATE // 450, SAMPLE_RATE // 65), (12 * _MS, 38 * _MS)
_LEAST_PERIODICITY, _LEAST_POWER = 0.45, 0.3  # the second is a share of the recording's
_ORDER, _EMPHASIS = 20, 0.95
_CREAK_SHARE, _FILLER_SHARE, _TRIES = 0.4, 0.5, 6


class Hesitation(NamedTuple):
    """A sound that takes the place of a recording's samples from `first` to `last`, and the marks that result."""

    sound: Floats
    first: int
    last: int
    phones: Ints
    edges: Floats  # seconds, one more than phones

    def within(self, samples: Floats, reach: int) -> tuple[Floats, int]:
        """The changed recording as far as `reach` from the sound, and the sample at which that starts."""
        start = max(0, self.first - reach)
        return np.concatenate([samples[start : self.first], self.sound, samples[self.last :][:reach]]), start


def hesitate(
    samples: Floats, power: float, phones: Ints, edges: Floats, pause: int, random: np.random.Generator
) -> Hesitation | None:
    """Hold a loud voiced phone, where it stands or as a filler inside a pause. None if no phone would do."""
    bounds = np.clip(edges * SAMPLE_RATE, 0, len(samples)).astype(int)
    lengths = np.diff(bounds)
    choices = np.flatnonzero((phones != pause) & (lengths >= _SHORTEST_PHONE))
    for phone in random.permutation(choices)[:_TRIES]:
        first, last = bounds[phone : phone + 2]
        if (
            samples[first:last].var() > _LEAST_POWER * power
            and (held := _held(samples[first:last], random)) is not None
        ):
            break
    else:
        return None

    pauses = np.flatnonzero((phones == pause) & (lengths >= _SHORTEST_PAUSE))
    if not len(pauses) or random.random() > _FILLER_SHARE:
        delay = (len(held) - (last - first)) / SAMPLE_RATE
        return Hesitation(held, first, last, phones, edges + delay * (np.arange(len(edges)) > phone))

    gap = int(random.choice(pauses))
    middle, (before, after) = int(bounds[gap : gap + 2].mean()), random.integers(*_FILLER_MARGIN, 2)
    quiet = samples[middle - _SHORTEST_PAUSE // 4 : middle + _SHORTEST_PAUSE // 4]
    sound = _noise_like(quiet, before + len(held) + after, random)
    ramps = np.interp(np.arange(len(held)), [0, _MS, len(held) - 3 * _FADE, len(held)], [0, 1, 1, 0])
    sound[before : before + len(held)] += held * ramps * 10 ** (random.uniform(-8, 2) / 20)
    own = (middle + before + np.array([0, len(held)])) / SAMPLE_RATE
    phones = np.concatenate([phones[: gap + 1], [phones[phone], pause], phones[gap + 1 :]])
    edges = np.concatenate([edges[: gap + 1], own, edges[gap + 1 :] + len(sound) / SAMPLE_RATE])
    return Hesitation(sound, middle, middle, phones, edges)


def _held(sound: Floats, random: np.random.Generator) -> Floats | None:
    """The sound held longer, by new pulses through the vocal tract of its middle. None if it is not voiced."""
    half = len(sound) // 2
    middle = sound[half - _WINDOW // 2 : half + _WINDOW // 2].astype(np.float64)
    lags = _autocorrelation(middle - middle.mean())
    period = _PERIODS[0] + int(lags[slice(*_PERIODS)].argmax())
    if lags[period] <= _LEAST_PERIODICITY * lags[0]:
        return None
    length = int(random.integers(*_HELD))
    source = _pulses(length, period, random)
    source += random.normal(0, source.std() * 10 ** (random.uniform(-28, -8) / 20), length)
    voice = _through_tract_of(middle, source)
    # By peaks, so that creak is quieter than the voice that it comes from. The voice may tire.
    level = 10 ** (np.interp(np.arange(length), np.linspace(0, length, 4), [0, *random.uniform(-9, 1, 3)]) / 20)
    voice *= level * np.abs(middle).max() / np.quantile(np.abs(voice), 0.998)
    fade = np.linspace(0, 1, _FADE)
    voice[:_FADE] = voice[:_FADE] * fade + sound[half - _FADE : half] * fade[::-1]
    voice[-_FADE:] = voice[-_FADE:] * fade[::-1] + sound[half : half + _FADE] * fade
    return np.concatenate([sound[: half - _FADE], voice, sound[half + _FADE :]], dtype=np.float32)


def _pulses(length: int, period: int, random: np.random.Generator) -> Floats:
    """Glottal pulses: steady voice whose pitch sags a little, and perhaps slow, irregular creak towards the end."""
    count = length // _PERIODS[0]
    periods = period * np.exp(np.cumsum(random.normal(0.0008, 0.006, count)) + random.normal(0, 0.004, count))
    heights = np.exp(random.normal(0, 0.05, count))
    if random.random() < _CREAK_SHARE:
        creaks = np.cumsum(periods) > random.uniform(-0.6, 0.6) * length
        periods[creaks] = random.uniform(*_CREAK_PERIODS) * np.exp(random.normal(0, 0.25, creaks.sum()))
        heights[creaks] *= np.exp(random.normal(0, 0.3, creaks.sum()))
    times = np.cumsum(periods) - periods[0]
    inside = times < length - 1
    whole, part = np.divmod(times[inside], 1)
    shared = np.concatenate([heights[inside] * (1 - part), heights[inside] * part])
    pulses = np.bincount(np.concatenate([whole, whole + 1]).astype(int), shared, length)
    return pulses - pulses.mean()


def _noise_like(sound: Floats, length: int, random: np.random.Generator) -> Floats:
    noise = _through_tract_of(sound.astype(np.float64), random.standard_normal(length))
    return (noise * sound.std() / noise.std()).astype(np.float32)


def _through_tract_of(sound: Floats, source: Floats) -> Floats:
    lags = _autocorrelation(scipy.signal.lfilter([1, -_EMPHASIS], 1, sound) * np.hanning(len(sound)))[: _ORDER + 1]
    predictor, _ = levinson_durbin(lags[None] / max(lags[0], 1e-30))
    # A high voice's harmonics would otherwise be taken for formants that ring on.
    poles = np.append(1, -predictor[0] * 0.995 ** np.arange(1, _ORDER + 1))
    return np.asarray(scipy.signal.lfilter([1], np.convolve(poles, [1, -_EMPHASIS]), source))


def _autocorrelation(sound: Floats) -> Floats:
    return np.correlate(sound, sound, "full")[len(sound) - 1 :]
