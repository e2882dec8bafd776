"""The command `juncture table`."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

from juncture.cli.corpus_options import parse_channel, prepare_process
from juncture.wording import counted


@click.command(short_help="Make one table of phones from alignment files.")
@click.argument("source", metavar="ALIGNED", type=click.Path(exists=True, path_type=Path))
@click.argument("out", metavar="OUT.csv", type=click.Path(path_type=Path))
@click.option(
    "--audio",
    metavar="DIR",
    type=click.Path(exists=True, path_type=Path),
    help="The recordings, to measure voice onset times in.",
)
@click.option(
    "--channel",
    metavar="N",
    callback=parse_channel,
    help="Measure in this channel (1 is left). Or 'per-speaker', or by name: Ann=1,Bob=2.  [default: mix them]",
)
@click.option("--pause-label", metavar="TEXT", default="", help="Give pauses rows too, with this label.")
@click.option("--overwrite", is_flag=True, help="Replace OUT.csv even if it was edited, or Juncture did not write it.")
def command(source: Path, out: Path, overwrite: bool, **options: Any) -> None:
    """Write a row for every phone in ALIGNED, with its word, duration, stress, tone and neighbours.

    ALIGNED is a folder tree of alignments, or one file: TextGrids or any other format with timed phones, from Juncture
    or another aligner. They are read as they now are, with your corrections.

    The exit status is 0 if all is done, 1 if some input failed, and 2 for a wrong call.
    """
    if options["channel"] and not options["audio"]:
        raise click.UsageError("--channel needs --audio.")
    prepare_process()
    from juncture.batch.problems import Problems
    from juncture.batch.table_run import TableRun
    from juncture.jobs.options import show_progress

    show_progress()
    say = partial(click.echo, err=True)
    run = TableRun(source, problems := Problems(say), **options)
    run.write(out, overwrite)
    if run.has_unmeasured:
        say("To measure voice onset times, add --audio and the folder of recordings.")
    say(f"Wrote {out}: {counted(run.rows, 'row')} from {counted(run.recordings, 'recording')}.{problems.summary}")
    sys.exit(int(bool(problems.errors)))
