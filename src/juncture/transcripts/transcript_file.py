"""Telling the format of a transcript from its contents."""

import re
from dataclasses import replace
from pathlib import Path

from juncture.errors import InputError
from juncture.formats.xml_file import decode_xml
from juncture.textfile import MEBIBYTE, code_page_notes, decode, read_bytes
from juncture.transcripts.chat import is_chat, read_chat
from juncture.transcripts.docx import ZIP_MARK, docx_text
from juncture.transcripts.subtitles import is_subtitles, read_subtitles
from juncture.transcripts.timed_table import read_timed_table
from juncture.transcripts.turns import NotATranscriptError, Transcript
from juncture.transcripts.whisper import is_json, read_whisper

MAX_BYTES = 32 * MEBIBYTE

_CONVERT = "Save it as plain text, as a Word document (.docx), or in another format that Juncture reads."
_NOT_READ = {
    b"%PDF-": "a PDF file",
    b"\xd0\xcf\x11\xe0": "an old or a password-protected Office file",
    b"{\\rtf": "an RTF file",
}
_READERS = {
    ".srt": read_subtitles,
    ".vtt": read_subtitles,
    ".sbv": read_subtitles,
    ".cha": read_chat,
    ".json": read_whisper,
}


def transcript_text(path: Path) -> tuple[str, tuple[str, ...]]:
    """The text of a file or of a Word document, and a note if its code page had to be guessed."""
    content = read_bytes(path, MAX_BYTES)
    for mark, name in _NOT_READ.items():
        if content.startswith(mark):
            raise InputError(path, f"is {name}, which cannot be read", _CONVERT)
    if content.startswith(ZIP_MARK):
        return docx_text(content, path), ()
    if content.lstrip().startswith(b"<?xml"):
        return decode_xml(content, path), ()
    text, code_page = decode(content, path)
    return text, code_page_notes(path, code_page)


def read_turns(text: str, path: Path, notes: tuple[str, ...] = ()) -> Transcript | None:
    """For the formats that have turns and no tiers. None for plain text. The suffix is the last resort."""
    suffix = path.suffix.lower()
    is_table = suffix in (".csv", ".tsv")
    if re.match(r"\s*(?:<\?xml|<!doctype|<html|<tt\b|\[Script Info\])", text, re.I):
        kind = "a SubStation Alpha file" if text.lstrip().startswith("[") else "XML or HTML, but not ELAN's"
        raise InputError(path, f"is {kind}, so it cannot be read", _CONVERT)
    if is_json(text):
        transcript: Transcript | None = read_whisper(text, path)
    elif is_subtitles(text):
        transcript = read_subtitles(text, path)
    elif is_chat(text):
        transcript = read_chat(text, path)
    else:
        transcript = read_timed_table(text, path, is_table)
    if transcript is None and is_table:
        remedy = "If it is a transcript, call its columns 'start', 'end' and 'text'."
        raise NotATranscriptError(path, "is not a table of turns with their times", remedy)
    if transcript is None and suffix in _READERS and text.strip():
        transcript = _READERS[suffix](text, path)
    return transcript and replace(transcript, notes=(*transcript.notes, *notes))
