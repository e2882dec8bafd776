"""`juncture align`."""

import re
import sys
from pathlib import Path
from typing import Any

import click

from juncture.cli.corpus_options import corpus_options, prepare_process


def _parse_shard(context: click.Context, parameter: click.Parameter, value: str | None) -> tuple[int, int] | None:
    if value is None:
        return None
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", value)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise click.BadParameter("write K/N with K from 1 to N, as in 3/10.")
    return int(match[1]), int(match[2])


@click.command(short_help="Align recordings with their transcripts.")
@click.argument("source", metavar="IN", type=click.Path(exists=True, path_type=Path))
@click.argument("out", type=click.Path(path_type=Path))
@click.option(
    "--format",
    type=click.Choice(["textgrid", "csv", "json", "ctm", "phn", "lab"], case_sensitive=False),
    default="textgrid",
    show_default=True,
    help="What to write for each recording.",
)
@click.option(
    "--labels",
    type=click.Choice(["arpabet", "timit", "ipa"], case_sensitive=False),
    default="arpabet",
    show_default=True,
    help="How to spell the phones of English words.",
)
@click.option("--review", is_flag=True, help="Also write OUT/review.html, to see and hear the result.")
@click.option("--overwrite", is_flag=True, help="Replace files that were edited or that Juncture did not write.")
@corpus_options
@click.option("--shard", metavar="K/N", callback=_parse_shard, help="Align only the Kth of N parts of IN.")
def command(source: Path, nj: int | None, shard: tuple[int, int] | None, **options: Any) -> None:
    """Find the words and phones in IN, and write them to the folder OUT.

    IN is a recording, a folder tree or a Kaldi data directory. Each recording needs a transcript of the same stem:
    .txt, .lab or .TextGrid. A second run skips what is finished.

    The exit status is 0 if all is done, 1 if some input failed, and 2 for a wrong call.
    """
    if shard and options["review"]:
        raise click.UsageError("--review needs the whole of IN. Leave out --shard.")
    prepare_process()
    from juncture.batch.actions import AlignAction
    from juncture.batch.run import align

    sys.exit(int(any(report.is_failure for report in align(source, AlignAction(**options), nj, shard))))
