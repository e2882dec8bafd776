import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.recipes import QUICK, ROOT, write_config

from juncture.errors import JunctureError, UsageError
from juncture.recipe.config import CORPUS_KINDS, read_experiment


def only_system(path, kind="full"):
    (system,) = read_experiment(path, kind).systems
    return system


def test_every_shipped_config_is_valid_for_every_corpus():
    configs = sorted((ROOT / "conf").rglob("*.yaml"))
    assert ROOT / "conf" / "default.yaml" in configs
    for config in configs:
        for kind in CORPUS_KINDS:
            assert read_experiment(config, kind).systems


def test_sections_apply_by_corpus_and_a_file_beats_all_of_its_base(tmp_path):
    small, synthetic = {"train": {"gaussians": 4, "iterations": 3}}, {"train": {"iterations": 5}}
    base = write_config(tmp_path / "base.yaml", QUICK | {"small_corpus": small, "synthetic": synthetic})
    child = write_config(tmp_path / "paper" / "child.yaml", {"extends": "../base.yaml", "train": {"gaussians": 7}})

    def sizes(path):
        return [(train.gaussians, train.iterations) for train in (only_system(path, k).train for k in CORPUS_KINDS)]

    assert sizes(base) == [(2, 1), (4, 3), (4, 5)]
    assert sizes(child) == [(7, 1), (7, 3), (7, 5)]
    assert only_system(child).name == "child"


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


KEYS = "extends systems fusion each_system trainer features kind train search correction method seed train_on"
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
