"""The boundary network's layers in numpy. Arrays have a row for each step of time."""

from collections.abc import Mapping, Sequence

import numpy as np

from juncture.arrays import Floats

# The layers work on pairs of frames, which halves their cost; the outputs are for single frames again.
FRAMES_PER_STEP = 2
FRAMES_PER_CONTEXT_STEP = 8


def reach(dilations: Sequence[int], context_dilations: Sequence[int]) -> int:
    """Frames on each side that an output may depend on, in whole context steps."""
    fine_steps = -(-FRAMES_PER_STEP * sum(dilations) // FRAMES_PER_CONTEXT_STEP)
    return FRAMES_PER_CONTEXT_STEP * (fine_steps + sum(context_dilations) + 1)


def run_layers(
    arrays: Mapping[str, Floats], dilations: Sequence[int], context_dilations: Sequence[int], features: Floats
) -> Floats:
    """The context layers are numbered after the others, and branch off half way through them."""
    group = FRAMES_PER_CONTEXT_STEP if context_dilations else FRAMES_PER_STEP
    padded = np.pad(features, [(0, -len(features) % group), (0, 0)], mode="edge")
    hidden, count = padded.reshape(-1, FRAMES_PER_STEP * features.shape[1]), len(dilations)
    for number, dilation in enumerate(dilations):
        change = _layer(arrays, number, hidden, dilation)
        hidden = np.add(change, hidden, out=change) if number else change
        if context_dilations and number == (count - 1) // 2:
            coarse = _layer(arrays, count, hidden.reshape(len(padded) // group, -1))
            for inner, inner_dilation in enumerate(context_dilations, count + 1):
                coarse += _layer(arrays, inner, coarse, inner_dilation)
            hidden += _layer(arrays, count + 1 + len(context_dilations), coarse).reshape(hidden.shape)
    outputs = hidden @ arrays["output_weight"]
    outputs += arrays["output_bias"]
    return outputs.reshape(len(padded), -1)[: len(features)]


def _layer(arrays: Mapping[str, Floats], number: int, hidden: Floats, dilation: int = 0) -> Floats:
    taps = arrays[f"weight_{number}"]
    total = hidden @ taps[len(taps) // 2]
    if dilation:
        total[dilation:] += hidden[:-dilation] @ taps[0]
        total[:-dilation] += hidden[dilation:] @ taps[2]
    total += arrays[f"bias_{number}"]
    return np.maximum(total, 0, out=total)
