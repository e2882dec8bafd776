"""Speaker embeddings from the bundled network, which gives a vector for each 20 ms.

The embedding of any stretch, be it a word or an hour, is the sum of its frames' vectors. It has two halves.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from juncture.arrays import Floats
from juncture.files import atomic_file
from juncture.speakers.bands import FRAME_SECONDS, band_energies, log_bands

WEIGHTS = Path(__file__).with_name("weights.npz")
DILATIONS = (1, 2, 3)
DIMENSIONS = 96  # of each half
# The first half is much the same through any microphone. The second has the sound's colour too.
VOICE, AS_RECORDED = slice(DIMENSIONS), slice(DIMENSIONS, None)
_REACH = 2 + sum(DILATIONS)  # frames on each side that a vector depends on
_BLOCK_FRAMES = 500

Layers = Sequence[tuple[Floats, Floats]]  # the weights of each, with its outputs last, and its bias


def read_layers(path: Path) -> Layers:
    with np.load(path) as stored:
        arrays = {name: stored[name].astype(np.float32) for name in stored.files}
    return [(arrays[f"weights{number}"], arrays[f"bias{number}"]) for number in range(len(arrays) // 2)]


def write_layers(path: Path, layers: Layers) -> None:
    arrays = {}
    for number, (weights, bias) in enumerate(layers):
        arrays[f"weights{number}"], arrays[f"bias{number}"] = weights.astype(np.float16), bias.astype(np.float16)
    with atomic_file(path) as stream:
        np.savez_compressed(stream, allow_pickle=False, **arrays)


@cache
def bundled_layers() -> Layers:
    return read_layers(WEIGHTS)


def frame_vectors(samples: Floats) -> Floats:
    """A row for each frame of samples at 16 kHz."""
    bands = log_bands(band_energies(samples))
    *layers, (weights, bias) = bundled_layers()
    vectors = np.empty((len(bands), len(bias)), np.float32)
    for start in range(0, len(bands), _BLOCK_FRAMES):
        first = max(0, start - _REACH)
        features = frame_features(layers, bands[first : start + _BLOCK_FRAMES + _REACH])
        vectors[start : start + _BLOCK_FRAMES] = features[start - first :][:_BLOCK_FRAMES] @ weights + bias
    return vectors


def embedding(vectors: Floats, start: float, end: float) -> Floats:
    """The embedding of the stretch between two times, in seconds from the first frame. Its length grows with theirs."""
    first, stop = (max(0, round(time / FRAME_SECONDS)) for time in (start, end))
    return vectors[first:stop].sum(axis=0) * FRAME_SECONDS


def frame_features(layers: Layers, bands: Floats) -> Floats:
    """What the last layer is given: the hidden units of `training/speaker_net/network.py`, and the bands."""
    first, second, narrow, *blocks, wide = layers
    hidden = _patches(_patches(bands[:, :, None], *first), *second)
    hidden = _rectified(hidden.reshape(len(bands), -1), *narrow)
    for block, reach in zip(blocks, DILATIONS, strict=True):
        padded = np.pad(hidden, [(reach, reach), (0, 0)])
        hidden = hidden + _rectified(np.hstack([padded[: -2 * reach], hidden, padded[2 * reach :]]), *block)
    return np.hstack([_rectified(hidden, *wide), bands, np.square(bands)])


def _patches(hidden: Floats, weights: Floats, bias: Floats) -> Floats:
    """A convolution over (frames, bands, channels), which halves the bands."""
    frames, bands, _, outputs = weights.shape
    padded = np.pad(hidden, [(frames // 2, frames // 2), (bands // 2, bands // 2), (0, 0)])
    windows = np.lib.stride_tricks.sliding_window_view(padded, (frames, bands), axis=(0, 1))[:, ::2]
    rows = windows.transpose(0, 1, 3, 4, 2).reshape(-1, weights.size // outputs)
    return _rectified(rows, weights.reshape(-1, outputs), bias).reshape(len(hidden), -1, outputs)


def _rectified(inputs: Floats, weights: Floats, bias: Floats) -> Floats:
    outputs = inputs @ weights
    outputs += bias
    return np.maximum(outputs, 0, out=outputs)
