#!/usr/bin/env python3
import tempfile
from pathlib import Path

import click

from juncture.kit import kaldi_warnings, run_command, validate_data_dir


@click.command()
@click.option("--run-commands", is_flag=True, help="Run the shell commands in wav.scp that cannot be read otherwise.")
@click.argument("data_dir", type=Path)
def validate(run_commands: bool, data_dir: Path) -> None:
    """Check that DATA_DIR is a data directory by Kaldi's rules, and that its audio opens."""
    with tempfile.TemporaryDirectory(prefix="juncture-") as scratch:
        utterances = validate_data_dir(data_dir, Path(scratch) if run_commands else None)
    for warning in kaldi_warnings(data_dir):
        click.echo(f"warning: {warning}", err=True)
    speakers = {utterance.speaker for utterance in utterances}
    minutes = sum(utterance.duration for utterance in utterances) / 60
    click.echo(f"{data_dir}: {len(utterances)} utterances of {len(speakers)} speakers, {minutes:.1f} minutes")


if __name__ == "__main__":
    run_command(validate)
