"""Finish CONFIG's system in the folds of WORK_DIR: give it a correction, intervals, word edges and a confidence.

Without --folds, a network is first trained on every speaker, and the result is WORK_DIR/model. With it, each fold's
own network is finished into exp/SYSTEM_finished/model, for the benchmarks to measure. These take their confidence from
WORK_DIR/model, which learned it from no TIMIT.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from juncture.kit import (
    PHONES,
    CorrectionSettings,
    MakeJobs,
    StoredModel,
    System,
    TrainingSetup,
    Utterance,
    WorkFolder,
    apply_correction,
    fit_calibration,
    fit_correction,
    fit_word_edges,
    load_model,
    read_alignments,
    run_command,
    save_model,
    training_stamp,
    with_confidence,
    with_jobs,
    work_folders,
)

CORRECTION = CorrectionSettings("durations")
HELD_OUT = "held_out"  # transcribed speakers whom no network has heard
TRIALS = 2500  # on those, and as many on speech that it was trained on
HEARD_EVERY = 2


def finished(model: StoredModel, system: System, folds: Sequence[WorkFolder]) -> StoredModel:
    """The model with its correction, intervals and word edges fitted on the test speakers of `folds`."""
    pairs = []
    for fold in folds:
        output = fold.alignments(system, "test")
        fold.require(system, output)
        aligned = read_alignments(output.folder)
        pairs += [
            ([phone for phone in aligned[each.id].phones if phone.label], each.phones)
            for each in fold.utterances("test")
            if each.id in aligned
        ]
    correction = fit_correction(CORRECTION, pairs)
    calibration = fit_calibration([(apply_correction(correction, ours), marks) for ours, marks in pairs])
    groups = [
        (replace(load_model(fold.model(system).folder), correction=correction), test_speakers(fold, system, folds))
        for fold in folds
    ]
    return replace(model, correction=correction, calibration=calibration, word_edges=fit_word_edges(groups))


def calibrated(model: StoredModel, system: System, fold: WorkFolder) -> StoredModel:
    """The model with a confidence, if the fold has transcribed speakers who were held out."""
    if not (fold.root / "data" / HELD_OUT).is_dir():
        return model
    noises, rooms = [
        fold.utterances(system.extra_data[name]) if name else [] for name in (system.train.noises, system.train.rooms)
    ]
    heard = [each for name in system.train.extra_share for each in fold.utterances(system.extra_data[name])]
    return with_confidence(model, fold.utterances(HELD_OUT), noises, rooms, TRIALS, heard[::HEARD_EVERY])


def marked(system: System, folds: Sequence[WorkFolder]) -> list[Utterance]:
    """All that the folds train on. Test sets have no SA sentences, but each speaker is trained on in other folds."""
    by_id = {each.id: each for fold in folds for name in system.train_on for each in fold.utterances(name)}
    return [by_id[key] for key in sorted(by_id)]


def test_speakers(fold: WorkFolder, system: System, folds: Sequence[WorkFolder]) -> list[Utterance]:
    """The sentences of a fold's test speakers, with any SA sentences that the other folds have of them."""
    tested = fold.utterances("test")
    speakers, ids = {each.speaker for each in tested}, {each.id for each in tested}
    return [*tested, *(each for each in marked(system, folds) if each.speaker in speakers and each.id not in ids)]


def finish_fold(task: tuple[Path, Path, list[Path], Path]) -> None:
    """Finish one fold's model. It is fitted on the other folds, whose test speakers are its training speakers."""
    config, own, others, whole = task
    fold = WorkFolder(own)
    system, *_ = fold.experiment(config).systems
    fold.require(system)
    confidence = load_model(whole).confidence
    model = finished(load_model(fold.model(system).folder), system, [WorkFolder(other) for other in others])
    save_model(replace(model, confidence=confidence), fold.exp / f"{system.name}_finished" / "model")


def trained_on_all(system: System, folds: Sequence[WorkFolder], work_dir: Path) -> StoredModel:
    utterances = marked(system, folds)
    extra = {name: folds[0].utterances(folder) for name, folder in system.extra_data.items()}
    cache = work_dir / "cache" / training_stamp((), [fold.training_cache(system).name for fold in folds])
    setup = TrainingSetup(utterances, PHONES, system.front_end, {}, system.seed, cache, extra=extra)
    acoustic = system.trainer_module.train(system.train, setup)
    acoustic.search = system.search
    described = {name: describe(corpus) for name, corpus in {"timit": utterances, **extra}.items()}
    return StoredModel(acoustic, {**described, "started_from": system.train.start_from})


def describe(corpus: Sequence[Utterance]) -> dict[str, float]:
    seconds = round(sum(each.duration for each in corpus), 1)
    return {"speakers": len({each.speaker for each in corpus}), "utterances": len(corpus), "seconds": seconds}


@click.command(help=__doc__)
@click.option("--folds", "each_fold", is_flag=True)
@click.argument("config", type=Path)
@click.argument("work_dir", type=Path)
@with_jobs
def finish(config: Path, work_dir: Path, each_fold: bool, make_jobs: MakeJobs) -> None:
    roots = work_folders(work_dir)
    if each_fold:
        tasks = [(config, own, [other for other in roots if other != own], work_dir / "model") for own in roots]
        make_jobs(work_dir / "exp" / "log").map("finish", finish_fold, tasks)
        return
    folds = [WorkFolder(root) for root in roots]
    system, *_ = folds[0].experiment(config).systems
    for fold in folds:
        fold.require(system, fold.alignments(system, "test"))
    model = finished(trained_on_all(system, folds, work_dir), system, folds)
    save_model(replace(calibrated(model, system, folds[0]), large="english"), work_dir / "model")
    click.echo(f"Wrote {work_dir / 'model'}.")


if __name__ == "__main__":
    run_command(finish)
