"""The table with a row for each phone, for R and pandas."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from juncture.export.aligned import Aligned, with_pauses
from juncture.export.heard import heard_cells, phone_cells, syllable_cells, syllable_places, with_phones
from juncture.export.outputs import rounded_numbers, spreadsheet_text
from juncture.formats.ctm import DECIMALS
from juncture.formats.delimited import format_csv
from juncture.formats.labels import FORMULA_STARTS
from juncture.intervals import Interval
from juncture.phonetics.notation import stresses_of, tones_of
from juncture.phonetics.symbols import is_pause
from juncture.segments import Heard, InSyllable, Phone, Status, Word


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
    dictionary: str = ""
    heard: str = ""
    heard_probability: float | None = None
    dropped: bool = False
    as_expected: float | None = None
    variables: str = ""
    variant: str = ""
    syllable: int | None = None
    syllable_part: str = ""
    syllable_stress: int | None = None


_PANDAS_TYPES = {
    str: "str",
    float: "float64",
    float | None: "float64",
    int | None: "Int64",
    bool: "bool",
    bool | None: "boolean",
}
COLUMN_TYPES = {name: _PANDAS_TYPES[kind] for name, kind in PhoneRow.__annotations__.items()}
HEARD_COLUMNS = ("dictionary", "heard", "heard_probability", "as_expected", "variables", "variant")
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
    """A row for each phone. Silence has rows only if it has a label.

    An unspoken word has a row without a phone, and so has a phone of the dictionary that the labels leave out.
    """
    return (row for row, _ in heard_rows(file, speakers, pause_label, onsets))


def heard_rows(
    file: str, speakers: Mapping[str, Aligned], pause_label: str = "", onsets: VoiceOnsetTimes | None = None
) -> Iterator[tuple[PhoneRow, Heard | None]]:
    """The same, each with what was heard there."""
    for speaker, alignment in speakers.items():
        rows: list[tuple[PhoneRow, Heard | None]] = []
        owner_of: dict[Interval, _NumberedWord] = {}
        unsaid: set[Interval] = set()
        for number, (word, shown) in enumerate(alignment.shown_words.items(), 1):
            own = [alignment.shown_phones[phone] for phone in word.phones if phone.label]
            if word.status is Status.UNSPOKEN:
                row = _row(file, speaker, Interval("", shown.start, shown.end, 0.0), (number, shown))
                rows.append((row._replace(unspoken=True), None))
                unsaid.update(own)
            else:
                owner_of |= dict.fromkeys(own, (number, shown))
                rows += _left_out(file, speaker, word, (number, shown))
        said = [phone for phone in alignment.phones if phone not in unsaid]
        phones = with_pauses(said, alignment.troubles, pause_label)
        owners = _with_inner_pauses([owner_of.get(phone) for phone in phones])
        places = _places(phones, owners, pause_label)
        tones = tones_of([phone.label for phone in phones])
        labels, times = ["", *(phone.label for phone in phones), ""], (onsets or {}).get(speaker, {})
        shown_as = {shown: phone for phone, shown in alignment.shown_phones.items()}
        syllables, counted = syllable_places(alignment), set[Heard]()
        for phone, owner, place, tone, before, after in zip(
            phones, owners, places, tones, labels, labels[2:], strict=False
        ):
            if not phone.label:
                continue
            row = _row(file, speaker, phone, owner)._replace(
                duration=duration_of(phone.start, phone.end),
                stress=place.stress,
                tone=tone,
                previous_phone=before,
                next_phone=after,
                phone_number=place.number,
                position=place.position,
                vot=round(times[phone], DECIMALS) if phone in times else None,
            )
            found = shown_as.get(phone)
            if found:
                row = _with_phone(row, found, syllables.get(found))
            if found and found.heard in counted:  # a closure and its release are one token
                row = row._replace(variables="", variant="")
            elif found and found.heard:
                counted.add(found.heard)
            rows.append((row, found.heard if found else None))
        yield from sorted(rows, key=lambda pair: pair[0].start + pair[0].end)


def duration_of(start: float, end: float) -> float:
    return round(round(end, DECIMALS) - round(start, DECIMALS), DECIMALS)


def _with_phone(row: PhoneRow, phone: Phone, syllable: InSyllable | None) -> PhoneRow:
    """The row with what only the phone itself can tell. One that was dropped has nothing to be measured."""
    row = row._replace(**phone_cells(phone, syllable))
    if syllable and syllable.part == "nucleus" and row.stress is None:
        row = row._replace(stress=syllable.stress)
    return row._replace(duration=None, vot=None) if row.dropped or phone.status is Status.DROPPED else row


def _left_out(file: str, speaker: str, word: Word, owner: _NumberedWord) -> Iterator[tuple[PhoneRow, Heard]]:
    for heard, phones, time in with_phones(word):
        if not phones:
            row = _row(file, speaker, Interval("", time, time), owner)
            yield row._replace(**heard_cells(heard), **syllable_cells(heard.syllable)), heard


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


def row_of(cells: Mapping[str, str]) -> PhoneRow:
    """The row that was written as these cells."""
    return PhoneRow(**{name: _value(cells[name], kind) for name, kind in COLUMN_TYPES.items()})


def _value(cell: str, kind: str) -> Any:
    if kind == "str":
        return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell
    if not cell:
        return None
    if kind in ("bool", "boolean"):
        return cell == "TRUE"
    return int(cell) if kind == "Int64" else float(cell)


def _cell(value: object) -> object:
    return spreadsheet_text(value) if isinstance(value, str) else str(value).upper() if type(value) is bool else value
