"""The auditory description vectors of Baghai-Ravary, Kochanski and Coleman (2009, section 2.2)."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
import scipy.linalg
from scipy.ndimage import uniform_filter1d

from juncture.arrays import Floats, Ints
from juncture.constants import SAMPLE_RATE
from juncture.features import FrontEnd, framing

BANDS, BROAD_BANDS = 35, 5
# The names of the 51 columns, in order, with the number that each has.
COLUMNS = {"loudness": BANDS, "broad": 5, "edges": 5, "entropy": 2, "voicing": 2, "roughness": 1, "duration": 1}
DIMENSIONS = sum(COLUMNS.values())

_DECIMATION = 8
_PER_MS = SAMPLE_RATE // 1000 // _DECIMATION  # samples of an envelope
_PADDING = 2048  # longer than the ringing of the narrowest band
_QUIETEST = 1e-8  # power, relative to the recording's mean
_PITCH_LAGS = slice(SAMPLE_RATE // 400, SAMPLE_RATE // 60)
_SAME_SOUND = 0.35  # the distance between two spectra of unit length at which one sound has become another
_LONGEST_HALF_SOUND_MS = 150


@dataclass(frozen=True)
class AuditoryVectors(FrontEnd):
    """The auditory front end: 51 values a frame, or their products with the rows of `transform`.

    `discriminants` learns the transform.
    """

    kind = "auditory"

    hop_ms: float = 12.5
    transform: tuple[tuple[float, ...], ...] = ()

    def __post_init__(self) -> None:
        if not self.hop_ms >= 1:
            raise ValueError(f"'hop_ms' is {self.hop_ms}. Give at least 1.")
        if any(len(row) != DIMENSIONS for row in self.transform):
            raise ValueError(f"a row of 'transform' has the wrong length. Give each {DIMENSIONS} numbers.")

    def compute(self, samples: Floats) -> Floats:
        hop = framing.to_samples(self.hop_ms)
        centres = (np.arange(framing.frame_count(len(samples), hop)) * hop + hop // 2) // _DECIMATION
        loudness, high_part = _cochlea(samples)
        broad = loudness.reshape(BROAD_BANDS, BANDS // BROAD_BANDS, -1).mean(axis=1)
        spectrum = _average(loudness, centres, 30)
        later, earlier = (_average(broad, centres + shift * _PER_MS, 20) for shift in (20, -20))
        # The entropy of p = x / sum(x) is log(sum(x)) - sum(x log x) / sum(x), over bands and time alike.
        total, weighted = _average(np.stack([loudness.sum(0), (loudness * np.log(loudness)).sum(0)]), centres, 70)
        vectors = np.vstack(
            [
                _average(loudness, centres, 60, tapered=True),
                _average(broad, centres, 20),
                later - earlier,
                np.log(spectrum.sum(0)) - (spectrum * np.log(spectrum)).sum(0) / spectrum.sum(0),
                np.log(total) - weighted / total,
                _voicing(samples, hop),
                _voicing(high_part, hop),
                _average(_fluctuation(loudness), centres, 30),
                _pseudo_duration(spectrum, self.hop_ms),
            ]
        ).T
        return (vectors @ np.array(self.transform).T if self.transform else vectors).astype(np.float32)


def band_centres() -> Floats:
    """The bands' centres in hertz, from 50 to 7,500, evenly spaced in erbs (Moore and Glasberg 1983)."""
    low, high = ((hertz + 312) / (hertz + 14675) for hertz in (50, 7500))
    ratio = np.geomspace(low, high, BANDS)
    return (14675 * ratio - 312) / (1 - ratio)


def _cochlea(samples: Floats) -> tuple[Floats, Floats]:
    """The loudness (bands, time) in gammatone bands without delay, and the signal above 1 kHz."""
    length = scipy.fft.next_fast_len((len(samples) + _PADDING) // _DECIMATION + 1)
    spectrum = scipy.fft.rfft(samples - samples.mean(), length * _DECIMATION)
    hertz = scipy.fft.rfftfreq(length * _DECIMATION, 1 / SAMPLE_RATE)
    power = np.empty((BANDS, len(samples) // _DECIMATION + 1), dtype=np.float32)
    for band, centre in enumerate(band_centres()):
        erb = 6.23e-6 * centre**2 + 93.39e-3 * centre + 28.52
        # The bins around a band, transformed back alone, give its envelope at a lower rate.
        near = slice(first := max(0, int(np.searchsorted(hertz, centre)) - length // 2), first + length)
        gain = (1 + ((hertz[near] - centre) / (1.019 * erb)) ** 2) ** -2
        power[band] = np.abs(scipy.fft.ifft(spectrum[near] * gain, length)[: power.shape[1]]) ** 2
    high_part = scipy.fft.irfft(spectrum * (hertz > 1000))[: len(samples)]
    return np.cbrt(power / max(float(power.mean()), 1e-20) + _QUIETEST), high_part


def _average(rows: Floats, centres: Ints, width_ms: int, tapered: bool = False) -> Floats:
    reach = width_ms * _PER_MS // 2
    steps = np.arange(-reach, reach + 1)
    window = 1 + np.cos(np.pi * steps / (2 * reach)) ** 2 if tapered else np.ones(len(steps))
    places = np.clip(centres[:, None] + steps, 0, rows.shape[1] - 1)
    return np.array([row[places] @ window for row in rows]) / window.sum()


def _voicing(samples: Floats, hop: int) -> Floats:
    """The highest autocorrelation of 40 ms at the period of a voice, relative to that at no lag."""
    window = np.hanning(framing.to_samples(40)).astype(np.float32)
    frames = framing.frames(samples, len(window), hop)
    spectrum = scipy.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * window, 1024)
    lags = scipy.fft.irfft(np.abs(spectrum) ** 2)
    return lags[:, _PITCH_LAGS].max(axis=1) / np.maximum(lags[:, 0], 1e-20)


def _fluctuation(loudness: Floats) -> Floats:
    """A measure of how much the bands change on scales from 3 to 30 ms."""
    fast, slow = (uniform_filter1d(loudness, width_ms * _PER_MS + 1) for width_ms in (3, 30))
    return np.abs(fast - slow).mean(axis=0, keepdims=True)


def _pseudo_duration(spectrum: Floats, hop_ms: float) -> Floats:
    """The log of the time, in seconds, for which the spectrum keeps about the shape that it has in each frame."""
    shape = spectrum / np.linalg.norm(spectrum, axis=0)
    here = np.arange(shape.shape[1])
    frames = np.ones(len(here))
    for direction in (-1, 1):
        farthest = np.zeros(len(here))
        for step in range(1, int(_LONGEST_HALF_SOUND_MS / hop_ms) + 1):
            other = shape[:, np.clip(here + direction * step, 0, here[-1])]
            farthest = np.maximum(farthest, ((shape - other) ** 2).sum(axis=0))
            frames += np.exp(-farthest / _SAME_SOUND**2)
    return np.log(frames * hop_ms / 1000)


def discriminants(vectors: Floats, classes: Ints, count: int) -> Floats:
    """The linear discriminants (count, dimensions) of the classes, scaled to unit variance inside a class."""
    _, member, sizes = np.unique(classes, return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(member, column) for column in vectors.T]) / sizes[:, None]
    within = np.cov(vectors - means[member], rowvar=False, bias=True)
    between = np.cov(means, rowvar=False, fweights=sizes, bias=True)
    # The broad bands are nearly sums of the narrow ones.
    _, directions = scipy.linalg.eigh(between, within + np.diag(1e-4 * within.diagonal() + 1e-12))
    best = directions.T[::-1][:count]
    return best * np.sign(best[np.arange(len(best)), np.abs(best).argmax(axis=1)])[:, None]
