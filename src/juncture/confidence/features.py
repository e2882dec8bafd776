"""Confidence features: what speaks for and against each word of an alignment, and the alignment as a whole.

A stored model names the features that it has weights for. So a feature may be added, but none may change its meaning.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from juncture.arrays import Floats, Ints, sums_within
from juncture.compiling import kernel
from juncture.confidence.phone_loop import free_phones
from juncture.intervals import Interval
from juncture.models.base import SPEECH_FIT, AcousticModel
from juncture.phonetics.symbols import ANY_SOUND, PAUSE
from juncture.search.phone_graph import NO_WORD, PhoneNode

_WORST_FIT = -12.0
_BLOCK_FRAMES = 20_000
_NEIGHBOURS = 4  # words on each side that count as near
_MEANS = ("mean_fit", "lead", "agreement", "sureness", "shortness")
_NEAR = ("near_fit", "near_lead", "near_agreement", "near_sureness", "near_shortness", "near_speech", "near_skips")


@dataclass(frozen=True)
class ConfidenceFeatures:
    words: Ints  # the positions in the transcript of the words that were heard
    by_word: dict[str, Floats]  # a value for each of them
    overall: dict[str, float]


def confidence_features(
    model: AcousticModel,
    emissions: Floats,
    nodes: Sequence[PhoneNode],
    lengths: Ints,
    timed: Sequence[Interval],
    skips: Collection[int],
    unspoken_count: int,
) -> ConfidenceFeatures | None:
    """The features of a route. `skips` are the gaps in which words were passed over.

    None if the model gives no phone posteriors, or no word has a phone that could be judged.
    """
    words = np.array([node.word for node in nodes])
    is_phone = np.array([node.word != NO_WORD and node.phone not in (PAUSE, ANY_SOUND) for node in nodes])
    if not is_phone.any() or (posteriors := model.phone_posteriors(emissions)) is None:
        return None
    number = {phone: index for index, phone in enumerate(model.phones)}
    pause = number.get(PAUSE, 0)
    identities = np.array([number.get(node.phone, pause) for node in nodes])

    # By frame, then summed by node.
    by_phone, expected, typical_durations = posteriors
    free, sums = free_phones(by_phone), np.zeros((len(nodes), 6))
    owners = np.arange(len(nodes)).repeat(lengths)
    if len(owners) != len(emissions):
        raise ValueError("the nodes' lengths do not add up to the number of frames")
    for start in range(0, len(emissions), _BLOCK_FRAMES):
        block = np.ascontiguousarray(by_phone[start : start + _BLOCK_FRAMES], np.float32)
        _sum_by_node(block, start, expected, free, owners, identities, pause, sums)
    node_fit, changes, speech = sums[:, 0] / lengths, sums[:, 3], sums[:, 5] * model.front_end.hop_ms / 1000
    stretch = np.log(np.maximum([each.duration for each in timed], 0.005) / typical_durations[identities])
    widths = np.log([(each.start_high or 0.0) - (each.start_low or 0.0) + 0.01 for each in timed]) - np.log(0.03)

    # By word, over its phones.
    places = is_phone.nonzero()[0]
    starts_word = np.concatenate([[True], words[places[1:]] != words[places[:-1]], [True]]).nonzero()[0]
    firsts, counts = starts_word[:-1], starts_word[1:] - starts_word[:-1]
    first, last = places[firsts], places[firsts + counts - 1]
    by_node = np.array([node_fit, np.minimum(stretch, 0) ** 2, stretch, widths, changes, lengths, *sums.T])
    totals = np.add.reduceat(by_node[:, places], firsts, axis=1)
    mean_fit, shortness, mean_stretch, mean_width = totals[:4] / counts
    fit, lead, agreement, _, sureness, speech_share = totals[6:] / totals[5]
    worst_fit, longest = np.minimum.reduceat(node_fit[places], firsts), np.maximum.reduceat(stretch[places], firsts)
    by_word = {
        # A fit is a phone's log posterior, above the one that the network expects.
        "mean_fit": mean_fit,
        "worst_fit": worst_fit,
        "first_fit": node_fit[first],
        "last_fit": node_fit[last],
        "frame_fit": fit,
        "lead": lead,  # in fit, over the free phone loop
        "agreement": agreement,  # the share of frames in which that loop has the same phone
        "sureness": sureness,  # the expected log posterior
        "speech_share": speech_share,
        "phone_count": np.log(counts),
        "change_ratio": np.log((totals[4] + 1) / (counts + 1)),  # the loop's phones for each of the word's
        # A stretch is the log of a phone's duration over its typical one, and a width that of its 90% interval.
        "mean_stretch": mean_stretch,
        "shortness": shortness,
        "longest_stretch": longest,
        "start_width": widths[first],
        "end_width": widths[np.minimum(last + 1, len(nodes) - 1)],
        "mean_width": mean_width,
    }

    # What lies inside the word, and between it and its neighbours, besides phones.
    skipped = np.zeros(len(nodes))
    skipped[list(skips)] = 1
    between = np.array([lengths * model.front_end.hop_ms / 1000, speech, skipped]) * ~is_phone
    so_far = np.zeros((3, len(nodes) + 1))
    between.cumsum(axis=1, out=so_far[:, 1:])
    gaps = so_far[:, np.concatenate([first, [len(nodes)]])] - so_far[:, np.concatenate([[0], last])]
    gaps = np.log1p(10 * np.minimum(gaps, [[1], [2], [1]]))
    by_word["pause_inside"] = np.log1p(10 * np.minimum(so_far[0, last] - so_far[0, first], 2))
    by_word.update(zip(("gap_before", "speech_before", "skip_before"), gaps[:, :-1], strict=True))
    by_word.update(zip(("gap_after", "speech_after", "skip_after"), gaps[:, 1:], strict=True))

    padded = np.concatenate([mean_fit[:1], mean_fit, mean_fit[-1:]])
    around = np.array(
        [mean_fit, lead, agreement, sureness, shortness, *(gaps[1:, :-1] + gaps[1:, 1:]), np.ones(len(counts))]
    )
    *near, phones_near = sums_within((around * counts).T, _NEIGHBOURS).T
    by_word.update(previous_fit=padded[:-2], next_fit=padded[2:], near_phone_count=np.log(phones_near))
    by_word.update(zip(_NEAR, near / phones_near, strict=True))

    overall = dict(zip(_MEANS, (around[:5] @ counts / len(places)).tolist(), strict=True))
    overall["phone_count"], overall["word_count"] = math.log(min(len(places), 100)), math.log(min(len(counts), 30))
    overall["unspoken_share"] = unspoken_count / (unspoken_count + len(counts))
    overall["untranscribed_share"] = so_far[1, -1] / (speech.sum() + 0.1)
    return ConfidenceFeatures(words[first], by_word, overall)


@kernel
def _sum_by_node(
    by_phone: Floats, start: int, expected: Floats, free: Ints, owners: Ints, identities: Ints, pause: int, sums: Floats
) -> None:
    """Add the frames from `start` on to their nodes' sums. `owners` has every frame's node, `free` its free phone."""
    for frame in range(start, start + len(by_phone)):
        row, own, wanted = by_phone[frame - start], sums[owners[frame]], identities[owners[frame]]
        fit = max(row[wanted] - expected[frame], _WORST_FIT)
        own[0] += fit
        own[1] += fit - max(row[free[frame]] - expected[frame], _WORST_FIT)
        own[2] += wanted == free[frame]
        own[3] += free[frame] != free[max(frame - 1, 0)]
        own[4] += expected[frame]
        own[5] += row[pause] - expected[frame] < SPEECH_FIT
