"""Holding a voiced sound for longer than it was said, by new glottal pulses through its own vocal tract."""

from typing import NamedTuple

import numpy as np
import scipy

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.features.lpc import levinson_durbin

MS = SAMPLE_RATE // 1000
WINDOW, FADE = 40 * MS, 12 * MS
_PERIODS, _CREAK_PERIODS = (SAMPLE_RATE // 450, SAMPLE_RATE // 65), (12 * MS, 38 * MS)
_LEAST_PERIODICITY = 0.45
_ORDER, _EMPHASIS = 20, 0.95


class Voiced(NamedTuple):
    """The middle of a voiced phone, and its period in samples."""

    middle: Floats
    period: int


def voiced(sound: Floats) -> Voiced | None:
    """The middle of a sound of 40 ms or more, or None if that is not voiced."""
    middle = sound[len(sound) // 2 - WINDOW // 2 :][:WINDOW].astype(np.float64)
    lags = _autocorrelation(middle - middle.mean())
    period = _PERIODS[0] + int(lags[slice(*_PERIODS)].argmax())
    return Voiced(middle, period) if lags[period] > _LEAST_PERIODICITY * lags[0] else None


def pulses(length: int, period: float, random: np.random.Generator, glide: float = 0.0, creaks: bool = False) -> Floats:
    """Glottal pulses with some breath, whose pitch sags a little and may end in slow, irregular creak.

    `glide` is the spread of a melody on top, as the logarithm of a factor.
    """
    count = 2 * length // _PERIODS[0]
    periods = period * np.exp(np.cumsum(random.normal(0.0008, 0.006, count)) + random.normal(0, 0.004, count))
    melody = np.append(0, random.normal(0, glide, 2))
    periods = np.maximum(periods * np.exp(np.interp(np.cumsum(periods) / length, [0, 0.5, 1], melody)), _PERIODS[0] / 2)
    heights = np.exp(random.normal(0, 0.05, count))
    if creaks:
        is_creak = np.cumsum(periods) > random.uniform(-0.6, 0.6) * length
        periods[is_creak] = random.uniform(*_CREAK_PERIODS) * np.exp(random.normal(0, 0.25, is_creak.sum()))
        heights[is_creak] *= np.exp(random.normal(0, 0.3, is_creak.sum()))
    times = np.cumsum(periods) - periods[0]
    inside = times < length - 1
    whole, part = np.divmod(times[inside], 1)
    shared = np.concatenate([heights[inside] * (1 - part), heights[inside] * part])
    source = np.bincount(np.concatenate([whole, whole + 1]).astype(int), shared, length)
    return source - source.mean() + random.normal(0, source.std() * 10 ** (random.uniform(-28, -8) / 20), length)


def voice(sound: Voiced, source: Floats, random: np.random.Generator) -> Floats:
    """The pulses through the sound's vocal tract, at its level. The voice may tire."""
    made, length = _through_tract_of(sound.middle, source), len(source)
    level = 10 ** (np.interp(np.arange(length), np.linspace(0, length, 4), [0, *random.uniform(-9, 1, 3)]) / 20)
    # By peaks, so that creak is quieter than the voice that it comes from.
    return made * level * np.abs(sound.middle).max() / np.quantile(np.abs(made), 0.998)


def with_middle(sound: Floats, middle: Floats) -> Floats:
    """The sound with another inserted at its middle, and faded in and out."""
    half, fade, middle = len(sound) // 2, np.linspace(0, 1, FADE), middle.copy()
    middle[:FADE] = middle[:FADE] * fade + sound[half - FADE : half] * fade[::-1]
    middle[-FADE:] = middle[-FADE:] * fade[::-1] + sound[half : half + FADE] * fade
    return np.concatenate([sound[: half - FADE], middle, sound[half + FADE :]], dtype=np.float32)


def noise_like(sound: Floats, length: int, random: np.random.Generator) -> Floats:
    noise = _through_tract_of(sound.astype(np.float64), random.standard_normal(length))
    return (noise * sound.std() / max(noise.std(), 1e-20)).astype(np.float32)


def _through_tract_of(sound: Floats, source: Floats) -> Floats:
    lags = _autocorrelation(scipy.signal.lfilter([1, -_EMPHASIS], 1, sound) * np.hanning(len(sound)))[: _ORDER + 1]
    predictor, _ = levinson_durbin(lags[None] / max(lags[0], 1e-30))
    # A high voice's harmonics would otherwise be taken for formants that ring on.
    poles = np.append(1, -predictor[0] * 0.995 ** np.arange(1, _ORDER + 1))
    return np.asarray(scipy.signal.lfilter([1], np.convolve(poles, [1, -_EMPHASIS]), source))


def _autocorrelation(sound: Floats) -> Floats:
    return np.correlate(sound, sound, "full")[len(sound) - 1 :]
