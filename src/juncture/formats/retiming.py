"""Giving the cues of a subtitle file new times, and leaving all else in it as it is."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from juncture.formats.clock import format_clock, parse_time

_INNER_TIME = re.compile(r"<(\d[\d:.]{4,15})>")  # WebVTT may time the words within a cue


class CueLines(NamedTuple):
    """Where a cue stands in its file, and the times that it came with."""

    line: int  # of its times, counted from 0
    stop: int  # the line after its text
    times: tuple[int, int]  # the characters of that line that hold both times
    start: float
    end: float


class SubtitleFile(NamedTuple):
    """A SubRip or WebVTT file as it was read. A turn's `place` starts with the index of its cue."""

    format: str  # "srt" or "vtt"
    text: str
    cues: tuple[CueLines, ...]

    def retimed(self, times: Mapping[int, tuple[float, float]]) -> str:
        """The text with a new start and end for the cues in `times`."""
        lines = self.text.split("\n")
        for index, (start, end) in times.items():
            cue = self.cues[index]
            line = lines[cue.line]
            lines[cue.line] = line[: cue.times[0]] + format_timing(start, end, self.format) + line[cue.times[1] :]
            for number in range(cue.line + 1, cue.stop) if self.format == "vtt" else ():
                lines[number] = _with_inner_times(lines[number], cue, start, end)
        return "\n".join(lines)


def format_timing(start: float, end: float, format: str) -> str:
    """The line of a cue that gives its times. No cue is without a length."""
    first = round(1000 * start)
    times = (first, max(first + 1, round(1000 * end)))
    return " --> ".join(format_clock(time, "." if format == "vtt" else ",") for time in times)


def _with_inner_times(line: str, cue: CueLines, start: float, end: float) -> str:
    """The line with its inner times at the same shares of the cue's new span, since they must lie inside it."""

    def moved(tag: re.Match[str]) -> str:
        share = ((parse_time(tag[1]) or 0.0) - cue.start) / max(cue.end - cue.start, 0.001)
        return f"<{format_clock(round(1000 * (start + min(max(share, 0.0), 1.0) * (end - start))), '.')}>"

    return _INNER_TIME.sub(moved, line)
