"""Turning the tiers of an alignment file, which may have been edited, into rows of the table of phones."""

import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from juncture.alignment import Alignment
from juncture.export.outputs import spreadsheet_text
from juncture.export.phone_table import PhoneRow
from juncture.formats.label_lines import Labels
from juncture.intervals import Interval
from juncture.phonetics.symbols import UNWRITTEN_SPEECH, is_pause
from juncture.textfile import excerpt, parse_number

_ROUNDING = 0.0011  # seconds; ELAN keeps whole milliseconds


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


def with_kept_cells(rows: Iterable[PhoneRow], kept: Sequence[Mapping[str, str]]) -> Iterator[PhoneRow]:
    """The rows with the confidences, voice onset times and overlaps that `align --table` gave to what has not changed."""

    def span(label: str, start: object, end: object) -> tuple[object, ...]:
        times = (parse_number(str(each)) for each in (start, end))
        return _composed(label), *(None if time is None else round(time, 6) for time in times)

    phones = {span(cells["phone"], cells["start"], cells["end"]): cells for cells in kept}
    words = {span(cells["word"], cells["word_start"], cells["word_end"]): cells for cells in kept}
    for row in rows:
        found: dict[str, str] = {}
        if cells := phones.get(span(spreadsheet_text(row.phone), row.start, row.end)):
            found |= {name: cells[name] for name in ("confidence", "start_low", "start_high")}
            if cells["next_phone"] == spreadsheet_text(row.next_phone) and cells["vot"]:
                found["vot"] = cells["vot"]
            if cells["overlapped"]:
                row = row._replace(overlapped=cells["overlapped"] == "TRUE")
        if cells := words.get(span(spreadsheet_text(row.word), row.word_start, row.word_end)):
            found["word_confidence"] = cells["word_confidence"]
        yield row._replace(**{name: parse_number(cell) for name, cell in found.items()})  # type: ignore[arg-type]
