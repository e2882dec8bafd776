"""The aligned words of a speaker, each with its place in the transcript and its text as written."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from juncture.export.aligned import Aligned
from juncture.intervals import Interval, Passage


class PlacedWord(NamedTuple):
    interval: Interval
    turn: int  # the position of its passage among the speaker's
    place: tuple[int, int]  # where it starts and ends in that passage's text


def placed_words(alignment: Aligned) -> list[PlacedWord]:
    """Every labelled word, in order. The list is empty if the text is not known, as for a transcript in phones."""
    words = [word for word in alignment.words if word.label]
    places = [(turn, place) for turn, passage in enumerate(alignment.passages) for place in passage.places]
    return [PlacedWord(word, *own) for word, own in zip(words, places, strict=True)] if places else []


def word_pieces(passage: Passage) -> Iterator[str]:
    """The passage's text without markup, as one piece for each word with the punctuation and spaces around it."""
    characters = list(passage.text)
    for start, end in passage.not_speech:
        characters[start:end] = [""] * (end - start)
    opening = "".join(characters[: passage.places[0][0]]) if passage.places else ""
    for (start, end), following in pairwise([*passage.places, None]):  # type: ignore[misc]
        between = characters[end : following[0] if following else None]
        gap = "".join(between)
        if following and "" in between and not re.search(r"\s", gap):  # only markup parted the two words
            gap += " "
        # What touches the next word, such as an opening quote, goes with it.
        closing = re.match(r".*\s" if following else r".*", gap, re.S)
        cut = closing.end() if closing else len(gap)
        yield opening + "".join(characters[start:end]) + gap[:cut]
        opening = gap[cut:]
