import numpy as np
import pytest

from juncture.search.graph_edits import CutGraph
from juncture.search.phone_graph import START, PhoneGraph, PhoneNode, chain, phone_nodes


def random_words(seed, count=4):
    """Words of two places with one or two choices each, and optional pauses."""
    random, graph, exits = np.random.default_rng(seed), PhoneGraph(), list(START)
    for word in range(count):
        for _ in range(2):
            choices = random.choice(list("abcd"), random.integers(1, 3), replace=False)
            exits = [
                way for phone in choices for way in graph.add(PhoneNode(phone, phone, word), exits, random.normal())
            ]
        exits = exits + graph.add(PhoneNode("pau", ""), exits, -1.0)
    return graph.finish(exits)


def paths(graph):
    def extend(path, weight):
        if path[-1] in graph.final:
            yield path, weight + graph.final[path[-1]]
        for source, target, step in graph.edges:
            if source == path[-1]:
                yield from extend((*path, target), weight + step)

    return [whole for node, weight in graph.initial.items() for whole in extend((node,), weight)]


def spelled(graph):
    return {tuple(graph.nodes[node] for node in path): round(weight, 9) for path, weight in paths(graph)}


@pytest.mark.parametrize("seed", range(5))
def test_splitting_by_context_keeps_every_path_and_names_its_neighbours(seed):
    graph = random_words(seed, 3)
    split, contexts = graph.split_by_context()
    assert spelled(split) == spelled(graph)
    assert len(paths(split)) == len(paths(graph))
    for path, _ in paths(split):
        phones = [None, *(split.nodes[node].phone for node in path), None]
        for place, node in enumerate(path):
            assert [side and side.phone for side in contexts[node]] == [phones[place], phones[place + 2]]


@pytest.mark.parametrize("seed", range(5))
def test_the_parts_of_a_cut_graph_join_to_the_whole(seed):
    graph = random_words(seed, 3)
    text = CutGraph(graph)
    assert text.last_cut == 3
    first, rest = spelled(text.between(0, 1)), spelled(text.between(1, 3))
    joined = {tuple(node._replace(part=-1) for node in head + tail) for head in first for tail in rest}
    assert joined == set(spelled(graph))
    assert all(node.word in (-1, node.part) for node in text.between(1, 3).nodes)


def test_phones_without_word_marks_can_be_cut():
    text = CutGraph(chain(phone_nodes(["a", "b"] * 500)))
    assert max(np.diff(text.cuts)) <= 10
