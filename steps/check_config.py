#!/usr/bin/env python3
from pathlib import Path

import click

from juncture.kit import CORPUS_KINDS, LOCAL, read_experiment, run_command, split_command


@click.command()
@click.option("--cmd", default=LOCAL, help="A runner that must exist.")
@click.argument("config", type=Path)
def check_config(cmd: str, config: Path) -> None:
    """Check CONFIG and the files that it names, for every kind of corpus."""
    if cmd != LOCAL:
        split_command(cmd)
    for kind in CORPUS_KINDS:
        experiment = read_experiment(config, kind)
        for system in experiment.systems:
            system.front_end.check_installed()
    names = [system.name for system in experiment.systems] + (["fusion"] if experiment.fused else [])
    click.echo(f"{config.name}: {', '.join(names)}")


if __name__ == "__main__":
    run_command(check_config)
