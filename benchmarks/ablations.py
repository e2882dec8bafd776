"""What each part of the boundary network is worth, on development speakers.

python benchmarks/ablations.py work/english/fold1

Of the fold's speakers outside its test set, two in three are trained on and the others scored. Finished networks are
kept in the fold's cache. The fold needs the data of `recipes/english/run.sh --librispeech DIR --stop-stage 0`.
"""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np
from conditions import under

from juncture.arrays import Floats
from juncture.console import run_command
from juncture.corpus.utterance import Utterance
from juncture.engine import align_phones
from juncture.evaluate.agreement import agreement, boundary_errors, mean_error
from juncture.evaluate.tables import markdown_table
from juncture.features.log_mel import LogMel
from juncture.jobs.options import MakeJobs, with_jobs
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.store import StoredModel
from juncture.phonetics.timit import PHONES
from juncture.recipe.work_folder import WorkFolder
from juncture.training import TrainingSetup
from juncture.training.boundary_net import Settings, train

CONF = Path(__file__).parents[1] / "conf"


def train_one(task: tuple[Settings, TrainingSetup]) -> BoundaryNetModel:
    return train(*task)


def errors_of(model: BoundaryNetModel, utterance: Utterance, condition: str) -> Floats:
    aligned = align_phones(StoredModel(model), under(condition, utterance)[0], utterance.phone_tokens())
    return boundary_errors(utterance.phones, [phone for phone in aligned.phones if phone.label])


@click.command(help=__doc__)
@click.argument("fold", type=Path)
@with_jobs
def main(fold: Path, make_jobs: MakeJobs) -> None:
    work = WorkFolder(fold)
    system, self_trained = (
        work.experiment(CONF / name).systems[0] for name in ("boundary_net.yaml", "english_librispeech.yaml")
    )
    full, english = system.train, self_trained.train
    utterances = work.utterances("train") + work.utterances("dev")
    scored_speakers = sorted({each.speaker for each in utterances})[1::3]
    scored = [each for each in utterances if each.speaker in scored_speakers and "_sa" not in each.id.lower()]
    training = [each for each in utterances if each.speaker not in scored_speakers]
    setup = TrainingSetup(training, PHONES, LogMel(), {}, 1, fold / "cache" / "ablations")

    quiet = replace(full.augmentation, noise=0.0, reverberation=0.0, band_limit=0.0)
    tasks = {
        "with self-training (`english_librispeech`)": (
            english,
            replace(setup, extra={"librispeech": work.utterances("librispeech")}),
        ),
        "`boundary_net`": (full, setup),
        "another seed": (full, replace(setup, seed=2, cache=setup.cache / "seed2")),
        "no pair score": (replace(full, pair_loss=0.0), setup),
        "no sequence loss": (replace(full, sequence_loss=0.0), setup),
        "no shared phonetic features": (replace(full, share_phonetic_features=False), setup),
        "no weight averaging": (replace(full, averaged_share=0.0), setup),
        "no changes of tempo": (replace(full, augmentation=replace(full.augmentation, tempo=0.0)), setup),
        "no noise, reverberation or band limits": (replace(full, augmentation=quiet), setup),
    }
    models = dict(zip(tasks, make_jobs(work.logs).map("ablations", train_one, list(tasks.values())), strict=True))
    for model in models.values():
        model.search = system.search
    network = models["`boundary_net`"]
    for name, search in {
        "best path's times, not posteriors": replace(system.search, posterior_times=False),
        "state scores alone": replace(system.search, boundary_weight=0, side_weight=0, pair_weight=0),
    }.items():
        models[name] = BoundaryNetModel(network.front_end, PHONES, search, network.dilations, network.arrays)

    rows = []
    for name, model in models.items():
        clean, noisy = (
            np.concatenate([errors_of(model, each, condition) for each in scored])
            for condition in ("clean", "white noise at 10 dB")
        )
        figures = (agreement(clean, 10), agreement(clean, 20), mean_error(clean), agreement(noisy, 20))
        rows.append([name, *(f"{figure:.1f}" for figure in figures)])
    click.echo(f"{len(clean)} boundaries of {' '.join(scored_speakers)}")
    click.echo(markdown_table(["network", "10 ms", "20 ms", "mean, ms", "20 ms in noise"], rows))


if __name__ == "__main__":
    run_command(main)
