"""CTM files: `id channel start duration token [confidence]`, in seconds."""

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from juncture.errors import InputError
from juncture.files import write_text
from juncture.intervals import Interval
from juncture.textfile import as_token, excerpt, numbered_lines, parse_number, read_text

# A sample at 16 kHz lasts 0.0000625 s, so times in samples survive exactly.
DECIMALS = 7


def read_ctm(path: Path) -> dict[str, list[Interval]]:
    """The intervals of each id, in order of time. An id with several channels gives ID-A and ID-B, or the like."""
    sides = read_ctm_channels(path)
    counts = Counter(key for key, _ in sides)
    result = {key if counts[key] == 1 else f"{key}-{channel}": own for (key, channel), own in sides.items()}
    if len(result) < len(sides):
        raise InputError(path, "has an id that is also another id with its channel", "Rename one of the two.")
    return result


def read_ctm_channels(path: Path) -> dict[tuple[str, str], list[Interval]]:
    """The intervals of each id and channel, in order of time."""
    result: dict[tuple[str, str], list[Interval]] = {}
    for number, line in numbered_lines(read_text(path)):
        if line.startswith(";;"):
            continue
        fields = line.split()
        start, duration = map(parse_number, fields[2:4]) if 5 <= len(fields) <= 8 else (None, None)
        if start is None or duration is None or start < 0 or duration < 0:
            remedy = "Write 'id channel start duration token', in seconds from 0."
            raise InputError(path, f"{excerpt(line)} is not a CTM line", remedy, number)
        confidence = parse_number(fields[5]) if len(fields) > 5 else None
        interval = Interval(fields[4], start, round(start + duration, DECIMALS), confidence)
        result.setdefault((fields[0], fields[1]), []).append(interval)
    return {key: sorted(intervals, key=lambda interval: interval.start) for key, intervals in result.items()}


def format_ctm(mapping: Mapping[str, Iterable[Interval]], channel: str = "1") -> str:
    """Sorted by id. Intervals with an empty label are left out, as is usual for silence."""
    lines = []
    for key in sorted(mapping):
        for interval in mapping[key]:
            if token := as_token(interval.label):
                start, end = round(interval.start, DECIMALS), round(interval.end, DECIMALS)
                confidence = "" if interval.confidence is None else f" {interval.confidence:.4f}"
                times = f"{start:.{DECIMALS}f} {end - start:.{DECIMALS}f}"
                lines.append(f"{as_token(key)} {channel} {times} {token}{confidence}\n")
    return "".join(lines)


def write_ctm(path: Path, mapping: Mapping[str, Iterable[Interval]]) -> None:
    write_text(path, format_ctm(mapping))
