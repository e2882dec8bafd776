"""The turns in a recogniser's JSON or in timed XML, found by the fields that its lists of objects have."""

import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from juncture.errors import InputError
from juncture.formats.delimited import Row
from juncture.formats.xml_file import parse_xml
from juncture.segments import Segment
from juncture.transcripts.source import Source
from juncture.transcripts.tables.column_names import is_surely_text, position_of
from juncture.transcripts.tables.layout import SAMPLE_ROWS, Layout, infer_layout, known_columns
from juncture.transcripts.tables.records import (
    Record,
    as_row,
    header_of,
    names_by_id,
    parse_json,
    speakers_by_time,
    tables_in,
    xml_value,
)
from juncture.transcripts.tables.time_columns import find_time_columns
from juncture.transcripts.tables.tokens import joined_tokens
from juncture.transcripts.turns import NotATranscriptError, Transcript

_Spans = Sequence[tuple[float, float, str]]

_FORM = "Give a list of objects that each have a 'start', an 'end' and a 'text', or name the fields with --columns."
_WHOLE_SHARE = 0.8  # of the most text in any list, for a list to count as the whole transcript


class _Rank(NamedTuple):
    """How good a list is as the transcript. More is better."""

    has_speakers: bool = False
    times: int = 0  # how many of a start and an end its usual turn has
    brevity: int = 0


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
    """The best of the lists that have the whole text: one with speakers, then one with times, then the shortest."""
    found, errors = [], []
    wanted = [name for name in source.options.column_names.values() if name and not name.isdigit()]
    tables = tables_in(value)
    names = names_by_id(tables)
    spans = [] if "speaker" in source.options.column_names else speakers_by_time(tables)
    tables = [own for own in tables if all(position_of(name, header_of(own)) is not None for name in wanted)] or tables
    for records in tables:
        try:
            found.append(_transcript(records, names, spans, source))
        except InputError as error:
            errors.append(error)
    sized = [(_size(turns := each.turns), turns, each) for each in found if each]
    most = max((size for size, _, _ in sized), default=0)
    ranked = [(_rank(turns), each) for size, turns, each in sized if size >= _WHOLE_SHARE * most]
    rank, best = max(ranked, key=lambda pair: pair[0], default=(_Rank(), None))
    if errors and not rank.times:
        raise errors[-1]
    return best


def _size(turns: Sequence[Segment]) -> int:
    return sum(len(re.sub(r"\[[^\[\]]{0,40}\]|<[^<>]{0,40}>|\W", "", turn.text)) for turn in turns)


def _rank(turns: Sequence[Segment]) -> _Rank:
    starts = [turn for at, turn in enumerate(turns) if turn.start > 0 or (at == 0 and turn.has_times)]
    ends = [turn for turn in turns if turn.end is not None]
    times = (len(starts) + len(ends)) / max(len(turns), 1)
    return _Rank(any(turn.speaker for turn in turns), round(times + 0.1), -len(turns))


def _transcript(
    records: Sequence[Record], speakers: Mapping[str, str], spans: _Spans, source: Source
) -> Transcript | None:
    header = header_of(records)
    rows = [as_row(record, header, number) for number, record in enumerate(records, 1)]
    sample = [Row(line, [cell.strip() for cell in cells]) for line, cells in rows[:SAMPLE_ROWS]]
    names = [""] * len(header) if all(map(str.isdigit, header)) else header
    known = known_columns(names, sample, source)
    known = {role: at for role, at in known.items() if role != "channel" or role in source.options.column_names}
    if len(rows) > 1 and "start" not in known and source.options.column_names.get("start") != "":
        known |= find_time_columns(sample, known, may_lack_ends=False)
    if "start" not in known:
        known = {role: at for role, at in known.items() if role != "duration"}
    # A file of facts about the recording may have a "label" or a "content" too.
    has_text = "text" in known and ("text" in source.options.column_names or is_surely_text(names[known["text"]]))
    if not has_text and not ((len(rows) > 1 or "text" in known) and {"start", "speaker"} & known.keys()):
        return None
    if not (layout := infer_layout(names, sample, known, "\t", source)) or layout.speaker_columns:
        return None
    turns = [_with_speaker(_turn(layout, row, source), spans, layout.unit) for row in rows]
    # One recogniser gives all the words again at the end, with their speakers.
    last = {(turn.start, turn.end, turn.text): turn for turn in turns if turn.end is not None and turn.speaker}
    turns = [turn for turn in turns if turn.speaker or (turn.start, turn.end, turn.text) not in last]
    turns = [
        replace(turn, text=turn.text.strip(), speaker=speakers.get(turn.speaker, turn.speaker))
        for turn in joined_tokens(turns)
    ]
    return Transcript.of(source.path, turns, notes=layout.notes)


def _with_speaker(turn: Segment, spans: _Spans, unit: float) -> Segment:
    """The turn, with the speaker of the span that holds it if it has none of its own."""
    if turn.speaker or turn.end is None:
        return turn
    at = bisect_right(spans, turn.start, key=lambda span: span[0] * unit) - 1
    return replace(turn, speaker=spans[at][2]) if at >= 0 and turn.end <= spans[at][1] * unit else turn


def _turn(layout: Layout, row: Row, source: Source) -> Segment:
    """The turn in one object. A recogniser's times are rough, so one that is negative or out of order is mended."""
    clamped = Row(row.line, [re.sub(r"^-[\d.]+(?:e-?\d+)?$", "0", cell) for cell in row.cells])
    start, end = layout.span(clamped)
    is_unread = any(layout.cell(row, role) and layout.time(clamped, role) is None for role in ("start", "end"))
    if is_unread or not re.fullmatch("(?:[1-9][0-9]?)?", channel := layout.cell(row, "channel")):
        raise InputError(source.path, f"the text or the times of segment {row.line} cannot be read", _FORM)
    return Segment(
        row.cell(layout.columns["text"]),
        start or 0.0,
        None if end is None else max(start or 0.0, end),
        timing="rough",
        channel=int(channel) if channel else None,
        speaker=layout.cell(row, "speaker").strip(),
        language=layout.cell(row, "language"),
    )
