"""Give the finished models of WORK_DIR their large networks, which go on from that of english-open.

Without --folds, that is WORK_DIR/model. With it, each fold's own model gets a network that has not heard its test
speakers, and takes the confidence of the first, which is learned from no TIMIT.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click
from finish import HELD_OUT, calibrated, marked

from juncture.kit import (
    InputError,
    MakeJobs,
    StoredModel,
    System,
    WorkFolder,
    file_digest,
    find_model,
    load_model,
    make_stamp,
    run_command,
    save_model,
    train_large,
    with_jobs,
    with_large,
    work_folders,
)

STEPS = 300
KEPT_EVERY = 3  # of the transcribed speech, which only reminds the network of other voices


def trained(folder: Path, system: System, folds: Sequence[WorkFolder], steps: int) -> StoredModel:
    """The large network for the model in `folder`, from the marks that these folds train on."""
    speech, noises, rooms = (folds[0].utterances(name) for name in ("speech", "noises", "rooms"))
    start, marks = find_model(system.train.start_from) / "large", marked(system, folds)
    cache = (
        folds[0].root
        / "cache"
        / make_stamp(marks, speech, [file_digest(each / "model.json") for each in (folder, start)])
    )
    return train_large(load_model(folder), speech[::KEPT_EVERY], noises, rooms, steps, cache, load_model(start), marks)


def train_fold(task: tuple[Path, Path, Path, int]) -> None:
    config, root, whole, steps = task
    fold = WorkFolder(root)
    system, *_ = fold.experiment(config).systems
    folder, confidence = fold.exp / f"{system.name}_finished" / "model", load_model(whole / "large").confidence
    save_model(replace(trained(folder, system, [fold], steps), confidence=confidence), folder / "large")


@click.command(help=__doc__)
@click.option("--folds", "each_fold", is_flag=True)
@click.option("--steps", type=click.IntRange(1), default=STEPS, show_default=True)
@click.argument("config", type=Path)
@click.argument("work_dir", type=Path)
@with_jobs
def large(config: Path, work_dir: Path, each_fold: bool, steps: int, make_jobs: MakeJobs) -> None:
    roots, whole = work_folders(work_dir), work_dir / "model"
    if not (roots[0] / "data" / HELD_OUT).is_dir():
        raise InputError(work_dir, "has no noises, rooms and held-out speakers", "Run the recipe with --sources.")
    if each_fold:
        make_jobs(work_dir / "exp" / "log").map("large", train_fold, [(config, own, whole, steps) for own in roots])
        return
    folds = [WorkFolder(root) for root in roots]
    system, *_ = folds[0].experiment(config).systems
    network, model = trained(whole, system, folds, steps), load_model(whole)
    together = calibrated(with_large(model, network), system, folds[0])
    save_model(replace(network, confidence=together.confidence), whole / "large")
    click.echo(f"Wrote {whole / 'large'}.")


if __name__ == "__main__":
    run_command(large)
