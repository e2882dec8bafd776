"""Praat TextGrids. The long, short, chronological and binary forms are read; the long form is written."""

import math
import re
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from juncture.errors import InputError
from juncture.files import write_text
from juncture.intervals import Interval
from juncture.textfile import GUESS, MEBIBYTE, Decoding, decode, excerpt, parse_number, read_bytes

MAX_BYTES = 256 * MEBIBYTE

_BINARY_MARK = b"ooBinaryFile"
_CHRONOLOGICAL = "Praat chronological TextGrid text file"
# A string, a comment or a word. Of the words, only numbers and flags count: the rest are the long form's captions.
_TOKEN = re.compile(r'"(?:[^"]++|"")*+"?|![^\n]*|[^\s="]+')
_SAVE_AGAIN = "Open it in Praat and save it again as a text file."


@dataclass(frozen=True)
class Tier:
    name: str
    intervals: Sequence[Interval]
    has_points: bool = False  # then each interval starts and ends at its point


@dataclass(frozen=True)
class TextGrid:
    """`tiers` are the interval tiers in their order, with their empty intervals. `all_tiers` has point tiers too."""

    tiers: list[Tier]
    start: float
    end: float
    all_tiers: Sequence[Tier] = ()
    code_page: str | None = None  # if it had to be guessed


class _TextValues:
    def __init__(self, text: str, path: Path) -> None:
        self.text, self.path, self.position = text, path, 0
        self.tokens = (match for match in _TOKEN.finditer(text) if match[0][0] in '"<+-.0123456789')
        self.ahead = next(self.tokens, None)

    def error(self, cause: str) -> InputError:
        return InputError(self.path, cause, _SAVE_AGAIN, self.text.count("\n", 0, self.position) + 1)

    def at_end(self) -> bool:
        return self.ahead is None

    def _take(self) -> str:
        if self.ahead is None:
            raise self.error("is cut short, or is not a TextGrid")
        token, self.ahead = self.ahead, next(self.tokens, None)
        self.position = token.start()
        return token[0]

    def number(self) -> float:
        value = parse_number(token := self._take())
        if value is None:
            raise self.error(f"has {excerpt(token)} where a number belongs")
        return value

    def count(self) -> int:
        value = self.number()
        if value < 0 or value % 1:
            raise self.error(f"has {value:g} where a count belongs")
        return int(value)

    def string(self) -> str:
        token = self._take()
        if token[0] != '"' or token.count('"') % 2:
            raise self.error(f"has {excerpt(token)} where text in quotes belongs")
        return token[1:-1].replace('""', '"')

    class_name = string

    def flag(self) -> bool:
        token = self._take()
        if token not in ("<exists>", "<absent>"):
            raise self.error(f"has {excerpt(token)} where <exists> belongs")
        return token == "<exists>"


class _BinaryValues:
    def __init__(self, content: bytes, path: Path) -> None:
        self.content, self.path, self.position = content, path, len(_BINARY_MARK)

    def error(self, cause: str) -> InputError:
        return InputError(self.path, cause, _SAVE_AGAIN)

    def at_end(self) -> bool:
        return self.position == len(self.content)

    def _take(self, size: int) -> bytes:
        self.position += size
        if self.position > len(self.content):
            raise self.error("is cut short")
        return self.content[self.position - size : self.position]

    def number(self) -> float:
        (value,) = struct.unpack(">d", self._take(8))
        if not math.isfinite(value):
            raise self.error("has a time that is not a number")
        return value

    def count(self, size: int = 4) -> int:
        return int.from_bytes(self._take(size))

    def string(self) -> str:
        if (length := self.count(2)) != 0xFFFF:
            return self._take(length).decode("latin-1")
        # The length counts characters, and one beyond the basic plane takes two units.
        units = []
        for _ in range(self.count(2)):
            units.append(unit := self._take(2))
            if 0xD8 <= unit[0] <= 0xDB:
                units.append(self._take(2))
        return b"".join(units).decode("utf-16-be", errors="replace")

    def class_name(self) -> str:
        return self._take(self.count(1)).decode("latin-1")

    def flag(self) -> bool:
        return bool(self.count(1))


_Values = _TextValues | _BinaryValues


def is_textgrid(content: bytes) -> bool:
    head = content[:800].replace(b"\0", b"")  # whatever its encoding
    return head.startswith(_BINARY_MARK) or b'"ooTextFile' in head or _CHRONOLOGICAL.encode() in head


def read_textgrid(path: Path, how: Decoding = GUESS) -> TextGrid:
    content = read_bytes(path, MAX_BYTES)
    values: _Values
    code_page = None
    if content.startswith(_BINARY_MARK):
        values, form = _BinaryValues(content, path), "binary"
    else:
        text, code_page = decode(content, path, how)
        if "ooTextFile" not in text[:200] and _CHRONOLOGICAL not in text[:200]:
            raise InputError(path, "is not a TextGrid", _SAVE_AGAIN)
        values = _TextValues(text, path)
        form = values.string()
    if form != _CHRONOLOGICAL and (kind := values.class_name()) != "TextGrid":
        raise values.error(f"holds a Praat object of class {excerpt(kind)}, not a TextGrid")
    start, end = values.number(), values.number()
    tiers = _interleaved_tiers(values) if form == _CHRONOLOGICAL else _tiers(values)
    if not values.at_end():
        raise values.error("goes on after the last of the intervals that it announces")
    return TextGrid([tier for tier in tiers if not tier.has_points], start, end, tiers, code_page)


def _tiers(values: _Values) -> list[Tier]:
    tiers = []
    for _ in range(values.count() if values.flag() else 0):
        name, has_intervals = _tier_header(values)
        items = [_item(values, has_intervals) for _ in range(values.count())]
        tiers.append(_in_order(name, has_intervals, items))
    return tiers


def _interleaved_tiers(values: _Values) -> list[Tier]:
    headers = [_tier_header(values) for _ in range(values.count())]
    items: list[list[Interval]] = [[] for _ in headers]
    while not values.at_end():
        if not 1 <= (number := values.count()) <= len(headers):
            raise values.error(f"names tier {number}, but has {len(headers)} tiers")
        items[number - 1].append(_item(values, headers[number - 1][1]))
    return [_in_order(*header, found) for header, found in zip(headers, items, strict=True)]


def _tier_header(values: _Values) -> tuple[str, bool]:
    if (kind := values.class_name()) not in ("IntervalTier", "TextTier"):
        raise values.error(f"has {excerpt(kind)} where the class of a tier belongs")
    name, _, _ = values.string(), values.number(), values.number()
    return name, kind == "IntervalTier"


def _item(values: _Values, has_intervals: bool) -> Interval:
    start = values.number() + 0.0  # turns -0 into 0
    end = values.number() + 0.0 if has_intervals else start
    if end < start:
        raise values.error(f"has an interval from {start:g} s back to {end:g} s")
    return Interval(values.string(), start, end)


def _in_order(name: str, has_intervals: bool, intervals: list[Interval]) -> Tier:
    return Tier(name, sorted(intervals, key=lambda interval: interval.start), not has_intervals)


def _covering(intervals: Iterable[Interval], duration: float) -> list[tuple[str, float, float]]:
    """Labels and times that cover 0 to `duration` exactly, as Praat needs them.

    Gaps get empty labels and an overlap goes to the earlier interval. One that is left without any length is
    dropped, because Praat would lose the next one for it.
    """
    covered = []
    duration = round(duration, 9)
    reached = last_end = 0.0
    for interval in [*intervals, Interval("", duration, duration)]:
        if interval.start != last_end:  # rounding is slow, and most intervals touch
            start = min(round(interval.start, 9), duration)
            if start > reached:
                covered.append(("", reached, start))
                reached = start
        last_end = interval.end
        end = min(round(last_end, 9), duration)
        if end > reached:
            covered.append((interval.label, reached, end))
            reached = end
    return covered


def format_textgrid(tiers: Sequence[Tier], duration: float) -> str:
    def quoted(text: str) -> str:
        return '"' + text.replace('"', '""') + '"'

    def plain(time: float) -> str:
        return f"{time:.9f}".rstrip("0").rstrip(".")  # some readers know no exponents

    def span(indent: int, start: float, end: float) -> list[str]:
        return [f"{' ' * indent}{key} = {plain(time)} " for key, time in (("xmin", start), ("xmax", end))]

    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span(0, 0, duration)]
    lines += ["tiers? <exists> ", f"size = {len(tiers)} ", "item []: "]
    for number, tier in enumerate(tiers, 1):
        kind = "TextTier" if tier.has_points else "IntervalTier"
        lines += [f"    item [{number}]:", f'        class = "{kind}" ', f"        name = {quoted(tier.name)} "]
        lines += span(8, 0, duration)
        if tier.has_points:
            lines.append(f"        points: size = {len(tier.intervals)} ")
            for index, point in enumerate(tier.intervals, 1):
                lines += [f"        points [{index}]:", f"            number = {plain(point.start)} "]
                lines.append(f"            mark = {quoted(point.label)} ")
            continue
        intervals, reached = _covering(tier.intervals, duration), "0"
        lines.append(f"        intervals: size = {len(intervals)} ")
        for index, (label, _, end) in enumerate(intervals, 1):
            start, reached = reached, plain(end)
            lines.append(f"        intervals [{index}]:\n            xmin = {start} \n            xmax = {reached} ")
            lines.append(f"            text = {quoted(label)} ")
    return "\n".join(lines) + "\n"


def write_textgrid(path: Path, tiers: Sequence[Tier], duration: float) -> None:
    write_text(path, format_textgrid(tiers, duration))
