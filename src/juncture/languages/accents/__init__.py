"""British, Australian and New Zealand English, in their own IPA.

CMUdict's pronunciation is rewritten as Received Pronunciation by the rules in `accents.toml`. The rules for running
speech then give each accent its own vowels. Corrections that are learned from Wiktionary measure no better, and spoil
common words.
"""

import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from juncture.languages.english import English
from juncture.languages.names import LanguageName
from juncture.languages.phones.running_speech import running_speech
from juncture.languages.phones.tables import table_of
from juncture.phonetics.arpabet import arpabet_in_ipa, base
from juncture.phonetics.marks import as_labels, with_marks_apart
from juncture.phonetics.rules import Rule
from juncture.phonetics.segments import is_vowel
from juncture.phonetics.symbols import Phones
from juncture.text.language import Reading, any_of
from juncture.text.lexicon import Lexicon, Variants, fold

_BRITISH = "en-GB"
_STRESS_MARKS = {"1": "ˈ", "2": "ˌ"}
_WRITTEN_R = re.compile(r"(r|re|rh)'?$")
_LINKING_R, _INTRUSIVE_R = 3.0, 0.3  # their odds before a vowel


class Accent(English):
    """An accent without r after a vowel. A lexicon in IPA stays as it is, and one in ARPAbet gets its symbols."""

    in_ipa = True

    def __init__(self, lexicon: Lexicon, name: LanguageName) -> None:
        super().__init__(lexicon)
        self._american = English(lexicon if lexicon.english else Lexicon())
        self._speech = running_speech(name.code)
        self._vowels_before_r = _table(name.code)["vowels_before_r"].split()

    def uncorrected(self, word: str) -> Phones:
        """The likeliest American pronunciation."""
        variants = self._american.reading(word).variants
        return arpabet_in_ipa(max(variants, key=variants.__getitem__))

    def g2p(self, word: str) -> Variants:
        return self.reading(word).variants

    def look_up(self, spelling: str) -> Variants:
        own = super().look_up(spelling)
        if not self.lexicon.english:
            return own
        return as_labels(self._speech.alone({_as_british(phones, None): chance for phones, chance in own.items()}))

    def pronounce(self, spelling: str) -> Reading:
        return self._converted(self._american.reading(spelling), spelling)

    def reading_as_written(self, spelling: str) -> Reading:
        if own := self.look_up(spelling):
            return Reading(own)
        return self._converted(self._american.reading_as_written(spelling), spelling)

    def marked(self, word: str) -> list[Phones]:
        return list(map(with_marks_apart, self._marked(self._american.reading(word).variants, fold(word))))

    def in_context(self, spellings: Sequence[str], readings: list[Reading]) -> list[Reading]:
        """The readings with the r that may link a word to a vowel."""
        for index, (reading, following) in enumerate(pairwise(list(readings))):
            if any(is_vowel(phones[0]) for phones in following.variants if phones):
                odds = _LINKING_R if _WRITTEN_R.search(fold(spellings[index])) else _INTRUSIVE_R
                linked = {
                    (*phones, "ɹ"): odds * chance
                    for phones, chance in reading.variants.items()
                    if phones and phones[-1] in self._vowels_before_r
                }
                readings[index] = reading._replace(variants=linked | reading.variants)
        return readings

    def _converted(self, american: Reading, spelling: str) -> Reading:
        return american._replace(variants=as_labels(self._marked(american.variants, fold(spelling))))

    def _marked(self, american: Variants, word: str) -> Variants:
        if listed := _table(_BRITISH)["words"].get(word):
            return self._speech.alone(any_of(*({tuple(form.split()): 1.0} for form in listed.split(","))))
        british: Variants = {}
        for phones, chance in american.items():
            british.setdefault(_as_british(phones, word), chance)
        return self._speech.alone(british)


@cache
def _table(code: str) -> dict[str, Any]:
    return table_of(Path(__file__).with_name("accents.toml"), code)


@cache
def _changes() -> list[tuple[re.Pattern[str], list[Rule]]]:
    """The rules, in groups that each have a pattern for the spellings to which they apply."""
    return [
        (re.compile(change.get("spelling", ""), re.VERBOSE), [Rule.parse(text) for text in change["rules"]])
        for change in _table(_BRITISH)["changes"]
    ]


def _as_british(arpabet: Phones, word: str | None) -> Phones:
    """The marked phones that the rules make of an American pronunciation. Without a `word`, spelling plays no part."""
    symbols = _table(_BRITISH)["symbols"]
    phones: Phones = ()
    for phone in arpabet:
        first, *others = (symbols.get(phone) or symbols.get(base(phone)) or arpabet_in_ipa((phone,))[0]).split()
        phones += (_STRESS_MARKS.get(phone[-1], "") + first, *others)
    for spelling, rules in _changes():
        if not spelling.pattern or (word and spelling.search(word)):
            for rule in rules:
                phones = rule.apply(phones) or phones
    return phones
