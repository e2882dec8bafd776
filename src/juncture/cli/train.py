"""The command `juncture train`."""

import sys
from pathlib import Path
from typing import Any

import click

from juncture.cli.corpus_options import prepare_process, reading_options


@click.command(short_help="Train a model on your own corpus.")
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.argument("model", type=click.Path(path_type=Path), required=False)
@click.option(
    "--audio",
    metavar="DIR",
    type=click.Path(exists=True, path_type=Path),
    help="The recordings, if CORPUS holds only their alignments, as the output of `juncture align` does.",
)
@click.option("--all-files", is_flag=True, help="With --audio, also use the alignments that were not edited.")
@click.option(
    "--lexicon",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Pronunciations for the transcripts. It is stored with the model.",
)
@click.option(
    "--start-from",
    metavar="MODEL",
    help="A model folder or a bundled model to go on from, or 'nothing'.  "
    "[default: with --audio, the model that made the alignments]",
)
@click.option(
    "--hold-out/--no-hold-out",
    default=None,
    help="Keep some marked files from training, and compare the old and the new model on them.  "
    "[default: with --audio or --start-from]",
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
def command(corpus: Path, model: Path | None, all_files: bool, hold_out: bool | None, **options: Any) -> None:
    """Train on the recordings in CORPUS, and write the folder MODEL.

    Recordings have TextGrids or ELAN files with a tier of phones, in any phone set. If none has, training starts
    from their transcripts, which are pronounced by --language, --letters or --lexicon. The model keeps those three.
    An interrupted run goes on where it stopped.

    With --audio, CORPUS is a folder of alignments. Those that you corrected are trained on, and MODEL is CORPUS_model
    unless you name it.

    The exit status is 0 if all is done, 1 if some input was left out, and 2 for a wrong call.
    """
    if not options["audio"] and (model is None or all_files):
        raise click.UsageError("--all-files needs --audio." if model else "Missing argument 'MODEL'.")
    model = model or _beside(corpus)
    prepare_process()
    from juncture.evaluate.adaptation import format_comparison
    from juncture.jobs.options import show_progress
    from juncture.training.from_folder import train_from_folder
    from juncture.training.held_out import Trial

    show_progress()
    is_corrected = not options["audio"] or _choose_corrected(corpus, all_files, options)
    if options["start_from"] == "nothing":
        options["start_from"] = None
    is_adapting = bool(options["audio"] or options["start_from"])
    trial = Trial() if hold_out or (hold_out is None and is_adapting) else None
    failures = train_from_folder(corpus, model, trial=trial, **options)
    left_out = f" {len(failures)} {'input was' if len(failures) == 1 else 'inputs were'} left out, as named above."
    click.echo(f"Wrote {model}.{left_out if failures else ''}")
    if trial and trial.has_run:
        old = options["start_from"] or trial.bundled
        click.echo(format_comparison(trial.old, trial.new, old, str(model), trial.recordings, is_corrected))
    sys.exit(int(bool(failures)))


def _beside(corpus: Path) -> Path:
    named = corpus if corpus.name not in ("", "..") else corpus.resolve()
    return named.parent / f"{named.name if named.is_dir() else named.stem}_model"


def _choose_corrected(corpus: Path, all_files: bool, options: dict[str, Any]) -> bool:
    """Put the files to use and the model to start from in `options`. False if no file can have been corrected."""
    from juncture.batch.corrections import find_corrections

    found = find_corrections(corpus)
    if found.edited and found.untouched and not all_files:
        options["only"] = {*found.edited, *found.foreign}
        count = f"{len(found.edited)} of {len(found.edited) + len(found.untouched)}"
        click.echo(f"{count} alignments were edited, and are used. For the others too, add --all-files.", err=True)
    elif found.untouched and not found.edited:
        click.echo(f"warning: no alignment in {corpus} was edited, so the model learns its own errors too.", err=True)
    if not options["start_from"] and (start := found.model()):
        options["start_from"] = start
        click.echo(f"Going on from the model {start}. To choose another, add --start-from.", err=True)
    return bool(found.edited or not found.untouched)
