"""What `juncture align` and `juncture validate` have in common. Nothing here imports numpy."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

_OPTIONS = (
    click.option(
        "--model",
        type=click.Path(exists=True, file_okay=False, path_type=Path),
        help="A model folder.  [default: the bundled English model]",
    ),
    click.option(
        "--lexicon",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        multiple=True,
        help="Your own pronunciations, which replace the dictionary's. May be repeated.",
    ),
    click.option("--phones", is_flag=True, help="The transcripts are phones, with an optional | between words."),
    click.option(
        "--channel", type=click.IntRange(min=1), metavar="N", help="Use this channel (1 is left).  [default: mix them]"
    ),
    click.option("--run-commands", is_flag=True, help="Run the shell commands in a Kaldi wav.scp."),
    click.option(
        "--nj", type=click.IntRange(min=1), metavar="N", help="Recordings at a time.  [default: one a core, up to 8]"
    ),
)


def corpus_options(function: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


def prepare_process() -> None:
    """Call this before numpy is imported."""
    # Importing numba makes many objects that last. Searching them for garbage slows both start and exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Work is split by recording. Threads would fight the workers for cores, and could change the last digits.
    for library in ("OMP", "OPENBLAS", "MKL", "BLIS"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    if "numpy" in sys.modules:  # too late for the environment
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)
