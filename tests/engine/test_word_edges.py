from dataclasses import replace

import numpy as np
import pytest
from support.oracle import ORACLE, heard_as

from juncture.engine import align_features
from juncture.engine.given_phones import given_phone_graph
from juncture.engine.route_rewards import PRIOR, with_route_rewards
from juncture.features.log_mel import LogMel
from juncture.intervals import Interval
from juncture.languages import read_words
from juncture.phonetics.timit import PHONES
from juncture.refine.glottal_stop import FEATURES, junctions, with_glottal_stops
from juncture.search.phone_graph import NO_WORD, PhoneNode
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon

FRONT_END = LogMel()
# A stop is whatever is much weaker than both its sides, and starts and ends with a step.
WEAK_STRETCH = dict.fromkeys(FEATURES, 0.0) | {"any": -30, "energy_at_start": -12, "energy_at_end": 12}


def graph_of(text):
    return word_graph(read_words(text, Lexicon()), PHONES)


def test_rewards_go_to_the_edges_that_they_name():
    graph = graph_of("fast night")
    rewarded = with_route_rewards(graph, {"dropped | nasal": -2.0, "closure | nasal": 1.0})
    changed = {
        (graph.nodes[source].phone, graph.nodes[target].phone, round(new - old, 6))
        for (source, target, old), (*_, new) in zip(graph.edges, rewarded.edges, strict=True)
        if new != old
    }
    assert changed == {("s", "n", -2.0), ("tcl", "n", 1.0)}
    doubled = with_route_rewards(graph, {PRIOR: 1.0})
    assert [edge[2] for edge in doubled.edges] == [2 * edge[2] for edge in graph.edges]


def test_a_models_rewards_decide_between_words_but_not_between_given_phones():
    sound = heard_as([("pau", 0.2), ("s", 0.1), ("iy", 0.1), ("pau", 0.05), ("m", 0.1), ("iy", 0.1), ("pau", 0.2)])
    hasty = replace(ORACLE, word_edges={"route_rewards": {"vowel | pause": -12.0, "pause | nasal": -12.0}})

    def words(model, graph):
        return [word.label for word in align_features(model, *sound, graph, ["see", "me"]).words]

    assert words(ORACLE, graph_of("see me")) == ["", "see", "", "me", ""]
    assert words(hasty, graph_of("see me")) == ["", "see", "me", ""]
    given = given_phone_graph(["s", "iy", "|", "m", "iy"], PHONES)
    assert words(hasty, given) == words(ORACLE, given)


def edges_after(left, dip, boundary=0.3):
    """The route of two words in a buzz that is 26 dB weaker in `dip`."""
    times = np.arange(9600) / 16000
    samples = sum(np.sin(2 * np.pi * 200 * number * times) / number for number in range(1, 20)) / 10
    samples[(times >= dip[0]) & (times < dip[1])] /= 20
    nodes = [PhoneNode(left, left, 0), PhoneNode("aa", "aa", 1)]
    timed = [Interval(left, 0, boundary, 1.0, 0, 0), Interval("aa", boundary, 0.6, 1.0, boundary, boundary)]
    return with_glottal_stops(WEAK_STRETCH, FRONT_END, FRONT_END.compute(samples.astype(np.float32)), nodes, timed)


def test_the_features_of_a_glottal_stop_are_means_of_its_cues():
    features = np.random.default_rng(0).normal(0, 0.3, (120, FRONT_END.dimensions)).astype(np.float32)
    nodes = [PhoneNode("n", "n", 0), PhoneNode("pau", "", NO_WORD), PhoneNode("ax", "ax", 1)]
    timed = [Interval("n", 0, 0.28), Interval("", 0.28, 0.32), Interval("ax", 0.32, 0.6, 1.0, 0.31, 0.331)]
    (junction,) = junctions(FRONT_END, features, nodes, timed)
    row = dict(zip(FEATURES, junction.rows[np.abs(junction.spans - (0.26, 0.35)).sum(axis=1).argmin()], strict=True))

    long, short = np.split(features.astype(float), [40], axis=1)
    energy = np.log(np.exp(4 * long[:, 4:20]).sum(axis=1)) / 2
    cues = {
        "energy": energy - np.sort(energy[27:93])[-17],
        "flutter": np.r_[0, np.minimum(4 * np.abs(np.diff(short[:, 1:10].mean(axis=1), 2)), 3)],
        "flux": np.r_[0, 6 * np.abs(np.diff(long[:, :20], 2, axis=0)).mean(axis=1)],
        "harmonics": 4 * np.abs(np.diff(long[:, :12], 2, axis=1)).mean(axis=1),
    }
    expected = {"before_reduced": 1, "after_vowel": 0, "over_pause": 1, "width": 0, "duration": np.log(3)}
    expected |= {"length": np.log(0.09 / 0.075), "offset": 0.25, "start_from_pause": 1, "end_from_pause": 1.5}
    for name, cue in cues.items():
        inside = expected[f"{name}_inside"] = cue[52:70].mean()
        expected[f"{name}_over_before"] = inside - cue[44:52].mean()
        expected[f"{name}_over_after"] = inside - cue[70:78].mean()
        expected[f"{name}_at_start"] = cue[52:56].mean() - cue[48:52].mean()
        expected[f"{name}_at_end"] = cue[70:74].mean() - cue[66:70].mean()
    assert {name: row[name] for name in expected} == pytest.approx(expected, abs=1e-4)


def test_a_glottal_stop_between_vowels_belongs_to_neither_word():
    nodes, timed = edges_after("iy", (0.25, 0.35))
    assert [node.word for node in nodes] == [0, NO_WORD, 1]
    assert [each.start for each in timed] == pytest.approx([0, 0.25, 0.35], abs=0.015)


def test_a_glottal_stop_after_a_consonant_starts_the_next_word():
    nodes, timed = edges_after("n", (0.25, 0.35))
    assert [node.word for node in nodes] == [0, 1]
    assert timed[1].start == pytest.approx(0.25, abs=0.015)


@pytest.mark.parametrize(("left", "dip"), [("iy", (0, 0)), ("s", (0.25, 0.35))])
def test_nothing_moves_without_a_stop_or_after_a_voiceless_sound(left, dip):
    assert [each.start for each in edges_after(left, dip)[1]] == [0, 0.3]


def test_words_of_any_length_stay_in_order_around_their_glottal_stops():
    random = np.random.default_rng(1)
    moved = 0
    for _ in range(40):
        phones = random.choice(["iy", "aa", "n", "pau"], 8)
        nodes = [PhoneNode("pau", "") if each == "pau" else PhoneNode(each, each, n) for n, each in enumerate(phones)]
        edges = np.cumsum([0, *random.uniform(0.01, 0.16, 8)]).round(4).tolist()
        timed = [Interval(each, a, b, 1.0, a, a) for each, a, b in zip(phones, edges, edges[1:], strict=False)]
        weights = dict(zip(FEATURES, random.normal(0, 1, len(FEATURES)), strict=True))
        features = random.random((int(edges[-1] * 200), FRONT_END.dimensions))
        new_nodes, new = with_glottal_stops(weights, FRONT_END, features, nodes, timed)
        assert [node for node in new_nodes if node.label] == [node for node in nodes if node.label]
        assert [0, *(each.end for each in new)] == [*(each.start for each in new), edges[-1]]
        assert all(each.start_low <= each.start <= each.start_high and each.duration > 0 for each in new)
        moved += new != timed
    assert moved > 20
