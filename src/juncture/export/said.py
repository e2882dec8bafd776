"""A segment's text as it was said: with numbers, signs and abbreviations in the words that the sound chose."""

import re

from juncture.export.sentences import sentence_ends
from juncture.export.written import word_pieces
from juncture.segments import Segment, Status, Word


def said_words(word: Word) -> str | None:
    """What was said for a written word. None if that is not known."""
    if word.status is Status.ANY_SOUND:
        return None
    return "" if word.status is Status.UNSPOKEN else word.said or word.label


def said_pieces(segment: Segment) -> list[str]:
    """The pieces of `word_pieces`, with each expression written out. An abbreviation loses its full stop."""
    words, pieces = segment.written, list(word_pieces(segment))
    if not any(word.said for word in words):
        return pieces
    own_stops = {place for place, word in enumerate(words) if word.owns_full_stop}
    ends = sentence_ends(pieces, segment.fit.language if segment.fit else "", own_stops)
    for place, (word, piece) in enumerate(zip(words, word_pieces(segment, as_said=True), strict=True)):
        if not word.said:
            continue
        before, said, after = piece.partition(word.said)
        if place in ends and word.label.endswith("."):
            after = f".{after}"
        elif place not in ends and (word.owns_full_stop or word.label[-1].isalpha()):
            after = re.sub(r"^\.(?!\.)", "", after)
        if (place == 0 or place - 1 in ends) and not word.label[0].islower():
            said = said[0].upper() + said[1:]
        pieces[place] = before + said + after
    return pieces


def said_text(segment: Segment) -> str:
    """The text without markup and unspoken words, and with each expression written out."""
    pieces = zip(segment.written, said_pieces(segment), strict=True)
    return " ".join("".join(piece for word, piece in pieces if word.status is not Status.UNSPOKEN).split())
