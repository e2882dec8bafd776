"""Label files with a line for each interval: TIMIT's .phn and .wrd, and HTK's .lab and master label files."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path, PurePosixPath

from juncture.constants import SAMPLE_RATE
from juncture.errors import InputError
from juncture.formats.htk_strings import pattern_path, split_fields
from juncture.intervals import Interval
from juncture.phonetics.symbols import UNWRITTEN_SPEECH, is_pause
from juncture.textfile import GUESS, Decoding, as_token, excerpt, numbered_lines, parse_number, read_text

HTK_UNITS_PER_SECOND = 10_000_000
MLF_MARK = "#!MLF!#"

Labels = tuple[list[Interval], list[Interval]]  # phones and words
_Lines = Iterable[tuple[int, str]]


def without_unwritten_speech(labels: Labels) -> Labels:
    """The labels with a pause for each `spn` that lies in no word: speech that the aligner passed over is no phone."""
    phones, words = labels
    labelled = sorted((word.start, word.end) for word in words if word.label)

    def is_passed_over(phone: Interval) -> bool:
        before = bisect_right(labelled, (middle := (phone.start + phone.end) / 2,))
        return bool(words) and not (before and labelled[before - 1][1] > middle)

    return [
        Interval("", phone.start, phone.end) if phone.label == UNWRITTEN_SPEECH and is_passed_over(phone) else phone
        for phone in phones
    ], words


def _fields(line: str) -> tuple[float, float, str] | None:
    fields = line.split(maxsplit=2)
    start, end = map(parse_number, fields[:2]) if len(fields) > 2 else (None, None)
    return None if start is None or end is None or not 0 <= start <= end else (start, end, fields[2])


def _timed(lines: _Lines, path: Path) -> list[tuple[float, float, str]]:
    rows = []
    for number, line in lines:
        if (row := _fields(line)) is None:
            remedy = "Write 'start end label', with the end not before the start."
            raise InputError(path, f"{excerpt(line)} is not a timed label", remedy, number)
        rows.append(row)
    return rows


def has_times(text: str) -> bool:
    """Whether this is a file of timed labels, and not a plain transcript, which is also called .lab."""
    rows = [_fields(line) for _, line in numbered_lines(text.partition("///")[0])]
    return len(rows) > 1 and all(rows)


def read_phn(path: Path, how: Decoding = GUESS) -> list[Interval]:
    """A .phn or .wrd file, timed in samples at 16 kHz. Gaps, overlaps and spellings stay as they are."""
    rows = _timed(numbered_lines(read_text(path, how=how)), path)
    if any(start % 1 or end % 1 for start, end, _ in rows):
        raise InputError(path, "has times with decimals", "Give the times in samples at 16 kHz.")
    return [Interval(" ".join(rest.split()), start / SAMPLE_RATE, end / SAMPLE_RATE) for start, end, rest in rows]


def read_lab(path: Path, how: Decoding = GUESS) -> Labels:
    return _htk_labels(list(numbered_lines(read_text(path, how=how))), path)


def read_mlf(path: Path) -> dict[str, Labels]:
    """The labels of each file that a master label file holds, by its stem.

    If a stem repeats, as TIMIT's do, every key is a path, without the folders that all have in common.
    """
    lines = numbered_lines(read_text(path))
    if next(lines, (0, ""))[1] != MLF_MARK:
        raise InputError(path, "is not a master label file", f"Start it with the line {MLF_MARK}.")
    found: dict[tuple[str, ...], Labels] = {}
    for number, pattern in lines:
        if not (quoted := re.fullmatch(r'"([^"]*)"', pattern)):
            remedy = 'Put the labels in this file, each set under a name such as "*/a.lab".'
            raise InputError(path, f"{excerpt(pattern)} is not a file name in quotes", remedy, number)
        name = PurePosixPath(pattern_path(quoted[1]))
        place = (*(folder for folder in name.parent.parts if folder not in ("/", "*")), name.stem)
        if place in found:
            remedy = 'Give each its folder, as in "*/ann/a.lab".'
            raise InputError(path, f"has two sets of labels for {excerpt('/'.join(place))}", remedy, number)
        body = []
        while (entry := next(lines, None)) and entry[1] != ".":
            body.append(entry)
        if entry is None:
            raise InputError(path, "is cut short", "End each set of labels with a full stop on its own line.", number)
        found[place] = _htk_labels(body, path)
    if len({place[-1] for place in found}) == len(found):
        return {place[-1]: labels for place, labels in found.items()}
    while all(len(place) > 1 for place in found) and len({place[0] for place in found}) == 1:
        found = {place[1:]: labels for place, labels in found.items()}
    return {"/".join(place): labels for place, labels in found.items()}


def _htk_labels(lines: Sequence[tuple[int, str]], path: Path) -> Labels:
    first_alternative = next((index for index, (_, line) in enumerate(lines) if line == "///"), len(lines))
    rows = _timed(lines[:first_alternative], path)
    # Some programs write seconds. Read in HTK's units, those would all lie in the first 10 ms.
    unit = 1 if all(end < 1e5 for _, end, _ in rows) else HTK_UNITS_PER_SECOND
    phones: list[Interval] = []
    words: list[Interval] = []
    for start, end, labels in rows:
        name, *rest = split_fields(labels)
        phones.append(Interval(name.text, start / unit, end / unit))
        if word := next((field.text for field in rest if field.is_name or parse_number(field.text) is None), None):
            words.append(Interval(word, start / unit, end / unit))
        elif words and not is_pause(name.text):
            words[-1] = Interval(words[-1].label, words[-1].start, end / unit)
    return phones, words


def format_label_lines(
    intervals: Iterable[Interval], units_per_second: int, silence: str | None, spell: Callable[[str], str] = str
) -> str:
    """Intervals with an empty label are called `silence`, or left out if that is None."""
    return "".join(
        f"{round(interval.start * units_per_second)} {round(interval.end * units_per_second)} {spell(label)}\n"
        for interval in intervals
        if (label := as_token(interval.label) or silence)
    )
