"""The settings with which `juncture train` trains, by the amount of speech and the model that it starts from."""

from dataclasses import replace

from juncture.models.boundary_net import BoundaryNetModel
from juncture.training.boundary_net.settings import Augmentation, Settings

REAL_LIFE = Augmentation(
    tempo=0.25,
    warp=0.15,
    noise=0.25,
    reverberation=0.14,
    band_limit=0.06,
    level_db=4.0,
    band_masks=1,
    direct_db=-14.0,
    rumble=0.15,
    hum=0.1,
    bang=0.15,
    breath=0.2,
    level_step=0.15,
    drawl=0.16,
    haste=0.2,
    fillers=0.12,
    song=0.07,
    mumble=0.1,
    no_speech=0.02,
    music=0.03,
    call=0.22,
    clipping=0.05,
    codec=0.05,
    background=0.3,
    event=0.2,
    real_room=0.18,
)

_MINUTES = Settings(augmentation=replace(REAL_LIFE, tempo=0.4, band_masks=2, direct_db=-6.0))
# Too much to learn by heart, so the network may hear further and needs less holding back.
_HOURS = Settings(
    context_dilations=(1, 2, 4, 1),
    dropout=0.0,
    crop_frames=448,
    hidden_rate=0.012,
    output_rate=0.003,
    weight_decay=0.05,
    averaged_share=0.15,
    augmentation=REAL_LIFE,
    half_precision=True,
    sequence_loss=0.0,
)
_HOURS_FROM_SECONDS = 2400.0

# The network of `--large`. Its encoder hears far, and has a row for each 20 ms, which a wandering tempo would blur.
LARGE = replace(
    _HOURS,
    channels=256,
    dilations=(0, 1, 2, 3),
    context_dilations=(),
    frames_per_step=4,
    dropout=0.05,
    batch=16,
    crop_frames=400,
    crops_per_excerpt=7,
    half_precision=False,
    augmentation=replace(
        REAL_LIFE,
        tempo=0.0,
        real_room=0.18,
        small_room=0.35,
        reverberation=0.05,
        song=0.12,
        music=0.05,
        no_speech=0.03,
        mumble=0.05,
        shout=0.05,
        slow_speech=0.1,
    ),
)


def default_steps(seconds: float, has_start: bool) -> int:
    return int(min(max(3 * seconds, 200 if has_start else 600), 3000))


def settings_for(seconds: float, steps: int, parent: BoundaryNetModel | None, rate_share: float = 1.0) -> Settings:
    base = _HOURS if seconds >= _HOURS_FROM_SECONDS else _MINUTES
    rates = {"hidden_rate": rate_share * base.hidden_rate, "output_rate": rate_share * base.output_rate}
    settings = replace(base, steps=steps, **rates)  # type: ignore[arg-type]
    return settings.sized_like(parent) if parent else settings
