"""The `train` section of a boundary network's config. The defaults suit minutes of marked speech."""

from dataclasses import dataclass, field, fields, replace
from typing import Self

from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.boundary_net.convolutions import FRAMES_PER_CONTEXT_STEP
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
    direct_db: float = -2.0  # the weakest direct sound in a made-up room, against its echo
    # More shares of crops, for what goes wrong in real recordings.
    rumble: float = 0.0
    hum: float = 0.0
    bang: float = 0.0
    breath: float = 0.0
    level_step: float = 0.0
    drawl: float = 0.0
    haste: float = 0.0
    slow_speech: float = 0.0
    shout: float = 0.0
    fillers: float = 0.0
    song: float = 0.0
    mumble: float = 0.0
    no_speech: float = 0.0
    music: float = 0.0
    call: float = 0.0
    clipping: float = 0.0
    codec: float = 0.0
    small_room: float = 0.0
    # These need recordings of noises, and of rooms.
    background: float = 0.0
    event: float = 0.0
    real_room: float = 0.0

    def __post_init__(self) -> None:
        _require_within(self, 20, "level_db", "band_masks")
        _require_within(self, 1, *(each.name for each in fields(self) if each.name not in _NOT_SHARES))
        _require_within(self, 0.3, "warp")
        if not -30 <= self.direct_db <= 15:
            raise ValueError(f"'direct_db' is {self.direct_db}. Give a value from -30 to 15.")


_NOT_SHARES = ("level_db", "band_masks", "direct_db")


@dataclass(frozen=True)
class Settings:
    channels: int = 128
    # One layer each. These hear 100 ms on each side; with more, a small corpus is learned by heart.
    dilations: tuple[int, ...] = (1, 1, 2, 1, 2, 3)
    frames_per_step: int = 2  # the layers work on so many frames at once; the outputs are for single ones again
    # Layers on steps of eight frames, which hear much further for little work. They need an hour of speech.
    context_dilations: tuple[int, ...] = ()
    context_channels: int = 192
    pair_size: int = 16
    share_phonetic_features: bool = True
    dropout: float = 0.1
    encoder_dropout: float = 0.1  # of the channels of a pretrained encoder

    steps: int = 1000
    batch: int = 8
    crop_frames: int = 256
    hidden_rate: float = 0.02  # Muon's, for the convolutions
    output_rate: float = 0.005  # Adam's, for the rest
    weight_decay: float = 0.2
    # The model is the mean of the weights over this last share of the steps.
    averaged_share: float = 0.3
    augmentation: Augmentation = field(default_factory=Augmentation)
    # With more than 1, crops are cut from longer excerpts. That saves time where features are slow to compute.
    crops_per_excerpt: int = 1
    gpu_workers: int = 4  # processes that make crops; used only with a GPU
    half_precision: bool = False  # bfloat16 on a processor that has it, which is nearly twice as fast

    boundary_spread_ms: float = 4.0
    # The weights of the losses, beside 1 for the states.
    boundary_loss: float = 4.0
    side_loss: float = 0.3
    pair_loss: float = 0.5
    sequence_loss: float = 0.5

    # The share of each batch that is drawn from each corpus under `extra_data`.
    extra_share: dict[str, float] = field(default_factory=dict)
    teacher_steps: int = 800  # before an extra corpus without times is aligned
    # The entries of `extra_data` that hold noises, and impulse responses, in place of speech.
    noises: str | None = None
    rooms: str | None = None
    start_from: str | None = None  # a model to go on from, whose sizes then count
    keep_context: bool = False  # leave the context layers of that model as they are
    finishing_steps: int = 0  # the last steps, which use no extra corpus

    def __post_init__(self) -> None:
        require_positive(self, "channels", "context_channels", "pair_size", "steps", "batch", "teacher_steps")
        require_positive(self, "hidden_rate", "output_rate", "boundary_spread_ms", "crops_per_excerpt")
        _require_within(self, 1, "dropout", "encoder_dropout", "weight_decay", "averaged_share")
        _require_within(self, 100, "gpu_workers", "boundary_loss", "side_loss", "pair_loss", "sequence_loss")
        if min(self.dilations, default=-1) < 0:
            raise ValueError(f"'dilations' is {list(self.dilations)}. List whole numbers from 0 up.")
        if self.frames_per_step not in (1, 2, 4):
            raise ValueError(f"'frames_per_step' is {self.frames_per_step}. Give 1, 2 or 4.")
        if min(self.context_dilations, default=1) < 1:
            raise ValueError(f"'context_dilations' is {list(self.context_dilations)}. List whole numbers from 1 up.")
        if self.context_dilations and self.crop_frames % FRAMES_PER_CONTEXT_STEP:
            raise ValueError(f"'crop_frames' is {self.crop_frames}. Give a multiple of {FRAMES_PER_CONTEXT_STEP}.")
        if self.crop_frames < 16 or self.crop_frames % self.frames_per_step:
            raise ValueError(
                f"'crop_frames' is {self.crop_frames}. Give a multiple of {self.frames_per_step} from 16 up."
            )
        if min(self.extra_share.values(), default=0) < 0 or sum(self.extra_share.values()) > 1:
            raise ValueError("'extra_share' is out of range. Give shares that add up to 1 or less.")

    def sized_like(self, model: BoundaryNetModel) -> Self:
        context = (
            len(model.arrays[f"bias_{len(model.dilations)}"]) if model.context_dilations else self.context_channels
        )
        return replace(
            self,
            channels=len(model.arrays["bias_0"]),
            dilations=model.dilations,
            frames_per_step=model.frames_per_step,
            context_channels=context,
            context_dilations=model.context_dilations,
            pair_size=model.arrays["pair_out"].shape[1],
        )
