"""`juncture align`."""

import re
import sys
from pathlib import Path
from typing import Any

import click

from juncture.cli.corpus_options import corpus_options, large_options, prepare_process
from juncture.cli.output_options import output_format, output_options
from juncture.cli.transcribe_options import transcribe_options, transcription


def _parse_shard(context: click.Context, parameter: click.Parameter, value: str | None) -> tuple[int, int] | None:
    if value is None:
        return None
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", value)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise click.BadParameter("write K/N with K from 1 to N, as in 3/10.")
    return int(match[1]), int(match[2])


@click.command(short_help="Align recordings with their transcripts.")
@click.argument("source", metavar="IN", type=click.Path(exists=True, path_type=Path))
@click.argument("out", type=click.Path())
@output_options
@click.option(
    "--labels",
    type=click.Choice(["arpabet", "timit", "ipa", "vot"], case_sensitive=False),
    default="arpabet",
    show_default=True,
    help="How to spell the phones of English words. With vot, a stop's release lasts its voice onset time.",
)
@click.option(
    "--variants",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Your own variable rules, such as: s -> h / V _ C. The table and the JSON say where each applied.",
)
@click.option("--syllables", is_flag=True, help="Add a tier of syllables.")
@click.option("--keep-tiers", is_flag=True, help="Write the transcript's own tiers after the new ones.")
@click.option("--table", is_flag=True, help="Also write OUT/all_phones.csv, with a row a phone, and variants.csv.")
@click.option("--review", is_flag=True, help="Also write OUT/review.html, to see and hear the result.")
@large_options
@transcribe_options
@corpus_options
@click.option("--shard", metavar="K/N", callback=_parse_shard, help="Align only the Kth of N parts of IN.")
def command(
    source: Path, out: str, format: str | None, nj: int | None, shard: tuple[int, int] | None, **options: Any
) -> None:
    """Find the words and phones in IN, and write them to the folder OUT.

    IN is a recording, a folder tree, a table of transcripts or a Kaldi data directory. Each recording needs a row in a
    table, or a transcript of the same stem: plain text, Word, a TextGrid, ELAN, CHAT, subtitles or Whisper's JSON. For
    one that has none, add --transcribe. For one recording, OUT may name the file. A second run skips what is finished.

    The exit status is 0 if all is done, 1 if some input failed, and 2 for a wrong call.
    """
    if shard and options["review"]:
        raise click.UsageError("--review needs the whole of IN. Leave out --shard.")
    prepare_process()
    from juncture.batch.actions import AlignAction
    from juncture.batch.run import align
    from juncture.corpus.discovery import is_one_recording

    prepare = transcription(options, nj, Path(out))
    action = AlignAction(out=Path(out), format=output_format(out, format, is_one_recording(source)), **options)
    sys.exit(int(any(report.is_failure for report in align(source, action, nj, shard, prepare))))
