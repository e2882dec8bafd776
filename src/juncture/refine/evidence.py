"""What speaks for and against each word of an alignment, as numbers from which its confidence is learned.

A stored model has weights for exactly these columns, so a change to them needs a new model format.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from juncture.arrays import Floats, Ints, sums_within
from juncture.intervals import Interval
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.phone_loop import free_phones
from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.timit import PAUSE
from juncture.search.phone_graph import NO_WORD, PhoneNode

_WORST_FIT = -12.0
_SPEECH_FIT = -2.0  # a frame that fits a pause worse than this is speech
_NEIGHBOURS = 4  # words on each side that count as near


@dataclass(frozen=True)
class Evidence:
    words: Ints  # the positions in the transcript of the words that were heard
    by_word: Floats  # a row for each of them
    overall: Floats


def gather_evidence(
    model: BoundaryNetModel,
    heard: Floats,
    nodes: Sequence[PhoneNode],
    lengths: Ints,
    timed: Sequence[Interval],
    skips: Collection[int],
    unspoken_count: int,
) -> Evidence | None:
    """`skips` are the gaps in which words were passed over. None if no word has a phone that could be judged."""
    words = np.array([node.word for node in nodes])
    is_phone = np.array([node.word != NO_WORD and node.phone not in (PAUSE, ANY_SOUND) for node in nodes])
    if not is_phone.any():
        return None
    number = {phone: index for index, phone in enumerate(model.phones)}
    pause = number.get(PAUSE, 0)
    identities = np.array([number.get(node.phone, pause) for node in nodes])

    # By frame, then summed by node.
    by_phone, expected = model.phone_posteriors(heard)
    frames, wanted, free = np.arange(len(heard)), np.repeat(identities, lengths), free_phones(by_phone)
    fit, free_fit, pause_fit = (
        np.maximum(by_phone[frames, each] - expected, _WORST_FIT) for each in (wanted, free, pause)
    )
    by_frame = [
        fit,
        fit - free_fit,
        wanted == free,
        np.diff(free, prepend=free[0]) != 0,
        expected,
        pause_fit < _SPEECH_FIT,
    ]
    sums = np.add.reduceat(np.column_stack(by_frame), np.cumsum(lengths) - lengths, dtype=np.float64)
    node_fit, changes, speech = sums[:, 0] / lengths, sums[:, 3], sums[:, 5] * model.front_end.hop_ms / 1000
    stretch = np.log(np.maximum([each.duration for each in timed], 0.005) / model.durations[identities])
    widths = np.log([(each.start_high or 0.0) - (each.start_low or 0.0) + 0.01 for each in timed]) - np.log(0.03)

    # By word, over its phones.
    places = np.flatnonzero(is_phone)
    found, firsts, counts = np.unique(words[places], return_index=True, return_counts=True)
    first, last = places[firsts], places[firsts + counts - 1]

    def total(values: Floats | Ints) -> Floats:
        return np.add.reduceat(values[places], firsts)

    def highest(values: Floats) -> Floats:
        return np.maximum.reduceat(values[places], firsts)

    mean_fit = total(node_fit) / counts
    frame_means = total(sums) / total(lengths)[:, None]
    haste = total(np.minimum(stretch, 0) ** 2) / counts
    own = [mean_fit, -highest(-node_fit), node_fit[first], node_fit[last], *frame_means[:, [0, 1, 2, 4, 5]].T]
    own += [np.log(counts), np.log((total(changes) + 1) / (counts + 1)), total(stretch) / counts, haste]
    own += [highest(stretch), widths[first], widths[np.minimum(last + 1, len(nodes) - 1)], total(widths) / counts]

    # What lies inside the word, and between it and its neighbours, besides phones.
    skipped = np.isin(np.arange(len(nodes)), list(skips))
    between = np.column_stack([lengths * model.front_end.hop_ms / 1000, speech, skipped]) * ~is_phone[:, None]
    so_far = np.vstack([np.zeros(3), np.cumsum(between, axis=0)])
    gaps = np.log1p(10 * np.clip(so_far[np.append(first, len(nodes))] - so_far[np.append(0, last)], 0, [1, 2, 1]))
    own += [np.log1p(10 * np.clip(so_far[last, 0] - so_far[first, 0], 0, 2)), *gaps[:-1].T, *gaps[1:].T]

    padded = np.pad(mean_fit, 1, mode="edge")
    shared = np.column_stack([mean_fit, frame_means[:, [1, 2, 4]], haste])
    around = np.column_stack([shared, gaps[:-1, 1:] + gaps[1:, 1:]])
    phones_near = sums_within(counts[:, None], _NEIGHBOURS)
    near = sums_within(around * counts[:, None], _NEIGHBOURS) / phones_near
    by_word = np.column_stack([*own, padded[:-2], padded[2:], near, np.log(phones_near)])

    overall = [*(counts @ shared / counts.sum()), np.log(min(counts.sum(), 100)), np.log(min(len(found), 30))]
    overall += [unspoken_count / (unspoken_count + len(found)), between[:, 1].sum() / (speech.sum() + 0.1)]
    return Evidence(found, by_word, np.array(overall))
