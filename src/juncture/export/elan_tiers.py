"""Putting each speaker's words and phones into an ELAN document, under the tier that has that speaker's text."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from juncture.formats.elan import ElanFile, NewTier, format_elan, read_elan
from juncture.formats.labels import free_name, tier_kind
from juncture.formats.textgrid import Tier
from juncture.intervals import Interval
from juncture.textfile import excerpt

_OVERHANG_SECONDS = 0.005  # by which an interval may reach out of its annotation, and is then cut
_LEAST_SHARE = 0.5  # of a speaker's words, which the tier of their text must have


class ElanDocument(NamedTuple):
    text: str
    notes: list[str]  # on the speakers whose tiers could not go under their own


def elan_document(
    speakers: Mapping[str, Sequence[Tier]],
    others: Sequence[Tier],
    document: str = "",
    audio: Path | None = None,
    folder: Path | None = None,
    path: Path = Path(),
) -> ElanDocument:
    """A new file with each speaker's tiers, words first, and the `others`, or the `document` from `path` with them.

    That stays whole and has its other tiers already, so a new tier gives way if names clash.
    """
    if not document:
        own = [NewTier(tier, name) for name, pair in speakers.items() for tier in pair]
        return ElanDocument(format_elan(own + list(map(NewTier, others)), audio, folder), [])
    file = read_elan(document, path, audio.name if audio else "")
    taken, tiers, notes = {tier.name for tier in file.tiers}, [], []
    for speaker, pair in speakers.items():
        text = _tier_of_text(file, speaker, pair[0])
        participant, parent = file.participants.get(text) or speaker, _timed_ancestor(file, text)
        spans = next((tier.intervals for tier in file.tiers if parent and tier.name == parent), [])
        fitted = [_within(tier, spans) for tier in pair]
        if stray := next((each for each in fitted if isinstance(each, Interval)), None):
            where = f"{excerpt(stray.label)} from {stray.start:.3f} to {stray.end:.3f} s"
            cause = f"{where} is not inside an annotation of {excerpt(parent)}" if parent else f"no tier has {where}"
            remedy = "To have them under the speaker's tier, make an annotation of that tier cover it."
            notes.append(f"{cause}, so {excerpt(pair[0].name)} and its phones are independent tiers. {remedy}")
            fitted, parent = list(pair), ""
        renamed = (replace(tier, name=free_name(tier.name, taken, "new")) for tier in fitted if isinstance(tier, Tier))
        tiers += [NewTier(tier, participant, parent) for tier in renamed]
    return ElanDocument(format_elan(tiers, audio, folder, document), notes)


def _tier_of_text(file: ElanFile, speaker: str, words: Tier) -> str:
    """The tier of the speaker's name, or else the one whose annotations spell most of the words at their times.

    A file of one speaker does not name them.
    """
    said = [each for each in words.intervals if each.label]
    tiers = [
        tier for tier in file.tiers if tier.intervals and not (tier_kind(tier.name)[1] and tier.name in file.parents)
    ]

    def spelled(tier: Tier) -> int:
        holders = ((word, tier.intervals[_holder(word, tier.intervals)]) for word in said)
        return len([word for word, holder in holders if word.label.casefold() in holder.label.casefold()])

    if named := [tier for tier in tiers if speaker and tier.name.strip() == speaker]:
        return named[0].name
    best = max(tiers, key=spelled, default=None)
    return best.name if best and spelled(best) >= _LEAST_SHARE * len(said) else ""


def _timed_ancestor(file: ElanFile, name: str) -> str:
    """ELAN allows no times under a tier that only refers to another's annotations."""
    for _ in file.tiers:  # which ends a circle
        if name not in file.timed:
            name = file.parents.get(name, "")
    return name if name in file.timed else ""


def _holder(interval: Interval, spans: Sequence[Interval]) -> int:
    return max(0, bisect_right(spans, (interval.start + interval.end) / 2, key=lambda span: span.start) - 1)


def _within(tier: Tier, spans: Sequence[Interval]) -> Tier | Interval:
    """The tier in whole milliseconds, with each interval inside one of the spans. Or else the first that is not."""
    labelled = [each for each in tier.intervals if each.label]
    if labelled and not spans:
        return labelled[0]
    result = []
    for number, group in groupby(labelled, key=lambda each: _holder(each, spans)):
        span, run = spans[number], list(group)
        reached, last = round(1000 * span.start), round(1000 * span.end)
        for place, each in enumerate(run):
            latest = last - (len(run) - place)  # which leaves a millisecond for each that follows
            if (
                each.start < span.start - _OVERHANG_SECONDS
                or each.end > span.end + _OVERHANG_SECONDS
                or latest < reached
            ):
                return each
            start = max(reached, min(round(1000 * each.start), latest))
            reached = max(start + 1, min(round(1000 * each.end), latest + 1))
            result.append(Interval(each.label, start / 1000, reached / 1000))
    return replace(tier, intervals=result)
