"""Write MODEL: TRAINED with its confidence calibrated on the development languages and speakers in DATA.

Training calibrates on speakers of languages that the network has heard. Others fit less well, and are not wrong for it.
"""

from pathlib import Path

import click

from juncture.kit import InputError, load_model, read_data_dir, run_command, save_model, with_confidence


@click.command(help=__doc__)
@click.argument("data", type=Path)
@click.argument("trained", type=Path)
@click.argument("model", type=Path)
@click.option("--trials", type=click.IntRange(1), default=3000, show_default=True)
def finish(data: Path, trained: Path, model: Path, trials: int) -> None:
    if not trained.is_dir():
        raise InputError(trained, "is missing", "Run stage 1 first.")
    finished = load_model(trained)
    folders = [data / name for name in ("dev_languages", "dev_speakers") if (data / name).is_dir()]
    if unheard := [utterance for folder in folders for utterance in read_data_dir(folder)]:
        finished = with_confidence(
            finished, unheard, read_data_dir(data / "noises"), read_data_dir(data / "rooms"), trials
        )
    save_model(finished, model)
    click.echo(f"Wrote {model}.")


if __name__ == "__main__":
    run_command(finish)
