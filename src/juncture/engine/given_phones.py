"""The graph for a transcript that is written in phones."""

import math
from collections.abc import Sequence
from itertools import groupby

from juncture.errors import AlignmentError
from juncture.phonetics import timit, units
from juncture.phonetics.ipa import nearest_phone
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.symbols import PAUSE_LABELS, WORD_MARK
from juncture.search.phone_graph import START, Exit, PhoneGraph, PhoneNode, phone_nodes

_ADDED_PAUSE = PhoneNode(timit.PAUSE, "")
_PAUSE_BETWEEN_WORDS_WEIGHT = -6.0
_CLOSURE_OF = {"p": "pcl", "b": "bcl", "t": "tcl", "d": "dcl", "k": "kcl", "g": "gcl", "ch": "tcl", "jh": "dcl"}


def given_phone_graph(tokens: Sequence[str], model_phones: Sequence[str]) -> PhoneGraph:
    """The graph of these phones. If they include a pause, no other is added but at their ends."""
    nodes = [_as_pause(node) for node in phone_nodes(tokens)]
    if not nodes:
        raise AlignmentError("the transcript has no phones. Write what was said, with spaces between the phones.")
    gives_pauses = any(node.phone == timit.PAUSE for node in nodes)
    phones = {node.phone for node in nodes}
    # Most ways of writing phones have one symbol for a stop, where TIMIT has a closure and a release.
    adds_closures = phone_set(model_phones).has_timit_spelling and phones.isdisjoint(timit.CLOSURES)
    adds_closures &= not gives_pauses or not phones <= set(model_phones)
    has_units = phone_set(model_phones) is PhoneSet.UNITS
    neighbours = ["", *(node.phone for node in nodes), timit.PAUSE]

    graph = PhoneGraph(phones_given=True)
    exits: list[Exit] = list(START)
    for position, node in enumerate(nodes):
        if position == 0 and node.phone != timit.PAUSE:
            exits = exits + graph.add(_ADDED_PAUSE, exits)
        elif position > 0 and not gives_pauses and node.word != nodes[position - 1].word:
            exits = exits + graph.add(_ADDED_PAUSE, exits, _PAUSE_BETWEEN_WORDS_WEIGHT)
        if has_units and node.phone != timit.PAUSE:
            exits = add_units(graph, exits, node._replace(unit=position), *neighbours[position : position + 3 : 2])
        elif adds_closures and (closure := closure_of(node.phone, model_phones)):
            node = node._replace(unit=position)
            closed = graph.add(node._replace(phone=closure), exits)
            exits = closed + graph.add(node, exits + closed)
        else:
            exits = graph.add(node, exits)
    if nodes[-1].phone != timit.PAUSE:
        exits = exits + graph.add(_ADDED_PAUSE, exits)
    return graph.finish(exits)


def add_units(graph: PhoneGraph, exits: list[Exit], node: PhoneNode, before: str, after: str) -> list[Exit]:
    """Add every way to hear an IPA phone in the multilingual model's units, and return the ways out.

    `before` is empty where a pause may or may not precede it.
    """
    found = units.realisations(before, node.phone, after)
    found = {**found, **units.realisations(timit.PAUSE, node.phone, after, True)} if not before else found
    leaving = []
    for sequence, chance in found.items():
        ways = [(source, weight + math.log(chance)) for source, weight in exits]
        for unit in sequence:
            ways = graph.add(node._replace(phone=unit), ways)
        leaving += ways
    return leaving


def given_words(tokens: Sequence[str]) -> list[str]:
    """Labels for the words tier: each word's phones. None without word marks."""
    if WORD_MARK not in tokens:
        return []
    labels = [""] * (tokens.count(WORD_MARK) + 1)
    spoken = (node for node in map(_as_pause, phone_nodes(tokens)) if node.phone != timit.PAUSE)
    for word, nodes in groupby(spoken, key=lambda node: node.word):
        labels[word] = " ".join(node.label for node in nodes)
    return labels


def _as_pause(node: PhoneNode) -> PhoneNode:
    return PhoneNode(timit.PAUSE, node.label) if node.phone.lower() in PAUSE_LABELS else node


def closure_of(phone: str, model_phones: Sequence[str]) -> str | None:
    return _CLOSURE_OF.get(timit.as_timit(phone) or (not phone.isascii() and nearest_phone(phone, model_phones)) or "")
