"""Copy the data directory DATA to OUT with times for its phones: the marked ones, or else model-labelled ones."""

import tempfile
from pathlib import Path

import click

from juncture.kit import (
    atomic_folder,
    load_start,
    mark_corpus,
    read_data_dir,
    run_command,
    show_progress,
    write_data_dir,
)


@click.command(help=__doc__)
@click.option("--lexicon", type=Path)
@click.option("--start-from")
@click.argument("data", type=Path)
@click.argument("out", type=Path)
def mark(data: Path, out: Path, lexicon: Path | None, start_from: str | None) -> None:
    show_progress()
    with tempfile.TemporaryDirectory() as cache:
        marked = mark_corpus(read_data_dir(data), lexicon, load_start(start_from), Path(cache))
    with atomic_folder(out) as folder:
        write_data_dir(folder, marked)
    click.echo(f"{len(marked)} utterances have times")


if __name__ == "__main__":
    run_command(mark)
