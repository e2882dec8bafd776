"""The table with a row for each phone, for R and pandas."""

import csv
import io
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from juncture.export.aligned import Aligned, with_pauses
from juncture.export.outputs import rounded_numbers, spreadsheet_text
from juncture.formats.ctm import DECIMALS
from juncture.intervals import Interval, unspoken_words
from juncture.phonetics.notation import stress_of
from juncture.phonetics.symbols import is_pause


class PhoneRow(NamedTuple):
    """The columns in their order. Users' scripts count on it, so a new one goes at the end."""

    file: str
    speaker: str
    word: str
    phone: str
    start: float
    end: float
    confidence: float | None
    start_low: float | None
    start_high: float | None
    word_number: int | None
    word_start: float | None
    word_end: float | None
    word_confidence: float | None
    unspoken: bool
    duration: float | None = None
    stress: int | None = None
    previous_phone: str = ""
    next_phone: str = ""
    phone_number: int | None = None
    position: str = ""
    vot: float | None = None


_PANDAS_TYPES = {str: "str", float: "float64", float | None: "float64", int | None: "Int64", bool: "bool"}
COLUMN_TYPES = {name: _PANDAS_TYPES[kind] for name, kind in PhoneRow.__annotations__.items()}
HEADER = ",".join(COLUMN_TYPES) + "\n"

# By speaker, and then by plosive.
VoiceOnsetTimes = Mapping[str, Mapping[Interval, float]]
_NumberedWord = tuple[int, Interval]


def phone_rows(
    file: str, speakers: Mapping[str, Aligned], pause_label: str = "", onsets: VoiceOnsetTimes | None = None
) -> Iterator[PhoneRow]:
    """A row for each phone. Silence has rows only if it has a label, and an unspoken word has one without a phone."""
    for speaker, alignment in speakers.items():
        words = list(enumerate((word for word in alignment.words if word.label), 1))
        unspoken = set(unspoken_words((word for _, word in words), alignment.troubles))
        rows = [
            _row(file, speaker, Interval("", word.start, word.end, 0.0), (number, word))._replace(unspoken=True)
            for number, word in words
            if word in unspoken
        ]
        phones = with_pauses(alignment.phones, alignment.troubles, pause_label)
        owners = _words_of(phones, [each for each in words if each[1] not in unspoken])
        places = _places(phones, owners, pause_label)
        labels, times = ["", *(phone.label for phone in phones), ""], (onsets or {}).get(speaker, {})
        rows += [
            _row(file, speaker, phone, owner)._replace(
                duration=round(round(phone.end, DECIMALS) - round(phone.start, DECIMALS), DECIMALS),
                stress=stress_of(phone.label),
                previous_phone=before,
                next_phone=after,
                phone_number=number,
                position=position,
                vot=round(times[phone], DECIMALS) if phone in times else None,
            )
            for phone, owner, (number, position), before, after in zip(
                phones, owners, places, labels, labels[2:], strict=False
            )
            if phone.label
        ]
        yield from sorted(rows, key=lambda row: row.start + row.end)


def _row(file: str, speaker: str, phone: Interval, owner: _NumberedWord | None) -> PhoneRow:
    of_word = (owner[0], *rounded_numbers(owner[1])[:3]) if owner else (None,) * 4
    cells = (file, speaker, owner[1].label if owner else "", phone.label, *rounded_numbers(phone), *of_word, False)
    return PhoneRow(*cells)  # type: ignore[arg-type]


def _words_of(phones: Sequence[Interval], words: Sequence[_NumberedWord]) -> list[_NumberedWord | None]:
    """For each phone, the word that holds its middle."""
    starts = [word.start for _, word in words]
    middles = ((phone.start + phone.end) / 2 for phone in phones)
    return [
        words[index] if (index := bisect_right(starts, middle) - 1) >= 0 and middle < words[index][1].end else None
        for middle in middles
    ]


def _places(
    phones: Sequence[Interval], owners: Sequence[_NumberedWord | None], pause_label: str
) -> Iterator[tuple[int | None, str]]:
    """Each phone's number and position in its word. A pause has none, even inside a word."""
    words = [
        owner[0] if owner and phone.label != pause_label and not is_pause(phone.label) else None
        for phone, owner in zip(phones, owners, strict=True)
    ]
    lengths, seen = Counter(words), Counter[int]()
    for word in words:
        if word is None:
            yield None, ""
            continue
        seen[word] += 1
        is_first, is_last = seen[word] == 1, seen[word] == lengths[word]
        yield (
            seen[word],
            "only" if is_first and is_last else "initial" if is_first else "final" if is_last else "medial",
        )


def format_phone_rows(rows: Iterable[PhoneRow]) -> str:
    """The rows as CSV, without the header. R reads TRUE and FALSE as such, and an empty cell as a missing number."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    return spreadsheet_text(value) if isinstance(value, str) else str(value).upper() if type(value) is bool else value
