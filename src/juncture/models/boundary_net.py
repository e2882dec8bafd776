"""One convolutional network that scores three states of each phone and the boundaries between phones."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from juncture.arrays import Floats, Ints
from juncture.features import FrontEnd
from juncture.models import convolutions
from juncture.models.base import AcousticModel, SearchProblem
from juncture.phonetics.symbols import ANY_SOUND, UNSPOKEN
from juncture.phonetics.timit import PAUSE
from juncture.search.lenient import DetourCosts
from juncture.search.phone_graph import NO_WORD, PhoneGraph, is_gap
from juncture.search.state_graph import NO_COLUMN, StateGraph, unhurried_graph
from juncture.settings import require_positive
from juncture.stamps import added

STATES = 3
# The route is chosen on pairs of frames too: only the timing needs single ones.
ROUTE_STRIDE = 2

# Arcs inside a phone: from, to, log weight. The skip lets a short burst take two frames.
_INNER_ARCS = np.array([(0, 0, 0), (1, 1, 0), (2, 2, 0), (0, 1, 0), (1, 2, 0), (0, 2, -1)])
_BLOCK_FRAMES = 2400  # their outputs stay in the processor's cache
# A phone costs more for each step by which it is shorter than this share of its typical duration.
_HASTE_SHARE, _HASTE_COST, _MOST_ROUTE_STATES = 0.55, 1.0, 7
_QUIET_STEPS = 12  # a pause this long parts untranscribed speech from the words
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
    phone_reward: float = added(3.0)
    pause_reward: float = added(0.0)  # on top, for a pause between two words
    detours: DetourCosts = added(DetourCosts())

    def __post_init__(self) -> None:
        require_positive(self, "state_weight")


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
    first_states = STATES * np.arange(len(first_columns))
    sources, targets = edges[:, :2].T.astype(int)
    state_initial, state_final = np.full((2, STATES * len(first_columns)), -np.inf)
    state_initial[::STATES], state_final[STATES - 1 :: STATES] = initial, final
    inner_sources, inner_targets = ((first_states[:, None] + _INNER_ARCS[:, end]).ravel() for end in (0, 1))
    return StateGraph(
        column=(first_columns[:, None] + np.arange(STATES)).ravel(),
        node=np.repeat(np.arange(len(first_columns)), STATES),
        initial=state_initial,
        final=state_final,
        source=np.concatenate([inner_sources, first_states[sources] + STATES - 1]),
        target=np.concatenate([inner_targets, first_states[targets]]),
        weight=np.concatenate([np.tile(_INNER_ARCS[:, 2], len(first_columns)), edges[:, 2]]),
        arc_column=np.concatenate([np.full(len(inner_sources), NO_COLUMN), edge_columns]),
    )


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
    ) -> None:
        self.front_end, self.phones, self.search = front_end, phones, search
        self.dilations, self.context_dilations, self.arrays = dilations, context_dilations, arrays
        self.durations = arrays.get("durations", np.full(len(phones), _UNKNOWN_DURATION))
        self._outputs = Outputs.lay_out(len(phones), arrays["pair_out"].shape[1])
        self._groups = np.repeat(np.eye(3, dtype=np.float32), len(phones) * np.array([STATES, 1, 1]), axis=0)
        self._index = {phone: index for index, phone in enumerate((*phones, ANY_SOUND))}
        self._index[UNSPOKEN] = self._index.get(PAUSE, len(phones))

    @property
    def posterior_times(self) -> bool:
        return self.search.posterior_times

    @property
    def detour_costs(self) -> DetourCosts:
        return self.search.detours

    def listen(self, features: Floats) -> Floats:
        """Log posteriors and boundary scores as `Outputs` lays them out, then the expected log posterior."""
        count, layout = len(features), self._outputs
        heard: Floats = np.empty(
            (count, layout.pair.stop + 1), np.float16 if count > _HALF_PRECISION_FROM else np.float32
        )
        margin = convolutions.reach(self.dilations, self.context_dilations)
        for start in range(0, count, _BLOCK_FRAMES):
            first, stop = max(0, start - margin), min(count, start + _BLOCK_FRAMES)
            outputs = self.run_network(features[first : stop + margin])[start - first : stop - first]
            # Clipping keeps exp() in range, and is quicker than finding each row's largest value.
            classes = np.clip(outputs[:, : layout.boundary], -40.0, 60.0)
            odds = np.exp(classes)
            totals = odds @ self._groups
            log_totals = np.log(totals)
            for group, part in enumerate((layout.states, layout.left, layout.right)):
                np.subtract(classes[:, part], log_totals[:, group, None], out=heard[start:stop, part])
            heard[start:stop, layout.boundary : -1] = outputs[:, layout.boundary :]
            weighted = np.einsum("ts,ts->t", odds[:, layout.states], classes[:, layout.states])
            heard[start:stop, -1] = weighted / totals[:, 0] - log_totals[:, 0]
        return heard

    def run_network(self, features: Floats) -> Floats:
        """The raw outputs, one row for each frame."""
        return convolutions.run_layers(self.arrays, self.dilations, self.context_dilations, features)

    def prepare(self, phones: PhoneGraph, heard: Floats) -> SearchProblem:
        heard = heard.astype(np.float32, copy=False)
        identities, edges, (initial, final) = self._identities(phones), phones.edge_array(), phones.end_arrays()
        # The pair score tells when a boundary falls, not whether there is one, so it has no say between paths.
        is_chain = len(edges) == len(identities) - 1 and len(phones.initial) == len(phones.final) == 1
        arcs, edge_columns = self._arc_scores(heard, identities, edges, self.search.pair_weight if is_chain else 0.0)
        if is_chain and len(heard):
            # Every path takes every arc, so offsets change nothing, except that they would mislead the beam.
            arcs -= arcs.max(axis=0)
        states = self._state_scores(heard)
        graph = three_state_graph(STATES * identities, edges, states.shape[1] + edge_columns, initial, final)
        return SearchProblem(phones, graph, np.hstack([states, arcs]))

    def prepare_route(self, phones: PhoneGraph, heard: Floats) -> SearchProblem:
        identities, edges, (initial, final) = self._identities(phones), phones.edge_array(), phones.end_arrays()
        states, changes = self._in_route_steps(heard)
        arcs, edge_columns = self._arc_scores(changes, identities, edges, 0.0)
        arcs += self.search.phone_reward
        ends = edges[:, :2].astype(int)
        for side, quiet in enumerate(self._quiet_around(changes)):
            beside_any_sound = np.unique(edge_columns[identities[ends[:, side]] == len(self.phones)])
            arcs[:, beside_any_sound] -= self.search.detours.without_pause * (1 - quiet[:, None])
        # There is no boundary to hear between one kind of gap and another.
        gaps = np.array([is_gap(node) for node in phones.nodes])
        edge_columns = np.where(gaps[ends].all(axis=1), NO_COLUMN, states.shape[1] + edge_columns)
        is_pause = gaps & [node.phone == PAUSE for node in phones.nodes]
        edges[is_pause[ends[:, 1]], 2] += self.search.pause_reward

        step = ROUTE_STRIDE * self.front_end.hop_ms / 1000
        sizes = np.clip(np.round(_HASTE_SHARE * np.append(self.durations, 0) / step), 1, _MOST_ROUTE_STATES).astype(int)
        if PAUSE in self._index:  # a pause has no typical duration
            sizes[self._index[PAUSE]] = STATES
        is_brief = [node.phone == UNSPOKEN or (not node.label and node.word != NO_WORD) for node in phones.nodes]
        sizes = np.where(is_brief, 1, sizes[identities])
        columns = np.column_stack([STATES * identities[:, None] + np.arange(STATES), identities])
        columns[:, -1] += STATES * (len(self.phones) + 1)
        graph = unhurried_graph(sizes, columns, _HASTE_COST, edges, edge_columns, initial, final)
        return SearchProblem(phones, graph, np.hstack([states, arcs]), ROUTE_STRIDE)

    def _in_route_steps(self, heard: Floats) -> tuple[Floats, Floats]:
        """Each state's score and then each phone's best, and the row of the likeliest boundary before each step."""
        heard = heard.astype(np.float32, copy=False)
        starts = np.arange(0, max(len(heard) - 1, min(len(heard), 1)), ROUTE_STRIDE)
        by_frame = self._state_scores(heard)
        states = by_frame[starts] + by_frame[np.minimum(starts + 1, len(heard) - 1)]
        best = np.maximum(np.maximum(states[:, 0::STATES], states[:, 1::STATES]), states[:, 2::STATES])
        before, boundary = np.maximum(starts - 1, 0), heard[:, self._outputs.boundary]
        return np.hstack([states, best]), heard[np.where(boundary[before] > boundary[starts], before, starts)]

    def _quiet_around(self, steps: Floats) -> tuple[Floats, Floats]:
        """The chance of a pause over the moment before each step, and over the moment after."""
        first = STATES * self._index.get(PAUSE, 0)
        chances = np.exp(steps[:, first : first + STATES]).sum(axis=1)
        totals = np.cumsum(np.pad(chances, (_QUIET_STEPS + 1, _QUIET_STEPS), constant_values=1.0))
        means = (totals[_QUIET_STEPS:] - totals[:-_QUIET_STEPS]) / _QUIET_STEPS
        return means[: len(steps)], means[_QUIET_STEPS:][: len(steps)]

    def _identities(self, phones: PhoneGraph) -> Ints:
        return np.array([self._index[node.phone] for node in phones.nodes])

    def _state_scores(self, heard: Floats) -> Floats:
        """The states of each phone, then those of any sound."""
        scores = np.empty((len(heard), self._outputs.states.stop + STATES), dtype=np.float32)
        np.multiply(heard[:, self._outputs.states], self.search.state_weight, out=scores[:, :-STATES])
        scores[:, -STATES:] = self.search.state_weight * self._any_sound(heard)[:, None]
        return scores

    def _arc_scores(self, heard: Floats, identities: Ints, edges: Floats, pair_weight: float) -> tuple[Floats, Ints]:
        """A column for each pair of phones that an edge joins, and each edge's column."""
        choices = len(self.phones) + 1
        sources, targets = edges[:, :2].T.astype(int)
        pairs, columns = np.unique(identities[sources] * choices + identities[targets], return_inverse=True)
        weights = self._boundary_weights(*np.divmod(pairs, choices), pair_weight)
        return heard[:, self._outputs.left.start : -1] @ weights, columns

    def frame_fits(self, heard: Floats, phones: list[str], lengths: Ints) -> Floats:
        identities = np.repeat([self._index[phone] for phone in phones], lengths)
        known = identities < len(self.phones)
        columns = STATES * np.where(known, identities, 0)[:, None] + np.arange(STATES)
        best_state = np.take_along_axis(heard, columns, axis=1).max(axis=1)
        return np.where(known, best_state - heard[:, -1], 0.0).astype(np.float32)

    def phone_posteriors(self, heard: Floats) -> tuple[Floats, Floats]:
        """By frame: the log posterior of each phone's best state, and the one that the network expects."""
        first, middle, last = (heard[:, state : self._outputs.states.stop : STATES] for state in range(STATES))
        best = np.maximum(first, middle)
        return np.maximum(best, last, out=best), heard[:, -1].astype(np.float32)

    def _any_sound(self, heard: Floats) -> Floats:
        expected = heard[:, -1] - self.search.any_sound_margin
        if PAUSE not in self._index:
            return expected
        # Silence inside it costs only a little more than a pause does.
        first = STATES * self._index[PAUSE]
        return np.maximum(expected, heard[:, first : first + STATES].max(axis=1) - 0.05)

    def _boundary_weights(self, left: Ints, right: Ints, pair_weight: float) -> Floats:
        """For each pair of phones, the weights that turn a frame's boundary outputs into one arc score."""
        count, layout = len(self.phones), self._outputs
        weights = np.zeros((layout.pair.stop, len(left)), dtype=np.float32)
        weights[layout.boundary] = self.search.boundary_weight
        for part, side in ((layout.left, left), (layout.right, right)):
            known = np.flatnonzero(side < count)
            weights[part.start + side[known], known] = self.search.side_weight
        known = np.flatnonzero((left < count) & (right < count) & bool(pair_weight))
        joint = np.maximum(self.arrays["pair_left"][left[known]] + self.arrays["pair_right"][right[known]], 0)
        weights[layout.pair, known] = pair_weight * (joint @ self.arrays["pair_out"]).T
        return weights[layout.left.start :]

    def to_parts(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        return {"dilations": list(self.dilations), "context_dilations": list(self.context_dilations)}, dict(self.arrays)

    @classmethod
    def from_parts(
        cls,
        front_end: FrontEnd,
        phones: tuple[str, ...],
        search: Any,
        structure: dict[str, Any],
        arrays: dict[str, NDArray[Any]],
    ) -> Self:
        context_dilations = tuple(structure.get("context_dilations", ()))
        return cls(front_end, phones, search, tuple(structure["dilations"]), arrays, context_dilations)
