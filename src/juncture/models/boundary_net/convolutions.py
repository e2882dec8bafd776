"""The boundary network's layers. Arrays have a row for each step of time."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.layers import Layer, make_layer

FRAMES_PER_CONTEXT_STEP = 8


class Wiring(NamedTuple):
    """How the layers are joined. They work on steps of several frames, and the outputs are for single frames again."""

    dilations: Sequence[int]
    context_dilations: Sequence[int] = ()
    frames_per_step: int = 2
    slow_dimensions: int = 0  # the last features, which are averaged over a step where the others are stacked

    @property
    def reach(self) -> int:
        """Frames on each side that an output may depend on, in whole context steps."""
        fine_steps = -(-self.frames_per_step * sum(self.dilations) // FRAMES_PER_CONTEXT_STEP)
        return FRAMES_PER_CONTEXT_STEP * (fine_steps + sum(self.context_dilations) + 1)

    def steps(self, features: Floats) -> Floats:
        """The input of the first layer, from a whole number of steps."""
        by_step = features.reshape(-1, self.frames_per_step, features.shape[1])
        if not self.slow_dimensions:
            return by_step.reshape(len(by_step), -1)
        fast, slow = np.split(by_step, [features.shape[1] - self.slow_dimensions], axis=2)
        return np.hstack([fast.reshape(len(by_step), -1), slow.mean(axis=1, dtype=np.float32)], dtype=np.float32)


def make_layers(arrays: Mapping[str, Floats], in_floats: bool = False) -> list[Layer]:
    """The numbered layers, then the output layer."""
    count = sum(name.startswith("weight_") for name in arrays)
    parts = [(arrays[f"weight_{number}"], arrays[f"bias_{number}"]) for number in range(count)]
    parts.append((arrays["output_weight"][None], arrays["output_bias"]))
    return [make_layer(taps, bias, in_floats) for taps, bias in parts]


def run_layers(layers: Sequence[Layer], wiring: Wiring, features: Floats, standard: Floats | None = None) -> Floats:
    """The network's outputs. The context layers are numbered after the others, and branch off half way.

    `standard` has the mean and the deviation of each input, if they are to be standardised.
    """
    dilations, context_dilations = wiring.dilations, wiring.context_dilations
    group = FRAMES_PER_CONTEXT_STEP if context_dilations else wiring.frames_per_step
    padded = np.concatenate([features, *[features[-1:]] * (-len(features) % group)])
    hidden, count = wiring.steps(padded), len(dilations)
    if standard is not None:
        hidden = (hidden - standard[0]) / standard[1]
    for number, dilation in enumerate(dilations):
        change = layers[number](hidden, dilation, 0.0)
        hidden = np.add(change, hidden, out=change) if number else change
        if context_dilations and number == (count - 1) // 2:
            coarse = layers[count](hidden.reshape(len(padded) // group, -1), 0, 0.0)
            for inner, inner_dilation in enumerate(context_dilations, count + 1):
                coarse += layers[inner](coarse, inner_dilation, 0.0)
            hidden += layers[-2](coarse, 0, 0.0).reshape(hidden.shape)
    return layers[-1](hidden, 0, -np.inf).reshape(len(padded), -1)[: len(features)]
