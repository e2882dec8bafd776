#!/usr/bin/env python3
"""What the recipe of Wang or of Baghai-Ravary costs at TIMIT's size, projected from a share of it.

The corpus is made of perturbed copies of SAMPLE, and every system has the settings for full TIMIT. The time of each
stage is multiplied up, except for the parts that hardly grow with the speech: starting, growing trees, building the
phone loop, sampling and drawing. Each stage runs in one process, and the work folder is deleted.
"""

import functools
import json
import pkgutil
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import pandas as pd
import yaml
from full_size import ROOT, SPEAKERS, build_corpus
from processes import measure

from juncture.console import run_command
from juncture.evaluate.tables import markdown_frame

STAGES = {
    "wang2006": ("stages.py features", "stages.py detectors", "stages.py recognisers", "tables.py"),
    "baghai2009": ("run_grid.py features", "run_grid.py train", "run_grid.py align", "compare_grid.py"),
}
FIXED_PARTS = {
    "wang2006": ("juncture.training.gmm:tie", "phone_loop:PhoneLoop.__init__", "matplotlib.figure:Figure.savefig"),
    "baghai2009": ("juncture.evaluate.consistency.report:fit_model", "matplotlib.figure:Figure.savefig"),
}
SLOW_IMPORTS = ("pandas", "scipy.signal", "torch._dynamo", "juncture.engine")
GROWING_SECONDS = "growing_seconds"


def run_and_time(recipe: str, work: str, script: str, *arguments: str) -> None:
    """Run a script in this process, and note the CPU time of all but its fixed parts."""
    fixed: list[float] = []

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def call(*values: Any, **named: Any) -> Any:
            before = time.process_time()
            result = function(*values, **named)
            fixed.append(time.process_time() - before)
            return result

        return call

    sys.path.insert(0, str(ROOT / "recipes" / recipe))
    for module in SLOW_IMPORTS:
        pkgutil.resolve_name(module)
    for part in FIXED_PARTS[recipe]:
        place, _, name = part.replace(":", ".").rpartition(".")
        setattr(pkgutil.resolve_name(place), name, timed(pkgutil.resolve_name(part)))
    sys.argv, started = [script, *arguments], time.process_time()
    try:
        runpy.run_path(str(ROOT / "recipes" / recipe / script), run_name="__main__")
    finally:
        (Path(work) / GROWING_SECONDS).write_text(str(time.process_time() - started - sum(fixed)))


def full_config(recipe: str, share: float) -> dict[str, Any]:
    """The recipe's config for a share of the corpus.

    Wang's limits on frames shrink with the corpus, so that the trees and mixtures grow to their full size.
    """
    path = ROOT / "recipes" / recipe / "config.yaml"
    values = yaml.safe_load(path.read_bytes()) | {"settings_for": "full"}
    if recipe == "wang2006":
        values["hmm"]["triphones"]["min_frames"] *= share
        for model in values["models"].values():
            model["frames_per_gaussian"] = share * model.get("frames_per_gaussian", 0)
    return values


@click.command(help=__doc__)
@click.option("--share", type=click.FloatRange(0.02, 1), default=0.02, show_default=True, help="Of TIMIT's speakers.")
@click.argument("recipe", type=click.Choice(list(STAGES)))
@click.argument("sample", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(share: float, recipe: str, sample: Path) -> None:
    times = SPEAKERS["TRAIN"] / round(SPEAKERS["TRAIN"] * share)
    call = "import sys; sys.path.append(sys.argv[1]); import full_size_recipes as f; f.run_and_time(*sys.argv[2:])"
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder).resolve()
        build_corpus(sample, work / "corpus", share)
        prepare = [sys.executable, str(ROOT / "local/prepare_data.py"), "--timit", str(work / "corpus")]
        subprocess.run([*prepare, str(work / "data")], check=True, capture_output=True)
        (config := work / "full.yaml").write_text(json.dumps(full_config(recipe, 1 / times)))
        for stage in STAGES[recipe]:
            words = [config, work, work / "exp"] if stage == "tables.py" else ["--nj", "1", config, work]
            cost = measure([sys.executable, "-c", call, ROOT / "benchmarks", recipe, work, *stage.split(), *words])
            projected = cost.cpu_seconds + (times - 1) * float((work / GROWING_SECONDS).read_text())
            rows[stage] = {"CPU s, measured": round(cost.cpu_seconds), "CPU min, projected": round(projected / 60)}
            click.echo(f"{stage}: {rows[stage]}", err=True)
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("stage")
    table.loc["all"] = table.sum()
    click.echo(markdown_frame(table))


if __name__ == "__main__":
    run_command(main)
