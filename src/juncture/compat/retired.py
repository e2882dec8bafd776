"""Functions that an earlier release offered and the library no longer calls. `moved.py` leads to them."""

from collections.abc import Iterable

from juncture.phonetics.phone_sets import PhoneSet, phone_set


def is_english(phones: Iterable[str]) -> bool:
    return phone_set(phones).takes_english


def is_timit_set(phones: Iterable[str]) -> bool:
    return phone_set(phones).has_timit_spelling


def is_timit(model_phones: Iterable[str]) -> bool:
    return phone_set(model_phones) is PhoneSet.TIMIT
