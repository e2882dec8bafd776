"""Finding the labels of a text's turns by what recurs: one shape of label, names that come back, times that rise.

Labels are sure only in a shape that prose does not have. Whether others were spoken is left to the sound.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from juncture.formats.clock import CLOCK
from juncture.segments import LabelSpan
from juncture.transcripts.free_text.label_fields import Label, parse_line
from juncture.transcripts.names import come_back, is_name, is_role, may_be_name, name_key, take_turns
from juncture.transcripts.sentences import NOISE_STEMS

_STYLING = re.compile(r"</?(?:[ibu]|font|span)\b[^<>\n]{0,200}>|\{\\[^{}\n]{1,100}\}|\x1b\[[\d;]{0,30}m", re.I)
_INSIDE_A_LINE = re.compile(r"(?<=[.?!…”\"] )([A-Z][\w'’-]{0,24}(?: \d{1,2})?): ")
_NOT_A_PERSON = re.compile(rf"(?i:{NOISE_STEMS}\w{{0,4}}|music|silence|crosstalk|chorus|verse(?: \d)?)")
_PLAIN = re.compile("[a-z]+")
_ONE_SENTENCE = re.compile(r"\s*+[A-Za-z',;?!]++(?:[ -][A-Za-z',;?!]++)*+\.?\s*+")
# The start of a line up to its first signs, its first three, two or one words, or all of it.
_STARTS = (
    re.compile(r"(\W{0,6})(\w[\w '’.-]{0,40}?) ?([^\w\s'’\"“-]{1,6})\s*+(?=.)"),
    *(re.compile(rf"(\W{{0,6}})(\w\S*(?: \w\S*){{{more}}})()\s++(?=.)") for more in (2, 1, 0)),
    re.compile(r"(\W{0,6})(\w[\w '’-]{0,30})()\s*$"),
)
_TITLE_LINES = 5  # that may stand above the first label
_COVER_LINES = 40  # that may stand above it if the names come back often
_DIALOGUE_SHARE = 0.3  # of the lines have a label
_MOST_SPEAKERS = 12  # in a shape that is not known
_EARLY_SECONDS = 60.0  # a first time below this counts from the start, and is no time of day


class FoundLabels(NamedTuple):
    """What looks like a label, for each of the texts."""

    labels: list[list[Label]]
    are_sure: bool = False
    unless_spoken: list[list[Label]] | None = None  # what recurs before the turns, if `labels` are not sure

    def spans(self, number: int) -> tuple[LabelSpan, ...]:
        """The labels of a text that is not parted at them. One letter alone may be a long "a" or "I"."""
        own = self.labels[number]
        if self.are_sure and (len(own) > 1 or len(self.labels) > 1 or any(label.name[1:] for label in own)):
            return tuple(LabelSpan(label.start, label.end, "sure") for label in own)
        doubtful = ((label, is_role(label.name)) for label in own if label.has_colon)
        return tuple(LabelSpan(label.start, label.end, "likely" if role else "possible") for label, role in doubtful)


class _Line(NamedTuple):
    text_number: int
    text: str
    start: int
    named: Label | None
    timed: Label | None

    def after(self, label: Label) -> str:
        return self.text[label.end - self.start :].strip()


def find_labels(texts: Sequence[str], times_alone: bool = False) -> FoundLabels:
    """The labels in the texts of one transcript. With `times_alone`, a series of times without names counts too."""
    if all(map(_ONE_SENTENCE.fullmatch, texts)):  # the usual transcript, which need not be parsed
        return FoundLabels([[] for _ in texts])
    matches = (
        (number, line)
        for number, text in enumerate(texts)
        for line in re.finditer(r"[^\n]+", _STYLING.sub(lambda tag: " " * len(tag[0]), text))
        if line[0].strip()
    )
    lines = [_Line(number, line[0], line.start(), *parse_line(line, at)) for at, (number, line) in enumerate(matches)]

    def by_text(labels: Iterable[Label]) -> list[list[Label]]:
        found: list[list[Label]] = [[] for _ in texts]
        for label in sorted(labels):
            found[lines[label.line].text_number].append(label)
        return found

    by_mark: dict[str, list[Label]] = defaultdict(list)
    for label in (candidates := _with_values_as_names(_candidates(lines), lines)):
        by_mark[label.mark].append(label)
    shapes = [_named(_without_frame(own), lines, len(texts)) for own in by_mark.values()]
    labels = _with_strays([own for own in shapes if own and _is_unlike_prose(own, lines)], candidates)
    inner = _inside_lines(labels, lines)
    if _are_sure(labels + inner, lines, len(lines) + len(inner)):
        return FoundLabels(by_text(labels + inner), True)
    if times_alone and _are_stamps(timed := [line.timed for line in lines if line.timed], lines):
        return FoundLabels(by_text(timed), True)
    recurring = (own for own in (*shapes, _in_any_shape(lines)) if come_back([label.name for label in own]))
    doubtful = max(recurring, key=len, default=None)
    return FoundLabels(by_text(labels + inner), False, by_text(doubtful) if doubtful else None)


def label_spans(text: str) -> tuple[LabelSpan, ...]:
    """The labels in a text that comes from no reader, as one that a program gives."""
    return find_labels([text]).spans(0)


def _mostly(flags: Iterable[object]) -> bool:
    values = list(flags)
    return len(list(filter(None, values))) >= 0.6 * len(values)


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
    return labels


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
    return best if len(best) >= max(2, 0.6 * len([line for line in lines if line.timed])) else {}


def _with_values_as_names(labels: list[Label], lines: Sequence[_Line]) -> list[Label]:
    """The labels, with the name after the colon if the commonest only introduces one, as in "Speaker: Ann"."""
    commonest = Counter(label.name for label in labels if label.has_colon).most_common(1)
    values = {each: lines[each.line].after(each) for each in labels if each.has_colon and each.name == commonest[0][0]}
    are_names = take_turns([*values.values()]) or (len(values) > 1 and all(map(is_role, values.values())))
    following = (_next_line(lines, label.line) for label in values)
    if not are_names or not all(line and not (line.named and line.named.has_colon) for line in following):
        return labels
    ends = {label: lines[label.line].start + len(lines[label.line].text) for label in values}
    return [each._replace(name=values[each], end=ends[each]) if each in values else each for each in labels]


def _without_frame(labels: list[Label]) -> list[Label]:
    """The labels, without the words that stand round the name in all of them, as in "From Ann to Everyone"."""
    names = [label.name.split() for label in labels]
    sides = (zip(*names, strict=False), zip(*map(reversed, names), strict=False))
    before, after = (len(list(takewhile(lambda words: len(set(words)) == 1, side))) for side in sides)
    inner = [" ".join(name[before : len(name) - after]) for name in names]
    if all(is_name(label.name) for label in labels) or not take_turns(inner):
        return labels
    return [label._replace(name=name) for label, name in zip(labels, inner, strict=True)]


def _named(labels: list[Label], lines: Sequence[_Line], text_count: int) -> list[Label]:
    """Those of the labels in one shape that have a name. One such as "jane doe" counts only if every turn has one."""
    labels = [label for label in labels if may_be_name(label.name) and not _NOT_A_PERSON.fullmatch(label.name)]
    proper = [each for each in labels if is_role(each.name) or (is_name(each.name) and not _PLAIN.fullmatch(each.name))]
    is_series = len(labels) > 2 and (_counts_from_start(labels) or len(labels) == text_count)
    recur = (is_series or len(labels) == len(lines)) and come_back([label.name for label in labels])
    return labels if recur or (is_series and len(proper) > 1) else proper


def _is_unlike_prose(labels: Sequence[Label], lines: Sequence[_Line]) -> bool:
    """Whether labels in one shape can be believed. Lists, headings and the names of noises have some of the shapes."""
    mark, names = labels[0].mark, [label.name for label in labels]
    if mark == "time":  # "At 3:05 we left"
        return _counts_from_start(labels) or _mostly(_is_set_off(label, lines) for label in labels)
    if mark == "stop":  # "A. Smith"
        return "Q" in names
    if mark == "colon" or any(is_role(name) and len(name) > 1 for name in names):
        return mark not in ("gap", "space") or len(labels) > 1
    if mark == "line":
        speech = [(label.name, lines[label.line + 1].text) for label in labels]
        stand_out = (not (is_name(text) or text.isupper() or name.lower() in text.lower()) for name, text in speech)
        return take_turns(names) and _mostly(stand_out)
    is_code = mark == "bracket" and all(name.isupper() and len(name) == 2 for name in names)  # [NS]
    return come_back(names) and not is_code and (mark == "tab" or len(labels) >= _DIALOGUE_SHARE * len(lines))


def _with_strays(shapes: Sequence[list[Label]], candidates: Sequence[Label]) -> list[Label]:
    """The labels in the text's main shape, and others that have a colon or name one of the same speakers."""
    main = max(shapes, key=lambda own: (len(own), any(label.stamp for label in own)), default=[])
    known = {name_key(label.name) for label in main}
    plain = (label for label in candidates if label.mark in ("colon", "time", "tab", "dash"))
    strays = [label for label in plain if name_key(label.name) in known]
    strays += [label for own in shapes for label in own if label.has_colon or is_role(label.name)]
    return sorted({label.line: label for label in strays + main}.values(), key=lambda label: label.line)


def _in_any_shape(lines: Sequence[_Line]) -> list[Label]:
    """The starts of lines that have the same signs round a few names."""
    shapes: dict[object, list[Label]] = defaultdict(list)
    for number, line in enumerate(lines):
        for pattern in _STARTS:
            if (found := pattern.match(line.text)) and not _NOT_A_PERSON.fullmatch(found[2]):
                label = Label(line.start, line.start + found.end(), number, found[2].strip(".,"), "space")
                shapes[pattern, found[1].strip(), found[3]].append(label)
    counted = [(len({name_key(label.name) for label in own}), own) for own in shapes.values()]
    few = [own for count, own in counted if 1 < count <= min(_MOST_SPEAKERS, 0.7 * len(own))]
    return max((own for own in few if len(own) >= _DIALOGUE_SHARE * len(lines)), key=len, default=[])


def _is_set_off(label: Label, lines: Sequence[_Line]) -> bool:
    """Whether a line's end, brackets or other marks part the label's time from the words round it."""
    written = lines[label.line].text[: label.end - label.start].strip()
    return label.is_whole_line or bool(re.search(r"[\[(<{#|\t]|\s\s|\d:\d\d:\d|\d\.\d+\s+\d+\.\d", written))


def _rise(labels: Sequence[Label]) -> bool:
    steps = [after - before for before, after in pairwise(label.times[0] for label in labels)]
    return any(step > 0 for step in steps) and len([step for step in steps if step >= 0]) >= 0.8 * len(steps)


def _counts_from_start(labels: Sequence[Label]) -> bool:
    """Whether most have times that rise from the start of a recording. A lone number such as 1.2 may be anything."""
    stamped = [label for label in labels if label.stamp and not re.fullmatch(r"[\d.]+", label.stamp)]
    return 2 * len(stamped) > len(labels) and _rise(stamped) and min(each.times[0] for each in stamped) < _EARLY_SECONDS


def _are_stamps(labels: Sequence[Label], lines: Sequence[_Line]) -> bool:
    """Whether times that start lines are timestamps, and were not spoken."""
    with_words = [line for line in lines if re.search(r"[^\W\d]", line.after(line.timed) if line.timed else line.text)]
    if not _rise(labels) or len(with_words) < 0.4 * len(labels):
        return False
    are_clocks = _mostly(re.match(CLOCK, each.stamp) or each.times[1:] or each.stamp[-1] in "-–—:" for each in labels)
    return _mostly(_is_set_off(label, lines) for label in labels) or (are_clocks and _counts_from_start(labels))


def _inside_lines(labels: Sequence[Label], lines: Sequence[_Line]) -> list[Label]:
    """Turns run on in one line only if several labels there are speakers' by themselves, or the text is one line."""
    inner = []
    for label, line in ((label, lines[label.line]) for label in labels):
        for each in filter(lambda each: is_name(each[1]), _INSIDE_A_LINE.finditer(line.text, label.end - line.start)):
            inner.append(Label(line.start + each.start(), line.start + each.end(), label.line, each[1], "colon"))
    known = {name_key(label.name) for label in labels}
    sure = [label for label in inner if name_key(label.name) in known or is_role(label.name)]
    return inner if len(sure) >= min(2, len(lines)) else []


def _are_sure(labels: Sequence[Label], lines: Sequence[_Line], line_count: int) -> bool:
    """Prose also has lines such as "Note: ...", so it takes a name that only a speaker has, or a pattern."""
    names = {name_key(label.name) for label in labels}
    has_role = any(is_role(label.name) for label in labels)
    if names <= {"i"} or (len(labels) == line_count and all(label.is_whole_line for label in labels)):
        return False
    if len(labels) == 1:
        return has_role and labels[0].line == 0
    recurs = 1 < len(names) < len(labels)
    is_pattern = len(labels) >= _DIALOGUE_SHARE * line_count or labels[0].line <= _TITLE_LINES
    comes_back_often = recurs and len(labels) >= 3 * len(names) and labels[0].line <= _COVER_LINES
    is_everywhere = len(labels) == line_count or _counts_from_start(labels)
    return is_everywhere or comes_back_often or ((has_role or recurs) and is_pattern)
