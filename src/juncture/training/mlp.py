"""Training a classifier with one hidden layer of sigmoid units."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.console import TimeLeft
from juncture.errors import UsageError
from juncture.models.hybrid.mlp import Mlp
from juncture.settings import require_positive
from juncture.training.checkpoint import resume, save_checkpoint

logger = logging.getLogger(__name__)

MOMENTUM = 0.9
EXAMPLES_FOR_SCALING = 20000


@dataclass(frozen=True)
class MlpSettings:
    """Training settings. The defaults are Hosom's (2009, Table 1), except that examples come in batches."""

    hidden_units: int = 300
    iterations: int = 45
    # The rate in iteration i, counted from 1, is learning_rate / (1 + rate_decay * i).
    learning_rate: float = 0.05
    rate_decay: float = 0.2
    batch_size: int = 128
    optimizer: Literal["sgd", "adam"] = "sgd"
    # Gaussian noise on the inputs, in standard deviations of each. It keeps a network from learning its few speakers.
    input_noise: float = 0.0
    # Train the outputs to be the posteriors that equally frequent classes would have: scaled likelihoods.
    remove_priors: bool = True

    def __post_init__(self) -> None:
        require_positive(self, "hidden_units", "iterations", "learning_rate", "batch_size")
        if not (self.rate_decay >= 0 and self.input_noise >= 0):
            raise ValueError("'rate_decay' and 'input_noise' cannot be negative.")

    def rate(self, iteration: int) -> float:
        return self.learning_rate / (1 + self.rate_decay * iteration)


def train_mlp(
    settings: MlpSettings,
    inputs: Callable[[Ints], Floats],
    targets: Ints,
    classes: int,
    seed: int,
    checkpoint: Path,
    augment: Callable[[Floats, np.random.Generator], Floats] | None = None,
) -> Mlp:
    """Learn `targets`. `inputs` gives the rows for some examples by number, so they need never all be in memory.

    `augment` may change each batch, after every input has been scaled to a variance of 1.
    The checkpoint stays, so asking for the same network again costs nothing.
    """
    import torch

    torch.set_num_threads(1)  # sums would otherwise depend on the number of cores
    sample = inputs(np.sort(np.random.default_rng(seed).permutation(len(targets))[:EXAMPLES_FOR_SCALING]))
    mean, spread = sample.mean(axis=0, dtype=np.float32), np.maximum(sample.std(axis=0, dtype=np.float32), 1e-4)

    torch.manual_seed(seed)
    hidden, output = torch.nn.Linear(len(mean), settings.hidden_units), torch.nn.Linear(settings.hidden_units, classes)
    network = torch.nn.Sequential(hidden, torch.nn.Sigmoid(), output)
    optimizer = (
        torch.optim.Adam(network.parameters(), fused=True)
        if settings.optimizer == "adam"
        else torch.optim.SGD(network.parameters(), momentum=MOMENTUM, fused=True)
    )
    # With the log priors added here the network need not learn them, and a rare class is pushed down less by the
    # examples of other classes. This is the softmax form of Wei and van Vuuren's negative penalty.
    counts = np.bincount(targets, minlength=classes) + 0.5
    log_priors = torch.tensor(np.log(counts / counts.sum()) * settings.remove_priors, dtype=torch.float32)

    name = checkpoint.stem.rpartition("-")[0] or checkpoint.stem
    iterations = range(resume(checkpoint, network, optimizer) + 1, settings.iterations + 1)
    time_left = TimeLeft(len(iterations))
    for done, iteration in enumerate(iterations, 1):
        random = np.random.default_rng([seed, iteration])
        torch.manual_seed(int(random.integers(2**32)))
        optimizer.param_groups[0]["lr"] = settings.rate(iteration)
        total_loss = 0.0
        for batch in np.array_split(random.permutation(len(targets)), math.ceil(len(targets) / settings.batch_size)):
            rows = (inputs(batch) - mean) / spread
            scaled = torch.from_numpy(augment(rows, random) if augment else rows).float()
            if settings.input_noise:
                scaled.add_(torch.randn_like(scaled), alpha=settings.input_noise)
            wanted = torch.from_numpy(targets[batch]).long()
            loss = torch.nn.functional.cross_entropy(network(scaled) + log_priors, wanted)
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
            total_loss += loss.item() * len(batch)
        if not math.isfinite(total_loss):
            raise UsageError(f"the training of {name} diverged in iteration {iteration}. Lower 'learning_rate'.")
        save_checkpoint(checkpoint, iteration, network, optimizer)
        message = "%s: iteration %d of %d, loss %.3f, %s"
        logger.info(message, name, iteration, settings.iterations, total_loss / len(targets), time_left.after(done))

    # The scaling of the inputs becomes a part of the first layer.
    weights, bias, output_weights, output_bias = (part.detach().numpy() for part in network.parameters())
    weights = weights / spread
    return Mlp(weights.T.copy(), bias - weights @ mean, output_weights.T.copy(), output_bias)
