"""Writing cues as SubRip, WebVTT, SubStation Alpha or LRC. A user's text stays text in each."""

import html
import re
from collections.abc import Callable, Mapping, Sequence

from juncture.export.aligned import Aligned
from juncture.export.cues import Cue, Part, find_cues
from juncture.formats.retiming import NewTimes, SubtitleFile, format_timing
from juncture.formats.substation import NewEvent, SubstationFile, escaped, format_substation
from juncture.formats.word_marks import JOINER, with_codes, with_vtt_times
from juncture.transcripts.turns import UNKNOWN_SPEAKER

SUBTITLE_FORMATS = ("srt", "vtt", "ass", "lrc")
HIGHLIGHT_FORMATS = SUBTITLE_FORMATS[1:]

# Styling that a subtitle came with: what every format but LRC knows, and what only some do.
_STYLE = re.compile(r"(</?[ibu]>|</?font[^<>\n]{0,200}>|\{\\an?\d{1,2}\})", re.I)
_COMMON_STYLE = re.compile(r"<(/?)([ibu])>", re.I)
_BLANK_SECONDS = 0.5  # a longer pause clears a line of lyrics


def format_subtitles(
    speakers: Mapping[str, Aligned], format: str, original: SubtitleFile | SubstationFile | None, highlight: bool
) -> str:
    """The text of a file. If the `original` is in that format, only its times change. `highlight` times each word."""
    cues = find_cues(speakers, highlight)
    original = original if original and original.format == format else None
    if format == "ass":
        return format_substation(
            list(map(_event, cues)), highlight, original if isinstance(original, SubstationFile) else None
        )
    if format == "lrc":
        return (original.text if original else "") + _lyrics(cues)
    if isinstance(original, SubtitleFile):
        return original.retimed(
            {cue.turns[0].place[0]: NewTimes(cue.start, cue.end, cue.turns) for cue in cues}, highlight
        )
    blocks = ["WEBVTT\n"] if format == "vtt" else []
    for number, cue in enumerate(cues, 1):
        text = "\n".join(_lines(cue, _vtt_text if format == "vtt" else _srt_text))
        text = with_vtt_times(text, cue.times, cue.start, cue.end) if highlight else text
        blocks.append(f"{number}\n{format_timing(cue.start, cue.end, format)}\n{text}\n")
    return "\n".join(blocks)


def _lines(cue: Cue, write: Callable[[Part, bool], str]) -> list[str]:
    texts = (write(part, bool(cue.turns)) for part in cue.parts)
    return [line.strip() for text in texts for line in text.splitlines() if line.strip()]


def _styled(text: str, is_given: bool, escape: Callable[[str], str], style: Callable[[str], str]) -> str:
    """The text escaped, but for the tags of a cue that was given, which `style` rewrites."""
    pieces = _STYLE.split(text) if is_given else [text]
    return "".join(style(piece) if number % 2 else escape(piece) for number, piece in enumerate(pieces))


def _srt_text(part: Part, is_given: bool) -> str:
    def escape(text: str) -> str:  # SubRip has no escapes
        return re.sub(r"(<(?=[/\w!])|\{(?=\\|\w:)|--(?=>)|\\(?=[nNh]))", rf"\1{JOINER}", text)

    return _styled(part.label + part.text, is_given, escape, str)


def _vtt_text(part: Part, is_given: bool) -> str:
    def style(tag: str) -> str:
        return tag.lower() if _COMMON_STYLE.fullmatch(tag) else ""

    label = part.label if is_given or not part.speaker else ""
    text = _styled((label + part.text).strip(), is_given, lambda plain: html.escape(plain, quote=False), style)
    if label or part.speaker in ("", UNKNOWN_SPEAKER):
        return text
    return f"<v {html.escape(' '.join(part.speaker.split()), quote=False)}>{text}</v>"


def _event(cue: Cue) -> NewEvent:
    """A lone speaker is named in the event's field, and stays in its text only if a given cue had the label."""
    names = {part.speaker for part in cue.parts} - {UNKNOWN_SPEAKER}

    def style(tag: str) -> str:
        if common := _COMMON_STYLE.fullmatch(tag):
            return f"{{\\{common[2].lower()}{'0' if common[1] else '1'}}}"
        return tag if tag.startswith("{") else ""

    def text(part: Part, is_given: bool) -> str:
        return _styled((part.label if is_given or not part.speaker else "") + part.text, is_given, escaped, style)

    speaker = names.pop() if len(names) == 1 else ""
    return NewEvent(cue.start, cue.end, speaker, "\\N".join(_lines(cue, text)), cue.times, cue.turns)


def _lyrics(cues: Sequence[Cue]) -> str:
    def clock(seconds: float) -> str:
        minutes, hundredths = divmod(round(100 * seconds), 6000)
        return f"{minutes:02}:{hundredths / 100:05.2f}"

    def text(part: Part, is_given: bool) -> str:  # LRC has no escapes
        return _styled(
            part.label + part.text,
            is_given,
            lambda plain: re.sub(r"[\[<](?=\W?\d)", rf"\g<0>{JOINER}", plain),
            lambda _: "",
        )

    lines = []
    for number, cue in enumerate(cues):
        line = with_codes(" ".join(_lines(cue, text)), (f"<{clock(start)}>" for start, _ in cue.times))
        lines.append(f"[{clock(cue.start)}]{line}{f'<{clock(cue.end)}>' if cue.times else ''}\n")
        if number + 1 == len(cues) or cues[number + 1].start > cue.end + _BLANK_SECONDS:
            lines.append(f"[{clock(cue.end)}]\n")
    return "".join(lines)
