import itertools
import random

import pytest

from juncture.engine.words import words_on_route
from juncture.intervals import Interval
from juncture.languages import read_words
from juncture.languages.english import cmudict
from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.timit import PHONES
from juncture.search.phone_graph import NO_WORD
from juncture.segments import Segment
from juncture.text.graph import LABEL_STYLES, word_graph
from juncture.text.lexicon import Lexicon
from juncture.text.words import Word
from juncture.tiers import lay_out


def graph_of(text, labels="timit", **options):
    return word_graph(read_words(text, Lexicon()), PHONES, labels, **options)


def successors(graph):
    following = {index: [] for index in range(len(graph.nodes))}
    for source, target, _ in graph.edges:
        following[source].append(target)
    return following


def paths(graph):
    following = successors(graph)

    def onward(index):
        rests = [[]] * (index in graph.final) + [rest for target in following[index] for rest in onward(target)]
        return [[graph.nodes[index], *rest] for rest in rests]

    return [path for index in graph.initial for path in onward(index)]


def accepts(graph, phones):
    following, reached = successors(graph), None
    for phone in phones.split():
        candidates = graph.initial if reached is None else {target for index in reached for target in following[index]}
        reached = {index for index in candidates if graph.nodes[index].phone == phone}
    return bool(reached & graph.final.keys())


def shown(path):
    units = itertools.groupby(enumerate(path), lambda item: item[1].unit if item[1].unit >= 0 else -1 - item[0])
    return tuple(label for _, nodes in units if (label := list(nodes)[-1][1].label))


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("water", "pau w ao dx axr pau"),
        ("dark suit", "pau d aa r kcl s ux tcl pau"),
        ("big game", "b ih gcl g ey m"),
        ("this side", "dh ih s ay dcl d"),
        ("bottle", "b aa dx l"),
        ("had your", "hh ae dcl jh axr"),
        ("ahead", "ax hv eh dcl"),
        ("any", "eh nx iy"),
        ("small", "s pau m ao l"),
        ("prince", "p r ih n tcl s"),
        ("rock and roll", "r aa kcl k n r ow l"),
        ("suppose", "s axh pcl p ow z"),
        ("a church", "ax tcl ch er tcl ch"),
        ("one two", "w ah n pau t uw"),
    ],
)
def test_connected_speech_is_in_the_graph(text, phones):
    assert accepts(graph_of(text), phones)


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("two", "pau tcl t uw"),
        ("water", "w ao pau dx axr"),
        ("stop", "s dx aa pcl"),
        ("this side", "dh ih s pau ay dcl d"),
    ],
)
def test_what_nobody_says_is_not(text, phones):
    assert not accepts(graph_of(text), phones)


def tiers_of(path, droppable):
    timed = [Interval(node.phone, at / 10, (at + 1) / 10, 1.0, at / 10, at / 10) for at, node in enumerate(path)]
    return lay_out([Segment("", words=words_on_route(path, timed, (), droppable))])[0]


@pytest.mark.parametrize("text", ["to bet", "and small", "for us", "the judge", "either", "has to", "it had asked"])
def test_arpabet_paths_spell_exactly_the_dictionary(text):
    expected = {sum(choice, ()) for choice in itertools.product(*map(cmudict.look_up, text.split()))}
    graph = graph_of(text, "arpabet")
    tiers = (tiers_of(path, graph.droppable) for path in paths(graph))
    assert {tuple(each.label for each in own.phones if each.label) for own in tiers} == expected


def test_a_dropped_phone_moves_no_edge_of_a_word():
    graph = graph_of("it had cost", "arpabet")
    dropped = set()
    for path in paths(graph):
        plain, whole = tiers_of(path, {}), tiers_of(path, graph.droppable)
        before, after = plain.phones, whole.phones
        assert whole.words == plain.words
        assert all(left.end == right.start for left, right in itertools.pairwise(after))
        assert all(each.start_low <= each.start <= each.start_high and each.start < each.end for each in after)
        added = [(each.label, each) for each in after if each.confidence == 0]
        assert [round(each.duration, 9) for _, each in added] == [0.005] * (len(after) - len(before))
        dropped |= {label for label, _ in added}
    assert dropped == {"HH", "T"}


def test_ipa_shows_a_closure_and_its_release_as_one():
    assert {shown(path) for path in paths(graph_of("cheap", "ipa"))} == {("tʃ", "i", "p")}
    assert ("w", "ɔ", "ɾ", "ɚ") in {shown(path) for path in paths(graph_of("water", "ipa"))}


@pytest.mark.parametrize("labels", LABEL_STYLES)
def test_graphs_of_random_text_are_sound(labels):
    generator = random.Random(1)
    vocabulary = [word for word, _ in list(cmudict.entries())[::300]]
    vocabulary += "a an and n he had it to the mm 1984 555-0123 [laugh] <sil> $5.50 s ss".split() * 20
    words = read_words(" ".join(generator.choices(vocabulary, k=600)), Lexicon())
    graph = word_graph(words, PHONES, labels)
    nodes = graph.nodes
    assert {node.phone for node in nodes} <= {*PHONES, ANY_SOUND}
    assert all(source < target and weight <= 0 for source, target, weight in graph.edges)
    assert len({edge[:2] for edge in graph.edges}) == len(graph.edges)
    assert {edge[1] for edge in graph.edges} | graph.initial.keys() == set(range(len(nodes)))
    assert {edge[0] for edge in graph.edges} | graph.final.keys() == set(range(len(nodes)))
    # No path passes over a word. A pause is placed half way between its words.
    place = []
    for node in nodes:
        place.append(node.word if node.word != NO_WORD else place[-1] + 0.5 if place else -0.5)
    assert all(0 <= place[target] - place[source] <= 1 for source, target, _ in graph.edges)
    assert max(place[index] for index in graph.initial) == 0
    assert min(place[index] for index in graph.final) == len(words) - 1


def test_other_models_get_the_lexicon_as_it_is():
    words = [Word("ta", (("t", "a"), ("T", "a", "a"))), Word("?", ((ANY_SOUND,),))]
    found = {" ".join(node.phone for node in path) for path in paths(word_graph(words, ("t", "a", "pau")))}
    ways = itertools.product(("", "pau "), ("t a ", "T a a "), ("", "pau "), (ANY_SOUND,), ("", " pau"))
    assert found == {"".join(way) for way in ways}


def test_without_alternatives_there_is_one_path():
    (path,) = paths(graph_of("the cat", "arpabet", alternatives=False))
    assert " ".join(node.phone for node in path) == "pau dh ax kcl k ae tcl t pau"
    assert shown(path) == ("DH", "AH0", "K", "AE1", "T")
