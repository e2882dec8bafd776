"""A segment's text as it was written, in one piece for each word, with the punctuation and spaces around it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise, zip_longest

from juncture.intervals import Interval
from juncture.segments import Segment, Status

_LONGEST_SLIP = 3  # words that were not said and still stay in a subtitle
_UP_TO_LAST_SPACE = re.compile(r".*\s", re.S)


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
        # What touches the next word, such as an opening quote, goes with it.
        space = _UP_TO_LAST_SPACE.match(text, before.span[1], after.span[0])
        cuts.append(space.end() if space else after.span[0])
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


def word_pieces(segment: Segment) -> Iterator[str]:
    """A piece for each written word, said or not, without any markup."""
    characters, spans = list(segment.text), [word.span for word in segment.written]
    for start, end, kind in segment.markup:
        if kind != "marked_word":
            characters[start:end] = [""] * (end - start)
    opening = "".join(characters[: spans[0][0]]) if spans else ""
    for (start, end), following in zip_longest(spans, spans[1:]):
        between = characters[end : following[0] if following else None]
        gap = "".join(between)
        if following and "" in between and not re.search(r"\s", gap):  # only markup parted the two words
            gap += " "
        # What touches the next word, such as an opening quote, goes with it.
        closing = re.match(r".*\s" if following else r".*", gap, re.S)
        cut = closing.end() if closing else len(gap)
        yield opening + "".join(characters[start:end]) + gap[:cut]
        opening = gap[cut:]
