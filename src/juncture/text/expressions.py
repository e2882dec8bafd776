"""Expressions: text that is not said as it is spelled, such as a number, a price or an abbreviation."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

# What may be said at one place, each with its probability relative to the likeliest. One may be several words, or none.
Forms = dict[str, float]
# Places that follow one another: "fourteen", "euros" or "euro", "eighty".
Phrase = tuple[Forms, ...]
# The readings of an expression. An empty list means that there is none.
Phrases = list[Phrase]

# Log odds that an expression is said in none of its readings. They make up for what the search charges at the two ends
# of any speech (benchmarks/printed_text.py unread).
ANY_SPEECH_ODDS = 6.0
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


def is_cut_short(tokens: Sequence[Token], place: int) -> bool:
    """Whether a word looks like an abbreviation: its full stop comes before a small letter or a digit."""
    if tokens[place].gap != ". " or place + 1 == len(tokens) or len(tokens[place].spelling) < 2:
        return False
    following = tokens[place + 1].spelling[:1]
    has_capitals = tokens[0].spelling[:1].isupper()  # or no sentence may start with one
    return has_capitals and tokens[place].spelling.isalpha() and (following.islower() or following.isdigit())
