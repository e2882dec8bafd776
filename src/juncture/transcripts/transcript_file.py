"""Choosing the reader of a transcript file. Its contents decide, and its suffix is the last resort."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from juncture.audio.reading import AudioInfo
from juncture.errors import InputError
from juncture.formats.elan import is_elan, read_elan
from juncture.formats.exmaralda import is_exmaralda, read_exmaralda
from juncture.formats.label_lines import has_times, read_lab, read_phn
from juncture.formats.textgrid import is_textgrid, read_textgrid
from juncture.formats.xml_file import decode_xml
from juncture.textfile import MEBIBYTE, code_page_notes, decode, read_bytes, read_start
from juncture.transcripts.free_text.plain_text import read_plain_text, sample_numbers
from juncture.transcripts.source import NO_OPTIONS, FileOptions, Source
from juncture.transcripts.specified.chat import is_chat, read_chat
from juncture.transcripts.specified.docx import ZIP_MARK, docx_text
from juncture.transcripts.specified.lyrics import is_lyrics, read_lyrics
from juncture.transcripts.specified.substation import is_substation, read_substation
from juncture.transcripts.specified.subtitles import is_subtitles, read_subtitles
from juncture.transcripts.specified.web_page import is_web_page, page_text
from juncture.transcripts.tables.json_turns import read_json, read_timed_xml
from juncture.transcripts.tables.records import is_json, is_xml
from juncture.transcripts.tables.timed_table import read_timed_table
from juncture.transcripts.turns import Annotation, NotATranscriptError, TimedLabels, Transcript

MAX_BYTES = 32 * MEBIBYTE

SUBTITLE_SUFFIXES = (".vtt", ".srt", ".sbv", ".ass", ".ssa", ".lrc", ".ttml", ".dfxp")
# Of several files beside a recording, the first in this order is used.
SUFFIX_ORDER = (
    *(".txt", ".lab", ".phn", ".textgrid", ".wrd", ".eaf", ".cha", ".vtt", ".srt", ".sbv", ".docx"),
    *(".json", ".tsv", ".csv"),
    *(".exb", ".trs", ".ass", ".ssa", ".lrc", ".ttml", ".dfxp", ".jsonl", ".xml", ".xhtml", ".html", ".htm", ".md"),
)
# These come even after a table of many recordings.
LAST_SUFFIXES = SUFFIX_ORDER[SUFFIX_ORDER.index(".exb") :]
# These may hold a transcript or anything else.
DATA_SUFFIXES = (".json", ".tsv", ".csv", ".jsonl", ".xml", ".xhtml", ".html", ".htm", ".md")
TEXT_SUFFIXES = tuple(suffix for suffix in SUFFIX_ORDER if suffix not in DATA_SUFFIXES)

Contents = Transcript | Annotation | TimedLabels

_CONVERT = "Save it as plain text, as a Word document (.docx), or in another format that Juncture reads."
_NOT_READ = {
    b"%PDF-": "a PDF file",
    b"\xd0\xcf\x11\xe0": "an old or a password-protected Office file",
    b"{\\rtf": "an RTF file",
}


class _Format(NamedTuple):
    recognises: Callable[[str], bool]
    read: Callable[[Source], Transcript | Annotation]
    suffixes: tuple[str, ...]


def _read_elan(source: Source) -> Annotation:
    elan = read_elan(source.text, source.path, source.recording, source.duration or 0.0)
    return Annotation(elan.tiers, elan.parents, source.text, bounds=elan.bounds)


def _read_exmaralda(source: Source) -> Annotation:
    file = read_exmaralda(source.text, source.path, source.duration or 0.0)
    return Annotation(file.tiers, {}, side_tiers=file.side_tiers, bounds=file.bounds)


def _read_web_page(source: Source) -> Transcript:
    page = replace(source, text=page_text(source.text, source.path))
    return read_timed_table(page) or read_plain_text(page)


_FORMATS = (
    _Format(is_elan, _read_elan, (".eaf",)),
    _Format(is_exmaralda, _read_exmaralda, (".exb",)),
    _Format(is_web_page, _read_web_page, (".xhtml", ".html", ".htm")),
    _Format(is_xml, read_timed_xml, (".xml", ".ttml", ".dfxp", ".trs")),
    _Format(is_json, read_json, (".json", ".jsonl")),
    _Format(is_substation, read_substation, (".ass", ".ssa")),
    _Format(is_subtitles, lambda source: read_subtitles(source.text, source.path), (".srt", ".vtt", ".sbv")),
    _Format(is_chat, lambda source: read_chat(source.text, source.path), (".cha",)),
    _Format(is_lyrics, read_lyrics, (".lrc",)),
)


def read_file(path: Path, audio: AudioInfo, recording: str = "", options: FileOptions = NO_OPTIONS) -> Contents:
    """The turns, the tiers or the timed labels in a file. `recording` is the name of its audio file."""
    suffix = path.suffix.lower()
    if suffix == ".textgrid" or is_textgrid(read_start(path)):
        grid = read_textgrid(path, options)
        return Annotation(grid.all_tiers, notes=code_page_notes(path, grid.code_page))
    if suffix == ".wrd":
        return TimedLabels([], read_phn(path, options))
    if suffix == ".phn":
        return TimedLabels(read_phn(path, options), [])
    source, notes = _decoded(path, audio, recording, options)
    if suffix == ".lab" and has_times(source.text):
        return TimedLabels(*read_lab(path, options))
    contents = _read_text(source)
    if isinstance(contents, Annotation):
        return replace(contents, notes=(*contents.notes, *notes))
    return contents.in_every_reading(lambda each: replace(each, notes=(*each.notes, *notes)))


def is_for_other_use(path: Path, audio: AudioInfo, phones: bool, options: FileOptions = NO_OPTIONS) -> bool:
    """Whether other files should be tried first: TIMIT's .txt holds words, and a timed .lab usually phones alone."""
    if path.suffix.lower() == ".lab":
        return has_times(_decoded(path, audio, "", options)[0].text)
    return phones and path.suffix.lower() == ".txt" and bool(sample_numbers(_decoded(path, audio, "", options)[0]))


def _decoded(path: Path, audio: AudioInfo, recording: str, options: FileOptions) -> tuple[Source, tuple[str, ...]]:
    """The text of a file or of a Word document, and a note on whatever in it is in doubt."""
    content = read_bytes(path, MAX_BYTES)
    for mark, name in _NOT_READ.items():
        if content.startswith(mark):
            raise InputError(path, f"is {name}, which cannot be read", _CONVERT)
    if content.startswith(ZIP_MARK):
        text, notes = docx_text(content, path)
    elif content.lstrip().startswith(b"<?xml") and not options.encoding:
        text, notes = decode_xml(content, path), ()
    else:
        text, code_page = decode(content, path, options)
        notes = code_page_notes(path, code_page)
    return Source(path, text, options, recording, audio.duration, audio.sample_rate), notes


def _read_text(source: Source) -> Transcript | Annotation:
    text, suffix = source.text, source.path.suffix.lower()
    if sample_numbers(source):
        return read_plain_text(source)
    if known := next((each for each in _FORMATS if each.recognises(text)), None):
        return known.read(source)
    is_table = suffix in (".csv", ".tsv")
    if table := read_timed_table(source, is_table):
        return table
    if is_table:
        remedy = "If it is a transcript, call its columns 'start', 'end' and 'text', or name them with --columns."
        raise NotATranscriptError(source.path, "is not a table of turns with their times", remedy)
    named = next((each for each in _FORMATS if suffix in each.suffixes), None)
    return named.read(source) if named and text.strip() else read_plain_text(source)
