import csv
import re

import pytest
from support.recipes import ROOT, run, write_config

from juncture.recipe.config import CORPUS_KINDS, read_experiment

EVERY_SYSTEM = ROOT / "conf" / "yuan2013" / "all.yaml"


@pytest.mark.parametrize("kind", CORPUS_KINDS)
def test_no_two_systems_are_the_same(kind):
    systems = read_experiment(EVERY_SYSTEM, kind).systems
    assert len({repr(system.train) for system in systems}) == len(systems) == 13
    named = set(re.findall(r'"(yuan_\w+)"', (ROOT / "recipes" / "yuan2013" / "tables.py").read_text()))
    assert named == {system.name for system in systems}


def test_the_recipe_prints_the_papers_figures_beside_those_of_stage_5(prepared, tmp_path):
    config = write_config(tmp_path / "one.yaml", {"systems": [str(ROOT / "conf" / "yuan_boundary.yaml")]})
    command = (ROOT / "recipes" / "yuan2013" / "run.sh", "--config", config, "--work-dir", tmp_path, "--nj", "1")
    run(*command, "--timit", prepared / "corpus")
    with (tmp_path / "exp" / "results.csv").open() as stream:
        [ours] = (row for row in csv.DictReader(stream) if row["corrected"] == "true")
    tables = (tmp_path / "exp" / "TABLES.md").read_text()
    assert re.search(rf"yuan_boundary +\| +77.44 .* 93.92 \| +{float(ours['within_20ms']):.2f} ", tables)
    assert re.search(r"\| n pau +\| +55 \|", tables)
    assert "SYNTHETIC" in tables
    assert float(ours["within_20ms"]) > 75

    write_config(config, {"systems": [str(ROOT / "conf" / "yuan_boundary.yaml")], "each_system": {"seed": 2}})
    assert "Run stage" in run(*command, "--stage", "6", status=1)
