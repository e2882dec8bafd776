"""Stage 5: scores, from alignments that the present config and corpus gave and from no others."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from juncture.evaluate.scoring import score_work_folders
from juncture.recipe.config import FUSION, TEST, Experiment
from juncture.recipe.work_folder import WorkFolder


def score_systems(works: Sequence[WorkFolder], config: Path, out: Path) -> Iterator[str]:
    """Write the results of each test set, pooled over `works`, and yield its table."""
    experiment = works[0].experiment(config)
    test_sets = dict.fromkeys(name for system in experiment.systems for name in system.test_on)
    for work in works:  # all are checked before anything is written
        names = {name: _current_systems(work, work.experiment(config), name) for name in test_sets}
    for name, systems in names.items():
        folder = out if name == TEST else out / f"results_{name}"
        yield score_work_folders(folder, [work.root for work in works], systems, name)


def _current_systems(work: WorkFolder, experiment: Experiment, name: str) -> list[str]:
    systems = [system for system in experiment.systems if name in system.test_on]
    for system in systems:
        work.require(system, work.alignments(system, name), work.corrected_alignments(system, name))
    if name not in experiment.fused_sets:
        return [system.name for system in systems]
    work.require(experiment.fused[0], work.fused_alignments(experiment.fused, name))
    return [*(system.name for system in systems), FUSION]
