"""The `train` section of a boundary network's config. The defaults suit minutes of marked speech."""

from dataclasses import dataclass, field, fields

from juncture.models.boundary_net import FRAMES_PER_STEP
from juncture.settings import require_positive


def _require_within(settings: object, highest: float, *names: str) -> None:
    for name in names:
        if not 0 <= getattr(settings, name) <= highest:
            raise ValueError(f"'{name}' is {getattr(settings, name)}. Give a value from 0 to {highest}.")


@dataclass(frozen=True)
class Augmentation:
    # The largest change, as a logarithm of the factor.
    speed: float = 0.16
    warp: float = 0.1
    tempo: float = 0.4
    # The share of crops that get each.
    noise: float = 0.4
    reverberation: float = 0.12
    band_limit: float = 0.15
    silence: float = 0.1
    # The spread of level and of frequency response.
    level_db: float = 5.0
    band_masks: int = 2

    def __post_init__(self) -> None:
        _require_within(self, 20, *(each.name for each in fields(self)))
        _require_within(self, 1, "speed", "tempo", "noise", "reverberation", "band_limit", "silence")
        _require_within(self, 0.3, "warp")


@dataclass(frozen=True)
class Settings:
    channels: int = 128
    # One layer each. These hear 100 ms on each side; with more, a small corpus is learned by heart.
    dilations: tuple[int, ...] = (1, 1, 2, 1, 2, 3)
    pair_size: int = 16
    share_phonetic_features: bool = True
    dropout: float = 0.1

    steps: int = 1000
    batch: int = 8
    crop_frames: int = 256
    hidden_rate: float = 0.02  # Muon's, for the convolutions
    output_rate: float = 0.005  # Adam's, for the rest
    weight_decay: float = 0.2
    # The model is the mean of the weights over this last share of the steps.
    averaged_share: float = 0.3
    augmentation: Augmentation = field(default_factory=Augmentation)
    gpu_workers: int = 4  # processes that make crops; used only with a GPU

    boundary_spread_ms: float = 4.0
    # The weights of the losses, beside 1 for the states.
    boundary_loss: float = 4.0
    side_loss: float = 0.3
    pair_loss: float = 0.5
    sequence_loss: float = 0.5

    # The share of each batch that is drawn from each corpus under `extra_data`.
    extra_share: dict[str, float] = field(default_factory=dict)
    teacher_steps: int = 800  # before an extra corpus without times is aligned
    finishing_steps: int = 0  # the last steps, which use no extra corpus

    def __post_init__(self) -> None:
        require_positive(self, "channels", "pair_size", "steps", "batch", "teacher_steps")
        require_positive(self, "hidden_rate", "output_rate", "boundary_spread_ms")
        _require_within(self, 1, "dropout", "weight_decay", "averaged_share")
        _require_within(self, 100, "gpu_workers", "boundary_loss", "side_loss", "pair_loss", "sequence_loss")
        if min(self.dilations, default=0) < 1:
            raise ValueError(f"'dilations' is {list(self.dilations)}. List whole numbers from 1 up.")
        if self.crop_frames < 16 or self.crop_frames % FRAMES_PER_STEP:
            raise ValueError(f"'crop_frames' is {self.crop_frames}. Give an even number from 16 up.")
        if min(self.extra_share.values(), default=0) < 0 or sum(self.extra_share.values()) > 1:
            raise ValueError("'extra_share' is out of range. Give shares that add up to 1 or less.")
