"""Hosom's (2009) hybrid of networks and a hidden Markov model: the baseline, the proposed system and all between."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
import scipy
from numpy.typing import NDArray

from juncture.arrays import Floats, Ints
from juncture.features import FrontEnd
from juncture.models.base import AcousticModel, SearchProblem
from juncture.models.hybrid.classes import (
    FEATURES,
    NO_BOUNDARY,
    STANDARD,
    TRANSITIONS,
    HybridFrontEnd,
    InputWindow,
    Name,
    state_class,
    transition_class,
)
from juncture.models.hybrid.mlp import Mlp
from juncture.phonetics.articulation import ARTICULATION, CLOSURE, State, every_state, phone_states
from juncture.phonetics.symbols import PAUSE
from juncture.search.phone_graph import PhoneGraph
from juncture.search.state_graph import NO_COLUMN, StateGraphBuilder, with_durations

# The output for a transition of any kind, which stands in for those that training never met.
ANY_BOUNDARY = -1
_FRAMES_AT_ONCE = 4096


@dataclass(frozen=True)
class HybridSearch:
    """The search settings of a hybrid. The defaults are the paper's."""

    # The factors on log p(q|o) and log p(x|o). At 0 that part is left out.
    state_weight: float = 1.0
    transition_weight: float = 1.0
    # The probability paid for each frame by which a state is shorter than its minimum, or longer than its maximum.
    short_penalty: float = 0.0015
    long_penalty: float = 0.368

    def __post_init__(self) -> None:
        if not (self.state_weight >= 0 and self.transition_weight >= 0):
            raise ValueError("'state_weight' and 'transition_weight' cannot be negative.")
        if not (0 < self.short_penalty <= 1 and 0 < self.long_penalty <= 1):
            raise ValueError("'short_penalty' and 'long_penalty' are probabilities. Give values above 0, up to 1.")

    def duration_scores(self, shortest: int, longest: int) -> Floats:
        """The log score of staying 1 to `longest` frames (section 3.4)."""
        return np.maximum(shortest - np.arange(1, longest + 1), 0) * np.log(self.short_penalty)


@dataclass
class HybridModel(AcousticModel):
    """A hybrid model, whose networks decide which system it is. Their outputs are log posteriors under equal priors."""

    kind = "hybrid"
    search_settings_class = HybridSearch

    front_end: HybridFrontEnd
    phones: tuple[str, ...]
    search: HybridSearch
    energy_streams: tuple[str, ...]
    networks: dict[str, Mlp]
    outputs: dict[str, dict[Name, int]]  # for each network, the output that stands for each class
    durations: dict[Name, tuple[int, int]]  # the minimum and maximum of each standard state, in frames

    def emissions(self, features: Floats) -> Floats:
        """The outputs of all networks, side by side."""
        window = InputWindow.of(self.front_end, self.energy_streams)
        padded, rows = window.pad(features), window.reach + np.arange(len(features))
        blocks = []
        for start in range(0, len(rows), _FRAMES_AT_ONCE):
            inputs = window.read(padded, rows[start : start + _FRAMES_AT_ONCE])
            blocks.append(np.hstack([network.log_probabilities(inputs) for network in self.networks.values()]))
        return np.concatenate(blocks)

    def prepare(self, phones: PhoneGraph, emissions: Floats) -> SearchProblem:
        graph, contexts = phones.split_by_context()
        builder = StateGraphBuilder()
        columns: dict[State, int] = {}
        tables, entries, exits = [], [], []
        for index, (node, (left, right)) in enumerate(zip(graph.nodes, contexts, strict=True)):
            states = phone_states(left.phone if left else None, node.phone, right.phone if right else None)
            numbers = [builder.add_state(columns.setdefault(state, len(columns)), index) for state in states]
            for source, target in (*zip(numbers, numbers, strict=True), *pairwise(numbers)):
                builder.add_arc(source, target)
            tables += [self.search.duration_scores(*self.durations[state_class(STANDARD, state)]) for state in states]
            entries.append(numbers[0])
            exits.append(numbers[-1])
        pairs: dict[tuple[str, str], int] = {}
        for source, target, weight in graph.edges:
            pair = graph.nodes[source].phone, graph.nodes[target].phone
            column = len(columns) + pairs.setdefault(pair, len(pairs)) if TRANSITIONS[0] in self.networks else NO_COLUMN
            builder.add_arc(exits[source], entries[target], weight, column)
        builder.initial = {entries[node]: weight for node, weight in graph.initial.items()}
        builder.final = {exits[node]: weight for node, weight in graph.final.items()}

        ends = np.cumsum([len(network.output_bias) for network in self.networks.values()])
        by_network = dict(zip(self.networks, np.split(emissions, ends[:-1], axis=1), strict=True))
        scores = [self.search.state_weight * self._state_scores(list(columns), by_network)]
        if pairs:
            scores.append(self.search.transition_weight * self._transition_scores(list(pairs), by_network))
        timed = with_durations(builder.build(), tables, np.log(self.search.long_penalty))
        return SearchProblem(graph, timed, np.hstack(scores))

    def _state_scores(self, states: list[State], emissions: dict[str, Floats]) -> Floats:
        if STANDARD in emissions:
            return emissions[STANDARD][:, self._state_outputs(STANDARD, states)]
        # Section 4.3. The three networks' closure outputs are one event, so they are averaged. The other states
        # share the rest by Bayes' rule, in proportion to the product of their three features.
        parts = np.stack([emissions[name][:, self._state_outputs(name, [_SILENCE, *states])] for name in FEATURES])
        closure = scipy.special.logsumexp(parts[:, :, :1], axis=0) - np.float32(np.log(len(FEATURES)))
        every_sound = sum(emissions[name][:, outputs] for name, outputs in zip(FEATURES, self._sounds, strict=True))
        share = np.log(np.maximum(-np.expm1(closure), 1e-6)) - scipy.special.logsumexp(
            every_sound, axis=1, keepdims=True
        )
        is_closure = [ARTICULATION[state.unit].manner == CLOSURE for state in states]
        return np.where(is_closure, closure, parts[:, :, 1:].sum(axis=0) + share)

    def _transition_scores(self, pairs: list[tuple[str, str]], emissions: dict[str, Floats]) -> Floats:
        """The score of each phone pair's transition at each frame.

        Equation 6 scores "same" at every frame without a boundary. Dividing all frames by that changes no path's rank,
        and leaves a score on the arcs between phones alone.
        """
        scores = np.zeros((len(emissions[TRANSITIONS[0]]), len(pairs)), np.float32)
        for name in TRANSITIONS:
            outputs, same = self.outputs[name], self.outputs[name][NO_BOUNDARY]
            boundaries = np.delete(emissions[name], same, axis=1)
            any_boundary = scipy.special.logsumexp(boundaries, axis=1) - np.log(boundaries.shape[1])
            wanted = [outputs.get(transition_class(name, *pair), ANY_BOUNDARY) for pair in pairs]
            scores += np.column_stack([emissions[name], any_boundary])[:, wanted] - emissions[name][:, [same]]
        return scores

    def _state_outputs(self, network: str, states: list[State]) -> list[int]:
        return [self.outputs[network][state_class(network, state)] for state in states]

    @cached_property
    def _sounds(self) -> Ints:
        """The outputs (features, sounds) of every combination of manner, place and height that is not a closure."""
        sounds = [state for state in every_state() if ARTICULATION[state.unit].manner != CLOSURE]
        return np.unique([self._state_outputs(name, sounds) for name in FEATURES], axis=1)

    def to_parts(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        structure = {"energy_streams": self.energy_streams, "outputs": self.outputs, "durations": self.durations}
        arrays = {key: array for name, mlp in self.networks.items() for key, array in mlp.to_arrays(name).items()}
        return structure, arrays

    @classmethod
    def from_parts(
        cls,
        front_end: FrontEnd,
        phones: tuple[str, ...],
        search: Any,
        structure: dict[str, Any],
        arrays: dict[str, NDArray[Any]],
    ) -> Self:
        if not isinstance(front_end, HybridFrontEnd):
            raise TypeError(f"a hybrid model cannot use {front_end.kind} features")
        networks = {name: Mlp.from_arrays(name, arrays) for name in structure["outputs"]}
        durations = {name: (shortest, longest) for name, (shortest, longest) in structure["durations"].items()}
        streams = tuple(structure["energy_streams"])
        return cls(front_end, phones, search, streams, networks, structure["outputs"], durations)


_SILENCE = phone_states(None, PAUSE, None)[0]
