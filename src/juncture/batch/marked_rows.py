"""Turning the tiers of an alignment file, which may have been edited, into rows of the table of phones."""

import unicodedata
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from juncture.alignment import Alignment
from juncture.export.phone_table import HEARD_COLUMNS, PhoneRow
from juncture.formats.label_lines import Labels
from juncture.intervals import Interval
from juncture.phonetics.symbols import UNWRITTEN_SPEECH, is_pause
from juncture.textfile import excerpt

_ROUNDING = 0.0011  # seconds; ELAN keeps whole milliseconds
_OF_HEARD = (*HEARD_COLUMNS, "dropped", "duration")
_OF_WHOLE_WORD = ("stress", "syllable", "syllable_part", "syllable_stress")


def as_alignment(marked: Labels, pause_label: str) -> Alignment:
    """One speaker's tiers as the aligner would give them: pauses have no label, whatever the file calls them."""

    def is_silence(interval: Interval) -> bool:
        return interval.label == pause_label or is_pause(interval.label)

    phones, words = ([replace(each, label=_composed(each.label.strip())) for each in tier] for tier in marked)
    said = [phone for phone in phones if not is_silence(phone)]
    middles = [(phone.start + phone.end) / 2 for phone in said]

    def has_phones(word: Interval) -> bool:
        return bisect_right(middles, word.end) > bisect_right(middles, word.start)

    # "silence" and "sp" can also be words.
    kept = [
        word
        for word in words
        if word.label not in ("", UNWRITTEN_SPEECH) and (has_phones(word) or not is_silence(word))
    ]
    duration = max((each.end for each in (*phones, *words)), default=0.0)
    pauses = {phone.start: phone for phone in phones if is_silence(phone)}
    return Alignment(list(_with_silences(said, pauses, duration)), kept, duration)


def _composed(label: str) -> str:
    """The label in one Unicode form. Praat's chart types ã as two characters, which R would count as another phone."""
    return unicodedata.normalize("NFC", label)


def _with_silences(said: Sequence[Interval], pauses: Mapping[float, Interval], duration: float) -> Iterator[Interval]:
    """The phones with one unlabelled interval in each gap, which keeps the confidence of the file's own pause."""
    reached = 0.0
    for phone in (*said, Interval("", duration, duration)):
        if phone.start - reached > _ROUNDING:
            yield replace(pauses.get(reached, Interval("", reached, reached)), label="", end=phone.start)
        if phone.label:
            yield phone
        reached = max(reached, phone.end)


def tiers_disagree(alignment: Alignment) -> str | None:
    """The first word whose edges are no phone's, as when a boundary was moved on one tier only. None if all agree."""
    said = [phone for phone in alignment.phones if phone.label]
    starts, ends = sorted(phone.start for phone in said), sorted(phone.end for phone in said)
    unspoken = set(alignment.unspoken)

    def is_among(time: float, times: Sequence[float]) -> bool:
        return bisect_right(times, time + _ROUNDING) > bisect_right(times, time - _ROUNDING)

    astray = [
        word
        for word in alignment.words
        if word not in unspoken and not (is_among(word.start, starts) and is_among(word.end, ends))
    ]
    if not astray:
        return None
    others = f" and {len(astray) - 1} more" if len(astray) > 1 else ""
    return f"{excerpt(astray[0].label)} at {astray[0].start:.2f} s{others}"


def with_kept_cells(rows: Iterable[PhoneRow], kept: Sequence[PhoneRow]) -> Iterator[PhoneRow]:
    """The rows with what only `align --table` could tell, wherever a phone or word has not changed since."""

    def span(label: str, start: float | None, end: float | None) -> tuple[object, ...]:
        return _composed(label), *(None if time is None else round(time, 6) for time in (start, end))

    def word_of(row: PhoneRow) -> tuple[object, ...]:
        return span(row.word, row.word_start, row.word_end)

    rows = list(rows)
    phones, words = {span(row.phone, row.start, row.end): row for row in kept}, {word_of(row): row for row in kept}
    edited = {word_of(row) for row in rows if span(row.phone, row.start, row.end) not in phones}
    left_out: dict[tuple[object, ...], list[PhoneRow]] = defaultdict(list)
    for row in kept:
        if row.dictionary and not row.phone and word_of(row) not in edited:
            left_out[word_of(row)].append(row)
    for row in rows:
        found: dict[str, Any] = {}
        if old := phones.get(span(row.phone, row.start, row.end)):
            found |= {name: getattr(old, name) for name in ("confidence", "start_low", "start_high", "overlapped")}
            if old.dictionary:
                found |= {name: getattr(old, name) for name in _OF_HEARD}
            if old.dropped or (old.next_phone == row.next_phone and old.vot is not None):
                found["vot"] = old.vot
            if old.dictionary and word_of(row) not in edited:
                found |= {name: getattr(old, name) for name in _OF_WHOLE_WORD}
        if old := words.get(word_of(row)):
            found["word_confidence"] = old.word_confidence
        waiting = left_out[word_of(row)]
        while waiting and waiting[0].start < row.end:
            yield waiting.pop(0)._replace(word_number=row.word_number)
        yield row._replace(**found)
        while waiting and waiting[0].start <= row.end:
            yield waiting.pop(0)._replace(word_number=row.word_number)
