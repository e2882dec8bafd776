"""Mandarin and Cantonese, in simplified or traditional characters. Tones are written after the vowel."""

import re
import unicodedata
from functools import cache
from typing import Any

from juncture.languages.extras import library
from juncture.languages.letters import romanised_phones
from juncture.languages.unspaced import UnspacedLanguage
from juncture.phonetics.segments import GLIDING, TIE_BAR, TONE_LETTERS, is_vowel, split_phones
from juncture.phonetics.symbols import Phones
from juncture.text.language import any_of, join
from juncture.text.lexicon import Variants
from juncture.text.unspaced import Span

_MOST_READINGS = 3  # of a character that stands alone
_GLIDING_ABOVE = "\u0311"
_TONE_MARKS = "\u0304\u0301\u030c\u0300"
_RHYME_END = r"(?:(?:ng|n|r)(?![aeiouv]))?"
_TONE_MARK = re.compile(rf"([{_TONE_MARKS}])([iou]?{_RHYME_END})")
_SYLLABLE = re.compile(rf"(?:[zcs]h|[b-df-hj-np-tw-z])?[aeiouv]{{1,3}}{_RHYME_END}[1-5]?")
_HAN = re.compile(r"([\u3007\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]+)")


class _Chinese(UnspacedLanguage):
    def g2p(self, word: str) -> Variants:
        parts: list[Variants] = []
        for index, run in enumerate(_HAN.split(unicodedata.normalize("NFKC", word).replace("〇", "零"))):
            if index % 2:
                parts += [any_of(*({phones: 1.0} for phones in each if phones)) for each in self.syllables(run)]
            elif run:
                parts.append({phones: 1.0} if (phones := self.romanised(run)) else {})
        return join(parts)

    def marked(self, word: str) -> list[Phones]:
        """Each character is a syllable."""
        if not _HAN.fullmatch(word):
            return []
        return [tuple(phone for readings in self.syllables(word) for each in readings[:1] for phone in (".", *each))]

    def romanised(self, letters: str) -> Phones:
        return romanised_phones(letters) if letters[0].isalpha() else ()

    def syllables(self, characters: str) -> list[list[Phones]]:
        """The readings of each character, the likeliest first."""
        raise NotImplementedError


class Mandarin(_Chinese):
    """Its dictionaries list words in simplified characters, so traditional ones are looked up as those."""

    def split_unlisted(self, run: str) -> list[Span]:
        return super().split_unlisted(_simplified(run) if self.in_ipa else run)

    def is_own_spelling(self, token: str) -> bool:
        """Whether it is pinyin, with tones as digits or as marks."""
        has_tones = not token.isascii() or (token[-1].isdigit() and not token.isupper())
        return has_tones and bool(_in_pinyin(token))

    def romanised(self, letters: str) -> Phones:
        return _in_pinyin(letters) or super().romanised(letters)

    def syllables(self, characters: str) -> list[list[Phones]]:
        pypinyin = library("pypinyin")
        options = {"style": pypinyin.Style.TONE3, "neutral_tone_with_five": True, "errors": lambda run: [""] * len(run)}
        found = pypinyin.pinyin(_simplified(characters), heteronym=len(characters) == 1, **options)
        return [[_pinyin_in_ipa(syllable) for syllable in readings[:_MOST_READINGS]] for readings in found]


class Cantonese(_Chinese):
    def syllables(self, characters: str) -> list[list[Phones]]:
        converter = library("ToJyutping")
        if len(characters) == 1:
            found = [readings[:_MOST_READINGS] for _, readings in converter.get_ipa_candidates(characters)]
        else:
            found = [[reading or ""] for _, reading in converter.get_ipa_list(characters)]
        return [[sum(map(_syllable, re.split("[. ]", each)), ()) for each in readings] for readings in found]


def _simplified(characters: str) -> str:
    simplified = _to_simplified().convert(characters)
    return simplified if len(simplified) == len(characters) else characters


@cache
def _to_simplified() -> Any:
    return library("opencc").OpenCC("t2s")


def _in_pinyin(letters: str) -> Phones:
    """The phones of a word in pinyin, and none if it is not one."""
    word = unicodedata.normalize("NFD", letters.lower()).replace("u\u0308", "v").replace("u:", "v")
    word = _TONE_MARK.sub(lambda mark: mark[2] + str(1 + _TONE_MARKS.index(mark[1])), word)
    syllables = _SYLLABLE.findall(word)
    if "".join(syllables) != re.sub("['’-]", "", word):
        return ()
    each = [_pinyin_in_ipa(own if own[-1].isdigit() else f"{own}5") for own in syllables]
    return sum(each, ()) if all(each) else ()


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
