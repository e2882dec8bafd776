"""Writing subtitles: the text as it was written, at the times at which it was said."""

import html
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from juncture.export.aligned import Aligned
from juncture.export.written import subtitle_pieces
from juncture.formats.retiming import NewTimes, SubtitleFile, format_timing
from juncture.intervals import Interval
from juncture.segments import Segment, Status
from juncture.transcripts.turns import UNKNOWN_SPEAKER

LINE_CHARACTERS = 42
CUE_SECONDS = 7.0
PAUSE_SECONDS = 0.7

_SENTENCE_END = re.compile(r"[.!?…。！？][\"'”’»)\]]{0,3}\s*$")
_TITLE = re.compile(r"\b(?:Mrs?|Ms|Dr|St|Prof|Mt|No|vs|[A-HJ-Z])\.\s*$")
_CLAUSE_END = re.compile(r"[,;:—–、，][\"'”’»)\]]{0,3}\s*$|\n")
# Styling that a subtitle came with. WebVTT knows only the first kind.
_STYLE = re.compile(r"(</?[ibu]>)|(</?font[^<>\n]{0,200}>|\{\\an?\d{1,2}\})", re.I)
_JOINER = "\u2060"  # has no width, and keeps what follows from being taken for a tag


class _Part(NamedTuple):
    speaker: str
    label: str
    text: str


class _Cue(NamedTuple):
    start: float
    end: float
    parts: list[_Part]
    is_given: bool = False


def format_subtitles(speakers: Mapping[str, Aligned], format: str, original: SubtitleFile | None = None) -> str:
    """The text of an "srt" or a "vtt" file. If the `original` is in that format, only its times change."""
    given = sorted(
        ((segment, name) for name, each in speakers.items() for segment in _texts(each) if segment.is_cue),
        key=lambda pair: pair[0].place,
    )
    duration = next(iter(speakers.values())).duration
    by_number = {number: list(turns) for number, turns in groupby(given, key=lambda pair: pair[0].place[0])}
    cues = [_given_cue(turns, duration) for turns in by_number.values()]
    if original and original.format == format:
        return original.retimed(
            {
                number: NewTimes(cue.start, cue.end, [turn for turn, _ in turns])
                for (number, turns), cue in zip(by_number.items(), cues, strict=True)
            }
        )
    for name, alignment in speakers.items():
        cues += _new_cues(alignment, name if len(speakers) > 1 else "")
    blocks = ["WEBVTT\n"] if format == "vtt" else []
    for number, cue in enumerate(sorted(cues, key=lambda cue: cue.start), 1):
        texts = [(_vtt_text if format == "vtt" else _srt_text)(part, cue.is_given) for part in cue.parts]
        lines = [line.strip() for text in texts for line in text.splitlines() if line.strip()]
        blocks.append("\n".join([str(number), format_timing(cue.start, cue.end, format), *lines, ""]))
    return "\n".join(blocks)


def _texts(alignment: Aligned) -> list[Segment]:
    return [segment for segment in alignment.segments if not segment.in_phones]


def _text(pieces: Sequence[Interval]) -> str:
    return "".join(piece.label for piece in pieces)


def _given_cue(turns: Sequence[tuple[Segment, str]], duration: float) -> _Cue:
    """A cue of the input, from the turns in it. If none of its words was said, it keeps the times that it came with."""
    said = [word for turn, _ in turns for word in turn.written if word.status is not Status.UNSPOKEN]
    spans = [(word.start, word.end) for word in said] or [(turn.start, turn.end or duration) for turn, _ in turns]
    parts = [_Part(name, turn.label, turn.text) for turn, name in turns]
    return _Cue(min(start for start, _ in spans), max(end for _, end in spans), parts, is_given=True)


def _passages(alignment: Aligned) -> Iterator[tuple[str, list[Interval]]]:
    """The speaker's label and the pieces of each turn that is not a cue already."""
    if not (segments := _texts(alignment)):  # how the text was written is not known
        said = [each for word, each in alignment.shown_words.items() if word.status is not Status.UNSPOKEN]
        yield "", [replace(each, label=f"{each.label} ") for each in said or alignment.shown_phones.values()]
    for segment in segments:
        if not segment.is_cue and (pieces := subtitle_pieces(segment)):
            ending = " " if segment.timing == "exact" else "\n"
            yield segment.label, [*pieces[:-1], replace(pieces[-1], label=pieces[-1].label + ending)]


def _new_cues(alignment: Aligned, speaker: str) -> Iterator[_Cue]:
    sentences: list[tuple[str, list[Interval]]] = []
    for first_label, pieces in _passages(alignment):
        for index, piece in enumerate(pieces):
            label = "" if index else first_label
            if label or not sentences or _is_break(sentences[-1][1][-1], piece):
                sentences.append((label, []))
            sentences[-1][1].append(piece)
    for label, pieces in sentences:
        for index, run in enumerate(_readable(pieces)):
            yield _Cue(run[0].start, run[-1].end, [_Part(speaker, "" if index else label, _in_lines(_text(run)))])


def _is_break(before: Interval, after: Interval) -> bool:
    if after.start - before.end >= PAUSE_SECONDS or re.search(r"\n\s*\n", before.label[-40:]):
        return True
    ends = "\n" in before.label[-40:] or (
        _SENTENCE_END.search(before.label[-40:]) and not _TITLE.search(before.label[-40:])
    )
    return bool(ends) and not re.sub(r"^\W+", "", after.label)[:1].islower()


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
        comma = 0.3 if _CLAUSE_END.search(pieces[stop - 1].label[-40:]) else 0.0
        return comma + pause - abs(load(stop) - share)

    while first < len(pieces) - 1 and load(len(pieces)) > 1:
        stops = [stop for stop in range(first + 1, min(first + 2 * LINE_CHARACTERS, len(pieces))) if load(stop) <= 1]
        stop = max(stops, key=merit, default=first + 1)
        yield pieces[first:stop]
        first = stop
    yield pieces[first:]


def _in_lines(text: str) -> str:
    text = " ".join(text.split())
    spaces = [space.start() for space in re.finditer(" ", text)]
    if len(text) <= LINE_CHARACTERS or not spaces:
        return text
    middle = min(spaces, key=lambda index: abs(2 * index + 1 - len(text)))
    return f"{text[:middle]}\n{text[middle + 1 :]}"


def _styled(text: str, is_given: bool) -> Iterator[tuple[str, str, str]]:
    """Plain text, each with the tag of either kind that follows it."""
    styles = list(_STYLE.finditer(text)) if is_given else []
    edges = [0, *(edge for style in styles for edge in style.span()), len(text)]
    tags = [(style[1] or "", style[2] or "") for style in styles] + [("", "")]
    for (start, end), (common, other) in zip(list(pairwise(edges))[::2], tags, strict=True):
        yield text[start:end], common, other


def _srt_text(part: _Part, is_given: bool) -> str:
    """SubRip has no escapes."""
    return "".join(
        re.sub(r"(<(?=[/\w!])|\{(?=\\|\w:)|--(?=>)|\\(?=[nNh]))", rf"\1{_JOINER}", plain) + common + other
        for plain, common, other in _styled(part.label + part.text, is_given)
    )


def _vtt_text(part: _Part, is_given: bool) -> str:
    label = part.label if is_given or not part.speaker else ""
    pieces = _styled((label + part.text).strip(), is_given)
    text = "".join(html.escape(plain, quote=False) + common.lower() for plain, common, _ in pieces)
    if label or part.speaker in ("", UNKNOWN_SPEAKER):
        return text
    return f"<v {html.escape(' '.join(part.speaker.split()), quote=False)}>{text}</v>"
