import numpy as np
import pytest
from support.oracle import ORACLE, heard_as

from juncture.confidence.estimator import Probabilities
from juncture.confidence.features import WORD_FEATURES, ConfidenceFeatures
from juncture.confidence.hints import chances_of_faults, find_hints
from juncture.confidence.troubles import find_troubles
from juncture.confidence.verdict import estimated_verdict
from juncture.engine import align_features
from juncture.engine.given_phones import given_phone_graph
from juncture.search.phone_graph import PhoneNode
from juncture.segments import Trouble, Word

WORDS = [Word(f"w{word}", word, word + 1, position=word) for word in range(8)]


def troubles(wrong=(), missing=(), guessed=(), untranscribed=()):
    by_word, chances = np.zeros((8, len(WORD_FEATURES))), np.zeros((2, 9))
    by_word[list(guessed), WORD_FEATURES.index("guessed")] = 1
    for row, given in zip(chances, (wrong, missing), strict=True):
        row[list(given)] = list(dict(given).values())
    found = Probabilities(np.ones(8), np.zeros(8), chances[0, :8], chances[1], 1.0)
    hints = find_hints(ConfidenceFeatures(np.arange(8), by_word, None, {}), *chances_of_faults(found))
    return find_troubles(WORDS, (), untranscribed, hints)


def test_a_fault_that_shows_in_several_places_is_named_once_at_the_likeliest():
    (found,) = troubles(wrong={2: 0.08, 3: 0.08}, missing={3: 0.1})
    assert found == Trouble("missing_word", 2.95, 3.05)
    assert found.probability == pytest.approx(1 - 0.92 * 0.92 * 0.9, abs=1e-4)
    assert not troubles(wrong={1: 0.1, 4: 0.1}, missing={7: 0.1})


def test_hints_at_the_ends_and_about_a_guess():
    assert troubles(wrong={3: 0.9, 5: 0.9}, missing={0: 0.5, 8: 0.5}, guessed=[5]) == (
        Trouble("missing_word", 0, 0.05),
        Trouble("wrong_word", 3, 4, ("w3",)),
        Trouble("poor_guess", 5, 6, ("w5",)),
        Trouble("missing_word", 7.95, 8),
    )


def test_a_hint_gives_way_to_a_trouble_at_its_place():
    passed_over = Trouble("untranscribed", 2.9, 3.0)
    found = troubles(wrong={6: 0.9}, missing={3: 0.9}, untranscribed=[passed_over])
    assert found == (passed_over, Trouble("wrong_word", 6, 7, ("w6",)))


def test_short_speech_that_is_passed_over_is_reported():
    sounds = [("pau", 0.3), ("s", 0.1), ("iy", 0.1), ("pau", 0.3), ("aa", 0.2), ("pau", 0.3), ("m", 0.1), ("uw", 0.1)]
    graph = given_phone_graph(["s", "iy", "|", "m", "uw"], ORACLE.acoustic.phones)
    assert align_features(ORACLE, *heard_as(sounds), graph).troubles == (Trouble("untranscribed", 0.8, 1.0),)


@pytest.mark.parametrize(
    ("chances", "expected"),
    [([0.3, 0.35, 0.3], [0, 1, 2]), ([0, 0.6, 0], []), ([0, 0.95, 0], [1]), ([0, 0.6, 0.4], [1, 2])],
)
def test_a_lost_stretch_needs_more_than_one_doubtful_word(chances, expected):
    lost, nodes = np.array(chances), [PhoneNode("aa", "aa", word) for word in range(3)]
    emissions = ORACLE.acoustic.emissions(heard_as([("aa", 0.3)])[0])
    features = ConfidenceFeatures(np.arange(3), None, None, {})
    found = Probabilities(1 - lost, lost, np.zeros(3), np.zeros(4), 1.0)
    assert estimated_verdict(ORACLE.acoustic, nodes, np.full(3, 20), emissions, (), features, found).lost == expected
