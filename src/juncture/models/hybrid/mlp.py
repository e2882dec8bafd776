"""A trained network with one hidden layer of sigmoid units and a softmax output, run with numpy."""

from collections.abc import Mapping
from typing import NamedTuple

import scipy

from juncture.arrays import Floats


class Mlp(NamedTuple):
    hidden_weights: Floats  # (inputs, hidden units)
    hidden_bias: Floats
    output_weights: Floats  # (hidden units, classes)
    output_bias: Floats

    def logits(self, inputs: Floats) -> Floats:
        """The outputs before the softmax, one row for each row of inputs."""
        return (
            scipy.special.expit(inputs @ self.hidden_weights + self.hidden_bias) @ self.output_weights
            + self.output_bias
        )

    def log_probabilities(self, inputs: Floats) -> Floats:
        return scipy.special.log_softmax(self.logits(inputs), axis=1)

    def to_arrays(self, name: str) -> dict[str, Floats]:
        """The arrays under prefixed names, for a model that stores several networks side by side."""
        return {f"{name}.{part}": array for part, array in self._asdict().items()}

    @classmethod
    def from_arrays(cls, name: str, arrays: Mapping[str, Floats]) -> "Mlp":
        return cls(*(arrays[f"{name}.{part}"] for part in cls._fields))
