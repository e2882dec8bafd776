"""JSON and XML as tables: each list of objects in a document is one, with a column for each field."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from juncture.errors import InputError
from juncture.formats.delimited import Row
from juncture.transcripts.tables.column_names import MOST_COLUMNS, named_columns

# The name of a field within another is "outer/inner".
Record = dict[str, str]

_RANKED = re.compile(r"alternatives?|n_?best|hypotheses", re.I)  # of which only the first counts
_NOT_SPEECH = re.compile(r"transl|summar|chapter|topic|entit|sentiment|highlight|keyword", re.I)
_FILLED = re.compile(r"\S")
_DEEPEST = 12
_MOST_TABLES = 40


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(?:(?:\[\s*)?\{\s*"|\[\s*\[\s*["\d][^\]]{0,300},[^\]]{0,2000}\]\s*(?:,\s*\[|\]))', text))


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*(?:<\?xml|<!doctype|<tt\b)", text, re.I))


def parse_json(text: str, path: Path) -> Any:
    """The value in a file, or a list of its values if it has one on each line."""
    values = [value for _, value in _values(text, path)]
    return values[0] if len(values) == 1 else values


def json_records(text: str, path: Path) -> Iterator[tuple[int, Record]]:
    """The records of a manifest, one at a time, each with the line on which it or its list starts."""
    for line, value in _values(text, path):
        lists: list[tuple[str, list[Any]]] = []
        record = flattened(value, lists) if (items := _as_list(value)) is None else {}
        if items is None and lists and field_of(record, "text") is None:
            items = lists[0][1]  # as in {"data": [...]}
        yield from ((line, flattened(item, [])) for item in items) if items else [(line, record)]


def _values(text: str, path: Path) -> Iterator[tuple[int, Any]]:
    decoder, line, counted, at = json.JSONDecoder(), 1, 0, 0
    try:
        while found := _FILLED.search(text, at):
            line, counted = line + text.count("\n", counted, found.start()), found.start()
            value, at = decoder.raw_decode(text, found.start())
            yield line, value
    except (ValueError, RecursionError) as error:
        cause = f"is not valid JSON ({getattr(error, 'msg', 'too deep, or a number too long')})"
        raise InputError(path, cause, "Have its program write it again.", getattr(error, "lineno", None)) from None


def xml_value(element: Element, depth: int = 0) -> dict[str, Any]:
    """An element as JSON would have it. Where text and elements are mixed, those only style the text."""
    value: dict[str, Any] = {_local(name): text for name, text in element.attrib.items()}
    children = list(element) if depth < _DEEPEST else []
    is_mixed = any((text or "").strip() for text in (element.text, *(child.tail for child in element)))
    if is_mixed or (children and all(_local(child.tag) in ("span", "br", "s") for child in children)):
        return {**value, "text": "".join(_inner_text(element, depth)).strip()}
    by_name: dict[str, list[dict[str, Any]]] = {}
    for child in children:
        by_name.setdefault(_local(child.tag), []).append(xml_value(child, depth + 1))
    for name, own in by_name.items():
        value[name] = own[0]["text"] if len(own) == 1 and own[0].keys() == {"text"} else own
    return value


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _inner_text(element: Element, depth: int) -> Iterator[str]:
    yield "\n" if _local(element.tag) == "br" else re.sub(r"\s+", " ", element.text or "")
    for child in element:
        yield from _inner_text(child, depth + 1) if depth < 2 * _DEEPEST else child.itertext()
        yield re.sub(r"\s+", " ", child.tail or "")


def tables_in(value: Any) -> list[list[Record]]:
    """The records at each place in the document, outer places first. A record has the speaker of one that holds it."""
    tables: dict[tuple[str, ...], list[Record]] = {}

    def add(items: Sequence[Any], place: tuple[str, ...], speaker: str) -> None:
        if len(place) > _DEEPEST or (place not in tables and len(tables) >= _MOST_TABLES):
            return
        for item in items:
            lists: list[tuple[str, list[Any]]] = []
            record = flattened(item, lists)
            own = field_of(record, "speaker")
            tables.setdefault(place, []).append(record if own or not speaker else {**record, "speaker": speaker})
            for name, inner in lists:
                if not _NOT_SPEECH.search(name):
                    add(inner, (*place, name), own or speaker)
            if lists and field_of(record, "text") is None and (inner_text := _text_within(lists)):
                tables[place][-1]["text"] = inner_text

    add(_as_list(value) or [value], (), "")
    return list(tables.values())


def _text_within(lists: Sequence[tuple[str, list[Any]]]) -> str:
    """The text of a record that has it only in pieces."""
    for name, items in lists:
        pieces = [] if _NOT_SPEECH.search(name) else [field_of(flattened(item, []), "text") or "" for item in items]
        if any(pieces):
            return ("" if any(piece != piece.strip() for piece in pieces) else " ").join(pieces).strip()
    return ""


def field_of(record: Record, role: str) -> str | None:
    name = _names_by_role(tuple(record)).get(role)
    return None if name is None else record[name]


@lru_cache(maxsize=64)
def _names_by_role(names: tuple[str, ...]) -> dict[str, str]:
    return {role: names[at] for role, at in named_columns(names).items()}


def _as_list(value: Any) -> list[Any] | None:
    """The records in a list, or in an object that has one under each id."""
    if isinstance(value, list):
        return value if any(isinstance(item, dict | list) for item in value) else None
    if isinstance(value, dict) and value and all(isinstance(item, dict) and len(item) > 1 for item in value.values()):
        first = next(iter(value.values()))
        are_alike = len(value) > 1 and all(item.keys() == first.keys() for item in value.values())
        if are_alike and "text" in named_columns(list(first)):
            return [{"id": key, **item} for key, item in value.items()]
    return None


def flattened(item: Any, lists: list[tuple[str, list[Any]]], prefix: str = "") -> Record:
    """The simple fields of an object and of those within it. Its lists of objects are added to `lists`."""
    record: Record = {}
    if isinstance(item, list):
        item = dict(enumerate(item, 1))
    if not isinstance(item, dict):
        return record
    for key, value in item.items():
        name = f"{prefix}{key}"
        if isinstance(value, list) and value and _RANKED.fullmatch(str(key)):
            value = value[0]
        if (inner := _as_list(value)) is not None:
            lists.append((name, inner))
        elif isinstance(value, dict):
            record |= flattened(value, lists, f"{name}/") if prefix.count("/") < _DEEPEST else {}
        elif isinstance(value, list):
            if len(value) == 2 and re.search("time|span|range|offsets", str(key), re.I):
                record |= {f"{name}/start": _cell(value[0]), f"{name}/end": _cell(value[1])}
            elif value and all(isinstance(each, str) for each in value):
                record[name] = _cell(" ".join(value))
        else:
            record[name] = _cell(value)
    return record


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.encode(errors="replace").decode()  # JSON can spell half of a character
    return "" if value is None or isinstance(value, bool) else str(value)


def header_of(records: Sequence[Record]) -> list[str]:
    return list(dict.fromkeys(name for record in records for name in record))[:MOST_COLUMNS]


def as_row(record: Record, header: Sequence[str], number: int) -> Row:
    return Row(number, [record.get(name, "") for name in header])
