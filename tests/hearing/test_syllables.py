import random

import pytest

from juncture.phonetics.syllables import syllables_of


def divided(phones, english=False, language="", marked=""):
    labels, text, last = tuple(phones.split()), "", 1
    places = syllables_of(labels, english, language, (tuple(marked.split()),) if marked else ())
    for label, place in zip(labels, places, strict=True):
        text += (" . " if place.number != last else " ") + label
        last = place.number
    return text.strip(), [place.stress for place in places if place.part == "nucleus"]


@pytest.mark.parametrize(
    ("expected", "language"),
    [
        ("EH1 K . S T R AH0", "en"),
        ("AE1 T . L AH0 S", "en"),
        ("S IH1 NG . ER0", "en"),
        ("ae . pcl p el", "en"),
        ("ɡ ə . ʃ p ʁ ɔ . x ə n", "de"),
        ("l a . p m̩", "de"),
        ("e s . t ɾ e . ʎ a", "es"),
        ("t o o . kʲ o o", "ja"),
        ("v l k", "cs"),
    ],
)
def test_a_syllable_takes_the_longest_onset_that_its_language_allows(expected, language):
    assert divided(expected.replace(".", ""), language == "en", language)[0] == expected


@pytest.mark.parametrize("marked", ["/as.ˈtra/", "a s . ˈ t r a", "a s ˈt r a", "a s. t r ˈa"])
def test_a_lexicons_marks_count_however_they_are_spaced(marked):
    assert divided("a s t r a", marked=marked) == ("a s . t r a", [0, 1])
    assert divided("a t r a", marked="ˈat.ra") == ("a t . r a", [1, 0])


def test_marks_reach_phones_that_differ_from_the_marked_ones():
    assert divided("f ɛ ɐ̯ l ɪ s n̩", marked="f ɛ ʁ l ˈ ɪ s ə n") == ("f ɛ ɐ̯ . l ɪ . s n̩", [0, 1, 0])
    assert divided("G R IY1 S IY0", english=True, marked="G R IY1 S . IY0") == ("G R IY1 S . IY0", [1, 0])


def test_what_nothing_tells_stays_empty():
    assert divided("k a s a")[1] == [None, None]
    assert syllables_of(("v",), False) == (None,)


def test_any_word_has_onsets_nuclei_and_codas_in_order():
    generator, order = random.Random(0), ["onset", "nucleus", "coda"]
    for _ in range(300):
        labels = (*generator.choices("a i ʊ p t s r l n ŋ j".split(), k=generator.randrange(9)), "e")
        marked = tuple(generator.choices([*labels, ".", "ˈ", "ˌ"], k=generator.randrange(12)))
        places = syllables_of(labels, False, "", (marked,))
        ranks = [(place.number, order.index(place.part)) for place in places]
        assert ranks == sorted(ranks)
        assert {number for number, rank in ranks if rank == 1} == set(range(1, places[-1].number + 1))
