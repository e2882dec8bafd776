"""The compiled loops between the boundary network's outputs and the search's scores.

A row of `emissions` is as `boundary_net.Outputs` lays it out, and then has the expected log posterior. Phones are
numbered as in the model, and the next number is any sound.
"""

import math
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel, summing_kernel

STATES = 3
_SINGLE = np.float32
_QUIET_STEPS = 12  # a pause this long parts untranscribed speech from the words


class Weights(NamedTuple):
    """What the loops need of a model."""

    phone_count: int
    pause: int  # -1 if it has none
    state: np.float32
    boundary: np.float32
    side: np.float32
    any_sound_margin: np.float32


def normalise(outputs: Floats, phone_count: int, emissions: Floats) -> None:
    """Fill `emissions`: log posteriors of states and sides, the other outputs, and the expected log posterior."""
    if emissions.shape != (len(outputs), outputs.shape[1] + 1) or outputs.shape[1] < (STATES + 2) * phone_count:
        raise ValueError("the network's outputs do not fit its phones")
    _normalise(outputs, phone_count, np.empty(outputs.shape[1], np.float32), emissions)


@summing_kernel
def _normalise(outputs: Floats, phone_count: int, odds: Floats, emissions: Floats) -> None:
    classes = (STATES + 2) * phone_count
    for frame in range(len(outputs)):
        raw, row = outputs[frame], emissions[frame]
        for column in range(len(raw)):
            # Clipping keeps exp() in range, and is quicker than finding each row's largest value.
            row[column] = min(max(raw[column], _SINGLE(-40)), _SINGLE(60))
            odds[column] = _exp(row[column])
        for column in range(max(classes, 0), len(raw)):
            row[column] = raw[column]
        for group in range(3):
            start, stop = (STATES + group - 1) * phone_count if group else 0, (STATES + group) * phone_count
            logs, own = row[start:stop], odds[start:stop]
            total = weighted = _SINGLE(0)
            for column in range(len(own)):
                total += own[column]
                weighted += own[column] * logs[column]
            log_total = math.log(total)
            for column in range(len(own)):
                logs[column] -= log_total
            if group == 0:
                row[-1] = weighted / total - log_total


@summing_kernel
def _exp(value: np.float32) -> np.float32:
    """The exponential, to a few parts in a million. Unlike the C library's, it can be done on a vector at once."""
    twos = np.rint(value * _SINGLE(1 / math.log(2)))
    rest = value - twos * _SINGLE(math.log(2))
    series = _SINGLE(1 / 24) + rest * (_SINGLE(1 / 120) + rest * _SINGLE(1 / 720))
    series = _SINGLE(1) + rest * (_SINGLE(1) + rest * (_SINGLE(1 / 2) + rest * (_SINGLE(1 / 6) + rest * series)))
    return series * np.int32((np.int32(twos) + 127) << 23).view(np.float32)


@kernel
def best_states(emissions: Floats, best: Floats) -> None:
    """By frame, the log posterior of each phone's best state."""
    for frame in range(len(emissions)):
        row = emissions[frame]
        for phone in range(best.shape[1]):
            best[frame, phone] = _best_of_three(row, STATES * phone)


def frame_fits(emissions: Floats, phones: Ints, phone_count: int) -> Floats:
    """By frame, how far the best state of its phone lies above what the network expects. Any sound always fits."""
    states = emissions[np.arange(len(phones)), STATES * phones + np.arange(STATES)[:, None]]
    fits = np.subtract(states.max(axis=0), emissions[:, -1], dtype=np.float32)
    fits[phones >= phone_count] = 0
    return fits


def distinct(values: Ints, limit: int) -> tuple[Ints, Ints]:
    """As `np.unique` with its inverse, for values under a small limit."""
    found, places = np.bincount(values, minlength=limit).nonzero()[0], np.empty(limit, np.int64)
    places[found] = np.arange(len(found))
    return found, places[values]


def pairs(phones: Ints, edges: Floats, choices: int) -> tuple[Ints, Ints, Ints]:
    """The left and right phones of the pairs that edges join, and the number of each edge's pair."""
    found = np.empty((3, len(edges)), np.int64)
    if (count := _pairs(phones, edges, np.zeros((choices, choices), np.int32), found)) < 0:
        raise ValueError("an edge names a node that is not there")
    return found[0, :count], found[1, :count], found[2]


@kernel
def _pairs(phones: Ints, edges: Floats, numbers: Ints, found: Ints) -> int:
    count = 0
    for edge in range(len(edges)):
        source, target = np.int64(edges[edge, 0]), np.int64(edges[edge, 1])
        if not (0 <= source < len(phones) and 0 <= target < len(phones)):
            return -1
        left, right = phones[source], phones[target]
        if not numbers[left, right]:
            found[0, count], found[1, count] = left, right
            numbers[left, right] = count = count + 1
        found[2, edge] = numbers[left, right] - 1
    return count


@kernel
def frame_scores(emissions: Floats, weights: Weights, phones: Ints, lefts: Ints, rights: Ints, scores: Floats) -> None:
    """By frame: the states of `phones`, then the boundary between each of `lefts` and of `rights`."""
    phone_count, pause, state_weight, boundary_weight, side_weight, margin = weights
    for frame in range(len(emissions)):
        row, own = emissions[frame], scores[frame]
        any_sound = _any_sound(row, pause, margin)
        for place in range(len(phones)):
            phone = phones[place]
            for state in range(STATES):
                score = row[np.uint64(STATES * phone + state)] if phone < phone_count else any_sound
                own[np.uint64(STATES * place + state)] = state_weight * score
        boundary = boundary_weight * row[(STATES + 2) * phone_count]
        for pair in range(len(lefts)):
            left, right = _side(row, phone_count, 0, lefts[pair]), _side(row, phone_count, 1, rights[pair])
            own[np.uint64(STATES * len(phones) + pair)] = boundary + side_weight * left + side_weight * right


@kernel
def add_and_level(scores: Floats, added: Floats, highest: Floats) -> None:
    """Add the last columns to `added`, and put back each sum less its highest. `highest` arrives as minus infinity."""
    first_column = scores.shape[1] - len(highest)
    for frame in range(len(scores)):
        for column in range(len(highest)):
            added[frame, column] = total = added[frame, column] + scores[frame, np.uint64(first_column + column)]
            highest[column] = max(highest[column], total)
    for frame in range(len(scores)):
        for column in range(len(highest)):
            scores[frame, np.uint64(first_column + column)] = added[frame, column] - highest[column]


def step_scores(
    emissions: Floats, weights: Weights, lefts: Ints, rights: Ints, reward: float, without_pause: float
) -> Floats:
    """By pair of frames: the states of every phone, each phone's best, then the boundaries as for `frame_scores`.

    A boundary gains `reward`. One with any sound loses `without_pause` as far as no pause lies on its other side.
    """
    steps = max(len(emissions) // 2, min(len(emissions), 1))
    scores = np.empty((steps, (STATES + 1) * (weights.phone_count + 1) + len(lefts)), np.float32)
    changes = np.empty(steps, np.int64)
    sides, quiet = np.empty((2, weights.phone_count + 1), np.float32), np.zeros(steps + 2 * _QUIET_STEPS + 1)
    lefts, rights = lefts.astype(np.uint32), rights.astype(np.uint32)
    _step_scores(
        emissions, weights, changes, lefts, rights, _SINGLE(reward), float(without_pause), quiet, sides, scores
    )
    return scores


@kernel
def _step_scores(
    emissions: Floats,
    weights: Weights,
    changes: Ints,
    lefts: Ints,
    rights: Ints,
    reward: np.float32,
    without_pause: float,
    quiet: Floats,
    sides: Floats,
    scores: Floats,
) -> None:
    phone_count, pause, state_weight, boundary_weight, side_weight, margin = weights
    first_best, first_arc = STATES * (phone_count + 1), (STATES + 1) * (phone_count + 1)
    boundary_column = (STATES + 2) * phone_count
    # The running sum of the probability of a pause, which is certain beyond both ends.
    for place in range(1, len(quiet)):
        pausing, step = 1.0, place - 1 - _QUIET_STEPS
        if 0 <= step < len(scores):
            # Of the step's first frame and the one before it, that in which a boundary is likelier.
            before = max(2 * step - 1, 0)
            is_before = emissions[before, boundary_column] > emissions[2 * step, boundary_column]
            changes[step] = before if is_before else 2 * step
            row, column = emissions[changes[step]], STATES * max(pause, 0)
            pausing = math.exp(row[column]) + math.exp(row[column + 1]) + math.exp(row[column + 2])
        quiet[place] = quiet[place - 1] + pausing
    for step in range(len(scores)):
        first, second = emissions[2 * step], emissions[min(2 * step + 1, len(emissions) - 1)]
        change, own = emissions[changes[step]], scores[step]
        for state in range(STATES * phone_count):
            own[state] = state_weight * (first[state] + second[state])
        any_sound = state_weight * (_any_sound(first, pause, margin) + _any_sound(second, pause, margin))
        for state in range(STATES):
            own[STATES * phone_count + state] = any_sound
        for phone in range(phone_count + 1):
            own[np.uint64(first_best + phone)] = _best_of_three(own, STATES * phone)
        boundary = boundary_weight * change[boundary_column] + reward
        for phone in range(phone_count):
            sides[0, phone] = boundary + side_weight * _side(change, phone_count, 0, phone)
            sides[1, phone] = side_weight * _side(change, phone_count, 1, phone)
        earlier, now, later = quiet[step], quiet[step + _QUIET_STEPS], quiet[step + 2 * _QUIET_STEPS]
        sides[0, phone_count] = boundary - without_pause * (1 - (now - earlier) / _QUIET_STEPS)
        sides[1, phone_count] = -without_pause * (1 - (later - now) / _QUIET_STEPS)
        for pair in range(len(lefts)):
            own[np.uint64(first_arc + pair)] = sides[0, lefts[pair]] + sides[1, rights[pair]]


@kernel
def _best_of_three(row: Floats, first: int) -> np.float32:
    return max(max(row[np.uint64(first)], row[np.uint64(first + 1)]), row[np.uint64(first + 2)])


@kernel
def _any_sound(row: Floats, pause: int, margin: np.float32) -> np.float32:
    expected = row[-1] - margin
    # Silence inside it costs only a little more than a pause does.
    return expected if pause < 0 else max(expected, _best_of_three(row, STATES * pause) - _SINGLE(0.05))


@kernel
def _side(row: Floats, phone_count: int, side: int, phone: int) -> np.float32:
    """The network's opinion that the phone lies left (0) or right (1) of a boundary. Of any sound it has none."""
    opinion = row[np.uint64((STATES + side) * phone_count + phone)]
    return opinion if phone < phone_count else _SINGLE(0)
