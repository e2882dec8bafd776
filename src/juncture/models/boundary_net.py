"""One convolutional network that scores three states of each phone and the boundaries between phones."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from juncture.arrays import Floats, Ints
from juncture.features import FrontEnd
from juncture.models.base import AcousticModel, SearchProblem
from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.timit import PAUSE
from juncture.search.phone_graph import PhoneGraph
from juncture.search.state_graph import NO_COLUMN, StateGraph
from juncture.settings import require_positive

STATES = 3
# The layers work on pairs of frames, which halves their cost; the outputs are for single frames again.
FRAMES_PER_STEP = 2

# Arcs inside a phone: from, to, log weight. The skip lets a short burst take two frames.
_INNER_ARCS = np.array([(0, 0, 0), (1, 1, 0), (2, 2, 0), (0, 1, 0), (1, 2, 0), (0, 2, -1)])
_BLOCK_FRAMES = 800  # their outputs stay in the processor's cache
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
    ) -> None:
        self.front_end, self.phones, self.search = front_end, phones, search
        self.dilations, self.arrays = dilations, arrays
        self._outputs = Outputs.lay_out(len(phones), arrays["pair_out"].shape[1])
        self._groups = np.repeat(np.eye(3, dtype=np.float32), len(phones) * np.array([STATES, 1, 1]), axis=0)
        self._index = {phone: index for index, phone in enumerate((*phones, ANY_SOUND))}

    @property
    def posterior_times(self) -> bool:
        return self.search.posterior_times

    def listen(self, features: Floats) -> Floats:
        """Log posteriors and boundary scores as `Outputs` lays them out, then the expected log posterior."""
        count, layout = len(features), self._outputs
        heard: Floats = np.empty(
            (count, layout.pair.stop + 1), np.float16 if count > _HALF_PRECISION_FROM else np.float32
        )
        margin = FRAMES_PER_STEP * sum(self.dilations)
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
        padded = np.pad(features, [(0, -len(features) % FRAMES_PER_STEP), (0, 0)], mode="edge")
        hidden = padded.reshape(-1, FRAMES_PER_STEP * features.shape[1])
        for layer, dilation in enumerate(self.dilations):
            earlier, now, later = self.arrays[f"weight_{layer}"]
            total = hidden @ now
            total[dilation:] += hidden[:-dilation] @ earlier
            total[:-dilation] += hidden[dilation:] @ later
            total += self.arrays[f"bias_{layer}"]
            np.maximum(total, 0, out=total)
            if layer > 0:
                total += hidden
            hidden = total
        outputs = hidden @ self.arrays["output_weight"]
        outputs += self.arrays["output_bias"]
        return outputs.reshape(len(padded), -1)[: len(features)]

    def prepare(self, phones: PhoneGraph, heard: Floats) -> SearchProblem:
        heard = heard.astype(np.float32, copy=False)
        choices = len(self._index)
        identities = np.array([self._index[node.phone] for node in phones.nodes])
        edges = np.array(phones.edges, dtype=np.float64).reshape(-1, 3)
        sources, targets = edges[:, :2].T.astype(int)
        pairs, edge_pairs = np.unique(identities[sources] * choices + identities[targets], return_inverse=True)

        scores = np.empty((len(heard), STATES * choices + len(pairs)), dtype=np.float32)
        np.multiply(heard[:, self._outputs.states], self.search.state_weight, out=scores[:, self._outputs.states])
        scores[:, STATES * (choices - 1) : STATES * choices] = (
            self.search.state_weight * self._any_sound(heard)[:, None]
        )
        # The pair score tells when a boundary falls, not whether there is one, so it has no say between paths.
        is_chain = len(edges) == len(identities) - 1 and len(phones.initial) == len(phones.final) == 1
        weights = self._boundary_weights(*np.divmod(pairs, choices), self.search.pair_weight if is_chain else 0.0)
        arc_scores = np.matmul(heard[:, self._outputs.left.start : -1], weights, out=scores[:, STATES * choices :])
        if is_chain and len(heard):
            # Every path takes every arc, so offsets change nothing, except that they would mislead the beam.
            arc_scores -= arc_scores.max(axis=0)

        initial, final = np.full((2, len(identities)), -np.inf)
        initial[list(phones.initial)], final[list(phones.final)] = (
            list(phones.initial.values()),
            list(phones.final.values()),
        )
        states = three_state_graph(STATES * identities, edges, STATES * choices + edge_pairs, initial, final)
        return SearchProblem(phones, states, scores)

    def frame_fits(self, heard: Floats, phones: list[str], lengths: Ints) -> Floats:
        identities = np.repeat([self._index[phone] for phone in phones], lengths)
        known = identities < len(self.phones)
        columns = STATES * np.where(known, identities, 0)[:, None] + np.arange(STATES)
        best_state = np.take_along_axis(heard, columns, axis=1).max(axis=1)
        return np.where(known, best_state - heard[:, -1], 0.0).astype(np.float32)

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
        known = np.flatnonzero((left < count) & (right < count))
        joint = np.maximum(self.arrays["pair_left"][left[known]] + self.arrays["pair_right"][right[known]], 0)
        weights[layout.pair, known] = pair_weight * (joint @ self.arrays["pair_out"]).T
        return weights[layout.left.start :]

    def to_parts(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        return {"dilations": list(self.dilations)}, dict(self.arrays)

    @classmethod
    def from_parts(
        cls,
        front_end: FrontEnd,
        phones: tuple[str, ...],
        search: Any,
        structure: dict[str, Any],
        arrays: dict[str, NDArray[Any]],
    ) -> Self:
        return cls(front_end, phones, search, tuple(structure["dilations"]), arrays)
