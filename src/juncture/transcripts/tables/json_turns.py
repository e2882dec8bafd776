"""The turns in a recogniser's JSON or in timed XML, found by the fields that its lists of objects have."""

import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from juncture.errors import InputError
from juncture.formats.clock import parse_stamp
from juncture.formats.delimited import Row
from juncture.formats.xml_file import parse_xml
from juncture.segments import Segment
from juncture.transcripts.names import take_turns
from juncture.transcripts.source import Source
from juncture.transcripts.tables.column_names import is_surely_text, known_columns, may_hold_speakers, position_of
from juncture.transcripts.tables.layout import SAMPLE_ROWS, Layout, Table, infer_layout, with_rivals
from juncture.transcripts.tables.records import Record, as_row, field_of, header_of, parse_json, tables_in, xml_value
from juncture.transcripts.tables.time_columns import possible_times
from juncture.transcripts.tables.tokens import joined_tokens
from juncture.transcripts.turns import NotATranscriptError, Transcript

_Spans = Sequence[tuple[float, float, str]]

_FORM = "Give a list of objects that each have a 'start', an 'end' and a 'text', or name the fields with --columns."
_WHOLE_SHARE = 0.8  # of the most text in any list, for a list to count as the whole transcript


class _List(NamedTuple):
    turns: list[Segment]
    layout: Layout
    letters: str  # of its text


def read_json(source: Source) -> Transcript:
    value = parse_json(source.text, source.path)
    is_own = isinstance(value, dict) and {"duration", "tiers"} <= value.keys()  # an alignment, as Juncture writes it
    if is_own or not (transcript := _best_list(value, source)):
        raise NotATranscriptError(source.path, "is JSON without the text of a transcript", _FORM)
    return transcript


def read_timed_xml(source: Source) -> Transcript:
    """XML that has an element for each turn, with its times, such as TTML and YouTube's captions."""
    remedy = "Save it as plain text, or in another format that Juncture reads."
    # Transcriber names a DTD that is not needed. One that is written out in the file is still refused.
    text = re.sub(r'<!DOCTYPE \w+ SYSTEM "[\w.-]{1,60}">', "", source.text, count=1)
    try:
        root = parse_xml(text, source.path, remedy)
    except InputError as error:
        raise NotATranscriptError(source.path, error.cause, remedy) from None
    transcript = _best_list(xml_value(root), source)
    if not transcript or not any(turn.has_times for turn in transcript.turns):
        raise NotATranscriptError(source.path, "is XML without timed text", remedy)
    return transcript


def _best_list(value: Any, source: Source) -> Transcript | None:
    """The best of the lists that have the whole text: one with speakers, then one with times, then the shortest.

    Lists with another text are its rivals.
    """
    found: list[_List] = []
    errors = []
    wanted = [name for name in source.options.column_names.values() if name and not name.isdigit()]
    tables = tables_in(value)
    names = _names_by_id(tables)
    spans = [] if "speaker" in source.options.column_names else _speakers_by_time(tables)
    tables = [own for own in tables if all(position_of(name, header_of(own)) is not None for name in wanted)] or tables
    for records in tables:
        try:
            found += filter(None, [_read_list(records, names, spans, source)])
        except InputError as error:
            errors.append(error)
    most = max((len(each.letters) for each in found), default=0)
    best = max((each for each in found if len(each.letters) >= _WHOLE_SHARE * most), key=_rank, default=None)
    if errors and not (best and _rank(best)[1]):
        raise errors[-1]
    if best is None:
        return None
    others = (each for each in found if each.letters != best.letters and 4 * len(each.letters) > most)
    texts = {each.layout.settings[0][0]["text"] for each in others} - {best.layout.settings[0][0]["text"]}
    settings = (best.layout.settings[0], *(({"text": name}, "") for name in sorted(texts)), *best.layout.settings[1:])
    transcript = Transcript.of(source.path, best.turns)
    return with_rivals(transcript, replace(best.layout, settings=settings), source, partial(_best_list, value))


def _rank(found: _List) -> tuple[bool, int, int]:
    """Whether it has speakers, how many of a start and an end its usual turn has, and how short it is."""
    turns = found.turns
    starts = [turn for at, turn in enumerate(turns) if turn.start > 0 or (at == 0 and turn.has_times)]
    ends = [turn for turn in turns if turn.end is not None]
    times = (len(starts) + len(ends)) / max(len(turns), 1)
    return any(turn.speaker for turn in turns), round(times + 0.1), -len(turns)


def _read_list(records: Sequence[Record], speakers: Mapping[str, str], spans: _Spans, source: Source) -> _List | None:
    header = header_of(records)
    rows = [as_row(record, header, number) for number, record in enumerate(records, 1)]
    sample = [Row(line, [cell.strip() for cell in cells]) for line, cells in rows[:SAMPLE_ROWS]]
    names = [""] * len(header) if all(map(str.isdigit, header)) else header
    known = known_columns(names, sample, source)
    known = {role: at for role, at in known.items() if role != "channel" or role in source.options.column_names}
    times = possible_times(names, sample, known, source)
    if known.keys() & {"start", "end"} or len(rows) == 1:  # a program that names one time names both
        times = [each for each in times if each.columns.items() <= known.items()]
    times = [each for each in times if len(each.columns) > 1 or "start" in known]
    # A file of facts about the recording may have a "label" or a "content" too.
    has_text = "text" in known and ("text" in source.options.column_names or is_surely_text(names[known["text"]]))
    if not has_text and not ((len(rows) > 1 or "text" in known) and (times or "speaker" in known)):
        return None
    if not (layout := infer_layout(Table(names, sample), known, times, source)) or layout.speaker_columns:
        return None
    turns = [_turn(layout, row, spans, source) for row in rows]
    # One recogniser gives all the words again at the end, with their speakers.
    last = {(turn.start, turn.end, turn.text): turn for turn in turns if turn.end is not None and turn.speaker}
    turns = [turn for turn in turns if turn.speaker or (turn.start, turn.end, turn.text) not in last]
    turns = [replace(turn, speaker=speakers.get(turn.speaker, turn.speaker)) for turn in joined_tokens(turns)]
    # A field without a known name may be a flag or a type, which only repeats itself.
    texts = [turn.text for turn in turns] if "text" in known else dict.fromkeys(turn.text for turn in turns)
    return _List(turns, layout, re.sub(r"\[[^\[\]]{0,40}\]|<[^<>]{0,40}>|\W", "", "".join(texts)).casefold())


def _turn(layout: Layout, row: Row, spans: _Spans, source: Source) -> Segment:
    """The turn in one object. A recogniser's times are rough, so one that is negative or out of order is mended."""
    clamped = Row(row.line, [re.sub(r"^-[\d.]+(?:e-?\d+)?$", "0", cell) for cell in row.cells])
    if any(layout.cell(row, role) and layout.time(clamped, role) is None for role in ("start", "end")):
        raise InputError(source.path, f"the times of segment {row.line} cannot be read", _FORM)
    start, end = layout.span(clamped)
    end = None if end is None else max(start or 0.0, end)
    turn = replace(layout.untimed(row, source.path), start=start or 0.0, end=end)
    at = bisect_right(spans, turn.start, key=lambda span: span[0] * layout.unit) - 1
    is_held = at >= 0 and turn.end is not None and turn.end <= spans[at][1] * layout.unit
    return replace(turn, speaker=spans[at][2]) if is_held and not turn.speaker else turn


def _names_by_id(tables: Sequence[Sequence[Record]]) -> dict[str, str]:
    """The names in any list that only introduces things, as a list of speakers does."""
    found = {}
    for record in (record for records in tables for record in records if field_of(record, "text") is None):
        fields = {re.sub("^(?:speaker|spkr?)_?", "", name.lower()): value for name, value in record.items()}
        if fields.get("id") and fields.get("name"):
            found[fields["id"]] = fields["name"]
    return found


def _speakers_by_time(tables: Sequence[Sequence[Record]]) -> list[tuple[float, float, str]]:
    """Who speaks from when to when, in the file's own unit, by the records that have times and no text."""
    found = []
    for records in tables:
        silent = [record for record in records if field_of(record, "text") is None and field_of(record, "end")]
        columns = ([record.get(name, "") for record in silent] for name in header_of(silent) if may_hold_speakers(name))
        speakers = [field_of(record, "speaker") or "" for record in silent]
        if not any(speakers):
            speakers = next((cells for cells in columns if take_turns(cells)), speakers)
        for record, speaker in zip(silent, speakers, strict=True):
            start, end = (parse_stamp(field_of(record, role) or "") for role in ("start", "end"))
            if speaker and start is not None and end is not None:
                found.append((start, end, speaker))
    return sorted(found)
