"""The `train` section of a GMM-HMM system."""

from dataclasses import dataclass, field
from typing import Literal

from juncture.models.gmm.topology import ONE_FRAME, Topology, allowed_moves
from juncture.settings import require_positive


@dataclass(frozen=True)
class TreeSettings:
    """The settings of decision trees.

    They grow, best split first, to `tied_states` leaves in all, or until no leaf has the data for a split.
    """

    tied_states: int = 1000
    min_frames: float = 50.0  # in each leaf

    def __post_init__(self) -> None:
        require_positive(self, "tied_states", "min_frames")


@dataclass(frozen=True)
class TriphoneSettings(TreeSettings):
    cross_word: bool = False  # whether a phone in another word counts as context


@dataclass(frozen=True)
class BoundarySettings(TreeSettings):
    topology: Topology = ONE_FRAME
    word_edges: bool = True  # whether a boundary between words may differ from the same pair inside a word

    def __post_init__(self) -> None:
        super().__post_init__()
        allowed_moves(self.topology)


@dataclass(frozen=True)
class Settings:
    # "marked" trains each phone inside its marked times; "utterance" uses only the order of the phones.
    segmentation: Literal["marked", "utterance"] = "marked"
    topology: Topology = 3
    topologies: dict[str, Topology] = field(default_factory=dict)  # for the phones that differ
    triphones: TriphoneSettings | None = None
    boundaries: BoundarySettings | None = None
    # Mixtures double up to `gaussians`. Past `min_gaussians`, only those that have the frames for it do.
    gaussians: int = 8
    min_gaussians: int = 1
    frames_per_gaussian: float = 20.0
    variance_floor: float = 0.01  # times the variance of all the data
    variance_prior: float = 0.0  # frames of the average variance that each Gaussian is given; for little data
    iterations: int = 4  # of Baum-Welch, after each change to the model

    def __post_init__(self) -> None:
        require_positive(self, "gaussians", "min_gaussians", "variance_floor", "iterations")
        for name in ("frames_per_gaussian", "variance_prior"):
            if not getattr(self, name) >= 0:
                raise ValueError(f"'{name}' is {getattr(self, name)}. Give 0 or more.")
        for topology in (self.topology, *self.topologies.values()):
            allowed_moves(topology)
        if self.segmentation == "marked" and self.boundaries and self.boundaries.topology != ONE_FRAME:
            raise ValueError(
                "a marked boundary has no duration, so it can train only the topology [[0, 1], [1, 2]]. "
                "Use that, or 'segmentation: utterance'."
            )
