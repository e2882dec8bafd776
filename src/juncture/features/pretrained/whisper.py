"""Whisper's encoder (Radford et al. 2023) without torch. Its input is not padded to 30 s, which would cost far more."""

import json
import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from juncture.arrays import Floats
from juncture.compiling import summing_kernel
from juncture.constants import SAMPLE_RATE
from juncture.features.framing import frames
from juncture.layers import Layer, make_layer

_WINDOW, _HOP = 400, 160
_RANGE = 8.0  # of the bands below the highest, in powers of ten
_SINGLE = np.float32


class WhisperEncoder:
    """The encoder as far as the last of `layers`, which count from 1."""

    def __init__(self, folder: Path, layers: Sequence[int]) -> None:
        from safetensors import safe_open

        config = json.loads((folder / "config.json").read_bytes())
        self._layers, self._heads = tuple(layers), config["encoder_attention_heads"]
        self._bands, self.width = config["num_mel_bins"], config["d_model"] * len(layers)
        weights: dict[str, Floats] = {}
        for path in sorted(folder.glob("model*.safetensors")):
            with safe_open(path, "numpy") as stored:
                names = [name for name in stored.keys() if "encoder." in name and "decoder." not in name]  # noqa: SIM118
                weights |= {name.partition("encoder.")[2]: stored.get_tensor(name).astype(_SINGLE) for name in names}

        def linear(*names: str) -> Layer:
            """One layer for the outputs of all these, side by side."""
            matrix = np.vstack([weights[f"{name}.weight"] for name in names])
            zeros = np.zeros(len(matrix) // len(names), _SINGLE)
            bias = np.concatenate([weights.get(f"{name}.bias", zeros) for name in names])
            return make_layer(matrix.reshape(len(matrix), -1).T[None], bias)

        def norm(name: str) -> tuple[Floats, Floats]:
            return weights[f"{name}.weight"], weights[f"{name}.bias"]

        self._convolutions, self._positions = (linear("conv1"), linear("conv2")), weights["embed_positions.weight"]
        names = [f"layers.{number}" for number in range(config["encoder_layers"])]
        # Those before each layer, and the one after the last.
        self._norms = [*(norm(f"{name}.self_attn_layer_norm") for name in names), norm("layer_norm")]
        self._blocks = [
            (
                linear(*(f"{name}.self_attn.{part}_proj" for part in "qkv")),
                linear(f"{name}.self_attn.out_proj"),
                norm(f"{name}.final_layer_norm"),
                linear(f"{name}.fc1"),
                linear(f"{name}.fc2"),
            )
            for name in names[: max(layers)]
        ]

    def __call__(self, samples: Floats) -> Floats:
        """A row for each 20 ms of at most 30 s, with the layers side by side."""
        return self.encode(log_mel(samples, self._bands))

    def encode(self, bands: Floats) -> Floats:
        """Each layer's output is normalised as the next one takes it, which tames a few huge channels."""
        hidden = bands
        for stride, convolution in enumerate(self._convolutions, 1):
            taps = np.lib.stride_tricks.sliding_window_view(np.pad(hidden, ((1, 1), (0, 0))), 3, axis=0)[::stride]
            hidden = _gelu(convolution(taps.reshape(len(taps), -1), 0, -np.inf))
        hidden += self._positions[: len(hidden)]
        outputs = [_normalised(hidden, *self._norms[0])]
        for (project, join, norm, widen, narrow), next_norm in zip(self._blocks, self._norms[1:], strict=False):
            hidden += join(_attention(project(outputs[-1], 0, -np.inf), self._heads), 0, -np.inf)
            hidden += narrow(_gelu(widen(_normalised(hidden, *norm), 0, -np.inf)), 0, -np.inf)
            outputs.append(_normalised(hidden, *next_norm))
        return np.hstack([outputs[layer] for layer in self._layers])


def log_mel(samples: Floats, bands: int) -> Floats:
    """Whisper's input. Frame t is centred on t + 1 hops, so that its steps of two lie as every front end's frames."""
    framed = frames(np.pad(samples[_HOP // 2 :], (0, _HOP // 2)), _WINDOW, _HOP)
    spectra = np.fft.rfft(framed * np.hanning(_WINDOW + 1)[:-1].astype(_SINGLE))
    logs = np.log10(np.maximum((spectra.real**2 + spectra.imag**2) @ _mel_filters(bands), 1e-10))
    return (np.maximum(logs, logs.max() - _RANGE) + 4) / 4


@cache
def _mel_filters(bands: int) -> Floats:
    """Triangles of equal area on Slaney's mel scale, which is linear up to 1 kHz, or 15 mel."""
    step = math.log(6.4) / 27
    mels = np.linspace(0, 15 + math.log(SAMPLE_RATE / 2000) / step, bands + 2)
    edges = np.where(mels < 15, mels * 1000 / 15, 1000 * np.exp(step * (mels - 15)))
    hertz = np.fft.rfftfreq(_WINDOW, 1 / SAMPLE_RATE)
    corners = np.lib.stride_tricks.sliding_window_view(edges, 3)
    return np.column_stack([np.interp(hertz, own, [0, 2 / (own[2] - own[0]), 0]) for own in corners]).astype(_SINGLE)


def _attention(projected: Floats, heads: int) -> Floats:
    queries, keys, values = projected.reshape(len(projected), 3, heads, -1).transpose(1, 2, 0, 3)
    heard = np.empty((len(projected), *queries.shape[::2]), _SINGLE)
    for head in range(heads):
        scores = (queries[head] / math.sqrt(queries.shape[2])) @ keys[head].T
        scores -= scores.max(axis=1, keepdims=True)
        # The floor keeps the weights from becoming denormal numbers, which are slow.
        np.exp(np.maximum(scores, -50, out=scores), out=scores)
        heard[:, head] = scores @ values[head] / np.einsum("ij->i", scores)[:, None]
    return heard.reshape(len(projected), -1)


def _normalised(hidden: Floats, gain: Floats, bias: Floats) -> Floats:
    centred = hidden - hidden.mean(axis=1, keepdims=True)
    centred /= np.sqrt(np.einsum("ij,ij->i", centred, centred) / len(gain) + 1e-5)[:, None]
    centred *= gain
    centred += bias
    return centred


def _gelu(hidden: Floats) -> Floats:
    _apply_gelu(hidden.reshape(-1))
    return hidden


@summing_kernel
def _apply_gelu(values: Floats) -> None:
    """Multiply each value by the normal distribution's share below it (Abramowitz and Stegun, formula 26.2.19)."""
    for place in range(len(values)):
        size = min(abs(values[place]), _SINGLE(8))
        series = _SINGLE(0.0000380036) + size * (_SINGLE(0.0000488906) + size * _SINGLE(0.000005383))
        series = _SINGLE(0.0211410061) + size * (_SINGLE(0.0032776263) + size * series)
        series = _SINGLE(1) + size * (_SINGLE(0.049867347) + size * series)
        for _ in range(4):
            series *= series
        values[place] = max(values[place], _SINGLE(0)) - size * _SINGLE(0.5) / series
