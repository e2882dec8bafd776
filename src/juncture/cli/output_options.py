"""The options of the commands that write alignments."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

FORMATS = ("textgrid", "csv", "json", "ctm", "phn", "lab", "eaf", "srt", "vtt", "ass", "lrc")

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = (
    click.option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        help="What to write for each recording.  [default: what the suffix of OUT names, or textgrid]",
    ),
    click.option("--highlight", is_flag=True, help="In vtt, ass and lrc, time each word so that players highlight it."),
    click.option("--pause-label", metavar="TEXT", default="", help="Label pauses, as speech synthesis needs: sil."),
    click.option("--overwrite", is_flag=True, help="Replace files that were edited or that Juncture did not write."),
)


def output_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def output_format(out: str, asked: str | None, is_one_recording: bool) -> str:
    """The format to write. An OUT that looks like the name of a file is never made a folder."""
    suffix = Path(out).suffix.lower().removeprefix(".")
    # Folders are called run.v2 or corpus.aligned.
    is_file_suffix = suffix in FORMATS or re.fullmatch(
        r"[a-z]{2}[a-z\d]*" if is_one_recording else r"[a-z]{2}[a-z\d]{0,2}", suffix
    )
    if Path(out).is_dir() or not is_file_suffix:
        return asked or "textgrid"
    if out.endswith(("/", os.sep)):
        Path(out).mkdir(parents=True, exist_ok=True)
        return asked or "textgrid"
    as_folder = "For a folder of that name, end it with a slash."
    if not is_one_recording:
        raise click.UsageError(f"{out} looks like a file, but many recordings need a folder. {as_folder}")
    if suffix not in FORMATS:
        raise click.UsageError(f"{out}: the suffix names no format. Use one of {', '.join(FORMATS)}. {as_folder}")
    if asked not in (None, suffix):
        raise click.UsageError(f"{out} is not named as a file of --format {asked} is. Change one of the two.")
    return suffix
