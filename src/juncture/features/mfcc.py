"""Mel-frequency cepstral coefficients (Davis and Mermelstein 1980), as Kaldi computes them under a Hamming window."""

from dataclasses import dataclass

import numpy as np
import scipy

from juncture.arrays import Floats
from juncture.features.cepstra import MelCepstra


@dataclass(frozen=True)
class Mfcc(MelCepstra):
    kind = "mfcc"

    def cepstra(self, windowed: Floats) -> Floats:
        return scipy.fft.dct(np.log(self.band_powers(windowed)), norm="ortho")[:, : self.coefficients]
