"""Detours that let a path leave its transcript: for speech that was not written, and words that were not said."""

from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np

from juncture.arrays import Bools, Floats, Ints
from juncture.phonetics.symbols import ANY_SOUND, UNSPOKEN
from juncture.phonetics.timit import PAUSE
from juncture.search.phone_graph import NO_WORD, FinishedGraph, PhoneGraph, PhoneNode
from juncture.settings import require_positive

SHORT_HOP = 8  # parts; a longer one widens the band of states that every frame must visit
_START = -1  # as the source of an edge

# Edges, as sources, targets and weights.
_Edges = tuple[Ints, Ints, Floats | float]


@dataclass(frozen=True)
class DetourCosts:
    """As negative log weights. They keep a badly said word from being taken for another one."""

    untranscribed: float = 7.0
    # On top, at each end of such speech that no pause parts from the words.
    without_pause: float = 10.0
    unspoken: float = 26.0
    each_unspoken_word: float = 5.0
    # For both at one place, on top: a word that is there is more often mispronounced than replaced.
    replaced: float = 15.0
    pause_in_word: float = 14.0

    def __post_init__(self) -> None:
        require_positive(self, *(each.name for each in fields(self)))


def with_detours(graph: PhoneGraph, costs: DetourCosts, longest_hop: int = SHORT_HOP) -> PhoneGraph:
    """`graph` is a piece of a CutGraph. Before each of its parts, and after the last, come two more nodes.

    One is any sound. The other, UNSPOKEN, is silence that stands for all the parts since the last that the path
    went through. Such nodes lead to later ones in hops of 1, 2, 4 and so on, so many words take few frames.
    A pause may also come between any two phones of a word.
    """
    phones, labels, *numbers = zip(*graph.nodes, strict=True)
    word, unit, part = np.array(numbers)
    first_part, part = graph.nodes[0].part, part - part[0]
    is_gap = np.array([not label for label in labels]) & (word == NO_WORD)
    table, (initial, final) = graph.edge_array(), graph.end_arrays()
    (source, target), weight = table[:, :2].T.astype(int), table[:, 2]

    # Gap k lies before part k. New nodes are numbered after the old ones, and all are put in order at the end.
    gaps = np.arange(part[-1] + 2)
    unspoken, any_sound = len(phones) + gaps, len(phones) + len(gaps) + gaps
    crosses = part[source] != part[target]
    # The nodes that lead to a gap, and those that follow one. A detour takes in the silence around it.
    ending, last = np.flatnonzero(np.bincount(source[crosses])), np.flatnonzero(np.isfinite(final) & ~is_gap)
    spoken = np.concatenate([[_START], ending, last])
    gap_after = np.concatenate([[0], part[ending] + 1, np.full(len(last), gaps[-1])])
    leaving = np.concatenate([np.zeros(1 + len(ending)), final[last]])
    entering = initial.copy()
    np.maximum.at(entering, target[crosses], weight[crosses])
    starting, first = np.flatnonzero(np.isfinite(entering) & ~is_gap), np.flatnonzero(np.isfinite(initial))

    is_silent = np.array([phone in (PAUSE, ANY_SOUND) for phone in phones])
    may_pause = _may_pause(source, target, word, unit, is_silent)
    paused, into_pauses, out_of_pauses = _pauses(
        source[may_pause], target[may_pause], weight[may_pause], any_sound[-1] + 1
    )
    has_next, skip = gap_after < gaps[-1], costs.each_unspoken_word
    hops = [1 << power for power in range(longest_hop.bit_length())]
    edges: list[_Edges] = [
        (np.full(len(first), _START), first, initial[first]),
        (source, target, weight),
        (spoken[has_next], unspoken[gap_after[has_next] + 1], leaving[has_next] - (costs.unspoken + skip)),
        *((unspoken[:-hop], unspoken[hop:], -hop * skip) for hop in reversed(hops)),
        (spoken, any_sound[gap_after], leaving - costs.untranscribed),
        (unspoken, any_sound, -costs.replaced - costs.untranscribed),
        (unspoken[part[starting]], starting, entering[starting]),
        (any_sound[part[starting]], starting, entering[starting]),
        (*into_pauses, -costs.pause_in_word),
        out_of_pauses,
    ]
    nodes = [
        *graph.nodes,
        *(
            PhoneNode(phone, "", NO_WORD, -1, first_part + gap)
            for phone in (UNSPOKEN, ANY_SOUND)
            for gap in range(len(gaps))
        ),
        *(PhoneNode(PAUSE, "", node.word, -1, node.part) for node in map(graph.nodes.__getitem__, paused.tolist())),
    ]
    # Each new node stands just before an old one.
    gap_places = np.searchsorted(part, gaps)
    places = np.concatenate([np.arange(len(phones)), gap_places - 0.75, gap_places - 0.5, paused - 0.25])
    # A pause that the transcript gives at one of its ends is all that lies there.
    closed = [
        gap
        for gap, ends in ((0, graph.initial), (-1, graph.final))
        if all(_is_given_pause(graph.nodes[end]) for end in ends)
    ]
    places[[unspoken[0], *any_sound[closed]]] = np.inf
    ends = graph.final | {int(unspoken[-1]): 0.0, int(any_sound[-1]): 0.0}
    return _in_order(nodes, places, edges, ends, graph.phones_given)


def _may_pause(source: Ints, target: Ints, word: Ints, unit: Ints, is_silent: Bools) -> Bools:
    """Inside a word, but not inside what is shown as one phone."""
    is_one_phone = (unit[source] >= 0) & (unit[source] == unit[target])
    is_one_word = (word[source] == word[target]) & (word[source] != NO_WORD)
    return is_one_word & ~(is_one_phone | is_silent[source] | is_silent[target])


def _pauses(source: Ints, target: Ints, weight: Floats, first_number: int) -> tuple[Ints, tuple[Ints, Ints], _Edges]:
    """Pauses on these edges: the node that each comes before, the edges into them, and the edges out of them.

    Nodes that follow the very same nodes share one.
    """
    order = np.argsort(target, kind="stable")
    source, target, weight = source[order], target[order], weight[order]
    starts = np.flatnonzero(np.diff(target, prepend=-1))
    sources, numbers = tuple(source.tolist()), dict[tuple[int, ...], int]()
    spans = pairwise([*starts.tolist(), len(sources)])
    pause = np.array([numbers.setdefault(sources[start:stop], len(numbers)) for start, stop in spans], int)
    before = target[starts[np.unique(pause, return_index=True)[1]]]
    ways_in = np.array([node for own in numbers for node in own], int)
    entered = np.repeat(first_number + np.arange(len(numbers)), np.array([len(own) for own in numbers], int))
    return before, (ways_in, entered), (first_number + pause, target[starts], np.maximum.reduceat(weight, starts))


def _in_order(
    nodes: list[PhoneNode], places: Floats, edges: list[_Edges], final: dict[int, float], phones_given: bool
) -> PhoneGraph:
    """The graph with its nodes sorted by their places. Those at infinity are left out, with their edges."""
    order = np.argsort(places, kind="stable")[: np.count_nonzero(np.isfinite(places))]
    moved = np.full(len(nodes) + 1, np.nan)
    moved[order], moved[_START] = np.arange(len(order)), _START
    source, target = (moved[np.concatenate([each[end] for each in edges])] for end in (0, 1))
    weight = np.concatenate([own if isinstance(own, np.ndarray) else np.full(len(ends), own) for ends, _, own in edges])
    is_kept = target >= 0
    opening = is_kept & (source == _START)
    return FinishedGraph(
        [nodes[index] for index in order.tolist()],
        np.column_stack([source, target, weight]).compress(is_kept & (source >= 0), axis=0),
        dict(zip(target[opening].astype(int).tolist(), weight[opening].tolist(), strict=True)),
        {int(moved[node]): own for node, own in final.items() if moved[node] >= 0},
        phones_given,
    )


def _is_given_pause(node: PhoneNode) -> bool:
    return node.phone == PAUSE and node.label != "" and node.word == NO_WORD
