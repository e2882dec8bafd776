"""Parting a text into turns at its labels, with what may be titles and notices as optional turns."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import dropwhile, groupby, pairwise

from juncture.segments import Segment
from juncture.transcripts.free_text.label_fields import Label, parse_line
from juncture.transcripts.free_text.notices import edge_lines, may_be_notice, notice_lines
from juncture.transcripts.free_text.speaker_labels import find_labels
from juncture.transcripts.names import is_name, is_role, name_key
from juncture.transcripts.sentences import is_punctuated, is_sentence
from juncture.transcripts.turns import UNKNOWN_SPEAKER, Transcript

_LATEST_FIRST_STAMP = 30.0  # seconds. Stamps without ends that start later may be times of day.


def with_named_speakers(transcript: Transcript, duration: float) -> Transcript:
    """The turns of a transcript that has only one speaker, parted where its text names others or gives times."""
    turns = transcript.turns
    if len({turn.speaker for turn in turns}) != 1:
        return transcript
    is_plain = len(turns) == 1 and not (turns[0].has_times or transcript.has_cues or transcript.tiers)
    moved: list[str] = []
    if is_plain:
        text, moved = _with_closing_times_first(turns[0].text)
        turns = [replace(turns[0], text=text)]
    found, are_sure = find_labels([turn.text for turn in turns], times_alone=is_plain)
    if are_sure:
        parted, markup = _parted(turns, _with_full_names(found, transcript.has_cues), transcript.has_cues)
        if is_plain:
            parted = _with_notices(_with_times(parted, found[0], duration))
        markup += moved
    elif is_plain and (edges := edge_lines(transcript.turns[0].text.split("\n"))):
        parted, markup = list(_split(transcript.turns[0], edges)), []
    else:
        return transcript
    numbered = [replace(turn, place=(turn.place[0], number)) for number, turn in enumerate(parted)]
    speakers = Transcript.of(transcript.path, numbered).speakers
    return replace(transcript, speakers=speakers, markup=(*transcript.markup, *markup))


def _with_closing_times_first(text: str) -> tuple[str, list[str]]:
    """The text with each paragraph's times above it, if most have them below. Also any word that only marks those."""

    def closing(lines: list[str]) -> Label | None:
        line = re.match(".+", lines[-1]) if len(lines) > 1 else None
        labels = parse_line(line, 0) if line else ()
        return next((label for label in labels if label and label.stamp and label.is_whole_line), None)

    paragraphs = [own.split("\n") for own in re.split(r"\n\s*\n", text.strip())]
    if not closing(paragraphs[-1]):  # speech follows the last times
        return text, []
    labels = list(map(closing, paragraphs))
    name, count = Counter(label.name for label in labels if label).most_common(1)[0]
    if count < 2 or 2 * count <= len(paragraphs):
        return text, []
    moved = (
        [label.stamp, *lines[:-1]] if label and label.name == name else lines
        for lines, label in zip(paragraphs, labels, strict=True)
    )
    return "\n\n".join(map("\n".join, moved)), [name] * count if name else []


def _with_full_names(found: list[list[Label]], are_cues: bool) -> list[list[Label]]:
    """The labels, with "(he/him)" as a part of the name that always has it, and no name where it only counts turns."""
    labels = [label for own in found for label in own]
    asides: dict[str, set[str]] = {}
    for label in labels:
        asides.setdefault(label.name, set()).add(label.aside)
    stems = {re.sub(r"\d+", "0", name) for name in asides}
    are_ids = len(stems) == 1 and 2 < len(asides) == len(labels) and all(label.stamp for label in labels)

    def full_name(label: Label) -> str:
        if are_ids and not is_role(label.name):
            return ""
        is_part = "/" in label.aside or (are_cues and label.aside.istitle() and "." not in label.aside)
        return f"{label.name} {label.aside}" if is_part and len(asides[label.name]) == 1 else label.name

    return [[label._replace(name=full_name(label)) for label in own] for own in found]


def _parted(
    turns: Sequence[Segment], found: Sequence[Sequence[Label]], are_cues: bool
) -> tuple[list[Segment], list[str]]:
    """A turn for each label and for any text before the first, and the labels as they were written."""
    # Subtitles name a speaker only when it is hard to see who it is.
    names_all = not are_cues or 2 * sum(map(bool, found)) >= len(turns)
    has_line_numbers = 2 * sum(label.has_line_number for own in found for label in own) > sum(map(len, found))
    nameless = UNKNOWN_SPEAKER if any(label.name for own in found for label in own) else turns[0].speaker
    parted, markup, speaker = [], [], ""
    for turn, labels in zip(turns, found, strict=True):
        speaker = speaker if names_all else ""
        ends = [*(label.start for label in labels), len(turn.text)]
        pieces = [(speaker, "", turn.text[: ends[0]])] if turn.text[: ends[0]].strip() else []
        for label, end in zip(labels, ends[1:], strict=True):
            speaker, written = label.name, turn.text[label.start : label.end]
            markup.append(" ".join(written.split()))
            if are_cues:
                shown = f"{written}\n" if label.is_whole_line else written
            else:
                shown = f"{speaker}: " if speaker else ""
            pieces.append((speaker, shown, turn.text[label.end : end]))
        for name, shown, text in pieces:
            text = re.sub(r"\n[^\S\n]*\d{1,4}\.?(?=\s)", "\n", text) if has_line_numbers else text
            parted.append(replace(turn, text=text, speaker=name or nameless, label=shown))
    return parted, markup


def _with_times(turns: list[Segment], labels: Sequence[Label], duration: float) -> list[tuple[Segment, bool]]:
    """Each turn with whether it had a label. Their stamps become rough times, if those can be this recording's."""
    times = list(dropwhile(lambda own: not own, (label.times for label in labels)))  # a heading may look like a label
    before, stamped = turns[: len(turns) - len(times)], turns[len(turns) - len(times) :]
    are_most = 2 * len(times) > len(labels) and all(times)
    if are_most and all(a[0] <= b[0] for a, b in pairwise(times)) and times[-1][0] < duration:
        has_ends = all(len(own) > 1 and own[1] > own[0] for own in times)
        if has_ends or times[0][0] <= _LATEST_FIRST_STAMP:
            stamped = [
                replace(turn, start=own[0], end=own[1] if has_ends else None, timing="rough", place=(number, 0))
                for number, (turn, own) in enumerate(zip(stamped, times, strict=True))
            ]
            before = [replace(turn, end=stamped[0].end, timing="rough", place=(0, 0)) for turn in before]
    return [(turn, number >= len(turns) - len(labels)) for number, turn in enumerate(before + stamped)]


def _with_notices(turns: Sequence[tuple[Segment, bool]]) -> list[Segment]:
    """The turns, with what stands before the first, after the last or apart from the speech as optional ones."""
    labelled = [turn for turn, has_label in turns if has_label]
    headings = _headings(labelled)
    body = [turn for number, turn in enumerate(labelled) if number not in headings]
    notices = iter(notice_lines([turn.text.split("\n") for turn in body], {turn.speaker for turn in body}))
    result: list[Segment] = []
    for number, (turn, has_label) in enumerate(turns, len(labelled) - len(turns)):
        if has_label and number not in headings:
            result += _split(turn, next(notices))
        else:
            result += _split(turn, {at for at, line in enumerate(turn.text.split("\n")) if may_be_notice(line)})
    return result


def _headings(turns: Sequence[Segment]) -> set[int]:
    """The turns at either end that may be fields of a form, such as "Participants: Ann, Bob"."""
    counts = Counter(name_key(turn.speaker) for turn in turns)
    expects_sentences = is_punctuated([turn.text for turn in turns])

    def is_field(turn: Segment) -> bool:
        value = turn.text.strip().partition("\n")[0]
        if counts[name_key(turn.speaker)] == 1 and not is_role(turn.speaker):
            return not is_sentence(value) and (expects_sentences or max(counts.values()) > 2)
        return expects_sentences and " " in value and is_name(value) and not is_sentence(value)

    others = [number for number, turn in enumerate(turns) if not is_field(turn)]
    return {*range(others[0]), *range(others[-1] + 1, len(turns))} if others else set()


def _split(turn: Segment, optional: Collection[int]) -> Iterator[Segment]:
    """The turn in runs of lines that are optional, or are not. An empty line goes with the line before it."""
    lines = turn.text.split("\n")
    if not optional or not turn.text.strip():
        yield turn
        return
    state = next(number in optional for number, line in enumerate(lines) if line.strip())
    states = []
    for number, line in enumerate(lines):
        if line.strip():
            state = number in optional
        states.append(state)
    for number, (is_optional, run) in enumerate(groupby(zip(states, lines, strict=True), key=lambda pair: pair[0])):
        text = "".join(f"{line}\n" for _, line in run)
        yield replace(turn, text=text, optional=is_optional, label="" if number else turn.label)
