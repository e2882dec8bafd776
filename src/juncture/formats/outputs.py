"""Writing alignments in each output format."""

import csv
import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Protocol

from juncture.constants import SAMPLE_RATE
from juncture.errors import AlignmentError
from juncture.files import write_text
from juncture.formats.ctm import DECIMALS, format_ctm
from juncture.formats.label_lines import HTK_UNITS_PER_SECOND, format_label_lines
from juncture.formats.textgrid import Tier, format_textgrid
from juncture.intervals import Interval, Trouble

SUFFIXES = {"textgrid": ".TextGrid", "csv": ".csv", "json": ".json", "ctm": ".ctm", "phn": ".phn", "lab": ".lab"}
# A CTM or TIMIT file holds one tier, so the words go in a second file.
WORD_SUFFIXES = {"ctm": ".words.ctm", "phn": ".wrd"}
COLUMNS = ("label", "start", "end", "confidence", "start_low", "start_high")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Aligned(Protocol):
    """What is written of a `juncture.Alignment`. That class writes itself through this module, so it lies above."""

    @property
    def phones(self) -> list[Interval]: ...
    @property
    def words(self) -> list[Interval]: ...
    @property
    def duration(self) -> float: ...
    @property
    def confidence(self) -> float | None: ...
    @property
    def mismatch(self) -> bool: ...
    @property
    def troubles(self) -> tuple[Trouble, ...]: ...


def write_alignment(path: Path, alignment: Aligned, format: str = "textgrid") -> None:
    """Write `path`, and beside it the file of words if the format has one."""
    for suffix, text in render({"": alignment}, format, path.stem).items():
        write_text(path if suffix == SUFFIXES[format] else path.with_name(path.stem + suffix), text)


def suffixes(format: str) -> list[str]:
    return [table[format] for table in (SUFFIXES, WORD_SUFFIXES) if format in table]


def named_tiers(speakers: Mapping[str, Aligned]) -> list[Tier]:
    """Words and phones for each speaker, named as the Montreal Forced Aligner names them."""
    return [
        Tier(f"{speaker} - {kind}" if len(speakers) > 1 else kind, intervals)
        for speaker, alignment in speakers.items()
        for kind, intervals in (("words", alignment.words), ("phones", alignment.phones))
    ]


def check_speaker_count(count: int, format: str) -> None:
    if count > 1 and format in ("phn", "lab"):
        raise AlignmentError(f"it has {count} speakers, and a .{format} file holds one. Choose another --format.")


def render(speakers: Mapping[str, Aligned], format: str, name: str) -> dict[str, str]:
    """The text of each file, by suffix, for the speakers of the recording called `name`."""
    check_speaker_count(len(speakers), format)
    first = next(iter(speakers.values()))
    if format == "textgrid":
        texts = [format_textgrid(named_tiers(speakers), first.duration)]
    elif format == "csv":
        texts = [_csv(speakers)]
    elif format == "json":
        texts = [_json(speakers, first.duration)]
    elif format == "ctm":
        by_id = {f"{name}-{speaker}" if len(speakers) > 1 else name: each for speaker, each in speakers.items()}
        texts = [format_ctm({key: getattr(each, kind) for key, each in by_id.items()}) for kind in ("phones", "words")]
    elif format == "phn":
        texts = [
            format_label_lines(first.phones, SAMPLE_RATE, "pau"),
            format_label_lines(first.words, SAMPLE_RATE, None),
        ]
    else:
        texts = [format_label_lines(first.phones, HTK_UNITS_PER_SECOND, "sil")]
    return dict(zip(suffixes(format), texts, strict=True))


def spreadsheet_text(text: str) -> str:
    """A cell that a spreadsheet shows as text, and does not run as a formula."""
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def rounded_numbers(interval: Interval) -> list[float | None]:
    return [_rounded(getattr(interval, name), 4 if name == "confidence" else DECIMALS) for name in COLUMNS[1:]]


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(float(value), decimals)


def _csv(speakers: Mapping[str, Aligned]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("tier", *COLUMNS))
    for tier in named_tiers(speakers):
        for interval in tier.intervals:
            writer.writerow((spreadsheet_text(tier.name), spreadsheet_text(interval.label), *rounded_numbers(interval)))
    return text.getvalue()


def _json(speakers: Mapping[str, Aligned], duration: float) -> str:
    confidences = [each.confidence for each in speakers.values() if each.confidence is not None]
    content = {
        "duration": _rounded(duration, DECIMALS),
        "confidence": _rounded(min(confidences, default=None), 4),
        "mismatch": any(each.mismatch for each in speakers.values()),
        "tiers": {
            tier.name: [
                dict(zip(COLUMNS, (each.label, *rounded_numbers(each)), strict=True)) for each in tier.intervals
            ]
            for tier in named_tiers(speakers)
        },
    }
    return json.dumps(content, ensure_ascii=False, indent=1) + "\n"
