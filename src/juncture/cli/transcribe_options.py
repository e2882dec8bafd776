"""The options by which `juncture align` and `juncture cut` have Whisper write missing transcripts."""

from collections.abc import Callable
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


def transcription(options: dict[str, Any], nj: int | None) -> Any:
    """The step that these options ask for. They are taken out of `options`."""
    is_on, model = options.pop("transcribe"), options.pop("transcribe_model")
    if model and not is_on:
        raise click.UsageError("--transcribe-model needs --transcribe.")
    if is_on and options["phones"]:
        raise click.UsageError("--transcribe gives words, not phones. Leave out --phones.")
    from juncture.batch.transcription import Transcription

    return Transcription(is_on, model, nj)
