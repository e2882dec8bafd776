import collections
import functools
import importlib
import re
import shutil
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.stats
from support.recipes import ROOT, run, write_config
from support.toy_language import PHONES, toy_setup

from juncture.errors import UsageError
from juncture.intervals import Interval
from juncture.jobs.runner import JobRunner
from juncture.search.decode import forward_backward, viterbi
from juncture.search.phone_graph import PhoneGraph, PhoneNode
from juncture.training import gmm

RECIPE = ROOT / "recipes" / "wang2006"


@pytest.fixture(scope="module")
def wang():
    """The recipe's modules, which are forgotten again because other recipes use the same names."""
    names = ("detectors", "edge_states", "experiment", "inputs", "labels", "measures", "phone_loop")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(RECIPE)
        for name in names:
            patch.delitem(sys.modules, name, raising=False)
        yield SimpleNamespace(**{name: importlib.import_module(name) for name in names})
        for name in names:
            del sys.modules[name]


def test_the_phone_sets_and_attributes_have_the_papers_sizes(wang):
    labels = wang.labels
    assert (len(labels.LABELS), len(labels.PHONES_48), len(set(labels.to_39(labels.PHONES_48)))) == (61, 48, 39)
    assert [len(set(classes)) for classes in labels.ATTRIBUTES.values()] == [5, 3, 7, 9, 6, 5, 5, 3]  # 43 in all
    marked = [Interval(label, start, start + 1) for start, label in enumerate(["h#", "q", "ax-h", "kcl"])]
    assert labels.to_48(marked) == (Interval("pau", 0, 1), Interval("ax", 1, 3), Interval("cl", 3, 4))


def test_the_attributes_tell_all_labels_apart_but_the_silences(wang):
    alike = collections.defaultdict(list)
    for label, *values in zip(wang.labels.LABELS, *wang.labels.ATTRIBUTES.values(), strict=True):
        alike[tuple(values)].append(label)
    assert [labels for labels in alike.values() if len(labels) > 1] == [["epi", "h#", "pau"]]


def test_edge_states_are_found_where_the_boundaries_are_and_show_in_the_means(wang, tmp_path):
    setup, random, features = toy_setup(tmp_path), np.random.default_rng(0), {}
    for each in setup.utterances:
        frames = setup.features[each.id]
        changes = np.diff(wang.labels.interval_of_frames(each.phones, len(frames), setup.front_end.hop_ms)) != 0
        left, right = np.r_[True, changes], np.r_[changes, True]
        outputs = 9 * np.column_stack([left, ~left, right, ~right]) + random.standard_normal((len(frames), 4))
        features[each.id] = np.hstack([frames, outputs])
    config = wang.experiment.read_config(RECIPE / "config.yaml", "small")
    model = gmm.train(replace(config.training("five_marked"), gaussians=1), replace(setup, features=features))
    assert wang.edge_states.has_edge_states(model)
    means = wang.edge_states.output_means(model).groupby("state").mean()
    assert (means["not left"].idxmin(), means["not right"].idxmin()) == (1, 5)

    offsets = wang.edge_states.edge_offsets(model, setup.utterances, features)
    assert len(offsets) == sum(len(each.phones) for each in setup.utterances)
    assert offsets.eq(0).mean().min() > 0.8
    late = [replace(u, phones=[replace(p, start=p.start + 0.02) for p in u.phones]) for u in setup.utterances]
    assert wang.edge_states.edge_offsets(model, late, features).median().tolist() == [-2, -2]


@pytest.mark.parametrize("name", ["three_states", "five_states", "five_loops"])
def test_the_compact_phone_loop_has_the_paths_of_the_full_one(wang, tmp_path, name):
    topology = wang.experiment.read_config(RECIPE / "config.yaml", "full").training(name).topology
    setup = toy_setup(tmp_path)
    triphones = gmm.TriphoneSettings(60, 8, cross_word=True)
    model = gmm.train(gmm.Settings(topology=topology, triphones=triphones, gaussians=1), setup)
    every = range(len(PHONES))
    full = PhoneGraph(
        [PhoneNode(phone, phone) for phone in PHONES],
        [(source, target, -9.0) for source in every for target in every],
        dict.fromkeys(every, -9.0),
        dict.fromkeys(every, 0.0),
    )
    loop = wang.phone_loop.PhoneLoop(model, 9.0)
    for features in 4 * np.random.default_rng(0).standard_normal((3, 40, 4)) * [1, 1, 1, 0] + [0, 0, 0, 7]:
        problem, scores = model.prepare(full, features), loop.scores(features)
        assert viterbi(loop.graph, scores).score == pytest.approx(viterbi(problem.states, problem.scores).score)
        # With flat scores, every path counts.
        expected = forward_backward(problem.states, 0 * problem.scores).log_likelihood
        assert forward_backward(loop.graph, 0 * scores).log_likelihood == pytest.approx(expected)
    assert loop.graph.state_count < problem.states.state_count / 3
    assert loop.recognise(setup.features["u1"]) == [phone.label for phone in setup.utterances[1].phones]


def test_edit_counts_have_the_least_cost(wang):
    @functools.cache
    def least(one, other):
        if not (one and other):
            return 7 * len(one + other)
        return min(
            least(one[1:], other[1:]) + 10 * (one[0] != other[0]), 7 + least(one[1:], other), 7 + least(one, other[1:])
        )

    random = np.random.default_rng(0)
    for _ in range(200):
        one, other = ("".join(random.choice(list("abc"), random.integers(8))) for _ in range(2))
        edits = wang.measures.count_edits(one, other)
        assert 10 * edits.substitutions + 7 * (edits.deletions + edits.insertions) == least(one, other)
        assert min(edits) >= 0
    assert wang.measures.count_edits("abcdef", "axcefg") == (4, 1, 1, 1)


def test_the_roc_agrees_with_the_rank_test_and_with_two_gaussians(wang):
    random = np.random.default_rng(0)
    at_boundaries, elsewhere = random.normal(2, 1, 5000).round(1), random.normal(0, 1, 8000).round(1)
    curve = wang.measures.roc(at_boundaries, elsewhere)
    assert curve.area == pytest.approx(scipy.stats.mannwhitneyu(at_boundaries, elsewhere).statistic / 5000 / 8000)
    assert curve.equal_error_rate == pytest.approx(scipy.stats.norm.cdf(-1), abs=0.01)


def test_a_detection_one_frame_off_counts_but_not_across_utterances(wang):
    is_left = np.isin(np.arange(10), [2, 6])
    first, last = np.repeat([0, 6], [6, 4]), np.repeat([5, 9], [6, 4])
    frames = wang.detectors.Frames(None, first, last, None, {"left": is_left})
    near, far = wang.detectors.near_and_far(frames, np.array([5, 0, 1, 4, 7, 9, 2, 3, 8, 6]), "left", 1)
    assert (near.tolist(), far.tolist()) == ([4, 3], [5, 7, 9, 8, 6])
    steps = np.array([[0.0], [0], [3], [3], [3], [3], [9], [9], [9], [9]])
    assert np.flatnonzero(wang.detectors.distances(frames, steps, "left")).tolist() == [2]
    assert np.flatnonzero(wang.detectors.distances(frames, steps, "right")).tolist() == [1]


@pytest.mark.parametrize(("number", "width", "kept"), [(0, 5, 5), (1, 9, 5), (2, 9, 9), (3, 9, 0), (4, 5, 0)])
def test_each_klt_decorrelates_its_own_columns_on_the_training_set(wang, number, width, kept):
    random = np.random.default_rng(0)
    mixed = {key: random.standard_normal((200, 9)) @ random.standard_normal((9, 9)) for key in ("train", "test")}
    streams = ({key: values[:, part] for key, values in mixed.items()} for part in (slice(5), slice(5, 9)))
    made = wang.inputs.make_inputs(wang.inputs.INPUTS[number], *streams, ["train"])
    assert made["test"].shape == (200, width)
    np.testing.assert_array_equal(made["test"][:, :kept], mixed["test"][:, :kept])
    if kept < width:
        spread = np.linalg.eigvalsh(np.cov(mixed["train"][:, kept:width].T))[::-1]
        np.testing.assert_allclose(np.cov(made["train"][:, kept:].T), np.diag(spread), atol=1e-8)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"train_on": ["train", "test"]}, "not tested on"),
        ({"systems": {"five_state": [0]}}, "Did you mean 'five_states'"),
        ({"systems": {"five_states": [5]}}, "0 to 4"),
        ({"hmm": {"gausians": 2}}, "Did you mean 'gaussians'"),
        ({"models": {"five_loops": {"topology": [[0, 1], [1, 2], [2, 1], [2, 3]]}}}, "left to right"),
        ({"plp": {"hop_ms": 5}}, "same 'hop_ms'"),
        ({"mfcc": {"kind": "kaldi_mfcc", "frame_shift": 5}}, "same 'hop_ms'"),
        ({"mfcc": "plp"}, "settings of a front end"),
    ],
)
def test_a_wrong_config_is_refused(wang, tmp_path, change, message):
    path = write_config(tmp_path / "wrong.yaml", {"extends": str(RECIPE / "config.yaml"), **change})
    with pytest.raises(UsageError, match=message):
        wang.experiment.read_config(path, "small")


@pytest.fixture(scope="module")
def shipped(prepared, tmp_path_factory):
    """The recipe's own config.yaml on synthetic speech. Every model is trained, though not on every input."""
    folder = tmp_path_factory.mktemp("wang")
    systems = {"three_states": [0], "five_states": [2], "five_marked": [3]}
    config = write_config(folder / "fewer.yaml", {"extends": str(RECIPE / "config.yaml"), "systems": systems})
    run(RECIPE / "run.sh", "--config", config, "--work-dir", folder, "--nj", "1", "--timit", prepared / "corpus")
    return folder


def test_the_shipped_settings_run_and_give_every_table(shipped):
    tables = (shipped / "exp" / "RESULTS.md").read_text()
    rows = re.findall(r"\| (\w+) +\| (\d)\) [^|]+\|" + r" +([-\d.,]+) \|" * 6 + "\n", tables)
    assert len(rows) == 5
    for model, inputs, *counts, accuracy in rows:
        phones, correct, substituted, deleted, inserted = (int(count.replace(",", "")) for count in counts)
        assert phones == correct + substituted + deleted
        assert float(accuracy) == pytest.approx(100 * (correct - inserted) / phones, abs=0.006)
        assert float(accuracy) > 30
        assert re.search(rf"\| {model}_{inputs} +\| +{accuracy} \| +\d+\.\d\d \|", tables)
    assert re.search(rf"2\) MFCC.* 62.79 \| +{rows[1][-1]} ", tables)
    assert re.search(r"five_states, not left +\| +-3.88 \| +-?\d", tables)
    assert len(re.findall(r"\| five_\w+ ", tables.partition("## Where the one-frame states fall")[2])) == 2
    assert len(re.findall(r"\| (network|distance) ", tables)) == 6
    assert "SYNTHETIC" in tables
    assert (shipped / "exp" / "roc.png").read_bytes().startswith(b"\x89PNG")


def test_results_of_another_config_are_refused(shipped, tmp_path):
    config = write_config(tmp_path / "one.yaml", {"extends": str(shipped / "fewer.yaml"), "phone_penalty": 3})
    assert "Run stage 3 first" in run(sys.executable, RECIPE / "tables.py", config, shipped, tmp_path, status=1)


def test_no_utterance_gets_the_outputs_of_detectors_that_trained_on_it(wang, shipped, tmp_path, monkeypatch):
    shutil.copytree(shipped / "data", tmp_path / "data")
    fold = wang.experiment.Fold(tmp_path, RECIPE / "config.yaml")
    fold.plp = wang.experiment.Fold(shipped, RECIPE / "config.yaml").plp
    plps = wang.experiment.read_features(fold.plp)

    def remember(fold, name, settings, frames, values, targets, size):
        """A network whose outputs say whether it has heard a frame."""
        heard = {row.tobytes() for row in frames.plp}
        width = frames.plp.shape[1]
        centre = slice(fold.config.context * width, (fold.config.context + 1) * width)
        return SimpleNamespace(
            logits=lambda rows: np.array([[row[centre].tobytes() in heard] * size for row in rows], "f")
        )

    monkeypatch.setattr(wang.detectors, "_train", remember)
    monkeypatch.setattr(wang.detectors, "SOURCES", {"PLP": ()})
    wang.detectors.train_detectors([fold], JobRunner())
    outputs = wang.experiment.read_features(fold.detectors)
    assert len(outputs) == len(plps) and not any(matrix.any() for matrix in outputs.values())
    own = fold.partitions()[0][0].id
    assert wang.detectors._boundary_features(fold, wang.detectors._train_on_first_half(fold), plps[own]).all()
