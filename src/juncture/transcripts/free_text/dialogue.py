"""Parting a text into turns at its labels, with what may be titles and notices as optional turns."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import dropwhile, groupby, pairwise

from juncture.segments import Segment
from juncture.transcripts.free_text.label_fields import Label, parse_line
from juncture.transcripts.free_text.notices import edge_lines, may_be_notice, notice_lines
from juncture.transcripts.free_text.speaker_labels import find_labels
from juncture.transcripts.names import is_name, is_role, name_key
from juncture.transcripts.sentences import is_punctuated, is_sentence
from juncture.transcripts.turns import UNKNOWN_SPEAKER, Transcript

_AS_PLAIN_TEXT = "as plain text. If it is a table, save it as .csv and name its columns with --columns"
_NO_PROSE = re.compile(r"\d[\d.:,]*|[\t|=_/<>{}#~]+")
_LATEST_FIRST_STAMP = 30.0  # seconds. Stamps without ends that start later may be times of day.


def with_labels_found(transcript: Transcript, duration: float, may_part: bool = True) -> Transcript:
    """The transcript after the one search for its labels.

    A lone speaker's turns are parted where the text names others or gives times. Other labels stay in their turns.
    """
    turns = transcript.turns
    may_part &= len({turn.speaker for turn in turns}) == 1
    is_plain = may_part and len(turns) == 1 and not (turns[0].has_times or transcript.has_cues or transcript.tiers)
    moved: list[str] = []
    if is_plain:
        text, moved = _with_closing_times_first(turns[0].text)
        turns = [replace(turns[0], text=text)]
    found = find_labels([turn.text for turn in turns], times_alone=is_plain)

    def with_turns(new: Iterable[Segment], markup: Sequence[str] = ()) -> Transcript:
        numbered = [replace(turn, place=(*turn.place[:1], number)) for number, turn in enumerate(new)]
        speakers = Transcript.of(transcript.path, numbered).speakers
        return replace(transcript, speakers=speakers, markup=(*transcript.markup, *markup, *moved))

    def parted_at(labels: list[list[Label]]) -> Transcript:
        placed = [turn if turn.place else replace(turn, place=(number,)) for number, turn in enumerate(turns)]
        parted, markup = _parted(placed, _with_full_names(labels, transcript.has_cues), transcript.has_cues)
        if not is_plain:
            return with_turns(parted, markup)
        return with_turns(_with_notices(_with_times(parted, labels[0], duration), len(parted) - len(labels[0])), markup)

    if may_part and found.are_sure:
        return parted_at(found.labels)
    labelled = parted_at(found.unless_spoken) if may_part and found.unless_spoken else None
    edges = edge_lines(turns[0].text.split("\n")) if is_plain else set()
    if edges or any(found.labels):
        marked = [replace(turn, labels=found.spans(number)) for number, turn in enumerate(turns)]
        speakers = {name: [turn for turn in marked if turn.speaker == name] for name in transcript.speakers}
        transcript = with_turns(_split(marked[0], edges)) if edges else replace(transcript, speakers=speakers)
    if is_plain and len(_NO_PROSE.findall(turns[0].text)) > max(3, 0.2 * turns[0].text.count(" ")):
        transcript = replace(transcript, guess=_AS_PLAIN_TEXT)
    return replace(transcript, with_labels=labelled) if labelled else transcript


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
    asides = Counter(name for name, _ in {(label.name, label.aside) for label in labels})
    stems = {re.sub(r"\d+", "0", name) for name in asides}
    are_ids = len(stems) == 1 and 2 < len(asides) == len(labels) and all(label.stamp for label in labels)

    def full_name(label: Label) -> str:
        if are_ids and not is_role(label.name):
            return ""
        is_part = "/" in label.aside or (are_cues and label.aside.istitle() and "." not in label.aside)
        return f"{label.name} {label.aside}" if is_part and asides[label.name] == 1 else label.name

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
            as_in_cue = f"{written}\n" if label.is_whole_line else written
            pieces.append((speaker, as_in_cue if are_cues else speaker and f"{speaker}: ", turn.text[label.end : end]))
        for name, shown, text in pieces:
            text = re.sub(r"\n[^\S\n]*\d{1,4}\.?(?=\s)", "\n", text) if has_line_numbers else text
            parted.append(replace(turn, text=text, speaker=name or nameless, label=shown))
    return parted, markup


def _with_times(turns: list[Segment], labels: Sequence[Label], duration: float) -> list[Segment]:
    """The turns with their labels' stamps as rough times, if those can be this recording's."""
    times = list(dropwhile(lambda own: not own, (label.times for label in labels)))  # a heading may look like a label
    are_most = 2 * len(times) > len(labels) and all(times)
    if not are_most or any(a[0] > b[0] for a, b in pairwise(times)) or times[-1][0] >= duration:
        return turns
    has_ends = all(len(own) > 1 and own[1] > own[0] for own in times)
    if not has_ends and times[0][0] > _LATEST_FIRST_STAMP:
        return turns
    stamped = [
        replace(turn, start=own[0], end=own[1] if has_ends else None, timing="rough", place=(number, 0))
        for number, (turn, own) in enumerate(zip(turns[-len(times) :], times, strict=True))
    ]
    return [replace(turn, end=stamped[0].end, timing="rough", place=(0, 0)) for turn in turns[: -len(times)]] + stamped


def _with_notices(turns: Sequence[Segment], unlabelled: int) -> Iterator[Segment]:
    """The turns, with those before the first label, the fields of a form and notices as optional ones."""
    counts = Counter(name_key(turn.speaker) for turn in turns)
    expects_sentences = is_punctuated([turn.text for turn in turns[unlabelled:]])

    def is_field(turn: Segment) -> bool:
        """Whether it is like "Participants: Ann, Bob"."""
        value = turn.text.strip().partition("\n")[0]
        if counts[name_key(turn.speaker)] == 1 and not is_role(turn.speaker):
            return not is_sentence(value) and (expects_sentences or max(counts.values()) > 2)
        return expects_sentences and " " in value and is_name(value) and not is_sentence(value)

    spoken = [at for at in range(unlabelled, len(turns)) if not is_field(turns[at])] or [unlabelled, len(turns) - 1]
    lines = [turn.text.split("\n") for turn in turns]
    notices = dict(enumerate(notice_lines(lines[spoken[0] : spoken[-1] + 1]), spoken[0]))
    for number, (turn, own) in enumerate(zip(turns, lines, strict=True)):
        yield from _split(turn, notices.get(number, {at for at, line in enumerate(own) if may_be_notice(line)}))


def _split(turn: Segment, optional: Collection[int]) -> Iterator[Segment]:
    """The turn in runs of lines that are optional, or are not. An empty line goes with the line before it."""
    filled = [(at in optional, line) for at, line in enumerate(re.finditer(r"[^\n]*\n?", turn.text)) if line[0].strip()]
    runs = [(is_optional, next(run)[1].start()) for is_optional, run in groupby(filled, key=lambda pair: pair[0])]
    edges = pairwise([0, *(start for _, start in runs[1:]), len(turn.text)])
    for (is_optional, _), (start, end) in zip(runs or [(False, 0)], edges, strict=True):
        own = (each for each in turn.labels if start <= each.start < each.end <= end)
        labels = tuple(each._replace(start=each.start - start, end=each.end - start) for each in own)
        label = "" if start else turn.label
        yield replace(turn, text=turn.text[start:end], optional=is_optional, label=label, labels=labels)
