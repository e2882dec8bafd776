"""Mandarin and Cantonese, in simplified or traditional characters. Tones are written after the vowel."""

import re
import unicodedata
from functools import cache

from juncture.languages.extras import library
from juncture.languages.letters import romanised_phones
from juncture.languages.unspaced import UnspacedLanguage
from juncture.phonetics.segments import GLIDING, TIE_BAR, TONE_LETTERS, is_vowel, split_phones
from juncture.phonetics.symbols import Phones
from juncture.text.language import any_of, join
from juncture.text.lexicon import Variants

_MOST_READINGS = 3  # of a character that stands alone
_GLIDING_ABOVE = "\u0311"
_HAN = re.compile(r"([\u3007\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]+)")


class _Chinese(UnspacedLanguage):
    def g2p(self, word: str) -> Variants:
        parts: list[Variants] = []
        for index, run in enumerate(_HAN.split(unicodedata.normalize("NFKC", word))):
            if index % 2:
                parts += [any_of(*({phones: 1.0} for phones in each if phones)) for each in self.syllables(run)]
            elif run:
                parts.append({phones: 1.0} if (phones := romanised_phones(run)) else {})
        return join(parts)

    def syllables(self, characters: str) -> list[list[Phones]]:
        """The readings of each character, the likeliest first."""
        raise NotImplementedError


class Mandarin(_Chinese):
    def syllables(self, characters: str) -> list[list[Phones]]:
        pypinyin = library("pypinyin")
        options = {"style": pypinyin.Style.TONE3, "neutral_tone_with_five": True, "errors": lambda run: [""] * len(run)}
        found = pypinyin.pinyin(characters, heteronym=len(characters) == 1, **options)
        return [[_pinyin_in_ipa(syllable) for syllable in readings[:_MOST_READINGS]] for readings in found]


class Cantonese(_Chinese):
    def syllables(self, characters: str) -> list[list[Phones]]:
        converter = library("ToJyutping")
        if len(characters) == 1:
            found = [readings[:_MOST_READINGS] for _, readings in converter.get_ipa_candidates(characters)]
        else:
            found = [[reading or ""] for _, reading in converter.get_ipa_list(characters)]
        return [[sum(map(_syllable, re.split("[. ]", each)), ()) for each in readings] for readings in found]


@cache
def _pinyin_in_ipa(syllable: str) -> Phones:
    try:
        return tuple(library("pinyin_to_ipa").pinyin_to_ipa(syllable)[0]) if syllable else ()
    except ValueError:  # an interjection that is no regular syllable
        return ()


def _syllable(ipa: str) -> Phones:
    """The phones of a syllable whose tone is written at its end. A diphthong is one phone."""
    phones: list[str] = []
    for phone in split_phones(body := ipa.rstrip(TONE_LETTERS)):
        if phones and (GLIDING in phone or _GLIDING_ABOVE in phone):
            phones[-1] += phone
        else:
            phones.append(phone.replace(TIE_BAR, ""))
    if phones:
        phones[next((place for place, phone in enumerate(phones) if is_vowel(phone)), -1)] += ipa[len(body) :]
    return tuple(phones)
