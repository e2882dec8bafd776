"""Training the speaker network, which learns to name the speaker of a second of speech, and of each part of it."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from juncture.corpus.utterance import Utterance
from juncture.speakers.embeddings import DIMENSIONS, write_layers
from juncture.training.boundary_net.muon import Muon
from juncture.training.checkpoint import checkpoint_path, resume, save_checkpoint
from juncture.training.speaker_net.crops import Crops
from juncture.training.speaker_net.network import SpeakerNet
from juncture.training.speaker_net.projection import with_projection

logger = logging.getLogger(__name__)

_BATCH = 64
_MUON_RATE, _ADAM_RATE, _WARM_UP_STEPS = 0.02, 0.004, 60
_SCALE, _MARGIN = 24.0, 0.15  # of the additive-margin softmax (Wang et al. 2018)
_PARTS = 4  # of a crop, each about as long as a word
_SAVED_EVERY = 100  # steps


def train_speaker_net(
    speech: Sequence[Utterance], noises: Sequence[Utterance], rooms: Sequence[Utterance], steps: int, path: Path
) -> None:
    """Write the network's weights to `path`. A training that was stopped goes on from a checkpoint beside it."""
    crops = Crops(speech, noises, rooms)
    torch.manual_seed(0)
    network = SpeakerNet().to(memory_format=torch.channels_last)
    speakers = nn.Embedding(crops.speaker_count, DIMENSIONS)
    nn.init.normal_(speakers.weight, std=0.03)
    matrices = [each for each in network.parameters() if each.ndim > 1 and each.shape[1] > 1]
    others = [each for each in network.parameters() if not any(each is matrix for matrix in matrices)]
    muon = Muon(matrices, _MUON_RATE, weight_decay=0.05)
    adam = torch.optim.AdamW([*others, speakers.weight], _ADAM_RATE, weight_decay=0.02, fused=True)
    checkpoint = checkpoint_path(path.parent, "speakers", steps, [each.id for each in speech])
    losses = []
    for step in range(resume(checkpoint, network, speakers, muon, adam), steps):
        share = min((step + 1) / _WARM_UP_STEPS, 1.0, 1.6 * (1 - step / steps))
        muon.param_groups[0]["lr"], adam.param_groups[0]["lr"] = share * _MUON_RATE, share * _ADAM_RATE
        bands, truth = map(torch.from_numpy, crops.batch(_BATCH, np.random.default_rng(step)))
        loss = _loss(network(bands), speakers.weight, truth, _MARGIN * min(1.0, 3 * step / steps))
        loss.backward()
        for optimiser in (muon, adam):
            optimiser.step()
            optimiser.zero_grad()
        losses.append(loss.item())
        if (step + 1) % _SAVED_EVERY == 0:
            logger.info("step %d of %d: loss %.3f", step + 1, steps, np.mean(losses[-_SAVED_EVERY:]))
            save_checkpoint(checkpoint, step + 1, network, speakers, muon, adam)
    write_layers(path, with_projection(network.layers(), crops.voices))


def _loss(vectors: Tensor, speakers: Tensor, truth: Tensor, margin: float) -> Tensor:
    """The whole crop is judged by its direction. Its parts are judged by their length too, which so learns to say
    how much a sound tells of its speaker."""
    directions = functional.normalize(speakers).T
    cosines = functional.normalize(vectors.mean(1)) @ directions
    cosines = cosines - margin * functional.one_hot(truth, len(speakers))
    parts = vectors.unflatten(1, (_PARTS, -1)).mean(2).flatten(0, 1)
    of_parts = functional.cross_entropy(parts @ directions, truth.repeat_interleave(_PARTS))
    return functional.cross_entropy(_SCALE * cosines, truth) + 0.5 * of_parts
