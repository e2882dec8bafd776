"""Stage 2: each distinct model is trained once, then given each system's search settings."""

import dataclasses
import itertools
import json
import logging
import time
from collections import ChainMap, Counter
from pathlib import Path
from typing import Any

from juncture.constants import VERSION
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.formats.kaldi.archive import ScpReader
from juncture.jobs.options import labelled_progress
from juncture.jobs.runner import JobRunner
from juncture.models.store import DESCRIPTION_FILE, StoredModel, load_model, save_model
from juncture.phonetics.timit import PHONES
from juncture.recipe.config import SETTINGS_FOR, Experiment, System
from juncture.recipe.corpus_size import SettingsChoice
from juncture.recipe.work_folder import FEATURE_INDEX, Output, WorkFolder
from juncture.stamps import read_stamp
from juncture.training import TrainingSetup

logger = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class _Series:
    """Systems that share a training cache. They are trained in turn, so that each finds the parts of the last."""

    setup: TrainingSetup
    training_data: dict[str, Any]
    systems: dict[Output, System]

    def splits_work(self) -> bool:
        return all(getattr(system.trainer_module, "SPLITS_WORK", False) for system in self.systems.values())


def train_systems(work: WorkFolder, experiment: Experiment, jobs: JobRunner) -> None:
    _say_which_settings(experiment)
    outdated = [system for system in experiment.systems if not _is_sound(work.model(system))]
    for system in outdated:
        if read_stamp(work.model(system).stamp_file) not in (None, work.model(system).stamp):
            logger.info("exp/%s/model: was made with another config or corpus, or by other code", system.name)
    by_cache: dict[Path, _Series] = {}
    # Trainers that compute new features from the audio in every epoch take longest, so they start first.
    for system in sorted(outdated, key=lambda system: system.needs_features):
        if not _is_sound(work.trained(system)):
            work.require_features(system)
            cache = work.training_cache(system)
            if cache not in by_cache:
                by_cache[cache] = _start_series(work, system)
            by_cache[cache].systems.setdefault(work.trained(system), system)

    # Jobs never start jobs: a series is one job, or it runs here and splits its own work.
    series = list(by_cache.values())
    spare_jobs = jobs.width > len(series)
    here = [one for one in series if spare_jobs and one.splits_work()]
    jobs.map("train", _train, [one for one in series if not (spare_jobs and one.splits_work())])
    for one in here:
        _train(dataclasses.replace(one, setup=dataclasses.replace(one.setup, jobs=jobs)))

    for system in experiment.systems:
        model, corrected = work.model(system), work.corrected_model(system)
        if system in outdated:
            stored = load_model(work.trained(system).folder)
            stored.acoustic.search = system.search
            stored.training_data[SETTINGS_FOR] = system.settings_for
            _keep_if_from_another_release(model.folder)
            save_model(stored, model.folder, model.stamp_files)
        elif corrected.stamp_file.exists() and not corrected.is_current():
            bare = dataclasses.replace(load_model(model.folder), correction=None, calibration=None)
            save_model(bare, model.folder, model.stamp_files)
        logger.info("exp/%s/model: %s", system.name, "written" if system in outdated else "up to date")


def _keep_if_from_another_release(model: Path) -> None:
    """Move such a model aside, since the present code cannot make it again."""
    try:
        release = json.loads((model / DESCRIPTION_FILE).read_bytes())["juncture_version"]
        kept = model.with_name(f"model_{release}")
    except (OSError, ValueError, LookupError, TypeError):
        return
    if release != VERSION:
        numbered = (kept.with_name(f"{kept.name}_{number}") for number in itertools.count(2))
        kept = next(path for path in itertools.chain([kept], numbered) if not path.exists())
        model.rename(kept)
        logger.warning("The model that Juncture %s trained is kept as %s.", release, kept)


def _say_which_settings(experiment: Experiment) -> None:
    names: dict[SettingsChoice, list[str]] = {}
    for system in experiment.systems:
        if system.why_these_settings:
            names.setdefault(SettingsChoice(system.settings_for, system.why_these_settings), []).append(system.name)
    for choice, own in names.items():
        logger.info("%s: %s", ", ".join(own), choice)


def _is_sound(model: Output) -> bool:
    if not model.is_current():
        return False
    try:
        load_model(model.folder)
    except InputError as error:
        logger.warning("%s %s. Making it again.", error.path, error.cause)
        return False
    return True


def _start_series(work: WorkFolder, system: System) -> _Series:
    utterances = [utterance for name in system.train_on for utterance in work.utterances(name)]
    _refuse_overlap(work, system, utterances)
    indexes = [work.features(system, name) / FEATURE_INDEX for name in system.train_on if system.needs_features]
    readers: list[Any] = [ScpReader(index) for index in indexes]
    setup = TrainingSetup(
        utterances,
        _phones(utterances),
        system.front_end,
        ChainMap(*readers),
        system.seed,
        work.training_cache(system),
        extra={name: work.utterances(folder) for name, folder in system.extra_data.items()},
    )
    training_data = {
        "corpus": work.corpus.get("name"),
        "synthetic": work.corpus["kind"] == "synthetic",
        "fold": work.corpus.get("fold"),
        "sets": [*system.train_on, *system.extra_data],
        "speakers": len({utterance.speaker for utterance in utterances}),
        "utterances": len(utterances),
        "seconds": round(sum(utterance.duration for utterance in utterances), 1),
    }
    return _Series(setup, training_data, {})


def _phones(utterances: list[Utterance]) -> tuple[str, ...]:
    """All of TIMIT's phones where those fit, so that one which a small training set lacks can still be aligned."""
    labels = {phone.label for utterance in utterances for phone in utterance.phones}
    return PHONES if labels <= set(PHONES) else tuple(sorted(labels))


def _refuse_overlap(work: WorkFolder, system: System, utterances: list[Utterance]) -> None:
    data, sets = work.root / "data", " and ".join(system.train_on)
    if repeated := [key for key, count in Counter(utterance.id for utterance in utterances).items() if count > 1]:
        raise InputError(data, f"{sets} share the utterance id '{repeated[0]}'", "Give each set its own ids.")
    speakers = {utterance.speaker for utterance in utterances}
    speakers |= {utterance.speaker for folder in system.extra_data.values() for utterance in work.utterances(folder)}
    for name in system.held_out_sets:
        if heard := sorted(speakers & {utterance.speaker for utterance in work.utterances(name)}):
            cause = f"its speaker '{heard[0]}' is also in the training data of {system.name}"
            raise InputError(data / name, cause, "Keep each speaker on one side.")


def _train(series: _Series) -> None:
    series.setup.cache.mkdir(parents=True, exist_ok=True)
    for number, (output, system) in enumerate(series.systems.items(), 1):
        with labelled_progress(system.name):
            started = time.monotonic()
            place = f" (system {number} of {len(series.systems)} on these features)" * (len(series.systems) > 1)
            logger.info("training on %d utterances%s", len(series.setup.utterances), place)
            acoustic = system.trainer_module.train(system.train, series.setup)
            save_model(StoredModel(acoustic, series.training_data), output.folder, output.stamp_files)
            logger.info("trained in %.0f s", time.monotonic() - started)
