#!/usr/bin/env python3
"""The measurements behind the settings for each amount of speech. Only development speakers are scored.

CORPUS is NLTK's TIMIT sample, whose four folds are pooled. With --minutes it is a folder of transcribed English, such
as a part of LibriSpeech, which the bundled model labels: agreement with those labels compares settings, and says
nothing about accuracy. What is finished in WORK_DIR is not done again.
"""

import itertools
import json
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
import yaml

from juncture import kit
from juncture.training.pseudo_labels import mark_with_model

ROOT = Path(__file__).resolve().parent.parent
DEV_SPEAKER_EVERY, DEV_UTTERANCES_EACH = 4, 4


def timit_folds(corpus: Path, work_dir: Path) -> list[Path]:
    folders = [work_dir / f"fold{fold}" for fold in range(1, 5)]
    for fold, folder in enumerate(folders, 1):
        options = ["--timit", str(corpus), "--fold", str(fold), str(folder / "data")]
        subprocess.run([sys.executable, ROOT / "local/prepare_data.py", *options], check=True, stdout=sys.stderr)
    return folders


def model_labelled(corpus: Path, work_dir: Path, minutes: int) -> Path:
    """A work folder with so many minutes for training, dealt evenly from all speakers but those for development."""
    if not (labelled := work_dir / "labelled").is_dir():
        marked = mark_with_model(kit.load_model(kit.find_model(None)), kit.read_usable(corpus)[0], kit.Lexicon())
        with kit.atomic_folder(labelled) as partial:
            kit.write_data_dir(partial, marked)
    ordered = sorted(kit.read_data_dir(labelled), key=lambda each: (each.speaker, each.id))
    speakers = [list(own) for _, own in itertools.groupby(ordered, lambda each: each.speaker)]
    dev = [each for own in speakers[::DEV_SPEAKER_EVERY] for each in own[:DEV_UTTERANCES_EACH]]
    del speakers[::DEV_SPEAKER_EVERY]
    dealt = [each for turn in itertools.zip_longest(*speakers) for each in turn if each]
    elapsed = np.cumsum([0, *(each.duration / 60 for each in dealt)])
    if not dev or elapsed[-1] < minutes:
        raise click.BadParameter(f"the training speakers have only {elapsed[-1]:.0f}.", param_hint="--minutes")
    folder = work_dir / f"{minutes}_minutes"
    for name, utterances in (("train", dealt[: np.searchsorted(elapsed, minutes)]), ("dev", dev)):
        with kit.atomic_folder(folder / "data" / name) as partial:
            kit.write_data_dir(partial, utterances)
    description = {"name": f"{minutes} minutes of model-labelled speech", "kind": "small", "fold": None}
    kit.write_text(folder / "data/corpus.json", json.dumps(description))
    return folder


def compare(folders: list[Path], system: str, variants: Mapping[str, Mapping[str, Any]], corrected: bool) -> str:
    """Agreement at 10 and 20 ms of each variant of a system, and its difference from the first."""
    common = {
        "extends": str(ROOT / "conf" / system),
        "train_on": ["train"],
        "test_on": ["dev"],
        "binary_features": True,
    }
    common |= {} if corrected else {"correction": {"method": "none"}}
    names = [f"{system}_{name}" for name in variants]
    for folder in folders:
        for name, changes in zip(names, variants.values(), strict=True):
            kit.write_text(folder / f"conf/{name}.yaml", yaml.safe_dump(common | dict(changes)))
        kit.write_text(config := folder / "conf/all.yaml", yaml.safe_dump({"systems": names}))
        work = kit.WorkFolder(folder)
        for stage in (kit.make_features, kit.train_systems, kit.align_sets, kit.correct_systems):
            stage(work, work.experiment(config), kit.JobRunner())
    results, tables = kit.read_results(folders, names, "dev"), {}
    for tolerance in (10, 20):
        hits = results.hits(tolerance).xs(True, axis=1, level="corrected").groupby(results.boundary_table["speaker"])
        table = kit.difference_table(hits.sum(), hits.size(), dict.fromkeys(names, names[0]))
        tables[tolerance] = table.filter(["%", "difference", "its ±"]).add_prefix(f"{tolerance} ms: ")
    caption = f"{results.corpus}: {len(results.boundaries):,} boundaries of development speakers"
    return f"{caption}\n\n{kit.markdown_frame(pd.concat(tables.values(), axis=1))}\n"


@click.command(help=__doc__)
@click.option("--minutes", type=click.IntRange(1), help="Of model-labelled speech to train on, without correction.")
@click.option("--system", "systems", multiple=True, required=True, help="A config in conf/. Repeat for several.")
@click.option("--settings-for", "kinds", multiple=True, type=click.Choice(list(kit.CORPUS_KINDS)), help="To compare.")
@click.option("--frames-per-gaussian", "rules", multiple=True, type=int, help="To compare, under the top level.")
@click.option("--boundary-states", type=click.IntRange(1), help="With those: fewer, so that each has more frames.")
@click.argument("corpus", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("work_dir", type=Path)
def main(
    minutes: int | None,
    systems: tuple[str, ...],
    kinds: tuple[str, ...],
    rules: tuple[int, ...],
    boundary_states: int | None,
    corpus: Path,
    work_dir: Path,
) -> None:
    variants: dict[str, dict[str, Any]] = {kind: {"settings_for": kind} for kind in kinds}
    tying = {"boundaries": {"tied_states": boundary_states}} if boundary_states else {}
    for rule in rules:
        variants[str(rule)] = {"settings_for": "full", "train": {"frames_per_gaussian": rule, **tying}}
    if not variants:
        raise click.UsageError("give --settings-for or --frames-per-gaussian, once for each value to compare.")
    kit.show_progress()
    folders = [model_labelled(corpus, work_dir, minutes)] if minutes else timit_folds(corpus, work_dir)
    for system in systems:
        click.echo(compare(folders, system, variants, corrected=not minutes))


if __name__ == "__main__":
    kit.run_command(main)
