"""Phonological rules, written as `this -> that / before _ after`.

Elements have spaces between them. One is a phone, `V` for a vowel, `C` for a consonant, `#` for the edge of the word,
or several of these with `|` between them. `∅` is no phone. What follows a `#` on the right is the next word's first
phone. In `b|d -> p|t` each choice has its own result.
"""

import re
from dataclasses import dataclass
from functools import cache

from juncture.phonetics.marks import bare, rewritten
from juncture.phonetics.segments import is_vowel
from juncture.phonetics.symbols import Phones

EDGE, NOTHING = "#", "∅"
_RULE = re.compile(r"(?P<old>[^/]+)->(?P<new>[^/]+)(?:/(?P<left>[^_]*)_(?P<right>[^_]*))?")
_Element = tuple[str, ...]


@dataclass(frozen=True)
class Rule:
    """A change of phones. `odds` is how likely the changed form is beside the original; None if it always applies."""

    old: tuple[_Element, ...]
    new: tuple[_Element, ...]
    left: tuple[_Element, ...]
    right: tuple[_Element, ...]
    odds: float | None

    @classmethod
    def parse(cls, text: str, odds: float | None = None) -> "Rule":
        if not (found := _RULE.fullmatch(text)):
            raise ValueError(f"'{text}' is not of the form 'this -> that / before _ after'")
        old, new, left, right = (
            tuple(tuple(element.split("|")) for element in part.split() if element != NOTHING)
            for part in found.groups("")
        )
        if not old and not left:
            raise ValueError(f"'{text}' does not say what the new phones follow")
        if any(len(element) > 1 and (not old or len(element) != len(old[0])) for element in new):
            raise ValueError(f"'{text}' has not as many results as choices")
        return cls(old, new, left, right, odds)

    @property
    def looks_at_next_word(self) -> bool:
        return (EDGE,) in self.right[:-1]

    def apply(self, marked: Phones, following: str = "") -> Phones:
        """The marked pronunciation, changed wherever the rule fits. `following` is the next word's first phone."""
        phones = bare(marked)
        padded, pattern = (EDGE, *phones, EDGE, following), (*self.left, *self.old, *self.right)
        # New phones hang on the one before them.
        anchor, offset = (self.old[0], len(self.left)) if self.old else (self.left[-1], len(self.left) - 1)
        replacements: list[Phones] = []
        reached = 0
        for place, phone in enumerate(phones):
            start = place + 1 - offset
            if place < reached or not _fits(anchor, phone) or start < 0 or start + len(pattern) > len(padded):
                continue
            if all(map(_fits, pattern, padded[start:])):
                replacements = replacements or [(each,) for each in phones]
                new = tuple(each[anchor.index(phone)] if len(each) > 1 else each[0] for each in self.new)
                reached = place + len(self.old)
                if self.old:
                    replacements[place:reached] = [new] + [()] * (len(self.old) - 1)
                else:
                    replacements[place] = (phone, *new)
        return rewritten(marked, replacements) if replacements else marked


@cache
def _fits(element: _Element, phone: str) -> bool:
    if phone in (EDGE, ""):
        return phone in element
    return phone in element or ("V" if is_vowel(phone) else "C") in element
