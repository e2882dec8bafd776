"""A segment's text as it was written, in one piece for each word, with the punctuation and spaces around it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import groupby, pairwise, zip_longest

from juncture.intervals import Interval
from juncture.segments import Segment, Status

_LONGEST_SLIP = 3  # words that were not said and still stay in a subtitle
_UP_TO_LAST_SPACE = re.compile(r".*\s", re.S)
# French leaves a space after its opening marks, and Chinese none before them.
_OPENING = r"(?<=\s)[«‹]\s\S*\Z|(?:\A|(?<=[。！？，、；：…”’」』）》]))[“‘「『（《〈【〔]+\Z"
_LONGEST_OPENING = 12  # characters


def subtitle_pieces(segment: Segment) -> list[Interval]:
    """A piece for each word that was said, at its times. A few unspoken words join a neighbour's piece.

    Longer runs of them are left out, as is all markup but notes.
    """
    words, text, characters = segment.written, segment.text, list(segment.text)
    for start, end, kind in segment.markup:
        if kind in ("code", "tag"):
            characters[start:end] = [" " if kind == "code" else "", *[""] * (end - start - 1)]
    cuts = [0]
    for before, after in pairwise(words):
        gap = text[before.span[1] : after.span[0]]
        cuts.append(before.span[1] + _opening_start(gap))
    texts = ["".join(characters[start:end]) for start, end in pairwise([*cuts, len(text)])]

    pieces: list[Interval] = []
    waiting = ""
    for is_unspoken, group in groupby(zip(words, texts, strict=False), lambda pair: pair[0].status is Status.UNSPOKEN):
        run = list(group)
        if not is_unspoken:
            for word, written in run:
                pieces.append(Interval(waiting + written, word.start, word.end))
                waiting = ""
        elif len(run) <= _LONGEST_SLIP:
            unsaid = "".join(written for _, written in run)
            if pieces:
                pieces[-1] = replace(pieces[-1], label=pieces[-1].label + unsaid)
            else:
                waiting = unsaid
    return pieces


def word_pieces(segment: Segment, as_said: bool = False) -> Iterator[str]:
    """A piece for each written word, said or not, without any markup. `as_said` writes expressions out."""
    characters, words = list(segment.text), segment.written
    for start, end, kind in segment.markup:
        if kind != "marked_word":
            characters[start:end] = [""] * (end - start)
    opening = "".join(characters[: words[0].span[0]]) if words else ""
    for word, following in zip_longest(words, words[1:]):
        start, end = word.span
        between = characters[end : following.span[0] if following else None]
        gap = "".join(between)
        takes_space = following and not "\u3005" <= following.label[0] <= "\u9fff"  # as kana and kanji do not
        if takes_space and "" in between and not re.search(r"\s", gap):
            gap += " "  # only markup parted the two words
        cut = _opening_start(gap) if following else len(gap)
        yield opening + (word.said if as_said and word.said else "".join(characters[start:end])) + gap[:cut]
        opening = gap[cut:]


def _opening_start(gap: str) -> int:
    """Where the marks start that go with the next word: those that touch it, or that open a quotation."""
    if not gap.isascii() and (opening := re.search(_OPENING, gap[-_LONGEST_OPENING:])):
        return len(gap) - len(opening[0])
    space = _UP_TO_LAST_SPACE.match(gap)
    return space.end() if space else len(gap)


def as_written(words: Sequence[Interval], text: str) -> list[Interval]:
    """A tier of words, in which those that the text has in the same order take its capitals and punctuation."""

    def letters(written: str) -> str:
        return "".join(filter(str.isalnum, written.casefold()))

    tokens = [token for token in text.split() if letters(token)]
    places = [place for place, word in enumerate(words) if word.label]
    result, ours = list(words), [letters(words[place].label) for place in places]
    for first, other, size in SequenceMatcher(None, ours, list(map(letters, tokens)), False).get_matching_blocks():
        for place, token in zip(places[first : first + size], tokens[other : other + size], strict=True):
            result[place] = replace(words[place], label=token)
    return result
