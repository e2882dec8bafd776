"""The options by which `juncture align` and `juncture cut` find out what was said, and by whom."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click


def _parse_speakers(context: click.Context, parameter: click.Parameter, value: str | None) -> int | str | None:
    if value is None or value.lower() == "auto":
        return value and "auto"
    if not re.fullmatch(r"[1-9][0-9]?", value):
        raise click.BadParameter("give their number, from 1 to 99, or 'auto'. To choose speakers by name, use --tiers.")
    return int(value)


def transcribe_options(function: Callable[..., Any]) -> Callable[..., Any]:
    function = click.option(
        "--speakers",
        metavar="N",
        callback=_parse_speakers,
        help="Tell this many speakers apart by their voices, where the transcript names none. Or 'auto'.",
    )(function)
    function = click.option(
        "--transcribe-model",
        metavar="NAME",
        help="A Whisper model's folder, or its name on Hugging Face.  [default: openai/whisper-small]",
    )(function)
    return click.option(
        "--transcribe", is_flag=True, help="Have Whisper write the text of each recording that has no transcript."
    )(function)


def transcription(options: dict[str, Any], nj: int | None, out: Path | None = None) -> Any:
    """The step that these options ask for, or None if `out` has no saved text either. It takes them out."""
    is_on, model = options.pop("transcribe"), options.pop("transcribe_model")
    if model and not is_on:
        raise click.UsageError("--transcribe-model needs --transcribe.")
    if is_on and options["phones"]:
        raise click.UsageError("--transcribe gives words, not phones. Leave out --phones.")
    if options["speakers"] and options["phones"]:
        raise click.UsageError("--speakers needs words. Leave out --phones.")
    from juncture.batch.ledger import TRANSCRIBED_FOLDER

    # OUT may name a file, in the folder that has the texts.
    if out and not is_on and not any(os.path.isdir(each / TRANSCRIBED_FOLDER) for each in (out, out.parent)):  # noqa: PTH112
        return None
    from juncture.batch.transcription import Transcription

    return Transcription(is_on, model, nj)
