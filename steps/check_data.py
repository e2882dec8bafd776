#!/usr/bin/env python3
import json
from pathlib import Path

import click

from juncture.kit import InputError, read_data_dir, run_command

REMEDY = "Run stage 0 first: run.sh --stage 0"


@click.command()
@click.option("--corpus", type=Path)
@click.option("--fold", type=int)
@click.argument("work_dir", type=Path)
def check_data(corpus: Path | None, fold: int | None, work_dir: Path) -> None:
    """Check that WORK_DIR/data is of this corpus and fold, for a run that skips stage 0."""
    data = work_dir / "data"
    try:
        prepared_fold = json.loads((data / "corpus.json").read_bytes())["fold"]
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        raise InputError(data / "corpus.json", "is missing or damaged", REMEDY) from None
    if fold is not None and fold != prepared_fold:
        raise InputError(data, f"does not hold fold {fold}", REMEDY)
    if corpus:
        root = corpus.expanduser().resolve()
        if not all(each.audio.is_relative_to(root) for each in read_data_dir(data / "test")):
            raise InputError(data, f"was not made from {corpus}", REMEDY)


if __name__ == "__main__":
    run_command(check_data)
