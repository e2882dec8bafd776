"""`juncture validate`."""

import sys
from pathlib import Path
from typing import Any

import click

from juncture.cli.corpus_options import corpus_options, prepare_process


@click.command(short_help="Check recordings and transcripts without aligning them.")
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.option("--show", is_flag=True, help="First print the turns of each transcript as they were read.")
@corpus_options
def command(corpus: Path, show: bool, nj: int | None, **options: Any) -> None:
    """Find what would keep `juncture align` from aligning CORPUS. No file is written.

    Every recording is decoded, and every transcript looked up. Words that no lexicon has are printed with guessed
    phones, in the form that --lexicon reads.

    The exit status is 0 if all is ready, 1 if some input would fail, and 2 for a wrong call.
    """
    prepare_process()
    from juncture.batch.actions import ValidateAction
    from juncture.batch.run import validate
    from juncture.batch.show import shown_transcripts

    action = ValidateAction(**options)
    for table in shown_transcripts(corpus, action) if show else ():
        click.echo(table.encode())  # UTF-8, whatever the locale
    sys.exit(int(any(report.is_failure for report in validate(corpus, action, nj))))
