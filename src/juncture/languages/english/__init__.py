"""English, from CMUdict, with a G2P network for other words."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from juncture.languages.english import cmudict
from juncture.languages.english.pronounce import pronounce, spelled
from juncture.languages.readings import ExpressionFinder
from juncture.languages.readings.tables import SIGNS, Tables
from juncture.text.expressions import Expression, Token
from juncture.text.language import Language, Reading, any_of
from juncture.text.lexicon import Lexicon, fold
from juncture.text.unspaced import Span

if TYPE_CHECKING:
    from juncture.languages.readings.numerals import Numerals


def _numerals(tables: Tables) -> "Numerals":
    from juncture.languages.english.numbers import EnglishNumerals

    return EnglishNumerals(tables)


class English(Language):
    """The English language, with pronunciations in ARPAbet."""

    symbols = frozenset(SIGNS)

    def __init__(self, lexicon: Lexicon) -> None:
        super().__init__(lexicon)
        self._finder = ExpressionFinder(self, "en", _numerals)

    def knows(self, spelling: str) -> bool:
        return bool(self.look_up(spelling) or cmudict.look_up(fold(spelling)))

    def pronounce(self, spelling: str) -> Reading:
        return pronounce(spelling, self.lexicon)

    def expressions(self, tokens: Sequence[Token]) -> list[Expression]:
        return self._finder.expressions(tokens)

    def reading_as_written(self, spelling: str) -> Reading:
        reading = self.reading(spelling)
        if not re.fullmatch("[A-Z]+|[a-z]", spelling) or self.look_up(spelling):
            return reading
        if len(spelling) == 1:
            return Reading(any_of(spelled(fold(spelling)), reading.variants))
        return reading._replace(variants=any_of(reading.variants, spelled(fold(spelling))))

    def split(self, word: str) -> list[Span]:
        """A word of another script among English ones is one sound, unless the lexicon has its parts."""
        spans = super().split(word)
        return (
            spans if len(spans) > 1 and any(self.look_up(word[start:end]) for start, end in spans) else [(0, len(word))]
        )

    def keeps_marks(self, before: str, word: str, after: str) -> tuple[bool, bool]:
        if before == "'":
            first = bool(cmudict.look_up("'" + word) or re.fullmatch(r"\d\ds?", word))
        else:
            first = bool(before) and before in "-−.#" and word[0].isdigit()
        if after == "'":
            return first, word == "n" or word.endswith("s") or (
                word.endswith("in") and bool(cmudict.look_up(word + "g"))
            )
        if after == ".":
            is_abbreviation = any(
                word in self._finder.tables[each] for each in ("abbreviations", "final abbreviations")
            )
            return first, is_abbreviation or bool(re.fullmatch(r"([a-z]\.)+[a-z]", word))
        return first, after == "-"
