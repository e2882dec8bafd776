"""Other rooms, noises and channels, made from clean speech: for training, and for measuring what they cost."""

from juncture.augment.channels import (
    CODECS,
    band_limit,
    clip,
    reverberate,
    room_response,
    small_room_response,
    suppress_noise,
    through_codec,
)
from juncture.augment.music import accompaniment
from juncture.augment.noises import add_noise, bang, breath, coloured_noise, hum, rumble
from juncture.augment.surroundings import Surroundings

__all__ = [
    "CODECS",
    "Surroundings",
    "accompaniment",
    "add_noise",
    "band_limit",
    "bang",
    "breath",
    "clip",
    "coloured_noise",
    "hum",
    "reverberate",
    "room_response",
    "rumble",
    "small_room_response",
    "suppress_noise",
    "through_codec",
]
