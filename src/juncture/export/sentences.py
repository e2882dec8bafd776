"""Where sentences and clauses end in written text. Each piece of text is a word with its punctuation and spaces."""

import re

_CLOSERS = r"[\"'”’»›)\]」』）_*]{0,3}\s*$"
_FULL_STOP = re.compile(rf"[.!?…。！？।॥؟۔።։။។]\s?{_CLOSERS}")
_COMMA = re.compile(rf"(?:[,;:—–、，；：،؛]|--)\s?{_CLOSERS}")
_TITLE = re.compile(r"\b(?:Mrs?|Ms|Dr|St|Prof|Mt|vs|[A-HJ-Z])\.\s*$")
_NUMBER_SIGN = re.compile(r"\bNo\.\s*$")
_TAIL = 40  # characters, so that no pattern is tried all along a huge piece


def has_full_stop(piece: str) -> bool:
    """Whether a piece ends with a mark that can end a sentence, in any script."""
    return bool(_FULL_STOP.search(piece.rstrip()[-_TAIL:]))


def ends_sentence(piece: str, following: str) -> bool:
    """Whether the piece ends a sentence: at an empty line, or at a full stop with no title or small letter by it."""
    if re.search(r"\n\s*\n", piece[-_TAIL:]):
        return True
    tail, next_letter = piece.rstrip()[-_TAIL:], re.sub(r"^\W+", "", following)[:1]
    is_abbreviation = _TITLE.search(tail) or (_NUMBER_SIGN.search(tail) and next_letter.isdigit())
    return has_full_stop(tail) and not is_abbreviation and not next_letter.islower()


def ends_clause(piece: str) -> bool:
    return bool(_COMMA.search(piece.rstrip()[-_TAIL:]))
