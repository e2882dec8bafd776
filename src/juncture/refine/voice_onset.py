"""A stop's burst and the start of voicing after it, read from the waveform near where a model put them.

A model hears in frames of 5 ms, and one that learned TIMIT's marks starts a vowel at its first strong pulse. A voice
onset time ends at the first cycle of voicing, which is often a weak or breathy one before that. So the cycles are
followed back from the vowel, as a person follows them. The constants were set on stops of TIMIT and VoxAngeles.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.intervals import Interval
from juncture.phonetics.timit import VOWELS
from juncture.refine.ordering import inner_boundaries, with_boundaries
from juncture.segments import Status, Word

_RELEASES = frozenset("ptkbdg")
_VOICED_AFTER = frozenset((*VOWELS, "l", "r", "w", "y")) - {"axh"}
_MS = SAMPLE_RATE // 1000
_BURST_EARLIER, _BURST_LATER = 6 * _MS, 12 * _MS
_CLOSURE, _CLICK = 8 * _MS, 2 * _MS  # the stretches before and after a candidate whose powers are compared
_LEAST_JUMP = 4.0  # in power; without one there is no burst to see
_VOICING_EARLIER, _VOICING_LATER = 12 * _MS, 8 * _MS  # where the vowel has no regular cycles to follow
_CYCLES_EARLIER, _WEAK_PULSE_EARLIER = 32 * _MS, 7 * _MS
_PERIODS = np.arange(2 * _MS, 230)  # 500 down to 70 Hz
# A cycle belongs to the voicing if it is this much like the next one, and reaches this share of the vowel's.
_LEAST_LIKENESS, _LEAST_CYCLE = 0.8, 0.25
_SHORTEST = 3 * _MS  # the burst's own thump is no voicing
_VOWEL = 30 * _MS
# A first pulse, unlike the next, must reach this share of the vowel's and this many times the aspiration's spread.
_LEAST_SHARE, _OVER_ASPIRATION = 0.2, 4.0
_VOICE_HERTZ = (60.0, 500.0)
_MARGIN = 80 * _MS


def move_to_voice_onsets(words: Sequence[Word], samples: Floats) -> None:
    """Make each release before a vowel or glide, in TIMIT's labels, last its voice onset time.

    What was not said stays where it is, and the runs of phones between are refined one by one.
    """
    pieces = [piece for word in words for piece in word.pieces]
    for is_unspoken, group in groupby(pieces, key=lambda piece: piece.status is Status.UNSPOKEN):
        run = list(group)
        if is_unspoken or len(run) == 1:
            continue
        for phone, found in zip(run, _refined([phone.interval() for phone in run], samples), strict=True):
            phone.end = found.end if phone is not run[-1] else phone.end
            if phone is not run[0]:
                phone.start, phone.start_low, phone.start_high = found.start, found.start_low, found.start_high
    for word in (word for word in words if word.phones):
        first = word.phones[0]
        word.start, word.start_low, word.start_high = first.start, first.start_low, first.start_high
        word.end = word.phones[-1].end


def _refined(phones: list[Interval], samples: Floats) -> list[Interval]:
    boundaries = inner_boundaries(phones)
    for index, (stop, following) in enumerate(pairwise(phones)):
        if stop.label in _RELEASES and following.label in _VOICED_AFTER:
            burst, voicing = burst_and_voicing(samples, stop.start, stop.end)
            boundaries[index] = min(voicing, (following.start + following.end) / 2)
            if index:
                boundaries[index - 1] = max(burst, (phones[index - 1].start + stop.start) / 2)
    return with_boundaries(phones, boundaries)


def burst_and_voicing(samples: Floats, start: float, end: float) -> tuple[float, float]:
    """The times of a release's burst and voicing, near the model's. Where the waveform shows nothing, those stay."""
    origin, stop = round(start * SAMPLE_RATE) - _MARGIN, round(end * SAMPLE_RATE) + _MARGIN
    sound = np.zeros(stop - origin)
    inside = samples[max(origin, 0) : stop]
    sound[max(-origin, 0) :][: len(inside)] = inside
    rough_end = len(sound) - _MARGIN
    burst = _burst(sound, _MARGIN, rough_end)
    return max(origin + burst, 0) / SAMPLE_RATE, (origin + _voicing(sound, burst, rough_end)) / SAMPLE_RATE


def _burst(sound: Floats, start: int, end: int) -> int:
    """The sample at which the high frequencies jump most over what came before."""
    power = np.diff(sound, prepend=sound[0]) ** 2
    totals = np.concatenate([[0.0], np.cumsum(power + 1e-3 * power[start:end].sum() / max(end - start, 1) + 1e-30)])
    near = np.arange(start - _BURST_EARLIER, max(start + 1, min(start + _BURST_LATER, end - _SHORTEST)))
    after, before = totals[near + _CLICK] - totals[near], totals[near] - totals[near - _CLOSURE]
    jumps = (after / _CLICK) / (before / _CLOSURE + 1e-300)
    return int(near[jumps.argmax()]) if jumps.max() >= _LEAST_JUMP else start


def _voicing(sound: Floats, burst: int, end: int) -> int:
    voice = _voice_band(sound)
    if (regular := _first_regular_cycle(voice, max(burst + _SHORTEST, end - _CYCLES_EARLIER), end)) is None:
        return _first_pulse(voice, burst, end, _VOICING_EARLIER, _VOICING_LATER)
    return _first_pulse(voice, burst, regular, _WEAK_PULSE_EARLIER, 0)


def _first_regular_cycle(voice: Floats, earliest: int, end: int) -> int | None:
    """The sample at which the regular cycles that lead into the vowel start, if they reach back to near `end`."""
    vowel, inside = voice[end + 5 * _MS : end + 45 * _MS], end + _VOICING_LATER
    if (period := _period(vowel)) is None:
        return None
    peak, quarter = inside + int(np.abs(voice[inside : inside + period]).argmax()), period // 4
    while len(before := np.arange(max(earliest, peak - period - quarter), peak - period + quarter + 1)):
        cycles = sliding_window_view(voice, period)[before - quarter]
        likeness = _likeness(cycles, voice[peak - quarter :][:period])
        best = likeness.argmax()
        if likeness[best] < _LEAST_LIKENESS or np.abs(cycles[best]).max() < _LEAST_CYCLE * np.abs(vowel).max():
            break
        peak = int(before[best])
    if peak > inside:
        return None
    first = max(earliest, peak - period // 2)
    sizes = np.abs(voice[first : max(first + 1, peak + period - quarter)])
    return _crossing_before(voice, first + int((sizes >= sizes.max() / 2).argmax()), earliest)


def _period(vowel: Floats) -> int | None:
    """The vowel's period: the shortest lag at which it repeats about as well as at any, or None if it does not."""
    head = vowel[: -_PERIODS[-1] - 1]
    likeness = _likeness(sliding_window_view(vowel, len(head))[_PERIODS], head)
    inner, least = likeness[1:-1], max(0.5, float(0.9 * likeness.max()))
    peaks = np.flatnonzero((inner >= likeness[:-2]) & (inner >= likeness[2:]) & (inner >= least))
    return int(_PERIODS[peaks[0] + 1]) if len(peaks) else None


def _likeness(stretches: Floats, other: Floats) -> Floats:
    return stretches @ other / np.sqrt((stretches**2).sum(axis=1) * (other @ other) + 1e-300)


def _first_pulse(voice: Floats, burst: int, end: int, earlier: int, later: int) -> int:
    """The zero crossing before the first swing near `end` that stands out, or else `end`."""
    first = max(burst + _SHORTEST, end - earlier)
    aspiration = voice[max(burst + _SHORTEST, first - _VOWEL) : first]
    least = _LEAST_SHARE * np.abs(voice[end : end + _VOWEL]).max()
    if len(aspiration) >= _SHORTEST:
        least = max(least, _OVER_ASPIRATION * aspiration.std())
    swings = first + np.flatnonzero(np.abs(voice[first : end + later]) > least)
    return _crossing_before(voice, int(swings[0]), first) if len(swings) else max(end, burst)


def _crossing_before(voice: Floats, swing: int, earliest: int) -> int:
    others = np.flatnonzero(np.sign(voice[earliest:swing]) != np.sign(voice[swing]))
    return earliest + (int(others[-1]) + 1 if len(others) else 0)


def _voice_band(sound: Floats) -> Floats:
    """The band of voicing, filtered with no delay, and with slopes gentle enough not to ring ahead of a pulse."""
    hertz, (low, high) = np.fft.rfftfreq(len(sound), 1 / SAMPLE_RATE), _VOICE_HERTZ
    gains = (1 - np.exp(-((hertz / low) ** 2))) * np.exp(-0.5 * (hertz / high) ** 2)
    return np.fft.irfft(np.fft.rfft(sound) * gains, len(sound))
