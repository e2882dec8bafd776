"""Respelling corrected English alignments in the phones of the model that made them.

Training takes any other label for a new phone set. So one slip of the hand, or output in `--labels ipa`, would give a
model that no longer aligns English words.
"""

from collections.abc import Sequence
from dataclasses import replace

from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.intervals import Interval
from juncture.phonetics import timit
from juncture.phonetics.ipa import TIMIT_AS_IPA, nearest_phone
from juncture.phonetics.notation import is_english
from juncture.phonetics.segments import letters_of
from juncture.textfile import excerpt

_IPA_AS_TIMIT = {symbol: phone for phone, symbol in reversed(TIMIT_AS_IPA.items())}
_GLOTTAL_STOPS = ("q", "Q", "ʔ")
_NO_PHONES = (timit.PAUSE, "spn")
_LEAST_ENGLISH_SHARE = 0.9
_TOUCHING = 0.001  # seconds


def in_english_phones(utterances: Sequence[Utterance], failures: list[InputError]) -> list[Utterance]:
    """The utterances in ARPAbet or TIMIT's phones. If they are in no spelling of English, they stay as they are.

    One with a label that is no phone is left out, and added to `failures`.
    """
    uncounted = (*_NO_PHONES, *_GLOTTAL_STOPS)
    labels = [phone.label for each in utterances for phone in each.phones if phone.label not in uncounted]
    is_ipa = sum(label in _IPA_AS_TIMIT for label in labels) >= _LEAST_ENGLISH_SHARE * len(labels)
    if not is_ipa and not is_english(labels):
        return list(utterances)
    spellings = {label: _spelling(label, is_ipa) for label in {*labels, *_NO_PHONES}}
    kept = []
    for utterance in utterances:
        phones = _without_glottal_stops(utterance.phones)
        if slip := next((phone for phone in phones if not spellings[phone.label]), None):
            cause = f"is aligned with {excerpt(slip.label)} at {utterance.start + slip.start:.2f} s, which is no phone"
            failures.append(InputError(utterance.audio, cause, "Correct that label, or add --start-from nothing."))
        elif phones:
            respelled = tuple(replace(phone, label=spellings[phone.label]) for phone in phones)
            kept.append(replace(utterance, phones=respelled))
    return kept


def _spelling(label: str, is_ipa: bool) -> str:
    """The English phone for a label: itself, or the nearest to an IPA symbol. Empty if there is none."""
    if label in _NO_PHONES or (not is_ipa and timit.as_timit(label)):
        return label
    is_symbol = letters_of(label) and (not label.isascii() or (is_ipa and len(label.rstrip(":")) == 1))
    nearest = nearest_phone(label, tuple(_IPA_AS_TIMIT)) if is_symbol and label not in _IPA_AS_TIMIT else label
    return _IPA_AS_TIMIT.get(nearest or "", "")


def _without_glottal_stops(phones: Sequence[Interval]) -> list[Interval]:
    """The phones with each glottal stop joined to the next, or else to the last, since the 54 phones have none."""
    joined = list(phones)
    for index in reversed(range(len(joined))):
        if joined[index].label not in _GLOTTAL_STOPS:
            continue
        stop = joined.pop(index)
        if index < len(joined) and joined[index].start - stop.end < _TOUCHING:
            joined[index] = replace(joined[index], start=stop.start)
        elif index and stop.start - joined[index - 1].end < _TOUCHING:
            joined[index - 1] = replace(joined[index - 1], end=stop.end)
    return joined
