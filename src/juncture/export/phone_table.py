"""The table with a row for each phone, for R and pandas."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from juncture.export.aligned import Aligned, with_pauses
from juncture.export.outputs import rounded_numbers, spreadsheet_text
from juncture.formats.ctm import DECIMALS
from juncture.formats.delimited import format_csv
from juncture.intervals import Interval
from juncture.phonetics.notation import stresses_of, tones_of
from juncture.phonetics.symbols import is_pause
from juncture.segments import Status


class PhoneRow(NamedTuple):
    """One row of the table. Users' scripts count on the order of the columns, so a new one goes at the end."""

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
    tone: str = ""
    previous_phone: str = ""
    next_phone: str = ""
    phone_number: int | None = None
    position: str = ""
    vot: float | None = None
    overlapped: bool | None = None


_PANDAS_TYPES = {
    str: "str",
    float: "float64",
    float | None: "float64",
    int | None: "Int64",
    bool: "bool",
    bool | None: "boolean",
}
COLUMN_TYPES = {name: _PANDAS_TYPES[kind] for name, kind in PhoneRow.__annotations__.items()}
HEADER = ",".join(COLUMN_TYPES) + "\n"

# By speaker, and then by plosive.
VoiceOnsetTimes = Mapping[str, Mapping[Interval, float]]
_NumberedWord = tuple[int, Interval]


class _Place(NamedTuple):
    """The columns that depend on the other phones of a phone's word."""

    number: int | None = None
    position: str = ""
    stress: int | None = None


def phone_rows(
    file: str, speakers: Mapping[str, Aligned], pause_label: str = "", onsets: VoiceOnsetTimes | None = None
) -> Iterator[PhoneRow]:
    """A row for each phone. Silence has rows only if it has a label, and an unspoken word has one without a phone."""
    for speaker, alignment in speakers.items():
        rows: list[PhoneRow] = []
        owner_of: dict[Interval, _NumberedWord] = {}
        unsaid: set[Interval] = set()
        for number, (word, shown) in enumerate(alignment.shown_words.items(), 1):
            own = [alignment.shown_phones[phone] for phone in word.phones if phone.label]
            if word.status is Status.UNSPOKEN:
                row = _row(file, speaker, Interval("", shown.start, shown.end, 0.0), (number, shown))
                rows.append(row._replace(unspoken=True))
                unsaid.update(own)
            else:
                owner_of |= dict.fromkeys(own, (number, shown))
        said = [phone for phone in alignment.phones if phone not in unsaid]
        phones = with_pauses(said, alignment.troubles, pause_label)
        owners = _with_inner_pauses([owner_of.get(phone) for phone in phones])
        places = _places(phones, owners, pause_label)
        tones = tones_of([phone.label for phone in phones])
        labels, times = ["", *(phone.label for phone in phones), ""], (onsets or {}).get(speaker, {})
        overlaps = {shown: phone.overlapped for phone, shown in alignment.shown_phones.items()}
        rows += [
            _row(file, speaker, phone, owner)._replace(
                duration=round(round(phone.end, DECIMALS) - round(phone.start, DECIMALS), DECIMALS),
                stress=place.stress,
                tone=tone,
                previous_phone=before,
                next_phone=after,
                phone_number=place.number,
                position=place.position,
                vot=round(times[phone], DECIMALS) if phone in times else None,
                overlapped=overlaps.get(phone),
            )
            for phone, owner, place, tone, before, after in zip(
                phones, owners, places, tones, labels, labels[2:], strict=False
            )
            if phone.label
        ]
        yield from sorted(rows, key=lambda row: row.start + row.end)


def _row(file: str, speaker: str, phone: Interval, owner: _NumberedWord | None) -> PhoneRow:
    of_word = (owner[0], *rounded_numbers(owner[1])[:3]) if owner else (None,) * 4
    cells = (file, speaker, owner[1].label if owner else "", phone.label, *rounded_numbers(phone), *of_word, False)
    return PhoneRow(*cells)  # type: ignore[arg-type]


def _with_inner_pauses(owners: list[_NumberedWord | None]) -> list[_NumberedWord | None]:
    """The word of each phone, given also to the pauses between two phones of one word."""
    result = list(owners)
    for before, after in pairwise(place for place, owner in enumerate(owners) if owner):
        if owners[before] == owners[after]:
            result[before:after] = [owners[before]] * (after - before)
    return result


def _places(phones: Sequence[Interval], owners: Sequence[_NumberedWord | None], pause_label: str) -> list[_Place]:
    """Each phone's place in its word. A pause has none, even inside a word, and a phone outside words only a stress."""
    members: dict[int | None, list[int]] = {}
    for index, (phone, owner) in enumerate(zip(phones, owners, strict=True)):
        if phone.label != pause_label and not is_pause(phone.label):
            members.setdefault(owner[0] if owner else None, []).append(index)
    places = [_Place()] * len(phones)
    for word, indices in members.items():
        stresses = stresses_of([phones[index].label for index in indices])
        positions = ["only"] if len(indices) == 1 else ["initial", *["medial"] * (len(indices) - 2), "final"]
        for number, (index, position, stress) in enumerate(zip(indices, positions, stresses, strict=True), 1):
            places[index] = _Place(number, position, stress) if word else _Place(stress=stress)
    return places


def format_phone_rows(rows: Iterable[PhoneRow]) -> str:
    """The rows as CSV, without the header. R reads TRUE and FALSE as such, and an empty cell as a missing number."""
    return format_csv(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    return spreadsheet_text(value) if isinstance(value, str) else str(value).upper() if type(value) is bool else value
