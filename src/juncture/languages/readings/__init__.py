"""Finding the expressions of a text, and their readings. A text of plain words loads no rules."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from juncture.languages.readings.tables import SIGNS, Tables
from juncture.text.expressions import Expression, Token
from juncture.text.language import Language

if TYPE_CHECKING:
    from juncture.languages.readings.numerals import Numerals
    from juncture.languages.readings.parser import Parser

_NOT_LETTERS = re.compile(rf"[\d{SIGNS}]")
_SMALL_NUMERAL = re.compile("x[ivx]|ii|vii")
_LATIN = re.compile("[A-Za-z]")
_OTHER_SCRIPT = re.compile("[\u0370-\u1dff\u3000-\ud7ff]")


class ExpressionFinder:
    """The expressions of one language. `numerals` makes its names of numbers, when they are first needed."""

    def __init__(self, language: Language, code: str, numerals: Callable[[Tables], "Numerals"]) -> None:
        self.tables = Tables(code)
        self._language, self._make_numerals = language, numerals

    @cached_property
    def parser(self) -> "Parser":
        from juncture.languages.readings.parser import Parser

        return Parser(self._language, self._make_numerals(self.tables))

    def expressions(self, tokens: Sequence[Token]) -> list[Expression]:
        found: list[Expression] = []
        in_other_script = self._language.in_ipa and _is_in_other_script(tokens)
        done, quantity = 0, None
        for place, (spelling, gap) in enumerate(tokens):
            if place < done:
                continue
            is_foreign = self._language.in_ipa and self._looks_foreign(spelling, in_other_script)
            if quantity is None and not is_foreign and self._is_plain(spelling, gap):
                continue
            expression, quantity = self.parser.parse(tokens, place, quantity, is_foreign)
            if expression:
                found.append(expression)
                done = expression.stop
        return found

    def _is_plain(self, spelling: str, gap: str) -> bool:
        small = spelling.lower()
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
    others = [token for token in tokens if _OTHER_SCRIPT.match(token.spelling)]
    return 3 * len(others) > len(tokens)
