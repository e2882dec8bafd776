"""Dividing a word's phones into syllables: by a lexicon's marks where it has any, and else by the longest onset."""

import re
import tomllib
from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from itertools import pairwise, product
from pathlib import Path
from typing import Any, Literal, NamedTuple

from juncture.phonetics.arpabet import CONSONANTS, VOWELS, base
from juncture.phonetics.marks import SYLLABLE_BREAK, is_nucleus
from juncture.phonetics.matching import pair_up
from juncture.phonetics.notation import as_ipa, stresses_of, with_releases
from juncture.phonetics.segments import letters_of, split_phones
from juncture.phonetics.symbols import WORD_MARK, Phones
from juncture.segments import InSyllable

_STRESSES = {"ˈ": 1, "ˌ": 2}
_MARK = re.compile(r"([.ˈˌ|])")
_SYLLABIC_IN_TIMIT = ("el", "em", "en", "eng")
_LONGEST_PHONE = 2  # letters


class _Marks(NamedTuple):
    """What a marked pronunciation says of a word's phones, by their places."""

    breaks: set[int]
    stresses: dict[int, int]  # each is for the first nucleus from there on
    has_dots: bool


@lru_cache(maxsize=20_000)
def syllables_of(
    labels: Phones, english: bool, language: str = "", marked: tuple[Phones, ...] = ()
) -> tuple[InSyllable | None, ...]:
    """Each phone's place in a syllable, or None throughout if the word has no nucleus.

    `english` says that the labels are ARPAbet or TIMIT's. Of the `marked` pronunciations, the most like them counts.
    """
    groups = with_releases(labels) if english else [range(place, place + 1) for place in range(len(labels))]
    own = [labels[group[-1]] for group in groups]
    phones = [as_ipa(label, english) for label in own]
    marks = _marks_on(phones, marked or ((tuple(own),) if _MARK.search("".join(own)) else ()))
    language = "en" if english else language.partition("-")[0]
    if not (nuclei := _nuclei(phones, [label in _SYLLABIC_IN_TIMIT and english for label in own], marks, language)):
        return (None,) * len(labels)
    onsets = _onsets(language)
    starts = [0, *(_start(phones, range(a.stop, b.start + 1), marks.breaks, onsets) for a, b in pairwise(nuclei))]
    in_labels = stresses_of(own)
    places: list[InSyllable | None] = []
    reached = 0
    for number, (nucleus, (start, stop)) in enumerate(zip(nuclei, pairwise([*starts, len(phones)]), strict=True), 1):
        stress = in_labels[nucleus.start]
        if stress is None and marks.stresses:
            stress = min((each for at, each in marks.stresses.items() if reached <= at < nucleus.stop), default=0)
        reached = nucleus.stop
        for place in range(start, stop):
            places += [InSyllable(number, _part(place, nucleus), stress)] * len(groups[place])
    return tuple(places)


def _part(place: int, nucleus: range) -> Literal["onset", "nucleus", "coda"]:
    if place in nucleus:
        return "nucleus"
    return "onset" if place < nucleus.start else "coda"


def _nuclei(phones: Sequence[str], is_syllabic: Sequence[bool], marks: _Marks, language: str) -> list[range]:
    nuclei: list[range] = []
    for place, phone in enumerate(phones):
        if not (is_nucleus(phone) or is_syllabic[place]):
            continue
        may_join = bool(nuclei) and nuclei[-1].stop == place and place not in marks.breaks
        is_diphthong = f"{phones[place - 1]}+{phone}" in _of_language("diphthongs", language).split()
        if may_join and place not in marks.stresses and (marks.has_dots or is_diphthong):
            nuclei[-1] = range(nuclei[-1].start, place + 1)
        else:
            nuclei.append(range(place, place + 1))
    if nuclei or len(phones) < 2:
        return nuclei
    letters = [letters_of(phone) for phone in phones]
    peaks = [letters.index(sonorant) for sonorant in _facts()["sonorants"].split() if sonorant in letters]
    return [range(peak, peak + 1) for peak in peaks[:1]]


def _start(phones: Sequence[str], choices: range, breaks: Collection[int], onsets: Collection[Phones]) -> int:
    """Where a syllable starts. The last of the choices is its nucleus."""
    if marked := [place for place in choices if place in breaks]:
        return marked[-1]
    for place in choices[:-1]:
        cluster = tuple(letters_of(phone) for phone in phones[place : choices[-1]])
        is_single = len(cluster) == 1 and phones[place] not in _facts()["never_onsets"].split()
        if cluster in onsets or is_single:
            return place
    return choices[-1]


def _marks_on(phones: Sequence[str], marked: Sequence[Phones]) -> _Marks:
    """The marks of the pronunciation that is most like the phones, each moved to the next phone that has a partner."""
    if not marked:
        return _Marks(set(), {}, False)
    readings = [_tokens(each) for each in marked]
    pairings = [pair_up([token for token in each if not _MARK.match(token)], phones) for each in readings]
    tokens, pairing = min(zip(readings, pairings, strict=True), key=lambda pair: pair[1].cost)
    marks, partners, waiting = _Marks(set(), {}, SYLLABLE_BREAK in tokens), iter(pairing.partners), list[str]()
    for token in tokens:
        if _MARK.match(token):
            waiting.append(token)
        elif (place := next(partners)) is not None:
            for mark in waiting:
                if mark in _STRESSES:
                    marks.stresses[place] = _STRESSES[mark]
                # Some write a stress mark before the vowel, where it tells nothing of the onset.
                if mark in (SYLLABLE_BREAK, WORD_MARK) or not is_nucleus(phones[place]):
                    marks.breaks.add(place)
            waiting = []
    return marks


def _tokens(symbols: Phones) -> list[str]:
    """The IPA phones and the marks of a pronunciation, which may be written with or without spaces."""
    tokens: list[str] = []
    for piece in (piece.strip("/[]") for symbol in symbols for piece in _MARK.split(symbol)):
        is_arpabet = base(piece.upper()) in VOWELS | CONSONANTS and (piece.isupper() or len(piece) > 1)
        if _MARK.match(piece):
            tokens.append(piece)
        elif is_arpabet:
            tokens.append(as_ipa(piece, english=True))
        elif len(symbols) == 1 or len(letters_of(piece)) > _LONGEST_PHONE:
            tokens += split_phones(piece)
        elif piece:
            tokens.append(piece)
    return tokens


@cache
def _onsets(language: str) -> frozenset[Phones]:
    lines = _of_language("onsets", language)
    return frozenset(cluster for line in lines for cluster in product(*map(str.split, line.split("+"))))


def _of_language(table: str, language: str) -> Any:
    return _facts()[table].get(language, _facts()[table]["any"])


@cache
def _facts() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
