"""Running the recipe in tests, with systems that train in a second."""

import logging
import os
import subprocess
import time
from pathlib import Path

import yaml

from juncture.jobs.runner import JobRunner
from juncture.recipe.alignment_stage import align_sets
from juncture.recipe.correction_stage import correct_systems
from juncture.recipe.features_stage import make_features
from juncture.recipe.training_stage import train_systems
from juncture.recipe.work_folder import WorkFolder

ROOT = Path(__file__).resolve().parents[2]
QUICK = {"trainer": "gmm", "features": {"kind": "mfcc"}, "train": {"gaussians": 2, "iterations": 1}}
STAGES = {1: make_features, 2: train_systems, 3: align_sets, 4: correct_systems}


def write_config(path, values):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(values))
    return path


def run_stages(folder, config, stages=(1, 2, 3, 4), jobs=None):
    logging.getLogger("juncture").setLevel(logging.INFO)
    for stage in stages:
        work = WorkFolder(folder)
        STAGES[stage](work, work.experiment(config), jobs or JobRunner())


def start(*command, environment=None, **options):
    """In a process group of its own, and blind to any corpus that the user has."""
    variables = {name: value for name, value in os.environ.items() if name != "TIMIT"} | (environment or {})
    return subprocess.Popen(
        [str(word) for word in command],
        env={name: str(value) for name, value in variables.items() if value is not None},
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
        **options,
    )


def run(*command, status=0, **options):
    with start(*command, **options) as process:
        output = process.communicate()[0]
    assert process.returncode == status, output
    assert status == 0 or "Traceback" not in output, output
    return output


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def is_alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return bool(state) and not state.strip().startswith("Z")


def results(folder):
    """Every model and alignment under exp/, by its place there."""
    exp = Path(folder) / "exp"
    paths = (path for pattern in ("*/model/*", "*/ali_*/**/*") for path in exp.glob(pattern))
    found = {str(path.relative_to(exp)): path.read_bytes() for path in paths if path.is_file()}
    assert found
    return found


def write_times(folder, pattern):
    return {path: path.stat().st_mtime_ns for path in Path(folder).glob(pattern) if path.is_file()}
