"""The `juncture` command. Each subcommand is a module here with a click command called `command`."""

import importlib
import sys

import click

from juncture import __version__
from juncture.errors import JunctureError

SUBCOMMANDS = ("align", "validate", "train", "score", "compare", "init")


class _LazyGroup(click.Group):
    """Imports only the subcommand that was asked for, so that aligning one sentence starts quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f"juncture.cli.{cmd_name}").command if cmd_name in SUBCOMMANDS else None


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def juncture() -> None:
    """Find where each phone starts and ends in recorded speech."""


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


def main() -> None:
    run_command(juncture)
