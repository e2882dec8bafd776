"""Reading EXMARaLDA's basic transcriptions (.exb)."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from juncture.errors import InputError
from juncture.formats.labels import distinct_names
from juncture.formats.textgrid import Tier
from juncture.formats.timeline import Span, Timeline
from juncture.formats.xml_file import parse_xml
from juncture.intervals import Interval
from juncture.textfile import excerpt, parse_number

_SAVE_AGAIN = "Open it in the Partitur-Editor and save it again as a basic transcription (.exb)."


class ExmaraldaFile(NamedTuple):
    """The tiers of a transcription. A tier of speech is named for its speaker, and any other as in "Ann [nv]"."""

    tiers: list[Tier]
    side_tiers: list[str]  # descriptions and annotations
    bounds: dict[Span, Span]  # of the events whose times are estimated


def is_exmaralda(text: str) -> bool:
    return "<basic-transcription" in text[:2000]


def read_exmaralda(text: str, path: Path, duration: float = 0.0) -> ExmaraldaFile:
    """The tiers in a document. `duration` is the recording's, where the timeline ends if its last point has no time."""
    root = parse_xml(text, path, _SAVE_AGAIN)
    speakers = {each.get("id"): (each.findtext("abbreviation") or "").strip() for each in root.iter("speaker")}
    elements = root.findall("basic-body/tier")
    names = distinct_names(
        _name(tier, speakers.get(tier.get("speaker")) or tier.get("speaker", "")) for tier in elements
    )
    try:
        timeline = Timeline([(point.attrib["id"], _time(point)) for point in root.iter("tli")], duration)
        tiers = [
            Tier(name, sorted(_events(tier, timeline), key=lambda each: each.start))
            for name, tier in zip(names, elements, strict=True)
        ]
    except (KeyError, ValueError) as error:
        raise InputError(path, f"is damaged: {excerpt(str(error.args[0]))} is missing or wrong", _SAVE_AGAIN) from None
    side = [name for name, tier in zip(names, elements, strict=True) if not _is_speech(tier)]
    return ExmaraldaFile(tiers, side, timeline.bounds)


def _is_speech(tier: Element) -> bool:
    return tier.get("type", "t") == "t"


def _name(tier: Element, speaker: str) -> str:
    return speaker if _is_speech(tier) else f"{speaker} [{tier.get('category', '')}]".strip()


def _time(point: Element) -> float | None:
    """The point's time, unless it has none or the editor only interpolated it."""
    if "time" not in point.attrib or point.get("type") == "intp":
        return None
    if (time := parse_number(point.attrib["time"])) is None or not 0 <= time < 1e9:
        raise ValueError(point.attrib["time"])
    return time


def _events(tier: Element, timeline: Timeline) -> Iterator[Interval]:
    """The tier's events. Where an overlap cuts a word in two, the first event ends without a space, and they join."""
    events = [(each.attrib["start"], each.attrib["end"], _text(each)) for each in tier.iterfind("event")]
    ends_in_spaces = _is_speech(tier) and 2 * sum(text[-1:].isspace() for _, _, text in events) >= len(events)
    runs: list[list[tuple[str, str, str]]] = []
    for start, end, text in events:
        _, reached, before = runs[-1][-1] if runs else ("", None, "")
        if not (ends_in_spaces and start == reached and before[-1:].isalnum() and not text[:1].isspace()):
            runs.append([])
        runs[-1].append((start, end, text))
    for run in runs:
        yield Interval("".join(text for _, _, text in run).strip(), *timeline.span(run[0][0], run[-1][1]))


def _text(event: Element) -> str:
    """The event's own text, without that of the user's attributes inside it."""
    return "".join(filter(None, (event.text, *(child.tail for child in event))))
