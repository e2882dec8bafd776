"""`juncture train`."""

import sys
from pathlib import Path
from typing import Any

import click

from juncture.cli.corpus_options import prepare_process, reading_options


@click.command(short_help="Train a model on your own corpus.")
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.argument("model", type=click.Path(path_type=Path))
@click.option(
    "--lexicon",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Pronunciations for the transcripts. It is stored with the model.",
)
@click.option(
    "--start-from", metavar="MODEL", help="A model to go on from, or a bundled one: 'english' or 'english-open'."
)
@click.option(
    "--noises",
    metavar="DIR",
    type=click.Path(exists=True, path_type=Path),
    help="Recordings of noises and music, to train with in the background.",
)
@click.option(
    "--rooms",
    metavar="DIR",
    type=click.Path(exists=True, path_type=Path),
    help="Impulse responses of rooms, to train with.",
)
@click.option("--steps", type=click.IntRange(1), help="How long to train [default: by the size of the corpus].")
@click.option("--seed", type=click.IntRange(0, 2**31), default=1, show_default=True, help="For all that is random.")
@click.option("--overwrite", is_flag=True, help="Replace MODEL if it is there.")
@click.option("--run-commands", is_flag=True, help="Run the shell commands in a Kaldi wav.scp that need it.")
@reading_options
def command(corpus: Path, model: Path, **options: Any) -> None:
    """Train on the recordings in CORPUS, and write the folder MODEL.

    Recordings have TextGrids or ELAN files with a tier of phones, in any phone set. If none has, training starts
    flat from their transcripts and the lexicon. An interrupted run goes on where it stopped.

    The exit status is 0 if all is done, 1 if some input was left out, and 2 for a wrong call.
    """
    prepare_process()
    from juncture.jobs.options import show_progress
    from juncture.training.from_folder import train_from_folder

    show_progress()
    failures = train_from_folder(corpus, model, **options)
    click.echo(f"Wrote {model}." + (f" {len(failures)} inputs were left out, as named above." if failures else ""))
    sys.exit(int(bool(failures)))
