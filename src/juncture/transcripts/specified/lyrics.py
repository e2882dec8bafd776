"""Reading timed lyrics (.lrc)."""

import re

from juncture.formats.clock import parse_time
from juncture.formats.retiming import SubtitleFile
from juncture.formats.word_marks import JOINER
from juncture.segments import Segment
from juncture.textfile import numbered_lines
from juncture.transcripts.source import Source
from juncture.transcripts.turns import Transcript

_TIME = r"(\d{1,3}:[0-5]\d)(?:[.:](\d{1,3}))?"
_LINE_TIME = re.compile(rf"\[{_TIME}\]")
_LINE_TIMES = re.compile(rf"(?:\[{_TIME}\] ?){{0,50}}")
_WORD_TIME = re.compile(rf"<{_TIME}>")
_TAG = re.compile(r"\[([a-z#]{1,10}):([^\n]{0,300})\]", re.I)


def is_lyrics(text: str) -> bool:
    """Whether it starts with a tag such as [ti:Title], and has timed lines. Without tags, it can be read as text."""
    return bool(_TAG.match(text.lstrip()) and _LINE_TIME.search(text[:4096]))


def read_lyrics(source: Source) -> Transcript:
    """A turn for each time before a line, so that a refrain with three times is sung three times."""
    lines: list[tuple[float, str]] = []
    tags, offset, starts = [], 0.0, [0.0]
    for _, line in numbered_lines(source.text):
        if tag := _TAG.fullmatch(line):
            tags.append(line)
            if tag[1].lower() == "offset" and re.fullmatch(r"\s*[-+]?[0-9]{1,9}\s*", tag[2]):
                offset = int(tag[2]) / 1000  # by which the words come sooner
            continue
        lead = _LINE_TIMES.match(line)
        written = _LINE_TIME.findall(lead[0]) if lead else []
        starts = [parse_time(f"{clock}.{fraction}") or 0.0 for clock, fraction in written] or starts[:1]
        text = " ".join(_WORD_TIME.sub("", line[lead.end() if lead else 0 :]).replace(JOINER, "").split())
        lines += [(start, text) for start in starts if text]
    lines.sort(key=lambda line: line[0])
    turns = (Segment(text, max(0.0, round(start - offset, 3)), timing="rough") for start, text in lines)
    kept = SubtitleFile("lrc", "".join(f"{tag}\n" for tag in tags if not tag.lower().startswith("[offset")), ())
    return Transcript.of(source.path, turns, markup=tuple(tags), has_cues=True, subtitles=kept)
