"""Reading one expression, piece by piece. At each place the longest match wins, and equals are alternatives."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from juncture.languages.readings.digit_rules import DigitRules
from juncture.languages.readings.letter_rules import LetterRules
from juncture.languages.readings.numbers import Numbers
from juncture.languages.readings.numerals import Numerals
from juncture.languages.readings.phrases import NOTHING, either, filled, in_turn, one_of
from juncture.languages.readings.place import Found, Place
from juncture.languages.readings.tables import SIGNS
from juncture.text.expressions import Expression, Phrases, Token, is_cut_short
from juncture.text.language import Language

_MOST_TOKENS = 6
_SAME_MARKS = {**{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}, **str.maketrans("’٫٬٪", "'.,%")}
_HAS_PIECES = re.compile(rf"[\d{SIGNS}]")
_DASHES = ("-", "–", "−", "‑", "~", "〜")
_LONGEST_ACRONYM = 7
_TATWEEL = "\u0640"  # which draws out an Arabic letter before digits


class Parser:
    def __init__(self, language: Language, numerals: Numerals) -> None:
        self.numbers = Numbers(numerals)
        self._language, self._numerals, self._tables = language, numerals, numerals.tables
        self._digits, self._letters = DigitRules(language, self.numbers), LetterRules(self.numbers)

    def parse(
        self, tokens: Sequence[Token], first: int, quantity: float | None, is_foreign: bool
    ) -> tuple[Expression | None, float | None]:
        """The expression that starts with this token, if any, and the amount that it leaves for a unit to follow.

        `quantity` is that of the token before.
        """
        spelling = tokens[first].spelling
        if not spelling or self._language.look_up(spelling) or self._language.is_own_spelling(spelling):
            return None, None
        if quantity is None and spelling in self._tables.setting("lone units"):
            quantity = 1
        place, is_shouted = _place(tokens, first, quantity), _is_shouted(tokens, first)
        found = self._longest(place, is_shouted)
        if not _HAS_PIECES.search(spelling) and not (found and _starts_expression(found, place)):
            if is_cut_short(tokens, first) and not self._language.knows(spelling):
                return Expression(first, first + 1, one_of([spelling]), with_full_stop=[spelling]), None
            return self._word(tokens[first], first, is_foreign, is_shouted), None
        pieces = [found or self._piece(place)]
        while pieces[-1].end not in place.edges and pieces[-1].end < place.edges[-1]:
            place = place._replace(start=pieces[-1].end, quantity=pieces[-1].quantity)
            pieces.append(self._longest(place, is_shouted) or self._piece(place))
        parts = _with_clitics(pieces, place.text)
        if first and _is_range(tokens[first - 1], spelling):
            parts.insert(0, self._sign("-"))
        phrases, last = in_turn(*parts), pieces[-1]
        if len(pieces) > 1 and self._language.knows(spelling):
            phrases = either(phrases, one_of([spelling]))
        stop = first + len([edge for edge in place.edges if edge <= last.end])
        may_be_word = all(piece.may_be_word for piece in pieces)
        with_full_stop = {word for piece in pieces[-2:] for word in piece.with_full_stop}
        is_followed = tokens[stop - 1].gap.strip(" \u00a0\u202f") in (("", ".") if last.quantity == 1e6 else ("",))
        return Expression(first, stop, phrases, may_be_word, with_full_stop), last.quantity if is_followed else None

    def _longest(self, place: Place, is_shouted: bool) -> Found | None:
        found = [each for each in self._matches(place, is_shouted) if each.phrases]
        end = max((each.end for each in found), default=0)
        if not (equals := [each for each in found if each.end == end]):
            return None
        return Found(
            end,
            either(*(each.phrases for each in equals)),
            next((each.quantity for each in equals if each.quantity is not None), None),
            any(each.may_be_word for each in equals),
            equals[0].with_full_stop,
        )

    def _matches(self, place: Place, is_shouted: bool) -> Iterator[Found]:
        if not place.rest:
            return
        yield from self._letters.abbreviation(place)
        if place.quantity is not None or any(map(str.isdigit, place.text[place.start :][:8])) or place.rest[0] in SIGNS:
            yield from self._digits.readings(place)
        if not place.start or place.text[place.start - 1] in "-–'":
            yield from self._letters.numeral(place, is_shouted)

    def _piece(self, place: Place) -> Found:
        """Letters as they are written, or one mark."""
        if letters := place.letters():
            return Found(place.start + len(letters), one_of([letters]))
        mark, end = place.text[place.start], place.start + 1
        before, after = place.text[: place.start][-1:], place.text[end : end + 1]
        if mark in _DASHES and after.isdigit() and not before:
            phrases = either(one_of(self._numerals.minus()), NOTHING)
        elif mark in _DASHES:
            is_range = re.fullmatch(rf"[\dIVX{SIGNS}]{{2}}", before + after)
            phrases = self._sign("-") if is_range else NOTHING
        else:
            phrases = self._sign(mark) if mark in SIGNS or after.isalnum() else NOTHING
        return Found(end, phrases)

    def _sign(self, sign: str) -> Phrases:
        """Its names. A sign that no table has is left to the G2P, and any other mark is silent."""
        names = self._tables["signs"].get(sign) or (self._numerals.units(sign, 5) if sign in SIGNS else [])
        return filled(names, n=NOTHING) or (one_of([sign]) if sign in SIGNS else NOTHING)

    def _word(self, token: Token, first: int, is_foreign: bool, is_shouted: bool) -> Expression | None:
        """An acronym or a foreign word, whose readings are all pronunciations of its letters."""
        word = token.spelling
        capitals = re.split("[-'’]", word)
        is_acronym = not is_shouted and any(1 < len(part) <= _LONGEST_ACRONYM and part.isupper() for part in capitals)
        has_inner_capital = self._language.in_ipa and word.isalpha() and word[1:] != word[1:].lower() and not is_shouted
        if not (is_acronym or is_foreign or has_inner_capital):
            return None
        return Expression(first, first + 1, one_of([word]), may_be_word=not is_acronym or self._language.knows(word))


def _place(tokens: Sequence[Token], first: int, quantity: float | None) -> Place:
    own = []
    for token in tokens[first : first + _MOST_TOKENS]:
        if not token.spelling:
            break
        own.append(token)
        if "\n" in token.gap:
            break
    text = "".join(spelling.translate(_SAME_MARKS) + gap.replace("：", ":") for spelling, gap in own)
    text = "".join(str(unicodedata.decimal(char, char)) for char in text)
    starts = accumulate((len(spelling + gap) for spelling, gap in own), initial=0)
    edges = tuple(start + len(token.spelling) for start, token in zip(starts, own, strict=False))
    before, gap = tokens[first - 1] if first else Token("", "")
    if gap.strip() and not (gap == ". " and before.islower()):  # which may be an abbreviation
        before = ""
    return Place(text, 0, edges, before, quantity)


def _starts_expression(found: Found, place: Place) -> bool:
    """Whether a match in a token of letters is all of it, all but an ending as in km'lik, or the start of XIX-XX."""
    is_whole = found.end >= len(place.rest.removesuffix(".")) or place.text[found.end] == "'"
    return is_whole or bool(re.fullmatch("[IVX]+[-–][IVX]+", place.rest))


def _is_shouted(tokens: Sequence[Token], place: int) -> bool:
    """Whether the token stands among words in capitals."""
    near = [spelling for spelling, _ in tokens[max(place - 2, 0) : place + 3] if spelling.lower() != spelling.upper()]
    is_cased = len(near) == len(tokens[max(place - 2, 0) : place + 3]) or len(near) > 2
    return len(near) > 1 and is_cased and all(map(str.isupper, near))


def _is_range(before: Token, spelling: str) -> bool:
    return before.spelling[-1:].isdigit() and before.gap.strip() in _DASHES and spelling[0].isdigit()


def _with_clitics(pieces: Sequence[Found], text: str) -> list[Phrases]:
    """The readings of the pieces. An article or an ending is joined to its neighbour: l'80%, %20'si, 5kg을."""
    parts = [piece.phrases for piece in pieces]
    written = [text[start:end] for start, end in pairwise([0, *(piece.end for piece in pieces)])]
    if len(parts) > 1 and _is_as_written(parts[-1], written[-1]):
        if len(parts) > 2 and written[-2] == "'":
            parts[-3:] = [filled([f"{{stem}}{written[-1]}"], stem=parts[-3])]
        elif _has_no_case(written[-1]):
            parts[-2:] = [filled([f"{{stem}}{written[-1]}"], stem=parts[-2])]
    if len(parts) > 1 and _is_as_written(parts[0], written[0]):
        if len(parts) > 2 and written[1] == "'":
            parts[:3] = [filled([f"{written[0]}'{{stem}}"], stem=parts[2])]
        elif _has_no_case(written[0]):
            parts[:2] = [filled([f"{written[0].rstrip(_TATWEEL)}{{stem}}"], stem=parts[1])]
    return parts


def _is_as_written(phrases: Phrases, letters: str) -> bool:
    return letters.isalpha() and phrases == one_of([letters])


def _has_no_case(letters: str) -> bool:
    return letters.lower() == letters.upper()
