"""What a rule is shown of a text, and what it gives back."""

import re
from collections.abc import Collection
from typing import NamedTuple

from juncture.languages.readings.tables import SIGNS
from juncture.text.expressions import Phrases

AS_WRITTEN = 0.02  # the odds that an abbreviation is said as it stands

# A letter or a mark on one, which \w would leave out.
LETTER = rf"[^\d\s!-/:-@\[-`{{-~\u2010-\u2027−«»{SIGNS}]"
_LETTERS = re.compile(rf"{LETTER}+(?:'{LETTER}+)*")
_NEXT_WORD = re.compile(rf"(?:[-–]\d+)?\.?\s?({LETTER}+)")


class Place(NamedTuple):
    """A place in the text of a few tokens, whose digits are all ASCII's."""

    text: str
    start: int
    edges: tuple[int, ...]  # where the tokens end
    before: str  # the word before them
    quantity: float | None  # the number that comes just before this place

    @property
    def rest(self) -> str:
        """What is left of the token."""
        return self.text[self.start : self._edge(self.start)]

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.start)

    def at(self, start: int) -> "Place":
        return self._replace(start=start)

    def past_space(self, end: int) -> "Place":
        return self.at(end + 1 if self.text[end : end + 1].isspace() else end)

    def letters(self) -> str:
        """The letters from here on, within the token."""
        match = _LETTERS.match(self.rest)
        return match[0] if match else ""

    def word_after(self, end: int) -> str:
        match = _NEXT_WORD.match(self.text, end)
        return self.at(match.start(1)).letters() if match else ""

    def has_full_stop(self, end: int) -> bool:
        return end in self.edges and self.text[end : end + 1] == "." and self.text[end : end + 2] != ".."

    def _edge(self, start: int) -> int:
        return next((edge for edge in self.edges if edge > start), start)


class Found(NamedTuple):
    """The readings of the text up to `end`. The last two fields are those of an `Expression`."""

    end: int
    phrases: Phrases
    quantity: float | None = None  # if it is an amount, which a unit may follow
    may_be_word: bool = False
    with_full_stop: Collection[str] = ()
