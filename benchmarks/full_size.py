#!/usr/bin/env python3
"""What the default experiment costs on a corpus of TIMIT's size and layout, made of perturbed copies of SAMPLE.

It uses the settings for full TIMIT, cuts each training short, and projects the rest. The same voices are in training
and test, so this says nothing about accuracy, and the work folder is deleted. Each stage runs in one process.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import click
import numpy as np
import soundfile
import soxr
import yaml
from processes import measure

from juncture.audio.reading import read_audio
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.evaluate.tables import markdown_table
from juncture.jobs.runner import JobRunner, Result, Task
from juncture.recipe.config import System, read_experiment
from juncture.recipe.training_stage import train_systems
from juncture.recipe.work_folder import WorkFolder

ROOT = Path(__file__).resolve().parent.parent
DEFAULT = ROOT / "conf" / "default.yaml"
SPEAKERS = {"TRAIN": 462, "TEST": 168}
# By trainer: the setting that counts the repeats of its training, and how many are run here.
REPEATS = {"hybrid": ("network.iterations", 1), "gmm": ("iterations", 1), "boundary_net": ("steps", 60)}
REPEATED_SECONDS = "repeated_seconds"


@dataclass
class Row:
    what: str
    seconds: float
    projected_seconds: float
    memory: int
    disk: int

    def cells(self) -> list[str]:
        numbers = (self.seconds, self.projected_seconds, self.memory / 2**20, self.disk / 2**20)
        return [self.what, *(f"{number:.0f}" for number in numbers)]


def build_corpus(sample: Path, corpus: Path, share: float) -> None:
    """Write a corpus whose speakers are the sample's, at other speeds and levels and with a little noise."""
    originals = sorted({path.parent for path in sample.rglob("*.phn")})
    if not originals:
        raise click.BadParameter("it has no .phn files. Name NLTK's TIMIT sample.", param_hint="SAMPLE")
    random = np.random.default_rng(1)
    partitions = [partition for partition, count in SPEAKERS.items() for _ in range(round(count * share))]
    for number, partition in enumerate(partitions):
        original = originals[number % len(originals)]
        name = f"{original.name[-5].upper()}Z{ascii_uppercase[number // 26]}{ascii_uppercase[number % 26]}0"
        folder = corpus / partition / f"DR{number % 8 + 1}" / name
        folder.mkdir(parents=True)
        speed, level = random.uniform(0.9, 1.1), random.uniform(0.5, 1.0)
        for labels in sorted(original.glob("*.phn")):
            samples = soxr.resample(read_audio(labels.with_suffix(".wav")), SAMPLE_RATE * speed, SAMPLE_RATE, "LQ")
            samples = level * samples + 1e-4 * random.standard_normal(len(samples), np.float32)
            stem = folder / labels.stem.upper()
            soundfile.write(stem.with_suffix(".WAV"), samples, SAMPLE_RATE, "PCM_16", format="NIST")
            for suffix in (".phn", ".wrd", ".txt"):
                rows = (line.split(maxsplit=2) for line in labels.with_suffix(suffix).read_text().splitlines())
                lines = (f"{int(int(start) / speed)} {int(int(end) / speed)} {text}\n" for start, end, text in rows)
                stem.with_suffix(suffix.upper()).write_text("".join(lines))


def write_short_config(system: System, folder: Path) -> float:
    """Write the system with few repeats, and return how many times more the real one has."""
    setting, repeats = REPEATS[system.trainer]
    short: Any = repeats
    for key in reversed(setting.split(".")):
        short = {key: short}
    values = {"extends": str(DEFAULT.with_stem(system.name)), "settings_for": "full", "train": short}
    (folder / f"{system.name}.yaml").write_text(yaml.safe_dump(values))
    return attrgetter(setting)(system.train) / repeats


def train_and_time_repeats(config: str, folder: str) -> None:
    """Run stage 2, and note the CPU time of what repeats: all steps of an optimiser, or all of Baum-Welch."""
    steps: list[float] = []
    baum_welch: list[float] = []

    class TimedRunner(JobRunner):
        width = 2  # with a job to spare, the trainer itself is given this runner

        def map(self, name: str, function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
            started = time.process_time()
            results = super().map(name, function, tasks)
            baum_welch.append((time.process_time() - started) * (name == "baum_welch"))
            return results

    work = WorkFolder(Path(folder))
    experiment = work.experiment(Path(config))
    if experiment.systems[0].trainer != "gmm":
        from torch.optim.optimizer import register_optimizer_step_post_hook

        register_optimizer_step_post_hook(lambda *_: steps.append(time.process_time()))
    train_systems(work, experiment, TimedRunner())
    (work.root / REPEATED_SECONDS).write_text(str(steps[-1] - steps[0] if steps else sum(baum_welch)))


def disk_use(folder: Path) -> int:
    return 1024 * int(subprocess.check_output(["du", "-sk", folder]).split()[0])


def run_stage(what: str, work: Path, *arguments: str | Path, times: float = 1.0) -> Row:
    before = disk_use(work)
    _, seconds, memory = measure([sys.executable, *arguments])
    more = (times - 1) * float((work / REPEATED_SECONDS).read_text()) if times != 1 else 0.0
    row = Row(what, seconds, seconds + more, memory, disk_use(work) - before)
    click.echo("  ".join(row.cells()), err=True)
    return row


def run_experiment(corpus: Path, work: Path) -> list[Row]:
    def experiment(name: str, **values: Any) -> Path:
        (work / name).write_text(yaml.safe_dump({"extends": str(DEFAULT), **values}))
        return work / name

    def step(what: str, script: str, config: Path) -> Row:
        return run_stage(what, work, ROOT / "steps" / script, "--nj", "1", config, work)

    times = {system.name: write_short_config(system, work) for system in read_experiment(DEFAULT, "full").systems}
    whole = experiment("whole.yaml", systems=list(times))
    alone = {name: experiment(f"only_{name}.yaml", systems=[name], fusion=[]) for name in times}
    rows = [run_stage("0 data", work, ROOT / "local" / "prepare_data.py", "--timit", corpus, work / "data")]
    # Stage 0 takes a corpus of this size for TIMIT itself, and no report must say so.
    description = work / "data" / "corpus.json"
    description.write_text(json.dumps(json.loads(description.read_text()) | {"name": "copies, for cost only"}))
    rows.append(step("1 features", "make_features.py", whole))
    train = (
        "import sys; sys.path.append(sys.argv[1]); import full_size; full_size.train_and_time_repeats(*sys.argv[2:])"
    )
    rows += [
        run_stage(f"2 {name}", work, "-c", train, ROOT / "benchmarks", alone[name], work, times=times[name])
        for name in times
    ]
    rows += [step(f"3 {name}", "align.py", alone[name]) for name in times]
    rows.append(step("4 correction", "correct.py", whole))
    rows.append(run_stage("5 scoring", work, ROOT / "steps" / "score.py", whole, work, work / "exp"))
    return rows


@click.command(help=__doc__)
@click.option("--share", type=click.FloatRange(0.02, 1), default=1.0, show_default=True, help="Of TIMIT's speakers.")
@click.option("--scratch", type=click.Path(exists=True, file_okay=False), help="Where to work. It needs 6 GB.")
@click.argument("sample", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(share: float, scratch: str | None, sample: Path) -> None:
    folder = Path(tempfile.mkdtemp(dir=scratch)).resolve()
    try:
        build_corpus(sample, folder / "corpus", share)
        recordings = len(list(folder.glob("corpus/**/*.WAV")))
        (folder / "work").mkdir()
        rows = run_experiment(folder / "corpus", folder / "work")
    finally:
        shutil.rmtree(folder)
    total = Row(
        "all",
        sum(row.seconds for row in rows),
        sum(row.projected_seconds for row in rows),
        max(row.memory for row in rows),
        sum(row.disk for row in rows),
    )
    header = ["stage", "CPU s, measured", "CPU s, projected", "peak MiB", "disk MiB"]
    click.echo(f"{recordings} recordings\n\n{markdown_table(header, [row.cells() for row in (*rows, total)])}")


if __name__ == "__main__":
    run_command(main)
