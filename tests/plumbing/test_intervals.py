"""Unspoken words are found without setting each word against each trouble."""

import random

import pytest

from juncture.intervals import Interval, Trouble, unspoken_words


@pytest.mark.parametrize("seed", range(10))
def test_unspoken_words_are_the_slivers_that_any_trouble_covers(seed):
    draw = random.Random(seed).random
    troubles = [Trouble(kind, at := draw(), at + draw() ** 4 / 5) for kind in ("unspoken", "lost") * 8]
    words = [Interval("a", at := draw(), at + 0.001, 0.0) for _ in range(300)]
    expected = [word for word in words if any(each.covers(word) for each in troubles[::2])]
    assert 0 < len(expected) < len(words)
    assert unspoken_words(words, troubles) == expected


def test_each_word_is_set_against_one_trouble(monkeypatch):
    asked = []
    monkeypatch.setattr(Trouble, "covers", lambda trouble, word: asked.append(trouble))
    words = [Interval("a", at, at + 0.001, 0.0) for at in range(100)]
    troubles = [Trouble("unspoken", word.start, word.end) for word in words]
    unspoken_words(words, troubles)
    assert asked == troubles
