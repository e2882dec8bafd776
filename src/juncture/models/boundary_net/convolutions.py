"""The boundary network's layers. Arrays have a row for each step of time."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from juncture.arrays import Floats
from juncture.models.boundary_net import quantized

# The layers work on pairs of frames, which halves their cost; the outputs are for single frames again.
FRAMES_PER_STEP = 2
FRAMES_PER_CONTEXT_STEP = 8

# From inputs, a dilation and a floor to outputs.
Layer = Callable[[Floats, int, float], Floats]


def reach(dilations: Sequence[int], context_dilations: Sequence[int]) -> int:
    """Frames on each side that an output may depend on, in whole context steps."""
    fine_steps = -(-FRAMES_PER_STEP * sum(dilations) // FRAMES_PER_CONTEXT_STEP)
    return FRAMES_PER_CONTEXT_STEP * (fine_steps + sum(context_dilations) + 1)


def make_layers(arrays: Mapping[str, Floats], in_floats: bool = False) -> list[Layer]:
    """The numbered layers, then the output layer. They are quantized to int16 where that runs."""
    count = sum(name.startswith("weight_") for name in arrays)
    parts = [(arrays[f"weight_{number}"], arrays[f"bias_{number}"]) for number in range(count)]
    parts.append((arrays["output_weight"][None], arrays["output_bias"]))
    # Rounding would hide a weight that is not a number, which the search must see in order to refuse it.
    if in_floats or not all(np.isfinite(array).all() for part in parts for array in part) or not _quantization_works():
        return [partial(_float_layer, *part) for part in parts]
    return [quantized.QuantizedLayer(*part) for part in parts]


def _quantization_works() -> bool:
    """Whether a small layer compiles here, and gives what floats give."""
    taps = np.sin(np.arange(105, dtype=np.float32)).reshape(3, 5, 7)
    hidden = np.cos(np.arange(45, dtype=np.float32)).reshape(9, 5)
    try:
        found = quantized.QuantizedLayer(taps, taps[0, 0])(hidden, 2, 0.0)
    except Exception:  # another kind of processor, or an LLVM that does not take the instructions
        return False
    return bool(np.abs(found - _float_layer(taps, taps[0, 0], hidden, 2, 0.0)).max() < 0.01)


def run_layers(
    layers: Sequence[Layer], dilations: Sequence[int], context_dilations: Sequence[int], features: Floats
) -> Floats:
    """The network's outputs. The context layers are numbered after the others, and branch off half way."""
    group = FRAMES_PER_CONTEXT_STEP if context_dilations else FRAMES_PER_STEP
    padded = np.concatenate([features, *[features[-1:]] * (-len(features) % group)])
    hidden, count = padded.reshape(-1, FRAMES_PER_STEP * features.shape[1]), len(dilations)
    for number, dilation in enumerate(dilations):
        change = layers[number](hidden, dilation, 0.0)
        hidden = np.add(change, hidden, out=change) if number else change
        if context_dilations and number == (count - 1) // 2:
            coarse = layers[count](hidden.reshape(len(padded) // group, -1), 0, 0.0)
            for inner, inner_dilation in enumerate(context_dilations, count + 1):
                coarse += layers[inner](coarse, inner_dilation, 0.0)
            hidden += layers[-2](coarse, 0, 0.0).reshape(hidden.shape)
    return layers[-1](hidden, 0, -np.inf).reshape(len(padded), -1)[: len(features)]


def _float_layer(taps: Floats, bias: Floats, hidden: Floats, dilation: int, floor: float) -> Floats:
    total = hidden @ taps[len(taps) // 2]
    if dilation:
        total[dilation:] += hidden[:-dilation] @ taps[0]
        total[:-dilation] += hidden[dilation:] @ taps[2]
    total += bias
    return np.maximum(total, floor, out=total)
