"""Distinctive features of phones, and the nearest known phone to an unknown one."""

import csv
import unicodedata
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from juncture.arrays import Floats
from juncture.phonetics import timit, units
from juncture.phonetics.phone_sets import phone_set

# As sounds, not as spellings: a TIMIT stop is only the release, and its closure is described as the same stop.
TIMIT_AS_IPA = dict(
    pair.split(":")
    for pair in """aa:ɑ ae:æ ah:ʌ ao:ɔ aw:aʊ ax:ə axh:ə̥ axr:ɚ ay:aɪ eh:ɛ er:ɝ ey:eɪ ih:ɪ ix:ɨ iy:i ow:oʊ oy:ɔɪ
    uh:ʊ uw:u ux:ʉ l:l r:ɹ w:w y:j hh:h hv:ɦ m:m n:n ng:ŋ nx:ɾ̃ b:b d:d g:ɡ p:p t:t k:k dx:ɾ jh:dʒ ch:tʃ s:s z:z
    sh:ʃ zh:ʒ f:f v:v th:θ dh:ð pcl:p bcl:b tcl:t dcl:d kcl:k gcl:ɡ""".split()
)
_LOOK_ALIKES = str.maketrans({"g": "ɡ", ":": "ː", "ɚ": "ə˞", "ɝ": "ɜ˞", "ʧ": "t͡ʃ", "ʤ": "d͡ʒ", "ʦ": "t͡s", "ʣ": "d͡z"})

# How much a difference in each feature changes what the edges of a phone look like.
_WEIGHTS = {
    **dict.fromkeys(("syl", "son", "cons", "cont", "nas"), 2.0),
    **dict.fromkeys(("voi", "delrel", "lat", "strid", "cor", "lab", "hi", "lo", "back", "ant"), 1.0),
    **dict.fromkeys(("sg", "cg", "distr", "round", "velaric", "tense", "long"), 0.5),
}
_SIGNS = {"+": 1, "0": 0, "-": -1}
_LONGEST_SYMBOL = 12  # code points
FEATURE_COUNT = 2 * len(_WEIGHTS) + 2


def feature_table(phones: Sequence[str]) -> Floats:
    """One row for each phone: the features of its start and of its end, then whether it is a pause or a closure.

    A symbol that is neither IPA nor ARPAbet has a row of zeros.
    """
    as_timit = phone_set(phones).has_timit_spelling
    return np.array([_features(phone, as_timit) for phone in phones], dtype=np.float32)


def nearest_phone(phone: str, known: Sequence[str]) -> str | None:
    """The most similar of `known`, the earliest among equals. None if `phone` or all of them have no features."""
    wanted, table = _features(phone, as_timit=False), feature_table(known)
    if not wanted.any() or not table[:, :-2].any():
        return None
    distances = np.abs(table - wanted) @ np.array([*_WEIGHTS.values(), *_WEIGHTS.values(), 100.0, 1.0])
    distances[~table[:, :-2].any(axis=1)] = np.inf
    return known[int(np.argmin(distances))]


@cache
def distance(first: str, second: str) -> float:
    """How unlike two IPA phones are. It is 0.1 for a difference in voicing, and over 1 for a vowel and a stop."""
    differences = np.abs(_features(first, as_timit=False) - _features(second, as_timit=False))[:-2]
    return float(differences @ np.array([*_WEIGHTS.values(), *_WEIGHTS.values()])) / 40


@cache
def features_of(phone: str) -> dict[str, int]:
    """The features with which an IPA phone starts, by PanPhon's names: 1 for plus, -1 for minus, 0 for neither."""
    return dict(zip(_WEIGHTS, map(int, _features(phone, as_timit=False)), strict=False))


@cache
def _features(phone: str, as_timit: bool) -> Floats:
    row = np.zeros(FEATURE_COUNT)
    if phone == timit.PAUSE:
        row[-2] = 1
        return row
    name = phone.rstrip("012").lower()
    is_arpabet = name in TIMIT_AS_IPA and (as_timit or phone.isupper() or (len(name) > 1 and phone.isascii()))
    if not is_arpabet and phone.isascii() and (len(phone.rstrip(":")) > 2 or not phone.rstrip(":").isalpha()):
        return row  # a name such as "noise" or "ph12", whose letters are not sounds
    spelling = TIMIT_AS_IPA[name] if is_arpabet else unicodedata.normalize("NFD", phone)
    if is_arpabet and name in ("ch", "jh"):
        spelling = "\u0361".join(spelling)  # without the tie bar, panphon reads two sounds
    segments = _segments(spelling.translate(_LOOK_ALIKES))
    if segments:
        row[:-2] = [_SIGNS[segment[feature]] for segment in (segments[0], segments[-1]) for feature in _WEIGHTS]
        row[-1] = name in timit.CLOSURES if is_arpabet else phone in units.CLOSURES
    return row


def _segments(spelling: str) -> list[dict[str, str]]:
    """The features of each sound in a spelling.

    The longest symbol is taken at each place, and other characters are skipped.
    """
    table, rest, found = _panphon_table(), unicodedata.normalize("NFD", spelling), []
    while rest:
        symbol = next((rest[:size] for size in range(_LONGEST_SYMBOL, 0, -1) if rest[:size] in table), "")
        found += [table[symbol]] if symbol else []
        rest = rest[len(symbol) or 1 :]
    return found


@cache
def _panphon_table() -> dict[str, dict[str, str]]:
    """PanPhon's features by symbol, from the copy of its table that the package holds."""
    with (Path(__file__).parent / "panphon" / "ipa_all.csv").open(encoding="utf-8", newline="") as stream:
        return {unicodedata.normalize("NFD", row["ipa"]): row for row in csv.DictReader(stream)}
