"""Layers of a pretrained speech encoder as features. Its weights are never changed, nor stored with a model."""

import json
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from juncture.arrays import Floats
from juncture.errors import JunctureError, UsageError
from juncture.features import FrontEnd, make_front_end
from juncture.features.framing import frame_count, to_samples
from juncture.hub import Wanted, model_folder
from juncture.settings import require_positive

STEP = 320  # samples: every encoder gives a row for each 20 ms
# An encoder hears at most so many steps at once. Windows overlap, and the steps at their ends are not used.
WINDOW_STEPS, _MARGIN_STEPS = 400, 30
_FEWEST_STEPS = 125  # silence is added to fewer
_LEVEL = 0.05

_ENCODER = Wanted("'features.model'", "a speech encoder", "openai/whisper-tiny", (("config.json",),))


class Encoder(Protocol):
    width: int  # of all its chosen layers

    def __call__(self, samples: Floats) -> Floats:
        """A row for each of the steps, of which the samples hold a whole number."""


@dataclass(frozen=True)
class Pretrained(FrontEnd):
    """The features of `beside`, if any, and then the encoder's `layers`, which count from 1."""

    kind = "pretrained"
    hop_ms: float = 5.0
    model: str = "openai/whisper-tiny"  # a hub name or a folder
    revision: str | None = None
    layers: tuple[int, ...] = (3, 4)
    beside: dict[str, Any] = field(default_factory=dict)  # the description of another front end

    def __post_init__(self) -> None:
        require_positive(self, "hop_ms")
        if min(self.layers, default=0) < 1:
            raise ValueError(f"'layers' is {list(self.layers)}. List whole numbers from 1 up.")
        if self._beside and self._beside.hop_ms != self.hop_ms:
            raise ValueError(f"'beside' has a hop of {self._beside.hop_ms} ms. Give 'hop_ms' the same.")

    def __hash__(self) -> int:
        return hash((self.model, self.layers))

    @cached_property
    def _beside(self) -> FrontEnd | None:
        return make_front_end(self.beside, "beside") if self.beside else None

    @property
    def encoder(self) -> Encoder:
        return load_encoder(self.model, self.revision, self.layers)

    @property
    def slow_dimensions(self) -> int:
        return self.encoder.width

    @property
    def dimensions(self) -> int:
        return self.slow_dimensions + (self._beside.dimensions if self._beside else 0)

    def check_installed(self) -> None:
        _ = self.encoder
        if self._beside:
            self._beside.check_installed()

    def compute(self, samples: Floats) -> Floats:
        hop, steps = to_samples(self.hop_ms), self._steps(samples)
        count = frame_count(len(samples), hop)
        places = np.minimum((np.arange(count) * hop + hop // 2) // STEP, len(steps) - 1)
        features = np.empty((count, self.dimensions), np.float32)
        features[:, -steps.shape[1] :] = steps[places]
        if self._beside:
            features[:, : -steps.shape[1]] = self._beside.compute(samples)
        return features

    def _steps(self, samples: Floats) -> Floats:
        count = max(1, -(-len(samples) // STEP))
        windows = max(1, -(-(count - 2 * _MARGIN_STEPS) // (WINDOW_STEPS - 2 * _MARGIN_STEPS)))
        seams = np.linspace(_MARGIN_STEPS, count - _MARGIN_STEPS, windows + 1).round().astype(int).tolist()
        seams[0], seams[-1] = 0, count
        parts = []
        for start, stop in pairwise(seams):
            first, last = max(0, start - _MARGIN_STEPS), min(count, stop + _MARGIN_STEPS)
            sound = samples[first * STEP : last * STEP]
            window = np.zeros(STEP * max(last - first, _FEWEST_STEPS), np.float32)
            window[: len(sound)] = (sound - sound.mean()) * (_LEVEL / max(float(sound.std()), 1e-10))
            parts.append(self.encoder(window)[start - first : stop - first])
        return np.concatenate(parts)


@lru_cache(maxsize=2)
def load_encoder(model: str, revision: str | None, layers: tuple[int, ...]) -> Encoder:
    require_extra("large", "huggingface_hub", "safetensors")
    from safetensors import SafetensorError

    folder = model_folder(model, _ENCODER, revision)
    try:
        config = json.loads((folder / "config.json").read_bytes())
        is_whisper = config["model_type"] == "whisper"
        if max(layers) > (count := config["encoder_layers" if is_whisper else "num_hidden_layers"]):
            raise UsageError(f"{model} has {count} layers, and 'layers' names layer {max(layers)}. Name earlier ones.")
        return _whisper(folder, layers) if is_whisper else _wav2vec2(folder, layers)
    except (OSError, ValueError, LookupError, TypeError, SafetensorError) as error:
        raise _ENCODER.refusal(model, repr(error)[:200]) from None


def _whisper(folder: Path, layers: tuple[int, ...]) -> Encoder:
    from juncture.features.pretrained.whisper import WhisperEncoder

    return WhisperEncoder(folder, layers)


def _wav2vec2(folder: Path, layers: tuple[int, ...]) -> Encoder:
    require_extra("transcribe", "transformers", "torch")
    from juncture.features.pretrained.wav2vec2 import Wav2Vec2Encoder

    return Wav2Vec2Encoder(folder, layers)


def require_extra(extra: str, *modules: str) -> None:
    if missing := [name for name in modules if not find_spec(name)]:
        remedy = f'In Juncture\'s folder, run: pip install ".[{extra}]"'
        raise JunctureError(f"the pretrained encoder needs {missing[0]}, which is not installed. {remedy}")
