"""Detours and haste, against paths that are listed one by one."""

import itertools

import numpy as np
import pytest

from juncture.phonetics.symbols import ANY_SOUND, UNSPOKEN
from juncture.search.decode import NoPathError, viterbi
from juncture.search.graph_edits import CutGraph
from juncture.search.phone_graph import chain, phone_nodes
from juncture.search.skip_arcs import SkipCosts, with_skip_arcs
from juncture.search.state_graph import minimum_duration_graph

COSTS = SkipCosts(untranscribed=7, unspoken=16, each_unspoken_word=2.5, replaced=15, pause_in_word=14)


def best_weights(text):
    """By what a path spells, with ~ for any sound and - for a run of nodes that pass over words."""
    whole = CutGraph(chain(phone_nodes(text.split())))
    graph, best = with_skip_arcs(whole.between(0, whole.last_cut), COSTS), {}
    assert all(source < target for source, target, _ in graph.edges)
    signs = {ANY_SOUND: "~", UNSPOKEN: "-", "pau": "_"}

    def extend(node, spelled, weight):
        sign = signs.get(graph.nodes[node].phone, graph.nodes[node].phone)
        spelled += "" if sign == "-" == spelled[-1:] else sign
        if node in graph.final:
            best[spelled] = max(best.get(spelled, -np.inf), weight + graph.final[node])
        for source, target, step in graph.edges:
            if source == node:
                extend(target, spelled, weight + step)

    for node, weight in graph.initial.items():
        extend(node, "", weight)
    return best


def test_any_words_can_be_passed_over_at_the_stated_cost():
    found = {spelled: weight for spelled, weight in best_weights("a | b | c | d | e").items() if "~" not in spelled}
    expected = {}
    for kept in itertools.product((True, False), repeat=5):
        runs = [
            (said, [word for word, _ in run])
            for said, run in itertools.groupby(zip("abcde", kept, strict=True), lambda pair: pair[1])
        ]
        spelled = "".join("".join(words) if said else "-" for said, words in runs)
        expected[spelled] = -sum(16 + 2.5 * len(words) for said, words in runs if not said)
    assert found == pytest.approx(expected)


def test_any_sound_goes_between_words_and_a_pause_inside_them():
    found = best_weights("a b | c")
    costs = {"abc": 0, "~abc": 7, "ab~c": 7, "abc~": 7, "a_bc": 14, "-~c": 18.5 + 15 + 7}
    assert {spelled: -found[spelled] for spelled in costs} == pytest.approx(costs)
    assert not {"a~bc", "a-c"} & found.keys()


@pytest.mark.parametrize("edge", [(-9, 1, 0.0), (0, 99, 0.0)])
def test_an_edge_to_no_node_is_refused(edge):
    graph = chain(phone_nodes(["a", "b"]))
    graph.edges.append(edge)
    with pytest.raises(ValueError, match="not there"):
        with_skip_arcs(graph, SkipCosts())


def test_a_given_pause_is_all_that_lies_at_its_end():
    assert "~_a" not in best_weights("pau a")
    assert "_a~" in best_weights("pau a")


@pytest.mark.parametrize("size", range(1, 8))
def test_a_node_pays_for_each_frame_that_it_falls_short(size):
    no_edges = (np.zeros((0, 3)), np.zeros(0, int))
    graph = minimum_duration_graph(np.array([size]), np.zeros((1, 4), int), 1.5, *no_edges, np.zeros(1), np.zeros(1))
    for frames in range(min(size, 2), 10):
        assert viterbi(graph, np.zeros((frames, 1))).score == pytest.approx(-1.5 * max(size - frames, 0))
    if size > 1:
        with pytest.raises(NoPathError):
            viterbi(graph, np.zeros((1, 1)))
