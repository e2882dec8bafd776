"""The table with a row for each phone, for R and pandas."""

import csv
import io
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping

from juncture.export.aligned import Aligned, with_pauses
from juncture.export.outputs import rounded_numbers, spreadsheet_text
from juncture.intervals import Interval, unspoken_words

COLUMN_TYPES = {
    **dict.fromkeys(("file", "speaker", "word", "phone"), "str"),
    **dict.fromkeys(("start", "end", "confidence", "start_low", "start_high"), "float64"),
    "word_number": "Int64",
    **dict.fromkeys(("word_start", "word_end", "word_confidence"), "float64"),
    "unspoken": "bool",
}
HEADER = ",".join(COLUMN_TYPES) + "\n"

PhoneRow = tuple[str | float | bool | None, ...]


def phone_rows(file: str, speakers: Mapping[str, Aligned], pause_label: str = "") -> Iterator[PhoneRow]:
    """Silence has rows only if it has a label. A word that was not spoken has one row, without a phone."""
    for speaker, alignment in speakers.items():
        words = [word for word in alignment.words if word.label]
        unspoken = set(unspoken_words(words, alignment.troubles))
        said = [(number, word) for number, word in enumerate(words, 1) if word not in unspoken]
        starts = [word.start for _, word in said]
        rows: list[tuple[Interval, int, Interval | None]] = [
            (Interval("", word.start, word.end, 0.0), number, word)
            for number, word in enumerate(words, 1)
            if word in unspoken
        ]
        for phone in (each for each in with_pauses(alignment.phones, alignment.troubles, pause_label) if each.label):
            middle = (phone.start + phone.end) / 2
            index = bisect_right(starts, middle) - 1
            rows.append((phone, *said[index]) if index >= 0 and middle < said[index][1].end else (phone, 0, None))
        for phone, number, word in sorted(rows, key=lambda row: row[0].start + row[0].end):
            of_word = (number, *rounded_numbers(word)[:3]) if word else (None,) * 4
            yield (
                file,
                speaker,
                word.label if word else "",
                phone.label,
                *rounded_numbers(phone),
                *of_word,
                word in unspoken,
            )


def format_phone_rows(rows: Iterable[PhoneRow]) -> str:
    """Without the header. R takes TRUE and FALSE for what they are, and an empty cell for a missing number."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        (*(spreadsheet_text(str(cell)) for cell in row[:4]), *row[4:-1], str(row[-1]).upper()) for row in rows
    )
    return text.getvalue()
