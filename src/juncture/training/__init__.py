"""Trainers. Only this package and Kaldi's front ends import torch.

A trainer is a module with `Settings`, the dataclass for the `train` section of a config, `MODEL_KIND`, and
`train(settings, setup) -> AcousticModel`. It imports torch inside `train`, so that checking a config stays quick.
It may have `adapt_front_end(front_end)`, which turns the front end of a config into the one that it trains on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from juncture.arrays import Floats
from juncture.corpus.utterance import Utterance
from juncture.features import FrontEnd
from juncture.jobs.runner import JobRunner
from juncture.registry import Kinds

TRAINERS: Kinds = {
    "hybrid": "juncture.training.hybrid",
    "gmm": "juncture.training.gmm",
    "boundary_net": "juncture.training.boundary_net",
}


@dataclass(frozen=True)
class TrainingSetup:
    """What a trainer is given. The same setup and settings give the same model, interrupted or not."""

    utterances: Sequence[Utterance]
    phones: tuple[str, ...]
    front_end: FrontEnd
    # By utterance id. It reads from disk on demand, and is cheap to pickle.
    features: Mapping[str, Floats]
    seed: int
    # For checkpoints and finished parts. Every system with the same utterances, phones, front end and seed is
    # given the same folder, so a file's name must tell the settings that made it.
    cache: Path
    jobs: JobRunner = field(default_factory=JobRunner)
    # Further corpora by name, as the `extra_data` section of a config lists them.
    extra: Mapping[str, Sequence[Utterance]] = field(default_factory=dict)
