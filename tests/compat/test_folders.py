"""Folders that each earlier release itself makes here, opened by the present library."""

import ast
import csv
import importlib
import re
import shutil
import sys

import numpy as np
import pytest
from support import recordings
from support.recipes import QUICK, ROOT, run, run_stages, write_config, write_times
from support.recordings import contents, record
from support.release import RELEASES, run_released

from juncture import Aligner
from juncture.corpus.kaldi_rules import kaldi_warnings, validate_data_dir
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.evaluate.results import read_results
from juncture.formats.kaldi.archive import ScpReader
from juncture.intervals import Interval
from juncture.recipe.config import CORPUS_KINDS, read_experiment
from juncture.recipe.scoring_stage import score_systems
from juncture.recipe.work_folder import WorkFolder


@pytest.fixture(scope="module")
def recipe(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipe")
    run_released(release, "-m", "juncture", "init", folder)
    write_config(folder / "conf/quick.yaml", QUICK)
    return folder


def run_recipe(recipe, library, *options):
    variables = {"PYTHONPATH": library / "src", "PYTHON": sys.executable, "JUNCTURE_EXTRAS": ""}
    return run("./run.sh", "--nj", 1, *options, cwd=recipe, environment=variables)


@pytest.fixture(scope="module")
def work(release, recipe):
    run_recipe(recipe, release, "--config", "conf/quick.yaml", "--work-dir", "old")
    shutil.copytree(recipe / "old/exp/quick/model", recipe / "model")  # tests have the other trained again
    return recipe / "old"


def within_20_ms(work):
    with (work / "exp/results.csv").open() as stream:
        return [float(row["within_20ms"]) for row in csv.DictReader(stream)]


# The first release's scripts import from inside the library, and not from juncture.kit.
with_kit = pytest.mark.parametrize("release", RELEASES[1:], indirect=True)


@with_kit
def test_its_recipe_folder_runs_every_stage(recipe):
    run_recipe(recipe, ROOT, "--config", "conf/quick.yaml", "--work-dir", "new")
    assert min(within_20_ms(recipe / "new")) > 70
    # This script takes every value of wav.scp for a path.
    run(sys.executable, recipe / "steps/check_data.py", "--corpus", recipe / "new/data/synthetic", recipe / "new")


@with_kit
def test_every_script_of_its_recipe_folder_finds_what_it_imports(recipe):
    names = set()
    for path in recipe.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("juncture"):
                exec(ast.unparse(node), {})
                names |= {each.name for each in node.names}
    assert len(names) > 100


def test_its_configs_and_options_are_still_accepted(release, recipe):
    for config in (recipe / "conf").rglob("*.yaml"):
        assert all(read_experiment(config, kind).systems for kind in CORPUS_KINDS)
    for name in ("align", "validate", "train", "score", "compare"):
        sources = [name, "corpus_options"] if name in ("align", "validate") else [name]
        text = "".join((release / f"src/juncture/cli/{source}.py").read_text("utf-8") for source in sources)
        options = importlib.import_module(f"juncture.cli.{name}").command.params
        assert set() < set(re.findall(r'option\(\s*"(--[\w-]+)"', text)) <= {each for o in options for each in o.opts}


def test_its_work_folder_is_trained_again_and_keeps_its_old_model_beside_the_new(recipe, work, tmp_path, caplog):
    config, old = recipe / "conf/quick.yaml", contents(work / "exp/quick/model")
    archives, scores = write_times(work, "features/**/*.ark"), within_20_ms(work)
    features = ScpReader(next(work.glob("features/*/feats.scp")))
    assert all(np.isfinite(features[each.id]).all() for each in WorkFolder(work).utterances("train"))
    assert read_results([work], ["quick"])
    with pytest.raises(InputError, match=r"the present code makes them\. Run stage 1 first"):
        list(score_systems([WorkFolder(work)], config, tmp_path))

    run_stages(work, config)
    (kept,) = work.glob("exp/quick/model_0.?.0")
    assert contents(kept) == old
    assert f"is kept as {kept}" in caplog.text
    assert archives.items() < write_times(work, "features/**/*.ark").items()
    list(score_systems([WorkFolder(work)], config, work / "exp"))
    assert within_20_ms(work) == pytest.approx(scores, abs=0.5)


def test_stage_0_mends_its_data_for_kaldi_and_leaves_the_later_stages_current(release, recipe, work):
    run_stages(work, recipe / "conf/quick.yaml")
    old = {name: validate_data_dir(work / "data" / name) for name in ("train", "dev", "test")}
    assert release.name != RELEASES[0] or "Kaldi cannot read" in next(kaldi_warnings(work / "data/test"))
    before = (
        (work / "data/corpus.json").read_bytes(),
        write_times(work, "**/*.ark"),
        write_times(work, "exp/quick/**/*"),
    )
    run(sys.executable, ROOT / "local/prepare_data.py", "--timit", work / "data/synthetic", work / "data")
    assert {name: validate_data_dir(work / "data" / name) for name in old} == old
    assert not list(kaldi_warnings(work / "data/test"))
    run_stages(work, recipe / "conf/quick.yaml")
    after = (work / "data/corpus.json").read_bytes(), write_times(work, "**/*.ark"), write_times(work, "exp/quick/**/*")
    assert after == before


def test_its_data_directories_with_segments_open(release, tmp_path):
    write = f"""
from pathlib import Path
from juncture.corpus.data_dir import write_data_dir
from juncture.corpus.utterance import Utterance
from juncture.intervals import Interval
audio, marks = Path({str(record(tmp_path / "a b.flac"))!r}), (Interval("r\\\\", 0.0, 0.25),)
parts = [Utterance(f"s_{{n}}", "s", audio, 0.5, "café", marks, marks, n / 2, n / 2 + 0.5) for n in range(2)]
write_data_dir(Path({str(tmp_path)!r}), parts)
"""
    run_released(release, "-c", write)
    audio, marks = tmp_path / "a b.flac", (Interval("r\\", 0.0, 0.25),)
    parts = [Utterance(f"s_{n}", "s", audio, 0.5, "café", marks, marks, n / 2, n / 2 + 0.5) for n in range(2)]
    assert validate_data_dir(tmp_path) == parts


def test_its_models_align(release, work, tmp_path):
    audio = record(tmp_path / "a.wav")
    for model in (*(release / "src/juncture/models").glob("english*/"), work.with_name("model")):
        phones = Aligner(model).align(audio, "pau s iy pau", phones=True).phones
        assert [phone.label for phone in phones if phone.label] == ["pau", "s", "iy", "pau"]


def test_its_output_folder_tells_its_own_files_from_edited_ones(release, work, tmp_path):
    source, out = tmp_path / "in", tmp_path / "out"
    for name in ("same", "edited", "retyped"):
        record(source / f"{name}.wav", "see me")
    call = ("align", source, out, "--model", work.with_name("model"), "--review", "--nj", 1)
    run_released(release, "-m", "juncture", *call)
    with (out / "edited.TextGrid").open("a") as stream:
        stream.write("\n")
    (source / "retyped.txt").write_text("see you")
    before, written = contents(out), write_times(out, "same.TextGrid")

    result = recordings.run(*call)
    assert (out / "edited.TextGrid").read_bytes() == before["edited.TextGrid"]
    assert '"you"' in (out / "retyped.TextGrid").read_text()
    assert not (out / "summary.2.tsv").exists()
    assert result.exit_code == 0 and "1 kept as edited" in result.stderr
    assert write_times(out, "same.TextGrid") != written
