"""Telling English phone sets from others."""

from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache

from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.timit import PAUSE, PHONES, as_timit
from juncture.phonetics.units import UNITS


class PhoneSet(Enum):
    TIMIT = auto()  # all of the 54
    PART_OF_TIMIT = auto()
    ARPABET = auto()  # in capitals, with or without stress
    UNITS = auto()  # those of the multilingual model
    OTHER = auto()

    @property
    def takes_english(self) -> bool:
        """Whether a model with these phones can take CMUdict's."""
        return self in (PhoneSet.TIMIT, PhoneSet.ARPABET, PhoneSet.UNITS)

    @property
    def has_timit_spelling(self) -> bool:
        """Whether `y` and `r` are meant as in TIMIT rather than as in the IPA."""
        return self in (PhoneSet.TIMIT, PhoneSet.PART_OF_TIMIT)


def phone_set(phones: Iterable[str]) -> PhoneSet:
    return _phone_set(tuple(phones))


@lru_cache(maxsize=16)
def _phone_set(phones: tuple[str, ...]) -> PhoneSet:
    given = set(phones) - {ANY_SOUND}
    spoken = given - {PAUSE}
    if all(len(phone) == 1 for phone in spoken):  # single letters could be any language's
        return PhoneSet.OTHER
    if given == set(UNITS):
        return PhoneSet.UNITS
    if given <= set(PHONES):
        return PhoneSet.TIMIT if len(given) == len(PHONES) else PhoneSet.PART_OF_TIMIT
    return PhoneSet.ARPABET if all(phone.isupper() and as_timit(phone) for phone in spoken) else PhoneSet.OTHER
