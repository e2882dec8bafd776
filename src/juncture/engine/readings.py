"""What the route says of each expression: the words that it was said as, or that none of its readings fits."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, takewhile

import numpy as np

from juncture.arrays import Floats
from juncture.confidence.phone_loop import free_phones
from juncture.engine.route import Route, joined, search_piece
from juncture.models.base import AcousticModel
from juncture.phonetics.symbols import ANY_SOUND, PAUSE, UNWRITTEN_SPEECH
from juncture.search.decode import NoPathError
from juncture.search.phone_graph import NO_WORD, START, Exit, PhoneGraph, PhoneNode
from juncture.segments import Fit, Phone, Status, Trouble, Word

_PAUSE_ODDS = -3.0
_PHONE_ODDS = -4.0  # which offsets that heard phones fit better than those of the neighbours' dictionary


def implausible_sounds(route: Route, graph: PhoneGraph, frame_count: int, hop: float) -> set[int]:
    """The expressions that were taken for any speech, though that is too short or too long to be theirs."""
    found = set()
    for node, length in zip(route.nodes, route.lengths(frame_count).tolist(), strict=True):
        if node.phone == ANY_SOUND and node.word in graph.expressions:
            shortest, longest = graph.expressions[node.word]
            if not shortest <= length * hop <= longest:
                found.add(node.word)
    return found


def without_any_sound(graph: PhoneGraph, words: Collection[int]) -> PhoneGraph:
    """The graph in which these expressions must be said in one of their readings, or not at all."""
    closed = {place for place, node in enumerate(graph.nodes) if node.phone == ANY_SOUND and node.word in words}
    return replace(
        graph,
        edges=[edge for edge in graph.edges if edge[1] not in closed],
        initial={place: weight for place, weight in graph.initial.items() if place not in closed},
    )


def with_heard_phones(model: AcousticModel, graph: PhoneGraph, emissions: Floats, route: Route) -> Route:
    """The route with the phones that the model hears in each expression that is any speech. They keep its label.

    Any speech scores so badly that its neighbours spread into it, and that it would count against the transcript.
    """
    places = [at for at, node in enumerate(route.nodes) if node.phone == ANY_SOUND and node.word in graph.expressions]
    for place in reversed(places):
        first, stop = place - _word_length(route.nodes[place - 1 :: -1] if place else []), place + 1
        stop += _word_length(route.nodes[stop:])
        edges = np.append(route.starts, len(emissions)).astype(int)
        window = emissions[edges[first] : edges[stop]]
        if (posteriors := model.phone_posteriors(window)) is None:
            break
        heard = [model.phones[phone] for phone, _ in groupby(free_phones(posteriors[0]).tolist())]
        if set(heard) == {PAUSE}:
            continue
        with suppress(NoPathError):
            own = _any_part_of(heard, route.nodes[first:place], route.nodes[place], route.nodes[place + 1 : stop])
            again = search_piece(model, own, window, skip_arcs=False)
            again = Route(again.nodes, again.starts + edges[first])
            route = joined([route.between(0, first), again, route.between(stop, len(route.nodes))])
    return route


def _word_length(nodes: Sequence[PhoneNode]) -> int:
    """The number of nodes of the word with which these start. None if they start with a gap, or with any speech."""
    if not nodes or nodes[0].word == NO_WORD or nodes[0].label == UNWRITTEN_SPEECH:
        return 0
    return len(list(takewhile(lambda node: node.word == nodes[0].word, nodes)))


def _any_part_of(
    heard: Sequence[str], before: Sequence[PhoneNode], speech: PhoneNode, after: Sequence[PhoneNode]
) -> PhoneGraph:
    """The graph in which any run of the `heard` phones stands for `speech`, between its neighbours."""
    graph, entrances = PhoneGraph(), list(START)
    for node in before:
        entrances = graph.add(node, entrances)
    entrances = entrances + graph.add(PhoneNode(PAUSE, "", part=speech.part), entrances, _PAUSE_ODDS)
    exits: list[Exit] = []
    last: list[Exit] = []
    for phone in heard:
        if phone != PAUSE:
            last = graph.add(speech._replace(phone=phone), [*entrances, *last], _PHONE_ODDS)
            exits += last
        elif last:
            last = graph.add(speech._replace(phone=PAUSE, label=""), last)
    exits += graph.add(PhoneNode(PAUSE, "", part=speech.part + 1), exits, _PAUSE_ODDS)
    for node in after:
        exits = graph.add(node, exits)
    return graph.finish(exits)


def name_readings(words: Sequence[Word], nodes: Sequence[PhoneNode], graph: PhoneGraph) -> None:
    """Give each expression the words of the reading that these nodes go through."""
    spoken = ((node.word, graph.spoken_words[node.unit]) for node in nodes if node.unit in graph.spoken_words)
    said: dict[int | None, list[str]] = {}
    for (position, (word, _)), _ in groupby(spoken):
        said.setdefault(position, []).append(word)
    for each in words:
        each.said = " ".join(said.get(each.position, ()))


def with_unread(words: Sequence[Word], troubles: Sequence[Trouble], graph: PhoneGraph) -> tuple[Trouble, ...]:
    """The troubles, with one for each expression that no reading fits, in place of the hints about it.

    That is so if the search took it for any speech, or if a hint doubts the reading that it did take.
    """
    doubted = {word for trouble in troubles if trouble.is_hint for word in trouble.about}
    unread = []
    for word in (word for word in words if word.position in graph.expressions):
        if word.status is Status.ANY_SOUND or word in doubted:
            word.status, word.said = Status.ANY_SOUND, ""
            word.phones = [
                Phone(
                    UNWRITTEN_SPEECH,
                    word.start,
                    word.end,
                    word.confidence,
                    word.start_low,
                    word.start_high,
                    word.status,
                )
            ]
            unread.append(Trouble.of("unread", [word]))

    def is_explained(hint: Trouble) -> bool:
        return any(own.start <= hint.end and hint.start <= own.end for own in unread)

    kept = [trouble for trouble in troubles if not (trouble.is_hint and is_explained(trouble))]
    return tuple(sorted([*kept, *unread], key=lambda trouble: trouble.start))


def fit_with_unread(fit: Fit, words: Sequence[Word], troubles: Sequence[Trouble]) -> Fit:
    """The fit, which is a mismatch if most words are unread: too little is then left to tell that the text is right."""
    written = [word for word in words if word.position is not None]
    unread = [trouble for trouble in troubles if trouble.kind == "unread"]
    if 2 * len(unread) <= len(written):
        return fit
    share = round(1 - len(unread) / len(written), 4)
    return replace(fit, confidence=min(share, 1.0 if fit.confidence is None else fit.confidence), mismatch=True)
