"""What may have been said, as a graph of phones. A model turns it into a graph of states."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.phonetics.symbols import ANY_SOUND, PAUSE, UNSPOKEN, WORD_MARK

NO_WORD = -1


class PhoneNode(NamedTuple):
    """One phone of the model, and how it is shown if the search passes through it."""

    phone: str
    label: str  # empty for silence that the aligner adds
    word: int = NO_WORD  # its word's position in the transcript
    unit: int = -1  # neighbours with the same unit, 0 or more, are shown as one: a closure and its release
    part: int = -1  # in a piece of a CutGraph, the cut that comes before it


# From a tuple of all the fields. It takes half as long as the class does, and a graph has many nodes.
node_of: Callable[[tuple[str, str, int, int, int]], PhoneNode] = partial(tuple.__new__, PhoneNode)


def is_gap(node: PhoneNode) -> bool:
    """Whether it stands for what the aligner may add between words."""
    return not node.label and node.word == NO_WORD


class NodeTable(NamedTuple):
    """Nodes as rows of numbers, with the columns of a PhoneNode. A phone or a label is its place among `names`."""

    names: tuple[str, ...]
    rows: Ints


PHONE, LABEL, WORD, UNIT, PART = range(len(PhoneNode._fields))
FIRST_NAMES = ("", PAUSE, ANY_SOUND, UNSPOKEN)  # of every table
NO_LABEL, PAUSE_CODE, ANY_SOUND_CODE, UNSPOKEN_CODE = range(len(FIRST_NAMES))

# A way into what comes next: a node, or None for the start of the graph, and a log weight.
Exit = tuple[int | None, float]
START: tuple[Exit, ...] = ((None, 0.0),)


@dataclass
class PhoneGraph:
    """Weights are log probabilities. The search is fastest when every edge leads to a later node."""

    nodes: list[PhoneNode] = field(default_factory=list)
    edges: list[tuple[int, int, float]] = field(default_factory=list)
    initial: dict[int, float] = field(default_factory=dict)
    final: dict[int, float] = field(default_factory=dict)
    phones_given: bool = False  # the transcript is these very phones, so each is shown even if it was not said
    # By word: the labels of its first and last phone, if a path may leave them out and they are shown all the same.
    droppable: dict[int, tuple[str, str]] = field(default_factory=dict)
    fillers: frozenset[int] = frozenset()  # words such as "uh", which may be held for any time
    guessed: frozenset[int] = frozenset()  # OOV words, whose phones may be wrong though the word is right
    has_allophones: bool = False  # of English words, to which a model's `word_edges` apply
    # In the readings of a number or an abbreviation: the word that each unit is a phone of, and that word's first unit.
    spoken_words: dict[int, tuple[str, int]] = field(default_factory=dict)
    # The words that may also be any speech, with the least and the most seconds of it.
    expressions: dict[int, tuple[float, float]] = field(default_factory=dict)

    def add(self, node: PhoneNode, after: Iterable[Exit], weight: float = 0.0) -> list[Exit]:
        """Add a node that may follow any of `after`, and return the way out of it."""
        index = len(self.nodes)
        self.nodes.append(node)
        for source, exit_weight in after:
            if source is None:
                self.initial[index] = exit_weight + weight
            else:
                self.edges.append((source, index, exit_weight + weight))
        return [(index, 0.0)]

    def finish(self, exits: Iterable[Exit]) -> "PhoneGraph":
        self.final = {source: weight for source, weight in exits if source is not None}
        return self

    def nodes_at(self, places: Ints) -> list[PhoneNode]:
        return [self.nodes[place] for place in places.tolist()]

    def node_table(self) -> NodeTable:
        phones, labels, *numbers = zip(*self.nodes, strict=True) if self.nodes else [()] * len(PhoneNode._fields)
        names = tuple(dict.fromkeys((*FIRST_NAMES, *phones, *labels)))
        codes = map(dict(zip(names, itertools.count())).__getitem__, phones + labels)
        columns = np.fromiter(itertools.chain(codes, *numbers), np.int64).reshape(len(PhoneNode._fields), -1)
        return NodeTable(names, np.ascontiguousarray(columns.T))

    def edge_array(self) -> Floats:
        """A row of source, target and weight for each edge."""
        values = itertools.chain.from_iterable(self.edges)
        return np.fromiter(values, np.float64, 3 * len(self.edges)).reshape(-1, 3)

    def end_arrays(self) -> Floats:
        """The initial and the final weight of every node."""
        weights = np.empty((2, len(self.nodes)))
        weights.fill(-np.inf)
        for side, ends in enumerate((self.initial, self.final)):
            for node, weight in ends.items():
                weights[side, node] = weight
        return weights

    def crosses_words(self, source: int, target: int) -> bool:
        return self.nodes[source].word != self.nodes[target].word

    def split_by_context(self) -> tuple["PhoneGraph", list[tuple[PhoneNode | None, PhoneNode | None]]]:
        """The same paths, with nodes copied until each has one left and one right neighbour, which are returned.

        Neighbours count as one if they have the same phone and word. None is the edge of the utterance.
        """
        lefts: list[dict[PhoneNode | None, None]] = [{} for _ in self.nodes]
        rights: list[dict[PhoneNode | None, None]] = [{} for _ in self.nodes]
        as_context = [PhoneNode(node.phone, "", node.word) for node in self.nodes]
        for index in self.initial:
            lefts[index][None] = None
        for index in self.final:
            rights[index][None] = None
        for source, target, _ in self.edges:
            rights[source][as_context[target]] = None
            lefts[target][as_context[source]] = None

        split, copies, contexts = PhoneGraph(), {}, []
        for index, node in enumerate(self.nodes):
            for left in lefts[index]:
                for right in rights[index]:
                    copies[index, left, right] = copy = len(split.nodes)
                    split.nodes.append(node)
                    contexts.append((left, right))
                    if left is None:
                        split.initial[copy] = self.initial[index]
                    if right is None:
                        split.final[copy] = self.final[index]
        split.edges = [
            (copies[source, left, as_context[target]], copies[target, as_context[source], right], weight)
            for source, target, weight in self.edges
            for left in lefts[source]
            for right in rights[target]
        ]
        return split, contexts


def chain(nodes: Iterable[PhoneNode]) -> PhoneGraph:
    """The graph with one path."""
    graph = PhoneGraph(list(nodes))
    if count := len(graph.nodes):
        graph.edges = [(index - 1, index, 0.0) for index in range(1, count)]
        graph.initial, graph.final = {0: 0.0}, {count - 1: 0.0}
    return graph


def respelled(graph: PhoneGraph, phones: Mapping[str, str]) -> PhoneGraph:
    """The graph with other names for these phones, and the same labels."""
    return replace(graph, nodes=[node._replace(phone=phones.get(node.phone, node.phone)) for node in graph.nodes])


def phone_nodes(tokens: Iterable[str]) -> list[PhoneNode]:
    """Nodes for phones with optional word marks. A pause belongs to no word."""
    nodes, word = [], 0
    for token in tokens:
        if token == WORD_MARK:
            word += 1
        else:
            nodes.append(PhoneNode(token, token, NO_WORD if token == PAUSE else word))
    return nodes
