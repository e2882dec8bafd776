"""Words that a route passed over. Each keeps a place in the output, and takes no speech."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from juncture.engine.route import Route
from juncture.intervals import Interval
from juncture.phonetics.symbols import ANY_SOUND, PAUSE, UNSPOKEN
from juncture.search.graph_edits import CutGraph
from juncture.search.phone_graph import NO_WORD, PhoneGraph, PhoneNode, is_gap

# By the position of a gap on a route: the nodes that stand for what was passed over there.
Unspoken = Mapping[int, Sequence[PhoneNode]]


def close_gaps(route: Route, graph: PhoneGraph) -> tuple[Route, Unspoken]:
    """The route with one node, a pause or any sound, for each gap between words."""
    text = CutGraph(graph) if route.passes_over_words() else None
    nodes: list[PhoneNode] = []
    starts: list[float] = []
    unspoken: dict[int, list[PhoneNode]] = {}
    next_part = 0
    for node, start in zip(route.nodes, route.starts.tolist(), strict=True):
        if not (is_gap(node) and nodes and is_gap(nodes[-1])):
            nodes.append(node._replace(phone=PAUSE) if node.phone == UNSPOKEN else node)
            starts.append(start)
        elif node.phone == ANY_SOUND:
            nodes[-1] = node
        if text and node.phone == UNSPOKEN:
            passed = graph.nodes[text.cuts[next_part] : text.cuts[node.part]]
            unspoken.setdefault(len(nodes) - 1, []).extend(_shown(passed, graph.phones_given))
        next_part = node.part + (node.word != NO_WORD)
    return Route(nodes, np.array(starts)), unspoken


def with_unspoken(
    nodes: Sequence[PhoneNode], timed: Sequence[Interval], unspoken: Unspoken
) -> tuple[list[PhoneNode], list[Interval]]:
    """The route with all that it passed over, in the middle of its gap, without length and with confidence 0."""
    all_nodes, all_timed = list(nodes), list(timed)
    # From the last to the first, so that places stay valid.
    for place, passed in sorted(unspoken.items(), reverse=True):
        if not passed:
            continue
        gap = timed[place]
        middle = (gap.start + gap.end) / 2
        all_nodes[place + 1 : place + 1] = [*(node._replace(phone=UNSPOKEN) for node in passed), nodes[place]]
        all_timed[place : place + 1] = [
            replace(gap, end=middle),
            *[Interval(PAUSE, middle, middle, 0.0, gap.start, gap.end)] * len(passed),
            Interval(PAUSE, middle, gap.end, 0.0, middle, middle),
        ]
    return all_nodes, all_timed


def _shown(passed: Sequence[PhoneNode], phones_given: bool) -> list[PhoneNode]:
    """The nodes to show for unspoken words: no phones unless they were given, lest an unsaid vowel be measured."""
    if phones_given:
        return [node for node in passed if node.label]
    return [PhoneNode(PAUSE, "", word) for word in dict.fromkeys(node.word for node in passed) if word != NO_WORD]
