"""Hosom's (2009) front end: the Bark cepstra of section 3.1, followed by the energy streams of section 4.1."""

from dataclasses import dataclass

import numpy as np
import scipy

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.features import FrontEnd, framing
from juncture.features.energy import BAND_EDGES_HZ, POWER_FLOOR, Energies, zero_phase_filter
from juncture.settings import require_positive

ENERGY_WINDOW_MS, SHORT_ENERGY_WINDOW_MS = 100, 40
QUIET_STRETCH_MS = 100
_FRAMES_AT_ONCE = 4096


def hertz_to_bark(hertz: Floats) -> Floats:
    """Frequencies on the Bark scale, by Schroeder's formula as in perceptual linear prediction."""
    return 6 * np.arcsinh(hertz / 600)


def energy_streams(energies: Energies, hop_ms: float) -> tuple[Floats, ...]:
    intensity = energies.discrimination(40, 250, 20)
    return (
        intensity,
        framing.deltas(intensity, max(1, round(20 / hop_ms))),
        energies.burst()[:, None],
        energies.normalised(SHORT_ENERGY_WINDOW_MS)[:, None],
    )


def stream_columns(cepstra: int) -> dict[str, range]:
    """The columns of each stream, where so many columns of cepstra are followed by `energy_streams`."""
    widths = {"cepstra": cepstra, "intensity": 2 * len(BAND_EDGES_HZ), "burst": 1, "short_energy": 1}
    ends = np.cumsum(list(widths.values()))
    return {name: range(end - width, end) for (name, width), end in zip(widths.items(), ends, strict=True)}


@dataclass(frozen=True)
class BarkCepstra(FrontEnd):
    """Bark cepstra and energy streams.

    All are always computed, so that systems which use different streams share their features.
    """

    kind = "bark_cepstra"
    hop_ms: float = 5.0
    window_ms: float = 24.0
    preemphasis: float = 0.97
    bands: int = 40
    coefficients: int = 13
    lifter: float = 0.6  # coefficient n is multiplied by n to this power
    delta_reach: int = 2
    high_pass_hz: float = 0.0

    def __post_init__(self) -> None:
        require_positive(self, "hop_ms", "coefficients", "delta_reach")
        if self.hop_ms % 1 or self.window_ms < 2:
            raise ValueError("give 'hop_ms' a whole number of milliseconds, and 'window_ms' at least 2.")
        if self.bands < self.coefficients:
            raise ValueError(f"{self.bands} bands cannot give {self.coefficients} coefficients. Raise 'bands'.")
        if not 0 <= self.high_pass_hz < SAMPLE_RATE / 2:
            raise ValueError(f"'high_pass_hz' is {self.high_pass_hz}. Give 0 for none, or less than 8000.")

    def streams(self) -> dict[str, range]:
        """The columns of each stream. Cepstra and intensity discrimination include their deltas."""
        return stream_columns(2 * self.coefficients)

    def channel_columns(self) -> range:
        """The columns that another microphone would shift: the static cepstra. Column 0 is the normalised energy."""
        return range(1, self.coefficients)

    def compute(self, samples: Floats) -> Floats:
        if self.high_pass_hz:
            samples = zero_phase_filter(samples, self.high_pass_hz)
        energies = Energies(samples, self.hop_ms)
        cepstra, energy = self._cepstra(samples), energies.normalised(ENERGY_WINDOW_MS)
        # The quietest stretch shows the channel, and unlike the mean of all does not depend on what was said.
        length = max(1, round(QUIET_STRETCH_MS / self.hop_ms))
        first = max(0, min(int(energy.argmin()) - length // 2, len(energy) - length))
        cepstra -= cepstra[first : first + length].mean(axis=0)
        cepstra[:, 0] = energy
        streams = (cepstra, framing.deltas(cepstra, self.delta_reach), *energy_streams(energies, self.hop_ms))
        return np.hstack(streams, dtype=np.float32)

    def _cepstra(self, samples: Floats) -> Floats:
        emphasised = samples - self.preemphasis * np.concatenate([samples[:1], samples[:-1]])
        window = np.hamming(framing.to_samples(self.window_ms))
        frames = framing.frames(emphasised, len(window), framing.to_samples(self.hop_ms))
        size = 1 << (len(window) - 1).bit_length()
        barks = hertz_to_bark(np.fft.rfftfreq(size, 1 / SAMPLE_RATE))
        filters = framing.triangular_filters(barks, 0.0, float(barks[-1]), self.bands) / np.sum(window**2)
        powers = np.concatenate(
            [
                np.abs(scipy.fft.rfft(frames[start : start + _FRAMES_AT_ONCE] * window, size)) ** 2 @ filters
                for start in range(0, len(frames), _FRAMES_AT_ONCE)
            ]
        )
        cepstra = scipy.fft.dct(np.log(powers + POWER_FLOOR), norm="ortho")[:, : self.coefficients]
        return cepstra * np.arange(self.coefficients) ** self.lifter
