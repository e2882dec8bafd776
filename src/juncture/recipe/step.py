"""The shape that the scripts in steps/ share: `STEP [--nj N] [--cmd CMD] CONFIG WORK_DIR`."""

from collections.abc import Callable
from pathlib import Path

import click

from juncture.console import run_command
from juncture.jobs.options import MakeJobs, with_jobs
from juncture.jobs.runner import JobRunner
from juncture.recipe.config import Experiment
from juncture.recipe.lock import lock_work_folder
from juncture.recipe.work_folder import WorkFolder


def run_step(stage: Callable[[WorkFolder, Experiment, JobRunner], None], description: str | None) -> None:
    @click.command(help=description, context_settings={"help_option_names": ["-h", "--help"]})
    @click.argument("config", type=Path)
    @click.argument("work_dir", type=Path)
    @with_jobs
    def step(config: Path, work_dir: Path, make_jobs: MakeJobs) -> None:
        lock_work_folder(work_dir)
        work = WorkFolder(work_dir)
        stage(work, work.experiment(config), make_jobs(work.logs))

    run_command(step)
