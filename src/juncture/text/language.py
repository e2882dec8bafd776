"""What the aligner asks of a language: where its words lie in a text, and how each may be said."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from juncture.phonetics.symbols import ANY_SOUND, Phones
from juncture.text.expressions import Expression, Token
from juncture.text.lexicon import Lexicon, Variants, fold
from juncture.text.unspaced import UNSPACED_RUN, Span, split_run

MOST_VARIANTS = 12
LESS_LIKELY = 0.3  # a second choice of pronunciation, against the first
_MOST_READINGS = 50_000  # that are remembered


class Reading(NamedTuple):
    """The pronunciations of one word. `guessed` marks a word that is out of vocabulary (OOV)."""

    variants: Variants
    guessed: bool = False


UNPRONOUNCEABLE = Reading({(ANY_SOUND,): 1.0}, guessed=True)


def join(parts: Iterable[Variants]) -> Variants:
    """The likeliest ways to say the parts one after another."""
    joined: Variants = {(): 1.0}
    for part in parts:
        every = [(head + tail, chance * other) for head, chance in joined.items() for tail, other in part.items()]
        joined = dict(sorted(every, key=lambda item: -item[1])[:MOST_VARIANTS])
    return joined


def any_of(*choices: Variants) -> Variants:
    """All the choices as one set of variants, in which the first that is not empty is the likeliest."""
    merged: Variants = {}
    for variants in choices:
        scale = LESS_LIKELY if merged else 1.0
        for phones, chance in variants.items():
            merged.setdefault(phones, scale * chance)
    return merged


class Language:
    """A language that is known only by the user's lexicon. Those in `juncture.languages` know more."""

    symbols: Collection[str] = ()  # signs that are read out, such as %
    in_ipa = False  # whether its pronunciations are IPA

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self._readings: dict[str, Reading] = {}

    def look_up(self, spelling: str) -> Variants:
        """The user's own entry for a word, or nothing."""
        return self.lexicon.look_up(spelling)

    def knows(self, spelling: str) -> bool:
        """Whether a dictionary lists the word."""
        return bool(self.look_up(spelling))

    def reading(self, spelling: str) -> Reading:
        """The user's entry, or else what `pronounce` gives."""
        if (found := self._readings.get(spelling)) is None:
            if len(self._readings) > _MOST_READINGS:
                self._readings.clear()
            own = self.look_up(spelling)
            found = self._readings[spelling] = Reading(own) if own else self.pronounce(spelling)
        return found

    def prepare(self, spellings: Sequence[str]) -> None:
        """Get ready to read these words, where a G2P is quicker with many at once."""

    def expressions(self, tokens: Sequence[Token]) -> list[Expression]:
        """What is not said as it is spelled among these tokens, in their order."""
        return []

    def reading_as_written(self, spelling: str) -> Reading:
        """The reading of letters in an expression, which may also be initials or a foreign word."""
        return self.reading(spelling)

    def parts_to_read(self, word: str) -> list[str]:
        """The parts in which a word of an expression's reading is looked up."""
        return [word]

    def is_own_spelling(self, token: str) -> bool:
        """Whether the digits or marks in a token are part of the way in which the language is spelled."""
        return False

    def pronounce(self, spelling: str) -> Reading:
        """The reading of a word that the lexicon lacks. Here it is built from parts: "vingt-six", "m'appelle"."""
        pieces = re.findall(r"[^-']+'?", fold(spelling))
        parts = [self.look_up(piece) or self.look_up(piece.rstrip("'")) for piece in pieces]
        return Reading(join(parts)) if parts and all(parts) else UNPRONOUNCEABLE

    def marked(self, word: str) -> list[Phones]:
        """The pronunciations of a word with ˈ, ˌ and . as tokens of their own, if a G2P knows its stress."""
        return []

    def in_context(self, spellings: Sequence[str], readings: list[Reading]) -> list[Reading]:
        """The readings of a text's words, with what their neighbours change."""
        return readings

    def split(self, word: str) -> list[Span]:
        """Where the words lie in text that has no spaces. Only a script that writes none has more than one."""
        if word.isascii() or self.look_up(word) or not UNSPACED_RUN.search(word):
            return [(0, len(word))]
        spans, reached = [], 0
        for run in UNSPACED_RUN.finditer(word):
            own = self.split_unlisted(run[0])
            own = split_run(run[0], self.knows, own) if self.lexicon.entries else own
            spans += [(reached, run.start()), *((run.start() + start, run.start() + end) for start, end in own)]
            reached = run.end()
        spans.append((reached, len(word)))
        return [
            (start, end)
            for start, end in spans
            if any(char.isalnum() or char in self.symbols for char in word[start:end])
        ]

    def split_unlisted(self, run: str) -> list[Span]:
        """The words of a run of such a script, without the lexicon's help.

        Here each character is one, unless the lexicon has no part of the run: then it stays a word, as written.
        """
        starts = [place for place, char in enumerate(run) if not place or unicodedata.category(char)[0] != "M"]
        characters = list(pairwise([*starts, len(run)]))
        spans = split_run(run, self.knows, characters) if self.lexicon.entries else []
        return characters if any(self.knows(run[start:end]) for start, end in spans) else [(0, len(run))]

    def keeps_marks(self, before: str, word: str, after: str) -> tuple[bool, bool]:
        """Whether the punctuation mark before a word, and the one after it, belong to the word."""
        return False, False
