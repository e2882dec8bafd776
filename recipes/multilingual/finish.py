"""Write MODEL: TRAINED with its confidence calibrated on the development languages and speakers in DATA.

Training calibrates on speakers of languages that the network has heard. Others fit less well, and are not wrong for it.
"""

from dataclasses import replace
from pathlib import Path

import click

from juncture.kit import InputError, load_model, read_data_dir, run_command, save_model, show_progress, with_confidence

TRIALS = 1000  # on the development speech, and as many on the speech that was trained on
MOST_HEARD = 600  # sentences


@click.command(help=__doc__)
@click.argument("data", type=Path)
@click.argument("trained", type=Path)
@click.argument("model", type=Path)
@click.option("--trials", type=click.IntRange(1), default=TRIALS, show_default=True)
def finish(data: Path, trained: Path, model: Path, trials: int) -> None:
    if not trained.is_dir():
        raise InputError(trained, "is missing", "Run stage 2 first.")
    show_progress()
    finished = load_model(trained)
    folders = [data / name for name in ("dev_languages", "dev_speakers") if (data / name).is_dir()]
    if unheard := [utterance for folder in folders for utterance in read_data_dir(folder)]:
        heard, noises, rooms = (read_data_dir(data / name) for name in ("all_speech", "noises", "rooms"))
        heard = heard[:: 1 + len(heard) // MOST_HEARD]
        # The confidence that came with it leans towards that of the English model from which it started.
        finished = with_confidence(replace(finished, confidence=None), unheard, noises, rooms, trials, heard)
    save_model(finished, model)
    click.echo(f"Wrote {model}.")


if __name__ == "__main__":
    run_command(finish)
