#!/usr/bin/env python3
from pathlib import Path

import click

from juncture.kit import WorkFolder, lock_work_folder, run_command, score_systems


@click.command()
@click.argument("config", type=Path)
@click.argument("work_dirs", metavar="WORK_DIR...", type=Path, nargs=-1, required=True)
@click.argument("out_dir", type=Path)
def score(config: Path, work_dirs: tuple[Path, ...], out_dir: Path) -> None:
    """Score CONFIG's systems, pooled over each WORK_DIR: results.csv, RESULTS.md and report.html in OUT_DIR."""
    for folder in work_dirs:
        lock_work_folder(folder)
    for table in score_systems([WorkFolder(folder) for folder in work_dirs], config, out_dir):
        click.echo(table)


if __name__ == "__main__":
    run_command(score)
