"""Accents of English, and regions. Expected phones are those of Wells's lexical sets in each accent's usual symbols."""

import random
from itertools import pairwise

import pytest
from support.recordings import record

from juncture import Aligner
from juncture.languages import read_words
from juncture.languages.english import cmudict
from juncture.languages.names import find_language, known_languages, region_note
from juncture.languages.spoken import SpokenLanguages
from juncture.phonetics.segments import is_vowel
from juncture.phonetics.units import UNITS, units_of
from juncture.text.graph import word_graph

ACCENTS = ("en-GB", "en-AU", "en-NZ")


def forms(language, text, lexicons=()):
    first = read_words(text, SpokenLanguages(lexicons)[language])[0]
    return [" ".join(phones) for phones in first.pronunciations]


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("kit", "k ɪ t, k ɪ t, k ɘ t"),
        ("dress", "d ɹ ɛ s, d ɹ e s, d ɹ e s"),
        ("trap", "t ɹ æ p, t ɹ æ p, t ɹ ɛ p"),
        ("lot", "l ɒ t, l ɔ t, l ɒ t"),
        ("cloth", "k l ɒ θ, k l ɔ θ, k l ɒ θ"),
        ("sorry", "s ɒ ɹ i, s ɔ ɹ iː, s ɒ ɹ i"),
        ("bath", "b ɑː θ, b ɐː θ, b ɐː θ"),
        ("dance", "d ɑː n s, d æ n s, d ɐː n s"),
        ("father", "f ɑː ð ə, f ɐː ð ə, f ɐː ð ə"),
        ("nurse", "n ɜː s, n ɜː s, n ɵː s"),
        ("face", "f eɪ s, f æɪ s, f æe s"),
        ("goat", "ɡ əʊ t, ɡ əʉ t, ɡ ɐʉ t"),
        ("thought", "θ ɔː t, θ oː t, θ oː t"),
        ("more", "m ɔː, m oː, m oː"),
        ("near", "n ɪə, n ɪə, n iə"),
        ("tune", "t j uː n, t j ʉː n, t j ʉː n"),
        ("hurry", "h ʌ ɹ i, h ɐ ɹ iː, h ɐ ɹ i"),
    ],
)
def test_each_accent_has_its_own_vowels(word, expected):
    assert [forms(accent, word)[0] for accent in ACCENTS] == expected.split(", ")


def test_r_links_a_word_only_to_a_vowel():
    assert forms("en-GB", "far away") == ["f ɑː ɹ", "f ɑː"]
    assert forms("en-GB", "far behind") == ["f ɑː"]
    assert forms("en-AU", "law and") == ["l oː", "l oː ɹ"]


@pytest.mark.parametrize("accent", ACCENTS)
def test_any_word_has_phones_that_the_model_hears_and_r_only_before_a_vowel(accent):
    language = SpokenLanguages()[accent]
    for word, _ in random.Random(0).sample(list(cmudict.entries()), 300):
        for phones in language.reading(word).variants:
            assert all(map(units_of, phones)), word
            assert all(is_vowel(after) for phone, after in pairwise((*phones[1:], "")) if phone == "ɹ"), word


def test_a_lexicon_in_ipa_stays_and_one_in_arpabet_gets_the_accents_symbols(tmp_path):
    (tmp_path / "ipa.dict").write_text("zorb z ɔ ɹ b\n", "utf-8")
    (tmp_path / "arpabet.dict").write_text("zorb Z AO1 R B\n", "utf-8")
    assert forms("en-AU", "zorb", [tmp_path / "ipa.dict"]) == ["z ɔ ɹ b"]
    assert forms("en-AU", "zorb", [tmp_path / "arpabet.dict"]) == ["z oː b"]


def test_an_accent_keeps_its_stress():
    assert " ".join(SpokenLanguages()["en-GB"].marked("regard")[0]) == "ɹ ɪ ɡ ˈ ɑː d"


def test_numbers_are_read_in_the_accent():
    graph = word_graph(read_words("4", SpokenLanguages()["en-GB"]), UNITS)
    assert {node.label for node in graph.nodes} - {"", "spn"} == {"f", "ɔː"}


@pytest.mark.parametrize("code", ["en-IN", "en-CA", "de-CH", "fr-CA", "pt-AO", "zh-TW", "ar-EG", "es-GQ"])
def test_a_region_that_is_not_served_is_named(code):
    assert f"no pronunciations for {code}" in region_note(find_language(code))


def test_a_region_that_is_served_gets_no_note():
    codes = "en-US en-UK de-DE sv-SE ga-IE pa-IN zh-CN zh-HK zh-Hant-HK pt-PT es-MX es-419".split()
    for code in [*codes, *(language.code for language in known_languages())]:
        assert not region_note(find_language(code)), code


@pytest.mark.parametrize(
    ("code", "labels", "note"), [("en-IN", "arpabet", "for en-IN"), ("en-GB", "timit", "American")]
)
def test_the_user_is_told_when_the_pronunciations_are_american(tmp_path, code, labels, note):
    record(tmp_path / "a.wav", "four")
    alignment = Aligner(language=code, labels=labels).align(tmp_path / "a.wav", "four")
    assert alignment.phones == Aligner(labels=labels).align(tmp_path / "a.wav", "four").phones
    assert note in " ".join(alignment.remarks)
