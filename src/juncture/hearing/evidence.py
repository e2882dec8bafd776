"""What the network's outputs say for and against each form of a phone."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.hearing.forms import Forms
from juncture.hearing.rescoring import MOST_SOUNDS, best_paths
from juncture.hearing.slots import Slot
from juncture.models.boundary_net import STATES, BoundaryNetModel, Outputs
from juncture.phonetics.symbols import PAUSE

CUES = (
    *("rescored", "rescored_states", "rescored_sides"),  # log probabilities among the forms
    *("in_own_span", "own_length", "own_length_squared"),  # of its last sound, where its best path has that
    *("mean", "peak", "middle"),  # the posterior of that sound in the slot
    *("slot_length", "log_share", "is_expected", "is_other", "distance", "root_distance", "is_passed_over"),
)
# The factors on states, boundaries and sides, and the reward for a boundary. They are the same for every model.
_RESCORINGS = ((0.105, 1.2, 0.25, 2.5), (0.105, 0.0, 0.0, 0.0), (0.03, 0.1, 0.3, 0.0))
_REACH = 0.1  # seconds, into each neighbour
_SCALE, _LEAST_LOG, _LEAST_RESCORED, _LEAST_POSTERIOR, _LEAST_SHARE = 3.0, -12.0, -25.0, 1e-4, 0.003
_TYPICAL_SLOT, _SHORTEST_SLOT = 0.067, 0.01
_ROUNDING = 1e-5


class _Neighbour(NamedTuple):
    """How far a slot's window reaches on one side, and the model's phones that may be heard there."""

    reach: float
    columns: Ints


def cues_of(
    model: BoundaryNetModel, emissions: Floats, slots: Sequence[Slot], forms: Sequence[Forms]
) -> Iterator[Floats]:
    """For each slot, a row of CUES for each of its forms."""
    count, hop = len(model.phones), model.front_end.hop_ms / 1000
    pause = np.array([model.phones.index(PAUSE)]) if PAUSE in model.phones else np.arange(count)
    for place, (slot, own) in enumerate(zip(slots, forms, strict=True)):
        before = _neighbour(slots, forms, range(place - 1, -1, -1), slot.start, pause)
        after = _neighbour(slots, forms, range(place + 1, len(slots)), slot.end, pause)
        first = min(max(round((slot.start - before.reach) / hop) - 1, 0), len(emissions) - 1)
        window = emissions[first : round((slot.end + after.reach) / hop) + 2].astype(np.float32)
        start, stop = (round(time / hop) - first for time in (slot.start, slot.end))
        if stop <= start:
            start, stop = start - 1, start + 1
        start = min(max(start, 0), len(window) - 1)
        heard = _heard_cues(model, window, slice(start, max(stop, start + 1)), own.columns, before, after)
        length = np.log((slot.end - slot.start + _SHORTEST_SLOT) / _TYPICAL_SLOT) / _SCALE
        is_expected = own.shares > 0
        known = [
            np.full(len(own.each), length),
            np.log(own.shares + _LEAST_SHARE) / 2,
            is_expected,
            ~is_expected,
            6 * own.distances * ~is_expected,
            4 * np.sqrt(own.distances) * ~is_expected,
            np.full(len(own.each), not slot.has_time),
        ]
        yield np.column_stack([heard / _SCALE, *known])


def _neighbour(slots: Sequence[Slot], forms: Sequence[Forms], places: range, edge: float, pause: Ints) -> _Neighbour:
    """The first of these slots that has time, or the pause that comes before it."""
    for place in places:
        slot = slots[place]
        if (gap := max(slot.start - edge, edge - slot.end)) > _ROUNDING:
            return _Neighbour(min(gap / 2, _REACH), pause)
        if slot.has_time and len(forms[place].expected):
            return _Neighbour(min((slot.end - slot.start) / 2, _REACH), forms[place].expected)
    return _Neighbour(_REACH, pause)


def _heard_cues(
    model: BoundaryNetModel, window: Floats, slot: slice, columns: Ints, before: _Neighbour, after: _Neighbour
) -> Floats:
    count, frames = len(model.phones), len(window)
    layout = Outputs.lay_out(count, 0)
    own = window[:, layout.states].reshape(frames, count, STATES)
    states, (left, right) = (
        np.empty((frames, count + 2, STATES), np.float32),
        np.zeros((2, frames, count + 2), np.float32),
    )
    states[:, :count], left[:, :count], right[:, :count] = own, window[:, layout.left], window[:, layout.right]
    states[:, count] = own[:, before.columns].max(axis=(1, 2))[:, None]
    states[:, count + 1] = own[:, after.columns].max(axis=(1, 2))[:, None]
    left[:, count], right[:, count + 1] = left[:, before.columns].max(axis=1), right[:, after.columns].max(axis=1)

    scores = np.empty((len(_RESCORINGS), len(columns)))
    edges = np.empty((len(_RESCORINGS), len(columns), MOST_SOUNDS + 1), np.int64)
    work = np.zeros((STATES * MOST_SOUNDS + 2, MOST_SOUNDS + 2))
    for number, (state, boundary, side, reward) in enumerate(_RESCORINGS):
        leaving = side * left + (boundary * window[:, layout.boundary, None] + reward)
        best_paths(state * states, leaving, side * right, columns, work, scores[number], edges[number])
    scores -= scores.max(axis=1, keepdims=True)
    rescored = np.maximum(scores - np.log(np.exp(scores).sum(axis=1, keepdims=True)), _LEAST_RESCORED)

    sounds, rows = (columns >= 0).sum(axis=1), np.arange(len(columns))
    last = np.maximum(sounds - 1, 0)
    phones, starts, stops = columns[rows, last], edges[0, rows, last], edges[0, :, -1]
    lengths = np.maximum(stops - starts, 1)
    posteriors = np.exp(own).sum(axis=2)
    logs = np.log(posteriors + np.exp(_LEAST_LOG))
    totals = np.vstack([np.zeros(count), logs.cumsum(axis=0)])
    length = np.log(lengths * model.front_end.hop_ms / 1000 / np.maximum(model.durations[phones], _SHORTEST_SLOT))
    quarter = (min(slot.stop, frames) - slot.start) // 4
    of_last_sound = [
        (totals[stops, phones] - totals[starts, phones]) / lengths,
        length,
        length**2,
        np.log(posteriors[slot].mean(axis=0) + _LEAST_POSTERIOR)[phones],
        np.log(posteriors[max(slot.start - 2, 0) : slot.stop + 2].max(axis=0) + _LEAST_POSTERIOR)[phones],
        logs[slot.start + quarter : slot.stop - quarter].mean(axis=0)[phones],
    ]
    return np.vstack([rescored, np.where(sounds > 0, of_last_sound, 0.0)]).T
