"""A language's learned corrections: what each phone of a G2P becomes, given the phones and stresses around it.

Each phone has a log-linear model over the replacements that were seen for it. So a phone that was never seen stays,
and none becomes a sound that Wiktionary never has in its place. `learning/` makes the models.
"""

import gzip
import math
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import msgspec

from juncture.phonetics.marks import is_nucleus, parts_of, rewritten
from juncture.phonetics.symbols import Phones
from juncture.phonetics.units import units_of
from juncture.text.lexicon import Variants

LEARNED = Path(__file__).with_name("learned")
ERROR_RATES = LEARNED / "error_rates.toml"
SCALE = 10  # weights are whole tenths
EDGE = "#"
MOST_GUESSES = 3
LEAST_ODDS = 0.2  # of a further guess, against the first
_MOST_PHONES = 60  # a longer word is no word
_MANNERS = {"N": "mɱnɳɲŋɴ", "L": "lɫɭʎrɾɽɹɻʀʁ", "J": "jwʋɥɰ", "P": "ptʈckqʔ", "B": "bdɖɟɡɢ", "S": "fθsʃʂɕçxχħh"}


class PhoneModel(NamedTuple):
    """What one phone may become, the commonest first, and for each feature the weights that it gives them."""

    replacements: list[str]  # phones with spaces between them
    weights: dict[str, list[tuple[int, int]]]  # the number of a replacement, and its weight


@dataclass(frozen=True)
class Corrections:
    """The models of a language's phones, and the letters of the words that they were learned from."""

    models: dict[str, PhoneModel]
    letters: str

    def guesses(self, marked: Phones, spelling: str = "", fixed: Collection[int] = ()) -> Variants:
        """The likeliest corrections of a marked pronunciation that the sound can tell apart.

        Phones at the `fixed` places keep their sound. So do all, if the `spelling` has vowel signs or another script.
        """
        if not self.models or len(marked) > _MOST_PHONES or not letters_in(spelling).issubset(self.letters):
            return {self.respelled(marked): 1.0}
        context = Context(marked)
        beam: list[tuple[float, tuple[str, ...]]] = [(1.0, ())]
        for place, phone in enumerate(context.phones):
            model = self.models.get(phone)
            if model is None or place in fixed or len(model.replacements) == 1:
                only = self._usual(phone) if model is None or place in fixed else model.replacements[0]
                beam = [(chance, (*done, only)) for chance, done in beam]
                continue
            features = context.features(place)
            beam = [
                (chance * share, (*done, replacement))
                for chance, done in beam
                for replacement, share in _likely(model, [*features, history_feature(done)])
            ]
            if len(beam) > 1:
                beam.sort(reverse=True)
                beam = [each for each in beam[: MOST_GUESSES + 1] if each[0] >= LEAST_ODDS * beam[0][0]]
        found: dict[Phones, tuple[Phones, float]] = {}
        for chance, done in beam:
            if phones := rewritten(marked, [tuple(each.split()) for each in done]):
                found.setdefault(tuple(map(_heard_as, phones)), (phones, chance / beam[0][0]))
        return dict(list(found.values())[:MOST_GUESSES]) or {self.respelled(marked): 1.0}

    def respelled(self, marked: Phones) -> Phones:
        """The pronunciation in the language's symbols, with no regard to context and with no phone left out."""
        return rewritten(marked, [tuple(self._usual(parts_of(each).phone).split()) for each in marked])

    def _usual(self, phone: str) -> str:
        """The phone itself, unless the language never has it there: then its commonest replacement."""
        replacements = self.models[phone].replacements if phone in self.models else []
        return phone if phone in replacements else next(filter(None, replacements), phone)

    def to_bytes(self) -> bytes:
        return gzip.compress(msgspec.json.encode(self), mtime=0)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Corrections":
        return msgspec.json.decode(gzip.decompress(data), type=cls)


@cache
def bundled_corrections(*codes: str) -> Corrections:
    """The corrections that come with Juncture for the first of these languages that has any. Otherwise none."""
    for code in codes:
        if (path := LEARNED / f"{code}.json.gz").exists():
            return Corrections.from_bytes(path.read_bytes())
    return Corrections({}, "")


def _likely(model: PhoneModel, features: Sequence[str]) -> list[tuple[str, float]]:
    """The replacements that are worth following, with their probabilities."""
    scores = [0] * len(model.replacements)
    for weights in filter(None, map(model.weights.get, features)):
        for choice, weight in weights:
            scores[choice] += weight
    best = max(scores)
    odds = [math.exp((score - best) / SCALE) for score in scores]
    total = sum(odds)
    return [(each, own / total) for each, own in zip(model.replacements, odds, strict=True) if own >= LEAST_ODDS]


@lru_cache(maxsize=4096)
def _heard_as(marked: str) -> str:
    return " ".join(next(iter(units_of(marked)), ()))


@lru_cache(maxsize=4096)
def _manner(phone: str) -> str:
    if is_nucleus(phone):
        return "V"
    return next((manner for manner, letters in _MANNERS.items() if phone[0] in letters), "Z")


def letters_in(spelling: str) -> set[str]:
    """The letters and diacritics of a word. Korean syllables are taken apart."""
    return {char for char in unicodedata.normalize("NFD", spelling) if unicodedata.category(char)[0] in "LM"}


def history_feature(done: Sequence[str]) -> str:
    """The feature that tells what the phone before became."""
    return f"<{done[-1]}" if done else f"<{EDGE}"


class Context:
    """The features of each phone of a word. A feature is a string, whose first character names its kind."""

    def __init__(self, marked: Phones) -> None:
        parts = [parts_of(each) for each in marked]
        self.phones = [each.phone for each in parts]
        self._padded = [EDGE, EDGE, *self.phones, EDGE, EDGE]
        self._manners = f"##{''.join(map(_manner, self.phones))}##"
        self._stresses = [each.stress for each in parts]
        self._main_stress = self._stresses.index("ˈ") if "ˈ" in self._stresses else None

    def features(self, place: int) -> list[str]:
        far_left, left, _, right, far_right = self._padded[place : place + 5]
        manners, stress = self._manners, self._stresses[place]
        earlier, later = manners.rfind("V", 0, place + 2), manners.find("V", place + 3)
        vowel_before = self._padded[earlier] if earlier >= 0 else EDGE
        vowel_after = self._stresses[later - 2] + self._padded[later] if later >= 0 else EDGE
        side = ""
        if self._main_stress is not None:
            side = "<" if place < self._main_stress else ">"
        return [
            "=",
            f"s{stress}{side}",
            f"l{left}",
            f"r{right}",
            f"b{left} {right}",
            f"L{far_left} {left}",
            f"R{right} {far_right}",
            f"m{manners[place + 1 : place + 4]}",
            f"M{stress}{manners[place + 3 : place + 5]}",
            f"t{stress}{right}",
            f"v{vowel_before}",
            f"w{vowel_after}",
            f"n{stress}{min(manners.count('V', 0, place + 2), 2)}{min(manners.count('V', place + 3), 3)}",
        ]
