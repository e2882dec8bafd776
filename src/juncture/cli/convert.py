"""The command `juncture convert`."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

from juncture.cli.corpus_options import prepare_process
from juncture.cli.output_options import output_format, output_options
from juncture.wording import counted

_EXISTING = click.Path(exists=True, path_type=Path)


@click.command(short_help="Write alignment files in another format.")
@click.argument("source", metavar="ALIGNED", type=_EXISTING)
@click.argument("out", type=click.Path())
@output_options
@click.option("--elan", metavar="DIR", type=_EXISTING, help="Your own ELAN files, to put the words and phones into.")
@click.option(
    "--audio",
    metavar="DIR",
    type=_EXISTING,
    help="The recordings: for their lengths, for ELAN to link to, and for their transcripts' punctuation in subtitles.",
)
def command(source: Path, out: str, format: str | None, **options: Any) -> None:
    """Write the alignments in ALIGNED to the folder OUT in another format, as they now are. Nothing is aligned.

    ALIGNED is a folder tree of alignments, or one file: TextGrids or any other format with timed phones, from Juncture
    or another aligner. For one file, OUT may name the new file.

    The exit status is 0 if all is done, 1 if some input failed, and 2 for a wrong call.
    """
    format = output_format(out, format or ("eaf" if options["elan"] else None), not source.is_dir())
    if options["elan"] and format != "eaf":
        raise click.UsageError("--elan writes ELAN files. Leave out --format.")
    prepare_process()
    from juncture.batch.convert_run import ConvertRun
    from juncture.batch.problems import Problems
    from juncture.jobs.options import show_progress

    show_progress()
    problems = Problems(partial(click.echo, err=True))
    run = ConvertRun(source, Path(out), format, problems, **options)
    run.write()
    problems.say(f"Converted {counted(run.recordings, 'recording')} into {out}.{problems.summary}")
    sys.exit(int(bool(problems.errors)))
