"""Finding the expressions of a text, and their readings. A text of plain words loads no rules."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from juncture.languages.readings.tables import SIGNS, Tables, tables_of
from juncture.text.expressions import Expression, Token, is_cut_short
from juncture.text.language import Language

if TYPE_CHECKING:
    from juncture.languages.readings.numerals import Numerals
    from juncture.languages.readings.parser import Parser

_NOT_LETTERS = re.compile(rf"[\d{SIGNS}]")
_SMALL_NUMERAL = re.compile("x[ivx]|ii|vii")
_MOST_PLAIN_WORDS = 20_000  # that are remembered
_LATIN = re.compile("[A-Za-z]")


class ExpressionFinder:
    """The expressions of one language. `numerals` makes its names of numbers, when they are first needed."""

    def __init__(self, language: Language, code: str, numerals: Callable[[Tables], "Numerals"]) -> None:
        self.tables = tables_of(code)
        self._language, self._make_numerals = language, numerals
        self._plain: set[str] = set()  # words that are known to be no expressions before a space

    @cached_property
    def parser(self) -> "Parser":
        from juncture.languages.readings.parser import Parser

        return Parser(self._language, self._make_numerals(self.tables))

    def expressions(self, tokens: Sequence[Token]) -> list[Expression]:
        found: list[Expression] = []
        in_other_script = self._language.in_ipa and _is_in_other_script(tokens)
        in_capitals = len(tokens) > 2 and "".join(token.spelling for token in tokens).isupper()
        done, quantity = 0, None
        for place, (spelling, gap) in enumerate(tokens):
            if place < done:
                continue
            if in_capitals and spelling.isalpha() and spelling.strip("IVX"):
                spelling = spelling.lower()  # its capitals tell nothing
            if gap == " " and quantity is None and spelling in self._plain and not in_other_script:
                continue
            is_foreign = self._language.in_ipa and self._looks_foreign(spelling, in_other_script)
            if quantity is None and not is_foreign and self._is_plain(spelling, tokens, place):
                if gap == " " and len(self._plain) < _MOST_PLAIN_WORDS and spelling not in self.tables["cents"]:
                    self._plain.add(spelling)
                continue
            expression, quantity = self.parser.parse(tokens, place, quantity, is_foreign)
            if expression:
                found.append(expression)
                done = expression.stop
        return found

    def _is_plain(self, spelling: str, tokens: Sequence[Token], place: int) -> bool:
        small, gap = spelling.lower(), tokens[place].gap
        if gap == ". " and is_cut_short(tokens, place) and not self._language.knows(spelling):
            return False
        if spelling in self.tables.setting("lone units"):
            return False
        if spelling in self.tables["cents"] and place + 1 < len(tokens) and tokens[place + 1].spelling[:1].isdigit():
            return False  # Rp 500
        if self.tables.may_start_abbreviation(small, gap) or _SMALL_NUMERAL.match(small):
            return False
        if spelling in self.tables.setting("not numerals"):
            return True
        has_capitals = small[1:] != spelling[1:] or spelling in ("I", "V", "X")
        return not (has_capitals or _NOT_LETTERS.search(spelling))

    def _looks_foreign(self, spelling: str, in_other_script: bool) -> bool:
        if in_other_script:
            return bool(_LATIN.search(spelling))
        return spelling.isascii() and self.tables.matches("foreign", spelling.lower())


def _is_in_other_script(tokens: Sequence[Token]) -> bool:
    others = [token for token in tokens if "\u0370" <= token.spelling < "\u1e00" or token.spelling >= "\u3000"]
    return 3 * len(others) > len(tokens)
