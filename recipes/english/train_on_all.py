"""Train CONFIG's system on every speaker of WORK_DIR's folds, and write it to WORK_DIR/model.

No speaker is left to calibrate its intervals on, so that is done on the folds' alignments of their test speakers.
"""

from pathlib import Path

import click

from juncture.console import run_command
from juncture.corpus.alignment_folder import read_alignments
from juncture.evaluate.results import work_folders
from juncture.jobs.options import show_progress
from juncture.models.store import StoredModel, save_model
from juncture.phonetics.timit import PHONES
from juncture.recipe.work_folder import WorkFolder, digest
from juncture.refine.calibration import fit_calibration
from juncture.training import TrainingSetup


@click.command(help=__doc__)
@click.argument("config", type=Path)
@click.argument("work_dir", type=Path)
def train_on_all(config: Path, work_dir: Path) -> None:
    show_progress()
    folds = [WorkFolder(folder) for folder in work_folders(work_dir)]
    system, *_ = folds[0].experiment(config).systems
    pairs = []
    for fold in folds:
        output = fold.alignments(system, "test")
        fold.require(system, output)
        aligned = read_alignments(output.folder)
        pairs += [(aligned[each.id].phones, each.phones) for each in fold.utterances("test") if each.id in aligned]

    # Test sets have no SA sentences, but each speaker is trained on in the other folds.
    by_id = {each.id: each for fold in folds for name in system.train_on for each in fold.utterances(name)}
    utterances = [by_id[key] for key in sorted(by_id)]
    extra = {name: folds[0].utterances(folder) for name, folder in system.extra_data.items()}
    cache = work_dir / "cache" / digest([fold.training_cache(system).name for fold in folds])
    setup = TrainingSetup(utterances, PHONES, system.front_end, {}, system.seed, cache, extra=extra)
    acoustic = system.trainer_module.train(system.train, setup)
    acoustic.search = system.search
    training_data = {
        name: {
            "speakers": len({each.speaker for each in corpus}),
            "utterances": len(corpus),
            "seconds": round(sum(each.duration for each in corpus), 1),
        }
        for name, corpus in {"timit": utterances, **extra}.items()
    }
    model = StoredModel(acoustic, training_data, calibration=fit_calibration(pairs))
    save_model(model, work_dir / "model")
    click.echo(f"Wrote {work_dir / 'model'}.")


if __name__ == "__main__":
    run_command(train_on_all)
