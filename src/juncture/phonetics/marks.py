"""Phones with their prosody. A marked phone is a syllable break, a stress mark, the phone and a tone, as in `.ˈaː˧˥`.

The break stands on a syllable's first phone, and stress and tone on its nucleus. Any mark may be absent.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from juncture.phonetics.segments import GLIDING, LONG, STRESS_MARKS, SYLLABIC, TONE_LETTERS, is_vowel, letters_of
from juncture.phonetics.symbols import Phones

SYLLABLE_BREAK = "."
_MARKED = re.compile(rf"(\.?)([{STRESS_MARKS}]?)(.*?)((?:[{TONE_LETTERS}].*)?)", re.DOTALL)


class Parts(NamedTuple):
    syllable_break: str
    stress: str
    phone: str
    tone: str


@lru_cache(maxsize=4096)
def parts_of(marked: str) -> Parts:
    match = _MARKED.fullmatch(marked)
    assert match
    return Parts(*match.groups())


@lru_cache(maxsize=4096)
def is_nucleus(phone: str) -> bool:
    """Whether it is a vowel but no glide, or a syllabic consonant."""
    is_glide = GLIDING in phone and len(letters_of(phone)) == 1
    return SYLLABIC in phone or (is_vowel(phone) and not is_glide)


def bare(marked: Sequence[str]) -> Phones:
    """The phones without any marks."""
    return tuple([parts_of(each).phone for each in marked])


def without_prosody(marked: Sequence[str]) -> Phones:
    """The phones as a tier shows them: with tones, but without stress and syllable breaks."""
    return tuple([each.lstrip(SYLLABLE_BREAK + STRESS_MARKS) for each in marked])


def as_labels(variants: Mapping[Phones, float]) -> dict[Phones, float]:
    """Pronunciations and their odds without prosody. Of those that then are alike, the likeliest counts."""
    labelled: dict[Phones, float] = {}
    for marked, chance in variants.items():
        phones = without_prosody(marked)
        labelled[phones] = max(chance, labelled.get(phones, 0.0))
    return labelled


def with_marks_apart(marked: Sequence[str]) -> Phones:
    """The phones with each syllable break and stress mark as a symbol of its own."""
    parts = map(parts_of, marked)
    return tuple(each for own in parts for each in (own.syllable_break, own.stress, own.phone + own.tone) if each)


def rewritten(marked: Phones, replacements: Sequence[Phones]) -> Phones:
    """The pronunciation with each phone replaced by none, one or more, which take over its marks.

    A break goes to the next phone that there is. Stress and tone go to the nearest nucleus.
    """
    phones: list[str] = []
    moved: list[tuple[Parts, int, int]] = []
    for old, new in zip(marked, replacements, strict=True):
        parts = parts_of(old)
        if len(new) == 1 and new[0] == parts.phone:
            phones.append(old)
            continue
        if parts.phone != old:
            moved.append((parts, len(phones), len(phones) + len(new)))
        phones += new
    for parts, start, stop in moved:
        if parts.syllable_break and 0 < start < len(phones):
            phones[start] = SYLLABLE_BREAK + phones[start].lstrip(SYLLABLE_BREAK)
        if (parts.stress or parts.tone) and (place := _nearest_nucleus(phones, start, stop)) is not None:
            own = parts_of(phones[place])
            stress = min(own.stress, parts.stress) or own.stress or parts.stress  # the primary mark sorts first
            phones[place] = own.syllable_break + stress + own.phone + (own.tone or parts.tone)
    return with_long_consonants(phones)


def _nearest_nucleus(phones: Sequence[str], start: int, stop: int) -> int | None:
    """The first nucleus from `start` to before `stop`, or else the nearest outside."""
    for place in range(start, stop):
        if is_nucleus(phones[place]):
            return place
    nuclei = [place for place, phone in enumerate(phones) if is_nucleus(phone)]
    return min(nuclei, key=lambda place: max(start - 1 - place, place - stop), default=None)


def with_long_consonants(marked: Sequence[str]) -> Phones:
    """The pronunciation with a doubled consonant as one long phone, since no boundary can be heard inside it."""
    phones: list[str] = []
    for phone in marked:
        if phones and phones[-1] == phone and not is_vowel(phone) and LONG not in phone:
            phones[-1] += LONG
        else:
            phones.append(phone)
    return tuple(phones)
