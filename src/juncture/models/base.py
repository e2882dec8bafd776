"""What the aligner asks of an acoustic model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from juncture.arrays import Bools, Floats, Ints
from juncture.features import FrontEnd
from juncture.search.phone_graph import PhoneGraph
from juncture.search.skip_arcs import SkipCosts
from juncture.search.state_graph import StateGraph

# A frame that fits a pause worse than the first is probably speech, and worse than the second surely is.
SPEECH_FIT, CLEAR_SPEECH_FIT = -2.0, -4.0


class PhonePosteriors(NamedTuple):
    """What the confidence features need of a model."""

    by_phone: Floats  # by frame, the log posterior of each phone's best state
    expected: Floats  # by frame, the log posterior that the model expects of the true state
    typical_durations: Floats  # by phone, in seconds
    boundary: Floats  # by frame, the log odds of a boundary
    left: Floats  # by frame, the log posterior of each phone to the left of that boundary
    right: Floats


@dataclass(frozen=True)
class SearchProblem:
    """All that the search needs. `states.node` counts the nodes of `phones`, which a model may have split."""

    phones: PhoneGraph
    states: StateGraph
    scores: Floats
    stride: int = 1  # frames for each row of the scores


class AcousticModel(ABC):
    """A model that scores phones in frames of audio. It needs no torch, which is for training."""

    kind: ClassVar[str]
    # The dataclass for the `search` section of a config: what can change without training again.
    search_settings_class: ClassVar[type]
    # Whether a graph may hold ANY_SOUND and UNSPOKEN.
    hears_any_sound: ClassVar[bool] = False
    # The factor on all scores that makes boundary posteriors about as wide as the true errors.
    posterior_scale: float = 0.1

    front_end: FrontEnd
    phones: tuple[str, ...]
    search: Any

    @property
    def posterior_times(self) -> bool:
        """Whether a boundary is reported at the median of its posterior, in place of the best path's time."""
        return False

    @property
    def timing_state_share(self) -> float:
        """How much the states' scores count in `prepare`, as a share of what they do in `prepare_route`."""
        return 1.0

    @property
    def skip_costs(self) -> SkipCosts | None:
        """What it costs to leave the transcript. None if the model cannot judge that, and must keep to it."""
        return None

    def frame_fits(self, emissions: Floats, phones: list[str], lengths: Ints) -> Floats | None:
        """How well each frame fits its phone, as a log ratio: near 0 if it does, far below if not.

        `phones` take `lengths` frames each. None if the model cannot tell.
        """
        return None

    def phone_fits(self, emissions: Floats) -> Floats | None:
        """What `frame_fits` gives, with a column for each of the model's phones."""
        if posteriors := self.phone_posteriors(emissions):
            return posteriors.by_phone - posteriors.expected[:, None]
        fits = [self.frame_fits(emissions, [phone], np.array([len(emissions)])) for phone in self.phones]
        return None if fits[0] is None else np.array(fits).T

    def phone_posteriors(self, emissions: Floats) -> PhonePosteriors | None:
        """The posteriors of all phones in each frame. None if the model has none, and so can learn no confidence."""
        return None

    def emissions(self, features: Floats) -> Floats:
        """The part of scoring that does not depend on the transcript, one row for each frame."""
        return features

    def emissions_from_samples(self, samples: Floats, features: Floats) -> Floats | None:
        """The same, of a model that needs more than the features. None for any other."""
        return None

    def penalise_phones(self, emissions: Floats, frames: Bools, cost: float) -> None:
        """Make each phone but the pause cost so much more a second in these frames, in place, if the model can."""
        return

    @abstractmethod
    def prepare(self, phones: PhoneGraph, emissions: Floats) -> SearchProblem:
        """States and scores for this transcript, from any stretch of the rows that `emissions` gave."""

    def prepare_route(self, phones: PhoneGraph, emissions: Floats) -> SearchProblem:
        """States and scores for choosing among the ways through the graph, where rougher times will do."""
        return self.prepare(phones, emissions)

    @abstractmethod
    def to_parts(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        """What to store, besides front end, phones and search settings: values for JSON, and numeric arrays."""

    @classmethod
    @abstractmethod
    def from_parts(
        cls,
        front_end: FrontEnd,
        phones: tuple[str, ...],
        search: Any,
        structure: dict[str, Any],
        arrays: dict[str, NDArray[Any]],
    ) -> Self:
        """The inverse of `to_parts`."""
