#!/usr/bin/env python3
from pathlib import Path

import click

from juncture.kit import run_command, validate_data_dir


@click.command()
@click.argument("data_dir", type=Path)
def validate(data_dir: Path) -> None:
    """Check that DATA_DIR is a Kaldi data directory whose tables agree and whose audio opens."""
    utterances = validate_data_dir(data_dir)
    speakers = {utterance.speaker for utterance in utterances}
    minutes = sum(utterance.duration for utterance in utterances) / 60
    click.echo(f"{data_dir}: {len(utterances)} utterances of {len(speakers)} speakers, {minutes:.1f} minutes")


if __name__ == "__main__":
    run_command(validate)
