"""What MFCC, PLP and LP cepstra have in common: all but the step from a windowed frame to its cepstrum."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.features import FrontEnd, framing
from juncture.settings import require_positive

# Samples are scaled to 16-bit units, in which a power of 1 is as near to silence as a recording comes.
FULL_SCALE = 32768.0
POWER_FLOOR = 1.0
_LIFTER = 22
_FRAMES_AT_ONCE = 4096

Normalisation = Literal["none", "mean", "mean_variance"]


def with_deltas(static: Floats, normalise: Normalisation, orders: int, reach: int) -> Floats:
    """The static features, normalised in place over the recording, and then each order of deltas."""
    if normalise != "none":
        static -= static.mean(axis=0)
    if normalise == "mean_variance":
        static /= np.maximum(static.std(axis=0), 1e-3)
    streams = [static.astype(np.float32)]
    for _ in range(orders):
        streams.append(framing.deltas(streams[-1], reach))
    return np.hstack(streams)


@dataclass(frozen=True)
class Cepstra(FrontEnd):
    """A cepstral front end.

    Its columns are the static coefficients, with the energy term first, then each order of deltas.
    """

    window_ms: float = 25.0
    preemphasis: float = 0.97
    coefficients: int = 13
    energy: Literal["c0", "log"] = "c0"  # "log" is the frame's log energy, before pre-emphasis and window
    deltas: int = 2  # 1 adds slopes, 2 accelerations too
    delta_reach: int = 2
    normalise: Normalisation = "mean"  # the static coefficients, over the recording

    def __post_init__(self) -> None:
        require_positive(self, "coefficients", "delta_reach")
        if not (self.hop_ms >= 1 and self.window_ms >= 2):
            raise ValueError("the frames are too short. Give 'hop_ms' at least 1 and 'window_ms' at least 2.")
        if self.deltas < 0:
            raise ValueError(f"'deltas' is {self.deltas}. Give 0 or more.")

    @abstractmethod
    def cepstra(self, windowed: Floats) -> Floats:
        """The cepstra (frames, coefficients), from c0 on, of pre-emphasised frames under a Hamming window."""

    def compute(self, samples: Floats) -> Floats:
        frames = framing.frames(samples, framing.to_samples(self.window_ms), framing.to_samples(self.hop_ms))
        blocks = range(0, len(frames), _FRAMES_AT_ONCE)
        static = np.concatenate([self._static(frames[start : start + _FRAMES_AT_ONCE]) for start in blocks])
        return with_deltas(static, self.normalise, self.deltas, self.delta_reach)

    def _static(self, frames: Floats) -> Floats:
        frames = FULL_SCALE * (frames - frames.mean(axis=1, keepdims=True, dtype=np.float64))
        emphasised = frames - self.preemphasis * np.hstack([frames[:, :1], frames[:, :-1]])
        lifter = 1 + _LIFTER / 2 * np.abs(np.sin(np.pi * np.arange(self.coefficients) / _LIFTER))
        static = self.cepstra(emphasised * np.hamming(frames.shape[1])) * lifter
        if self.energy == "log":
            static[:, 0] = np.log(np.maximum(np.sum(frames**2, axis=1), POWER_FLOOR))
        return static


@dataclass(frozen=True)
class MelCepstra(Cepstra):
    """Cepstra of the power in triangular bands on the mel scale."""

    bands: int = 26
    low_hz: float = 20.0
    high_hz: float = 8000.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bands < self.coefficients:
            raise ValueError(f"{self.bands} bands cannot give {self.coefficients} coefficients. Raise 'bands'.")
        if not 0 <= self.low_hz < self.high_hz <= SAMPLE_RATE / 2:
            raise ValueError("the bands do not fit. Keep 0 <= low_hz < high_hz <= 8000.")

    def mel_range(self) -> Floats:
        return framing.hertz_to_mel(np.array([self.low_hz, self.high_hz]))

    def band_powers(self, windowed: Floats) -> Floats:
        size = 1 << (windowed.shape[1] - 1).bit_length()
        spectrum = scipy.fft.rfft(windowed, size)
        low, high = self.mel_range()
        bins = framing.hertz_to_mel(scipy.fft.rfftfreq(size, 1 / SAMPLE_RATE))
        filters = framing.triangular_filters(bins, low, high, self.bands)
        return np.maximum((spectrum.real**2 + spectrum.imag**2) @ filters, POWER_FLOOR)
