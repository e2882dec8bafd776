"""What a phone's label tells, in ARPAbet, TIMIT's spelling or IPA: its stress, and its part in a voice onset time."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from juncture.phonetics import arpabet, timit
from juncture.phonetics.symbols import is_pause

_PLACE_IN_WORD = re.compile(r"_[BIES]$")  # Kaldi's word-position-dependent phones
_LEAST_ENGLISH_SHARE = 0.9  # a corrected file may have a few labels of the corrector's own

# Each IPA plosive, with the nearest of English's.
_PLOSIVES = dict(zip("pbtdʈɖcɟkɡgqɢ", "pbtdtdkgkggkg", strict=True))
_IPA_VOWELS = "iyɨʉɯuɪʏʊeøɘɵɤoəɚɛœɜɝɞʌɔæɐaɶɑɒᵻ"
_IPA_APPROXIMANTS = "lɫɭʎrɹɻwjɥɰʋ"
_VOICELESS, _UNRELEASED = "\u0325\u030a", "\u031a"


def is_english(labels: Iterable[str]) -> bool:
    """Whether nearly all of a file's phones are ARPAbet or TIMIT's, in which `y`, `q` and `r` are not IPA's."""
    names = [_plain(label) for label in labels if not is_pause(label) and label != "spn"]
    known = [name for name in names if timit.as_timit(name) or name == "q"]
    return any(len(name) > 1 for name in known) and len(known) >= _LEAST_ENGLISH_SHARE * len(names)


@lru_cache(maxsize=4096)
def stress_of(label: str) -> int | None:
    """1 for primary stress, 2 for secondary and 0 for none, as CMUdict counts. None if the label does not say.

    A digit after any other label than an ARPAbet vowel is a tone, or part of a name.
    """
    if arpabet.base(name := _plain(label)) != name:
        return int(name[-1])
    return 1 if "ˈ" in label else 2 if "ˌ" in label else None


@lru_cache(maxsize=4096)
def as_plosive(label: str, english: bool) -> str | None:
    """The one of `p t k b d g` that is most like a released oral plosive. None for any other phone."""
    if english:
        return name if (name := timit.as_timit(_plain(label))) in set(_PLOSIVES.values()) else None
    return None if _UNRELEASED in label else _PLOSIVES.get(_letters(label))


@lru_cache(maxsize=4096)
def is_vowel(label: str, english: bool) -> bool:
    if english:
        return timit.as_timit(_plain(label)) in timit.VOWELS
    return bool(letters := _letters(label)) and letters[0] in _IPA_VOWELS


@lru_cache(maxsize=4096)
def starts_with_voice(label: str, english: bool) -> bool:
    """Whether it is a voiced vowel or approximant, at whose start a plosive's voice onset time can end."""
    if english:
        return timit.as_timit(_plain(label)) in {*timit.VOWELS, "l", "r", "w", "y"} - {"axh"}
    is_voiceless = any(mark in unicodedata.normalize("NFD", label) for mark in _VOICELESS)
    return bool(letters := _letters(label)) and letters[0] in _IPA_VOWELS + _IPA_APPROXIMANTS and not is_voiceless


def _plain(label: str) -> str:
    return _PLACE_IN_WORD.sub("", label.strip())


def _letters(label: str) -> str:
    """An IPA label without its marks of length, tone, stress and secondary articulation."""
    decomposed = unicodedata.normalize("NFD", _plain(label).replace("ç", "x"))  # ç is no c with a mark
    return "".join(sign for sign in decomposed if unicodedata.category(sign) in ("Ll", "Lu", "Lo"))
