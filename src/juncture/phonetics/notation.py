"""What a phone's label tells, in ARPAbet, TIMIT's spelling or IPA: stress, tone, and its part in a voice onset time."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from juncture.phonetics import arpabet, segments, timit
from juncture.phonetics.ipa import TIMIT_AS_IPA
from juncture.phonetics.symbols import NOT_TIMIT, is_pause

_PLACE_IN_WORD = re.compile(r"_[BIES]$")  # Kaldi's word-position-dependent phones
_LEAST_ENGLISH_SHARE = 0.9  # a corrected file may have a few labels of the corrector's own

# Each IPA plosive, with the nearest of English's.
_PLOSIVES = dict(zip("pbtdʈɖcɟkɡqɢ", "pbtdtdkgkgkg", strict=True))
_APPROXIMANTS = frozenset("lɫɭʎrɹɻwjɥɰʋ")
_VOICELESS = frozenset("\u0325\u030a")

# In TIMIT's spelling.
RELEASED = (*((closure, closure[0]) for closure in timit.CLOSURES), ("tcl", "ch"), ("dcl", "jh"))

_STRESS_OF_MARK = {"ˈ": 1, "ˌ": 2}
# A glottal mark may stand among tone letters or after them, as in Vietnamese.
_TONE_LETTERS = re.compile(f"[{segments.TONE_LETTERS}][{segments.TONE_LETTERS}ˀ]*")
_TONE_NUMBER = re.compile(r"(?<=\D)[0-9]{1,3}$|[⁰¹²³⁴-⁹]+")
# The IPA's accents, with the tone letters that its chart gives for them.
_TONE_OF_ACCENT = dict(
    zip(
        "\u030b\u0301\u0304\u0300\u030f\u030c\u0302\u1dc4\u1dc5\u1dc8",
        "˥ ˦ ˧ ˨ ˩ ˩˥ ˥˩ ˦˥ ˩˨ ˧˦˧".split(),
        strict=True,
    )
)
_SAMPA_VOWEL = "6"  # it ends German diphthongs such as E6


def is_english(labels: Iterable[str]) -> bool:
    """Whether nearly all of a file's phones are ARPAbet or TIMIT's, in which `y`, `q` and `r` are not IPA's."""
    names = [_plain(label) for label in labels if not is_pause(label) and label != "spn"]
    known = [name for name in names if timit.as_timit(name) or name == "q"]
    return any(len(name) > 1 for name in known) and len(known) >= _LEAST_ENGLISH_SHARE * len(names)


@lru_cache(maxsize=4096)
def as_ipa(label: str, english: bool) -> str:
    """The label in the IPA, without stress. A closure is spelled as its stop."""
    name = _plain(label)
    if english and name == "q":
        return "ʔ"
    if english and (same := timit.as_timit(name)):
        return TIMIT_AS_IPA.get(same, same)
    return name.strip(f"{segments.STRESS_MARKS}.{NOT_TIMIT}")


def with_releases(labels: Sequence[str]) -> list[range]:
    """The places of each phone among TIMIT's labels, in which a closure and its own release are one."""
    groups: list[range] = []
    for place, label in enumerate(labels):
        if place and (labels[place - 1], label) in RELEASED:
            groups[-1] = range(place - 1, place + 1)
        else:
            groups.append(range(place, place + 1))
    return groups


def stresses_of(word: Sequence[str]) -> list[int | None]:
    """The stress of each phone of a word: 1 for primary, 2 for secondary, 0 for none. None if the labels do not say.

    An IPA mark stands before its syllable, so it counts for the next vowel. The word's other vowels are then 0.
    """
    if not any(mark in label for label in word for mark in _STRESS_OF_MARK):
        return [int(name[-1]) if arpabet.base(name) != name else None for name in map(_plain, word)]
    stresses: list[int | None] = []
    waiting = 0
    for label in word:
        waiting = next((stress for mark, stress in _STRESS_OF_MARK.items() if mark in label), waiting)
        if _is_syllabic(label):
            stresses.append(waiting)
            waiting = 0
        else:
            stresses.append(None)
    return stresses


def tones_of(tier: Sequence[str]) -> list[str]:
    """The tone of each phone of a tier, in tone letters or as its label's number. Empty where the label has none."""
    if is_english(tier):
        return [""] * len(tier)
    tones = [_tone_of(label) for label in tier]
    return tones if set(tones) - {"", _SAMPA_VOWEL} else [""] * len(tier)


@lru_cache(maxsize=4096)
def _tone_of(label: str) -> str:
    name = _plain(label)
    if arpabet.base(name) != name or not name[:1].isalpha():
        return ""
    if written := _TONE_LETTERS.search(name) or _TONE_NUMBER.search(name):
        return unicodedata.normalize("NFKC", written[0])
    return "".join(_TONE_OF_ACCENT.get(sign, "") for sign in segments.decomposed(name))


@lru_cache(maxsize=4096)
def _is_syllabic(label: str) -> bool:
    """Whether an IPA phone is the nucleus of a syllable."""
    marks = segments.decomposed(label)
    is_glide = len(_letters(label)) == 1 and segments.GLIDING in marks
    return segments.SYLLABIC in marks or (is_vowel(label, False) and not is_glide)


def has_closures(tier: Sequence[str]) -> bool:
    """Whether a tier marks closures and releases apart: as TIMIT's `tcl t`, or for most plosives as IPA's `t̚ t`."""
    if any(timit.as_timit(label) in timit.CLOSURES for label in tier):
        return True
    # Where syllables end in unreleased stops, as in Thai, a few such pairs are two whole phones.
    plosives = [
        (before, label) for before, label in pairwise(tier) if as_plosive(label, False) and not is_pause(before)
    ]
    return 2 * sum(before == label + segments.UNRELEASED for before, label in plosives) > len(plosives)


@lru_cache(maxsize=4096)
def as_plosive(label: str, english: bool) -> str | None:
    """The one of `p t k b d g` that is most like a released oral plosive. None for any other phone."""
    if english:
        return name if (name := timit.as_timit(_plain(label))) in set(_PLOSIVES.values()) else None
    return None if segments.UNRELEASED in label else _PLOSIVES.get(_letters(label))


@lru_cache(maxsize=4096)
def is_vowel(label: str, english: bool) -> bool:
    """Whether the label is a vowel, or a diphthong that starts with one."""
    if english:
        return timit.as_timit(_plain(label)) in timit.VOWELS
    return _letters(label)[:1] in segments.VOWEL_LETTERS


@lru_cache(maxsize=4096)
def starts_with_voice(label: str, english: bool) -> bool:
    """Whether the label is a voiced vowel or approximant, at whose start a plosive's voice onset time can end."""
    if english:
        return timit.as_timit(_plain(label)) in {*timit.VOWELS, "l", "r", "w", "y"} - {"axh"}
    is_voiced = _VOICELESS.isdisjoint(segments.decomposed(label))
    return is_voiced and _letters(label)[:1] in segments.VOWEL_LETTERS | _APPROXIMANTS


def _plain(label: str) -> str:
    return _PLACE_IN_WORD.sub("", label.strip())


def _letters(label: str) -> str:
    return segments.letters_of(_plain(label))
