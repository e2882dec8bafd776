"""Writing subtitles: the text as it was written, at the times at which it was said."""

import html
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from juncture.export.aligned import Aligned
from juncture.intervals import Interval, Passage, unspoken_words
from juncture.transcripts.retiming import SubtitleFile, format_timing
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
    passages = {name: each.passages or [_as_passage(each)] for name, each in speakers.items()}
    given = sorted(
        ((each, name) for name, own in passages.items() for each in own if each.cue and each.pieces),
        key=lambda pair: pair[0].cue,
    )
    numbered = {number: _given_cue(list(parts)) for number, parts in groupby(given, key=lambda pair: pair[0].cue[0])}
    if original and original.format == format:
        return original.retimed({number: (cue.start, cue.end) for number, cue in numbered.items()})
    cues = list(numbered.values())
    for name, own in passages.items():
        cues += _new_cues([each for each in own if not each.cue], name if len(speakers) > 1 else "")
    blocks = ["WEBVTT\n"] if format == "vtt" else []
    for number, cue in enumerate(sorted(cues, key=lambda cue: cue.start), 1):
        texts = [(_vtt_text if format == "vtt" else _srt_text)(part, cue.is_given) for part in cue.parts]
        lines = [line.strip() for text in texts for line in text.splitlines() if line.strip()]
        blocks.append("\n".join([str(number), format_timing(cue.start, cue.end, format), *lines, ""]))
    return "\n".join(blocks)


def _as_passage(alignment: Aligned) -> Passage:
    """For an alignment that does not know how its text was written."""
    unspoken = set(unspoken_words(alignment.words, alignment.troubles))
    said = [each for each in alignment.words if each.label and each not in unspoken]
    said = said or [each for each in alignment.phones if each.label]
    return Passage(tuple(Interval(f"{each.label} ", each.start, each.end) for each in said))


def _text(pieces: Sequence[Interval]) -> str:
    return "".join(piece.label for piece in pieces)


def _given_cue(parts: Sequence[tuple[Passage, str]]) -> _Cue:
    # A piece with confidence 0 has the times that it came with, for want of a word that was said.
    pieces = [piece for passage, _ in parts for piece in passage.pieces]
    pieces = [piece for piece in pieces if piece.confidence != 0] or pieces
    texts = [_Part(name, passage.label, _text(passage.pieces)) for passage, name in parts]
    return _Cue(min(piece.start for piece in pieces), max(piece.end for piece in pieces), texts, is_given=True)


def _new_cues(passages: Sequence[Passage], speaker: str) -> Iterator[_Cue]:
    sentences: list[tuple[str, list[Interval]]] = []
    for passage in passages:
        for index, piece in enumerate(passage.pieces):
            label = "" if index else passage.label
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
        return 0.3 * bool(_CLAUSE_END.search(pieces[stop - 1].label[-40:])) + pause - abs(load(stop) - share)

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
