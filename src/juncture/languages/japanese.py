"""Japanese, by Open JTalk's dictionary."""

import contextlib
import io
import re
import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import cache
from itertools import accumulate, pairwise
from typing import Any

from juncture.languages.extras import library
from juncture.languages.ipa_language import IpaLanguage
from juncture.phonetics.segments import LONG, is_vowel
from juncture.phonetics.symbols import Phones
from juncture.text.language import UNPRONOUNCEABLE, Reading, any_of
from juncture.text.lexicon import Variants
from juncture.text.unspaced import Span

_VOWELS = "aieɯo"
# The syllabary, in rows of a, i, e, u, o. Where the consonant is not the row's, it is given in _IRREGULAR.
_ROWS = {
    **{"": "アイエウオ", "k": "カキケクコ", "ɡ": "ガギゲグゴ", "s": "サシセスソ", "z": "ザジゼズゾ", "t": "タチテツト"},
    **{
        "d": "ダヂデヅド",
        "n": "ナニネヌノ",
        "h": "ハヒヘフホ",
        "b": "バビベブボ",
        "p": "パピペプポ",
        "m": "マミメムモ",
    },
    **{"j": "ヤ  ユヨ", "ɾ": "ラリレルロ", "w": "ワヰヱヴヲ"},
}
_IRREGULAR = {"シ": "ɕ", "ジ": "dʑ", "チ": "tɕ", "ツ": "ts", "ヂ": "dʑ", "ヅ": "z", "ニ": "ɲ", "ヒ": "ç", "フ": "ɸ"}
_IRREGULAR |= {"ヰ": "", "ヱ": "", "ヲ": "", "ヴ": "v"}
_KANA = {
    kana: (_IRREGULAR.get(kana, consonant), vowel)
    for consonant, row in _ROWS.items()
    for kana, vowel in zip(row, _VOWELS, strict=True)
}
_SMALL = dict(zip("ァィェゥォャュョ", "aieɯoaɯo", strict=True))
_MORA = re.compile(r"(.)([ァィェゥォャュョ]?)(’?)")  # the apostrophe marks a vowel that is whispered
_WHISPERED = "\u0325"
_PARTICLES = {"は": "ワ", "へ": "エ"}
_COUNTED = re.compile(r"(?<![\d.])(\d[\d,]{0,11})(?<!,)([\u3041-\u30fa\u30fc\u3400-\u9fff]{1,12})")
_LONGEST_RUN, _WORDS_AT_ONCE = 500, 100  # Open JTalk refuses a text of some thousand characters


class Japanese(IpaLanguage):
    """Japanese, whose words are Open JTalk's morphemes, so that particles and endings stand alone."""

    def split(self, word: str) -> list[Span]:
        """A counter is cut as it would be after kanji. It stays with its number if the two are one word, as 2人 is."""
        spans = super().split(word)
        for counted in _COUNTED.finditer(word) if self.in_ipa else ():
            number = self.finder.parser.numbers.cardinals(int(counted[1].replace(",", "")))[0]
            lengths = (len(each) for each, _ in _morphemes(number + counted[2]))
            ends = [
                end for end in accumulate(lengths, initial=counted.start(2) - len(number)) if end >= counted.start(2)
            ]
            old = [end for _, end in spans]
            if counted.start(2) in old and (
                stop := next((end for end in ends if end in old and end > counted.start(2)), 0)
            ):
                first = old.index(counted.start(2))
                spans[first : old.index(stop) + 1] = pairwise([spans[first][0], *(end for end in ends if end <= stop)])
        return spans

    def parts_to_read(self, word: str) -> list[str]:
        return [word]

    def split_unlisted(self, run: str) -> list[Span]:
        if not self.in_ipa:
            return super().split_unlisted(run)
        lengths = []
        for start in range(0, len(run), _LONGEST_RUN):
            piece = run[start : start + _LONGEST_RUN]
            words = _morphemes(piece)
            if sum(len(word) for word, _ in words) != len(piece):  # it has respelled something
                lengths.append(len(piece))
                continue
            lengths += [len(word) for word, _ in words]
        return list(pairwise(accumulate(lengths, initial=0)))

    def g2p(self, word: str) -> Variants:
        readings = [_PARTICLES.get(word, ""), "".join(kana for _, kana in _morphemes(word))]
        return any_of(*({phones: 1.0} for kana in readings if (phones := kana_in_ipa(kana))))

    def in_context(self, spellings: Sequence[str], readings: list[Reading]) -> list[Reading]:
        """The readings with those that the words have in a row, since a kanji's depends on its sentence."""
        for first in range(0, len(spellings) if self.in_ipa else 0, _WORDS_AT_ONCE):
            words = spellings[first : first + _WORDS_AT_ONCE]
            for index, kana in enumerate(_in_a_row(words), first):
                phones = kana_in_ipa(kana)
                if kana == "ー" and index:  # the う of ましょう, which only lengthens the vowel before it
                    phones = tuple(last[0] for last in next(iter(readings[index - 1].variants))[-1:] if is_vowel(last))
                if readings[index].guessed and phones:
                    alone = {} if readings[index] == UNPRONOUNCEABLE else readings[index].variants
                    readings[index] = Reading(any_of({phones: 1.0}, alone), guessed=True)
        return super().in_context(spellings, readings)


@cache
def _open_jtalk() -> Any:
    with contextlib.redirect_stdout(io.StringIO()):  # it prints advice on optional parts
        return library("pyopenjtalk")


def _morphemes(text: str) -> list[tuple[str, str]]:
    """The text's morphemes, each with its pronunciation in katakana."""
    return [(each["string"], each["pron"]) for each in _open_jtalk().run_frontend(text, use_vanilla=True)]


def _in_a_row(words: Sequence[str]) -> list[str]:
    """Each word's katakana in this sentence. It is empty unless the word is whole morphemes of that."""
    found = _morphemes("".join(words))
    kana = [""] * len(words)
    matcher = SequenceMatcher(None, words, [word for word, _ in found], autojunk=False)
    for _, first, stop, start, end in matcher.get_opcodes():
        own = found[start:end]
        ends = list(accumulate((len(word) for word, _ in own), initial=0))
        if "".join(words[first:stop]) == "".join(word for word, _ in own):
            for place, span in enumerate(pairwise(accumulate(map(len, words[first:stop]), initial=0)), first):
                if set(span) <= set(ends):
                    kana[place] = "".join(each for _, each in own[ends.index(span[0]) : ends.index(span[1])])
    return kana


def kana_in_ipa(katakana: str) -> Phones:
    """The phones of a pronunciation in katakana."""
    phones: list[str] = []
    doubles = False
    for kana, small, whispered in _MORA.findall(unicodedata.normalize("NFC", katakana)):
        if kana == "ン":
            phones.append("ɴ")
        elif kana == "ー" and phones and is_vowel(phones[-1]):
            phones[-1] = phones[-1][0] + LONG
        elif kana in _KANA or kana in _SMALL:
            consonant, vowel = _KANA.get(kana) or ("", _SMALL[kana])
            if small and not consonant:
                consonant = {"i": "j", "ɯ": "w"}.get(vowel, "")
            elif small and small in "ャュョ" and consonant not in ("ɕ", "dʑ", "tɕ", "ɲ", "ç"):
                consonant += "ʲ"
            if consonant:
                phones.append(consonant + LONG if doubles else consonant)
            vowel = _SMALL.get(small, vowel)
            phones.append(vowel + _WHISPERED if whispered else vowel)
        doubles = kana == "ッ"
    return (*phones, "ʔ") if doubles else tuple(phones)
