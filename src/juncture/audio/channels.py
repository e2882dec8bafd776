"""How several channels become one, where none has been chosen."""

from collections.abc import Iterator
from typing import Final, Literal

import numpy as np

from juncture.arrays import Floats

MIX: Final = "mix"
# A channel counted from 1, or all of them mixed. None is the centre of surround sound, and otherwise the mix.
ChannelChoice = int | Literal["mix"] | None

_SILENT_CHANNEL_POWER = 1e-4  # 40 dB below the loudest channel
_INVERTED_CORRELATION = -0.2


def mixing_weights(blocks: Iterator[Floats], channels: int, centre: int | None) -> Floats:
    """The weight of each channel in a mono mix.

    A centre channel is used alone unless it is silent; otherwise the channels that have sound share the weight.
    """
    covariance = np.zeros((channels, channels))
    for block in blocks:
        centred = block.T.astype(np.float64, order="C")
        centred -= centred.mean(axis=1, keepdims=True)
        covariance += centred @ centred.T
    power = covariance.diagonal()
    loudest = power.argmax()
    sounding = power >= _SILENT_CHANNEL_POWER * power[loudest]
    if centre and sounding[centre - 1]:
        return np.eye(channels, dtype=np.float32)[centre - 1]
    inverted = covariance[loudest] < _INVERTED_CORRELATION * np.sqrt(power * power[loudest])
    if inverted[sounding.argmax()]:  # the first channel keeps its polarity
        inverted = ~inverted
    return (np.where(inverted, -1.0, 1.0) * sounding / sounding.sum()).astype(np.float32)
