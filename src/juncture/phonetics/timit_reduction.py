"""From TIMIT's 61 labels to 54 phones, with their times (Hosom 2009, section 3.2)."""

from collections.abc import Sequence
from dataclasses import replace

from juncture.intervals import Interval
from juncture.phonetics.timit import PAUSE, PHONES, RESPELLED, UNVOICED

GLOTTAL_STOP = "q"
TIMIT_LABELS = frozenset((*PHONES, *RESPELLED, GLOTTAL_STOP))
SHORTEST_PAUSE = 0.020


def reduce_to_54(labels: Sequence[Interval]) -> list[Interval]:
    """Respell, then remove glottal stops, then pauses under 20 ms. The labels must follow each other without gaps."""
    phones = [replace(phone, label=RESPELLED.get(phone.label, phone.label)) for phone in labels]
    position = 0
    while position < len(phones):
        if phones[position].label != GLOTTAL_STOP:
            position += 1
        elif _is_voiced(phones, position - 1) or _is_voiced(phones, position + 1):
            _dissolve(phones, position, _is_voiced(phones, position - 1), _is_voiced(phones, position + 1))
        else:
            phones[position] = replace(phones[position], label="ax")
    position = 0
    while position < len(phones):
        phone = phones[position]
        if phone.label == PAUSE and round(phone.duration, 7) < SHORTEST_PAUSE and len(phones) > 1:
            left, right = _is_voiced(phones, position - 1), _is_voiced(phones, position + 1)
            first, last = position == 0, position == len(phones) - 1
            to_left = not first and (last or right or not left)
            to_right = not last and (first or left or not right)
            _dissolve(phones, position, to_left, to_right)
        else:
            position += 1
    return phones


def separate_words(words: Sequence[Interval]) -> list[Interval]:
    """TIMIT's words overlap where they share a phone. The later one gives way, and is dropped if no time is left."""
    separate: list[Interval] = []
    for word in words:
        start = max(word.start, separate[-1].end) if separate else word.start
        if word.end > start:
            separate.append(replace(word, start=start))
    return separate


def _is_voiced(phones: Sequence[Interval], position: int) -> bool:
    return 0 <= position < len(phones) and phones[position].label not in UNVOICED


def _dissolve(phones: list[Interval], position: int, to_left: bool, to_right: bool) -> None:
    """Give a phone's time to one neighbour, or half to each."""
    gone = phones.pop(position)
    # TIMIT's times are whole samples at 16 kHz, and so is the middle.
    middle = (round(gone.start * 16000) + round(gone.end * 16000)) // 2 / 16000
    if to_left:
        phones[position - 1] = replace(phones[position - 1], end=middle if to_right else gone.end)
    if to_right:
        phones[position] = replace(phones[position], start=middle if to_left else gone.start)
