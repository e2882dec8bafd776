"""Read CORPUS, and write the data directories DATA/train and DATA/test, which share no speaker."""

import shutil
from pathlib import Path

import click

from juncture.kit import UsageError, atomic_folder, read_usable, run_command, show_progress, write_data_dir


@click.command(help=__doc__)
@click.option("--test-speakers", type=click.IntRange(0), help="How many to leave out [default: a fifth].")
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.argument("data", type=Path)
def prepare(corpus: Path, data: Path, test_speakers: int | None) -> None:
    show_progress()
    utterances, failures = read_usable(corpus)
    if failures:
        raise SystemExit(f"error: {len(failures)} inputs cannot be used. Mend or remove them.")
    speakers = sorted({utterance.speaker for utterance in utterances})
    count = len(speakers) // 5 if test_speakers is None else test_speakers
    if count >= len(speakers):
        raise UsageError(f"{corpus} has {len(speakers)} speakers. Give --test-speakers a smaller number.")
    tested = {speakers[(2 * turn + 1) * len(speakers) // (2 * count)] for turn in range(count)}
    for name in ("train_marked", "test"):  # those of an earlier corpus
        shutil.rmtree(data / name, ignore_errors=True)
    for name in ("train", "test") if tested else ("train",):
        chosen = [utterance for utterance in utterances if (utterance.speaker in tested) == (name == "test")]
        with atomic_folder(data / name) as folder:
            write_data_dir(folder, chosen)
        click.echo(f"{name}: {len(chosen)} utterances of {len({each.speaker for each in chosen})} speakers")


if __name__ == "__main__":
    run_command(prepare)
