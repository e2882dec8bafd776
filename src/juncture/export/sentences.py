"""Where sentences and clauses end in written text. Each piece of text is a word with its punctuation and spaces."""

import re
from bisect import bisect_right
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise

_CLOSERS = r"[\"'”“’‘»«›‹)\]」』）_*]{0,3}\s*$"
_FULL_STOP = re.compile(rf"[.!?…。！？।॥؟۔።։။។]\s?{_CLOSERS}")
_PERIOD = re.compile(r"(?<!\.)\.\s*$")
_COMMA = re.compile(rf"(?:[,;:—–、，；：،؛]|--)\s?{_CLOSERS}")
# The library would keep a whole quotation as one sentence, and end one at a line break.
_HIDDEN_FROM_LIBRARY = re.compile(r"[\"”“„’‘'»«›‹()\[\]「」『』（）\n\ud800-\udfff]")
_TAIL = 40  # characters, so that no pattern is tried all along a huge piece


def has_full_stop(piece: str) -> bool:
    """Whether a piece ends with a mark that can end a sentence, in any script."""
    return bool(_FULL_STOP.search(piece.rstrip()[-_TAIL:]))


def sentence_ends(pieces: Sequence[str], language: str, own_stops: Collection[int] = ()) -> set[int]:
    """The places of the pieces that end a sentence: the last, and those before an empty line or after a full stop.

    A full stop ends none before a small letter, or if it is in `own_stops`, as that of an ordinal is.
    Whether any other belongs to an abbreviation is for sentencex to say.
    """
    ends, found = set(), _found_by_library(pieces, language)
    for place, (piece, following) in enumerate(pairwise([*pieces, ""])):
        is_period = bool(_PERIOD.search(piece[-_TAIL:]))
        is_end = place not in own_stops and place in found if is_period else place in found or has_full_stop(piece)
        goes_on = re.sub(r"^\W+", "", following)[:1].islower()
        if not following or re.search(r"\n\s*\n", piece[-_TAIL:]) or (is_end and not goes_on):
            ends.add(place)
    return ends


def _found_by_library(pieces: Sequence[str], language: str) -> set[int]:
    from sentencex import get_sentence_boundaries

    text, stops = _HIDDEN_FROM_LIBRARY.sub(" ", "".join(pieces)), list(accumulate(map(len, pieces)))
    places = set()
    for sentence in get_sentence_boundaries(language.partition("-")[0], text):
        last = sentence["start_index"] + len(sentence["text"].rstrip()) - 1
        place = bisect_right(stops, last)
        if sentence["boundary_symbol"] and not any(map(str.isalnum, text[last : stops[place]])):
            places.add(place)
    return places


def ends_clause(piece: str) -> bool:
    return bool(_COMMA.search(piece.rstrip()[-_TAIL:]))
