"""Other rooms and channels, made from clean speech: for training, and for measuring what they cost."""

import numpy as np

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE


def coloured_noise(length: int, slope: float, random: np.random.Generator) -> Floats:
    """Noise of unit power whose spectrum goes as frequency to the power of -`slope`: 0 is white, 1 pink."""
    hertz = np.maximum(np.fft.rfftfreq(length, 1 / SAMPLE_RATE), 50.0)
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal(length)) * hertz ** (-slope / 2), length)
    return (noise / noise.std()).astype(np.float32)


def add_noise(samples: Floats, noise: Floats, signal_power: float, ratio_db: float) -> Floats:
    noise_power = max(float(np.mean(noise**2)), 1e-20)
    return samples + noise * np.float32(np.sqrt(signal_power / noise_power * 10 ** (-ratio_db / 10)))


def room_response(decay_seconds: float, direct_db: float, random: np.random.Generator) -> Floats:
    """A direct path at time 0, so boundaries stay put, and a tail that falls 60 dB in `decay_seconds`."""
    times = np.arange(int(0.8 * decay_seconds * SAMPLE_RATE)) / SAMPLE_RATE
    response = random.standard_normal(len(times)) * 10 ** (-3 * times / decay_seconds)
    response[times < random.uniform(0.002, 0.012)] = 0
    response *= 10 ** (-direct_db / 20) / np.linalg.norm(response)
    response[0] = 1
    return (response / np.linalg.norm(response)).astype(np.float32)


def reverberate(samples: Floats, response: Floats) -> Floats:
    from scipy.signal import fftconvolve

    return fftconvolve(samples, response)[: len(samples)]


def band_limit(samples: Floats, low: float, high: float) -> Floats:
    """Keep `low` to `high` hertz, without moving anything in time."""
    from scipy import fft

    size = fft.next_fast_len(len(samples) + 512, real=True)
    hertz = np.maximum(np.fft.rfftfreq(size, 1 / SAMPLE_RATE), 1.0).astype(np.float32)
    gain = np.clip((high - hertz) / (0.08 * high), 0, 1) ** 2 / (1 + (low / hertz) ** 4)
    return fft.irfft(fft.rfft(samples, size) * gain, size)[: len(samples)]
