"""Expressions: text that is not said as it is spelled, such as a number, a price or an abbreviation."""

from collections.abc import Collection
from typing import NamedTuple

# What may be said at one place, each with its probability relative to the likeliest. One may be several words, or none.
Forms = dict[str, float]
# Places that follow one another: "fourteen", "euros" or "euro", "eighty".
Phrase = tuple[Forms, ...]
# The readings of an expression. An empty list means that there is none.
Phrases = list[Phrase]

ANY_SPEECH_ODDS = 0.0  # log odds that an expression is said in none of its readings
_SHORTEST_SPEECH, _LONGEST_PHONE, _SPARE_SECONDS = 0.12, 0.25, 1.0


class Token(NamedTuple):
    """A word of a text, with all that stands between it and the next. In that, any run of spaces is one."""

    spelling: str
    gap: str


class Expression(NamedTuple):
    """The tokens from `first` up to `stop`, which become one word, and their readings."""

    first: int
    stop: int
    phrases: Phrases
    may_be_word: bool = False  # if it is said as it is written, it is an ordinary word
    # The full stop after it is its own, and ends no sentence, if the reading ends with one of these words.
    with_full_stop: Collection[str] = ()


def plausible_seconds(phone_count: int) -> tuple[float, float]:
    """The least and the most that any speech may last, in place of a likeliest reading of so many phones."""
    return _SHORTEST_SPEECH, _SPARE_SECONDS + _LONGEST_PHONE * phone_count
