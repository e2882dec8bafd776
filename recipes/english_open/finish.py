"""Write MODEL: TRAINED with its confidence calibrated anew, on more speech than `juncture train` uses for that.

DATA has the data directories that TRAINED learned from.
"""

from dataclasses import replace
from pathlib import Path

import click

from juncture.kit import (
    held_out_ids,
    load_model,
    read_data_dir,
    run_command,
    save_model,
    show_progress,
    with_confidence,
)

TRIALS = 1000  # on the speakers who were held out, and as many on the others
HEARD_EVERY = 6


@click.command(help=__doc__)
@click.option("--trials", type=click.IntRange(1), default=TRIALS, show_default=True)
@click.argument("data", type=Path)
@click.argument("trained", type=Path)
@click.argument("model", type=Path)
def finish(data: Path, trained: Path, model: Path, trials: int) -> None:
    show_progress()
    speech, noises, rooms = (read_data_dir(data / name) for name in ("speech", "noises", "rooms"))
    held_out = held_out_ids(speech)
    unheard = [each for each in speech if each.id in held_out]
    heard = [each for each in speech if each.id not in held_out][::HEARD_EVERY]
    bare = replace(load_model(trained), confidence=None)
    save_model(with_confidence(bare, unheard, noises, rooms, trials, heard), model)
    click.echo(f"Wrote {model}.")


if __name__ == "__main__":
    run_command(finish)
