#!/usr/bin/env python3
"""Stages 1 to 3 for the grid of systems in CONFIG. They see the words of WORK_DIR/data, and none of its times."""

import dataclasses
import json
import logging
from collections import ChainMap
from pathlib import Path
from typing import Any

import click
import numpy as np
from grid import SHORT_PAUSE, TRAINING_CODE, Grid, read_grid

from juncture.kit import (
    ARPABET_CONSONANTS,
    ARPABET_VOWELS,
    FEATURE_INDEX,
    PAUSE,
    WORD_MARK,
    AlignmentError,
    Experiment,
    InputError,
    JobRunner,
    Lexicon,
    MakeJobs,
    NoPathError,
    Outcomes,
    PhoneGraph,
    ScpReader,
    StoredModel,
    System,
    TrainingSetup,
    Utterance,
    Word,
    WorkFolder,
    align_features,
    discriminants,
    labelled_progress,
    load_model,
    lock_work_folder,
    make_features,
    read_words,
    run_command,
    save_model,
    save_outcomes,
    train_flat_start,
    viterbi,
    with_jobs,
    without_stress,
    word_graph,
    write_text,
)

PHONES = (PAUSE, SHORT_PAUSE, *sorted(ARPABET_VOWELS | ARPABET_CONSONANTS - {"DX"}))

logger = logging.getLogger("juncture.baghai2009")


def transcript(utterance: Utterance) -> tuple[PhoneGraph, list[str]]:
    """An utterance's phone graph and words.

    The graph has CMUdict's pronunciations without stress, optional short pauses between words, and silence at both
    ends.
    """
    words = []
    for word in read_words(utterance.text, Lexicon()):
        plain = (
            tuple(without_stress(phone) for phone in phones if phone != WORD_MARK) for phones in word.pronunciations
        )
        words.append(Word(word.spelling, tuple(dict.fromkeys(plain))))
    graph = word_graph(words, PHONES)
    for index, node in enumerate(graph.nodes[1:-1], start=1):
        if node.phone == PAUSE:
            graph.nodes[index] = node._replace(phone=SHORT_PAUSE)
    return graph, [word.spelling for word in words]


def training_setup(work: WorkFolder, system: System) -> tuple[TrainingSetup, dict[str, PhoneGraph]]:
    utterances = [
        dataclasses.replace(utterance, phones=(), words=())
        for name in system.train_on
        for utterance in work.utterances(name)
    ]
    readers: list[Any] = [ScpReader(work.features(system, name) / FEATURE_INDEX) for name in system.train_on]
    setup = TrainingSetup(
        utterances, PHONES, system.front_end, ChainMap(*readers), system.seed, work.training_cache(system)
    )
    setup.cache.mkdir(parents=True, exist_ok=True)
    return setup, {utterance.id: transcript(utterance)[0] for utterance in utterances}


def features(work: WorkFolder, grid: Grid, jobs: JobRunner) -> None:
    passes = [system for system in grid.first_passes().values() if not grid.transform_file(work, system).is_file()]
    if passes:
        make_features(work, Experiment(tuple(passes)), jobs)
        jobs.map("transform", learn_transform, [(work, grid, system) for system in passes])
    make_features(work, Experiment(tuple(series[0] for series in grid.series(work))), jobs)


def learn_transform(task: tuple[WorkFolder, Grid, System]) -> None:
    work, grid, system = task
    setup, graphs = training_setup(work, system)
    with labelled_progress("first pass on auditory vectors"):
        model = train_flat_start(system.train, setup, graphs)
    vectors, classes = [], []
    for key, graph in graphs.items():
        problem = model.prepare(graph, frames := setup.features[key])
        try:
            path = viterbi(problem.states, problem.scores).states
        except NoPathError:
            continue  # the trainer has named it
        vectors.append(frames)
        classes += [problem.phones.nodes[node].phone for node in problem.states.node[path]]
    numbers = np.unique(classes, return_inverse=True)[1]
    transform = discriminants(np.concatenate(vectors, dtype=np.float64), numbers, grid.auditory_dimensions)
    write_text(grid.transform_file(work, system), json.dumps(transform.round(6).tolist()))


def train(work: WorkFolder, grid: Grid, jobs: JobRunner) -> None:
    every = grid.series(work)
    missing = [[system for system in series if not work.model(system).is_current()] for series in every]
    logger.info("%d of %d systems to train", sum(map(len, missing)), sum(map(len, every)))
    for series in filter(None, missing):
        work.require_features(series[0])
    jobs.map("train", train_series, [(work, series) for series in missing if series])


def train_series(task: tuple[WorkFolder, list[System]]) -> None:
    work, series = task
    setup, graphs = training_setup(work, series[0])
    trained_on = {"corpus": work.corpus.get("name"), "sets": series[0].train_on, "utterances": len(graphs)}
    for system in series:
        with labelled_progress(system.name):
            model = StoredModel(train_flat_start(system.train, setup, graphs), trained_on)
        save_model(model, work.model(system).folder, work.model(system).stamp_files)


def align(work: WorkFolder, grid: Grid, jobs: JobRunner) -> None:
    tasks = []
    for series in grid.series(work):
        for system in series:
            if not work.model(system).is_current():
                raise InputError(work.model(system).folder, "is missing or out of date", "Run stage 2 first.")
        for name in grid.aligned_sets:
            if missing := [system for system in series if not work.alignments(system, name).is_current()]:
                tasks.append((work, missing, name))
    logger.info("%d sets of alignments to make", sum(len(systems) for _, systems, _ in tasks))
    jobs.map("align", align_series, tasks)


def align_series(task: tuple[WorkFolder, list[System], str]) -> None:
    work, series, name = task
    models = [load_model(work.model(system).folder) for system in series]
    outcomes: list[Outcomes] = [{} for _ in series]
    for utterance in work.utterances(name):
        frames = series[0].front_end.compute(utterance.samples())
        graph, words = transcript(utterance)
        for model, own in zip(models, outcomes, strict=True):
            try:
                own[utterance.id] = align_features(model, frames, utterance.duration, graph, words)
            except AlignmentError as error:
                own[utterance.id] = str(error)
    for system, own in zip(series, outcomes, strict=True):
        output = work.alignments(system, name)
        save_outcomes(output.folder, own, output.stamp_files)
        if failures := sum(isinstance(outcome, str) for outcome in own.values()):
            logger.warning("%s: %d of %d utterances FAILED; see its file 'failed'", output, failures, len(own))


STAGES = {"features": features, "train": train, "align": align}


@click.command(help=__doc__)
@click.argument("stage", type=click.Choice(list(STAGES)))
@click.argument("config", type=Path)
@click.argument("work_dir", type=Path)
@with_jobs
def command(stage: str, config: Path, work_dir: Path, make_jobs: MakeJobs) -> None:
    lock_work_folder(work_dir)
    work = WorkFolder(work_dir, TRAINING_CODE)
    STAGES[stage](work, read_grid(config, work.settings_choice(config).kind), make_jobs(work.logs))


if __name__ == "__main__":
    run_command(command)
