"""Cepstra of an all-pole model of each frame, as HTK's LPCEPSTRA."""

from dataclasses import dataclass

import numpy as np

from juncture.arrays import Floats
from juncture.features import framing
from juncture.features.cepstra import Cepstra
from juncture.features.lpc import all_pole_cepstra


@dataclass(frozen=True)
class LpCepstra(Cepstra):
    kind = "lp_cepstra"

    order: int = 12

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.order < framing.to_samples(self.window_ms):
            raise ValueError(f"'order' is {self.order}. Give a value above 0 and under the samples in a window.")

    def cepstra(self, windowed: Floats) -> Floats:
        size = windowed.shape[1]
        lags = [np.einsum("ft,ft->f", windowed[:, lag:], windowed[:, : size - lag]) for lag in range(self.order + 1)]
        return all_pole_cepstra(np.column_stack(lags), self.coefficients)
