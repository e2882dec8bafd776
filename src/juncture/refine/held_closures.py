"""The release of a word's last stop, when the closure was held for far longer than in running speech.

A network hears a sound between two silences as a noise, so the search ends the word before the silence. The release is
therefore looked for afterwards, by its shape: it comes first in the pause, starts suddenly and lasts longer than a
click. A breath starts slowly, and a bang is far louder than the word.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import log

import numpy as np

from juncture.arrays import Floats
from juncture.features import FrontEnd
from juncture.features.log_mel import LogMel
from juncture.intervals import Interval
from juncture.phonetics.timit import CLOSURES, PAUSE
from juncture.search.phone_graph import NO_WORD, PhoneGraph, PhoneNode, is_gap

# In seconds.
_SILENCE, _RELEASE = (0.15, 1.5), (0.06, 0.35)
_ONSET, _BEFORE_ONSET, _WORD_END = 0.03, 0.04, 0.3
# In dB over the silence just before.
_AUDIBLE, _SUDDEN, _MOST_OVER_WORD = 12.0, 18.0, 15.0
_DB_A_UNIT = 40 / log(10)  # of `log_mel.compress`
_CONFIDENCE = 0.5  # a noise can have the same shape

# By a word's last phone that was heard, the nodes that would complete the word with a released stop.
_Endings = dict[tuple[int, str, str], tuple[PhoneNode, ...]]


def with_late_releases(
    graph: PhoneGraph, front_end: FrontEnd, features: Floats, nodes: Sequence[PhoneNode], timed: Sequence[Interval]
) -> tuple[list[PhoneNode], list[Interval]]:
    """The route in which a word that ends without its stop's release takes one from the pause that follows."""
    new_nodes, new_timed, endings = list(nodes), list(timed), None
    if not (graph.has_allophones and isinstance(front_end, LogMel)):
        return new_nodes, new_timed
    # From the last to the first, so that places stay valid.
    for place in range(len(nodes) - 1, 0, -1):
        last, gap, pause = nodes[place - 1], nodes[place], timed[place]
        if gap.phone != PAUSE or not is_gap(gap) or last.word == NO_WORD or pause.duration < _SILENCE[0] + _RELEASE[0]:
            continue
        if not (span := _release_in(front_end, features, pause)):
            continue
        endings = _endings(graph) if endings is None else endings
        if not (added := endings.get((last.word, last.phone, last.label))):
            continue
        start, end = span
        has_closure = len(added) == 1
        new_nodes[place:place] = added
        new_timed[place - 1 : place + 1] = [
            replace(timed[place - 1], end=start if has_closure else pause.start),
            *[replace(pause, label=added[0].phone, end=start, confidence=_CONFIDENCE)] * (not has_closure),
            Interval(added[-1].phone, start, end, _CONFIDENCE, pause.start, start),
            Interval(PAUSE, end, pause.end, _CONFIDENCE, pause.start, end),
        ]
    return new_nodes, new_timed


def _release_in(front_end: LogMel, features: Floats, pause: Interval) -> tuple[float, float] | None:
    """The start and end of the first sound in the pause, if it has the shape of a release."""
    hop = front_end.hop_ms / 1000
    onset, lead, shortest = (max(1, round(seconds / hop)) for seconds in (_ONSET, _BEFORE_ONSET, _SILENCE[0]))
    first, stop = round(pause.start / hop), int(min(pause.end, pause.start + _SILENCE[1] + _RELEASE[1]) / hop)
    levels = _levels(front_end, features[first:stop])
    # A front end turns a pause up slowly, so each frame is compared with those just before it.
    floors = np.convolve(levels, np.full(lead, 1 / lead), "valid")[:-2]
    rises = np.flatnonzero(levels[lead + 1 :] > floors + _AUDIBLE)
    if not len(rises) or not _SILENCE[0] <= (start := int(rises[0]) + lead + 1) * hop <= _SILENCE[1]:
        return None
    over = levels[start:] - floors[rises[0]]
    if over[:onset].max() < _SUDDEN or over.min() > _AUDIBLE:
        return None
    length = int((over <= _AUDIBLE).argmax())
    word = _levels(front_end, features[max(0, first - round(_WORD_END / hop)) : first + 1]).max()
    is_too_loud = over[:length].max() > word - levels[:shortest].min() + _MOST_OVER_WORD
    if is_too_loud or not _RELEASE[0] <= length * hop <= _RELEASE[1]:
        return None
    return round((first + start) * hop, 7), round((first + start + length) * hop, 7)


def _levels(front_end: LogMel, features: Floats) -> Floats:
    """The mean level, in dB, of the bands of the short window."""
    return features[:, front_end.bands :].mean(axis=1) * _DB_A_UNIT


def _endings(graph: PhoneGraph) -> _Endings:
    nodes, before = graph.nodes, defaultdict(list)
    for source, target, _ in graph.edges:
        before[target].append(source)
    endings: _Endings = {}
    for release in [each for gap, node in enumerate(nodes) if is_gap(node) for each in before[gap]]:
        for closure in before[release]:
            stop = nodes[closure], nodes[release]
            if stop[0].phone in CLOSURES and (stop[0].phone[0], stop[0].word) == (stop[1].phone, stop[1].word):
                endings |= {(stop[0].word, *nodes[each][:2]): stop for each in before[closure]}
                endings[stop[0].word, *stop[0][:2]] = stop[1:]
    return endings
