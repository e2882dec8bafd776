import itertools
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.features.bark_cepstra import BarkCepstra
from juncture.intervals import Interval
from juncture.models.hybrid import HybridSearch
from juncture.models.hybrid.classes import (
    FEATURES,
    STANDARD,
    TRANSITIONS,
    InputWindow,
    state_class,
    tie,
    transition_class,
)
from juncture.models.store import StoredModel, load_model, save_model
from juncture.phonetics.articulation import every_state, phone_states
from juncture.phonetics.timit import PHONES
from juncture.search.boundaries import visited_nodes
from juncture.search.decode import viterbi
from juncture.search.phone_graph import START, PhoneGraph, PhoneNode, chain, phone_nodes
from juncture.training import TrainingSetup
from juncture.training.hybrid import Settings, cap_examples, train
from juncture.training.mlp import MlpSettings

SOUNDS = dict(zip(("pau", "s", "iy", "n", "aa", "t"), np.random.default_rng(0).normal(0, 1, (6, 44)), strict=True))
ENERGY = ("intensity", "burst", "short_energy")
BASELINE = Settings(network=MlpSettings(hidden_units=32, iterations=8, learning_rate=0.02, optimizer="adam"))
PROPOSED = replace(BASELINE, states="distinctive", transitions=True, energy_streams=ENERGY, channel_noise=0.2)


def speak(labels, seed):
    """Features that hold each phone's own vector for 6 to 14 frames, and the frames at which the phones start."""
    random = np.random.default_rng(seed)
    lengths = random.integers(6, 15, len(labels))
    features = np.repeat([SOUNDS[label] for label in labels], lengths, axis=0)
    return (features + random.normal(0, 0.5, features.shape)).astype(np.float32), np.cumsum([0, *lengths])


@pytest.fixture(scope="module")
def setup(tmp_path_factory):
    utterances, features = [], {}
    for seed in range(50):
        labels = ["pau", *map(str, np.random.default_rng(seed).permutation(list(SOUNDS)[1:])), "pau"]
        features[str(seed)], edges = speak(labels, seed)
        phones = tuple(map(Interval, labels, edges * 0.005, edges[1:] * 0.005))
        utterances.append(Utterance(str(seed), "a", Path("a.wav"), phones[-1].end, phones=phones))
    return TrainingSetup(utterances, PHONES, BarkCepstra(), features, 1, tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="module")
def models(setup):
    return {"baseline": train(BASELINE, setup), "proposed": train(PROPOSED, setup)}


def search(model, graph, features):
    problem = model.prepare(graph, model.emissions(features))
    best = viterbi(problem.states, problem.scores)
    nodes, starts = visited_nodes(problem.states, best.states)
    return [problem.phones.nodes[node].phone for node in nodes], starts, best.score


def test_the_papers_numbers_of_inputs():
    assert [len(InputWindow.of(BarkCepstra(), streams).columns) for streams in ((), ENERGY)] == [130, 158]
    window, features = InputWindow.of(BarkCepstra(), ()), np.arange(30 * 44).reshape(30, 44)
    inputs = window.read(window.pad(features), window.reach + np.array([8]))
    assert inputs.tolist() == [features[[0, 2, 8, 14, 20], :26].ravel().tolist()]


def test_rare_states_are_tied_to_their_nearest_relatives():
    counts = {"a/x/1": 100, "a/x/2": 40, "a/x/3": 5, "a/y/1": 20, "a/y/2": 20, "a/y/3": 50, "a/z/1": 0, "b/x/1": 31}
    outputs = tie(counts, 32)
    pools = sorted(sorted(name for name in outputs if outputs[name] == output) for output in set(outputs.values()))
    assert pools == [["a/x/1", "a/x/3", "a/z/1", "b/x/1"], ["a/x/2"], ["a/y/1", "a/y/2"], ["a/y/3"]]


def test_tying_leaves_no_output_rare_and_no_frequent_states_together():
    names = sorted({state_class(STANDARD, state) for state in every_state()})
    # Three-state, two-state and one-state units, less the contexts that cannot occur inside a diphthong.
    assert len(names) == 27 * 21 + 4 * 20 + 30 - 5 * 2 * 9
    for seed in range(5):
        counts = dict(zip(names, np.random.default_rng(seed).geometric(0.3 / 2**seed, len(names)) - 1, strict=True))
        outputs = tie(counts, 32)
        assert np.bincount([outputs[name] for name in names], list(counts.values())).min() >= 32
        assert max(Counter(outputs[name] for name in names if counts[name] >= 32).values(), default=1) == 1


def test_the_cap_on_examples():
    targets = np.repeat([0, 1, 2], [500, 3, 40])
    kept = cap_examples(targets, 40, np.random.default_rng(0))
    assert np.bincount(targets[np.unique(kept)]).tolist() == [40, 3, 40]
    assert kept[39] > 300


@pytest.mark.parametrize("system", ["baseline", "proposed"])
def test_it_chooses_among_pronunciations_and_finds_their_boundaries(models, system):
    graph = PhoneGraph()
    opening = graph.add(PhoneNode("s", "s"), graph.add(PhoneNode("pau", ""), START))
    vowels = [way for vowel in ("iy", "aa") for way in graph.add(PhoneNode(vowel, vowel), opening)]
    graph.finish(graph.add(PhoneNode("pau", ""), vowels + graph.add(PhoneNode("n", "n"), vowels)))
    for labels in (["pau", "s", "aa", "n", "pau"], ["pau", "s", "iy", "pau"]):
        features, edges = speak(labels, 99)
        phones, starts, _ = search(models[system], graph, features)
        assert phones == labels
        assert starts.tolist() == edges[:-1].tolist()


def test_the_search_maximises_equation_6_with_the_duration_penalties(setup):
    """By brute force, over standard states with transitions, where "same" is scored at every other frame."""
    model = train(replace(PROPOSED, states="standard"), setup)
    model.durations = dict.fromkeys(model.durations, (3, 4))
    labels, features = ["s", "iy", "n"], np.random.default_rng(1).normal(0, 1, (16, 44)).astype(np.float32)
    window = InputWindow.of(model.front_end, ENERGY)
    inputs = window.read(window.pad(features), window.reach + np.arange(16))
    emissions = {name: network.log_probabilities(inputs) for name, network in model.networks.items()}
    states = [*phone_states(None, "s", "iy"), *phone_states("s", "iy", "n"), *phone_states("iy", "n", None)]

    def score(cuts):
        total, boundaries = 0.0, {cuts[0]: ("s", "iy"), cuts[3]: ("iy", "n")}
        for state, (start, end) in zip(states, itertools.pairwise((0, *cuts, 16)), strict=True):
            total += emissions[STANDARD][start:end, model.outputs[STANDARD][state_class(STANDARD, state)]].sum()
            total += np.log(0.0015 ** max(0, 3 - (end - start)) * 0.368 ** max(0, end - start - 4))
        for name, frame in itertools.product(TRANSITIONS, range(16)):
            wanted = transition_class(name, *boundaries[frame]) if frame in boundaries else "same"
            total += emissions[name][frame, model.outputs[name][wanted]]
        return total

    best = max(itertools.combinations(range(1, 16), 4), key=score)
    _, starts, found = search(model, chain(phone_nodes(labels)), features)
    assert starts.tolist() == [0, best[0], best[3]]
    all_same = sum(emissions[name][:, model.outputs[name]["same"]].sum() for name in TRANSITIONS)
    assert found + all_same == pytest.approx(score(best), abs=1e-2)


def test_closure_is_the_average_of_its_three_outputs(models):
    model, features = models["proposed"], speak(["pau", "s"], 0)[0]
    problem = model.prepare(chain(phone_nodes(["pau"])), model.emissions(features))
    window, silence = InputWindow.of(model.front_end, ENERGY), phone_states(None, "pau", None)[0]
    inputs = window.read(window.pad(features), window.reach + np.arange(len(features)))
    chances = [
        np.exp(model.networks[name].log_probabilities(inputs))[:, model.outputs[name][state_class(name, silence)]]
        for name in FEATURES
    ]
    assert np.exp(problem.scores[:, 0]) == pytest.approx(np.mean(chances, axis=0), rel=1e-4)


@pytest.mark.parametrize("system", ["baseline", "proposed"])
def test_a_stored_model_aligns_alike_even_phones_that_it_never_met(models, system, tmp_path):
    model = replace(models[system], search=HybridSearch(state_weight=0.5))
    save_model(StoredModel(model), tmp_path / "model")
    graph, features = chain(phone_nodes(PHONES)), speak(list(SOUNDS) * 5, 0)[0]
    before, after = search(model, graph, features), search(load_model(tmp_path / "model").acoustic, graph, features)
    assert before[0] == after[0] == list(PHONES)
    assert (before[1].tolist(), before[2]) == (after[1].tolist(), after[2])


def test_durations_are_the_second_percentile_and_the_maximum(models):
    assert models["baseline"].durations[state_class(STANDARD, phone_states(None, "s", None)[0])] == (6, 14)


def test_systems_share_the_networks_that_they_have_in_common(setup, models):
    before = {path: path.stat().st_ino for path in setup.cache.iterdir()}
    model = train(replace(PROPOSED, transitions=False), setup)
    assert {path: path.stat().st_ino for path in setup.cache.iterdir()} == before
    assert np.array_equal(model.networks["place"].output_bias, models["proposed"].networks["place"].output_bias)


def test_other_phones_are_refused(setup):
    foreign = replace(setup.utterances[0], phones=(Interval("ʘ", 0, 0.1),))
    with pytest.raises(InputError, match="54 phones"):
        train(BASELINE, replace(setup, utterances=[foreign]))
