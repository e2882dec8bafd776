"""Wiktionary's word lists, as WikiPron gathers them: their fixed split, their notation, and error rates on them."""

import re
import unicodedata
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal, Protocol, runtime_checkable

from juncture.errors import InputError, UsageError
from juncture.languages import open_language
from juncture.languages.names import find_language
from juncture.languages.phones.learning.matching import GAP, match
from juncture.languages.phones.tables import table_of
from juncture.phonetics.marks import is_nucleus, with_long_consonants
from juncture.phonetics.rules import Rule
from juncture.phonetics.segments import GLIDING, decomposed, letters_of, split_phones
from juncture.phonetics.symbols import Phones
from juncture.text.lexicon import Lexicon, Variants
from juncture.textfile import numbered_lines, read_text

WordList = dict[str, list[Phones]]
SetName = Literal["train", "dev", "test"]

_STEM = 5  # letters. Words that begin alike share a set, so that few test words are forms of a learned one
_KEPT_MARKS = "ːʰʱʲˠˤʼ\u0303\u0329\u032f"  # the others are finer than descriptions of a language usually are
_OFF_GLIDES = frozenset("iɪuʊyʏ")


@runtime_checkable
class Pronouncer(Protocol):
    """A language whose G2P can be measured."""

    def uncorrected(self, word: str) -> Phones: ...

    def g2p(self, word: str) -> Variants: ...


def pronouncer(code: str) -> Pronouncer:
    name = find_language(code)
    language = open_language(name, Lexicon(english=False))
    if name.code != code or not isinstance(language, Pronouncer):
        raise UsageError(f"no corrections can be learned for '{code}'. Use a code that espeak-ng has a voice for.")
    return language


def set_of(word: str) -> SetName:
    """A tenth of the words are for testing and a tenth for development, whatever else the list holds."""
    share = zlib.crc32(word.casefold()[:_STEM].encode()) % 10
    if share == 0:
        return "test"
    return "dev" if share == 1 else "train"


def read_word_list(path: Path, set_name: SetName) -> WordList:
    """One set of a list, whose lines have a word, a tab, and phones with spaces between them."""
    words: WordList = {}
    for number, line in numbered_lines(read_text(path)):
        word, _, phones = unicodedata.normalize("NFC", line).strip().partition("\t")
        if not phones.split():
            raise InputError(path, "has no tab between a word and its phones", "Use WikiPron's list.", number)
        if set_of(word) == set_name:
            words.setdefault(word, []).append(tuple(phones.split()))
    return words


@dataclass(frozen=True)
class Notation:
    """How a language's list is brought to one accent and one way of writing it. `wiktionary.toml` has the fields."""

    keep: str = ""
    drop: str = ""
    rules: list[Rule] = field(default_factory=list)
    other_accents: str = "(?!)"
    own_accent_only: bool = False

    def to_learn(self, entries: Sequence[Phones]) -> list[Phones]:
        """Those of a word's entries that may be learned from, in Juncture's notation."""
        own = [each for each in entries if not re.search(self.other_accents, decomposed(" ".join(each)))]
        chosen = own if own or self.own_accent_only else entries
        return [phones for phones in dict.fromkeys(map(self._respelled, chosen)) if phones]

    def _respelled(self, entry: Phones) -> Phones:
        kept = set(_KEPT_MARKS + self.keep) - set(self.drop)
        phones = tuple(
            unicodedata.normalize(
                "NFC", "".join(mark for mark in decomposed(phone) if mark in kept or letters_of(mark))
            )
            for phone in entry
            if letters_of(phone)
        )
        for rule in self.rules:
            phones = rule.apply(phones)
        return with_long_consonants(_with_diphthongs(phones))


def _with_diphthongs(phones: Phones) -> Phones:
    """The phones with a vowel and its off-glide as one, as in `aɪ`."""
    joined: list[str] = []
    for phone in phones:
        is_off_glide = GLIDING in phone and letters_of(phone) in _OFF_GLIDES
        if is_off_glide and joined and is_nucleus(joined[-1]) and len(letters_of(joined[-1])) == 1:
            joined[-1] = unicodedata.normalize("NFC", joined[-1] + decomposed(phone).replace(GLIDING, ""))
        else:
            joined.append(phone)
    return tuple(joined)


@cache
def notation_of(code: str) -> Notation:
    table = table_of(Path(__file__).with_suffix(".toml"), code)
    table["rules"] = [Rule.parse(text) for text in table.get("rules", ())]
    return Notation(**table)


def plain(phones: Phones) -> Phones:
    """The phones as they are scored: without diacritics, length or tone. An affricate is one and a diphthong two."""
    return split_phones("".join(map(letters_of, phones)))


def edit_distance(first: Phones, second: Phones) -> int:
    costs = {phone: {GAP: 1} | {other: 0 if other == phone else 1 for other in second} for phone in first}
    return match(first, second, costs | {GAP: dict.fromkeys(second, 1)})[0]


def phone_error_rate(words: Mapping[str, Sequence[Phones]], g2p: Callable[[str], Variants]) -> float:
    """The percent of phones that are wrong in a G2P's first guesses, each against the word's nearest entry."""
    edits = length = 0
    for word, entries in words.items():
        variants = g2p(word)
        guess = plain(max(variants, key=variants.__getitem__, default=()))
        nearest = min((edit_distance(guess, entry), len(entry)) for entry in map(plain, entries))
        edits, length = edits + nearest[0], length + nearest[1]
    return 100 * edits / max(length, 1)
