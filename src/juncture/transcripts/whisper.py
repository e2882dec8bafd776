"""The JSON of Whisper, and of the programs that run it: WhisperX, whisper.cpp and Transformers."""

import json
import math
import re
from pathlib import Path
from typing import Any

from juncture.errors import InputError
from juncture.transcripts.turns import NotATranscriptError, Transcript, Turn

_LISTS = ("segments", "transcription", "chunks")
_FORM = "Give Whisper's JSON, whose 'segments' each have a 'start', an 'end' and a 'text'."


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(?:\[\s*)?\{\s*"', text))


def read_whisper(text: str, path: Path) -> Transcript:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f"is not valid JSON ({getattr(error, 'msg', 'too deep, or a number too long')})"
        raise InputError(path, cause, "Have the recogniser write it again.", getattr(error, "lineno", None)) from None
    segments = content
    if isinstance(content, dict):
        segments = next((content[key] for key in _LISTS if isinstance(content.get(key), list)), None) or [content]
    if not isinstance(segments, list) or not any(isinstance(each, dict) and "text" in each for each in segments):
        raise NotATranscriptError(path, "is JSON without the text of a transcript", _FORM)
    turns = []
    for number, segment in enumerate(segments, 1):
        try:
            turns.append(_turn(segment))
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            raise InputError(path, f"the text or the times of segment {number} cannot be read", _FORM) from None
    return Transcript.of(path, turns)


def _turn(segment: dict[str, Any]) -> Turn:
    if "offsets" in segment:
        start, end = segment["offsets"]["from"] / 1000, segment["offsets"]["to"] / 1000
    else:
        start, end = segment.get("timestamp") or (segment.get("start"), segment.get("end"))
    start = float(start or 0)
    end = None if end is None else float(end)
    if not math.isfinite(start + (end or 0)):
        raise ValueError
    speaker = "" if segment.get("speaker") is None else str(segment["speaker"])
    # JSON can spell half of a character, which nothing could write again.
    text, speaker = (each.strip().encode(errors="replace").decode() for each in (segment["text"], speaker))
    start = max(start, 0.0)
    return Turn(text, start, None if end is None else max(start, end), timing="rough", speaker=speaker)
