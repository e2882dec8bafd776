"""What the route says of each expression: the words that it was said as, or that none of its readings fits."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby

from juncture.engine.route import Route
from juncture.phonetics.symbols import ANY_SOUND, UNWRITTEN_SPEECH
from juncture.search.phone_graph import PhoneGraph, PhoneNode
from juncture.segments import Phone, Status, Trouble, Word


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
