"""English, from CMUdict, with rules for numbers and abbreviations and a G2P network for other words."""

import re
from collections.abc import Sequence

from juncture.languages.english import cmudict, numbers
from juncture.languages.english.pronounce import ABBREVIATIONS, SYMBOLS, pronounce
from juncture.text.language import Language, Reading, join
from juncture.text.lexicon import fold
from juncture.text.unspaced import Span

_MONEY = re.compile(r"[$€£][\d.,]+")


class English(Language):
    """The English language, with pronunciations in ARPAbet."""

    symbols = SYMBOLS

    def knows(self, spelling: str) -> bool:
        return bool(self.look_up(spelling) or cmudict.look_up(fold(spelling)))

    def pronounce(self, spelling: str, full_stop: bool) -> Reading:
        return pronounce(spelling, self.lexicon, full_stop)

    def in_context(self, spellings: Sequence[str], readings: list[Reading]) -> list[Reading]:
        """The tokens in the order in which they are said: "$5 million" is "five million dollars"."""
        for index, spelling in enumerate(spellings[:-1]):
            if _MONEY.fullmatch(spelling) and fold(spellings[index + 1]) in numbers.SCALES:
                amount, scale = readings[index : index + 2]
                unit = self.reading(spelling[0]).variants | {(): 0.3}
                readings[index] = amount._replace(variants=self.reading(spelling[1:]).variants)
                readings[index + 1] = scale._replace(variants=join([scale.variants, unit]))
        return readings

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
            return first, word in ABBREVIATIONS or bool(re.fullmatch(r"([a-z]\.)+[a-z]", word))
        return first, after == "-"
