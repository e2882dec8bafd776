"""One convolutional network that scores three states of each phone and the boundaries between phones."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from juncture.arrays import Bools, Floats, Ints
from juncture.features import FrontEnd
from juncture.layers import Layer
from juncture.models.base import AcousticModel, PhonePosteriors, SearchProblem
from juncture.models.boundary_net import convolutions
from juncture.models.boundary_net import scores as net_scores
from juncture.models.boundary_net.scores import STATES as STATES
from juncture.phonetics.symbols import ANY_SOUND, PAUSE, UNSPOKEN
from juncture.search.phone_graph import LABEL, NO_LABEL, NO_WORD, PAUSE_CODE, PHONE, UNSPOKEN_CODE, WORD, PhoneGraph
from juncture.search.skip_arcs import SkipCosts
from juncture.search.state_graph import NO_COLUMN, StateGraph, minimum_duration_graph
from juncture.settings import require_positive

# The route is chosen on pairs of frames too: only the timing needs single ones.
ROUTE_STRIDE = 2

_SKIP_COST = 1.0  # for passing over a phone's middle state, which lets a short burst take two frames
_BLOCK_FRAMES = 2400  # their outputs stay in the processor's cache
# The minimum-duration penalty is paid for each step by which a phone is under this share of its typical duration.
_MINIMUM_DURATION_SHARE, _DURATION_PENALTY, _MOST_ROUTE_STATES = 0.55, 1.0, 7
# For each second of a pause inside a word. Otherwise a noise long before the word may pass for its first phone.
_INNER_PAUSE_COST = 3.0
_UNKNOWN_DURATION = 0.06  # models of format 1 store none
_HALF_PRECISION_FROM = 100_000  # frames; keeps an hour's outputs under 500 MB


@dataclass(frozen=True)
class SearchSettings:
    state_weight: float = 0.11
    boundary_weight: float = 0.5
    # On the network's opinion of which phones lie left and right of a boundary.
    side_weight: float = 0.22
    # On the boundary score that is told which two phones the transcript has there.
    pair_weight: float = 1.0
    # How much worse than the network expects a frame must fit before it counts as not transcribed.
    any_sound_margin: float = 1.5
    posterior_times: bool = True
    # For each boundary on a route. Boundary scores are mostly below 0, which would favour routes of few phones.
    phone_reward: float = 3.0
    pause_reward: float = 0.0  # on top, for a pause between two words
    detours: SkipCosts = SkipCosts()
    # The share of `state_weight` that counts when a route is timed. In a language that it never heard, a network
    # knows better where the sound changes than what it is.
    timing_state_share: float = 1.0

    def __post_init__(self) -> None:
        require_positive(self, "state_weight", "timing_state_share")


class Outputs(NamedTuple):
    """Where each kind of output lies in a frame's row."""

    states: slice
    left: slice
    right: slice
    boundary: int
    pair: slice

    @classmethod
    def lay_out(cls, phone_count: int, pair_size: int) -> Self:
        left, right, boundary = (phone_count * count for count in (STATES, STATES + 1, STATES + 2))
        pair = slice(boundary + 1, boundary + 1 + pair_size)
        return cls(slice(0, left), slice(left, right), slice(right, boundary), boundary, pair)


def three_state_graph(
    first_columns: Ints, edges: Floats, edge_columns: Ints, initial: Floats, final: Floats
) -> StateGraph:
    """States for phones whose scores start at `first_columns`, joined by `edges`: rows of source, target, weight."""
    sizes, columns = np.full(len(first_columns), STATES), first_columns[:, None] + np.arange(STATES + 1)
    return minimum_duration_graph(sizes, columns, _SKIP_COST, edges, edge_columns, initial, final)


def _in_half_if_exact(array: Floats) -> Floats:
    with np.errstate(over="ignore"):
        half = array.astype(np.float16)
    return half if np.array_equal(half, array) else array


class BoundaryNetModel(AcousticModel):
    kind = "boundary_net"
    search_settings_class = SearchSettings
    posterior_scale = 0.68
    hears_any_sound = True
    search: SearchSettings

    def __init__(
        self,
        front_end: FrontEnd,
        phones: tuple[str, ...],
        search: SearchSettings,
        dilations: tuple[int, ...],
        arrays: dict[str, Floats],
        context_dilations: tuple[int, ...] = (),
        frames_per_step: int = 2,
    ) -> None:
        self.frames_per_step = frames_per_step
        self.front_end, self.phones, self.search = front_end, phones, search
        self.dilations, self.context_dilations, self.arrays = dilations, context_dilations, arrays
        self.durations = arrays.get("durations", np.full(len(phones), _UNKNOWN_DURATION))
        self._outputs = Outputs.lay_out(len(phones), arrays["pair_out"].shape[1])
        self._index = {phone: index for index, phone in enumerate((*phones, ANY_SOUND))}
        self._index[UNSPOKEN] = self._index.get(PAUSE, len(phones))

    @property
    def posterior_times(self) -> bool:
        return self.search.posterior_times

    @property
    def timing_state_share(self) -> float:
        return self.search.timing_state_share

    @property
    def skip_costs(self) -> SkipCosts:
        return self.search.detours

    def emissions(self, features: Floats) -> Floats:
        """Log posteriors and boundary scores as `Outputs` lays them out, then the expected log posterior."""

        def outputs(first: int, stop: int) -> Floats:
            return self.run_network(features[first:stop])

        return self.in_blocks(outputs, len(features), _BLOCK_FRAMES, self.wiring.reach)

    def in_blocks(self, outputs_between: Callable[[int, int], Floats], count: int, size: int, margin: int) -> Floats:
        """The emissions of so many frames, from the raw outputs of blocks that overlap by a margin."""
        emissions: Floats = np.empty(
            (count, self._outputs.pair.stop + 1), np.float16 if count > _HALF_PRECISION_FROM else np.float32
        )
        for start in range(0, count, size):
            first, stop = max(0, start - margin), min(count, start + size)
            outputs = outputs_between(first, min(count, stop + margin))[start - first : stop - first]
            is_half = emissions.dtype == np.float16  # which compiled code cannot write
            rows = np.empty(emissions[start:stop].shape, np.float32) if is_half else emissions[start:stop]
            net_scores.normalise(np.ascontiguousarray(outputs, np.float32), len(self.phones), rows)
            if is_half:
                emissions[start:stop] = rows
        return emissions

    def run_network(self, features: Floats) -> Floats:
        """The raw outputs, one row for each frame."""
        return convolutions.run_layers(self.layers, self.wiring, features, self.arrays.get("standard"))

    @cached_property
    def wiring(self) -> convolutions.Wiring:
        slow = self.front_end.slow_dimensions
        return convolutions.Wiring(self.dilations, self.context_dilations, self.frames_per_step, slow)

    @cached_property
    def layers(self) -> list[Layer]:
        return convolutions.make_layers(self.arrays)

    def penalise_phones(self, emissions: Floats, frames: Bools, cost: float) -> None:
        change = np.zeros(emissions.shape[1], emissions.dtype)
        change[self._outputs.states] = cost * self.front_end.hop_ms / 1000 / self.search.state_weight
        if PAUSE in self._index:
            change[STATES * self._index[PAUSE] :][:STATES] = 0
        np.subtract(emissions, change, out=emissions, where=frames[:, None])

    def prepare(self, phones: PhoneGraph, emissions: Floats) -> SearchProblem:
        identities = np.array([self._index[node.phone] for node in phones.nodes], np.int64)
        edges, (initial, final) = phones.edge_array(), phones.end_arrays()
        used, places = net_scores.distinct(identities, len(self.phones) + 1)
        lefts, rights, edge_columns = net_scores.pairs(identities, edges, len(self.phones) + 1)
        # The pair score tells when a boundary falls, not whether there is one, so it has no say between paths.
        is_chain = len(edges) == len(identities) - 1 and len(phones.initial) == len(phones.final) == 1
        emissions = self._rows(emissions)
        scores = np.empty((len(emissions), STATES * len(used) + len(lefts)), np.float32)
        net_scores.frame_scores(emissions, self._weights(self.timing_state_share), used, lefts, rights, scores)
        if is_chain and len(emissions):
            # Every path takes every arc, so offsets change nothing, except that they would mislead the beam.
            pair_scores = emissions[:, self._outputs.pair] @ self._pair_weights(lefts, rights)
            net_scores.add_and_level(scores, pair_scores, np.full(len(lefts), -np.inf, np.float32))
        graph = three_state_graph(STATES * places, edges, STATES * len(used) + edge_columns, initial, final)
        return SearchProblem(phones, graph, scores)

    def prepare_route(self, phones: PhoneGraph, emissions: Floats) -> SearchProblem:
        (names, nodes), edges, (initial, final) = phones.node_table(), phones.edge_array(), phones.end_arrays()
        identities = np.array([self._index.get(name, -1) for name in names])[nodes[:, PHONE]]
        if identities.min() < 0:
            raise KeyError(names[nodes[identities.argmin(), PHONE]])
        lefts, rights, edge_columns = net_scores.pairs(identities, edges, len(self.phones) + 1)
        reward, without_pause = float(self.search.phone_reward), self.search.detours.without_pause
        scores = net_scores.step_scores(self._rows(emissions), self._weights(), lefts, rights, reward, without_pause)
        ends = edges[:, :2].astype(int)
        # There is no boundary to hear between one kind of gap and another.
        is_unlabelled, is_wordless = nodes[:, LABEL] == NO_LABEL, nodes[:, WORD] == NO_WORD
        gaps = is_unlabelled & is_wordless
        is_pause = gaps & (nodes[:, PHONE] == PAUSE_CODE)
        is_brief = (is_unlabelled & ~is_wordless) | (nodes[:, PHONE] == UNSPOKEN_CODE)
        first_pair = scores.shape[1] - len(lefts)
        edge_columns = np.where(gaps[ends[:, 0]] & gaps[ends[:, 1]], NO_COLUMN, first_pair + edge_columns)
        edges[:, 2] += self.search.pause_reward * is_pause[ends[:, 1]]

        sizes, columns = self._route_states
        sizes = np.where(is_brief, 1, sizes[identities])
        graph = minimum_duration_graph(
            sizes, columns[identities], _DURATION_PENALTY, edges, edge_columns, initial, final
        )
        is_inner_pause = (is_unlabelled & ~is_wordless)[graph.node[graph.target]]
        graph.weight[is_inner_pause] -= _INNER_PAUSE_COST * ROUTE_STRIDE * self.front_end.hop_ms / 1000
        return SearchProblem(phones, graph, scores, ROUTE_STRIDE)

    @cached_property
    def _route_states(self) -> tuple[Ints, Ints]:
        """For each phone and any sound, the sizes and columns that `minimum_duration_graph` takes."""
        step, phones = ROUTE_STRIDE * self.front_end.hop_ms / 1000, np.arange(len(self.phones) + 1)
        sizes = np.clip(
            np.round(_MINIMUM_DURATION_SHARE * np.append(self.durations, 0) / step), 1, _MOST_ROUTE_STATES
        ).astype(int)
        if PAUSE in self._index:  # a pause has no typical duration
            sizes[self._index[PAUSE]] = STATES
        return sizes, np.column_stack([STATES * phones[:, None] + np.arange(STATES), STATES * len(phones) + phones])

    def _pair_weights(self, lefts: Ints, rights: Ints) -> Floats:
        """A column for each pair of phones, which turns a frame's pair vector into a score. Any sound gets zeros."""
        left, right = (
            self.arrays["pair_left"].take(lefts, 0, mode="clip"),
            self.arrays["pair_right"].take(rights, 0, mode="clip"),
        )
        weights = np.maximum(left + right, 0) @ self.arrays["pair_out"]
        weights *= self.search.pair_weight * (np.maximum(lefts, rights) < len(self.phones))[:, None]
        return weights.T.astype(np.float32, copy=False)

    def _weights(self, state_share: float = 1.0) -> net_scores.Weights:
        search = self.search
        factors = (
            state_share * search.state_weight,
            search.boundary_weight,
            search.side_weight,
            search.any_sound_margin,
        )
        return net_scores.Weights(len(self.phones), self._index.get(PAUSE, -1), *map(np.float32, factors))

    def _rows(self, emissions: Floats) -> Floats:
        """The emissions as compiled code needs them, checked here because it checks nothing itself."""
        if emissions.shape[1:] != (self._outputs.pair.stop + 1,):
            raise ValueError("these rows are not what this model's `emissions` gives")
        return np.ascontiguousarray(emissions, np.float32)

    def frame_fits(self, emissions: Floats, phones: list[str], lengths: Ints) -> Floats:
        identities = np.array([self._index[phone] for phone in phones], np.int64).repeat(lengths)
        if len(identities) != len(emissions):
            raise ValueError("the phones' lengths do not add up to the number of frames")
        return net_scores.frame_fits(emissions, identities, len(self.phones))

    def phone_posteriors(self, emissions: Floats) -> PhonePosteriors:
        best = np.empty((len(emissions), len(self.phones)), emissions.dtype)
        for start in range(0, len(emissions), _BLOCK_FRAMES):
            rows = self._rows(emissions[start : start + _BLOCK_FRAMES])
            net_scores.best_states(rows, block := np.empty((len(rows), len(self.phones)), np.float32))
            best[start : start + len(rows)] = block
        layout = self._outputs
        expected, boundary = (emissions[:, column].astype(np.float32) for column in (-1, layout.boundary))
        sides = emissions[:, layout.left], emissions[:, layout.right]
        return PhonePosteriors(best, expected, self.durations, boundary, *sides)

    def to_parts(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        dilations = {"dilations": list(self.dilations), "context_dilations": list(self.context_dilations)}
        arrays = {name: _in_half_if_exact(array) for name, array in self.arrays.items()}
        return {**dilations, "frames_per_step": self.frames_per_step}, arrays

    @classmethod
    def from_parts(
        cls,
        front_end: FrontEnd,
        phones: tuple[str, ...],
        search: Any,
        structure: dict[str, Any],
        arrays: dict[str, NDArray[Any]],
    ) -> Self:
        dilations, context_dilations = tuple(structure["dilations"]), tuple(structure.get("context_dilations", ()))
        arrays = {
            name: array.astype(np.float32, copy=False) for name, array in arrays.items()
        }  # some are stored in half
        model = cls(
            front_end, phones, search, dilations, arrays, context_dilations, structure.get("frames_per_step", 2)
        )
        model._check_parts()
        return model

    def _check_parts(self) -> None:
        """Refuse a model whose parts do not fit when it is read, and not at each recording."""
        by_phone = (len(self.phones), len(self.arrays["pair_out"]))
        if self.arrays["pair_out"].ndim != 2 or self.durations.shape != by_phone[:1]:
            raise ValueError("its durations or its pair scores do not fit its phones")
        if not self.arrays["pair_left"].shape == self.arrays["pair_right"].shape == by_phone:
            raise ValueError("its pair scores do not fit its phones")
        layers = convolutions.make_layers(self.arrays, in_floats=True)
        features = np.zeros((convolutions.FRAMES_PER_CONTEXT_STEP, self.front_end.dimensions), np.float32)
        outputs = convolutions.run_layers(layers, self.wiring, features, self.arrays.get("standard"))
        if outputs.shape[1] != self._outputs.pair.stop:
            raise ValueError("the network's outputs do not fit its phones")
