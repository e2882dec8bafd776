"""A floor under each paper's system, on fold 1 of NLTK's TIMIT sample.

To be quick, training is brief and on half of the sentences, so the figures are under those of the recipes' pages.
Each floor leaves about three points for chance and for other processors.
"""

import shutil
import sys

import pytest
import yaml
from support.recipes import ROOT, run, run_stages, write_config

from juncture import kit
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.data_dir_writer import write_data_dir
from juncture.evaluate.results import read_results

BRIEFLY = {"train": {"most_examples": 500, "network": {"hidden_units": 64, "iterations": 6, "learning_rate": 0.02}}}
FEW_UNITS = {"hidden_units": 40, "iterations": 3, "learning_rate": 0.01}


@pytest.fixture(scope="module")
def sample(shared_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    run(sys.executable, ROOT / "local/prepare_data.py", "--timit", shared_data / "timit-sample", folder / "data")
    half = read_data_dir(folder / "data/train")[::2]
    shutil.rmtree(folder / "data/train")
    write_data_dir(folder / "data/train", half)
    return folder


@pytest.mark.parametrize(
    ("name", "changes", "floors"),
    [
        ("hosom_baseline", BRIEFLY, (53, 79)),
        ("hosom_proposed", BRIEFLY, (68, 82)),
        ("yuan_mono", {}, (67, 85)),
        ("yuan_boundary", {}, (70, 87)),
    ],
)
def test_an_aligner_places_most_boundaries_within_10_and_20_ms(sample, tmp_path, name, changes, floors):
    values = {"extends": str(ROOT / "conf" / name), "correction": {"method": "none"}, "binary_features": True}
    run_stages(sample, write_config(tmp_path / f"{name}.yaml", values | changes), (1, 2, 3))
    percents = read_results([sample], [name]).agreement_table((10, 20)).iloc[0].to_numpy()
    assert (percents > floors).all(), percents


def run_recipe(name, sample, folder, values, last_stage):
    shutil.copytree(sample / "data", folder / "data")
    options = ("--config", write_config(folder / "few.yaml", values), "--work-dir", folder, "--fold", 1, "--nj", 1)
    run(ROOT / "recipes" / name / "run.sh", *options, "--stage", 1, "--stop-stage", last_stage)


def test_wangs_detectors_find_boundaries_and_the_recogniser_phones(sample, tmp_path):
    values = yaml.safe_load((ROOT / "recipes/wang2006/config.yaml").read_text())
    values["small_corpus"] |= dict.fromkeys(("classifier", "detector"), FEW_UNITS)
    values["hmm"] |= {"iterations": 2, "gaussians": 2}
    run_recipe("wang2006", sample, tmp_path, values | {"systems": {"five_states": [3]}}, 5)
    lines = (tmp_path / "exp/RESULTS.md").read_text().splitlines()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    equal_errors = [float(row[3]) for row in rows if row[1:2] == ["network"]]
    (accuracy,) = (float(row[-1]) for row in rows if row[:2] == ["five_states", "3) KLT(MFCC + boundaries)"])
    assert len(equal_errors) == 3 and max(equal_errors) < 27
    assert accuracy > 42


def test_baghai_ravarys_ranking_finds_the_aligner_that_is_nearest_to_the_marks(sample, tmp_path):
    grid = yaml.safe_load((ROOT / "recipes/baghai2009/config.yaml").read_text())
    grid |= {"front_ends": {"mfcc": grid["front_ends"]["mfcc"]}, "states": [1, 3, 5], "gaussians": [1], "iterations": 2}
    run_recipe("baghai2009", sample, tmp_path, grid, 3)
    aligners = {
        folder.parent.name: {key: alignment.phones for key, alignment in kit.read_alignments(folder).items()}
        for folder in tmp_path.glob("exp/*/ali_train")
    }
    boundaries = kit.common_boundaries(
        aligners, {each.id: each.phones for each in read_data_dir(sample / "data/train")}
    )
    ranks = kit.pairwise_ranks(kit.pairwise_variances(kit.gather_transitions(boundaries))).mean
    missed = kit.reference_scores(boundaries)["beyond 20 ms, %"]
    assert boundaries.aligners[ranks.argmin()] == boundaries.aligners[missed.argmin()] == "mfcc_s3_g1"
    assert missed.min() < 26
