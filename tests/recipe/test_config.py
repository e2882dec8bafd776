import contextlib
import json

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from support.recipes import QUICK, ROOT, run_stages, write_config

from juncture.corpus.data_dir_writer import write_data_dir
from juncture.corpus.utterance import Utterance
from juncture.errors import JunctureError, UsageError
from juncture.recipe.config import CORPUS_KINDS, read_experiment, read_values
from juncture.recipe.work_folder import WorkFolder


def only_system(path, kind="full"):
    (system,) = read_experiment(path, kind).systems
    return system


def test_every_shipped_config_is_valid_for_every_corpus():
    configs = sorted((ROOT / "conf").rglob("*.yaml"))
    assert ROOT / "conf" / "default.yaml" in configs
    for config in configs:
        for kind in CORPUS_KINDS:
            assert read_experiment(config, kind).systems


def sized_config(path):
    sections = {"small_corpus": (4, 3), "medium_corpus": (6, None), "synthetic": (None, 5)}
    keys = ("gaussians", "iterations")
    values = {name: {"train": {k: v for k, v in zip(keys, own, strict=True) if v}} for name, own in sections.items()}
    return write_config(path, QUICK | values)


def sizes(path):
    trains = (only_system(path, kind).train for kind in ("full", "medium", "small", "synthetic"))
    return [(train.gaussians, train.iterations) for train in trains]


def test_sections_apply_by_corpus_and_a_file_beats_all_of_its_base(tmp_path):
    base = sized_config(tmp_path / "base.yaml")
    child = write_config(tmp_path / "paper" / "child.yaml", {"extends": "../base.yaml", "train": {"gaussians": 7}})
    assert sizes(base) == [(2, 1), (6, 3), (4, 3), (4, 5)]
    assert sizes(child) == [(7, 1), (7, 3), (7, 3), (7, 5)]
    assert only_system(child).name == "child"


def test_a_config_can_name_the_settings_to_use(tmp_path):
    sized_config(tmp_path / "base.yaml")
    named = write_config(tmp_path / "named.yaml", {"extends": "base", "settings_for": "medium"})
    assert sizes(named) == [(6, 3)] * 4
    assert read_values(named, "full")["train"]["gaussians"] == 6
    for values, expected in (
        ({"extends": "named"}, [(6, 3)] * 4),
        ({"extends": "named", "settings_for": "auto"}, sizes(tmp_path / "base.yaml")),
        ({"systems": ["named"]}, [(6, 3)] * 4),
        ({"systems": ["named"], "settings_for": "full"}, [(2, 1)] * 4),
        ({"systems": ["base"], "each_system": {"settings_for": "small"}}, [(4, 3)] * 4),
    ):
        assert sizes(write_config(tmp_path / "x.yaml", values)) == expected


def laid_out(folder, layout, **minutes):
    """A work folder whose sets last so many minutes, in one-minute stretches of one recording."""
    soundfile.write(audio := folder / "a.flac", np.zeros(60 * 16000), 16000)
    for name, count in minutes.items():
        utterances = [Utterance(f"{name}-{number}", name, audio, 60.0, "a", end=60.0) for number in range(count)]
        write_data_dir(folder / "data" / name, utterances)
    (folder / "data/corpus.json").write_text(json.dumps({"kind": layout}))
    return WorkFolder(folder)


@pytest.mark.parametrize("layout", ["full", "small"])
@pytest.mark.parametrize(
    ("minutes", "kind"), [(4, "small"), (14, "small"), (15, "medium"), (89, "medium"), (90, "full")]
)
def test_the_amount_of_speech_chooses_the_settings_whatever_the_layout(tmp_path, layout, minutes, kind):
    work, config = laid_out(tmp_path, layout, train=minutes), sized_config(tmp_path / "a.yaml")
    (system,) = work.experiment(config).systems
    assert (system.settings_for, system.train) == (kind, only_system(config, kind).train)
    assert f"{minutes}.0 minutes" in system.why_these_settings
    assert work.settings_choice(config).kind == kind


def test_each_system_goes_by_the_sets_that_it_trains_on(tmp_path):
    work = laid_out(tmp_path, "small", train=4, more=20)
    sized_config(tmp_path / "a.yaml")
    more = write_config(tmp_path / "b.yaml", {"extends": "a", "train_on": ["train", "more"]})
    systems = work.experiment(write_config(tmp_path / "both.yaml", {"systems": ["a", "b"]})).systems
    assert [system.settings_for for system in systems] == ["small", "medium"]
    assert work.settings_choice(more).kind == "medium"


def test_stage_2_says_which_settings_it_uses_and_why(work, tmp_path, caplog):
    config = sized_config(tmp_path / "a.yaml")
    run_stages(work, write_config(tmp_path / "full/a.yaml", {"extends": "../a", "settings_for": "full"}), (1, 2))
    assert "a: settings for a full corpus (the top level of the config), as 'settings_for' asks" in caplog.text
    assert WorkFolder(work).experiment(config).systems[0].settings_for == "synthetic"


def test_a_new_kind_does_not_inherit_the_old_kinds_settings(tmp_path):
    write_config(tmp_path / "base.yaml", QUICK | {"features": {"kind": "mfcc", "hop_ms": 7.5}})
    for kind, hop in (("mfcc", 7.5), ("plp", 10)):
        child = write_config(tmp_path / "child.yaml", {"extends": "base", "features": {"kind": kind}})
        assert only_system(child).front_end.hop_ms == hop


def test_an_experiment_finds_its_systems_beside_the_file_that_lists_them(tmp_path, pair):
    path = write_config(tmp_path / "seeds.yaml", {"extends": str(pair), "each_system": {"seed": 9}})
    experiment = read_experiment(path, "small")
    assert [(system.name, system.seed) for system in experiment.fused] == [("one", 9), ("two", 9)]
    assert [system.aligned_sets for system in experiment.systems] == [("dev", "test", "train"), ("dev", "test")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("extends: a\nsede: 2", "unknown key 'sede'. Did you mean 'seed'"),
        ("extend: a", "Did you mean 'extends'"),
        ("extends: a\ntrain: {gausians: 2}", "train: unknown key 'gausians'. Did you mean 'gaussians'"),
        ("extends: a\nsmall_corpus: {features: {hop: 2}}", "features: unknown key 'hop'"),
        ("extends: a\ntrainer: gnm", "Did you mean 'gmm'"),
        ("extends: a\nfeatures: mfcc", "features: expected 'key: value' lines"),
        ("extends: a\nseed: 1\nseed: 2", r"x.yaml:3: .*'seed' is given twice"),
        ("extends: a\n\tseed: 1", "x.yaml:2: is not valid YAML"),
        ("extends: !!python/object/apply:os.getcwd []", "is not valid YAML"),
        ("extends: x", "leads back to"),
        ("extends: aa", "there is no config .*aa.yaml. Did you mean 'a.yaml'"),
        ("extends: a\ntrain_on: [train, test]", "trained on the test set"),
        ("extends: a\ntrain_on: [train, dev]\ncorrection: {method: learned}", "held-out speakers"),
        ("extends: a\ntest_on: [../test]", "List folders under data/"),
        ("extends: a\nsettings_for: ful", "Did you mean 'full'"),
        ("extends: a\nsmall_corpus: {settings_for: full}", "Move it to the top level"),
        ("system: [a, b]", "Did you mean 'systems'"),
        ("systems: []", "is empty"),
        ("systems: [a, a.yaml]", "two systems are called 'a'"),
        ("systems: [a, fusion]", "cannot name a folder"),
        ("systems: [a, b]\nfusion: [a, c]", "'c' is not among the systems"),
        ("systems: [a, b]\nfusion: [a]", "two or more"),
        ("systems: [a, b]\nfusion: [a, b]\neach_system: {train_on: [train, dev]}", "held-out speakers"),
        ("", "expected 'key: value' lines"),
    ],
)
def test_a_wrong_config_is_refused_with_its_cause(tmp_path, text, message):
    for name in ("a", "b", "fusion"):
        write_config(tmp_path / f"{name}.yaml", QUICK)
    (tmp_path / "x.yaml").write_text(text)
    with pytest.raises(UsageError, match=message):
        read_experiment(tmp_path / "x.yaml", "small")


KEYS = (
    "extends systems fusion each_system trainer features kind train search correction method seed train_on settings_for"
)
WORDS = st.sampled_from([*KEYS.split(), "small_corpus", "extra_data", "gmm", "mfcc", "a", "x", "dev", "", "a" * 300])
VALUES = st.recursive(
    WORDS | st.none() | st.integers(-1, 3) | st.floats() | st.booleans(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.sampled_from([{}, {"extends": "a"}, {"systems": ["a"]}]), st.dictionaries(WORDS, VALUES, max_size=2))
def test_any_config_gives_systems_or_a_clear_error(tmp_path_factory, base, values):
    folder = tmp_path_factory.getbasetemp() / "fuzzed"
    write_config(folder / "a.yaml", QUICK)
    with contextlib.suppress(JunctureError):
        assert read_experiment(write_config(folder / "x.yaml", base | values), "synthetic").systems
