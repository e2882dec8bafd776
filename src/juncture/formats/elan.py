"""ELAN's annotation files."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from juncture.console import encodable
from juncture.errors import InputError
from juncture.formats.textgrid import Tier
from juncture.formats.timeline import Span, Timeline
from juncture.formats.xml_file import parse_xml
from juncture.intervals import Interval
from juncture.textfile import excerpt

_SAVE_AGAIN = "Open it in ELAN and save it again."
_EMPTY = (
    '<ANNOTATION_DOCUMENT AUTHOR="Juncture" DATE="1970-01-01T00:00:00Z" FORMAT="3.0" VERSION="3.0" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    'xsi:noNamespaceSchemaLocation="http://www.mpi.nl/tools/elan/EAFv3.0.xsd">'
    '<HEADER MEDIA_FILE="" TIME_UNITS="milliseconds"/><TIME_ORDER/></ANNOTATION_DOCUMENT>'
)
_TYPE, _CHILD_TYPE, _INSIDE = "juncture", "juncture-inside", "Included_In"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_VIDEO = (".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".wmv", ".mpg", ".mpeg")


class ElanFile(NamedTuple):
    """The tiers of an ELAN file, and how they depend on each other."""

    tiers: list[Tier]  # on the time axis of the recording
    parents: dict[str, str]  # of the tiers that depend on another
    origin: float  # where in the recording the file's own time starts
    bounds: dict[Span, Span]  # of the annotations whose times are estimated
    participants: dict[str, str]
    timed: list[str]  # the tiers whose annotations have time slots, and can have such tiers under them


class NewTier(NamedTuple):
    """A tier to add. With a `parent`, each of its intervals lies within one of that tier's."""

    tier: Tier
    participant: str = ""
    parent: str = ""


def is_elan(text: str) -> bool:
    return "<ANNOTATION_DOCUMENT" in text[:2000]


def read_elan(text: str, path: Path, recording: str = "", duration: float = 0.0) -> ElanFile:
    """The tiers in a document. Annotations that divide a timed stretch, without times of their own, are joined.

    `recording` is the name of the audio file, for a document that is linked to several with different offsets.
    `duration` is that recording's. A slot with no later time may lie anywhere up to there.
    """
    root = parse_xml(text, path, _SAVE_AGAIN)
    if root.tag != "ANNOTATION_DOCUMENT":
        raise InputError(path, "is XML, but not an ELAN file", "Export the transcript for ELAN or as a TextGrid.")
    try:
        origin = _origin(root, recording)
        times = {
            slot.attrib["TIME_SLOT_ID"]: _seconds(slot.attrib["TIME_VALUE"]) + origin
            if "TIME_VALUE" in slot.attrib
            else None
            for slot in root.iterfind("TIME_ORDER/TIME_SLOT")
        }
        elements = {tier.attrib["TIER_ID"]: tier for tier in root.iterfind("TIER")}
        timeline = Timeline(list(times.items()), duration)
        spans: dict[str, Span] = {}
        found = {name: list(_aligned(tier, timeline, spans)) for name, tier in elements.items()}
        referred = _references(root)
        for name, tier in elements.items():
            found[name] += _referring(tier, referred, spans)
    except (KeyError, ValueError) as error:
        raise InputError(path, f"is damaged: {excerpt(str(error.args[0]))} is missing or wrong", _SAVE_AGAIN) from None
    tiers = [Tier(name, sorted(intervals, key=lambda each: each.start)) for name, intervals in found.items()]
    parents = {name: tier.attrib["PARENT_REF"] for name, tier in elements.items() if "PARENT_REF" in tier.attrib}
    participants = {name: tier.get("PARTICIPANT", "") for name, tier in elements.items()}
    timed = [name for name, tier in elements.items() if tier.find("ANNOTATION/ALIGNABLE_ANNOTATION") is not None]
    return ElanFile(tiers, parents, origin, timeline.bounds, participants, timed)


def _seconds(milliseconds: str) -> float:
    if not re.fullmatch(r"\s*-?[0-9]{1,12}\s*", milliseconds):
        raise ValueError(milliseconds)
    return int(milliseconds) / 1000


def _linked_name(media: Element) -> str:
    return unquote(media.get("MEDIA_URL", "")).replace("\\", "/").rpartition("/")[2]


def _origin(root: Element, recording: str) -> float:
    linked = root.findall("HEADER/MEDIA_DESCRIPTOR")
    linked.sort(
        key=lambda media: (_linked_name(media) != recording, Path(_linked_name(media)).stem != Path(recording).stem)
    )
    return _seconds(linked[0].get("TIME_ORIGIN", "0")) if linked else 0.0


def _value(annotation: Element) -> str:
    return annotation.findtext("ANNOTATION_VALUE") or ""


def _aligned(tier: Element, timeline: Timeline, spans: dict[str, Span]) -> Iterator[Interval]:
    """The annotations that refer to time slots. The times of each are added to `spans`."""
    annotations = tier.findall("ANNOTATION/ALIGNABLE_ANNOTATION")
    by_first_slot = {each.attrib["TIME_SLOT_REF1"]: each for each in annotations}
    for annotation in annotations:
        if timeline.given[first := annotation.attrib["TIME_SLOT_REF1"]] is None:
            continue
        run = [annotation]
        while timeline.given[last := run[-1].attrib["TIME_SLOT_REF2"]] is None and last in by_first_slot:
            run.append(by_first_slot.pop(last))
        if timeline.given[last] is not None:
            span = timeline.span(first, last)
            spans.update((each.attrib["ANNOTATION_ID"], span) for each in run)
            yield Interval(" ".join(map(_value, run)), *span)
    # What is left has no time at one end of its run.
    for each in [each for each in annotations if each.attrib["ANNOTATION_ID"] not in spans]:
        span = timeline.span(each.attrib["TIME_SLOT_REF1"], each.attrib["TIME_SLOT_REF2"])
        spans[each.attrib["ANNOTATION_ID"]] = span
        yield Interval(_value(each), *span)


def _nearest_times(slots: Sequence[tuple[str, float | None]]) -> dict[str, float]:
    last = 0.0
    return {slot: (last := last if time is None else time) for slot, time in slots}


def _referring(tier: Element, referred: dict[str, tuple[str, int]], spans: dict[str, Span]) -> list[Interval]:
    """The annotations that refer to others, joined where they divide one, in the order of their chain."""
    values: dict[Span, list[tuple[list[int], str]]] = {}
    for annotation in tier.iterfind("ANNOTATION/REF_ANNOTATION"):
        target = annotation.attrib["ANNOTATION_ID"]
        order: list[int] = []
        for _ in range(50):  # deeper than any hierarchy, and an end to a circle
            if target not in spans:
                target, position = referred[target]
                order.insert(0, position)
        values.setdefault(spans[target], []).append((order, _value(annotation)))
    in_order = {span: sorted(own, key=lambda pair: pair[0]) for span, own in values.items()}
    return [Interval(" ".join(text for _, text in own), *span) for span, own in in_order.items()]


def _references(root: Element) -> dict[str, tuple[str, int]]:
    """For each annotation that refers to another: that one, and its own position among those that divide it."""
    annotations = {each.attrib["ANNOTATION_ID"]: each for each in root.iter("REF_ANNOTATION")}
    following = {each.get("PREVIOUS_ANNOTATION"): name for name, each in annotations.items()}
    firsts = (name for name, each in annotations.items() if each.get("PREVIOUS_ANNOTATION") not in annotations)
    found: dict[str, tuple[str, int]] = {}
    for name in (*firsts, *annotations):
        while name in annotations and name not in found:
            found[name] = annotations[name].attrib["ANNOTATION_REF"], len(found)
            name = following.get(name, "")
    return found


def format_elan(
    tiers: Sequence[NewTier], audio: Path | None = None, folder: Path | None = None, document: str = ""
) -> str:
    """The text of an ELAN file. The tiers are added to `document`, on its own time axis, or else to an empty one.

    The file is linked to `audio`, also by the way there from `folder`.
    """
    root = parse_xml(document or _EMPTY, Path(), _SAVE_AGAIN)
    for name in ("TIME_ORDER", "HEADER"):
        if root.find(name) is None:
            root.insert(int(root.find("HEADER") is not None), Element(name))
    header, order = root.findall("HEADER")[0], root.findall("TIME_ORDER")[0]
    origin = round(1000 * _origin(root, audio.name if audio else ""))
    if audio:
        _link(header, audio, folder, origin)
    used = (
        value for each in root.iter() for key, value in each.attrib.items() if key in ("ANNOTATION_ID", "TIME_SLOT_ID")
    )
    numbers = count(1 + max((int(digits) for value in used for digits in re.findall("[0-9]{1,12}", value)), default=0))

    def slot(milliseconds: int) -> str:
        name = f"ts{next(numbers)}"
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=name, TIME_VALUE=str(milliseconds))
        return name

    position = 1 + max(index for index, child in enumerate(root) if child.tag in ("TIME_ORDER", "TIER"))
    _add_types(root, position, {_CHILD_TYPE if each.parent else _TYPE for each in tiers})
    for tier, participant, parent in tiers:
        attributes = {"PARENT_REF": parent, "PARTICIPANT": participant, "TIER_ID": tier.name}
        element = Element("TIER", LINGUISTIC_TYPE_REF=_CHILD_TYPE if parent else _TYPE)
        element.attrib.update({key: value for key, value in attributes.items() if value or key == "TIER_ID"})
        root.insert(position, element)
        position += 1
        reached = 0
        for interval in (each for each in tier.intervals if each.label):
            # ELAN counts whole milliseconds, and has no annotation without a length.
            start = max(reached, round(1000 * interval.start) - origin)
            reached = max(start + 1, round(1000 * interval.end) - origin)
            slots = {"TIME_SLOT_REF1": slot(start), "TIME_SLOT_REF2": slot(reached)}
            annotation = SubElement(SubElement(element, "ANNOTATION"), "ALIGNABLE_ANNOTATION", slots)
            annotation.set("ANNOTATION_ID", f"a{next(numbers)}")
            SubElement(annotation, "ANNOTATION_VALUE").text = interval.label
    counter = header.find("PROPERTY[@NAME='lastUsedAnnotationId']")
    (SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId") if counter is None else counter).text = str(
        next(numbers)
    )
    _sort_slots(order)
    indent(root, "    ")
    return _NOT_XML.sub("\ufffd", f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')


def _add_types(root: Element, position: int, names: set[str]) -> None:
    """Declare the types of the new tiers, and the constraint of those that have a parent."""
    for name in sorted(names - {each.get("LINGUISTIC_TYPE_ID") for each in root.iterfind("LINGUISTIC_TYPE")}):
        kind = {"GRAPHIC_REFERENCES": "false", "LINGUISTIC_TYPE_ID": name, "TIME_ALIGNABLE": "true"}
        root.insert(
            position, Element("LINGUISTIC_TYPE", {"CONSTRAINTS": _INSIDE} if name == _CHILD_TYPE else {}, **kind)
        )
    if _CHILD_TYPE in names and root.find(f"CONSTRAINT[@STEREOTYPE='{_INSIDE}']") is None:
        before = ("LINGUISTIC_TYPE", "LOCALE", "LANGUAGE", "CONSTRAINT")
        place = 1 + max(index for index, child in enumerate(root) if child.tag in before)
        description = "Time alignable annotations within the parent annotation's time interval, gaps are allowed"
        root.insert(place, Element("CONSTRAINT", DESCRIPTION=description, STEREOTYPE=_INSIDE))


def _sort_slots(order: Element) -> None:
    """Sort the time slots. One without a time stays after the one that it followed."""
    slots = [(each.get("TIME_SLOT_ID", ""), each.get("TIME_VALUE")) for each in order]
    times = _nearest_times([(name, None if value is None else _seconds(value)) for name, value in slots])
    order[:] = sorted(order, key=lambda each: times[each.get("TIME_SLOT_ID", "")])


def _link(header: Element, audio: Path, folder: Path | None, origin: int) -> None:
    linked = header.findall("MEDIA_DESCRIPTOR")
    media = next((each for each in linked if _linked_name(each) == audio.name), None)
    if media is None:
        suffix = audio.suffix.lower()
        kind = {".wav": "audio/x-wav", ".mp4": "video/mp4"}.get(suffix, "video/*" if suffix in _VIDEO else "audio/*")
        header.insert(len(linked), media := Element("MEDIA_DESCRIPTOR", MIME_TYPE=kind))
        media.attrib.update({"TIME_ORIGIN": str(origin)} if origin else {})
    # ELAN writes and reads these without escapes.
    media.set("MEDIA_URL", unquote(audio.resolve().as_uri()))
    if folder and folder.resolve().anchor == audio.resolve().anchor:  # on Windows, no way leads to another drive
        way = encodable(Path(os.path.relpath(audio.resolve(), folder.resolve())).as_posix())
        media.set("RELATIVE_MEDIA_URL", way if way.startswith("../") else f"./{way}")
