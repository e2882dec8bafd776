"""Made-up sounds that are not speech."""

import numpy as np
import soxr

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE

_RUMBLE_RATE = 1000


def add_noise(samples: Floats, noise: Floats, signal_power: float, ratio_db: float) -> Floats:
    noise_power = max(float(np.mean(noise**2)), 1e-20)
    return samples + noise * np.float32(np.sqrt(signal_power / noise_power * 10 ** (-ratio_db / 10)))


def coloured_noise(length: int, slope: float, random: np.random.Generator) -> Floats:
    """Noise of unit power whose spectrum goes as frequency to the power of -`slope`: 0 is white, 1 pink."""
    hertz = np.maximum(np.fft.rfftfreq(length, 1 / SAMPLE_RATE), 50.0)
    noise = _shaped_noise(hertz ** (-slope / 2), length, random)
    return noise / noise.std()


def rumble(length: int, random: np.random.Generator) -> Floats:
    """Gusts below the voice: wind, handling, or breath on the microphone."""
    count = length * _RUMBLE_RATE // SAMPLE_RATE + 2
    hertz = np.fft.rfftfreq(count, 1 / _RUMBLE_RATE)
    noise = _shaped_noise(1 / (1 + (hertz / random.uniform(15, 70)) ** random.uniform(2, 4)), count, random)
    knots = random.normal(0, random.uniform(0, 1.5), count // 250 + 2)
    noise *= np.exp(np.interp(np.arange(count) / 250, np.arange(len(knots)), knots))
    return soxr.resample(noise, _RUMBLE_RATE, SAMPLE_RATE, "LQ")[:length]


def hum(length: int, random: np.random.Generator) -> Floats:
    """The hum of the mains, with its harmonics."""
    period = round(SAMPLE_RATE / random.choice([50, 60]))
    harmonics = np.arange(1, 41)[:, None]
    sizes = harmonics ** -random.uniform(0.7, 2.5) * np.exp(random.normal(0, 0.7, harmonics.shape))
    phases = 2 * np.pi * (harmonics * np.arange(period) / period + random.random(harmonics.shape))
    return np.resize((sizes * np.sin(phases)).sum(axis=0).astype(np.float32), length)


def bang(random: np.random.Generator) -> Floats:
    """A door, a knock or a click: it starts at once, and dies away in 10 to 400 ms."""
    length = int(SAMPLE_RATE * np.exp(random.uniform(np.log(0.01), np.log(0.4))))
    return coloured_noise(length, random.uniform(0, 2), random) * np.logspace(0, -2.5, length, dtype=np.float32)


def breath(random: np.random.Generator) -> Floats:
    """A breath: noise through a few broad resonances, swelling and fading in 200 to 700 ms."""
    length = 256 * int(random.integers(12, 44))
    hertz = np.fft.rfftfreq(length, 1 / SAMPLE_RATE)
    centres = random.uniform([400, 1200, 2200, 3500], [1000, 2000, 3200, 6000])[:, None]
    peaks = random.uniform(0.1, 1, centres.shape) / (1 + ((hertz - centres) / random.uniform(150, 500)) ** 2)
    swell = np.sin(np.pi * np.linspace(0, 1, length) ** random.uniform(0.5, 1.5))
    return _shaped_noise(peaks.sum(axis=0), length, random) * swell.astype(np.float32)


def _shaped_noise(gains: Floats, length: int, random: np.random.Generator) -> Floats:
    return np.fft.irfft(np.fft.rfft(random.standard_normal(length)) * gains, length).astype(np.float32)
