"""The `train` section of a boundary network's config."""

from dataclasses import dataclass, field

from juncture.settings import require_positive


@dataclass(frozen=True)
class Augmentation:
    # The largest change, as a logarithm of the factor.
    speed: float = 0.16
    warp: float = 0.1
    # The share of crops that get each.
    noise: float = 0.4
    reverberation: float = 0.12
    band_limit: float = 0.15
    silence: float = 0.1
    # The spread of level and of frequency response.
    level_db: float = 5.0
    band_masks: int = 2


@dataclass(frozen=True)
class Settings:
    channels: int = 112
    dilations: tuple[int, ...] = (1, 1, 2, 4, 8, 1, 2)
    pair_size: int = 16
    dropout: float = 0.1
    share_phonetic_features: bool = True

    steps: int = 2000
    batch: int = 8
    crop_frames: int = 256
    hidden_rate: float = 0.01  # Muon's, for the convolutions
    output_rate: float = 0.004  # Adam's, for the rest
    weight_decay: float = 0.05
    # The model is the mean of the weights over this last share of the steps.
    averaged_share: float = 0.3
    boundary_spread_ms: float = 5.0
    boundary_loss: float = 4.0
    side_loss: float = 0.3
    pair_loss: float = 0.5
    sequence_loss: float = 0.0
    augmentation: Augmentation = field(default_factory=Augmentation)
    # The share of each batch that is drawn from each corpus under `extra_data`.
    extra_share: dict[str, float] = field(default_factory=dict)
    teacher_steps: int = 1000
    gpu_workers: int = 4  # processes that make crops; used only with a GPU

    def __post_init__(self) -> None:
        require_positive(
            self,
            "channels",
            "pair_size",
            "steps",
            "batch",
            "crop_frames",
            "hidden_rate",
            "output_rate",
            "teacher_steps",
            "boundary_spread_ms",
        )
