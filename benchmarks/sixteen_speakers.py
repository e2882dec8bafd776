#!/usr/bin/env python3
"""How long the default experiment takes on sixteen speakers in LDC's TRAIN and TEST layout, in one process.

They are perturbed copies of SAMPLE's speakers, so this says nothing about accuracy, and the work folder is deleted.
"""

import tempfile
from pathlib import Path

import click
from full_size import ROOT, SPEAKERS, build_corpus
from processes import measure

from juncture.console import run_command


@click.command(help=__doc__)
@click.argument("sample", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(sample: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        build_corpus(sample, work / "corpus", 16 / sum(SPEAKERS.values()))
        cost = measure([ROOT / "run.sh", "--timit", work / "corpus", "--work-dir", work, "--nj", "1"])
        click.echo((work / "exp/log/stage0.log").read_text())
        training = (work / "exp/log/stage2.log").read_text().splitlines()
    click.echo("\n".join(line for line in training if "settings for" in line or "trained in" in line))
    click.echo(f"{cost.wall_seconds / 60:.1f} minutes, and {cost.cpu_seconds / 60:.1f} of CPU time")


if __name__ == "__main__":
    run_command(main)
