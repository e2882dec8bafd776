"""The dictionary's phones of aligned words, each with the intervals that the search gave it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from juncture.phonetics.matching import pair_up
from juncture.phonetics.notation import as_ipa, with_releases
from juncture.phonetics.symbols import PAUSE, WORD_MARK, Phones, is_pause
from juncture.segments import InSyllable, Phone, Status, Word

_ROUNDING = 1e-5  # seconds


class Spelling(NamedTuple):
    """How the words of one text are written."""

    english: bool  # the dictionary's phones are ARPAbet or TIMIT's
    style: str = ""  # "timit" or "ipa" if the tiers do not show the dictionary's phones
    language: str = ""

    @property
    def is_of_english(self) -> bool:
        """In any accent, and in any symbols."""
        return self.language.partition("-")[0] == "en"


@dataclass(eq=False)
class Slot:
    """One phone of the dictionary, or several that one rule changes together."""

    labels: Phones
    word: Word
    phones: list[Phone]  # none if the labels leave it out
    start: float
    end: float
    is_first: bool = False
    is_last: bool = False
    syllable: InSyllable | None = None
    starts_syllable: bool = False
    # The dictionary's phones beside it, which may lie in other words.
    before: str = PAUSE
    after: str = PAUSE

    @property
    def has_time(self) -> bool:
        return self.end > self.start


def word_slots(word: Word, pronunciations: Sequence[Phones], style: str) -> list[Slot]:
    """The slots of a word. The `pronunciations` are needed only with a `style`."""
    phones = [each for each in word.phones if each.status in (Status.SAID, Status.DROPPED) and not is_pause(each.label)]
    if not style:
        slots = [Slot((phone.label,), word, [phone], phone.start, phone.end) for phone in phones]
    elif phones:
        slots, reached = [], phones[0].start
        for label, places in _shares(tuple(each.label for each in phones), tuple(pronunciations), style):
            own = [phones[place] for place in places]
            start, reached = (own[0].start, own[-1].end) if own else (reached, reached)
            slots.append(Slot((label,), word, own, start, reached))
    else:
        slots = []
    if slots:
        slots[0].is_first = slots[-1].is_last = True
    return slots


@lru_cache(maxsize=20_000)
def _shares(labels: Phones, pronunciations: tuple[Phones, ...], style: str) -> list[tuple[str, range]]:
    """The phones of the pronunciation that is most like the labels, each with its places among them."""
    groups = with_releases(labels) if style == "timit" else [range(place, place + 1) for place in range(len(labels))]
    heard = [as_ipa(labels[group[-1]], style == "timit") for group in groups]
    choices = [[phone for phone in each if phone not in (WORD_MARK, PAUSE)] for each in pronunciations]
    pairings = [pair_up([as_ipa(phone, english=True) for phone in each], heard) for each in choices]
    phones, (_, partners) = min(zip(choices, pairings, strict=True), key=lambda pair: pair[1].cost)
    last = max((place for place, partner in enumerate(partners) if partner is not None), default=0)
    shares, reached = [], 0
    for place, (phone, partner) in enumerate(zip(phones, partners, strict=True)):
        # A sound without a partner, as the closure in "prince", goes with the phone after it.
        stop = reached if partner is None else groups[partner].stop
        stop = len(labels) if place == last else stop
        shares.append((phone, range(reached, stop)))
        reached = stop
    return shares


def link(slots: Sequence[Slot]) -> None:
    """Tell each slot its neighbours, where no pause comes between."""
    for earlier, later in pairwise(slots):
        if later.start - earlier.end < _ROUNDING or not later.is_first:
            earlier.after, later.before = later.labels[0], earlier.labels[-1]
