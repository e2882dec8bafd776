"""Hearing one set of phones through a network that has another."""

from collections.abc import Sequence

from juncture.phonetics.ipa import nearest_phone
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.timit import as_timit
from juncture.phonetics.units import TIMIT_AS_UNIT, UNIT_AS_TIMIT


def stand_ins(phones: Sequence[str], known: Sequence[str]) -> list[int | None]:
    """For each phone, the place among `known` of itself or of its nearest. None if its name tells no sound."""
    own, other = phone_set(phones), phone_set(known)
    if own is PhoneSet.UNITS and other is PhoneSet.TIMIT:
        phones = [UNIT_AS_TIMIT[unit] for unit in phones]
    elif own.has_timit_spelling and other is PhoneSet.UNITS:
        phones = [TIMIT_AS_UNIT.get(phone, phone) for phone in phones]
    elif own is PhoneSet.ARPABET and other is PhoneSet.TIMIT:
        phones = [as_timit(phone) or phone for phone in phones]
    found = (phone if phone in known else nearest_phone(phone, known) for phone in phones)
    return [known.index(phone) if phone else None for phone in found]
