"""GMM-HMMs: monophones or tied triphones, with or without the boundary models of Yuan et al. (2013)."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from juncture.arrays import Floats, Ints
from juncture.errors import AlignmentError
from juncture.features import FrontEnd
from juncture.models.base import AcousticModel, SearchProblem
from juncture.models.gmm.mixtures import Mixtures
from juncture.models.gmm.topology import Expansion, UnitGraph, expand
from juncture.models.gmm.tying import Trees
from juncture.phonetics.symbols import ANY_SOUND, PAUSE
from juncture.search.phone_graph import NO_WORD, PhoneGraph, PhoneNode
from juncture.search.state_graph import BETWEEN_PHONES, StateGraph

Neighbours = Literal["none", "within_word", "cross_word"]

# Log likelihoods grow with the number of features. Per feature, the phones of a right transcript trail the best
# state by about 0.1 and those of a wrong one by 0.3. This line puts the threshold for a mismatch between the two.
_FIT_SCALE, _BEST_FIT = 9.0, 0.95
_FRAMES_AT_ONCE = 4096


@dataclass(frozen=True)
class GmmSearch:
    posterior_times: bool = False  # the median of each boundary's posterior, in place of the best path's time


@dataclass(eq=False)
class GmmModel(AcousticModel):
    """A GMM-HMM. Its units are numbered as `phones`; with boundary states, one more stands for every boundary."""

    kind = "gmm"
    search_settings_class = GmmSearch

    front_end: FrontEnd
    phones: tuple[str, ...]
    neighbours: Neighbours  # those that a phone's states depend on
    transitions: Floats
    trees: Trees
    mixtures: Mixtures
    search: GmmSearch = dataclasses.field(default_factory=GmmSearch)

    @property
    def posterior_times(self) -> bool:
        return self.search.posterior_times

    @property
    def has_boundaries(self) -> bool:
        return len(self.transitions) > len(self.phones)

    def prepare(self, phones: PhoneGraph, emissions: Floats) -> SearchProblem:
        phones, units = self.unit_graph(phones)
        states, scores = self.score(expand(units, self.transitions), self.mixtures.moments(emissions))
        return SearchProblem(phones, states, scores)

    def frame_fits(self, emissions: Floats, phones: list[str], lengths: Ints) -> Floats:
        """Each frame's fit: its phone's best state, in any context, against the best state of any phone."""
        wanted = np.repeat([self._unit(phone) for phone in phones], lengths)
        tied_states = np.flatnonzero(self._owners < len(self.phones))
        fits = np.empty(len(emissions))
        for start in range(0, len(emissions), _FRAMES_AT_ONCE):
            block = slice(start, start + _FRAMES_AT_ONCE)
            scores = self.mixtures.log_likelihoods(self.mixtures.moments(emissions[block]), tied_states)
            own = np.where(self._owners[tied_states] == wanted[block, None], scores, -np.inf)
            fits[block] = own.max(axis=1) - scores.max(axis=1)
        return _BEST_FIT + fits * _FIT_SCALE / emissions.shape[1]

    def phone_fits(self, emissions: Floats) -> Floats:
        tied_states = np.flatnonzero(self._owners < len(self.phones))
        scores = self.mixtures.log_likelihoods(self.mixtures.moments(emissions), tied_states)
        best = [scores[:, self._owners[tied_states] == unit].max(axis=1) for unit in range(len(self.phones))]
        return _BEST_FIT + (np.array(best) - scores.max(axis=1)).T * _FIT_SCALE / emissions.shape[1]

    @cached_property
    def _owners(self) -> Ints:
        return self.trees.units()

    def tied_states(self, expansion: Expansion) -> Ints:
        return self.trees.tied_states(expansion.unit, expansion.position, expansion.context)

    def score(self, expansion: Expansion, moments: Floats) -> tuple[StateGraph, Floats]:
        """The graph with its columns set, and the scores of just the tied states that it uses."""
        used, column = np.unique(self.tied_states(expansion), return_inverse=True)
        return dataclasses.replace(expansion.states, column=column), self.mixtures.log_likelihoods(moments, used)

    def unit_graph(self, phones: PhoneGraph, guess_word_edges: bool = True) -> tuple[PhoneGraph, UnitGraph]:
        """The phone graph, split by context if need be, and its units."""
        context = np.tile([len(self.phones), len(self.phones), 0], (len(phones.nodes), 1))
        if self.neighbours != "none":
            phones, sides = phones.split_by_context()
            rows = [
                (self._neighbour(node, left), self._neighbour(node, right), 0)
                for node, (left, right) in zip(phones.nodes, sides, strict=True)
            ]
            context = np.array(rows, dtype=np.int64).reshape(-1, 3)
        initial, final = np.full((2, len(phones.nodes)), -np.inf)
        initial[list(phones.initial)] = list(phones.initial.values())
        final[list(phones.final)] = list(phones.final.values())
        edges = np.array(phones.edges, dtype=np.float64).reshape(-1, 3)
        source, target = edges[:, :2].astype(np.int64).T
        unit = np.array([self._unit(node.phone) for node in phones.nodes], dtype=np.int64)
        units = UnitGraph(unit, context, np.arange(len(unit)), initial, final, source, target, edges[:, 2])
        if self.has_boundaries:
            units = self._with_boundaries(units, np.array([node.word for node in phones.nodes]), guess_word_edges)
        return phones, units

    def _with_boundaries(self, graph: UnitGraph, word: Ints, guess_word_edges: bool) -> UnitGraph:
        """The graph with a boundary unit on every edge."""
        source, target, weight = graph.source, graph.target, graph.weight
        crosses = word[source] != word[target]
        if guess_word_edges and len(set(word.tolist()) - {NO_WORD}) <= 1:
            # This may be many words without marks, so each boundary is offered as both kinds.
            edge = np.concatenate([np.arange(len(source)), np.flatnonzero(~crosses)])
            weight = (weight + np.where(crosses, 0.0, np.log(0.5)))[edge]
            source, target, crosses = source[edge], target[edge], crosses[edge] | (np.arange(len(edge)) >= len(source))
        count, never = len(source), np.full(len(source), -np.inf)
        # Each boundary goes just before the phone that it leads to, which keeps the search's band narrow.
        order = np.argsort(np.concatenate([2 * graph.node + 1, 2 * target]), kind="stable")
        phone_at, boundary_at = np.split(np.argsort(order), [len(graph.unit)])
        return UnitGraph(
            unit=np.concatenate([graph.unit, np.full(count, len(self.phones))])[order],
            context=np.vstack([graph.context, np.c_[graph.unit[source], graph.unit[target], crosses]])[order],
            node=np.concatenate([graph.node, np.full(count, BETWEEN_PHONES)])[order],
            initial=np.concatenate([graph.initial, never])[order],
            final=np.concatenate([graph.final, never])[order],
            source=np.concatenate([phone_at[source], boundary_at]),
            target=np.concatenate([boundary_at, phone_at[target]]),
            weight=np.concatenate([weight, np.zeros(count)]),
        )

    def _neighbour(self, node: PhoneNode, other: PhoneNode | None) -> int:
        if other is None or node.phone == PAUSE or (self.neighbours == "within_word" and other.word != node.word):
            return len(self.phones)
        return self._unit(other.phone)

    @cached_property
    def _units(self) -> dict[str, int]:
        units = {phone: unit for unit, phone in enumerate(self.phones)}
        return {ANY_SOUND: units[PAUSE], **units} if PAUSE in units else units

    def _unit(self, phone: str) -> int:
        if phone not in self._units:
            raise AlignmentError(f"the model has no phone '{phone}'. Use its phones: {' '.join(self.phones)}.")
        return self._units[phone]

    def to_parts(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        arrays = {
            "transitions": self.transitions,
            **dataclasses.asdict(self.trees),
            **dataclasses.asdict(self.mixtures),
        }
        return {"neighbours": self.neighbours}, arrays

    @classmethod
    def from_parts(
        cls,
        front_end: FrontEnd,
        phones: tuple[str, ...],
        search: Any,
        structure: dict[str, Any],
        arrays: dict[str, NDArray[Any]],
    ) -> Self:
        trees = Trees(*(arrays[field.name] for field in dataclasses.fields(Trees)))
        mixtures = Mixtures(*(arrays[field.name] for field in dataclasses.fields(Mixtures)))
        if trees.members.shape[1] != len(phones) + 1:
            raise ValueError("its phones are not those of its weights")
        return cls(front_end, phones, structure["neighbours"], arrays["transitions"], trees, mixtures, search)
