"""The language's own IPA. Expected phones are those of ordinary descriptions of each language."""

import random
import tomllib

import pytest
from support.espeak_speech import speak

from juncture import Aligner
from juncture.errors import InputError, UsageError
from juncture.languages.phones.corrections import ERROR_RATES, LEARNED, Corrections, bundled_corrections
from juncture.languages.phones.learning.models import Example, learn_corrections
from juncture.languages.phones.learning.wiktionary import edit_distance, phone_error_rate, pronouncer, read_word_list
from juncture.phonetics.units import units_of

RATES = tomllib.loads(ERROR_RATES.read_text("utf-8"))


def forms(word):
    return [" ".join(phones) for phones in word.pronunciations]


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("pt-BR", "que", "k i"),
        ("pt-BR", "tem", "t ẽɪ̃"),
        ("pt-BR", "é", "ɛ"),  # and not the letter's name
        ("tr", "gün", "ɟ y n"),
        ("tr", "Üç", "y tʃ"),
        ("ko", "치아", "tɕʰ i a"),
        ("ko", "박물관에", "p a ŋ m u ɭ ɡ w a n e"),
        ("ko", "갑니다", "k a m n i d a"),
        ("ko", "설날", "s ʌ ɭː a ɭ"),
        ("mt", "xtejjel", "ʃ t ɛ jː ɛ l"),
        ("cy", "yn", "ə n"),  # weak words keep their own vowels
        ("de", "die", "d iː"),
        ("ar", "كُتُب", "k u t u b"),  # and so do words with vowel signs
        ("es-MX", "cielo", "s j e l o"),
        ("es-AR", "calle", "k a ʃ e"),
    ],
)
def test_the_first_guess_is_in_the_languages_own_ipa(words, language, text, expected):
    assert forms(words(language, text)[0])[0] == expected


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("fa", "نظر شما", "n æ z æ ɾ e"),
        ("ko", "밥 먹어", "p a m"),
        ("cs", "pes byl", "p ɛ z"),
        ("pt-BR", "os amigos", "u z"),
        ("fr", "petit ami", "p ə t i t"),
    ],
)
def test_a_sound_that_spelling_hides_is_offered_only_before_its_neighbour(words, language, text, expected):
    assert expected in forms(words(language, text)[0])
    assert expected not in forms(words(language, text.split()[0])[0])


@pytest.mark.parametrize(
    ("language", "word", "expected"), [("it", "amico", "a m ˈ i k o"), ("th", "ภาษา", ". pʰ aː˧ . s aː˩˩˦")]
)
def test_stress_and_syllables_pass_through_the_corrections(needs, language, word, expected):
    needs(language)
    assert " ".join(pronouncer(language).marked(word)[0]) == expected


def test_corrections_are_learned_in_context_and_survive_storing():
    """A made-up language devoices its last consonant, and lowers e before m."""
    generator = random.Random(0)

    def example():
        spelling = "".join(generator.choice("bdkm") + generator.choice("aei") for _ in range(3)) + "d"
        return Example(spelling, tuple(spelling), [tuple(spelling[:-1].replace("em", "ɛm") + "t")])

    corrections = Corrections.from_bytes(learn_corrections([example() for _ in range(300)]).to_bytes())
    for spelling, guess, entries in (example() for _ in range(50)):
        assert list(corrections.guesses(guess, spelling)) == entries
    assert list(corrections.guesses(("ʘ", "a"), "ba")) == [("ʘ", "a")]


def test_the_sound_takes_the_assimilations_that_were_said(tmp_path):
    speak([(tmp_path / "a.wav", "ko", "방물과네 감니다 설랄 조아요")])
    alignment = Aligner(language="ko").align(tmp_path / "a.wav", "박물관에 갑니다 설날 좋아요")
    heard = " ".join(phone.label for phone in alignment.phones)
    assert not alignment.mismatch
    assert all(each in heard for each in ("a ŋ m u", "a m n i", "ʌ ɭː a"))


def test_every_learned_language_has_a_figure_and_phones_that_the_model_hears():
    assert sorted(path.name.removesuffix(".json.gz") for path in LEARNED.glob("*.gz")) == sorted(
        RATES.keys() - {"en-GB", "th"}
    )
    for code in RATES:
        for model in bundled_corrections(code).models.values():
            assert all(map(units_of, " ".join(model.replacements).split())), code


@pytest.mark.parametrize("code", ["en-GB", "ko", "mt", "pt-BR"])
def test_the_listed_figure_is_the_present_one(repository, code):
    if not (path := repository.parent / f"shared/data/wiktionary/{code}.dict").exists():
        pytest.skip("needs Wiktionary's word lists")
    assert phone_error_rate(read_word_list(path, "test"), pronouncer(code).g2p) == pytest.approx(RATES[code], abs=0.3)


def test_errors_are_counted_against_the_nearest_entry_without_diacritics():
    assert edit_distance(tuple("kitten"), tuple("sitting")) == 3
    entries = {"word": [("t", "a", "k", "a"), ("d", "o")]}
    assert phone_error_rate(entries, lambda word: {("m",): 0.3, ("tʰ", "aː", "ɡ", "a"): 1.0}) == 25


def test_what_cannot_be_learned_from_is_refused(tmp_path):
    (tmp_path / "de.dict").write_text("Haus h aʊ s\n", "utf-8")
    with pytest.raises(InputError, match=r"de\.dict:1: .*no tab"):
        read_word_list(tmp_path / "de.dict", "train")
    with pytest.raises(UsageError, match="'Griko'"):
        pronouncer("Griko")
