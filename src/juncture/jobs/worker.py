"""One job of a CommandRunner: `python -m juncture.jobs.worker FOLDER JOB`."""

import multiprocessing.spawn
import pickle
import sys
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from juncture.console import run_command
from juncture.files import atomic_file
from juncture.jobs.options import show_progress
from juncture.jobs.runner import with_progress


@click.command()
@click.argument("folder", type=Path)
@click.argument("job", type=int)
def work(folder: Path, job: int) -> None:
    show_progress()
    with (folder / f"{job}.tasks").open("rb") as stream:
        sys.path[:], script = pickle.load(stream)
        if script:
            multiprocessing.spawn.import_main_path(script)
        function, tasks = pickle.load(stream)
    threadpool_limits(1)
    results = [function(task) for task in with_progress(f"job {job}", tasks, len(tasks))]
    with atomic_file(folder / f"{job}.results") as stream:
        pickle.dump(results, stream)


if __name__ == "__main__":
    run_command(work)
