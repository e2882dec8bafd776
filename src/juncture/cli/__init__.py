"""The `juncture` command. Each subcommand is a module here with a click command called `command`."""

import importlib

import click

from juncture.console import run_command
from juncture.constants import VERSION

SUBCOMMANDS = ("align", "validate", "cut", "convert", "table", "train", "score", "compare", "languages", "init")


class _LazyGroup(click.Group):
    """Imports only the subcommand that was asked for, so that aligning one sentence starts quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f"juncture.cli.{cmd_name}").command if cmd_name in SUBCOMMANDS else None


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION)
def juncture() -> None:
    """Find where each phone starts and ends in recorded speech."""


def main() -> None:
    run_command(juncture)
