"""`juncture validate`."""

import sys
from pathlib import Path
from typing import Any

import click

from juncture.cli.corpus_options import corpus_options, prepare_process


@click.command(short_help="Check recordings and transcripts without aligning them.")
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@corpus_options
def command(corpus: Path, nj: int | None, **options: Any) -> None:
    """Find what would keep `juncture align` from aligning CORPUS. No file is written.

    Every recording is decoded, and every transcript looked up. Words that no lexicon has are printed with guessed
    phones, in the form that --lexicon reads.

    The exit status is 0 if all is ready, 1 if some input would fail, and 2 for a wrong call.
    """
    prepare_process()
    from juncture.batch.actions import ValidateAction
    from juncture.batch.run import validate

    sys.exit(int(any(report.is_failure for report in validate(corpus, ValidateAction(**options), nj))))
