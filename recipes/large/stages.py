"""The stages of recipes/large/run.sh, each for one of the two models. MODEL is the one that they start from."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import click

from juncture.kit import (
    InputError,
    StoredModel,
    Utterance,
    file_digest,
    find_model,
    held_out_ids,
    load_model,
    make_stamp,
    read_data_dir,
    run_command,
    save_model,
    show_progress,
    taught_by_large,
    train_large,
    with_confidence,
    with_large,
)

SPEECH = {"multilingual": "all_speech", "english-open": "speech"}
FOLLOWING_SHARE, TEACHING_SHARE = 0.3, 4 / 3  # of the steps: for english-open's large network, and for each small one
TRIALS_A_STEP = 0.8  # on speech that no network has heard, and as many on the rest
MOST_HEARD = 600  # sentences
name_argument = click.argument("name", type=click.Choice(list(SPEECH)))


@dataclass
class Work:
    root: Path
    steps: int

    def data(self, name: str) -> list[Utterance]:
        if not (self.root / "data" / name).is_dir():
            raise InputError(self.root / "data" / name, "is missing", "Run stage 0 first.")
        return read_data_dir(self.root / "data" / name)

    @cached_property
    def surroundings(self) -> tuple[list[Utterance], list[Utterance]]:
        return self.data("noises"), self.data("rooms")

    @cached_property
    def held_out(self) -> set[str]:
        """The English speakers who calibrate the confidence of the English models."""
        return held_out_ids(self.data("speech"))

    def heard(self, name: str) -> list[Utterance]:
        return [each for each in self.data(SPEECH[name]) if each.id not in self.held_out]

    def unheard(self, name: str) -> list[Utterance]:
        if name == "english-open":
            return [each for each in self.data("speech") if each.id in self.held_out]
        sets = [each for each in ("dev_languages", "dev_speakers") if (self.root / "data" / each).is_dir()]
        return [utterance for each in sets for utterance in self.data(each)]

    def made(self, stage: str, name: str) -> StoredModel:
        if not (self.root / stage / name).is_dir():
            raise InputError(self.root / stage / name, "is missing", "Run the earlier stages first.")
        return load_model(self.root / stage / name)

    def cache(self, name: str, *models: Path) -> Path:
        """A folder for checkpoints, which other data, models or code do not share."""
        described = [file_digest(folder / "model.json") for folder in models]
        return self.root / "cache" / make_stamp(self.heard(name), self.surroundings, described)


@click.group(help=__doc__)
@click.option("--steps", type=click.IntRange(1), required=True)
@click.argument("work_dir", type=Path)
@click.pass_context
def main(context: click.Context, work_dir: Path, steps: int) -> None:
    show_progress()
    context.obj = Work(work_dir, steps)


@main.command(
    help="Train its large network: that of multilingual from any that MODEL has, and english-open's from that."
)
@name_argument
@click.argument("model", type=find_model)
@click.pass_obj
def large(work: Work, name: str, model: Path) -> None:
    start, steps = None, work.steps
    if name == "english-open":
        start, steps = work.made("large", "multilingual"), max(1, round(FOLLOWING_SHARE * steps))
    elif (model / "large").is_dir():
        start = load_model(model / "large")
    cache = work.cache(name, model)
    network = train_large(load_model(model), work.heard(name), *work.surroundings, steps, cache, start)
    save_model(network, work.root / "large" / name)


@main.command(help="Train its own network further, on the alignments of the two together.")
@name_argument
@click.argument("model", type=find_model)
@click.pass_obj
def teach(work: Work, name: str, model: Path) -> None:
    teacher, cache = work.made("large", name), work.cache(name, model, work.root / "large" / name)
    steps = max(1, round(TEACHING_SHARE * work.steps))
    taught = taught_by_large(load_model(model), teacher, work.heard(name), *work.surroundings, steps, cache)
    save_model(taught, work.root / "taught" / name)


@main.command(help="Calibrate its confidence without the large network and with it, and write the model.")
@name_argument
@click.pass_obj
def finish(work: Work, name: str) -> None:
    heard, trials = work.heard(name), max(1, round(TRIALS_A_STEP * work.steps))

    def calibrated(model: StoredModel) -> StoredModel:
        return with_confidence(
            model, work.unheard(name), *work.surroundings, trials, heard[:: 1 + len(heard) // MOST_HEARD]
        )

    small, network = work.made("taught", name), work.made("large", name)
    network = replace(network, confidence=calibrated(with_large(small, network)).confidence)
    save_model(replace(calibrated(small), large=name), work.root / "models" / name)
    save_model(network, work.root / "models" / name / "large")
    click.echo(f"Wrote {work.root / 'models' / name}.")


if __name__ == "__main__":
    run_command(main)
