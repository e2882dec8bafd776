#!/usr/bin/env python3
import os
import signal
from pathlib import Path

import click

from juncture.kit import lock_work_folder, run_command


@click.command(context_settings={"allow_interspersed_args": False})
@click.argument("work_dir", type=Path)
@click.argument("command", nargs=-1, required=True)
def locked(work_dir: Path, command: tuple[str, ...]) -> None:
    """Run COMMAND as the only run in WORK_DIR."""
    lock_work_folder(work_dir)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and COMMAND would inherit that
    os.execvp(command[0], command)


if __name__ == "__main__":
    run_command(locked)
