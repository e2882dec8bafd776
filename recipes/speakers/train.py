"""Train the speaker network on DATA/all_speech, without the speakers of dev_speakers.txt, and write it to WEIGHTS."""

from pathlib import Path

import click

from juncture.kit import read_data_dir, run_command, show_progress, train_speaker_net


@click.command(help=__doc__)
@click.argument("data", type=Path)
@click.argument("weights", type=Path)
@click.option("--steps", type=click.IntRange(min=1), required=True)
def main(data: Path, weights: Path, steps: int) -> None:
    show_progress()
    held_out = Path(__file__).with_name("dev_speakers.txt").read_text("utf-8").split()
    speech, noises, rooms = (read_data_dir(data / name) for name in ("all_speech", "noises", "rooms"))
    train_speaker_net([each for each in speech if each.speaker not in held_out], noises, rooms, steps, weights)


if __name__ == "__main__":
    run_command(main)
