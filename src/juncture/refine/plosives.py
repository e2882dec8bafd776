"""The voice onset time of each plosive in a tier of phones, whatever its labels, without changing the tier.

Most labels give a plosive one interval. A model that tells closures from releases finds the release inside it, and
`voice_onset` then reads the burst and the start of voicing from the waveform.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.audio.channels import ChannelChoice
from juncture.audio.reading import audio_info, read_audio
from juncture.intervals import Interval
from juncture.models.base import AcousticModel
from juncture.models.store import OPEN_MODEL, load_model
from juncture.phonetics.notation import as_plosive, has_closures, is_english, is_vowel, starts_with_voice
from juncture.phonetics.segments import UNRELEASED
from juncture.phonetics.symbols import is_pause
from juncture.phonetics.timit import CLOSURES, as_timit
from juncture.refine.prevoicing import LONGEST_LEAD, voicing_lead
from juncture.refine.voice_onset import burst_and_voicing
from juncture.search.boundaries import visited_nodes
from juncture.search.decode import NoPathError, viterbi
from juncture.search.phone_graph import START, PhoneGraph, PhoneNode
from juncture.segments import Status

_TOUCHING = 0.001  # seconds between two phones that still count as neighbours
_SHORTEST_CLOSED = 0.015  # a plosive that is shorter has no room for a closure
_LONGEST = 2.0  # one that is longer is misplaced
_WINDOW_SECONDS, _CONTEXT_SECONDS = 30.0, 1.0
_UNRELEASED_WEIGHT = -2.0  # before a vowel, most are released


class _Plosive(NamedTuple):
    interval: Interval
    following: Interval
    name: str  # one of p t k b d g
    is_release: bool  # its closure has an interval of its own, or it is too short to have one
    may_flap: bool
    earliest_voicing: float  # the start of its closure, or after a pause some time before


class VoiceOnset(NamedTuple):
    burst: float
    time: float  # from the burst to the start of voicing


def voice_onset_times(alignment: Alignment, audio: Path, channel: ChannelChoice = None) -> dict[Interval, float]:
    """The voice onset time, in seconds from burst to voicing, of each plosive before a vowel or approximant.

    It is negative for a voiced plosive whose closure is voiced. A flap, an approximant or an unreleased one has none.
    """
    return {phone: onset.time for phone, onset in voice_onsets(alignment, audio, channel).items()}


def voice_onsets(alignment: Alignment, audio: Path, channel: ChannelChoice = None) -> dict[Interval, VoiceOnset]:
    onsets, duration = {}, audio_info(audio).duration
    for group in _in_windows([each for each in _plosives(alignment) if each.interval.end < duration]):
        origin = max(0, round((group[0].interval.start - _CONTEXT_SECONDS) * 100)) / 100  # on the frames' grid
        end = min(group[-1].interval.end + _CONTEXT_SECONDS, duration)
        samples = read_audio(audio, channel=channel, start=origin, end=end)
        emissions = None
        for plosive in group:
            start: float | None = plosive.interval.start - origin
            stop = plosive.interval.end - origin
            if not plosive.is_release:
                model = _release_finder()
                emissions = model.emissions(model.front_end.compute(samples)) if emissions is None else emissions
                start = _release_start(model, emissions, plosive, origin)
            if start is None:
                continue
            burst, voicing = burst_and_voicing(samples, start, stop)
            lead = voicing_lead(samples, plosive.earliest_voicing - origin, burst) if plosive.name in "bdg" else None
            if lead is None:
                lag = max(0.0, min(voicing, stop + plosive.following.duration / 2) - burst)
                onsets[plosive.interval] = VoiceOnset(origin + burst, lag)
            elif lead >= _SHORTEST_CLOSED:  # or else the voice runs on through a sound that never closes
                onsets[plosive.interval] = VoiceOnset(origin + burst, -lead)
    return onsets


def plosive_durations(alignment: Alignment) -> dict[Interval, float]:
    """The duration of each plosive that can have a voice onset time. In a tier of releases, it is that time."""
    return {plosive.interval: plosive.interval.duration for plosive in _plosives(alignment)}


def _plosives(alignment: Alignment) -> Iterator[_Plosive]:
    phones = alignment.phones
    said = {interval for phone, interval in alignment.shown_phones.items() if phone.status is Status.SAID}
    english = is_english(phone.label for phone in phones)
    is_split = has_closures([phone.label for phone in phones])
    for position, (phone, following) in enumerate(pairwise(phones)):
        name = as_plosive(phone.label, english)
        if not name or following.start - phone.end > _TOUCHING or not starts_with_voice(following.label, english):
            continue
        touches = position > 0 and phone.start - phones[position - 1].end <= _TOUCHING
        before = phones[position - 1].label if touches else ""
        if phone not in said or phone.duration > _LONGEST:
            continue
        # ARPAbet spells a flap as the dictionary does. Other labels have a symbol for it.
        is_between_vowels = is_vowel(following.label, english) and (is_vowel(before, english) or before == "R")
        may_flap = english and name in "td" and is_between_vowels
        is_release = is_split or phone.duration < _SHORTEST_CLOSED
        yield _Plosive(phone, following, name, is_release, may_flap, _earliest_voicing(phones, position, is_split))


def _earliest_voicing(phones: Sequence[Interval], position: int, is_split: bool) -> float:
    """When a plosive's voicing can start. After a pause, the aligner may have taken some of it for silence."""
    if is_split and position > 0 and _is_closure(phones[position - 1].label):
        position -= 1
    speech_ends = (phones[place].end for place in reversed(range(position)) if not is_pause(phones[place].label))
    return max(next(speech_ends, 0.0), phones[position].start - LONGEST_LEAD)


def _is_closure(label: str) -> bool:
    return as_timit(label) in CLOSURES or UNRELEASED in label


def _in_windows(plosives: Sequence[_Plosive]) -> list[list[_Plosive]]:
    """The plosives in groups whose sound is read at once, so that a long recording takes little memory."""
    groups: list[list[_Plosive]] = []
    for plosive in plosives:
        if not groups or plosive.interval.end - groups[-1][0].interval.start > _WINDOW_SECONDS:
            groups.append([])
        groups[-1].append(plosive)
    return groups


@cache
def _release_finder() -> AcousticModel:
    """The bundled model that anyone may use, so that the measure is the same whatever made the alignment."""
    return load_model(OPEN_MODEL).acoustic


def _release_start(model: AcousticModel, emissions: Floats, plosive: _Plosive, origin: float) -> float | None:
    """The time after `origin`, in seconds, at which the model hears the closure end. None if it hears no release."""
    graph = PhoneGraph()
    closed = graph.add(PhoneNode(f"{plosive.name}cl", ""), START)
    exits = graph.add(PhoneNode(plosive.name, ""), [*START, *closed])
    exits += [(node, _UNRELEASED_WEIGHT) for node, _ in closed]
    if plosive.may_flap:
        exits += graph.add(PhoneNode("dx", ""), START)
    hop = model.front_end.hop_ms / 1000
    first, last = (round((time - origin) / hop) for time in (plosive.interval.start, plosive.interval.end))
    try:
        problem = model.prepare(graph.finish(exits), emissions[first:last])
        nodes, starts = visited_nodes(problem.states, viterbi(problem.states, problem.scores).states)
    except NoPathError:
        return None
    return float(first + starts[-1]) * hop if graph.nodes[nodes[-1]].phone == plosive.name else None
