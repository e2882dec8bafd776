"""Layers of neural networks without torch. Arrays have a row for each step of time."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from juncture.arrays import Floats
from juncture.layers import quantized

# From inputs, a dilation and a floor to outputs.
Layer = Callable[[Floats, int, float], Floats]


def make_layer(taps: Floats, bias: Floats, in_floats: bool = False) -> Layer:
    """A convolution with one tap or three, quantized to int16 where that runs. `taps` is (taps, inputs, outputs)."""
    # Rounding would hide a weight that is not a number, which the search must see in order to refuse it.
    if in_floats or not (np.isfinite(taps).all() and np.isfinite(bias).all() and _quantization_works()):
        return partial(_float_layer, taps, bias)
    return quantized.QuantizedLayer(taps, bias)


@cache
def _quantization_works() -> bool:
    """Whether a small layer compiles here, and gives what floats give."""
    taps = np.sin(np.arange(105, dtype=np.float32)).reshape(3, 5, 7)
    hidden = np.cos(np.arange(45, dtype=np.float32)).reshape(9, 5)
    try:
        found = quantized.QuantizedLayer(taps, taps[0, 0])(hidden, 2, 0.0)
    except Exception:  # another kind of processor, or an LLVM that does not take the instructions
        return False
    return bool(np.abs(found - _float_layer(taps, taps[0, 0], hidden, 2, 0.0)).max() < 0.01)


def _float_layer(taps: Floats, bias: Floats, hidden: Floats, dilation: int, floor: float) -> Floats:
    total = hidden @ taps[len(taps) // 2]
    if dilation:
        total[dilation:] += hidden[:-dilation] @ taps[0]
        total[:-dilation] += hidden[dilation:] @ taps[2]
    total += bias
    return np.maximum(total, floor, out=total)
