"""What lies between a voice and its recording: rooms, filters, overload and codecs. None moves anything in time."""

import io

import numpy as np
import soundfile
import soxr

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE

_HOP = 128
_SOUND_SPEED = 343.0  # metres a second
_ROOM_BANDS = np.array([125.0, 400.0, 1200.0, 3000.0, 7000.0])

# Container, encoding and sample rate, as libsndfile names them.
CODECS = {
    "GSM": ("WAV", "GSM610", 8000),
    "mu-law": ("WAV", "ULAW", 8000),
    "ADPCM": ("WAV", "IMA_ADPCM", 16000),
    "Vorbis": ("OGG", "VORBIS", 16000),
    "Opus": ("OGG", "OPUS", 8000),
}


def room_response(decay_seconds: float, direct_db: float, random: np.random.Generator) -> Floats:
    """A made-up room response: a direct path at time 0, and a tail that falls 60 dB in `decay_seconds`."""
    times = np.arange(int(0.8 * decay_seconds * SAMPLE_RATE)) / SAMPLE_RATE
    response = random.standard_normal(len(times)) * 10 ** (-3 * times / decay_seconds)
    response[times < random.uniform(0.002, 0.012)] = 0
    response *= 10 ** (-direct_db / 20) / np.linalg.norm(response)
    response[0] = 1
    return (response / np.linalg.norm(response)).astype(np.float32)


def small_room_response(random: np.random.Generator) -> Floats:
    """A made-up room of a home or an office, heard from up to a few metres away. The direct path is at time 0.

    Its first echoes come one by one, and ever more densely. Each band has its own strength and time of decay.
    """
    from scipy import fft

    volume, distance = np.exp(random.uniform(np.log(15), np.log(150))), random.uniform(0.5, 4)
    decay_seconds, direct_db = random.uniform(0.15, 0.7), random.uniform(-17, 3)
    times = np.arange(int(0.8 * decay_seconds * SAMPLE_RATE)) / SAMPLE_RATE
    # As many mirror images of the speaker lie at each distance as rooms fit into a shell of that radius.
    echoes_a_sample = 4 * np.pi * (distance + _SOUND_SPEED * times) ** 2 * _SOUND_SPEED / SAMPLE_RATE / volume
    chance = np.minimum(3 * echoes_a_sample, 1)  # furniture adds to them
    echoes = random.standard_normal(len(times)) * (random.random(len(times)) < chance) / np.sqrt(chance)
    echoes *= 1 - np.exp(-times / random.uniform(0.001, 0.012))

    size = fft.next_fast_len(len(times) + 512, real=True)
    octaves = np.log2(np.maximum(np.fft.rfftfreq(size, 1 / SAMPLE_RATE), 1.0))
    shares = np.array([np.interp(octaves, np.log2(_ROOM_BANDS), own) for own in np.eye(len(_ROOM_BANDS))])
    bands = fft.irfft(fft.rfft(echoes, size) * shares, size)[:, : len(times)]
    height = np.linspace(-1, 1, len(_ROOM_BANDS))
    decays = decay_seconds * np.exp(random.normal(0, 0.12, len(height)) - random.uniform(0, 0.4) * height)
    gains_db = random.normal(0, 2.5, len(height)) - random.uniform(-1, 4) * height
    response = (bands * 10 ** (gains_db[:, None] / 20 - 3 * times / decays[:, None])).sum(axis=0)
    response *= 10 ** (-direct_db / 20) / np.linalg.norm(response)
    response[0] += 1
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


def clip(samples: Floats, over_db: float) -> Floats:
    """The samples clipped, as if their peaks were this far over what the recorder can take."""
    limit = np.abs(samples).max() * np.float32(10 ** (-over_db / 20))
    return np.clip(samples, -limit, limit)


def suppress_noise(samples: Floats, threshold_db: float, depth_db: float) -> Floats:
    """The samples as a call's noise suppressor leaves them: what is weak in the spectrum is turned down.

    `threshold_db` is how far under the mean spectrum that begins, and `depth_db` how far it goes.
    """
    from scipy import fft, ndimage

    taper = np.sqrt(np.hanning(2 * _HOP + 1)[:-1]).astype(np.float32)
    padded = np.pad(samples, (_HOP, _HOP + -len(samples) % _HOP))
    spectra = fft.rfft(np.lib.stride_tricks.sliding_window_view(padded, len(taper))[::_HOP] * taper)
    power = ndimage.uniform_filter(np.abs(spectra) ** 2, (3, 5)).clip(1e-20)
    threshold = np.sqrt(power.mean(axis=0) * power.mean()) * 10 ** (-threshold_db / 10)
    halves = fft.irfft(spectra * np.maximum(power / (power + threshold), 10 ** (-depth_db / 20))) * taper
    return (halves[1:, :_HOP] + halves[:-1, _HOP:]).ravel()[: len(samples)]


def through_codec(samples: Floats, name: str) -> Floats:
    container, encoding, rate = CODECS[name]
    scale = 2 * max(float(np.abs(samples).max()), 1e-10)
    stream = io.BytesIO()
    strength = {"compression_level": 1.0} if container == "OGG" else {}
    soundfile.write(
        stream, soxr.resample(samples / scale, SAMPLE_RATE, rate), rate, encoding, None, container, **strength
    )
    stream.seek(0)
    decoded = soxr.resample(soundfile.read(stream, dtype="float32")[0], rate, SAMPLE_RATE)
    return scale * np.pad(decoded, (0, max(0, len(samples) - len(decoded))))[: len(samples)]
