"""OOV words that are built from known ones."""

import pytest

from juncture.languages import read_words
from juncture.languages.english import cmudict
from juncture.languages.english.morphology import built_from_parts
from juncture.text.lexicon import Lexicon, read_lexicon


def without_stress(phones):
    return " ".join(phone.rstrip("012") for phone in phones)


@pytest.mark.parametrize(
    "word", "hoping hopping happiness carried wanted pushed boxes tables really unkind doorbell painters".split()
)
def test_a_hidden_word_is_rebuilt_as_the_dictionary_has_it(word):
    built = built_from_parts(word, lambda part: {} if part == word else dict.fromkeys(cmudict.look_up(part), 1.0))
    assert set(map(without_stress, built)) & set(map(without_stress, cmudict.look_up(word)))


def test_a_known_stem_comes_first_and_the_network_offers_others():
    (word,) = read_words("aligners", Lexicon())
    assert word.guessed
    assert word.pronunciations[0] == ("AH0", "L", "AY1", "N", "ER0", "Z")
    assert 1 < len(word.pronunciations) <= 5


def test_the_stem_may_come_from_the_users_lexicon(tmp_path):
    (tmp_path / "own.dict").write_text("xqort K W AO1 R T\n")
    (word,) = read_words("xqorted", read_lexicon([tmp_path / "own.dict"], True))
    assert word.pronunciations[0] == ("K", "W", "AO1", "R", "T", "IH0", "D")
