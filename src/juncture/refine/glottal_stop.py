"""The glottal stop, or the creak, with which a word may start its vowel.

The 54 phones have none: after a voiced sound, its neighbours get half of it each. So it is looked for afterwards,
around that boundary, by a log-linear model of its start and its end. As in TIMIT's words, one after a consonant starts
the next word, and one between two vowels belongs to neither.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil, log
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
_FRAMES = _MARGIN + _OFFSETS  # in the window
_VOICED = frozenset(PHONES) - UNVOICED
_REDUCED = ("ax", "ix", "axr", "axh")

_CUES = ("energy", "voice_bar", "highs", "flutter", "flux", "harmonics")
FEATURES = (
    *(f"{cue}_{span}" for span in ("inside", "over_before", "over_after", "at_start", "at_end") for cue in _CUES),
    *("any", "after_vowel", "before_reduced", "over_pause", "width", "duration"),
    *("length", "length_squared", "offset", "distance", "start_from_pause", "end_from_pause"),
)
_SHARED = slice(FEATURES.index("any"), FEATURES.index("length"))  # by all the candidates of a junction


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
        centre = round(middle / hop)
        spans = (centre + _OFFSETS) * hop
        fits = (spans[:, 0] >= before.start + _LEAST_PHONE) & (spans[:, 1] <= after.end - _LEAST_PHONE)
        frames, spans = _FRAMES.compress(fits, axis=0), spans.compress(fits, axis=0)
        if not len(spans):
            continue
        window = np.arange(centre - _MARGIN, centre + _MARGIN)
        width = (after.start_high or 0.0) - (after.start_low or 0.0)
        place = [1, nodes[left].phone in VOWELS, nodes[right].phone in _REDUCED, has_pause, log(width / 0.03 + 0.3)]
        place.append(log((after.end - before.start) / 0.2))
        totals = _cue_totals(front_end, features.take(window, axis=0, mode="clip"))
        rows = np.empty((len(spans), len(FEATURES)))
        rows[:, _SHARED] = place
        _fill_rows(totals, frames, spans, 1.0 if has_pause else 0.0, before.end, after.start, rows)
        yield Junction(left, right, spans, rows)


def _cue_totals(front_end: LogMel, window: Floats) -> Floats:
    """The running totals of the _CUES over the frames, from a row of zeros on."""
    totals, window = np.zeros((len(window) + 1, len(_CUES))), np.ascontiguousarray(window, np.float32)
    _fill_cues(window, np.exp(4 * window), front_end.bands, totals[1:])
    levels = totals[1:, :3]  # which count from their usual values
    np.maximum(levels - np.sort(levels, axis=0)[-len(window) // 4], -4.0, out=levels)
    return totals.cumsum(axis=0)


@kernel
def _fill_cues(window: Floats, power: Floats, bands: int, cues: Floats) -> None:
    """Write the _CUES of each frame. Creak is weak, above all in its first harmonic, and its slow pulses flutter."""
    bar, middle, last_pulse = bands // 10, bands // 2, bands + 2 * (window.shape[1] - bands) // 3
    for frame in range(len(window)):
        low = voice = high = harmonics = flutter = flux = 0.0
        for band in range(bands):
            own = power[frame, band]
            if band < bar:
                low += own
            elif band < middle:
                voice += own
            else:
                high += own
        for band in range(1, 3 * bar - 1):
            bend = window[frame, band - 1] - 2 * window[frame, band] + window[frame, band + 1]
            harmonics += 4 * abs(bend) / (3 * bar - 2)
        for band in range(last_pulse if 0 < frame < len(window) - 1 else 0):
            bend = window[frame - 1, band] - 2 * window[frame, band] + window[frame + 1, band]
            if band < middle:
                flux += 6 * abs(bend) / middle
            elif band > bands:
                flutter += bend
        cue = cues[frame]
        cue[0], cue[1], cue[2] = log(voice) / 2, log(low) / 2, log(high) / 2
        cue[3], cue[4], cue[5] = min(4 * abs(flutter) / (last_pulse - bands - 1), 3.0), flux, harmonics


@kernel
def _fill_rows(
    totals: Floats, frames: Ints, spans: Floats, pauses: float, left_end: float, right_start: float, rows: Floats
) -> None:
    """Write the FEATURES but the _SHARED ones for each candidate, which covers `frames` of the cues."""
    count = totals.shape[1]
    for number in range(len(rows)):
        row, start, end = rows[number], frames[number, 0], frames[number, 1]
        for cue in range(count):
            at_start, at_end = totals[start, cue], totals[end, cue]
            row[cue] = inside = (at_end - at_start) / (end - start)
            row[count + cue] = inside - (at_start - totals[start - _FLANK, cue]) / _FLANK
            row[2 * count + cue] = inside - (totals[end + _FLANK, cue] - at_end) / _FLANK
            row[3 * count + cue] = (totals[start + _STEP, cue] - 2 * at_start + totals[start - _STEP, cue]) / _STEP
            row[4 * count + cue] = (totals[end + _STEP, cue] - 2 * at_end + totals[end - _STEP, cue]) / _STEP
        first, last = spans[number, 0], spans[number, 1]
        length, offset = log((last - first) / 0.075), (first + last - left_end - right_start) / 2 / 0.02
        row[-6], row[-5], row[-4], row[-3] = length, length * length, offset, abs(offset)
        row[-2], row[-1] = abs(first - left_end) * pauses / 0.02, abs(last - right_start) * pauses / 0.02


def _boundary(times: Floats, chances: Floats) -> Interval:
    """An interval that starts at the time that is likeliest to be near the true one, with their 90% interval."""
    times, places = np.unique(times, return_inverse=True)
    chances = np.asarray(np.bincount(places, chances), np.float64)
    grid = times[0] + np.arange(ceil((times[-1] - times[0]) / _GRID_SECONDS + 0.5)) * _GRID_SECONDS
    nears = (0.5 + 0.5 * np.tanh((_NEAR_SECONDS - np.abs(grid[:, None] - times)) / _SPREAD_SECONDS)) @ chances
    best = nears.argmax()
    time, near = float(grid[best]), float(nears[best])
    low, high = times[chances[:-1].cumsum().searchsorted((0.05, 0.95))].tolist()
    values = (time, time, round(near, 4), min(low, time), max(high, time))
    return Interval(PAUSE, *(round(value, 7) for value in values))


def _least(*intervals: Interval) -> float:
    return min(each.confidence or 0.0 for each in intervals)
