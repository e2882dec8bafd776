"""Undoing what karaoke and live captions do to subtitles: they show a line again and again."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from juncture.segments import Segment

_TOUCHING_SECONDS = 0.05
_FLASH_SECONDS = 0.05  # a cue this short only moves the lines up
_TAG = re.compile(r"</?(?!v[ .>])\w[^<>\n]{0,200}>|\{\\[^{}\n]{0,100}\}", re.I)
_TIMED_WORD = re.compile(r"<\d[\d:.]{4,15}><c>")  # as YouTube's recogniser writes them


def without_repeats(cues: Sequence[Segment]) -> list[Segment]:
    """The cues with each line once, if the file as a whole highlights words, grows its lines or rolls them up.

    A line that two ordinary cues share was said twice, and stays so.
    """
    return _unrolled(_ungrown(_unhighlighted(cues)))


def _plain(text: str) -> str:
    return " ".join(_TAG.sub("", text).split())


def _touch(before: Segment, after: Segment) -> bool:
    return before.end is not None and after.start - before.end < _TOUCHING_SECONDS


def _merged(cues: Sequence[Segment], goes_on: Sequence[bool], strips_tags: bool) -> list[Segment]:
    """One cue for each run, with the last one's text. `goes_on` is for each cue but the first."""
    merged = list(cues[:1])
    for cue, is_same in zip(cues[1:], goes_on, strict=True):
        if is_same:
            cue = replace(cue, start=merged.pop().start, text=_TAG.sub("", cue.text) if strips_tags else cue.text)
        merged.append(cue)
    return merged


def _unhighlighted(cues: Sequence[Segment]) -> list[Segment]:
    """One cue for a line that karaoke shows once for each word, with tags round that word, and plainly in a pause."""
    goes_on, reached, moves = [], -1, 0
    for before, after in pairwise(cues):
        if tag := _TAG.search(before.text):
            reached = tag.start()
        tag = _TAG.search(after.text)
        is_same = _plain(before.text) == _plain(after.text) and before.text != after.text
        goes_on.append(is_same and (not tag or tag.start() > reached))
        if not goes_on[-1]:
            reached = -1
        elif tag and reached >= 0:
            moves += 1
    return _merged(cues, goes_on, strips_tags=True) if moves >= max(1, 0.2 * len(cues)) else list(cues)


def _ungrown(cues: Sequence[Segment]) -> list[Segment]:
    """One cue for a line that live captions show again with each word that is added to it."""
    goes_on = [
        _touch(before, after)
        and bool(shown := _plain(before.text))
        and _plain(after.text).startswith(f"{shown} ")
        and after.text.count("\n") == before.text.count("\n")
        for before, after in pairwise(cues)
    ]
    return _merged(cues, goes_on, strips_tags=False) if sum(goes_on) >= max(3, 0.5 * len(cues)) else list(cues)


def _unrolled(cues: Sequence[Segment]) -> list[Segment]:
    """The cues without the lines that rolling captions repeat from the cue before."""
    lines = [[line for line in cue.text.split("\n") if line.strip()] for cue in cues]
    is_automatic = any(_TIMED_WORD.search(cue.text) for cue in cues[:100])
    shared, rolls = [0], 0
    for (before, after), (shown, own) in zip(pairwise(cues), pairwise(lines), strict=True):
        is_flash = after.end is not None and after.end - after.start < _FLASH_SECONDS
        count = 0
        if is_automatic or _touch(before, after):
            count = _repeated_lines(shown, own if is_flash else own[:-1])  # an ordinary cue adds a line
        shared.append(count)
        if count:
            rolls += 2 if is_flash else 1
    if rolls < (1 if is_automatic else max(2, 0.4 * len(cues))):
        return list(cues)
    return [
        replace(cue, text="\n".join(own[count:]))
        for cue, own, count in zip(cues, lines, shared, strict=True)
        if own[count:]
    ]


def _repeated_lines(shown: Sequence[str], lines: Sequence[str]) -> int:
    """How many of the first `lines` are the last that were shown."""
    for count in range(min(len(shown), len(lines), 5), 0, -1):
        if list(map(_plain, shown[-count:])) == list(map(_plain, lines[:count])):
            return count
    return 0
