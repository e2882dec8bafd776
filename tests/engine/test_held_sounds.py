"""Hesitations, with a network that hears perfectly."""

import itertools

import numpy as np
import pytest
from support.oracle import HOP, ORACLE, Oracle, heard_as

from juncture.confidence.features import WORD_FEATURES
from juncture.engine import Sound, align_features, align_with_confidence_features
from juncture.features.log_mel import compress
from juncture.languages import read_words
from juncture.models.boundary_net import STATES
from juncture.models.store import StoredModel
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


class InHummingRoom(Oracle):
    """Every pause sounds nearly as much like an M."""

    def run_network(self, features):
        outputs, m = super().run_network(features), STATES * PHONES.index("m")
        outputs[features[:, 0] == PHONES.index("pau"), m : m + STATES] = 8.7
        return outputs


@pytest.mark.parametrize(("before", "text"), [([("pau", 1.2)], "mmm"), (SAW, "saw mmm")])
def test_a_held_filler_does_not_spread_into_a_pause(before, text):
    words = read_words(text, Lexicon())
    sound, start = heard_as([*before, ("m", 0.6), ("pau", 1.2)]), sum(seconds for _, seconds in before)
    hum = align_features(StoredModel(InHummingRoom()), *sound, word_graph(words, PHONES), text.split()).words[-2]
    assert (hum.start, hum.end) == pytest.approx((start, start + 0.6), abs=0.03)


def test_a_word_that_is_drawn_out_keeps_its_sound():
    alignment = align([*SAW[:2], ("ao", 1.5), *ME], "saw me")
    assert durations(alignment) == pytest.approx({"saw": 1.6, "me": 0.23}, abs=0.02)
    assert not alignment.troubles


def align_with_burst(sounds, text, burst, labels="arpabet", after=0.8):
    """The sounds at 50 dB, then silence that the network hears as a pause, with the levels `burst` inside it."""
    features, duration = heard_as([*sounds, ("pau", 3.0)])
    end, levels = round((duration - 3.0) / HOP), np.zeros(len(features))
    levels[:end] = 50
    levels[end + round(after / HOP) :][: len(burst)] = burst
    features[:, 1:] = compress(10 ** (levels / 10 - 6))[:, None]
    words = read_words(text, Lexicon())
    graph = word_graph(words, PHONES, labels)
    return align_features(ORACLE, features, duration, graph, [word.spelling for word in words])


TOP = [("pau", 0.2), ("t", 0.05), ("aa", 0.15), ("pcl", 0.05)]
LAST = [("pau", 0.2), ("l", 0.05), ("ae", 0.1), ("s", 0.1)]
RELEASE = [35] * 30


@pytest.mark.parametrize(
    ("sounds", "text", "labels", "ending"),
    [
        (TOP, "top", "arpabet", ["AA1", "P"]),
        (TOP, "top", "timit", ["aa", "pcl", "p"]),
        (TOP, "top", "ipa", ["ɑ", "p"]),
        (LAST, "last", "arpabet", ["S", "T"]),
        (LAST, "last", "timit", ["s", "tcl", "t"]),
    ],
)
def test_a_word_ends_with_the_release_of_a_closure_that_was_held(sounds, text, labels, ending):
    alignment = align_with_burst(sounds, text, RELEASE, labels)
    assert durations(alignment) == pytest.approx({text: 0.25 + 0.8 + 0.15}, abs=0.011)
    assert [phone.label for phone in alignment.phones if phone.label][-len(ending) :] == ending
    assert all(left.end == right.start for left, right in itertools.pairwise(alignment.phones))
    # A noise can have that shape, so the end's 90% interval reaches back over the silence.
    assert alignment.words[-1].start_low == pytest.approx(0.45, abs=0.011)


@pytest.mark.parametrize(
    ("sounds", "text", "burst", "after"),
    [
        pytest.param(TOP, "top", [35] * 4, 0.8, id="a click"),
        pytest.param(TOP, "top", [*range(30), *[30] * 20], 0.8, id="a breath"),
        pytest.param(TOP, "top", [80] * 30, 0.8, id="a bang"),
        pytest.param(TOP, "top", [35] * 150, 0.8, id="a long noise"),
        pytest.param(TOP, "top", RELEASE, 2.0, id="too late"),
        pytest.param([*TOP[:3], ("pcl", 0.02), ("p", 0.03)], "top", RELEASE, 0.8, id="released already"),
        pytest.param(LAST, "lass", RELEASE, 0.8, id="no stop"),
    ],
)
def test_other_sounds_in_a_pause_are_not_taken_for_a_release(sounds, text, burst, after):
    assert durations(align_with_burst(sounds, text, burst, after=after)) == pytest.approx({text: 0.25}, abs=0.011)


def test_a_held_filler_is_no_odder_than_any_word():
    def stretches(text):
        words = read_words(text, Lexicon())
        sound = Sound(ORACLE, *heard_as([*SAW, ("pau", 0.2), ("aa", 1.0), ("pau", 0.2), *ME]))
        _, found = align_with_confidence_features(sound, word_graph(words, PHONES), text.split())
        return found.by_word[1, WORD_FEATURES.index("longest_stretch")]

    assert stretches("saw uh me") == pytest.approx(0, abs=0.02)
    assert stretches("saw awe me") > 2


def test_two_fillers_do_not_share_one_sound_while_another_is_free():
    """The second sound is heard as no vowel that a filler has."""
    found = align([("pau", 0.3), ("ah", 0.4), ("pau", 0.4), ("ow", 0.03), ("pau", 0.3)], "uh uh").words
    assert [word.start for word in found if word.label] == pytest.approx([0.3, 1.1], abs=0.03)


@pytest.mark.parametrize(
    ("hum", "phones"), [("hmmm", ("HH", "M")), ("mhm", ("M", "HH", "M")), ("Mm-hmm", ("M", "HH", "M")), ("mmm", ("M",))]
)
def test_a_hum_is_a_filler_however_it_is_spelled(hum, phones):
    (word,) = words = read_words(hum, Lexicon())
    assert phones in word.pronunciations and not word.guessed
    assert word_graph(words, PHONES).fillers == {0}


def test_a_noise_long_before_a_word_is_not_its_first_phone():
    def start(gap):
        return align([("pau", 0.3), ("s", 0.06), ("pau", gap), ("iy", 0.2), ("pau", 0.3)], "see").words[1].start

    assert start(0.3) == pytest.approx(0.3, abs=0.02)
    assert start(12.0) > 12
