"""`juncture align`."""

import os
import re
import sys
from pathlib import Path
from typing import Any

import click

from juncture.cli.corpus_options import corpus_options, large_options, prepare_process
from juncture.cli.transcribe_options import transcribe_options, transcription

FORMATS = ("textgrid", "csv", "json", "ctm", "phn", "lab", "eaf", "srt", "vtt")


def _format(out: str, asked: str | None, is_one_recording: bool) -> str:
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
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="What to write for each recording.  [default: what the suffix of OUT names, or textgrid]",
)
@click.option(
    "--labels",
    type=click.Choice(["arpabet", "timit", "ipa", "vot"], case_sensitive=False),
    default="arpabet",
    show_default=True,
    help="How to spell the phones of English words. With vot, a stop's release lasts its voice onset time.",
)
@click.option("--keep-tiers", is_flag=True, help="Write the transcript's own tiers after the new ones.")
@click.option("--pause-label", metavar="TEXT", default="", help="Label pauses, as speech synthesis needs: sil.")
@click.option("--table", is_flag=True, help="Also write OUT/all_phones.csv, with a row for every phone.")
@click.option("--review", is_flag=True, help="Also write OUT/review.html, to see and hear the result.")
@click.option("--overwrite", is_flag=True, help="Replace files that were edited or that Juncture did not write.")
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
    action = AlignAction(out=Path(out), format=_format(out, format, is_one_recording(source)), **options)
    sys.exit(int(any(report.is_failure for report in align(source, action, nj, shard, prepare))))
