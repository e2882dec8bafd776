"""What `juncture align`, `validate` and `train` have in common. Nothing here imports numpy."""

import os
import re
import sys
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import click

from juncture.console import collect_garbage_lazily


def _check_model(context: click.Context, parameter: click.Parameter, value: Path | None) -> Path | None:
    if value and str(value) not in ("english", "english-open", "multilingual") and not value.is_dir():
        raise click.BadParameter(f"there is no folder '{value}', and no bundled model of that name.")
    return value


def parse_channel(context: click.Context, parameter: click.Parameter, value: str | None) -> object:
    if value is None or value == "per-speaker":
        return value
    if re.fullmatch(r"0*[1-9][0-9]{0,3}", value):
        return int(value)
    if not re.fullmatch(r"(?:[^=]+= ?[1-9][0-9]? ?(?:,|$))+", value):
        raise click.BadParameter("give a number from 1, 'per-speaker', or names with numbers, as in Ann=1,Bob=2.")
    return {name.strip(): int(number) for name, number in re.findall(r"([^=]+)= ?([0-9]+) ?(?:,|$)", value)}


_READING_OPTIONS = (
    click.option(
        "--language",
        metavar="NAME",
        help="A code or an English name, such as de or German. `juncture languages` lists them.  "
        "[default: a table's, or recognised from the text]",
    ),
    click.option(
        "--letters",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        help="Your own table from letters to IPA, for a language that no library knows.",
    ),
    click.option(
        "--tiers",
        metavar="NAMES",
        multiple=True,
        help="Use only these tiers or speakers, with commas between them. * stands for any letters.",
    ),
    click.option(
        "--channel",
        metavar="N",
        callback=parse_channel,
        help="Use this channel (1 is left). Or 'per-speaker', or by name: Ann=1,Bob=2.  [default: mix them]",
    ),
    click.option(
        "--times",
        type=click.Choice(["marked", "rough"]),
        help="Keep words within the transcript's times, or only start looking there.  [default: by its format]",
    ),
    click.option(
        "--markup/--no-markup",
        default=True,
        help="With --no-markup, speaker labels, timestamps and codes in the text are taken as spoken.",
    ),
    click.option(
        "--columns",
        metavar="ROLE=COLUMN,...",
        help="Name or number the columns of a table or JSON: text=Content,start=3,duration=4.  [default: inferred]",
    ),
    click.option(
        "--time-unit",
        type=click.Choice(["s", "cs", "ms", "us", "ticks", "samples"]),
        help="The unit of the numbers that a table or JSON gives as times.  [default: inferred]",
    ),
    click.option("--encoding", metavar="NAME", help="Of transcripts that are not Unicode: gbk.  [default: guessed]"),
)
_OPTIONS = (
    click.option(
        "--model",
        type=click.Path(file_okay=False, path_type=Path),
        callback=_check_model,
        help="A model folder, or a bundled model: 'english', 'english-open' for commercial use, or 'multilingual'.  "
        "[default: by the language]",
    ),
    click.option(
        "--lexicon",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        multiple=True,
        help="Your own pronunciations, which replace the dictionary's. May be repeated.",
    ),
    click.option("--phones", is_flag=True, help="The transcripts are phones, with an optional | between words."),
    *_READING_OPTIONS,
    click.option("--run-commands", is_flag=True, help="Run the shell commands in a Kaldi wav.scp."),
    click.option(
        "--nj", type=click.IntRange(min=1), metavar="N", help="Recordings at a time.  [default: one a core, up to 8]"
    ),
)


def corpus_options(function: Callable[..., Any]) -> Callable[..., Any]:
    return reduce(lambda decorated, option: option(decorated), reversed(_OPTIONS), function)


def large_options(function: Callable[..., Any]) -> Callable[..., Any]:
    function = click.option(
        "--large-encoder",
        type=click.Path(exists=True, file_okay=False, path_type=Path),
        metavar="FOLDER",
        help="As --large, with your own copy of openai/whisper-tiny in place of a download.",
    )(function)
    return click.option(
        "--large", is_flag=True, help="Hear difficult sound better, and more slowly. It downloads 151 MB once."
    )(function)


def reading_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options that `juncture train` has too."""
    return reduce(lambda decorated, option: option(decorated), reversed(_READING_OPTIONS), function)


def prepare_process() -> None:
    """Give the process one thread and a lazier garbage collector. Call this before numpy is imported."""
    collect_garbage_lazily(300_000)  # more objects than starting makes
    # Work is split by recording. Threads would fight the workers for cores, and could change the last digits.
    for library in ("OMP", "OPENBLAS", "MKL", "BLIS"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    if "numpy" in sys.modules:  # too late for the environment
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)
