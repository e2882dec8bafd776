"""Stage 1: archives of the training sets' features, once for each front end."""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from juncture.corpus.utterance import Utterance
from juncture.features import FrontEnd
from juncture.files import write_text
from juncture.formats.kaldi.archive import write_archive
from juncture.formats.kaldi.table import read_table, write_table
from juncture.jobs.runner import JobRunner
from juncture.recipe.config import Experiment
from juncture.recipe.shards import shards
from juncture.recipe.work_folder import FEATURE_INDEX, WorkFolder

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _FeatureTask:
    front_end: FrontEnd
    binary: bool
    utterances: Sequence[Utterance]
    archive: Path

    @property
    def index(self) -> Path:
        return self.archive.with_suffix(".scp")


def make_features(work: WorkFolder, experiment: Experiment, jobs: JobRunner) -> None:
    wanted = {
        work.features(system, name): (system, name)
        for system in experiment.systems
        if system.needs_features
        for name in system.train_on
    }
    parts: dict[Path, list[_FeatureTask]] = {}
    missing: list[_FeatureTask] = []
    for folder, (system, name) in wanted.items():
        parts[folder] = [
            _FeatureTask(system.front_end, system.binary_features, utterances, folder / "split" / f"feats.{number}.ark")
            for number, utterances in enumerate(shards(work.utterances(name)), 1)
        ]
        to_do = [task for task in parts[folder] if not (task.index.is_file() and task.archive.is_file())]
        missing += to_do
        state = f"{len(to_do)} of {len(parts[folder])} shards to compute" if to_do else "up to date"
        logger.info("features/%s: %s", folder.name, state)
    jobs.map("features", _compute, missing)
    for folder, (system, _) in wanted.items():
        write_text(folder / "front_end.json", json.dumps(system.front_end.describe(), indent=1) + "\n")
        entries = {key: place for task in parts[folder] for key, place in read_table(task.index).items()}
        write_table(folder / FEATURE_INDEX, entries)


def _compute(task: _FeatureTask) -> None:
    matrices = ((utterance.id, task.front_end.compute(utterance.samples())) for utterance in task.utterances)
    offsets = write_archive(task.archive, matrices, task.binary)
    write_table(task.index, {key: f"{task.archive}:{offset}" for key, offset in offsets.items()})
