#!/usr/bin/env python3
"""Run one of stages 1 to 3 in each WORK_DIR. What is up to date is not done again."""

import dataclasses
import logging
from collections.abc import Sequence
from pathlib import Path

import click
from detectors import train_detectors
from edge_states import edge_offsets, has_edge_states, output_means
from experiment import EDGES_FILE, HYPOTHESES_FILE, MEANS_FILE, Fold, read_features, require, writing
from inputs import INPUTS, make_inputs
from labels import PHONES_48, read_61, to_48
from phone_loop import PhoneLoop

from juncture.kit import (
    FrontEnd,
    JobRunner,
    MakeJobs,
    Output,
    TrainingSetup,
    labelled_progress,
    lock_work_folder,
    run_command,
    train_gmm,
    training_stamp,
    with_jobs,
    write_table,
)

logger = logging.getLogger("juncture.wang2006")


def make_features(folds: Sequence[Fold], jobs: JobRunner) -> None:
    tasks = [
        (fold, front_end, output)
        for fold in folds
        for front_end, output in ((fold.config.plp, fold.plp), (fold.config.mfcc, fold.mfcc))
        if not output.is_current()
    ]
    jobs.map("features", _compute_features, tasks)


def _compute_features(task: tuple[Fold, FrontEnd, Output]) -> None:
    fold, front_end, output = task
    with writing(output, ((each.id, front_end.compute(each.samples())) for each in (*fold.train, *fold.test))):
        logger.info("%s: written", output)


def run_recognisers(folds: Sequence[Fold], jobs: JobRunner) -> None:
    for fold in folds:
        require(fold.mfcc)
        require(fold.detectors)
    every = [(fold, model, number) for fold in folds for model, number in fold.config.recognisers()]
    tasks = [(fold, model, number) for fold, model, number in every if not fold.recogniser(model, number).is_current()]
    logger.info("%d of %d recognisers to train", len(tasks), len(every))
    jobs.map("recognisers", _train_and_recognise, tasks)


def _train_and_recognise(task: tuple[Fold, str, int]) -> None:
    fold, model_name, number = task
    config, output = fold.config, fold.recogniser(model_name, number)
    training_ids = [utterance.id for utterance in fold.train]
    features = make_inputs(INPUTS[number], read_features(fold.mfcc), read_features(fold.detectors), training_ids)
    train, test = ([dataclasses.replace(u, phones=to_48(read_61(u))) for u in own] for own in (fold.train, fold.test))
    cache = fold.cache / training_stamp(["gmm"])
    cache.mkdir(parents=True, exist_ok=True)
    setup = TrainingSetup(train, PHONES_48, config.mfcc, features, config.seed, cache)
    with labelled_progress(output.folder.name):
        model = train_gmm(config.training(model_name), setup)
    loop = PhoneLoop(model, config.phone_penalty)
    with writing(output) as folder:
        write_table(folder / HYPOTHESES_FILE, {u.id: " ".join(loop.recognise(features[u.id])) for u in test})
        if INPUTS[number].has_plain_outputs:
            output_means(model).to_csv(folder / MEANS_FILE, index=False)
        if has_edge_states(model):
            edge_offsets(model, test, features).to_csv(folder / EDGES_FILE, index=False, na_rep="nan")


STAGES = {"features": make_features, "detectors": train_detectors, "recognisers": run_recognisers}


@click.command(help=__doc__)
@click.argument("stage", type=click.Choice(list(STAGES)))
@click.argument("config", type=Path)
@click.argument("work_dirs", metavar="WORK_DIR...", type=Path, nargs=-1, required=True)
@with_jobs
def run_stage(stage: str, config: Path, work_dirs: tuple[Path, ...], make_jobs: MakeJobs) -> None:
    for folder in work_dirs:
        lock_work_folder(folder)
    folds = [Fold(folder, config) for folder in work_dirs]
    for fold in folds if stage == "detectors" else ():
        logger.info("%s: %s", fold.work.root.name, fold.choice)
    STAGES[stage](folds, make_jobs(folds[0].work.logs))


if __name__ == "__main__":
    run_command(run_stage)
