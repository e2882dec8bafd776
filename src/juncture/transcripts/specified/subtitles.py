"""Reading subtitles: SubRip, WebVTT with its voices, and YouTube's SBV."""

import html
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from juncture.errors import InputError
from juncture.formats.clock import parse_time
from juncture.formats.retiming import RUBY_TEXT, CueLines, SubtitleFile
from juncture.segments import Segment
from juncture.textfile import excerpt
from juncture.transcripts.names import take_turns
from juncture.transcripts.specified.captions import with_or_without_repeats
from juncture.transcripts.turns import Transcript

_TIME = r"\d{1,4}:\d\d?(?::\d\d?)?(?:[.,]\d{1,6})?"
_SBV_TIME = r"\d:\d\d:\d\d\.\d{3}"
_TIMING = re.compile(rf"({_TIME})\s*[-–—]{{1,2}}>\s*({_TIME})(?:\s+(.*))?|({_SBV_TIME}),({_SBV_TIME})")
_LIKE_TIMING = re.compile(r"[-\d][\d:.,]{3,20}\s*-->.*|\S{0,20}\s*-->\s*\d+:\d.*")
_SETTINGS = re.compile(r"(?:\w+:\S+(?:\s+|$))*+")
_VOICE = re.compile(r"<v(?:\.[^\s<>]{0,100})?[ \t]([^<>\n]{0,200})>")
_VTT_TAG = re.compile(r"</?(?:v|c|lang|ruby)(?:[. \t][^<>\n]{0,200})?>|<\d[\d:.]{4,15}>")
ENTITY = re.compile(r"&(?:[a-zA-Z]{2,10}|#\d{1,7}|#x[0-9a-fA-F]{1,6});")
_NO_CUE = re.compile(r"\s*(?:NOTE|WEBVTT|STYLE|REGION)\b")  # the pieces of a stream each have a header
_LINES_BEFORE_A_CUE = 6


def is_subtitles(text: str) -> bool:
    lines = [line for line in map(str.strip, text[:4096].split("\n")) if line][:_LINES_BEFORE_A_CUE]
    return any(line.startswith("WEBVTT") or _TIMING.fullmatch(line) for line in lines)


def read_subtitles(text: str, path: Path) -> Transcript:
    """A turn for each cue, or for each voice in it. Styling, such as <i>, stays in the text."""
    is_vtt = bool(re.search(r"^\s*WEBVTT", text[:200], re.M))
    found = sorted(_cues(text, path, is_vtt), key=lambda cue: cue[0].start)
    lines = text.split("\n")
    names = [_name_above(cue, lines) for cue, _ in found]
    if not (is_vtt and take_turns(names)):
        names = [""] * len(found)
    written = [
        Segment("\n".join(own), cue.start, cue.end, timing="rough", speaker=names[number], place=(number,))
        for number, (cue, own) in enumerate(found)
    ]
    is_standard = all(
        "-->" in lines[cue.line] and _SETTINGS.fullmatch(lines[cue.line][cue.times[1] :].strip()) for cue, _ in found
    )
    document = SubtitleFile("vtt" if is_vtt else "srt", text, tuple(cue for cue, _ in found)) if is_standard else None

    def read(cues: list[Segment]) -> Transcript:
        turns = [turn for cue in cues for turn in _voices(cue)]
        # A file whose repeats were taken out has other cues than it came with.
        return Transcript.of(path, turns, has_cues=True, subtitles=document if cues is written else None)

    return with_or_without_repeats(written, read)


def _voices(cue: Segment) -> Iterator[Segment]:
    pieces = [cue.speaker, *_VOICE.split(cue.text)]
    for part, (voice, said) in enumerate(zip(pieces[::2], pieces[1::2], strict=True)):
        if (said := _unescaped(_VTT_TAG.sub("", RUBY_TEXT.sub("", said)))).strip():
            yield replace(cue, text=said, speaker=_unescaped(voice).strip(), place=(*cue.place, part))


def _name_above(cue: CueLines, lines: list[str]) -> str:
    """The cue's identifier without the numbers and marks round it, as in '1 "Ann Lee" (4187)'."""
    written = lines[cue.line - 1][:200] if cue.line else ""
    quoted = re.search(r'"([^"]+)"', written)
    return quoted[1] if quoted else re.sub(r"^[\W\d_]+|[\W\d_]+$", "", written)


def _unescaped(text: str) -> str:
    return ENTITY.sub(lambda entity: html.unescape(entity[0]), text)


def _cues(text: str, path: Path, is_vtt: bool) -> Iterator[tuple[CueLines, list[str]]]:
    """Each cue with its lines. It runs up to the next, since edited files have too many empty lines or too few."""
    written = text.split("\n")
    lines = [line.strip() for line in written]
    timings = {}
    for index, line in enumerate(lines):
        if timing := _TIMING.fullmatch(line):
            timings[index] = timing
        elif _LIKE_TIMING.fullmatch(line):
            remedy = "Write them as in 00:01:02,500 --> 00:01:04,000."
            raise InputError(path, f"the times in {excerpt(line)} cannot be read", remedy, index + 1)
    if not timings and not is_vtt:
        raise InputError(path, "has no subtitles with times", "If it is plain text, give it the suffix .txt.")
    for index, following in pairwise([*timings, len(lines)]):
        timing, body = timings[index], lines[index + 1 : following]
        start, end = (parse_time(timing[group] or timing[group + 3]) or 0.0 for group in (1, 2))
        if end < start:
            raise InputError(path, "has a subtitle that ends before it starts", "Correct its times.", index + 1)
        if following < len(lines) and not timing[4]:
            body = _without_next_name(body, is_vtt)
        if timing[3] and not _SETTINGS.fullmatch(timing[3]):
            body.insert(0, timing[3])
        if is_vtt:
            blocks = "\n".join(body).split("\n\n")
            body = "\n".join([blocks[0], *(b for b in blocks[1:] if not _NO_CUE.match(b))]).split("\n")
        indent = len(written[index]) - len(written[index].lstrip())
        times = indent, indent + timing.end(2 if timing[2] else 5)
        yield CueLines(index, following, times, start, end), [line for line in body if line]


def _without_next_name(body: list[str], is_vtt: bool) -> list[str]:
    """A cue's lines without the number or name of the next cue, which stands before that one's times."""
    last = max((index for index, line in enumerate(body) if line), default=-1)
    touches_times, stands_apart = last == len(body) - 1, last > 0 and not body[last - 1]
    if last >= 0 and body[last].isdigit() and (touches_times or (stands_apart and any(body[:last]))):
        return body[:last]
    return body[:last] if is_vtt and touches_times and stands_apart else body
