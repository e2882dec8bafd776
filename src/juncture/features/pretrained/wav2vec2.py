"""The encoders of wav2vec2's family, such as WavLM and HuBERT, through Transformers."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
import transformers

from juncture.arrays import Floats
from juncture.features.pretrained import STEP

_WINDOW = 400  # samples that the first row hears


class Wav2Vec2Encoder:
    """The encoder as far as the last of `layers`, which count from 1."""

    def __init__(self, folder: Path, layers: Sequence[int]) -> None:
        transformers.logging.set_verbosity_error()  # it lists the weights of the recogniser, which are not used
        transformers.logging.disable_progress_bar()
        model = transformers.AutoModel.from_pretrained(
            folder, use_safetensors=True, trust_remote_code=False, dtype=torch.float32
        )
        if math.prod(getattr(model.config, "conv_stride", ())) != STEP:
            raise ValueError("it does not turn samples into steps of 20 ms, as wav2vec2 does")
        del model.encoder.layers[max(layers) + 1 :]  # one more is kept, since the last has a normalisation of its own
        self._model, self._layers, self.width = model.eval(), layers, model.config.hidden_size * len(layers)

    @torch.inference_mode()
    def __call__(self, samples: Floats) -> Floats:
        centred = np.pad(samples / max(float(samples.std()), 1e-10), (_WINDOW - STEP) // 2)
        states = self._model(torch.from_numpy(centred)[None], output_hidden_states=True).hidden_states
        return np.hstack([states[layer][0].numpy() for layer in self._layers])
