"""Undoing what karaoke and live captions do to subtitles: they show a line again and again."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from juncture.segments import Segment
from juncture.transcripts.turns import Transcript

_TAG = re.compile(r"</?(?!v[ .>])\w[^<>\n]{0,200}>|\{\\[^{}\n]{0,100}\}", re.I)
_ONCE = "with each line once, however many captions show it"


def with_or_without_repeats(cues: list[Segment], read: Callable[[list[Segment]], Transcript]) -> Transcript:
    """The transcript with each line once, if many cues highlight, lengthen or roll up the one before.

    A line that two cues share may also have been said twice, so each reading is the other's rival.
    """
    once, repeats, changes = _without_repeats(cues)
    if repeats <= 0.1 * len(cues):
        return read(cues)
    if changes < max(2, 0.3 * len(cues)):
        return replace(read(cues), rivals=lambda: [replace(read(once), guess=_ONCE)])
    return replace(read(once), guess=_ONCE, rivals=lambda: [replace(read(cues), guess="with every caption in full")])


def _without_repeats(cues: Sequence[Segment]) -> tuple[list[Segment], int, int]:
    """The cues with only their new lines, how many repeated some, and how many of those were no plain copies."""
    result: list[Segment] = []
    repeats = changes = 0
    shown: list[str] = []
    before, reached = "", 0
    for cue in cues:
        lines = [line for line in cue.text.split("\n") if line.strip()]
        plain = [" ".join(_TAG.sub("", line).split()) for line in lines]
        tag = _TAG.search(cue.text)
        starts_again = plain == shown and tag and tag.start() < reached  # karaoke's mark has gone back
        count = 0 if starts_again or not result or cue.speaker != result[-1].speaker else _repeated_lines(shown, plain)
        if count:
            repeats += 1
            if cue.text != before:
                changes += 1
            last = result.pop()
            earlier = _TAG.sub("", last.text).strip().split("\n")[:-1]
            text = "\n".join([*earlier, _TAG.sub("", lines[count - 1])])
            result.append(replace(last, text=text, end=last.end if lines[count:] else cue.end))
        if lines[count:]:
            result.append(replace(cue, text="\n".join(lines[count:])))
        if tag or plain != shown:
            reached = tag.start() if tag else 0
        shown, before = plain, cue.text
    return result, repeats, changes


def _repeated_lines(shown: Sequence[str], lines: Sequence[str]) -> int:
    """How many of the first `lines` are the last that were shown. The last of them may have grown."""
    for count in range(min(len(shown), len(lines), 5), 0, -1):
        if shown[-count:-1] == lines[: count - 1] and f"{lines[count - 1]} ".startswith(f"{shown[-1]} "):
            return count
    return 0
