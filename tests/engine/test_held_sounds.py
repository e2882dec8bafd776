"""Hesitations, with a network that hears perfectly."""

import pytest
from support.oracle import ORACLE, heard_as

from juncture.engine import align_features
from juncture.languages import read_words
from juncture.phonetics.timit import PHONES
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon

SAW, ME = [("pau", 0.2), ("s", 0.1), ("ao", 0.15)], [("m", 0.08), ("iy", 0.15), ("pau", 0.2)]


def align(sounds, text, labels="arpabet"):
    words = read_words(text, Lexicon())
    graph = word_graph(words, PHONES, labels)
    return align_features(ORACLE, *heard_as(sounds), graph, [word.spelling for word in words])


def durations(alignment):
    return {word.label: word.duration for word in alignment.words if word.label}


def test_a_held_vowel_goes_to_the_filler_and_not_to_the_word_before_it():
    found = durations(align([*SAW, ("l", 0.06), ("ao", 1.2), *ME], "Saul uh me"))
    assert found == pytest.approx({"Saul": 0.31, "uh": 1.2, "me": 0.23}, abs=0.02)


def test_a_long_vowel_is_likelier_a_filler_than_part_of_a_word_that_fits_a_little_better():
    sounds = [*SAW, ("ao", 1.8), ("ah", 0.05), *ME]
    assert durations(align(sounds, "saw uh me"))["uh"] > 1.5


def test_a_word_that_is_drawn_out_keeps_its_sound():
    alignment = align([*SAW[:2], ("ao", 1.5), *ME], "saw me")
    assert durations(alignment) == pytest.approx({"saw": 1.6, "me": 0.23}, abs=0.02)
    assert not alignment.troubles


@pytest.mark.parametrize("labels", ["arpabet", "timit"])
def test_a_filler_takes_the_hum_that_it_drifts_into_but_not_speech(labels):
    um, pause = [*SAW, ("pau", 0.2), ("ah", 0.2), ("m", 0.1)], [("pau", 0.4), *ME]
    hummed = align([*um, ("ng", 0.9), *pause], "saw um me", labels)
    assert durations(hummed)["um"] == pytest.approx(1.2, abs=0.02)
    assert [phone.label.lower() for phone in hummed.phones].count("m") == 2
    talk = [(phone, 0.1) for phone in "f uw sh ae z ow v ey th".split()]
    assert durations(align([*um, *talk, *pause], "saw um me", labels))["um"] == pytest.approx(0.3, abs=0.02)
