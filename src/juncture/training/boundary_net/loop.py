"""The training loop."""

import hashlib
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch.optim.swa_utils import AveragedModel

from juncture.errors import JunctureError
from juncture.features.log_mel import LogMel
from juncture.models.boundary_net import BoundaryNetModel, SearchSettings
from juncture.refine.durations import typical_durations
from juncture.training import TrainingSetup
from juncture.training.boundary_net.batches import Batches
from juncture.training.boundary_net.losses import batch_loss
from juncture.training.boundary_net.muon import Muon
from juncture.training.boundary_net.network import Network
from juncture.training.boundary_net.settings import Settings
from juncture.training.checkpoint import checkpoint_path, resume, save_checkpoint

logger = logging.getLogger(__name__)

_WARM_UP_STEPS = 40
_CHECKPOINT_STEPS = 100
_AVERAGE_EVERY = 5


def _digest(model: BoundaryNetModel) -> str:
    return hashlib.sha256(model.arrays["output_weight"].tobytes()).hexdigest()


@contextmanager
def _without_denormals() -> Iterator[None]:
    """Flush denormal numbers to zero: decaying momentum ends in them, and some processors are slow on them."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


@_without_denormals()
def run_training(settings: Settings, setup: TrainingSetup, start: BoundaryNetModel | None) -> BoundaryNetModel:
    front_end, on_gpu = setup.front_end, torch.cuda.is_available()
    half_precision = settings.half_precision and not on_gpu and torch.cpu._is_avx512_bf16_supported()
    torch.manual_seed(setup.seed)
    batches = Batches(settings, setup)
    sample = torch.from_numpy(np.concatenate([batches[step].steps for step in range(8)]))
    network = Network(settings, sample.shape[2], setup.phones, front_end.slow_dimensions)
    if start is not None:
        network.take_weights(start, setup.phones, sample)
    elif not isinstance(front_end, LogMel):  # whose features are scaled for this network already
        network.standardise(sample)
    network.to("cuda" if on_gpu else "cpu", memory_format=torch.channels_last)  # type: ignore[call-overload]
    averaged = AveragedModel(network, use_buffers=True)

    if settings.keep_context:
        network.convolutions[len(settings.dilations) :].requires_grad_(False)
    hidden = [weights for weights in network.convolutions.parameters() if weights.requires_grad]
    norms = list(network.norms.parameters())
    others = [weights for name, weights in network.named_parameters() if not name.startswith(("convolutions", "norms"))]
    # Decay would shrink the gain of each channel that is not needed at once, until it is gone.
    groups = [{"params": others, "weight_decay": settings.weight_decay}, {"params": norms, "weight_decay": 0.0}]
    rates = {
        Muon(hidden, settings.hidden_rate, settings.weight_decay): settings.hidden_rate,
        torch.optim.AdamW(groups, betas=(0.9, 0.98), foreach=True): settings.output_rate,
    }
    checkpoint = checkpoint_path(setup.cache, "boundary_net", settings, start and _digest(start))
    steps = range(resume(checkpoint, network, averaged, *rates), settings.steps)
    # A GPU would wait for one process to make its crops.
    workers = settings.gpu_workers if on_gpu else 0
    loader = torch.utils.data.DataLoader(batches, None, sampler=steps, num_workers=workers, collate_fn=tuple)

    losses, reported = [], time.monotonic()
    for step, (crops, inputs) in zip(steps, loader, strict=True):
        torch.manual_seed(setup.seed * 1_000_003 + step)
        loss = batch_loss(network, crops, inputs, front_end.hop_ms, half_precision)
        if not loss.isfinite():
            raise JunctureError(f"training diverged at step {step}. Lower 'hidden_rate' and 'output_rate'.")
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 5.0)
        remaining = 1 - step / settings.steps
        for optimiser, rate in rates.items():
            for group in optimiser.param_groups:
                group["lr"] = rate * min(1.0, (step + 1) / _WARM_UP_STEPS, 0.15 + 1.2 * remaining)
            with torch.autocast("cpu", torch.bfloat16, enabled=half_precision):
                optimiser.step()
        network.keep_channels_alive()
        done = step + 1
        if done == settings.steps or (remaining <= settings.averaged_share and done % _AVERAGE_EVERY == 0):
            averaged.update_parameters(network)
        losses.append(loss.item())
        if done % _CHECKPOINT_STEPS == 0 or done == settings.steps:
            save_checkpoint(checkpoint, done, network, averaged, *rates)
        if time.monotonic() - reported > 20 or done == settings.steps:
            left = (time.monotonic() - reported) / len(losses) * (settings.steps - done) / 60
            logger.info("step %d of %d: loss %.3f, %.0f min left", done, settings.steps, np.mean(losses), left)
            losses, reported = [], time.monotonic()

    network.load_state_dict(averaged.module.state_dict())
    durations = typical_durations([each.phones for each in setup.utterances], setup.phones)
    arrays = network.export() | {"durations": np.array(list(durations.values()), dtype=np.float32)}
    sizes = settings.context_dilations, settings.frames_per_step
    return BoundaryNetModel(front_end, setup.phones, SearchSettings(), settings.dilations, arrays, *sizes)
