"""Finding the labels of a text's turns by what recurs: one shape of label, names that come back, times that rise."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import Literal, NamedTuple

from juncture.formats.clock import CLOCK
from juncture.transcripts.free_text.label_fields import Label, parse_line
from juncture.transcripts.names import is_name, is_role, may_be_name, name_key, take_turns
from juncture.transcripts.sentences import NOISE_STEMS, is_sentence

Certainty = Literal["sure", "likely", "possible"]

_INSIDE_A_LINE = re.compile(r"(?<=[.?!…”\"] )(?P<name>[A-Z][\w'’-]{0,24}(?: \d{1,2})?): ")
_NOT_A_PERSON = re.compile(rf"{NOISE_STEMS}|music|silence|crosstalk|chorus|verse", re.I)
_ONE_SENTENCE = re.compile(r"\s*+[A-Za-z',;?!]++(?:[ -][A-Za-z',;?!]++)*+\.?\s*+")
_TITLE_LINES = 5  # that may stand above the first label
_COVER_LINES = 40  # that may stand above it if the names come back often
_DIALOGUE_SHARE = 0.3  # of the lines have a label
_MOSTLY = 0.6
_EARLY_SECONDS = 60.0  # a first time below this counts from the start, and is no time of day


class _Line(NamedTuple):
    text_number: int
    text: str
    start: int
    follows_gap: bool  # it is the first of its text or of a paragraph
    named: Label | None
    timed: Label | None


def find_labels(texts: Sequence[str], times_alone: bool = False) -> tuple[list[list[Label]], bool]:
    """What looks like a label in each of the texts, and whether those are surely labels.

    Prose also has lines such as "Note: ...", so it takes a name that only a speaker has, or a pattern. With
    `times_alone`, a series of times without names counts too.
    """
    if len(texts) == 1 and _ONE_SENTENCE.fullmatch(texts[0]):  # the usual transcript, which need not be parsed
        return [[]], False
    lines = _lines(texts)
    labels = _with_values_as_names(_candidates(lines), lines)
    labels = _credible(_without_frame(labels), lines, len(texts))
    inner = _inside_lines(labels, lines, texts)
    labels = sorted(labels + inner, key=lambda label: (label.line, label.start))
    are_sure = _are_sure(labels, lines, len(lines) + len(inner))
    if times_alone and not are_sure and _are_stamps(timed := [line.timed for line in lines if line.timed], lines):
        labels, are_sure = timed, True
    found: list[list[Label]] = [[] for _ in texts]
    for label in _with_number_lines(labels, lines) if are_sure else labels:
        found[lines[label.line].text_number].append(label)
    return found, are_sure


def labels_in_turn(text: str) -> list[tuple[Label, Certainty]]:
    """The labels in a text that is not parted at them, as one that a program gives or a tier holds."""
    (labels,), are_sure = find_labels([text])
    if not are_sure:
        return [(label, "possible") for label in labels if label.has_colon]
    if len(labels) == 1 and len(labels[0].name) <= 1:  # one letter may be a long "a" or "I"
        return [(label, "likely") for label in labels if label.has_colon]
    return [(label, "sure") for label in labels]


def _lines(texts: Sequence[str]) -> list[_Line]:
    lines: list[_Line] = []
    for number, text in enumerate(texts):
        reached = -2
        for line in re.finditer(r"[^\n]+", text):
            if line[0].strip():
                follows_gap, reached = line.start() > reached + 1, line.end()
                lines.append(_Line(number, line[0], line.start(), follows_gap, *parse_line(line, len(lines))))
    return lines


def _next_line(lines: Sequence[_Line], number: int) -> _Line | None:
    """The line after this one, if it is of the same text."""
    following = lines[number + 1] if number + 1 < len(lines) else None
    return following if following and following.text_number == lines[number].text_number else None


def _candidates(lines: Sequence[_Line]) -> list[Label]:
    """The labels with a name that have speech after them. A name and a time on two lines make one."""
    joined = _on_two_lines(lines)
    labels: list[Label] = []
    reached = -1  # the last line of the last label, if speech has yet to follow that
    for number, line in enumerate(lines):
        label = joined.get(number) or (None if number - 1 in joined else line.named)
        if label is None:
            continue
        last = number + 1 if number in joined else number
        if label.is_whole_line and not label.has_colon:
            following = _next_line(lines, last)
            is_speech = label.mark == "line" and reached == number - 1 >= 0
            if is_speech or following is None or (following.timed and label.stamp):
                continue
        labels.append(label)
        reached = last if label.is_whole_line and is_name(label.name) else -1
    if not any(label.name == "Q" for label in labels):  # a list or an initial, as in "A. Smith"
        labels = [label for label in labels if label.mark != "stop"]
    return labels


def _with_values_as_names(labels: list[Label], lines: Sequence[_Line]) -> list[Label]:
    """The labels, with the name after the colon if the commonest only introduces one, as in "Speaker: Ann"."""
    commonest = Counter(label.name for label in labels if label.has_colon).most_common(1)
    fields = [label for label in labels if label.has_colon and label.name == commonest[0][0]]
    values = {label: lines[label.line].text[label.end - lines[label.line].start :].strip() for label in fields}
    are_names = take_turns([*values.values()]) or (len(fields) > 1 and all(map(is_role, values.values())))
    if not are_names or not all(
        (after := _next_line(lines, each.line)) and after.named not in values for each in fields
    ):
        return labels
    if len(fields) < _MOSTLY * sum(label.has_colon for label in labels):
        return labels

    def named(label: Label) -> Label:
        line = lines[label.line]
        return label._replace(name=values[label], end=line.start + len(line.text), is_whole_line=True)

    return [named(label) if label in values else label for label in labels]


def _without_frame(labels: list[Label]) -> list[Label]:
    """The labels, without words that stand round the name in all that have a time, as in "From Ann to Everyone"."""
    names = [label.name.split() for label in labels if label.stamp]
    if len(names) < 3 or all(is_name(" ".join(name)) for name in names):
        return labels
    before, after = _shared_start(names), _shared_start([name[::-1] for name in names])

    def inner(label: Label) -> str:
        words = label.name.split()
        return " ".join(words[before : len(words) - after])

    if not all(is_name(inner(label)) for label in labels if label.stamp):
        return labels
    return [label._replace(name=inner(label)) if label.stamp else label for label in labels]


def _shared_start(names: Sequence[Sequence[str]]) -> int:
    return len(list(takewhile(lambda words: len(set(words)) == 1, zip(*names, strict=False))))


def _on_two_lines(lines: Sequence[_Line]) -> dict[int, Label]:
    """Labels by their first line, if most times have a name on the line before them, or most on the line after."""
    name_first: dict[int, Label] = {}
    time_first: dict[int, Label] = {}
    for number, line in enumerate(lines):
        if not (after := _next_line(lines, number)):
            continue
        speech = _next_line(lines, number + 1)
        if (name := line.named) and name.is_whole_line and not name.stamp and (time := after.timed):
            has_own_name = after.named and is_name(after.named.name)
            if may_be_name(name.name) and not has_own_name and (speech or not time.is_whole_line):
                name_first[number] = time._replace(start=name.start, line=number, name=name.name, aside=name.aside)
        if (time := line.timed) and time.is_whole_line and (name := after.named) and not name.stamp:
            has_speech = not name.is_whole_line or (speech and not speech.timed)
            if may_be_name(name.name) and has_speech:
                mark = "time" if name.mark in ("line", "gap") else name.mark
                time_first[number] = name._replace(start=time.start, line=number, stamp=time.stamp, mark=mark)
    best = max(time_first, name_first, key=len)
    return best if len(best) >= max(2, _MOSTLY * sum(bool(line.timed) for line in lines)) else {}


def _credible(labels: Sequence[Label], lines: Sequence[_Line], text_count: int) -> list[Label]:
    """The labels in the text's main shape, and others that have a colon or name one of the same speakers."""
    counts = Counter(name_key(label.name) for label in labels)
    by_mark: dict[str, list[Label]] = {}
    for label in labels:
        by_mark.setdefault(label.mark, []).append(label)
    shapes = [_in_one_shape(own, lines, counts, text_count) for own in by_mark.values()]
    main = max(shapes, key=lambda own: (len(own), any(label.stamp for label in own)), default=[])
    known = {name_key(label.name) for label in main}
    kept = {*main, *(label for own in shapes for label in own if label.has_colon or is_role(label.name))}
    return [
        label
        for label in labels
        if label in kept or (name_key(label.name) in known and label.mark in ("colon", "time", "tab", "dash"))
    ]


def _in_one_shape(labels: list[Label], lines: Sequence[_Line], counts: Counter[str], text_count: int) -> list[Label]:
    """Those of the labels with one mark that can be believed."""
    mark = labels[0].mark
    proper = [label for label in labels if is_name(label.name) and not (label.name.islower() and label.name.isalpha())]
    proper += [label for label in labels if label.name.islower() and label.name.isalpha() and is_role(label.name)]
    if mark == "bracket":
        proper = [label for label in proper if _is_bracketed_name(label, lines[label.line].text)]
    elif mark == "line":
        proper = [label for label in proper if _is_name_line(label, lines)]
        said = sum(label.name.lower() in re.findall(r"\w+", lines[label.line + 1].text.lower()) for label in proper)
        proper = proper if 2 * said <= len(proper) else []  # a word of a list, and then its carrier sentence
    recurs = any(counts[name_key(label.name)] > 1 or is_role(label.name) for label in proper)
    is_timed = mark == "time" and _counts_from_start([label for label in labels if may_be_name(label.name)])
    is_dense = len(proper) >= _MOSTLY * min(len(lines), text_count if text_count > 1 else len(lines))
    has_roles = any(is_role(label.name) and len(label.name) > 1 for label in proper)
    if mark == "time" and not is_timed:  # "At 3:05 we left"
        proper = [label for label in proper if label.is_whole_line or _is_set_off(label, lines)]
    if mark in ("gap", "bracket", "space") and not is_dense and not (has_roles and mark == "bracket"):
        return []
    if mark in ("gap", "space") and len(proper) < 2:
        return []
    if mark not in ("colon", "time", "tab"):
        return proper if recurs else []
    # A name such as "jane doe" counts where every turn has this shape. In conversation analysis, a colon lengthens.
    names = {name_key(label.name) for label in labels}
    starts_each_text = text_count > 2 and len({lines[each.line].text_number for each in labels}) == text_count
    is_everywhere = len(labels) == len(lines) or starts_each_text or (is_timed and len(labels) > 2)
    if is_everywhere and (len(labels) > len(names) > 1 or (len(proper) > 1 and (starts_each_text or is_timed))):
        return [label for label in labels if may_be_name(label.name)]
    return proper if recurs or mark == "colon" or (is_timed and len(proper) > 1) else []


def _is_bracketed_name(label: Label, line: str) -> bool:
    """Brackets also hold noises, such as [Music] and [NS], and the letters of a list."""
    if is_role(label.name):
        return len(label.name) > 1 or not line.lstrip().startswith(("(", "<"))
    return (
        not label.is_whole_line
        and not _NOT_A_PERSON.search(label.name)
        and not (label.name.isupper() and len(label.name) < 3)
    )


def _is_name_line(label: Label, lines: Sequence[_Line]) -> bool:
    """Whether a name that has a line to itself differs from the speech after it, as an item of a list does not."""
    speech = lines[label.line + 1]
    if is_role(label.name) and len(label.name) > 1:
        return True
    if _NOT_A_PERSON.search(label.name) or label.name.endswith("."):
        return False
    if label.name.isupper():
        return len(label.name) > 2 and not speech.text.isupper()
    is_plainly_speech = is_sentence(speech.text) or len(speech.text.split()) > 3
    return is_plainly_speech and (lines[label.line].follows_gap or is_sentence(lines[label.line - 1].text))


def _is_set_off(label: Label, lines: Sequence[_Line]) -> bool:
    """Whether brackets or other marks part the label's time from the words round it."""
    written = lines[label.line].text[: label.end - label.start]
    return bool(re.search(r"[\[(<{#|\t]|\s\s", written.strip())) or bool(
        re.search(r"\d:\d\d:\d|\d\.\d+\s+\d+\.\d", written)
    )


def _rise(labels: Sequence[Label]) -> bool:
    starts = [label.times[0] for label in labels if label.stamp]
    steps = [after - before for before, after in pairwise(starts)]
    return any(step > 0 for step in steps) and sum(step >= 0 for step in steps) >= 0.8 * len(steps)


def _counts_from_start(labels: Sequence[Label]) -> bool:
    """Whether the labels' times rise from the start of a recording. A lone number such as 1.2 may be anything."""
    stamped = [label for label in labels if label.stamp and not re.fullmatch(r"[\d.]+", label.stamp)]
    return _rise(stamped) and min(label.times[0] for label in stamped) < _EARLY_SECONDS


def _are_stamps(labels: Sequence[Label], lines: Sequence[_Line]) -> bool:
    """Whether times that start lines are timestamps, and were not spoken."""
    speech = _speech(labels, lines)
    parts = pairwise([*(label.line for label in labels), len(lines)])
    with_words = sum(any(map(str.isalpha, "".join(speech[first:stop]))) for first, stop in parts)
    if not _rise(labels) or with_words < 0.4 * len(labels):
        return False
    set_off = sum(label.is_whole_line or _is_set_off(label, lines) for label in labels)
    plain = sum(
        bool(re.match(CLOCK, label.stamp)) or len(label.times) > 1 or label.stamp[-1] in "-–—:" for label in labels
    )
    return set_off >= _MOSTLY * len(labels) or (plain >= _MOSTLY * len(labels) and _counts_from_start(labels))


def _speech(labels: Sequence[Label], lines: Sequence[_Line]) -> list[str]:
    """What is left of each line."""
    left: list[str] = []
    reached: dict[int, int] = {}
    ends = {label.line: label.end for label in reversed(labels)}
    for number, line in enumerate(lines):
        reached[line.text_number] = ends.get(number, reached.get(line.text_number, 0))
        left.append(line.text[max(0, reached[line.text_number] - line.start) :].strip())
    return left


def _inside_lines(labels: Sequence[Label], lines: Sequence[_Line], texts: Sequence[str]) -> list[Label]:
    """Turns run on in one line only if several labels there are speakers' by themselves, or the text is one line."""
    inner = []
    for label in labels:
        line = lines[label.line]
        matches = _INSIDE_A_LINE.finditer(texts[line.text_number], label.end, line.start + len(line.text))
        inner += [Label(*each.span(), label.line, each["name"], "colon") for each in matches if is_name(each["name"])]
    known = {name_key(label.name) for label in labels}
    sure = sum(name_key(label.name) in known or is_role(label.name) for label in inner)
    needed = 2 if len(lines) > 1 else 1
    return inner if sure >= needed else []


def _are_sure(labels: Sequence[Label], lines: Sequence[_Line], line_count: int) -> bool:
    names = {name_key(label.name) for label in labels}
    has_role = any(is_role(label.name) for label in labels)
    if names <= {"i"} or not any(_speech(labels, lines)):
        return False
    if len(labels) == 1:
        return has_role and labels[0].line == 0
    recurs = 1 < len(names) < len(labels)
    is_pattern = len(labels) >= _DIALOGUE_SHARE * line_count or labels[0].line <= _TITLE_LINES
    is_timed = _counts_from_start(labels) and sum(bool(label.stamp) for label in labels) >= _MOSTLY * len(labels)
    comes_back_often = recurs and len(labels) >= 3 * len(names) and labels[0].line <= _COVER_LINES
    return len(labels) == line_count or is_timed or comes_back_often or ((has_role or recurs) and is_pattern)


def _with_number_lines(labels: Sequence[Label], lines: Sequence[_Line]) -> Sequence[Label]:
    """The labels, each with the line before it if those lines count the turns."""
    before = [lines[label.line - 1] for label in labels if label.line]
    numbers = [int(found[1]) for line in before if (found := re.fullmatch(r"\W{0,2}(\d{1,6})\W{0,2}", line.text))]
    if len(labels) < 2 or len(numbers) < len(labels) or any(b != a + 1 for a, b in pairwise(numbers)):
        return labels
    if any(line.text_number != lines[label.line].text_number for line, label in zip(before, labels, strict=True)):
        return labels
    return [label._replace(start=line.start) for line, label in zip(before, labels, strict=True)]
