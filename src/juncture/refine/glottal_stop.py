"""The glottal stop, or the creak, with which a word may start its vowel.

The 54 phones have none: after a voiced sound, its neighbours get half of it each. So it is looked for afterwards,
around that boundary, by a log-linear model of its start and its end. As in TIMIT's words, one after a consonant starts
the next word, and one between two vowels belongs to neither.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.features import FrontEnd
from juncture.features.log_mel import LogMel
from juncture.intervals import Interval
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
        new_nodes[left + 1 : right] = [PhoneNode(PAUSE, "", NO_WORD)] * has_gap
        new_timed[left : right + 1] = [
            replace(before, end=start.start),
            *[replace(start, end=end.start)] * has_gap,
            replace(end, label=after.label, end=after.end, confidence=_least(end, after)),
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
        left = right - 1 - has_pause
        if left < 0 or nodes[left].phone not in _VOICED:
            continue
        before, after = timed[left], timed[right]
        middle = (before.end + after.start) / 2
        frames = round(middle / hop) + _OFFSETS
        spans = frames * hop
        fits = (spans[:, 0] >= before.start + _LEAST_PHONE) & (spans[:, 1] <= after.end - _LEAST_PHONE)
        if not fits.any():
            continue
        spans, window = spans[fits], np.arange(-_MARGIN, _MARGIN) + round(middle / hop)
        cues = _cues(front_end, features.take(window, axis=0, mode="clip"))
        width = (after.start_high or 0.0) - (after.start_low or 0.0)
        place = [1, nodes[left].phone in VOWELS, nodes[right].phone in _REDUCED, has_pause, np.log(width / 0.03 + 0.3)]
        place.append(np.log((after.end - before.start) / 0.2))
        length, offset = np.log((spans[:, 1] - spans[:, 0]) / 0.075), (spans.mean(axis=1) - middle) / 0.02
        from_pause = np.abs(spans - (before.end, after.start)) * has_pause / 0.02
        shape = np.column_stack([length, length**2, offset, np.abs(offset), from_pause])
        rows = np.hstack([_contrasts(cues, _OFFSETS[fits] + _MARGIN), np.tile(place, (len(spans), 1)), shape])
        yield Junction(left, right, spans, rows)


def _cues(front_end: LogMel, window: Floats) -> Floats:
    """By frame, the _CUES. Creak is weak, above all in its first harmonic, and its slow pulses make it flutter."""
    long, short = window[:, : front_end.bands], window[:, front_end.bands :]
    power, pulses = np.exp(4 * long), short[:, 1 : 2 * short.shape[1] // 3].mean(axis=1)
    bar, middle = front_end.bands // 10, front_end.bands // 2
    levels = np.log([power[:, bar:middle].sum(axis=1), power[:, :bar].sum(axis=1), power[:, middle:].sum(axis=1)]) / 2
    cues = np.zeros((len(window), len(_CUES)))
    cues[:, :3] = (levels - np.sort(levels, axis=1)[:, -len(window) // 4, None]).T.clip(-4)
    cues[1:-1, 3] = np.minimum(4 * np.abs(np.diff(pulses, 2)), 3)
    cues[1:-1, 4] = 6 * np.abs(np.diff(long[:, :middle], 2, axis=0)).mean(axis=1)
    cues[:, 5] = 4 * np.abs(np.diff(long[:, : 3 * bar], 2, axis=1)).mean(axis=1)
    return cues


def _contrasts(cues: Floats, spans: Ints) -> Floats:
    """For each span of frames, the mean cues inside, above those on each side, and their steps at its two ends."""
    totals = np.vstack([np.zeros(cues.shape[1]), cues.cumsum(axis=0)])
    flanks, steps = ((totals[size:] - totals[:-size]) / size for size in (_FLANK, _STEP))
    start, end = spans.T
    inside = (totals[end] - totals[start]) / (end - start)[:, None]
    at_start, at_end = (steps[edge] - steps[edge - _STEP] for edge in (start, end))
    return np.hstack([inside, inside - flanks[start - _FLANK], inside - flanks[end], at_start, at_end])


def _boundary(times: Floats, chances: Floats) -> Interval:
    """An interval that starts at the time that is likeliest to be near the true one, with their 90% interval."""
    times, places = np.unique(times, return_inverse=True)
    chances = np.bincount(places, chances).astype(float)
    grid = np.arange(times[0], times[-1] + _GRID_SECONDS / 2, _GRID_SECONDS)
    near = (0.5 + 0.5 * np.tanh((_NEAR_SECONDS - np.abs(grid[:, None] - times)) / _SPREAD_SECONDS)) @ chances
    time, (low, high) = grid[near.argmax()], times[np.searchsorted(chances.cumsum(), (0.05, 0.95))]
    values = (time, time, round(near.max(), 4), min(low, time), max(high, time))
    return Interval(PAUSE, *(round(float(value), 7) for value in values))


def _least(*intervals: Interval) -> float:
    return min(each.confidence or 0.0 for each in intervals)
