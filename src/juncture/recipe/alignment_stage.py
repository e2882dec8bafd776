"""Stage 3: each system aligns the marked phones of each set, from the audio, as `juncture align --phones` does."""

import dataclasses
import functools
import logging
import shutil
from collections.abc import Sequence
from pathlib import Path

from juncture.corpus.alignment_folder import Outcomes, encode_outcomes, read_outcomes, save_outcomes
from juncture.corpus.utterance import Utterance
from juncture.engine import align_phones
from juncture.errors import AlignmentError
from juncture.files import write_text
from juncture.jobs.runner import JobRunner
from juncture.models.store import StoredModel, load_model
from juncture.recipe.config import Experiment
from juncture.recipe.shards import shards
from juncture.recipe.work_folder import Output, WorkFolder

logger = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class _AlignmentTask:
    model: Output
    utterances: Sequence[Utterance]
    result: Path


def align_sets(work: WorkFolder, experiment: Experiment, jobs: JobRunner) -> None:
    scratch = work.root / "cache" / "shards"
    parts: dict[Output, list[_AlignmentTask]] = {}
    for system in experiment.systems:
        work.require(system)
        for name in system.aligned_sets:
            output, model = work.alignments(system, name), work.model(system)
            if output.is_current():
                logger.info("%s: up to date", output)
                continue
            parts[output] = [
                _AlignmentTask(model, utterances, scratch / output.stamp / f"{number}.jsonl")
                for number, utterances in enumerate(shards(work.utterances(name)), 1)
            ]
    # Systems that differ only in their correction have the same shards.
    distinct = {task.result: task for own in parts.values() for task in own}
    missing = [task for result, task in distinct.items() if not result.is_file()]
    if distinct:
        logger.info("%d of %d shards to align", len(missing), len(distinct))
    jobs.map("align", _align, missing)
    for output, own in parts.items():
        outcomes = {key: value for task in own for key, value in read_outcomes(task.result).items()}
        save_outcomes(output.folder, outcomes, output.stamp_files)
    shutil.rmtree(scratch, ignore_errors=True)


@functools.lru_cache(maxsize=1)
def _bare_model(model: Output) -> StoredModel:
    """The model without stage 4's correction and calibration, so that a rerun gives what the first run gave."""
    return dataclasses.replace(load_model(model.folder), correction=None, calibration=None)


def _align(task: _AlignmentTask) -> None:
    model = _bare_model(task.model)
    outcomes: Outcomes = {}
    for utterance in task.utterances:
        try:
            outcomes[utterance.id] = align_phones(model, utterance.samples(), utterance.phone_tokens())
        except AlignmentError as error:
            outcomes[utterance.id] = str(error)
    write_text(task.result, encode_outcomes(outcomes))
