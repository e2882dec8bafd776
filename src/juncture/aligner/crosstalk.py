"""Finding when someone talks on a channel whose words are not aligned, by its level alone."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from juncture.aligner.overlap import Span, Talk
from juncture.arrays import Bools, Floats
from juncture.audio.reading import read_audio
from juncture.engine.masking import BLOCK_SECONDS, block_powers

_OVER_NOISE_DB, _UNDER_PEAK_DB = 15.0, 30.0
# Above what leaks over from the aligned speaker: to be someone else, and to show that the channels are separate.
_OVER_LEAK_DB, _SEPARATE_DB, _SEPARATE_BLOCKS = 10.0, 20.0, 10
_BRIDGED_BLOCKS, _FEWEST_BLOCKS = 3, 2


def talk_on_other_channels(audio: Path, channel_count: int, known: Sequence[Talk]) -> list[Talk]:
    """The talk on channels that have none of the `known` talk. There is none if the channels hear much the same."""
    used = {each.channel for each in known if each.speaker is not None}
    unused = set(range(1, channel_count + 1)) - used
    if None in used or not used or not unused:
        return []
    own = np.max([_levels(audio, channel) for channel in used], axis=0)
    is_known = np.zeros(len(own), bool)
    for each in (each for each in known if each.channel in used):
        is_known[round(each.start / BLOCK_SECONDS) : round(each.end / BLOCK_SECONDS)] = True
    if not is_known.any():
        return []
    return [Talk(None, each, *span) for each in unused for span in _spans(_levels(audio, each), own, is_known)]


def _spans(levels: Floats, own: Floats, is_known: Bools) -> Iterator[Span]:
    over_leak = levels - own - np.median((levels - own)[is_known])
    noise, peak = np.quantile(levels, [0.1, 0.99])
    is_loud = levels > max(noise + _OVER_NOISE_DB, peak - _UNDER_PEAK_DB)
    if np.count_nonzero(is_loud & (over_leak > _SEPARATE_DB)) < _SEPARATE_BLOCKS:
        return
    blocks = np.flatnonzero(is_loud & (over_leak > _OVER_LEAK_DB))
    for run in np.split(blocks, 1 + np.flatnonzero(np.diff(blocks) > 1 + _BRIDGED_BLOCKS)):
        if len(run) >= _FEWEST_BLOCKS:
            yield run[0] * BLOCK_SECONDS, (run[-1] + 1) * BLOCK_SECONDS


def _levels(audio: Path, channel: int | None) -> Floats:
    return 10 * np.log10(block_powers(read_audio(audio, channel=channel)) + 1e-12)
