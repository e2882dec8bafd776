"""Reading timed phones and words from a file in any of the formats that Juncture writes them in, or from an MLF."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from juncture.errors import InputError
from juncture.formats.ctm import read_ctm
from juncture.formats.delimited import rows_from_header
from juncture.formats.elan import read_elan
from juncture.formats.label_lines import Labels, read_lab, read_mlf, read_phn
from juncture.formats.textgrid import Tier, read_textgrid
from juncture.formats.xml_file import MAX_XML_BYTES, decode_xml
from juncture.intervals import Interval
from juncture.textfile import GUESS, Decoding, excerpt, parse_number, read_bytes, read_text

# A CTM or TIMIT file holds one tier, so the words go in a second file.
WORD_SUFFIXES = {"ctm": ".words.ctm", "phn": ".wrd"}
COLUMNS = ("label", "start", "end", "confidence", "start_low", "start_high")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

T = TypeVar("T")

# In lower case, and in order of preference.
LABEL_SUFFIXES = (".textgrid", ".phn", ".csv", ".json", ".ctm", ".lab", ".mlf", ".eaf")

_KINDS = {
    "phones": "phones?|phonemes?|phn|segments?|mau",
    "words": "words?|wrd|ort|ort-mau",
}
# "phones", the Montreal Forced Aligner's "Ann - phones", and the like.
_TIER_NAMES = {
    kind: re.compile(rf"(?:(.*)[\s_:-])??(?:{names})", re.I | re.S) for kind, names in reversed(_KINDS.items())
}


def tier_kind(name: str) -> tuple[str, str | None]:
    """The speaker that a tier's name gives, and "phones", "words" or None for what it holds."""
    for kind, pattern in _TIER_NAMES.items():
        if match := pattern.fullmatch(name.strip()):
            return (match[1] or "").rstrip(" _:-"), kind
    return name.strip(), None


def read_labels(path: Path, how: Decoding = GUESS) -> Labels:
    """The phones and words of one speaker in one recording. The words are empty if the file has none.

    Labels stay as they are written: silence may be an empty label, a name or a gap. `how` is for the formats that
    may be transcripts too.
    """
    suffix = path.suffix.lower()
    if suffix == ".phn":
        words = _beside(path, WORD_SUFFIXES["phn"])
        return read_phn(path, how), read_phn(words, how) if words else []
    if suffix == ".ctm":
        words = _beside(path, WORD_SUFFIXES["ctm"])
        return _only(read_ctm(path), path, []), _only(read_ctm(words), words, []) if words else []
    if suffix == ".lab":
        return read_lab(path, how)
    if suffix == ".mlf":
        return _only(read_mlf(path), path, ([], []))
    if suffix not in LABEL_SUFFIXES:
        raise InputError(path, "is not a label file", f"Give one that ends in {', '.join(LABEL_SUFFIXES)}.")
    tiers = read_tiers(path, how=how)
    speakers = labels_by_speaker(tiers)
    if len(speakers) != 1:
        names = excerpt(", ".join(tier.name for tier in tiers))
        cause = f"has {len(speakers) or 'no'} tiers of phones among {names}"
        raise InputError(path, cause, "Call exactly one interval tier 'phones'.")
    return next(iter(speakers.values()))


def read_tiers(path: Path, recording: str = "", how: Decoding = GUESS) -> list[Tier]:
    """The interval tiers of a TextGrid, CSV, JSON or ELAN file. ELAN's are on the time axis of the file `recording`."""
    if path.suffix.lower() in (".csv", ".json"):
        return _read_table_tiers(path)
    if path.suffix.lower() == ".eaf":
        return read_elan(decode_xml(read_bytes(path, MAX_XML_BYTES), path), path, recording).tiers
    return read_textgrid(path, how).tiers


def labels_by_speaker(tiers: Sequence[Tier]) -> dict[str, Labels]:
    """Each tier of phones with its speaker's words. A lone tier counts as phones, unless it is called words."""
    named = [(*tier_kind(tier.name), list(tier.intervals)) for tier in tiers]
    words = {speaker: intervals for speaker, kind, intervals in named if kind == "words"}
    phones = [(speaker, intervals) for speaker, kind, intervals in named if kind == "phones"]
    if not phones and len(named) == 1 and not words:
        return {"": (named[0][2], [])}
    names = distinct_names(speaker for speaker, _ in phones)
    return {name: (found, words.get(speaker, [])) for name, (speaker, found) in zip(names, phones, strict=True)}


def distinct_names(names: Iterable[str]) -> list[str]:
    """The names, with a number added to each one that is repeated."""
    result: dict[str, None] = {}
    for position, name in enumerate(names, 1):
        while name in result:
            name = f"{name} {position}".strip()
        result[name] = None
    return list(result)


def free_name(name: str, taken: set[str], word: str) -> str:
    """A name that is not in `taken`, to which it is added: `name` itself, or "name (word)", or "name (word 2)"."""
    choices = (f"{name} ({word}{f' {number}' if number > 1 else ''})" if number else name for number in count())
    taken.add(free := next(choice for choice in choices if choice not in taken))
    return free


def _beside(path: Path, suffix: str) -> Path | None:
    candidates = (path.with_name(path.stem + spelling) for spelling in (suffix, suffix.upper()))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def _only(recordings: Mapping[str, T], path: Path, nothing: T) -> T:
    if len(recordings) > 1:
        raise InputError(path, f"holds {len(recordings)} recordings", "Give a file for each recording.")
    return next(iter(recordings.values()), nothing)


def _read_table_tiers(path: Path) -> list[Tier]:
    text = read_text(path)
    tiers: dict[str, list[Interval]] = {}
    try:
        if path.suffix.lower() == ".json":
            rows = [{**row, "tier": name} for name, rows in json.loads(text)["tiers"].items() for row in rows]
        else:
            rows = _csv_rows(text)
        for row in rows:
            tiers.setdefault(row["tier"], []).append(_interval(row, path))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        remedy = "Give a file as `juncture align` writes it, with tier, label, start and end for each interval."
        raise InputError(path, "is not a table of intervals", remedy) from None
    _refuse_misspelled_tiers(tiers, path)
    return [Tier(name, sorted(intervals, key=lambda each: each.start)) for name, intervals in tiers.items()]


def _refuse_misspelled_tiers(names: Iterable[str], path: Path) -> None:
    """Each row names its tier, so a slip in one would silently take its interval off that tier."""
    spellings: dict[str, str] = {}
    for name in names:
        first = spellings.setdefault(unicodedata.normalize("NFKC", name).rstrip("."), name)
        if first != name:
            cause = f"spells a tier both {excerpt(first)} and {excerpt(name)}"
            raise InputError(path, cause, "Spell it the same in every row.")


def _csv_rows(text: str) -> list[dict[str, str]]:
    """Also after a spreadsheet has saved the file again, with a title, other separators or decimal commas."""
    rows = rows_from_header(text, lambda cells: {"tier", "label"} <= set(map(str.lower, cells)))
    if not rows:
        raise ValueError("no header")
    names = [name.lower().replace(" ", "_") for name in rows[0].cells]
    return [dict(zip(names, map(_unguarded, row.cells), strict=False)) for row in rows[1:]]


def _unguarded(cell: str) -> str:
    """The cell without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS):
        return cell[1:]
    return cell


def _interval(row: Mapping[str, Any], path: Path) -> Interval:
    start, end, *rest = (parse_number(str(row.get(name)).replace(",", ".")) for name in COLUMNS[1:])
    if start is None or end is None or not 0 <= start <= end or not isinstance(row["label"], str):
        times = excerpt(f"{row['label']}: {row['start']} to {row['end']}")
        raise InputError(path, f"has the interval {times}", "Give times in seconds, the end not before the start.")
    return Interval(row["label"], start, end, *rest)
