"""Reading and checking one TIMIT sentence, and mending the corpus's known errata."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from timit_layout import AUDIO_SUFFIXES, Sentence

from juncture.kit import (
    PAUSE,
    RESPELLED,
    SAMPLE_RATE,
    TIMIT_LABELS,
    InputError,
    Interval,
    Utterance,
    audio_info,
    excerpt,
    numbered_lines,
    read_audio,
    read_text,
    reduce_to_54,
    separate_words,
    suggestion,
)

# The last label need not end at the last sample. It may overshoot by this many.
OVERSHOOT = 160
RESTORE = "Copy the file from the corpus again."


class Line(NamedTuple):
    number: int
    start: int
    end: int
    label: str


def read_sentence(sentence: Sentence, problems: list[InputError]) -> Utterance | None:
    """The utterance with 54 phones, or None after adding all that is wrong with it to `problems`."""
    known = len(problems)
    audio, length = _check_audio(sentence, problems)
    words = _read_lines(sentence, ".wrd", length, problems)
    before_phones = len(problems)
    if phones := _read_lines(sentence, ".phn", length, problems):
        # A line that could not be read leaves a gap, which needs no message of its own.
        problems += _phone_problems(sentence.files[".phn"], phones, check_joins=len(problems) == before_phones)
    if len(problems) > known or audio is None or length is None:
        return None
    return Utterance(
        id=sentence.id,
        speaker=sentence.speaker,
        audio=audio,
        duration=length / SAMPLE_RATE,
        text=" ".join(word.label for word in words),
        phones=tuple(reduce_to_54(_cover(phones, length))),
        words=tuple(separate_words(_intervals(words, length))),
    )


def _check_audio(sentence: Sentence, problems: list[InputError]) -> tuple[Path | None, int | None]:
    """The first of a recording's twins that can be decoded, and its length in samples."""
    failures = []
    for path in (sentence.files[suffix] for suffix in AUDIO_SUFFIXES if suffix in sentence.files):
        try:
            rate = audio_info(path).sample_rate
            if rate != SAMPLE_RATE:
                cause = f"is sampled at {rate} Hz, but TIMIT's labels count samples at {SAMPLE_RATE} Hz"
                raise InputError(path, cause, RESTORE)
            return path, len(read_audio(path))
        except InputError as error:
            failures.append(error)
    problems += failures or [InputError(sentence.expected(".wav"), "is missing", RESTORE)]
    return None, None


def _read_lines(sentence: Sentence, suffix: str, length: int | None, problems: list[InputError]) -> list[Line]:
    if suffix not in sentence.files:
        problems.append(InputError(sentence.expected(suffix), "is missing", RESTORE))
        return []
    path = sentence.files[suffix]
    try:
        text = read_text(path)
    except InputError as error:
        problems.append(error)
        return []
    if not text.strip():
        problems.append(InputError(path, "is empty", RESTORE))
    lines = []
    for number, row in numbered_lines(text):
        fields = row.split()
        if len(fields) != 3 or not all(field.isascii() and field.isdigit() and len(field) < 12 for field in fields[:2]):
            cause = f"expected 'start end label' with times in samples, found {excerpt(row)}"
            problems.append(InputError(path, cause, RESTORE, number))
            continue
        line = Line(number, int(fields[0]), int(fields[1]), fields[2].lower())
        if line.end < line.start:
            problems.append(InputError(path, f"'{line.label}' ends before it starts", RESTORE, number))
        lines.append(line)
    # One message for each file: a recording that was cut short has many such labels.
    late = [line for line in lines if length is not None and (line.end > length + OVERSHOOT or line.start >= length)]
    if late:
        cause = f"'{late[0].label}' ends at sample {late[0].end}, past the end of the audio at {length}"
        problems.append(InputError(path, cause, "Copy the labels and the recording again.", late[0].number))
    return lines


def _phone_problems(path: Path, lines: list[Line], check_joins: bool) -> list[InputError]:
    problems = []
    for previous, line in zip([None, *lines], lines, strict=False):
        if line.label not in TIMIT_LABELS:
            remedy = suggestion(line.label, TIMIT_LABELS)
            problems.append(InputError(path, f"'{line.label}' is not a TIMIT phone", remedy, line.number))
        if line.start == line.end:
            problems.append(InputError(path, f"'{line.label}' has no length", RESTORE, line.number))
        if check_joins and previous and line.start != previous.end:
            cause = f"'{line.label}' starts at {line.start}, but '{previous.label}' before it ends at {previous.end}"
            problems.append(InputError(path, cause, RESTORE, line.number))
    return problems


def _cover(lines: list[Line], length: int) -> list[Interval]:
    """Phones that run from the first sample to the last. What is unlabelled at either end is a pause."""
    phones = _intervals(lines, length)
    first, duration = phones[0], length / SAMPLE_RATE
    if RESPELLED.get(first.label, first.label) == PAUSE:
        phones[0] = replace(first, start=0.0)
    elif first.start > 0:
        phones.insert(0, Interval(PAUSE, 0.0, first.start))
    last = phones[-1]
    if RESPELLED.get(last.label, last.label) == PAUSE:
        phones[-1] = replace(last, end=duration)
    elif last.end < duration:
        phones.append(Interval(PAUSE, last.end, duration))
    return phones


def _intervals(lines: list[Line], length: int) -> list[Interval]:
    return [Interval(line.label, line.start / SAMPLE_RATE, min(line.end, length) / SAMPLE_RATE) for line in lines]
