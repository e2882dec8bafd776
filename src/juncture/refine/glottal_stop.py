"""The glottal stop, or the creak, with which a word may start its vowel.

The 54 phones have none: after a voiced sound, its neighbours get half of it each. So it is looked for afterwards,
around that boundary, by a log-linear model of its start and its end. As in TIMIT's words, one after a consonant starts
the next word, and one between two vowels belongs to neither.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import log
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel
from juncture.features import FrontEnd
from juncture.features.log_mel import LogMel
from juncture.intervals import Interval, relabelled
from juncture.phonetics.timit import PAUSE, PHONES, UNVOICED, VOWELS
from juncture.search.phone_graph import NO_WORD, PhoneNode, is_gap

_LONGEST_GAP = 0.15  # a pause that is shorter may be a glottal stop
_LEAST_PHONE = 0.015  # that each neighbour keeps
_NEAR_SECONDS, _SPREAD_SECONDS, _GRID_SECONDS = 0.02, 0.01, 0.0025
# In frames: how far from the boundary an end may lie, the step between candidates, and the two spans that are compared
# with the stop: a flank of its neighbour, and a step at its edge.
_REACH, _STRIDE, _FLANK, _STEP = 24, 2, 8, 4
_OFFSETS = np.array(
    [(s, e) for s in range(-_REACH, 9, _STRIDE) for e in range(-8, _REACH + 1, _STRIDE) if 4 <= e - s <= 32]
)
_MARGIN = _REACH + _FLANK + 1
_VOICED = frozenset(PHONES) - UNVOICED
_REDUCED = ("ax", "ix", "axr", "axh")

_CUES = ("energy", "voice_bar", "highs", "flutter", "flux", "harmonics")
FEATURES = (
    *(f"{cue}_{span}" for span in ("inside", "over_before", "over_after", "at_start", "at_end") for cue in _CUES),
    *("any", "after_vowel", "before_reduced", "over_pause", "width", "duration"),
    *("length", "length_squared", "offset", "distance", "start_from_pause", "end_from_pause"),
)


class Junction(NamedTuple):
    """A place on a route where a word starts with a vowel after a voiced sound, with the stops that it may have."""

    left: int  # the two words' nodes; a short pause may lie between them
    right: int
    spans: Floats  # the start and end of each candidate, in seconds
    rows: Floats  # the FEATURES of each


def with_glottal_stops(
    weights: Mapping[str, float],
    front_end: FrontEnd,
    features: Floats,
    nodes: Sequence[PhoneNode],
    timed: Sequence[Interval],
) -> tuple[list[PhoneNode], list[Interval]]:
    """The route with its word edges moved to the glottal stops that are likelier than not."""
    vector, new_nodes, new_timed = np.array([weights[name] for name in FEATURES]), list(nodes), list(timed)
    # From the last to the first, so that places stay valid when a gap is added.
    for left, right, spans, rows in junctions(front_end, features, nodes, timed):
        odds = np.exp(np.minimum(rows @ vector, 50.0))
        if odds.sum() <= 1:
            continue
        # The first candidate is no stop at all, which leaves the edges where they are.
        chances, before, after = np.append(1.0, odds) / (1 + odds.sum()), new_timed[left], new_timed[right]
        has_gap = nodes[left].phone in VOWELS
        start = _boundary(np.append(before.end, spans[:, 0]), chances)
        end = _boundary(np.append(after.start, spans[:, 1]), chances) if has_gap else start
        if min(start.start - before.start, after.end - end.start) < _LEAST_PHONE / 2:
            continue
        if has_gap and end.start - start.start < _LEAST_PHONE:
            continue
        gap = [relabelled(start, PAUSE, end.start, start.confidence)] if has_gap else []
        new_nodes[left + 1 : right] = [PhoneNode(PAUSE, "", NO_WORD)] if has_gap else []
        new_timed[left : right + 1] = [
            relabelled(before, before.label, start.start, before.confidence),
            *gap,
            relabelled(end, after.label, after.end, _least(end, after)),
        ]
    return new_nodes, new_timed


def junctions(
    front_end: FrontEnd, features: Floats, nodes: Sequence[PhoneNode], timed: Sequence[Interval]
) -> Iterator[Junction]:
    """The junctions of a route, from the last to the first."""
    if not isinstance(front_end, LogMel):  # the cues need a boundary network's bands
        return
    hop = front_end.hop_ms / 1000
    for right in range(len(nodes) - 1, 0, -1):
        if nodes[right].phone not in VOWELS or nodes[right].word == nodes[right - 1].word:
            continue
        gap = timed[right - 1]
        has_pause = is_gap(nodes[right - 1]) and nodes[right - 1].phone == PAUSE and gap.duration < _LONGEST_GAP
        left = right - 2 if has_pause else right - 1
        if left < 0 or nodes[left].phone not in _VOICED:
            continue
        before, after = timed[left], timed[right]
        middle = (before.end + after.start) / 2
        centre, frames, spans = round(middle / hop), np.empty_like(_OFFSETS), np.empty(_OFFSETS.shape)
        room = before.start + _LEAST_PHONE, after.end - _LEAST_PHONE
        if not (count := _candidates(_OFFSETS, centre, hop, *room, frames, spans)):
            continue
        spans, window = spans[:count], np.arange(centre - _MARGIN, centre + _MARGIN)
        width = (after.start_high or 0.0) - (after.start_low or 0.0)
        place = [1, nodes[left].phone in VOWELS, nodes[right].phone in _REDUCED, has_pause, log(width / 0.03 + 0.3)]
        place.append(log((after.end - before.start) / 0.2))
        totals = _cue_totals(front_end, features.take(window, axis=0, mode="clip"))
        rows = np.empty((len(spans), len(FEATURES)))
        _fill_rows(totals, frames, np.array(place, float), spans, before.end, after.start, rows)
        yield Junction(left, right, spans, rows)


@kernel
def _candidates(
    offsets: Ints, centre: int, hop: float, earliest: float, latest: float, frames: Ints, spans: Floats
) -> int:
    """List the stops that lie between the two times, in frames of the window and in seconds. Return their number."""
    count = 0
    for number in range(len(offsets)):
        for end in range(2):
            frames[count, end] = _MARGIN + offsets[number, end]
            spans[count, end] = (centre + offsets[number, end]) * hop
        count += spans[count, 0] >= earliest and spans[count, 1] <= latest
    return count


def _cue_totals(front_end: LogMel, window: Floats) -> Floats:
    """The running totals of the _CUES over the frames, from a row of zeros on."""
    totals, window = np.zeros((len(window) + 1, len(_CUES))), np.ascontiguousarray(window, np.float32)
    _fill_cues(window, np.exp(4 * window), front_end.bands, totals[1:])
    _add_up(np.sort(totals[1:, :3], axis=0)[-len(window) // 4], totals)
    return totals


@kernel
def _add_up(usual_levels: Floats, totals: Floats) -> None:
    """Make running totals of the cues, with the first three counted from their usual levels."""
    for frame in range(1, len(totals)):
        for cue in range(len(usual_levels)):
            totals[frame, cue] = max(totals[frame, cue] - usual_levels[cue], -4.0)
        for cue in range(totals.shape[1]):
            totals[frame, cue] += totals[frame - 1, cue]


@kernel
def _fill_cues(window: Floats, power: Floats, bands: int, cues: Floats) -> None:
    """Add the _CUES of each frame. Creak is weak, above all in its first harmonic, and its slow pulses flutter."""
    bar, middle, last_pulse = bands // 10, bands // 2, bands + 2 * (window.shape[1] - bands) // 3
    for frame in range(len(window)):
        now, cue = window[frame], cues[frame]
        for band in range(bands):
            cue[1 if band < bar else 0 if band < middle else 2] += power[frame, band]
        for level in range(3):
            cue[level] = np.log(cue[level]) / 2
        for band in range(1, 3 * bar - 1):
            cue[5] += 4 * abs(now[band - 1] - 2 * now[band] + now[band + 1]) / (3 * bar - 2)
        if 0 < frame < len(window) - 1:
            before, after = window[frame - 1], window[frame + 1]
            for band in range(bands + 1, last_pulse):
                cue[3] += before[band] - 2 * now[band] + after[band]
            cue[3] = min(4 * abs(cue[3]) / (last_pulse - bands - 1), 3.0)
            for band in range(middle):
                cue[4] += 6 * abs(before[band] - 2 * now[band] + after[band]) / middle


@kernel
def _fill_rows(
    totals: Floats, frames: Ints, place: Floats, spans: Floats, left_end: float, right_start: float, rows: Floats
) -> None:
    """Write the FEATURES of each candidate, which covers `frames` of the cues. `place` has those that all share."""
    count = totals.shape[1]
    for number in range(len(rows)):
        row, start, end = rows[number], frames[number, 0], frames[number, 1]
        for cue in range(count):
            own = totals[:, cue]
            row[cue] = (own[end] - own[start]) / (end - start)
            row[count + cue] = row[cue] - (own[start] - own[start - _FLANK]) / _FLANK
            row[2 * count + cue] = row[cue] - (own[end + _FLANK] - own[end]) / _FLANK
            row[3 * count + cue] = (own[start + _STEP] - 2 * own[start] + own[start - _STEP]) / _STEP
            row[4 * count + cue] = (own[end + _STEP] - 2 * own[end] + own[end - _STEP]) / _STEP
        for shared in range(len(place)):
            row[5 * count + shared] = place[shared]
        shape, first, last, has_pause = row[5 * count + len(place) :], spans[number, 0], spans[number, 1], place[3]
        shape[0] = np.log((last - first) / 0.075)
        shape[1] = shape[0] * shape[0]
        shape[2] = (first + last - left_end - right_start) / 2 / 0.02
        shape[3] = abs(shape[2])
        shape[4], shape[5] = abs(first - left_end) * has_pause / 0.02, abs(last - right_start) * has_pause / 0.02


def _boundary(times: Floats, chances: Floats) -> Interval:
    """An interval that starts at the time that is likeliest to be near the true one, with their 90% interval."""
    order, found = times.argsort(), np.zeros(4)
    _summarise(times[order], chances[order], found)
    time, near, low, high = found.tolist()
    values = (time, time, round(near, 4), min(low, time), max(high, time))
    return Interval(PAUSE, *(round(value, 7) for value in values))


@kernel
def _summarise(times: Floats, chances: Floats, found: Floats) -> None:
    """From times in order, write the best one on a grid, its chance of being near, and the 5th and 95th percentiles."""
    for step in range(int(np.ceil((times[-1] - times[0]) / _GRID_SECONDS + 0.5))):
        time, near, weight = times[0] + step * _GRID_SECONDS, 0.0, 0.0
        for place in range(len(times)):
            if place == 0 or times[place] != times[place - 1]:
                weight = 0.5 + 0.5 * np.tanh((_NEAR_SECONDS - abs(time - times[place])) / _SPREAD_SECONDS)
            near += weight * chances[place]
        if near > found[1]:
            found[0], found[1] = time, near
    before = 0.0
    for place in range(len(times)):
        found[2] = times[place] if before < 0.05 else found[2]
        found[3] = times[place] if before < 0.95 else found[3]
        before += chances[place]


def _least(*intervals: Interval) -> float:
    return min(each.confidence or 0.0 for each in intervals)
