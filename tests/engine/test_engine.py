import itertools

import numpy as np
import pytest
from support.oracle import ORACLE, Oracle, heard_as

from juncture.engine import align_features
from juncture.engine.given_phones import given_phone_graph, given_words
from juncture.errors import AlignmentError
from juncture.languages import read_words
from juncture.models.store import StoredModel
from juncture.phonetics.timit import FRICATIVES, PHONES, VOWELS
from juncture.search import kernels
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon

SEE_ME = [("pau", 0.2), ("s", 0.1), ("iy", 0.15), ("m", 0.05), ("aa", 0.2), ("pau", 0.3)]


def align(sounds, text):
    tokens = text.split()
    return align_features(ORACLE, *heard_as(sounds), given_phone_graph(tokens, PHONES), given_words(tokens))


def timeline(tier):
    return [(interval.label, round(interval.start, 2)) for interval in tier]


def random_words(random, count):
    return [[str(random.choice(group)) for group in (FRICATIVES, VOWELS) * 2] for _ in range(count)]


def sounds_of(words):
    return [(phone, 0.08) for word in words for phone in word]


def test_given_pauses_keep_their_label_and_added_ones_have_none():
    inside = [("s", 0.2), ("iy", 0.3), ("m", 0.45), ("aa", 0.5)]
    assert timeline(align(SEE_ME, "pau s iy m aa pau").phones) == [("pau", 0), *inside, ("pau", 0.7)]
    alignment = align(SEE_ME, "s iy | m aa")
    assert timeline(alignment.phones) == [("", 0), *inside, ("", 0.7)]
    assert timeline(alignment.words) == [("", 0), ("s iy", 0.2), ("m aa", 0.45), ("", 0.7)]
    assert not alignment.mismatch
    assert not alignment.warnings


def test_a_stop_written_as_one_symbol_takes_in_its_closure():
    sounds = [("aa", 0.2), ("tcl", 0.08), ("t", 0.04), ("iy", 0.2)]
    assert timeline(align(sounds, "AA1 T IY0").phones) == [("AA1", 0), ("T", 0.2), ("IY0", 0.32)]


def test_an_unknown_ipa_phone_borrows_with_a_warning():
    alignment = align(SEE_ME, "sʲ iy m aa")
    assert timeline(alignment.phones)[1:3] == [("sʲ", 0.2), ("iy", 0.3)]
    assert alignment.warnings == ("the model was not trained on the phone 'sʲ', which borrows from 's'",)


def test_a_mistyped_phone_is_refused_with_a_suggestion():
    with pytest.raises(AlignmentError, match=r"no phone 'iyy'.*'iy'"):
        align(SEE_ME, "s iyy")


def test_audio_too_short_for_its_phones_is_refused():
    with pytest.raises(AlignmentError, match="too short"):
        align([("s", 0.02)], "s iy m aa")


def test_a_wrong_transcript_is_flagged_and_a_wrong_word_doubted():
    words = random_words(np.random.default_rng(0), 20)
    assert align(sounds_of(words), "l m | w n | r ng").mismatch
    text = " | ".join(" ".join(word) for word in [*words[:3], ["l", "m", "w"], *words[4:]])
    alignment = align(sounds_of(words), text)
    assert not alignment.mismatch
    assert [word.confidence < 0.5 for word in alignment.words if word.label] == [place == 3 for place in range(20)]


@pytest.mark.parametrize("offset", [-60, 60])
def test_an_offset_in_the_pair_scores_does_not_mislead_the_beam(offset):
    class Offset(Oracle):
        def run_network(self, features):
            outputs = super().run_network(features)
            outputs[:, -1] = offset
            return outputs

    model = Offset()
    model.arrays.update({name: np.ones_like(array) for name, array in model.arrays.items()})
    sounds = [("pau", 0.08), *sounds_of(random_words(np.random.default_rng(0), 12)), ("pau", 0.08)]
    graph = given_phone_graph([phone for phone, _ in sounds], PHONES)
    phones = align_features(StoredModel(model), *heard_as(sounds), graph).phones
    assert [phone.start for phone in phones] == pytest.approx(0.08 * np.arange(50), abs=0.003)


def test_untranscribed_speech_at_the_ends_is_reported_and_drags_nothing():
    other = sounds_of(random_words(np.random.default_rng(1), 10))
    alignment = align(other + SEE_ME + other, "s iy | m aa")
    assert timeline(alignment.words) == [("", 0), ("s iy", 3.4), ("m aa", 3.65), ("", 3.9)]
    assert len(alignment.warnings) == 2


def test_untranscribed_speech_between_words_drags_nothing():
    words = random_words(np.random.default_rng(1), 16)
    alignment = align(sounds_of(words), " | ".join(" ".join(word) for word in words[:5] + words[11:]))
    starts = [word.start for word in alignment.words if word.label]
    assert starts == pytest.approx(0.32 * np.r_[0:5, 11:16], abs=0.005)
    assert alignment.warnings == ("the transcript has no words for speech between 1.6 s and 3.5 s",)


@pytest.mark.parametrize("seed", range(12))
def test_words_that_were_not_said_are_named_and_take_no_speech(seed):
    random = np.random.default_rng(seed)
    words, extra = random_words(random, 8), random_words(random, random.choice([1, 3, 9, 45]))
    place = random.choice([0, 4, 8])
    sounds = [*sounds_of(words[:place]), ("pau", 0.2), *sounds_of(words[place:])]
    alignment = align(sounds, " | ".join(" ".join(word) for word in words[:place] + extra + words[place:]))

    found = [word for word in alignment.words if word.label]
    unspoken = found[place : place + len(extra)]
    spoken = [word.start for word in found if word not in unspoken]
    assert spoken == pytest.approx(0.32 * np.arange(8) + 0.2 * (np.arange(8) >= place), abs=0.005)
    assert unspoken == alignment.unspoken
    assert [(trouble.kind, len(trouble.words)) for trouble in alignment.troubles] == [("unspoken", len(extra))]
    assert sum(bool(phone.label) for phone in alignment.phones) == 4 * len(found)
    for tier in (alignment.words, alignment.phones):
        assert all(left.end == right.start and left.duration > 0 for left, right in itertools.pairwise(tier))


def test_a_dictionary_word_that_was_not_said_has_no_phones():
    words = read_words("see, huge wrong job, ma", Lexicon())
    sounds = [*SEE_ME[:3], ("pau", 0.3), *SEE_ME[3:]]
    alignment = align_features(ORACLE, *heard_as(sounds), word_graph(words, PHONES), [word.spelling for word in words])
    assert [phone.label for phone in alignment.phones if phone.label] == ["S", "IY1", "M", "AA1"]
    assert alignment.warnings == ("'huge wrong job' does not seem to have been said, and takes no time at 0.6 s",)


def test_a_pause_inside_a_word_stays_in_it():
    sounds = [("f", 0.1), ("uw", 0.1), ("s", 0.1), ("iy", 0.1), ("pau", 0.6), ("m", 0.1), ("aa", 0.1)]
    alignment = align(sounds, "f uw | s iy m aa")
    assert timeline(alignment.words) == [("f uw", 0), ("s iy m aa", 0.2)]
    assert timeline(alignment.phones)[3:6] == [("iy", 0.3), ("", 0.4), ("m", 1.0)]


def test_a_filler_is_not_the_end_of_a_word():
    alignment = align([*SEE_ME[:3], ("pau", 0.15), ("ah", 0.3), ("n", 0.2), ("pau", 0.15), *SEE_ME[3:]], "s iy | m aa")
    assert timeline(alignment.words) == [("", 0), ("s iy", 0.2), ("", 0.45), ("m aa", 1.25), ("", 1.5)]


def test_a_long_recording_finds_its_text_after_hundreds_of_unspoken_words():
    random = np.random.default_rng(4)
    words, extra = random_words(random, 330), random_words(random, 600)
    sounds = [*sounds_of(words[:100]), ("pau", 1.0), *sounds_of(words[100:])]
    alignment = align(sounds, " | ".join(" ".join(word) for word in words[:100] + extra + words[100:]))
    starts = np.delete([word.start for word in alignment.words if word.label], np.s_[100:700])
    assert starts == pytest.approx(0.32 * np.arange(330) + (np.arange(330) >= 100), abs=0.01)


def test_an_aside_that_quotes_later_text_does_not_cost_the_text_before_it():
    random = np.random.default_rng(5)
    words, aside = random_words(random, 250), random_words(random, 130)
    aside[2:14] = words[200:212]
    alignment = align(sounds_of(aside + words), " | ".join(" ".join(word) for word in words))
    starts = [word.start for word in alignment.words if word.label]
    assert starts == pytest.approx(0.32 * np.arange(130, 380), abs=0.01)


def test_an_aside_that_quotes_does_not_mislead_where_the_text_after_the_quotation_repeats_earlier_text():
    random = np.random.default_rng(5)
    words, aside = random_words(random, 400), random_words(random, 200)
    aside[97:122] = words[300:325]
    words[325:385] = [word for start in range(30, 300, 70) for word in words[start : start + 15]]
    alignment = align(sounds_of(aside + words), " | ".join(" ".join(word) for word in words))
    starts = [word.start for word in alignment.words if word.label]
    assert starts == pytest.approx(0.32 * np.arange(200, 600), abs=0.01)


def test_text_that_goes_on_far_past_the_recording_is_unspoken():
    words = random_words(np.random.default_rng(6), 1500)
    alignment = align([*sounds_of(words[:170]), ("pau", 1.0)], " | ".join(" ".join(word) for word in words))
    starts = [word.start for word in alignment.words if word.label]
    assert starts[:170] == pytest.approx(0.32 * np.arange(170), abs=0.01)
    assert [(trouble.kind, len(trouble.words)) for trouble in alignment.troubles] == [("unspoken", 1330)]


@pytest.mark.parametrize("trouble", ["none", "no word marks", "silence", "untranscribed", "unspoken"])
def test_a_long_recording_keeps_its_words_in_place(trouble):
    random = np.random.default_rng(2)
    words, extra = random_words(random, 300), random_words(random, 130)
    gap = {"silence": [("pau", 100.0)], "untranscribed": sounds_of(extra)}.get(trouble, [])
    gap_seconds = sum(seconds for _, seconds in gap)
    unspoken = extra[:40] if trouble == "unspoken" else []
    sounds = gap + sounds_of(words[:150]) + gap + sounds_of(words[150:]) + gap
    separator = " " if trouble == "no word marks" else " | "
    alignment = align(sounds, separator.join(" ".join(word) for word in words[:150] + unspoken + words[150:]))

    assert all(left.end == right.start and left.duration > 0 for left, right in itertools.pairwise(alignment.phones))
    starts = np.array([phone.start for phone in alignment.phones if phone.label])
    starts = np.delete(starts, np.s_[600 : 600 + 4 * len(unspoken)])
    expected = 0.08 * np.arange(1200) + gap_seconds * np.repeat([1, 2], 600)
    # Passing over words takes 10 ms for every eight, and here there is no pause to take it from.
    assert np.sum(np.abs(starts - expected) >= 0.01) <= bool(unspoken)
    assert [len(trouble.words) for trouble in alignment.troubles if trouble.kind == "unspoken"] == [40] * bool(unspoken)


def test_a_long_recording_with_the_wrong_text_is_aligned_and_flagged():
    random = np.random.default_rng(3)
    text = " | ".join(" ".join(word) for word in random_words(random, 200))
    alignment = align(sounds_of(random_words(random, 330)), text)
    assert alignment.mismatch
    assert sum(bool(word.label) for word in alignment.words) == 200


@pytest.mark.parametrize("place", [0, 3, 6])
def test_a_few_words_keep_their_place_beside_minutes_of_other_speech(place):
    random = np.random.default_rng(place)
    words, other = random_words(random, 6), sounds_of(random_words(random, 400))
    sounds = [*sounds_of(words[:place]), ("pau", 0.4), *other, ("pau", 0.4), *sounds_of(words[place:])]
    alignment = align(sounds, " | ".join(" ".join(word) for word in words))
    starts = [word.start for word in alignment.words if word.label]
    assert starts == pytest.approx(0.32 * np.arange(6) + 128.8 * (np.arange(6) >= place), abs=0.01)
    assert [trouble.kind for trouble in alignment.troubles] == ["untranscribed"]


def test_a_short_recording_is_found_anywhere_in_a_long_text():
    words = random_words(np.random.default_rng(7), 4000)
    sounds = [("pau", 0.5), *sounds_of(words[3000:3120]), ("pau", 0.5)]
    alignment = align(sounds, " | ".join(" ".join(word) for word in words))
    starts = [word.start for word in alignment.words if word.label]
    assert starts[3000:3120] == pytest.approx(0.5 + 0.32 * np.arange(120), abs=0.01)
    assert [len(trouble.words) for trouble in alignment.troubles] == [3000, 880]


def test_no_search_of_a_wrong_text_outgrows_the_memory_limit(monkeypatch):
    sizes, forward = [], kernels.forward

    def measured(graph, scores, *rest):
        sizes.append(8 * len(graph.column) * len(scores))  # bytes, if its beam loses every path
        return forward(graph, scores, *rest)

    monkeypatch.setattr(kernels, "forward", measured)
    random = np.random.default_rng(8)
    text = " | ".join(" ".join(word) for word in random_words(random, 900))
    assert align(sounds_of(random_words(random, 270)), text).mismatch
    assert max(sizes) < 2**29
