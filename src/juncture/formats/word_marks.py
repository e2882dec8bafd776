"""Timing each word of a subtitle. A mark stands before each word until a format puts its own code there."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from juncture.formats.clock import format_clock

MARK = "\0"  # which no text file has
JOINER = "\u2060"  # has no width, and keeps what follows from being taken for a code

Times = Sequence[tuple[float, float]]  # the start and the end of the word after each mark

_OPENING = re.compile(r"(?:(?<![^\s>}])|(?<=\\[Nnh]))[\"'“‘„«¿¡(\[]+\Z|[「『（《]+\Z")


def marked(text: str, starts: Iterable[int]) -> str:
    """The text with a mark at each start of a word, or before the quotation mark or bracket that opens it."""
    openings = ((start, _OPENING.search(text, max(0, start - 4), start)) for start in starts)
    edges = [0, *(opening.start() if opening else start for start, opening in openings), len(text)]
    return MARK.join(text[first:stop].replace(MARK, " ") for first, stop in pairwise(edges))


def with_codes(text: str, codes: Iterable[str]) -> str:
    """The text with one of the codes in the place of each mark."""
    first, *others = text.split(MARK)
    return first + "".join(code + piece for code, piece in zip(codes, others, strict=True))


def vtt_stamps(times: Sequence[float], start: float, end: float) -> list[str]:
    """WebVTT wants each to be later than its cue's start and than those before it, and earlier than the cue's end."""
    stamps = [round(1000 * start)]
    for number, time in enumerate(times):
        stamps.append(max(stamps[-1] + 1, min(round(1000 * time), round(1000 * end) - (len(times) - number))))
    return [f"<{format_clock(stamp, '.')}>" for stamp in stamps[1:]]


def with_vtt_times(text: str, times: Times, start: float, end: float) -> str:
    """Each word goes in an element, since only those can be styled as past or future."""
    in_elements = re.sub(rf"(?<={MARK})[^\s<{MARK}]+", r"<c>\g<0></c>", text)
    return with_codes(in_elements, vtt_stamps([time for time, _ in times], start, end))
