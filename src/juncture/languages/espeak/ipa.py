"""From espeak-ng's phonemes to clean IPA. Its output also holds its own ASCII names, marks and tone numbers."""

import re
import unicodedata
from functools import cache

from juncture.phonetics.segments import LONG, STRESS_MARKS, decomposed, is_vowel, letters_of, split_phones
from juncture.phonetics.symbols import Phones


def _table(text: str) -> dict[str, str]:
    """Replacements from "a>b ...", in which a plus parts the phones that take the place of one."""
    return {old: new.replace("+", " ") for old, new in (pair.split(">") for pair in text.split())}


# The Kirshenbaum names that some voices give in place of IPA.
_ASCII = str.maketrans(dict(zip("ANSZXEOIUTDRQBCJLVWYH?@&[^", "ɑŋʃʒχɛɔɪʊθðʀɣβçɟɫʌʍʏħʔəæ\u032aʲ", strict=True)))
_EVERYWHERE = _table("r.>ɽ oe>ø oeː>øː")
# Where a voice's symbol is not the one that descriptions of the language use.
_BY_LANGUAGE = {
    "de": _table("ɜ>ɐ ɾ>ʁ r>ʁ ɑː>aː ɑ>a ɔø>ɔʏ ʊɐ>ʊ+ʁ ??>ʊ+ʁ"),
    "ru": _table('y>ɨ ɭ>ɫ ɭʲ>lʲ ʌ>ɐ ɑ>a u">ʉ ja>j+a ju>j+u tʃʲ>tɕ ʃ>ʂ ʒ>ʐ ɪ^>ɪ'),
    "lt": _table("l̩>ɫ ɭ>lʲ ɭʲ>lʲ ʂ>s ʂʲ>sʲ ee>eː"),
    "cy": _table("ø>ə ʌ>ə"),
    "et": _table("ɵ>ɤ ɵː>ɤː ʎ>lʲ ɲ>nʲ"),
    "sv": _table("sx>ɧ"),
    "vi": _table("y>ɨ yə>ɨə e->a"),
    "ko": _table("q>ɡ q->k kh>kʰ ph>pʰ"),
    "mt": _table("iu>j iuː>j"),
    "or": _table("l̩>ɭ"),
    "fa": _table("a>æ eː>e"),
    **dict.fromkeys("hi pa ur mr gu ne sd kok".split(), _table("c>tʃ cʰ>tʃʰ cː>tʃː ɟ>dʒ ɟʰ>dʒʱ ɟː>dʒː cʰcʰ>tʃʰː")),
    **dict.fromkeys("as bn or bpy".split(), _table("ɟ>dʒ ɟʰ>dʒʱ ɟː>dʒː l̩>ɭ")),
}
# It writes the number 3 as ɜ.
_TONES = {"vi": {"": "˧", "1": "˧", "7": "˧", "2": "˨˩", "ɜ": "˧˥", "4": "˧˩˨", "5": "˧ˀ˥", "6": "˨˩ˀ"}}
_SWITCH = re.compile(r"\([a-z-]+\)")  # to another language's rules, for a loan word


def words_in_ipa(output: str, language: str) -> list[Phones]:
    """The phones of each word in espeak-ng's output for a language."""
    words = []
    for word in _SWITCH.sub("", output).split():
        phones: list[str] = []
        for phone in (phone for symbol in word.split("_") for phone in _phones(symbol, language)):
            if phones and phones[-1] == phone and not is_vowel(phone) and LONG not in phone:
                phones[-1] += LONG
            else:
                phones.append(phone)
        if phones:
            words.append(tuple(phones))
    return words


@cache
def _phones(symbol: str, language: str) -> Phones:
    symbol, tone = symbol.strip(STRESS_MARKS).replace(":", LONG), ""
    if tones := _TONES.get(language):
        number = symbol[-1:] if symbol[-1:] in tones and len(symbol) > 1 else ""
        symbol, tone = symbol.removesuffix(number), tones[number]
    phones: list[str] = []
    for phone in (_BY_LANGUAGE.get(language, {}).get(symbol) or _EVERYWHERE.get(symbol, symbol)).split():
        phone = re.sub(r"[-\"`.+#!*;~'\d]", "", decomposed(phone.translate(_ASCII)))
        phone = re.sub(r"([ːʲ])\1+", r"\1", re.sub(r"^([^aeiou].?.?)\1$", rf"\1{LONG}", phone))
        letters = letters_of(phone)
        is_one = len(letters) == 1 or all(map(is_vowel, letters))
        phones += [unicodedata.normalize("NFC", phone)] if is_one else split_phones(phone)
    return tuple(phone + tone if is_vowel(phone) else phone for phone in phones if letters_of(phone))
