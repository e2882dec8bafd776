"""What every command and script does at the terminal."""

import sys

import click

from juncture.errors import JunctureError


def run_command(command: click.Command) -> None:
    """Run a command or a step script, and show what the user can put right without a traceback."""
    try:
        command()
    except JunctureError as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(error.exit_status)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        remedy = "Check the path, its permissions and the free disk space, then run this again."
        click.echo(f"error: {place}{error.strerror or error}. {remedy}", err=True)
        sys.exit(1)


def encodable(text: str) -> str:
    """File names need not be valid Unicode."""
    return text.encode(errors="backslashreplace").decode()
