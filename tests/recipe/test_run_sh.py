import csv
import json
import sys

import pytest
from support.recipes import ROOT, run

from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.kaldi_rules import validate_data_dir
from juncture.evaluate.agreement import scored_boundaries
from juncture.formats.labels import read_labels


def read_results(folder):
    with (folder / "exp" / "results.csv").open() as stream:
        return {(row["system"], row["corrected"]): row for row in csv.DictReader(stream)}


def test_the_default_experiment_runs_from_nothing_to_a_report(prepared, tmp_path):
    work = tmp_path / "a folder"
    output = run(ROOT / "run.sh", "--work-dir", work, environment={"TIMIT": prepared / "corpus"})
    rows = read_results(work)
    systems = ["hosom_baseline", "hosom_proposed", "yuan_boundary", "boundary_net"]
    assert set(rows) == {(name, flag) for name in systems for flag in ("true", "false")} | {("fusion", "true")}
    assert all(float(row["within_50ms"]) > 80 for row in rows.values())
    for text in (output, (work / "exp/RESULTS.md").read_text(), (work / "exp/report.html").read_text()):
        assert "synthetic" in text.lower()
    assert "trained in" in (work / "exp" / "log" / "stage2.log").read_text()

    # The command gives the recipe's own alignments.
    utterance = read_data_dir(work / "data" / "test")[0]
    (tmp_path / "one.wav").write_bytes(utterance.audio.read_bytes())
    (tmp_path / "one.txt").write_text(" ".join(utterance.phone_tokens()))
    for system in systems:
        folder = work / "exp" / system
        run("juncture", "align", "--phones", "--model", folder / "model", tmp_path / "one.wav", tmp_path / system)
        expected = folder / "ali_test_corrected" / "textgrids" / f"{utterance.id}.TextGrid"
        for given, wanted in zip(read_labels(tmp_path / system / "one.TextGrid"), read_labels(expected), strict=True):
            assert [each.label for each in given] == [each.label for each in wanted]
            assert [each.start for each in given] == [each.start for each in wanted]


def test_crossval_tests_every_speaker_once(prepared, pair, tmp_path):
    config = pair.with_stem("one")
    run(ROOT / "recipes/crossval/run.sh", "--timit", prepared / "corpus", "--config", config, cwd=tmp_path)
    work = tmp_path / "work" / "crossval"
    tested = [each for fold in range(1, 5) for each in read_data_dir(work / f"fold{fold}" / "data" / "test")]
    assert len({each.id for each in tested}) == len(tested)
    assert len({each.speaker for each in tested}) == 8
    assert int(read_results(work)["one", "true"]["boundaries"]) == sum(len(scored_boundaries(u.phones)) for u in tested)
    assert json.loads((work / "fold3/exp/one/model/model.json").read_text())["training_data"]["fold"] == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--stge 1", "unknown option --stge"),
        ("--stage", "--stage needs a value"),
        ("--timit --stage 1", "--timit needs a value"),
        ("--cmd=", "--cmd needs a value"),
        ("--stage $(id)", "not '$(id)'"),
        ("--stage 4 --stop-stage 2", "comes after"),
        ("--nj 0", "from 1 up"),
        ("--download-sample=maybe", "true or false"),
        ("--download-sample --timit x", "not both"),
        ("corpus", "unexpected argument 'corpus'"),
        ("--config conf/none.yaml", "there is no config"),
        ("--cmd no-such-runner", "no such program"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(tmp_path, arguments, message):
    assert message in run(ROOT / "run.sh", *arguments.split(), cwd=tmp_path, status=2)
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize("script", [ROOT / "run.sh", *ROOT.glob("recipes/*/run.sh")], ids=lambda path: path.parent.name)
def test_every_recipe_has_help_with_the_common_options(script, tmp_path):
    assert "--work-dir" in run(script, "--help", cwd=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_later_stage_refuses_another_corpus_or_fold_than_stage_0_had(work, pair, prepared, tmp_path):
    command = (ROOT / "run.sh", "--config", pair, "--work-dir", work, "--stage", 2)
    assert "does not hold fold 2. Run stage 0" in run(*command, "--fold", 2, status=1)
    assert "was not made from" in run(*command, "--timit", tmp_path, status=1)
    assert "Run stage 1 first" in run(*command, "--timit", prepared, status=1)


def test_a_split_keeps_speakers_whole_and_loses_nothing(work):
    train, split = work / "data" / "train", ROOT / "utils" / "split_data_dir.py"
    run(sys.executable, split, train, 2)
    first, second = (validate_data_dir(train / "split2" / number) for number in "12")
    assert sorted(first + second, key=lambda each: each.id) == read_data_dir(train)
    assert not {each.speaker for each in first} & {each.speaker for each in second}
    assert "too few" in run(sys.executable, split, train, 6, status=2)
    run(sys.executable, split, "--per-utt", train, 6)
    assert [len(read_data_dir(train / "split6utt" / number)) for number in "123456"] == [5] * 6


def test_the_validator_fails_on_what_it_complains_of(work):
    validate, dev = ROOT / "utils" / "validate_data_dir.py", work / "data" / "dev"
    assert "6 utterances" in run(sys.executable, validate, dev)
    (dev / "utt2spk").write_text((dev / "utt2spk").read_text().replace("\n", " extra\n"))
    assert "utt2spk" in run(sys.executable, validate, dev, status=1)
