"""The languages that espeak-ng pronounces."""

from collections.abc import Sequence
from itertools import chain

from juncture.languages.espeak.ipa import words_in_ipa
from juncture.languages.espeak.process import phonemes
from juncture.languages.espeak.variants import casual_variants
from juncture.languages.ipa_language import IpaLanguage
from juncture.languages.letters import romanised_phones
from juncture.phonetics.symbols import Phones
from juncture.text.language import Reading
from juncture.text.lexicon import Variants

_LONGEST_INITIALS = 4
_MOST_PHONES_A_LETTER = 4
# The forms of letters that a voice expects: Bengali ones with a dot as one character, and Chuvash ones as Cyrillic.
_BENGALI = {"\u09af\u09bc": "\u09df", "\u09a1\u09bc": "\u09dc", "\u09a2\u09bc": "\u09dd"}
_RESPELLED = {"as": _BENGALI, "bn": _BENGALI, "cv": dict(zip("ăĕçÿ", "ӑӗҫӳ", strict=True))}


class EspeakLanguage(IpaLanguage):
    """A language that espeak-ng pronounces. Each word is offered as it is alone and before its neighbour."""

    def g2p(self, word: str) -> Variants:
        texts = [self.lower(word)]
        if word.isupper() and 1 < len(word) <= _LONGEST_INITIALS and word.isalpha():
            texts.append(" ".join(word))
        said = [tuple(chain(*each)) for each in self._words(texts)]
        is_spelled_out = len(said[0]) > _MOST_PHONES_A_LETTER * len(word) > _MOST_PHONES_A_LETTER
        if (is_spelled_out or not said[0]) and word.isalpha():  # it has a letter that the voice lacks
            said[0] = romanised_phones(word)
        return {form: chance for phones in said if phones for form, chance in self._variants(phones).items()}

    def before_neighbours(self, pairs: Sequence[tuple[str, str]]) -> list[Variants]:
        """Each first word's forms before the second. Alone, it loses its liaison or is read as a letter's name."""
        texts = [self.lower(f"{word} {following}") for word, following in pairs]
        return [self._variants(said[0]) if len(said) == 2 else {} for said in self._words(texts)]

    def pronounce_sign(self, sign: str) -> Reading:
        said = tuple(chain(*self._words([f"1 {sign}"])[0][len(self._words(["1"])[0]) :]))
        return Reading({said: 1.0}) if said else super().pronounce_sign(sign)

    def _words(self, texts: Sequence[str]) -> list[list[Phones]]:
        respelled = [_respelled(text, self.base_code) for text in texts]
        return [words_in_ipa(output, self.base_code) for output in phonemes(self.name.voice, respelled)]

    def _variants(self, phones: Phones) -> Variants:
        return casual_variants(phones, self.base_code)


def _respelled(text: str, language: str) -> str:
    for written, expected in _RESPELLED.get(language, {}).items():
        text = text.replace(written, expected)
    return text
