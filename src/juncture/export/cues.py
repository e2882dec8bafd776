"""Parting aligned text into the cues of subtitles: the text as it was written, at the times at which it was said."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, groupby
from typing import NamedTuple

from juncture.export.aligned import Aligned
from juncture.export.sentences import ends_clause, sentence_ends
from juncture.export.written import subtitle_pieces
from juncture.formats.word_marks import MARK, Times, marked
from juncture.intervals import Interval
from juncture.segments import Segment, Status

LINE_CHARACTERS = 42
CUE_SECONDS = 7.0
PAUSE_SECONDS = 0.7


class Part(NamedTuple):
    """What one speaker says in a cue."""

    speaker: str
    label: str
    text: str


class Cue(NamedTuple):
    start: float
    end: float
    parts: list[Part]
    times: Times  # of the words that have a mark
    turns: Sequence[Segment] = ()  # if it is one of the input's


def find_cues(speakers: Mapping[str, Aligned], highlight: bool) -> list[Cue]:
    """The input's own cues, or else new ones, in order of time. With `highlight`, each said word has a mark."""
    given = sorted(
        ((segment, name) for name, each in speakers.items() for segment in _texts(each) if segment.is_cue),
        key=lambda pair: pair[0].place,
    )
    duration = next(iter(speakers.values())).duration
    cues = [_given_cue(list(own), duration, highlight) for _, own in groupby(given, lambda pair: pair[0].place[0])]
    for name, alignment in speakers.items():
        cues += _new_cues(alignment, name if len(speakers) > 1 else "", highlight)
    return sorted(cues, key=lambda cue: cue.start)


def _texts(alignment: Aligned) -> list[Segment]:
    return [segment for segment in alignment.segments if not segment.in_phones]


def _given_cue(turns: Sequence[tuple[Segment, str]], duration: float, highlight: bool) -> Cue:
    """A cue of the input, from the turns in it. If none of its words was said, it keeps the times that it came with."""
    parts, times = [], []
    for turn, name in turns:
        said = [word for word in turn.written if word.status is not Status.UNSPOKEN]
        parts.append(Part(name, turn.label, marked(turn.text, (word.span[0] for word in said if highlight))))
        times += [(word.start, word.end) for word in said]
    starts, ends = zip(*times or [(turn.start, turn.end or duration) for turn, _ in turns], strict=True)
    return Cue(min(starts), max(ends), parts, times if highlight else (), [turn for turn, _ in turns])


def _pieces(alignment: Aligned) -> Iterator[tuple[str, Interval, bool]]:
    """Each piece of the turns that are no cues yet, with any label before it, and whether its full stop is its own."""
    if not (segments := _texts(alignment)):  # how the text was written is not known
        said = [each for word, each in alignment.shown_words.items() if word.status is not Status.UNSPOKEN]
        for each in said or alignment.shown_phones.values():
            yield "", replace(each, label=f"{each.label} "), False
    for segment in segments:
        if not segment.is_cue and (pieces := subtitle_pieces(segment)):
            pieces[-1] = replace(pieces[-1], label=pieces[-1].label + (" " if segment.timing == "exact" else "\n"))
            own_stops = {word.start for word in segment.written if word.owns_full_stop}
            yield from (("" if at else segment.label, each, each.start in own_stops) for at, each in enumerate(pieces))


def _new_cues(alignment: Aligned, speaker: str, highlight: bool) -> Iterator[Cue]:
    if not (found := list(_pieces(alignment))):
        return
    language = next((segment.fit.language for segment in alignment.segments if segment.fit), "")
    own_stops = {at for at, (_, _, is_own) in enumerate(found) if is_own}
    ends = sentence_ends([piece.label for _, piece, _ in found], language or "en", own_stops)
    sentences: list[tuple[str, list[Interval]]] = []
    for at, (label, piece, _) in enumerate(found):
        if label or not sentences or at - 1 in ends or _is_break(sentences[-1][1][-1], piece):
            sentences.append((label, []))
        sentences[-1][1].append(piece)
    for label, pieces in sentences:
        for index, run in enumerate(_readable(pieces)):
            starts = ([len(piece.label) - len(piece.label.lstrip())] if highlight else [] for piece in run)
            text = _in_lines("".join(map(marked, (piece.label for piece in run), starts)))
            times = [(piece.start, piece.end) for piece in run if highlight]
            yield Cue(run[0].start, run[-1].end, [Part(speaker, "" if index else label, text)], times)


def _is_break(before: Interval, after: Interval) -> bool:
    starts_a_line = "\n" in before.label[-40:] and not re.sub(r"^\W+", "", after.label)[:1].islower()
    return starts_a_line or after.start - before.end >= PAUSE_SECONDS


def _readable(pieces: Sequence[Interval]) -> Iterator[Sequence[Interval]]:
    """Runs of about one size, of at most two lines, which end at a comma or a pause if they can."""
    reach = [0, *accumulate(len(" ".join(piece.label.split())) + 1 for piece in pieces)]
    first = 0

    def load(stop: int) -> float:
        """Above 1, it is too much for one cue."""
        characters, seconds = reach[stop] - reach[first] - 1, pieces[stop - 1].end - pieces[first].start
        return max(characters / (2 * LINE_CHARACTERS - 6), seconds / CUE_SECONDS)  # lines seldom part evenly

    def merit(stop: int) -> float:
        share = load(len(pieces)) / math.ceil(load(len(pieces)))
        pause = min(pieces[stop].start - pieces[stop - 1].end, 0.3)
        comma = 0.3 if ends_clause(label := pieces[stop - 1].label) or "\n" in label[-40:] else 0.0
        return comma + pause - abs(load(stop) - share)

    while first < len(pieces) - 1 and load(len(pieces)) > 1:
        stops = [stop for stop in range(first + 1, min(first + 2 * LINE_CHARACTERS, len(pieces))) if load(stop) <= 1]
        stop = max(stops, key=merit, default=first + 1)
        yield pieces[first:stop]
        first = stop
    yield pieces[first:]


def _in_lines(text: str) -> str:
    """The text on one line, or on two of about one length. Marks have no width."""
    words = text.split()
    reach = list(accumulate(len(word.replace(MARK, "")) + 1 for word in words))
    if len(words) < 2 or reach[-1] - 1 <= LINE_CHARACTERS:
        return " ".join(words)
    middle = min(range(1, len(words)), key=lambda count: abs(2 * reach[count - 1] - reach[-1]))
    return f"{' '.join(words[:middle])}\n{' '.join(words[middle:])}"
