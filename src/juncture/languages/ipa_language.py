"""What all languages but English share: IPA from the user's lexicon, from a word's parts, or from a G2P."""

import re
import unicodedata
from collections.abc import Sequence

from juncture.languages.names import LanguageName
from juncture.languages.numbers import number_in_words
from juncture.phonetics.symbols import ANY_SOUND, WORD_MARK
from juncture.text.language import LESS_LIKELY, UNPRONOUNCEABLE, Language, Reading, any_of, join
from juncture.text.lexicon import Lexicon, Variants

_NUMBER = r"\d+(?:[.,'’\u00a0\u202f]\d+)*"
_PIECE = re.compile(rf"(?P<number>{_NUMBER})|(?P<sign>[%‰&+=@°§€$£¥₽₹×])|[^\d%‰&+=@°§€$£¥₽₹×]+")
_DOTLESS_I = ("tr", "az")


class IpaLanguage(Language):
    """A language that a subclass's `g2p` pronounces. With `in_ipa` off, the lexicon alone is used."""

    symbols = frozenset("%‰&+=@°§€$£¥₽₹×")

    def __init__(self, lexicon: Lexicon, name: LanguageName, in_ipa: bool = True) -> None:
        super().__init__(lexicon)
        self.name, self.base_code, self.in_ipa = name, name.code.partition("-")[0], in_ipa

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

    def pronounce(self, spelling: str, full_stop: bool) -> Reading:
        if (from_parts := super().pronounce(spelling, full_stop)) != UNPRONOUNCEABLE:
            return from_parts
        readings = []
        for piece in _PIECE.finditer(spelling):
            if piece["number"]:
                readings.append(self._number(piece[0], full_stop or piece.end() < len(spelling)))
            elif piece["sign"]:
                readings.append(self.pronounce_sign(piece[0]))
            elif any(map(str.isalpha, piece[0])):
                readings.append(self._word(piece[0].strip("-'’.")))
        if not readings or (len(readings) == 1 and readings[0] == UNPRONOUNCEABLE):
            return UNPRONOUNCEABLE
        variants = join(reading.variants for reading in readings)
        if len(readings) == 2 and spelling[0] in "€$£¥":  # written before the amount, and said after it
            variants = join(reading.variants for reading in reversed(readings))
        if guessed := any(reading.guessed for reading in readings):  # listed for the user, so without word marks
            variants = {tuple(phone for phone in phones if phone != WORD_MARK): p for phones, p in variants.items()}
        return Reading(variants, guessed)

    def pronounce_sign(self, sign: str) -> Reading:
        return Reading(own) if (own := self.look_up(sign)) else UNPRONOUNCEABLE

    def in_context(self, spellings: Sequence[str], readings: list[Reading]) -> list[Reading]:
        """The readings with the forms of guessed words before their neighbours, and "67 650" as one number too."""
        places = [
            index
            for index, reading in enumerate(readings[:-1])
            if reading.guessed and all(each[-1:].isalpha() for each in spellings[index : index + 2])
        ]
        pairs = [(spellings[index], spellings[index + 1]) for index in places]
        for index, variants in zip(places, self.before_neighbours(pairs) if self.in_ipa else (), strict=False):
            if variants and readings[index] != UNPRONOUNCEABLE:
                readings[index] = Reading(any_of(variants, readings[index].variants), guessed=True)
        zeros = ""
        for index in reversed(range(len(spellings))):
            is_group = spellings[index].isdecimal() and len(spellings[index]) <= 3
            if is_group and zeros and int(spellings[index]):
                scaled = self.reading(spellings[index].lstrip("0") + zeros).variants
                readings[index] = readings[index]._replace(variants=any_of(scaled, readings[index].variants))
            zeros = zeros + "000" if is_group and len(spellings[index]) == 3 and len(zeros) < 9 else ""
        return readings

    def _word(self, word: str) -> Reading:
        if own := self.look_up(word):
            return Reading(own)
        variants = self.g2p(word) if self.in_ipa else {}
        return Reading(variants, guessed=True) if variants else UNPRONOUNCEABLE

    def _number(self, digits: str, is_ordinal: bool) -> Reading:
        forms = []
        for wording in number_in_words(digits, self.base_code, is_ordinal):
            words = [word[start:end] for word in wording.split() for start, end in self.split(word)]
            readings = [self.reading(word).variants for word in words]
            if readings and not any(ANY_SOUND in phones for variants in readings for phones in variants):
                # The first form of each word, so that the variants go to real differences in wording.
                phones = [phone for each in readings for phone in (WORD_MARK, *max(each, key=each.__getitem__))]
                forms.append({tuple(phones[1:]): 1.0})
        if self.in_ipa and (own := self.g2p(digits)):
            forms.append({max(own, key=own.__getitem__): LESS_LIKELY if forms else 1.0})
        return Reading(any_of(*forms)) if forms else UNPRONOUNCEABLE
