"""Perceptual linear prediction (Hermansky 1990), on mel bands as in HTK and Kaldi."""

from dataclasses import dataclass

import numpy as np
import scipy

from juncture.arrays import Floats
from juncture.features.cepstra import MelCepstra
from juncture.features.lpc import all_pole_cepstra


@dataclass(frozen=True)
class Plp(MelCepstra):
    """The PLP front end. The order of the all-pole model is one less than `coefficients`."""

    kind = "plp"

    def cepstra(self, windowed: Floats) -> Floats:
        low, high = self.mel_range()
        centres = 700.0 * np.expm1(np.linspace(low, high, self.bands + 2)[1:-1] / 1127.0)
        loudness = np.cbrt(self.band_powers(windowed) * _equal_loudness(centres))
        # No band is centred on either end of the spectrum, so their neighbours stand in.
        autocorrelation = scipy.fft.irfft(np.pad(loudness, [(0, 0), (1, 1)], mode="edge"))
        return all_pole_cepstra(autocorrelation[:, : self.coefficients], self.coefficients)


def _equal_loudness(hertz: Floats) -> Floats:
    """The ear's sensitivity at about 40 dB."""
    square = hertz**2
    return (square / (square + 400.0**2)) ** 2 * (square + 1200.0**2) / (square + 3100.0**2)
