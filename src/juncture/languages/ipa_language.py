"""What all languages but English share: IPA from the user's lexicon, from a word's parts, or from a G2P."""

import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from juncture.languages.extras import is_installed
from juncture.languages.names import LanguageName
from juncture.languages.readings import ExpressionFinder
from juncture.languages.readings.numerals import Numerals
from juncture.languages.readings.tables import SIGNS, Tables
from juncture.text.expressions import Expression, Token
from juncture.text.language import UNPRONOUNCEABLE, Language, Reading, any_of, join
from juncture.text.lexicon import Lexicon, Variants

_DOTLESS_I = ("tr", "az")


class IpaLanguage(Language):
    """A language that a subclass's `g2p` pronounces. With `in_ipa` off, the lexicon alone is used."""

    symbols = frozenset(SIGNS)
    spells_latin = True  # whether its G2P has rules for words in Latin letters

    def __init__(self, lexicon: Lexicon, name: LanguageName, in_ipa: bool = True) -> None:
        super().__init__(lexicon)
        self.name, self.base_code, self.in_ipa = name, name.code.partition("-")[0], in_ipa
        self.finder = ExpressionFinder(self, self.base_code, self._numerals)

    def g2p(self, word: str) -> Variants:
        """The pronunciations of a word without digits or signs. Empty if it cannot be pronounced."""
        return {}

    def before_neighbours(self, pairs: Sequence[tuple[str, str]]) -> list[Variants]:
        """For each pair of words, how the first is said before the second, where a G2P knows that."""
        return [{} for _ in pairs]

    def lower(self, word: str) -> str:
        """The word in small letters, by the language's own rule for I."""
        word = unicodedata.normalize("NFC", word)
        return (word.replace("I", "ı") if self.base_code in _DOTLESS_I else word).replace("İ", "i").lower()

    def look_up(self, spelling: str) -> Variants:
        is_dotless = self.base_code in _DOTLESS_I and spelling not in self.lexicon.entries
        return self.lexicon.look_up(self.lower(spelling) if is_dotless else spelling)

    def expressions(self, tokens: Sequence[Token]) -> list[Expression]:
        return self.finder.expressions(tokens)

    def is_own_spelling(self, token: str) -> bool:
        return self.finder.tables.matches("own spelling", token.lower())

    def keeps_marks(self, before: str, word: str, after: str) -> tuple[bool, bool]:
        return before in ("-", "−") and word[0].isdigit(), False

    def parts_to_read(self, word: str) -> list[str]:
        return [word[start:end] for start, end in self.split(word)]

    def pronounce(self, spelling: str) -> Reading:
        if (from_parts := super().pronounce(spelling)) != UNPRONOUNCEABLE:
            return from_parts
        if spelling in self.symbols:
            return self.pronounce_sign(spelling)
        if spelling[:1].isdigit():
            return self._number(spelling)
        word = spelling.strip("-'’.")
        if own := self.look_up(word):
            return Reading(own)
        variants = self.g2p(word) if self.in_ipa and any(map(str.isalnum, word)) else {}
        return Reading(variants, guessed=True) if variants else UNPRONOUNCEABLE

    def reading_as_written(self, spelling: str) -> Reading:
        from juncture.languages.foreign import as_initials, in_english, is_pronounceable

        reading = self.reading(spelling)
        if not (reading.guessed and self.in_ipa):
            return reading
        as_word = {} if reading == UNPRONOUNCEABLE else reading.variants
        initials, english = as_initials(spelling, self._letter, self.g2p), in_english(spelling, self.spells_latin)
        choices = [initials, as_word, english] if self.spells_latin else [initials, english, as_word]
        if is_pronounceable(spelling):
            choices.insert(2, choices.pop(0))
        return Reading(variants, guessed=True) if (variants := any_of(*choices)) else UNPRONOUNCEABLE

    def pronounce_sign(self, sign: str) -> Reading:
        return Reading(own) if (own := self.look_up(sign)) else UNPRONOUNCEABLE

    def in_context(self, spellings: Sequence[str], readings: list[Reading]) -> list[Reading]:
        """The readings with the forms of guessed words before their neighbours."""
        pairs = {}
        for index, (word, following) in enumerate(pairwise([*spellings, ""])):
            if readings[index].guessed and readings[index] != UNPRONOUNCEABLE and word[-1:].isalpha():
                if following[-1:].isalpha():
                    pairs[index] = word, following
                elif len(word) == 1:  # alone, it would be read as the name of a letter
                    pairs[index] = word, word
        found = self.before_neighbours(list(pairs.values())) if self.in_ipa else ()
        for index, variants in zip(pairs, found, strict=False):
            if variants:
                readings[index] = Reading(any_of(variants, readings[index].variants), guessed=True)
        return readings

    def _letter(self, letter: str) -> Variants:
        """The name of a letter."""
        names = self.finder.tables.setting("latin letters")
        return self.g2p(names[ord(letter.lower()) - ord("a")] if names and letter.isascii() else letter)

    def _number(self, digits: str) -> Reading:
        """The G2P's own reading of a number that no table has, unless it merely names the digits."""
        variants = self.g2p(digits) if self.in_ipa else {}
        is_spelled = len(digits) > 1 and bool(variants.keys() & join(map(self.g2p, digits)).keys())
        return Reading(variants) if variants and not is_spelled else UNPRONOUNCEABLE

    def _numerals(self, tables: Tables) -> Numerals:
        from juncture.languages.readings.cldr import Cldr, is_in_cldr

        if not (is_in_cldr(self.base_code) and is_installed("icu4py")):
            return Numerals(tables)
        regional = [f"{self.base_code}-{self.name.region}"] if self.name.region else []
        others = tables.setting("locales") if self.name.code == self.base_code else []
        locales = dict.fromkeys([*regional, self.name.code, *others, self.base_code])
        return Cldr(tables, self.base_code, list(locales))
