"""Pronunciations of OOV words that are built from known ones, by endings, prefixes and compounding."""

import re
from collections.abc import Callable, Iterator

from juncture.phonetics.symbols import Phones
from juncture.text.language import any_of, join
from juncture.text.lexicon import Variants

LookUp = Callable[[str], Variants]

_SHORTEST_STEM, _SHORTEST_PART = 3, 4  # letters; shorter entries of a dictionary are mostly names and abbreviations
_MOST_AFFIXES = 2
# An ending on a stem of this length is seldom an accident of spelling. Any other analysis often is, and weighs less.
_SURE_STEM, _DOUBTFUL = 4, 0.5


def _table(text: str) -> dict[str, Phones]:
    return {letters: tuple(phones) for letters, *phones in map(str.split, text.split(", "))}


# These leave the stem's stress and vowels alone. The sounds of -s and -ed depend on the stem.
_ENDINGS = _table(
    "s, es, ed, ing IH0 NG, er ER0, est AH0 S T, ly L IY0, ness N AH0 S, less L AH0 S, ful F AH0 L, ment M AH0 N T, "
    "able AH0 B AH0 L, ably AH0 B L IY0, ability AH0 B IH1 L AH0 T IY0, ish IH0 SH, ism IH2 Z AH0 M, ist IH0 S T, "
    "ize AY2 Z, ise AY2 Z, ization AH0 Z EY1 SH AH0 N, isation AH0 Z EY1 SH AH0 N, hood HH UH2 D, ship SH IH2 P, "
    "dom D AH0 M, eth AH0 TH, y IY0"
)
_PREFIXES = _table(
    "un AH0 N, re R IY0, pre P R IY0, non N AA2 N, mis M IH0 S, dis D IH0 S, de D IY0, sub S AH0 B, out AW2 T, "
    "co K OW0, anti AE2 N T IY0, semi S EH2 M IY0, multi M AH2 L T IY0, inter IH2 N T ER0"
)


def plural_ending(phones: Phones) -> Phones:
    """The sound of -s after these phones."""
    if phones[-1] in ("S", "Z", "SH", "ZH", "CH", "JH"):
        return ("IH0", "Z")
    return ("S",) if phones[-1] in ("P", "T", "K", "F", "TH") else ("Z",)


def built_from_parts(word: str, look_up: LookUp) -> Variants:
    """The pronunciations that the simplest analysis of a word gives; none if it has no known stem."""
    for affixes in range(1, _MOST_AFFIXES + 1):
        if found := _derived(word, look_up, affixes):
            return found
    return {}


def _derived(word: str, look_up: LookUp, affixes: int) -> Variants:
    if len(word) < _SHORTEST_STEM:
        return {}
    if (known := look_up(word)) or not affixes:
        return known if len(word) >= _SURE_STEM else _doubtful(known)
    for ending in sorted(_ENDINGS, key=len, reverse=True):
        for stem in _stems(word, ending):
            if found := _derived(stem, look_up, affixes - 1):
                return {_with_ending(phones, ending): weight for phones, weight in found.items()}
    for prefix, phones in _PREFIXES.items():
        rest = word.removeprefix(prefix)
        if _SHORTEST_PART <= len(rest) < len(word) and (found := _derived(rest, look_up, affixes - 1)):
            return _doubtful(join([{phones: 1.0}, found]))
    # The most even split of a compound is the likeliest.
    places = sorted(range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1), key=lambda place: abs(2 * place - len(word)))
    pairs = ((look_up(word[:place]), look_up(word[place:])) for place in places)
    return _doubtful(any_of(*(join([first, _weakened(second)]) for first, second in pairs if first and second)))


def _stems(word: str, ending: str) -> Iterator[str]:
    """How the word may be spelled without this ending, the likeliest first."""
    stem = word.removesuffix(ending)
    if stem == word or (ending == "s" and stem.endswith("s")):
        return
    if stem.endswith("i") and ending != "s":  # "happiness"
        yield stem[:-1] + "y"
    if ending == "es":
        yield from [stem] if re.search("([sxzo]|[cs]h)$", stem) else []
    elif ending[0] not in "aeiy":
        yield stem
    elif re.search("[aeiou][^aeiouwxy]$|[cgsuvz]$|[^aeioul]l$", stem) and not re.search("(ss|zz|gg|ng)$", stem):
        yield from (stem + "e", stem)  # "hoping"
    else:
        yield from (stem, stem[:-1]) if stem[-1:] == stem[-2:-1] else (stem, stem + "e")  # "hopping"


def _with_ending(phones: Phones, ending: str) -> Phones:
    if ending in ("s", "es"):
        return phones + plural_ending(phones)
    if ending == "ed":
        if phones[-1] in ("T", "D"):
            return (*phones, "IH0", "D")
        is_voiceless = phones[-1] in ("P", "K", "F", "TH", "S", "SH", "CH")
        return (*phones, "T" if is_voiceless else "D")
    added = _ENDINGS[ending]
    if any(phone.endswith("1") for phone in added):
        phones = _secondary(phones)
    if phones[-1] == added[0]:
        added = added[1:]
    return phones + added


def _doubtful(variants: Variants) -> Variants:
    return {phones: _DOUBTFUL * weight for phones, weight in variants.items()}


def _weakened(variants: Variants) -> Variants:
    return {_secondary(phones): weight for phones, weight in variants.items()}


def _secondary(phones: Phones) -> Phones:
    return tuple(phone.replace("1", "2") for phone in phones)
