"""Writing alignments in each output format."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from juncture.constants import SAMPLE_RATE
from juncture.errors import AlignmentError, UsageError
from juncture.export.aligned import Aligned, with_pauses
from juncture.export.elan_tiers import elan_document
from juncture.export.said import said_text, said_words
from juncture.export.subtitles import HIGHLIGHT_FORMATS, SUBTITLE_FORMATS, format_subtitles
from juncture.files import write_text
from juncture.formats import htk_strings
from juncture.formats.ctm import DECIMALS, format_ctm
from juncture.formats.delimited import format_csv
from juncture.formats.label_lines import HTK_UNITS_PER_SECOND, format_label_lines
from juncture.formats.labels import COLUMNS, FORMULA_STARTS, WORD_SUFFIXES, distinct_names, free_name
from juncture.formats.retiming import SubtitleFile
from juncture.formats.substation import SubstationFile
from juncture.formats.textgrid import Tier, format_textgrid
from juncture.intervals import Interval
from juncture.textfile import as_token
from juncture.transcripts.turns import Transcript

SUFFIXES = {"textgrid": ".TextGrid"} | {name: f".{name}" for name in "csv json ctm phn lab eaf srt vtt ass lrc".split()}
FORMATS_WITH_TIERS = ("textgrid", "eaf", "csv", "json")


class Extras(NamedTuple):
    """Options for what an output holds besides the words and phones."""

    pause_label: str = ""
    kept: Transcript | None = None  # whose own tiers stay
    audio: Path | None = None  # for ELAN to open
    folder: Path | None = None  # in which the output will lie
    side: tuple[str, str] | None = None  # the file and the channel by which a CTM names the recording
    subtitles: SubtitleFile | SubstationFile | None = None  # the input, which is written again with new times
    highlight: bool = False  # subtitles time each word
    syllables: bool = False  # a tier of them follows the pairs of words and phones


_NO_EXTRAS = Extras()


def format_of(path: Path) -> str:
    if (format := path.suffix.lower().removeprefix(".")) not in SUFFIXES:
        raise UsageError(f"{path}: the suffix names no format. Use one of {', '.join(SUFFIXES.values())}.")
    return format


def write_alignment(path: Path, alignment: Aligned, format: str = "textgrid") -> None:
    write_speakers(path, {"": alignment}, format)


def write_speakers(path: Path, speakers: Mapping[str, Aligned], format: str, extras: Extras = _NO_EXTRAS) -> None:
    """Write `path`, and beside it the file of words if the format has one."""
    for suffix, text in render(speakers, format, path.stem, extras).items():
        write_text(path if suffix == SUFFIXES[format] else path.with_name(path.stem + suffix), text)


def suffixes(format: str) -> list[str]:
    return [table[format] for table in (SUFFIXES, WORD_SUFFIXES) if format in table]


def named_tiers(speakers: Mapping[str, Aligned], pause_label: str = "") -> list[Tier]:
    """A tier of words and one of phones for each speaker, named as the Montreal Forced Aligner names them."""
    tiers = []
    for speaker, alignment in speakers.items():
        # Unless pauses are labelled too, the labelled words are exactly the transcript's.
        words = with_pauses(alignment.words, alignment.troubles, pause_label) if pause_label else list(alignment.words)
        phones = with_pauses(alignment.phones, alignment.troubles, pause_label)
        prefix = f"{speaker} - " if len(speakers) > 1 else ""
        tiers += [Tier(f"{prefix}words", words), Tier(f"{prefix}phones", phones)]
    return tiers


def check_speaker_count(count: int, format: str) -> None:
    if count > 1 and format in ("phn", "lab"):
        raise AlignmentError(f"it has {count} speakers, and a .{format} file holds one. Choose another --format.")


def check_holds_tiers(format: str, purpose: str = "keep the input's tiers") -> None:
    if format not in FORMATS_WITH_TIERS:
        raise UsageError(f"a .{format} file cannot {purpose}. Choose from {', '.join(FORMATS_WITH_TIERS)}.")


def check_highlight(highlight: bool, format: str) -> None:
    if highlight and format not in HIGHLIGHT_FORMATS:
        raise UsageError(f"a .{format} file cannot highlight words. Choose from {', '.join(HIGHLIGHT_FORMATS)}.")


def render(speakers: Mapping[str, Aligned], format: str, name: str, extras: Extras = _NO_EXTRAS) -> dict[str, str]:
    """The text of each file, by suffix, for the speakers of the recording called `name`."""
    check_speaker_count(len(speakers), format)
    check_highlight(extras.highlight, format)
    duration, tiers = next(iter(speakers.values())).duration, named_tiers(speakers, extras.pause_label)
    words, phones = tiers[::2], tiers[1::2]
    own = {speaker: list(pair) for speaker, *pair in zip(speakers, words, phones, strict=True)}
    if extras.syllables:
        check_holds_tiers(format, "hold syllables")
        for speaker, alignment in speakers.items():
            tiers.append(Tier(f"{speaker} - syllables" if len(speakers) > 1 else "syllables", alignment.syllables))
            own[speaker].append(tiers[-1])
    kept: list[Tier] = []
    if extras.kept:
        check_holds_tiers(format)
        kept = list(_kept_tiers(extras.kept, [tier.name for tier in tiers], duration))
    if format == "textgrid":
        ends = (each.end for tier in kept for each in tier.intervals if each.label)
        texts = [format_textgrid(tiers + kept, max(duration, *ends, 0.0))]
    elif format == "eaf":
        texts = [elan_document(own, kept, extras.kept.elan if extras.kept else "", extras.audio, extras.folder).text]
    elif format in SUBTITLE_FORMATS:
        texts = [format_subtitles(speakers, format, extras.subtitles, extras.highlight)]
    elif format == "csv":
        texts = [_csv(speakers, tiers + kept)]
    elif format == "json":
        texts = [_json(speakers, tiers + kept, duration)]
    elif format == "ctm" and extras.side:
        file, channel = extras.side
        merged = ([each for tier in kind for each in tier.intervals] for kind in (phones, words))
        texts = [format_ctm({file: sorted(own, key=lambda each: each.start)}, channel) for own in merged]
    elif format == "ctm":
        ids = distinct_names(as_token(f"{name}-{speaker}") if len(speakers) > 1 else name for speaker in speakers)
        texts = [
            format_ctm({key: tier.intervals for key, tier in zip(ids, kind, strict=True)}) for kind in (phones, words)
        ]
    elif format == "phn":
        texts = [
            format_label_lines(phones[0].intervals, SAMPLE_RATE, "pau"),
            format_label_lines(words[0].intervals, SAMPLE_RATE, None),
        ]
    else:
        texts = [format_label_lines(phones[0].intervals, HTK_UNITS_PER_SECOND, "sil", htk_strings.spell)]
    return dict(zip(suffixes(format), texts, strict=True))


def _kept_tiers(transcript: Transcript, taken: Sequence[str], duration: float) -> Iterator[Tier]:
    """The transcript's own tiers, under names that are not `taken`.

    A transcript without tiers gives one for each speaker whose turns have times. What overlaps goes on a further one.
    """
    tiers = transcript.tiers or [
        Tier(speaker or "transcript", [Interval(turn.text.strip(), turn.start, turn.end or duration) for turn in timed])
        for speaker, turns in transcript.speakers.items()
        if (timed := [turn for turn in turns if turn.has_times])
    ]
    names = set(taken)
    for tier in tiers:
        layers: list[list[Interval]] = [[]]
        for interval in (each for each in tier.intervals if each.label or tier.has_points):
            free = next((layer for layer in layers if not layer or layer[-1].end <= interval.start + 1e-6), None)
            if free is None:
                layers.append(free := [])
            free.append(interval)
        for layer in layers:
            yield replace(tier, name=free_name(tier.name, names, "input"), intervals=layer)


def spreadsheet_text(text: str) -> str:
    """A cell that a spreadsheet shows as text, and does not run as a formula."""
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def rounded_numbers(interval: Interval) -> list[float | None]:
    return [_rounded(getattr(interval, name), 4 if name == "confidence" else DECIMALS) for name in COLUMNS[1:]]


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(float(value), decimals)


def _unspoken(speakers: Mapping[str, Aligned]) -> set[Interval]:
    return {word for each in speakers.values() for word in each.unspoken}


def _csv(speakers: Mapping[str, Aligned], tiers: Sequence[Tier]) -> str:
    unspoken = _unspoken(speakers)
    rows: list[Sequence[object]] = [("tier", *COLUMNS, "unspoken")]
    for tier in tiers:
        for each in tier.intervals:
            names = map(spreadsheet_text, (tier.name, each.label))
            rows.append((*names, *rounded_numbers(each), str(each in unspoken).upper()))
    return format_csv(rows)


def trouble_records(speakers: Mapping[str, Aligned]) -> list[dict[str, object]]:
    """The troubles of all speakers as JSON objects, in order of time."""
    troubles = sorted(
        ((each, name) for name, own in speakers.items() for each in own.troubles), key=lambda pair: pair[0].start
    )
    return [
        {
            "kind": each.kind,
            "speaker": name,
            "start": _rounded(each.start, DECIMALS),
            "end": _rounded(each.end, DECIMALS),
            "words": list(each.words),
        }
        for each, name in troubles
    ]


def _json(speakers: Mapping[str, Aligned], tiers: Sequence[Tier], duration: float) -> str:
    from juncture.export.heard import left_out, phone_fields

    confidences = [each.confidence for each in speakers.values() if each.confidence is not None]
    unspoken = _unspoken(speakers)
    rows: dict[str, list[dict[str, object]]] = {
        tier.name: [
            dict(zip(COLUMNS, (each.label, *rounded_numbers(each)), strict=True), unspoken=each in unspoken)
            for each in tier.intervals
        ]
        for tier in tiers
    }
    turns: list[dict[str, str]] = []
    for (name, alignment), tier in zip(speakers.items(), tiers[::2], strict=False):
        places: dict[Interval, dict[str, object]] = {}
        for segment in (segment for segment in alignment.segments if not segment.in_phones):
            for word in segment.written:
                start, end = word.span
                place = {"turn": len(turns), "text_start": start, "text_end": end}
                places[alignment.shown_words[word]] = {**place, "said": said_words(word)}
                if unlabelled := left_out(word):
                    places[alignment.shown_words[word]]["left_out"] = unlabelled
            text, said = (segment.text, said_text(segment)) if segment.fit else ("", "")
            turns.append({"speaker": name, "text": text, "said": said})
        for row, interval in zip(rows[tier.name], tier.intervals, strict=True):
            row.update(places.get(interval, {}))
    for alignment, tier in zip(speakers.values(), tiers[1::2], strict=False):
        fields = phone_fields(alignment)
        for row, interval in zip(rows[tier.name], tier.intervals, strict=True):
            row.update(fields.get(interval, {}))
    content = {
        "duration": _rounded(duration, DECIMALS),
        "confidence": _rounded(min(confidences, default=None), 4),
        "mismatch": any(each.mismatch for each in speakers.values()),
        "troubles": trouble_records(speakers),
        "tiers": rows,
        "turns": turns,
    }
    return json.dumps(content, ensure_ascii=False, indent=1) + "\n"
