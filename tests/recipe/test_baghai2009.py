import csv
import shutil

import pytest
import yaml
from support.recipes import ROOT, run, write_config, write_times

RECIPE = ROOT / "recipes" / "baghai2009"
SMALL = yaml.safe_load((RECIPE / "config.yaml").read_text())
SMALL |= {"states": [3], "gaussians": [1, 2, 4], "iterations": 2, "draws": 20}
del SMALL["front_ends"]["lpc"]


def test_the_recipe_ranks_its_systems_reuses_them_and_needs_no_marked_times(work, tmp_path):
    config = write_config(tmp_path / "small.yaml", {**SMALL, "train_on": ["dev"]})
    options = ("--config", config, "--stage", 1, "--nj", 1)
    blind = tmp_path / "blind"
    shutil.copytree(work, blind)

    output = run(RECIPE / "run.sh", *options, "--work-dir", work)
    assert "6 of 6 systems to train" in output
    assert "ynthetic" in (work / "exp" / "RESULTS.md").read_text()
    with (work / "exp" / "comparison" / "all" / "aligners.csv").open() as stream:
        rows = {row["aligner"]: row for row in csv.DictReader(stream)}
    assert len(rows) == 6
    assert all(0 < float(row["sigma_ms_low"]) < float(row["sigma_ms_high"]) for row in rows.values())
    assert float(rows["mfcc_s3_g1"]["reference_mean_ms"]) < 40
    assert (work / "exp" / "comparison" / "figures_5_to_7.png").is_file()

    before = write_times(work, "exp/*_g?/**/*")
    assert "0 of 6 systems to train" in run(RECIPE / "run.sh", *options, "--work-dir", work, "--stop-stage", 3)
    assert write_times(work, "exp/*_g?/**/*") == before

    for marks in blind.glob("data/*/*.ctm"):
        marks.unlink()
    run(RECIPE / "run.sh", *options, "--work-dir", blind, "--stop-stage", 2, "--nj", 2)
    weights = "exp/adv_s3_g4/model/weights.npz"
    assert (blind / weights).read_bytes() == (work / weights).read_bytes()


@pytest.mark.parametrize(("change", "cause"), [({"states": [0]}, "'states'"), ({"train_on": ["test"]}, "test set")])
def test_a_bad_config_is_refused_before_any_work(tmp_path, change, cause):
    config = write_config(tmp_path / "bad.yaml", SMALL | change)
    assert cause in run(RECIPE / "run.sh", "--config", config, "--work-dir", tmp_path / "work", status=2)
    assert not (tmp_path / "work" / "data").exists()
