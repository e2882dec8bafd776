"""Write the transcribed speech in CORPUS as the data directory `librispeech` of each fold in WORK_DIR."""

from pathlib import Path

import click

from juncture.console import run_command
from juncture.corpus.data_dir import write_data_dir
from juncture.evaluate.results import work_folders
from juncture.files import atomic_folder
from juncture.jobs.options import show_progress
from juncture.training.from_folder import read_usable


@click.command(help=__doc__)
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.argument("work_dir", type=Path)
def prepare(corpus: Path, work_dir: Path) -> None:
    show_progress()
    utterances, failures = read_usable(corpus)
    if failures:
        raise SystemExit(f"error: {len(failures)} inputs cannot be used. Mend or remove them.")
    for fold in work_folders(work_dir):
        with atomic_folder(fold / "data" / "librispeech") as folder:
            write_data_dir(folder, utterances)
    click.echo(f"{len(utterances)} utterances, {sum(each.duration for each in utterances) / 60:.0f} minutes")


if __name__ == "__main__":
    run_command(prepare)
