"""`juncture cut`."""

import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from juncture.cli.corpus_options import corpus_options, large_options, prepare_process
from juncture.cli.transcribe_options import transcribe_options, transcription

_Command = Callable[..., Any]


def _finite(context: click.Context, parameter: click.Parameter, value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise click.BadParameter("give a number.")
    return value


def _number(name: str, default: float | None, help: str, most: float | None = None) -> Callable[[_Command], _Command]:
    kind = click.FloatRange(0, most)
    return click.option(name, type=kind, metavar="X", default=default, show_default=True, callback=_finite, help=help)


@click.command(short_help="Cut long recordings into clips with their text, for training.")
@click.argument("source", metavar="IN", type=click.Path(exists=True, path_type=Path))
@click.argument("out", type=click.Path(path_type=Path))
@_number("--min-seconds", 1.0, "The shortest clip.")
@_number("--max-seconds", 15.0, "The longest clip.")
@_number(
    "--min-confidence",
    None,
    "Leave out a clip whose text is less sure than this. 0 keeps all.  "
    "[default: 0.9, or 0.8 for other languages than English without --large]",
    most=1,
)
@click.option(
    "--sample-rate", type=click.IntRange(4000, 192000), metavar="HZ", help="Of the clips.  [default: the source's]"
)
@click.option(
    "--layout",
    "layouts",
    type=click.Choice(["ljspeech", "kaldi"], case_sensitive=False),
    multiple=True,
    help="Also write LJSpeech's OUT/metadata.csv, or the Kaldi data directory OUT/data. May be repeated.",
)
@click.option(
    "--hop",
    type=click.IntRange(1, 48000),
    metavar="SAMPLES",
    help="Also list each clip's phones, with their durations in frames of this many samples.",
)
@click.option(
    "--labels",
    type=click.Choice(["arpabet", "timit", "ipa"], case_sensitive=False),
    default="arpabet",
    show_default=True,
    help="How to spell the phones of English words.",
)
@click.option("--pause-label", metavar="TEXT", default="sil", show_default=True, help="For pauses among the phones.")
@click.option("--overwrite", is_flag=True, help="Replace files that were edited or that Juncture did not write.")
@large_options
@transcribe_options
@corpus_options
def command(source: Path, out: Path, layouts: tuple[str, ...], nj: int | None, **options: Any) -> None:
    """Align IN, cut it at pauses into clips, and write those to the folder OUT.

    IN is what `juncture align` takes. OUT/manifest.jsonl lists the clips with their text. A clip whose text may be
    wrong is left out, and OUT/left_out.tsv says why. A second run skips what is finished.

    The exit status is 0 if all is done, 1 if some input failed, and 2 for a wrong call.
    """
    if options["phones"]:
        raise click.UsageError("clips are cut by the words of their text. Leave out --phones, and give words.")
    if not options["pause_label"].strip():
        raise click.UsageError("--pause-label is empty. Give a label, such as sil.")
    prepare_process()
    from juncture.batch.clips.action import ClipSettings, CutAction
    from juncture.batch.clips.run import cut

    names = ("min_seconds", "max_seconds", "min_confidence", "sample_rate", "hop")
    settings = ClipSettings(*(options.pop(name) for name in names))
    prepare = transcription(options, nj)
    reports = cut(source, CutAction(out=out, settings=settings, **options), layouts, nj, prepare)
    sys.exit(int(any(report.is_failure for report in reports)))
