"""Reading SubStation Alpha subtitles (.ssa and .ass)."""

import re
from collections.abc import Iterator

from juncture.errors import InputError
from juncture.formats.clock import parse_time
from juncture.segments import Segment
from juncture.textfile import excerpt, numbered_lines
from juncture.transcripts.source import Source
from juncture.transcripts.specified.captions import with_or_without_repeats
from juncture.transcripts.turns import Transcript

_USUAL_FIELDS = "layer start end style name marginl marginr marginv effect text".split()
_OVERRIDE = re.compile(r"(\{[^{}]*\})")
_DRAWING_SCALE = re.compile(r"\\p(\d{1,3})")  # above 0, what follows is a shape and no text
_ESCAPES = {"\\N": "\n", "\\n": " ", "\\h": " "}


def is_substation(text: str) -> bool:
    return bool(re.match(r"\s*\[(?:Script Info|Events|V4\+? Styles)\]", text, re.I))


def read_substation(source: Source) -> Transcript:
    """The dialogue events, with each one's name as its speaker. Comments, styles and drawings are left out."""
    turns: dict[Segment, Segment] = {}  # layered effects show one line several times at once
    notes = []
    for number, event in _events(source.text):
        start, end = parse_time(event.get("start", "")), parse_time(event.get("end", ""))
        if start is None or end is None or end < start or "text" not in event:
            cause = f"the event {excerpt(','.join(event.values()))} has no start, end and text that can be read"
            raise InputError(source.path, cause, "Write its times as in 0:01:02.50, and keep all its commas.", number)
        notes += [each for each in _OVERRIDE.findall(event["text"]) if "\\" not in each]
        if text := _shown(event["text"]).strip():
            speaker = (event.get("name") or event.get("actor", "")).strip()
            turn = Segment(text, start, end, timing="rough", speaker=speaker)
            turns.setdefault(Segment(f"{speaker}:{text}", start, end), turn)
    cues = sorted(turns.values(), key=lambda turn: turn.start)
    return with_or_without_repeats(
        cues, lambda own: Transcript.of(source.path, own, has_cues=True, markup=tuple(notes))
    )


def _events(text: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each line of dialogue, by the fields that the Format line of its section names."""
    fields, is_in_events = _USUAL_FIELDS, True
    for number, line in numbered_lines(text):
        kind, _, values = line.partition(":")
        if re.fullmatch(r"\[[\w +]{1,40}\][,;\s]*", line):
            is_in_events = line.lower().startswith("[events]")
        elif is_in_events and kind.strip().lower() == "format":
            fields = [name.strip().lower() for name in values.split(",") if name.strip()]
        elif is_in_events and kind.strip().lower() == "dialogue":
            yield number, dict(zip(fields, values.strip().split(",", len(fields) - 1), strict=False))


def _shown(text: str) -> str:
    pieces, is_drawing = [], False
    for number, piece in enumerate(_OVERRIDE.split(text)):
        if number % 2 and (scales := _DRAWING_SCALE.findall(piece)):
            is_drawing = int(scales[-1]) > 0
        elif not number % 2 and not is_drawing:
            pieces.append(re.sub(r"\\[Nnh]", lambda escape: _ESCAPES[escape[0]], piece))
    return "".join(pieces)
