"""Giving the cues of a subtitle file new times, and leaving all else in it as it is."""

import html
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from juncture.formats.clock import format_clock
from juncture.formats.word_marks import MARK, Times, marked, vtt_stamps, with_codes, with_vtt_times
from juncture.segments import Segment, Status

_INNER_TIME = re.compile(r"<\d[\d:.]{4,15}>")  # WebVTT may time the words within a cue
# The reading aid above a word. The last in a <ruby> needs no end tag.
RUBY_TEXT = re.compile(r"<rt(?:\.[^\s<>]{0,100})?>.{0,200}?(?:</rt>|(?=</ruby>)|$)", re.S)
_TAG = re.compile(r"<[^<>\n]{0,300}>")
_PLAIN_CLASS = re.compile(r"<c>([^<]*)</c>")
_ENTITY = re.compile(r"&#?\w{1,10};")


class NewTimes(NamedTuple):
    """A cue's new start and end, and its aligned turns."""

    start: float
    end: float
    turns: Sequence[Segment]


class _SaidWord(NamedTuple):
    first: int  # of its letters, among those of the cue
    stop: int
    start: float
    end: float


class CueLines(NamedTuple):
    """Where a cue stands in its file, and the times that it came with."""

    line: int  # of its times, counted from 0
    stop: int  # the line after its text
    times: tuple[int, int]  # the characters of that line that hold both times
    start: float
    end: float


class SubtitleFile(NamedTuple):
    """A SubRip or WebVTT file as it was read, or the tags of lyrics. A turn's `place` starts with its cue's index."""

    format: str  # "srt", "vtt" or "lrc"
    text: str
    cues: tuple[CueLines, ...]

    def retimed(self, times: Mapping[int, NewTimes], highlight: bool = False) -> str:
        """The text with new times for the cues in `times`, and for the words that have any, or with `highlight` all."""
        lines = self.text.split("\n")
        for index, new in times.items():
            cue = self.cues[index]
            line, timing = lines[cue.line], format_timing(new.start, new.end, self.format)
            lines[cue.line] = line[: cue.times[0]] + timing + line[cue.times[1] :]
            text = "\n".join(lines[cue.line + 1 : cue.stop])
            if highlight:
                plain = _PLAIN_CLASS.sub(r"\1", _INNER_TIME.sub("", text))
                text = with_vtt_times(*with_marked_words(plain, new.turns, RUBY_TEXT), new.start, new.end)
            elif self.format == "vtt" and _INNER_TIME.search(text):
                text = _with_inner_times(text, new)
            if cue.stop > cue.line + 1:
                lines[cue.line + 1 : cue.stop] = text.split("\n")
        return "\n".join(lines)


def with_marked_words(text: str, turns: Sequence[Segment], hidden: re.Pattern[str]) -> tuple[str, Times]:
    """A cue as its file has it, with a mark before each word of its turns that was said. `hidden` finds its codes."""
    shown = _without_tags(hidden.sub(lambda code: " " * len(code[0]), text))
    shown = _ENTITY.sub(lambda entity: html.unescape(entity[0]).ljust(len(entity[0])), shown)
    places = [place for place, character in enumerate(shown) if character.isalnum()]
    said = _said_words("".join(shown[place] for place in places), turns)
    words = [word for word in said if word.first < word.stop <= len(places)]
    return marked(text, (places[word.first] for word in words)), [(word.start, word.end) for word in words]


def format_timing(start: float, end: float, format: str) -> str:
    """The line of a cue that gives its times. No cue is without a length."""
    first = round(1000 * start)
    times = (first, max(first + 1, round(1000 * end)))
    return " --> ".join(format_clock(time, "." if format == "vtt" else ",") for time in times)


def _with_inner_times(text: str, new: NewTimes) -> str:
    """A cue's text, in which each time is the start of the next word. One inside a word divides it by its letters."""
    without_aids = RUBY_TEXT.sub(lambda aid: "".join(_INNER_TIME.findall(aid[0])), text)
    *before_each, last = (_letters(html.unescape(piece)) for piece in _INNER_TIME.split(without_aids))
    if not (words := list(_said_words("".join([*before_each, last]), new.turns))):
        return text
    times = []
    for place in accumulate(map(len, before_each)):
        word = words[min(bisect_right(words, place, key=lambda word: word.stop), len(words) - 1)]
        share = min(max(place - word.first, 0) / max(word.stop - word.first, 1), 1)
        times.append(word.start + share * (word.end - word.start))
    return with_codes(_INNER_TIME.sub(MARK, text), vtt_stamps(times, new.start, new.end))


def _without_tags(text: str) -> str:
    return _TAG.sub(lambda tag: " " * len(tag[0]), text)


def _letters(text: str) -> str:
    """The letters and digits outside tags, which a cue in its file has in common with the turns read from it."""
    return "".join(filter(str.isalnum, _without_tags(text)))


def _said_words(letters: str, turns: Sequence[Segment]) -> Iterator[_SaidWord]:
    reached = 0
    for turn in turns:
        if (label := _letters(turn.label)) and label in letters[reached:]:
            reached = letters.index(label, reached) + len(label)
        reached = max(reached, letters.find(own := _letters(turn.text), reached))
        places = [place for place, character in enumerate(_without_tags(turn.text)) if character.isalnum()]
        for word in turn.written:
            if word.status is not Status.UNSPOKEN:
                first, stop = (reached + bisect_left(places, edge) for edge in word.span)
                yield _SaidWord(first, stop, word.start, word.end)
        reached += len(own)
