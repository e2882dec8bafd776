"""From espeak-ng's phonemes to clean IPA. Its output also holds its own ASCII names, marks and tone numbers."""

import re
import unicodedata
from functools import cache

from juncture.languages.espeak.voices import voice_of
from juncture.phonetics.marks import SYLLABLE_BREAK, is_nucleus, with_long_consonants
from juncture.phonetics.segments import LONG, STRESS_MARKS, decomposed, is_vowel, letters_of, split_phones
from juncture.phonetics.symbols import Phones

# The Kirshenbaum names that some voices give in place of IPA.
_ASCII = str.maketrans(dict(zip("ANSZXEOIUTDRQBCJLVWYH?@&[^", "ɑŋʃʒχɛɔɪʊθðʀɣβçɟɫʌʍʏħʔəæ\u032aʲ", strict=True)))
_EVERYWHERE = {"r.": "ɽ", "oe": "ø", "oeː": "øː"}
_SWITCH = re.compile(r"\([a-z-]+\)")  # to another language's rules, for a loan word


def words_in_ipa(output: str, language: str) -> list[Phones]:
    """The marked phones of each word in espeak-ng's output for a language."""
    words = []
    for word in _SWITCH.sub("", output).split():
        phones: list[str] = []
        follows_break = False
        for symbol in word.split("_"):
            for phone in _phones(symbol, language):
                phones.append(SYLLABLE_BREAK + phone if follows_break else phone)
                follows_break = False
            follows_break = follows_break or symbol == SYLLABLE_BREAK
        if phones:
            words.append(with_long_consonants(phones))
    return words


@cache
def _phones(symbol: str, language: str) -> Phones:
    voice, tone = voice_of(language), ""
    stress = next((mark for mark in STRESS_MARKS if mark in symbol), "")
    symbol = re.sub(f"[{STRESS_MARKS}]", "", symbol).replace(":", LONG)
    if voice.tones:
        number = symbol[-1:] if symbol[-1:] in voice.tones and len(symbol) > 1 else ""
        symbol, tone = symbol.removesuffix(number), voice.tones[number]
    phones: list[str] = []
    for phone in (voice.symbols.get(symbol) or _EVERYWHERE.get(symbol, symbol)).split():
        phone = re.sub(r"[-\"`.+#!*;~'\d]", "", decomposed(phone.translate(_ASCII)))
        phone = re.sub(r"([ːʲ])\1+", r"\1", re.sub(r"^([^aeiou].?.?)\1$", rf"\1{LONG}", phone))
        letters = letters_of(phone)
        is_one = len(letters) == 1 or all(map(is_vowel, letters))
        phones += [unicodedata.normalize("NFC", phone)] if is_one else split_phones(phone)
    phones = [phone + tone if is_vowel(phone) else phone for phone in phones if letters_of(phone)]
    if nuclei := [place for place, phone in enumerate(phones) if is_nucleus(phone)]:
        phones[nuclei[0]] = stress + phones[nuclei[0]]
    return tuple(phones)
