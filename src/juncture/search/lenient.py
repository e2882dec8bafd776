"""Detours that let a path leave its transcript: for speech that was not written, and words that were not said."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields

from juncture.phonetics.symbols import ANY_SOUND, UNSPOKEN
from juncture.phonetics.timit import PAUSE
from juncture.search.phone_graph import NO_WORD, Exit, PhoneGraph, PhoneNode, is_gap
from juncture.settings import require_positive

SHORT_HOP = 8  # parts; a longer one widens the band of states that every frame must visit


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
    first_part, last_part = graph.nodes[0].part, graph.nodes[-1].part
    ways_in: list[list[Exit]] = [[] for _ in graph.nodes]
    # By part: the nodes that end the part before it, and the weights of those that start it.
    leaving: dict[int, dict[int | None, float]] = defaultdict(dict)
    entering: dict[int, float] = dict(graph.initial)
    for target, weight in graph.initial.items():
        ways_in[target].append((None, weight))
    for source, target, weight in graph.edges:
        ways_in[target].append((source, weight))
        if (part := graph.nodes[source].part) != graph.nodes[target].part:
            leaving[part + 1][source] = 0.0
            entering[target] = max(weight, entering.get(target, weight))
    leaving[first_part][None] = 0.0
    leaving[last_part + 1].update({end: weight for end, weight in graph.final.items() if not is_gap(graph.nodes[end])})

    wider = PhoneGraph(phones_given=graph.phones_given)
    moved: dict[int | None, int | None] = {None: None}
    hops: dict[int, list[Exit]] = defaultdict(list)

    def renumbered(exits: Sequence[Exit]) -> list[Exit]:
        return [(moved[source], weight) for source, weight in exits]

    def add_gap(part: int, allows_any_sound: bool) -> list[Exit]:
        spoken = renumbered(list(leaving[part].items()))
        skipped = wider.add(PhoneNode(UNSPOKEN, "", part=part), hops.pop(part)) if part in hops else []
        hops[part + 1] += _less(spoken, costs.unspoken + costs.each_unspoken_word)
        for length in (1 << power for power in range(longest_hop.bit_length())):
            hops[part + length] += _less(skipped, length * costs.each_unspoken_word)
        if not allows_any_sound:
            return skipped
        ways = spoken + _less(skipped, costs.replaced)
        return skipped + wider.add(PhoneNode(ANY_SOUND, "", part=part), ways, -costs.untranscribed)

    # A pause that the transcript gives at one of its ends is all that lies there.
    opens, closes = (
        not all(_is_given_pause(graph.nodes[end]) for end in ends) for ends in (graph.initial, graph.final)
    )
    gap: list[Exit] = []
    pauses: dict[tuple[int | None, ...], list[Exit]] = {}
    for index, node in enumerate(graph.nodes):
        if index == 0 or node.part != graph.nodes[index - 1].part:
            gap = add_gap(node.part, opens or index > 0)
        ways = renumbered(ways_in[index])
        if index in entering and not is_gap(node):  # a detour takes in the silence around it
            ways += _less(gap, -entering[index])
        inside = [way for way in ways_in[index] if way[0] is not None and _may_pause(graph.nodes[way[0]], node)]
        if inside:
            sources = tuple(moved[source] for source, _ in inside)
            if sources not in pauses:
                pause = PhoneNode(PAUSE, "", node.word, part=node.part)
                pauses[sources] = wider.add(pause, [(source, -costs.pause_in_word) for source in sources])
            ways += _less(pauses[sources], -max(weight for _, weight in inside))
        moved[index] = wider.add(node, ways)[0][0]
    gap = add_gap(last_part + 1, closes)
    return wider.finish(renumbered(list(graph.final.items())) + gap)


def _less(exits: Sequence[Exit], cost: float) -> list[Exit]:
    return [(source, weight - cost) for source, weight in exits]


def _may_pause(before: PhoneNode, after: PhoneNode) -> bool:
    """Not inside what is shown as one phone."""
    is_one_phone = before.unit >= 0 and before.unit == after.unit
    is_silent = {before.phone, after.phone} & {PAUSE, ANY_SOUND}
    return before.word == after.word != NO_WORD and not is_one_phone and not is_silent


def _is_given_pause(node: PhoneNode) -> bool:
    return node.phone == PAUSE and node.label != "" and node.word == NO_WORD
