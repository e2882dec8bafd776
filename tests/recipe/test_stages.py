import dataclasses
import json
import shutil

import pytest
import soundfile
from support.recipes import QUICK, results, run_stages, write_config, write_times

from juncture.corpus.alignment_folder import read_alignments
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.data_dir_writer import write_data_dir
from juncture.engine import align_phones
from juncture.errors import InputError
from juncture.formats.ctm import read_ctm
from juncture.formats.kaldi.table import read_table
from juncture.jobs.local import LocalRunner
from juncture.models.store import load_model
from juncture.recipe.scoring_stage import score_systems
from juncture.recipe.work_folder import WorkFolder


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path / "one.yaml", QUICK)


def change_set(work, name, change, new_name=None):
    utterances = read_data_dir(work / "data" / name)
    write_data_dir(work / "data" / (new_name or name), change(utterances))


def assert_corrected_as_the_aligner_does(folder, system):
    model = load_model(folder / "exp" / system / "model")
    assert model.correction and model.calibration
    raw, corrected = (read_alignments(folder / "exp" / system / name) for name in ("ali_test", "ali_test_corrected"))
    assert raw != corrected
    for utterance in read_data_dir(folder / "data" / "test"):
        assert corrected[utterance.id] == align_phones(model, utterance.samples(), utterance.phone_tokens())


@pytest.mark.parametrize("system", ["one", "two"])
def test_corrected_alignments_are_what_the_stored_model_gives(finished, system):
    assert_corrected_as_the_aligner_does(finished, system)


def test_so_are_they_where_the_aligner_adds_silence_or_borrows_a_phone(work, pair):
    def unusual(utterances):
        first, second, *rest = utterances
        phones = (*second.phones[:2], dataclasses.replace(second.phones[2], label="ʃ"), *second.phones[3:])
        return [dataclasses.replace(first, phones=first.phones[1:]), dataclasses.replace(second, phones=phones), *rest]

    for name in ("dev", "test"):
        change_set(work, name, unusual)
    run_stages(work, pair)
    assert_corrected_as_the_aligner_does(work, "one")
    assert len(read_alignments(work / "exp" / "fusion" / "ali_test_corrected")) == 12


def test_the_training_set_is_aligned_only_for_a_correction_that_is_fitted_on_it(finished):
    assert [path.parent.name for path in finished.glob("exp/*/ali_train")] == ["one"]


def test_fused_boundaries_lie_between_the_systems(finished):
    one, two, fused = (
        read_ctm(finished / "exp" / name / "ali_test_corrected" / "phones.ctm") for name in ("one", "two", "fusion")
    )
    triples = [
        (a.start, b.start, f.start) for key in one for a, b, f in zip(one[key], two[key], fused[key], strict=True)
    ]
    assert all(min(a, b) - 1e-6 <= f <= max(a, b) + 1e-6 for a, b, f in triples)
    assert any(a != f != b for a, b, f in triples)


def test_results_do_not_depend_on_the_number_of_jobs(work, pair, undisturbed):
    with LocalRunner(3) as jobs:
        run_stages(work, pair, jobs=jobs)
    assert results(work) == undisturbed


def test_a_rerun_writes_no_output_again(work, config):
    run_stages(work, config)
    before = write_times(work, "exp/**/*") | write_times(work, "**/*.ark")
    run_stages(work, config)
    assert write_times(work, "exp/**/*") | write_times(work, "**/*.ark") == before


def test_ablations_share_what_is_the_same(work, config):
    changes = {"uncorrected": {"correction": {"method": "none"}}, "smaller": {"train": {"gaussians": 1}}}
    for name, values in changes.items():
        write_config(config.with_stem(name), {"extends": "one", **values})
    run_stages(work, write_config(config.with_stem("all"), {"systems": ["one", *changes]}))
    assert len(list(work.glob("features/*"))) == 1
    assert len(list(work.glob("cache/models/*"))) == 2
    uncorrected = work / "exp" / "uncorrected"
    assert read_ctm(uncorrected / "ali_test_corrected/phones.ctm") == read_ctm(work / "exp/one/ali_test/phones.ctm")


@pytest.mark.parametrize(
    ("change", "stage"),
    [
        ({"features": {"kind": "plp"}}, 1),
        ({"binary_features": True}, 1),
        ({"train": {"gaussians": 1, "iterations": 1}}, 2),
        ({"seed": 2}, 2),
        ({"correction": {"method": "learned"}}, 4),
    ],
)
def test_a_changed_config_is_never_served_stale_files(work, config, prepared, tmp_path, change, stage):
    run_stages(work, config)
    before = results(work)
    write_config(config, QUICK | change)
    with pytest.raises(InputError, match=f"Run stage {stage} first"):
        list(score_systems([WorkFolder(work)], config, work / "exp"))
    run_stages(work, config, range(stage, 5))
    shutil.copytree(prepared / "data", tmp_path / "fresh" / "data")
    run_stages(tmp_path / "fresh", config)
    assert results(tmp_path / "fresh").items() <= results(work).items() != before.items()


@pytest.mark.parametrize(("name", "stage"), [("train", 1), ("dev", 3), ("test", 3)])
def test_audio_that_changed_in_place_is_noticed(work, config, tmp_path, name, stage):
    audio = tmp_path / "copy.wav"

    def copied(utterances):
        soundfile.write(audio, utterances[0].samples(), 16000)
        return [dataclasses.replace(utterances[0], audio=audio), *utterances[1:]]

    change_set(work, name, copied)
    run_stages(work, config)
    soundfile.write(audio, soundfile.read(audio)[0] / 2, 16000)
    with pytest.raises(InputError, match=f"Run stage {stage} first"):
        run_stages(work, config, [4])


def test_a_missing_input_names_the_stage_that_makes_it(work, config, tmp_path):
    with pytest.raises(InputError, match="Run stage 0 first"):
        run_stages(tmp_path / "empty", config, [3])
    for stage in (1, 2, 3):
        with pytest.raises(InputError, match=f"Run stage {stage} first"):
            run_stages(work, config, [4])
        run_stages(work, config, [stage])
    (work / "exp" / "one" / "ali_dev" / "phones.ctm").unlink()
    with pytest.raises(InputError, match=r"ali_dev: is missing or incomplete\. Run stage 3"):
        run_stages(work, config, [4])


def test_a_damaged_model_is_refused_by_name_and_made_again_by_stage_2(work, config):
    run_stages(work, config, [1, 2])
    weights = work / "exp" / "one" / "model" / "weights.npz"
    sound = weights.read_bytes()
    weights.write_bytes(sound[:-9])
    with pytest.raises(InputError, match=r"weights\.npz: is damaged"):
        run_stages(work, config, [3])
    run_stages(work, config, [2])
    assert weights.read_bytes() == sound


def test_an_utterance_that_cannot_be_aligned_is_listed_and_counts_as_wrong(work, pair):
    def cut_short(utterances):
        first = utterances[0]
        phones = tuple(dataclasses.replace(p, start=p.start / 100, end=p.end / 100) for p in first.phones)
        return [dataclasses.replace(first, duration=0.1, end=0.1, phones=phones, words=()), *utterances[1:]]

    change_set(work, "test", cut_short)
    run_stages(work, pair)
    first = read_data_dir(work / "data" / "test")[0]
    for system in ("one", "fusion"):
        assert list(read_table(work / "exp" / system / "ali_test_corrected" / "failed")) == [first.id]
    list(score_systems([WorkFolder(work)], pair, work / "exp"))
    header, *rows = (line.split(",") for line in (work / "exp" / "results.csv").read_text().splitlines())
    assert all(float(row[header.index("within_100ms")]) < 95 for row in rows)


def test_further_sets_are_trained_on_and_scored(work, config):
    def renamed(utterances):
        return [dataclasses.replace(utterance, id=f"{utterance.id}_copy") for utterance in utterances[:5]]

    write_config(config, QUICK | {"train_on": ["train", "train_copy"], "test_on": ["test", "test_copy"]})
    with pytest.raises(InputError, match="train_copy: is missing"):
        run_stages(work, config)
    for name in ("train", "test"):
        change_set(work, name, renamed, f"{name}_copy")
    run_stages(work, config)
    list(score_systems([WorkFolder(work)], config, work / "exp"))
    assert json.loads((work / "exp/one/model/model.json").read_text())["training_data"]["utterances"] == 35
    assert (work / "exp/results.csv").read_text() != (work / "exp/results_test_copy/results.csv").read_text()


def test_a_test_speaker_in_the_training_data_is_refused(work, config):
    change_set(work, "test", lambda utterances: utterances[:1], "leak")
    with pytest.raises(InputError, match="is also in the training data"):
        run_stages(work, write_config(config, QUICK | {"train_on": ["train", "leak"]}))
