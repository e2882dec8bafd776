"""The crops of each step of training, which depend only on the seed and the step's number."""

from typing import NamedTuple

import numpy as np
import torch

from juncture.arrays import Floats
from juncture.models.boundary_net.convolutions import Wiring
from juncture.training import TrainingSetup
from juncture.training.boundary_net.augmentation import read_surroundings
from juncture.training.boundary_net.crops import Crop, CropSource
from juncture.training.boundary_net.settings import Settings

_MOST_EXCERPTS = 128  # that are in use at a time, of each corpus


class Batch(NamedTuple):
    crops: list[Crop]
    steps: Floats  # their features, as the network takes them


class Batches(torch.utils.data.Dataset[Batch]):
    def __init__(self, settings: Settings, setup: TrainingSetup) -> None:
        self._settings, self._seed, front_end = settings, setup.seed, setup.front_end
        corpora = [setup.utterances, *(setup.extra[name] for name in settings.extra_share)]
        surroundings = read_surroundings(
            *(setup.extra[name] if name else () for name in (settings.noises, settings.rooms))
        )
        self._sources = [CropSource(corpus, setup.phones, front_end, surroundings) for corpus in corpora]
        self._shares = [1 - sum(settings.extra_share.values()), *settings.extra_share.values()]
        self._wiring = Wiring((), (), settings.frames_per_step, front_end.slow_dimensions)
        self._excerpts: list[dict[int, Crop]] = [{} for _ in corpora]

    def __getitem__(self, step: int) -> Batch:
        settings = self._settings
        random = np.random.default_rng([self._seed, settings.steps, step])
        choices = random.choice(len(self._sources), settings.batch, p=self._shares)
        if step >= settings.steps - settings.finishing_steps:
            choices[:] = 0
        crops = []
        for choice in choices.tolist():
            excerpt = self._excerpt(choice, step, random) if settings.crops_per_excerpt > 1 else None
            crops.append(self._sources[choice].draw(settings.crop_frames, settings.augmentation, random, excerpt))
        return Batch(crops, np.stack([self._wiring.steps(crop.features) for crop in crops]))

    def _excerpt(self, source: int, step: int, random: np.random.Generator) -> Crop:
        """One of the excerpts that are in use at this step. New ones replace the oldest as training goes on."""
        settings, kept = self._settings, self._excerpts[source]
        oldest = self._used_up(source, step)
        number = oldest + int(random.integers(min(_MOST_EXCERPTS, 2 + self._used_up(source, settings.steps) // 4)))
        if number not in kept:
            for old in [each for each in kept if each < oldest]:
                del kept[old]
            own = np.random.default_rng([self._seed, settings.steps, source, number, 1])
            kept[number] = self._sources[source].excerpt(settings.crop_frames, settings.augmentation, own)
        return kept[number]

    def _used_up(self, source: int, step: int) -> int:
        """The number of a corpus's excerpts that give the crops before this step."""
        settings = self._settings
        mixed = min(step, max(0, settings.steps - settings.finishing_steps))
        batches = self._shares[source] * mixed + (step - mixed if source == 0 else 0)
        return int(batches * settings.batch / settings.crops_per_excerpt)
