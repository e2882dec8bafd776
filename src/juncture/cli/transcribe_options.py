"""The options by which `juncture align` and `juncture cut` have Whisper write missing transcripts."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click


def transcribe_options(function: Callable[..., Any]) -> Callable[..., Any]:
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
    from juncture.batch.ledger import TRANSCRIBED_FOLDER

    # OUT may name a file, in the folder that has the texts.
    if out and not is_on and not any(os.path.isdir(each / TRANSCRIBED_FOLDER) for each in (out, out.parent)):  # noqa: PTH112
        return None
    from juncture.batch.transcription import Transcription

    return Transcription(is_on, model, nj)
