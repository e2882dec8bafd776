"""Any front end with Hosom's energy streams after it, so that his systems can use it in place of Bark cepstra."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from juncture.arrays import Floats
from juncture.features import FrontEnd, make_front_end
from juncture.features.bark_cepstra import energy_streams, stream_columns
from juncture.features.energy import Energies


@dataclass(frozen=True)
class WithEnergy(FrontEnd):
    kind = "with_energy"
    base: dict[str, Any] = field(default_factory=dict)  # the description of the other front end

    @classmethod
    def of(cls, front_end: FrontEnd) -> "WithEnergy":
        return cls(front_end.hop_ms, front_end.describe())

    def __post_init__(self) -> None:
        if self.hop_ms % 1 or self.hop_ms != self._base.hop_ms:
            raise ValueError("Hosom's energy streams need the frames a whole number of milliseconds apart.")

    def __hash__(self) -> int:
        return hash(self._base)

    @cached_property
    def _base(self) -> FrontEnd:
        return make_front_end(self.base, "base")

    @cached_property
    def _width(self) -> int:
        return self._base.dimensions

    def check_installed(self) -> None:
        self._base.check_installed()

    def streams(self) -> dict[str, range]:
        return stream_columns(self._width)

    def channel_columns(self) -> range:
        """The columns that another microphone would shift: all those of the base front end but its deltas."""
        return range(self._width // (1 + self.base.get("deltas", 0)))

    def compute(self, samples: Floats) -> Floats:
        streams = energy_streams(Energies(samples, self.hop_ms), self.hop_ms)
        return np.hstack((self._base.compute(samples), *streams), dtype=np.float32)
