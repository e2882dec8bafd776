"""Confidence features: what speaks for and against each word of an alignment, each gap, and the whole.

A stored model names the features that it has weights for. So a feature may be added, but none may change its meaning.

A fit is a phone's log posterior above the one that the network expects, and a lead is its fit above that of the free
phone loop. A stretch is the log of a phone's duration over its typical one, and a width that of its 90% interval.
A lag is a compressed sum of negative leads. Extra boundaries are those that the network hears inside a phone, and the
sides of a boundary are the log posteriors of the two phones that the route has there.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel
from juncture.confidence.phone_loop import free_phones
from juncture.intervals import Interval
from juncture.models.base import SPEECH_FIT, AcousticModel
from juncture.phonetics.symbols import ANY_SOUND, PAUSE
from juncture.search.phone_graph import NO_WORD, PhoneNode

_WORST_FIT = -12.0
_BLOCK_FRAMES = 20_000
_NEAR_WORDS, _WIDE_WORDS = 4, 12  # on each side
_REACHES = (1, 2, 4)  # phones on each side of a gap
_EDGE_FRAMES = 2  # so near to a phone's edge, a boundary is that edge

# The columns of the table of nodes. The first seven are sums over frames.
(
    _FIT,
    _LEAD,
    _AGREEMENT,
    _CHANGES,
    _SURENESS,
    _SPEECH,
    _EXTRA,
    _FRAMES,
    _BOUNDARY,
    _SIDES,
    _STRETCH,
    _WIDTH,
    _TYPICAL_FRAMES,
    _IS_PHONE,
    _IS_SKIP,
    _IS_GARBAGE,
    _IS_GUESSED,
) = range(17)
_NODE_COLUMNS = _IS_GUESSED + 1

_OF_OTHERS = ("others_fit", "others_lead", "others_stretch", "others_sureness", "others_sides")
WORD_FEATURES = (
    *("mean_fit", "lead", "agreement", "sureness", "shortness", "mean_stretch", "guessed"),  # also averaged overall
    *("worst_fit", "first_fit", "last_fit", "frame_fit", "speech_share", "phone_count", "change_ratio"),
    *("longest_stretch", "start_width", "end_width", "mean_width", "total_lag", "worst_lag", "fitting_share"),
    *("extra_boundaries", "mean_boundary", "mean_sides", "start_sides", "end_sides"),
    *("pause_inside", "gap_before", "speech_before", "skip_before", "gap_after", "speech_after", "skip_after"),
    *("previous_fit", "next_fit", "near_fit", "near_lead", "near_agreement", "near_sureness", "near_shortness"),
    *("near_speech", "near_skips", "near_phone_count", "near_guessed", *_OF_OTHERS),
)
_OF_A_REACH = ("lag", "extra_phones", "stretch", "disagreement", "extra_boundaries", "sides")
GAP_FEATURES = (
    *(f"{name}_{reach}" for reach in _REACHES for name in _OF_A_REACH),
    *("length", "speech", "skip", "garbage", "own_lag", "is_edge", "width"),
    *(f"{end}_{name}" for name in ("stretch", "fit", "word_fit", "word_length") for end in ("least", "most")),
    *("guessed", "sureness", "least_sides", "least_boundary", *_OF_OTHERS),
)
_MEANS, _PHONE_COUNT, _OWN = map(WORD_FEATURES.index, ("worst_fit", "phone_count", "pause_inside"))
_AVERAGED = tuple(
    map(WORD_FEATURES.index, ("mean_fit", "lead", "mean_stretch", "sureness", "mean_sides"))
)  # _OF_OTHERS


class ConfidenceFeatures(NamedTuple):
    """The features of one alignment."""

    words: Ints  # the positions in the transcript of the words that were heard
    by_word: Floats  # a row of WORD_FEATURES for each of them
    by_gap: Floats  # a row of GAP_FEATURES for the gap before each, and for that after the last
    overall: dict[str, float]


def confidence_features(
    model: AcousticModel,
    emissions: Floats,
    nodes: Sequence[PhoneNode],
    lengths: Ints,
    timed: Sequence[Interval],
    skips: Collection[int],
    unspoken_count: int,
    guessed: Collection[int] = (),
    fillers: Collection[int] = (),
) -> ConfidenceFeatures | None:
    """The features of a route. `skips` are the gaps in which words were passed over, and `guessed` the OOV words.

    None if the model gives no phone posteriors, or no word has a phone that could be judged.
    """
    words = np.array([node.word for node in nodes])
    is_phone = np.array([node.word != NO_WORD and node.phone not in (PAUSE, ANY_SOUND) for node in nodes])
    if not is_phone.any() or (posteriors := model.phone_posteriors(emissions)) is None:
        return None
    number, hop = {phone: index for index, phone in enumerate(model.phones)}, model.front_end.hop_ms / 1000
    pause = number.get(PAUSE, 0)
    identities = np.array([number.get(node.phone, pause) for node in nodes])

    by_phone, expected, typical_durations, boundary, left, right = posteriors
    free, table = free_phones(by_phone), np.zeros((len(nodes), _NODE_COLUMNS))
    owners = np.arange(len(nodes)).repeat(lengths)
    if len(owners) != len(emissions):
        raise ValueError("the nodes' lengths do not add up to the number of frames")
    for start in range(0, len(emissions), _BLOCK_FRAMES):
        block = np.ascontiguousarray(by_phone[start : start + _BLOCK_FRAMES], np.float32)
        _sum_by_node(block, start, expected, boundary, free, owners, identities, pause, SPEECH_FIT, table)
    starts = np.minimum(lengths.cumsum()[:-1], len(emissions) - 1)
    starts -= boundary[starts - 1] > boundary[starts]  # a route is found on pairs of frames
    table[1:, _BOUNDARY] = np.maximum(boundary[starts], _WORST_FIT)
    table[1:, _SIDES] = np.maximum(left[starts, identities[:-1]] + right[starts, identities[1:]], 2 * _WORST_FIT) / 2
    typical = typical_durations[identities]
    if fillers:  # which may be held for any time
        typical = np.where([node.word in fillers for node in nodes], np.maximum(lengths * hop, typical), typical)
    table[:, _FRAMES], table[:, _TYPICAL_FRAMES], table[:, _IS_PHONE] = lengths, typical / hop, is_phone
    table[:, _STRETCH] = np.log(np.maximum([each.end - each.start for each in timed], 0.005) / typical)
    table[:, _WIDTH] = np.log([((each.start_high or 0.0) - (each.start_low or 0.0) + 0.01) / 0.03 for each in timed])
    table[:, _IS_GARBAGE] = [node.phone == ANY_SOUND for node in nodes]
    if skips:
        table[list(skips), _IS_SKIP] = 1
    if guessed:
        table[:, _IS_GUESSED] = [node.word in guessed for node in nodes]

    places = is_phone.nonzero()[0]
    firsts = np.concatenate([[True], words[places[1:]] != words[places[:-1]], [True]]).nonzero()[0]
    spans = np.column_stack([places[firsts[:-1]], places[firsts[1:] - 1]])
    by_word, by_gap = np.zeros((len(spans), len(WORD_FEATURES))), np.zeros((len(spans) + 1, len(GAP_FEATURES)))
    # For each gap, the sums over its nodes. Then room for those over the phones of a range, and over its other nodes.
    in_gaps, sums = np.empty((len(spans) + 1, _NODE_COLUMNS)), np.empty((2, _NODE_COLUMNS))
    _word_features(table, spans, float(hop), in_gaps, sums[0], sums[1], by_word)
    _gap_features(table, spans, float(hop), in_gaps, sums[0], sums[1], by_word, by_gap)

    means = (firsts[1:] - firsts[:-1]) @ by_word[:, :_MEANS] / len(places)
    overall = dict(zip(WORD_FEATURES, means.tolist(), strict=False))
    overall["phone_count"], overall["word_count"] = math.log(min(len(places), 100)), math.log(min(len(spans), 30))
    overall["unspoken_share"] = unspoken_count / (unspoken_count + len(spans))
    overall["untranscribed_share"] = table[:, _SPEECH] @ ~is_phone / (table[:, _SPEECH].sum() + 0.1 / hop)
    return ConfidenceFeatures(words[spans[:, 0]], by_word, by_gap, overall)


@kernel
def _sum_by_node(
    by_phone: Floats,
    start: int,
    expected: Floats,
    boundary: Floats,
    free: Ints,
    owners: Ints,
    identities: Ints,
    pause: int,
    speech_fit: float,
    table: Floats,
) -> None:
    """Add the frames from `start` on to their nodes' sums. `owners` has every frame's node, `free` its free phone."""
    for frame in range(start, start + len(by_phone)):
        row, node, heard, sureness = by_phone[frame - start], owners[frame], free[frame], expected[frame]
        own, wanted = table[node], identities[node]
        fit = max(np.float64(row[wanted] - sureness), _WORST_FIT)
        own[_FIT] += fit
        own[_LEAD] += fit - max(np.float64(row[heard] - sureness), _WORST_FIT)
        own[_AGREEMENT] += wanted == heard
        own[_CHANGES] += heard != free[max(frame - 1, 0)]
        own[_SURENESS] += sureness
        own[_SPEECH] += row[pause] - sureness < speech_fit
        if owners[max(frame - _EDGE_FRAMES - 1, 0)] == owners[min(frame + _EDGE_FRAMES, len(owners) - 1)]:
            own[_EXTRA] += 1 / (1 + math.exp(-max(np.float64(boundary[frame]), _WORST_FIT)))


@kernel
def _word_features(
    table: Floats, spans: Ints, hop: float, in_gaps: Floats, phones: Floats, others: Floats, by_word: Floats
) -> None:
    """Fill in `in_gaps`, and `by_word` in the order of WORD_FEATURES."""
    for gap in range(len(in_gaps)):
        start, stop = _gap_nodes(table, spans, gap)
        _add_up(table, start, stop, phones, in_gaps[gap])
    for word in range(len(spans)):
        first, stop = spans[word, 0], spans[word, 1] + 1
        mean_fit = shortness = fitting = worst_lead = 0.0
        worst_fit, longest = np.inf, -np.inf
        for node in range(first, stop):
            if table[node, _IS_PHONE]:
                fit, stretch = _fit(table, node), table[node, _STRETCH]
                mean_fit, fitting = mean_fit + fit, fitting + (fit > -2)
                shortness, longest = shortness + min(stretch, 0.0) * stretch, max(longest, stretch)
                worst_fit, worst_lead = min(worst_fit, fit), min(worst_lead, table[node, _LEAD])
        _add_up(table, first, stop, phones, others)
        count, frames, lead = phones[_IS_PHONE], phones[_FRAMES], phones[_LEAD]
        values = (
            mean_fit / count,
            lead / frames,
            phones[_AGREEMENT] / frames,  # the share of frames with the free loop's phone
            phones[_SURENESS] / frames,  # the expected log posterior
            shortness / count,
            phones[_STRETCH] / count,
            table[first, _IS_GUESSED],
            worst_fit,
            _fit(table, first),
            _fit(table, stop - 1),
            phones[_FIT] / frames,
            phones[_SPEECH] / frames,
            math.log(count),
            math.log((phones[_CHANGES] + 1) / (count + 1)),  # the loop's phones, for each
            longest,
            table[first, _WIDTH],
            table[min(stop, len(table) - 1), _WIDTH],
            phones[_WIDTH] / count,
            _lag(lead),
            _lag(worst_lead),
            fitting / count,
            math.log1p(phones[_EXTRA]),
            phones[_BOUNDARY] / count,
            phones[_SIDES] / count,
            table[first, _SIDES],
            table[stop, _SIDES] if stop < len(table) else 0.0,
            _seconds(hop * others[_FRAMES], 2.0),
        )
        for column in range(len(values)):
            by_word[word, column] = values[column]
        for side in range(2):
            row = by_word[word, _OWN + 1 + 3 * side :]
            row[0], row[1], row[2] = _of_gap(in_gaps, word + side, hop)
    for word in range(len(spans)):
        row = by_word[word, _OWN + 7 :]
        row[0], row[1] = by_word[max(word - 1, 0), 0], by_word[min(word + 1, len(spans) - 1), 0]
        total = 0.0
        for near in range(max(word - _NEAR_WORDS, 0), min(word + _NEAR_WORDS + 1, len(spans))):
            count = math.exp(by_word[near, _PHONE_COUNT])
            total += count
            for column in range(5):
                row[2 + column] += count * by_word[near, column]
            for column in range(1, 3):
                row[6 + column] += count * (by_word[near, _OWN + 1 + column] + by_word[near, _OWN + 4 + column])
            row[10] += count * by_word[near, 6]
        for column in range(2, 11):
            row[column] /= total
        row[9] = math.log(total)
        _speaker_level(by_word, word, word + 1, row[11:])


@kernel
def _gap_features(
    table: Floats,
    spans: Ints,
    hop: float,
    in_gaps: Floats,
    phones: Floats,
    others: Floats,
    by_word: Floats,
    by_gap: Floats,
) -> None:
    """Fill in `by_gap` in the order of GAP_FEATURES. An unwritten word is mostly taken in by its neighbours."""
    for gap in range(len(by_gap)):
        start, stop = _gap_nodes(table, spans, gap)
        row, own = by_gap[gap], in_gaps[gap]
        for reach in _REACHES:
            first, last = max(start - reach, 0), min(stop + reach, len(table))
            _add_up(table, first, last, phones, others)
            spoken = phones[_FRAMES] + own[_SPEECH]
            row[0] = _lag(phones[_LEAD] + own[_LEAD])
            row[1] = min(phones[_CHANGES] + others[_CHANGES] - (last - first), 6.0)
            row[2] = min(math.log(spoken / phones[_TYPICAL_FRAMES]), 3.0)
            row[3] = _seconds(hop * (spoken - phones[_AGREEMENT]), 2.0)
            row[4] = math.log1p(phones[_EXTRA] + own[_EXTRA])
            _add_up(table, first + 1, last, phones, others)
            row[5] = (phones[_SIDES] + others[_SIDES]) / max(last - first - 1, 1)
            row = row[6:]
        left, right = max(gap - 1, 0), min(gap, len(spans) - 1)
        before, after = start - 1 if gap else stop, stop if gap < len(spans) else start - 1
        into = min(before + 1, len(table) - 1)
        stretch, other_stretch = table[before, _STRETCH], table[after, _STRETCH]
        fit, other_fit = _fit(table, before), _fit(table, after)
        word_fit, other_word_fit = by_word[left, 0], by_word[right, 0]
        length, other_length = by_word[left, _PHONE_COUNT], by_word[right, _PHONE_COUNT]
        gap_length, speech, skip = _of_gap(in_gaps, gap, hop)
        values = (
            gap_length,
            speech,
            skip,
            min(own[_IS_GARBAGE], 1.0),
            _lag(own[_LEAD]),
            1.0 if left == right else 0.0,
            max(table[into, _WIDTH], table[after, _WIDTH]),
            min(stretch, other_stretch),
            max(stretch, other_stretch),
            min(fit, other_fit),
            max(fit, other_fit),
            min(word_fit, other_word_fit),
            max(word_fit, other_word_fit),
            min(length, other_length),
            max(length, other_length),
            max(table[before, _IS_GUESSED], table[after, _IS_GUESSED]),
            (by_word[left, 3] + by_word[right, 3]) / 2,
            min(table[into, _SIDES], table[after, _SIDES]),
            min(table[into, _BOUNDARY], table[after, _BOUNDARY]),
        )
        for column in range(len(values)):
            row[column] = values[column]
        _speaker_level(by_word, left, right + 1, row[len(values) :])


@kernel
def _speaker_level(by_word: Floats, first: int, stop: int, levels: Floats) -> None:
    """Fill in the means over the words around these, which tell how this speaker usually does."""
    for place in range(len(_AVERAGED)):
        total, phones = 0.0, 3.0  # at a level of 0, for a word that stands alone
        for other in range(max(first - _WIDE_WORDS, 0), min(stop + _WIDE_WORDS, len(by_word))):
            if not first <= other < stop:
                count = math.exp(by_word[other, _PHONE_COUNT])
                total, phones = total + count * by_word[other, _AVERAGED[place]], phones + count
        levels[place] = total / phones


@kernel
def _gap_nodes(table: Floats, spans: Ints, gap: int) -> tuple[int, int]:
    return spans[gap - 1, 1] + 1 if gap else 0, spans[gap, 0] if gap < len(spans) else len(table)


@kernel
def _add_up(table: Floats, first: int, stop: int, phones: Floats, others: Floats) -> None:
    """Write the sums of the columns over those of the nodes that are phones, and over the others."""
    for column in range(len(phones)):
        of_phones = of_others = 0.0
        for node in range(first, stop):
            if table[node, _IS_PHONE]:
                of_phones += table[node, column]
            else:
                of_others += table[node, column]
        phones[column], others[column] = of_phones, of_others


@kernel
def _of_gap(in_gaps: Floats, gap: int, hop: float) -> tuple[float, float, float]:
    """The features of a gap's length, of its speech, and of the words that are passed over in it."""
    own = in_gaps[gap]
    return _seconds(hop * own[_FRAMES], 1.0), _seconds(hop * own[_SPEECH], 2.0), _seconds(own[_IS_SKIP], 1.0)


@kernel
def _fit(table: Floats, node: int) -> float:
    return table[node, _FIT] / table[node, _FRAMES]


@kernel
def _seconds(seconds: float, most: float) -> float:
    return math.log1p(10 * min(seconds, most))


@kernel
def _lag(total_lead: float) -> float:
    return math.log1p(min(max(-total_lead, 0.0), 1000.0) / 10)
