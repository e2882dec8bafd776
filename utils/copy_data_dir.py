#!/usr/bin/env python3
from pathlib import Path

import click

from juncture.kit import UsageError, copy_sides, read_data_dir, run_command, write_data_dir


@click.command()
@click.option("--run-commands", is_flag=True, help="Run the shell commands in wav.scp that cannot be read otherwise.")
@click.argument("data_dir", type=Path)
@click.argument("out_dir", type=Path)
def copy(run_commands: bool, data_dir: Path, out_dir: Path) -> None:
    """Copy DATA_DIR in a form that both Kaldi and the stages read. What commands print is saved in OUT_DIR/audio."""
    if (out_dir / "wav.scp").exists():
        raise UsageError(f"{out_dir} is a data directory already. Name a new folder.")
    utterances = read_data_dir(data_dir, out_dir / "audio" if run_commands else None)
    write_data_dir(out_dir, utterances)
    copy_sides(data_dir, [out_dir])
    click.echo(f"Wrote {out_dir}, with {len(utterances)} utterances.")


if __name__ == "__main__":
    run_command(copy)
