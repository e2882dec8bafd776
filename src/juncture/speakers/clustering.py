"""Which speaker said each word, from the words' embeddings.

Phrases are clustered into more groups than there can be speakers. Then the two most alike are merged, again and again.
After each merge, Viterbi gives the words out anew, so that a change can fall between any two.
"""

from typing import NamedTuple

import numpy as np
import scipy

from juncture.arrays import Floats, Ints
from juncture.speakers.embeddings import AS_RECORDED, VOICE

UNNAMED = -1
MOST_FOUND = 10  # speakers, if their number is not given

_PHRASE_SECONDS = 1.5
_MOST_PHRASES = 2000  # that are clustered, which takes memory by their square
_SPARE_GROUPS = 4
_ROUNDS = 2
_EVIDENCE = 4.0  # the log likelihood of a speaker, for each unit of an embedding in that speaker's direction
_CHANGE_COST, _CHANGE_COST_AT_BREAK, _CHANGE_COST_AT_LINE, _BREAK_SECONDS = 8.0, 2.0, 1.0, 0.3
_NOISE_SECONDS = 1.5  # in so much speech, what is said moves an embedding as far as who says it
# Longer recordings count as this long. More speech has more odd moments too, which clustering gathers.
_AMPLE_SECONDS = 50.0
_LEAST_SECONDS, _LEAST_SHARE = 1.5, 0.005  # of the speech of someone whom no turn names
# Two groups that are more alike are one speaker: if the number of speakers is not given, and even if it is.
PROBABLY_SAME, SURELY_SAME = 0.78, 0.95


class SaidWords(NamedTuple):
    """A row for each word, in order of time."""

    embeddings: Floats
    seconds: Floats
    pauses: Floats  # before each, in seconds; infinite where the transcript starts a line
    names: Ints  # the number of the speaker that the transcript names, counted from 0, or UNNAMED


def likeness(sums: Floats, seconds: Floats) -> Floats:
    """The cosines between the embeddings of groups, raised by as much as their little speech lowers them."""
    counted = seconds * _AMPLE_SECONDS / max(_AMPLE_SECONDS, seconds.sum())
    directions = unit(sums[:, VOICE]) * np.sqrt(1 + _NOISE_SECONDS / np.maximum(counted, _NOISE_SECONDS))[:, None]
    return directions @ directions.T


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def find_speakers(words: SaidWords, count: int | None, distinct: int = 0) -> Ints:
    """The number of each word's speaker. Named ones keep theirs, and the others get higher ones.

    There are fewer speakers than `count` if so many voices cannot be told apart. The first `distinct` names are those
    of different people. Any further name may turn out to be one of theirs.
    """
    named = int(words.names.max()) + 1
    groups = _first_groups(words, named, (count or MOST_FOUND) + _SPARE_GROUPS)
    least_seconds = max(_LEAST_SECONDS, _LEAST_SHARE * words.seconds.sum())
    while True:
        for _ in range(_ROUNDS):
            groups = _given_out(words, groups)
        numbers, sums, seconds = _totals(words, groups)
        sources, targets = numbers[:, None], numbers
        may_merge = (sources > targets) & ((sources >= named) | ((sources >= distinct) & (targets < distinct)))
        if not may_merge.any():
            return groups
        alike = np.where(may_merge, likeness(sums, seconds), -np.inf)
        source, target = np.unravel_index(alike.argmax(), alike.shape)
        least = np.where(numbers < named, np.inf, seconds).argmin()
        if alike.max() < (SURELY_SAME if count else PROBABLY_SAME):
            if numbers[least] >= named and seconds[least] < least_seconds:
                source, target = least, np.maximum(alike[least], alike[:, least]).argmax()
            elif len(numbers) <= (count or MOST_FOUND):
                return groups
        groups[groups == numbers[source]] = numbers[target]
        words = words._replace(names=np.where(words.names == numbers[source], numbers[target], words.names))


def are_much_alike(words: SaidWords, speakers: Ints) -> bool:
    """Whether two of these speakers would have been taken for one, had their number not been given."""
    _, sums, seconds = _totals(words, speakers)
    return bool(np.tril(likeness(sums, seconds), -1).max() >= PROBABLY_SAME)


def _first_groups(words: SaidWords, named: int, count: int) -> Ints:
    """The named speakers, and up to `count` groups of the other words."""
    groups, is_free = words.names.copy(), words.names == UNNAMED
    if not is_free.any():
        return groups
    seconds, starts_run = words.seconds[is_free], words.pauses[is_free] >= _BREAK_SECONDS
    length = max(_PHRASE_SECONDS, seconds.sum() / _MOST_PHRASES)
    phrases, number, held = [], 0, 0.0
    for own, is_start in zip(seconds, starts_run, strict=True):
        if held >= length or (is_start and held >= length / 3):
            number, held = number + 1, 0.0
        phrases.append(number)
        held += own
    np.add.at(sums := np.zeros((number + 1, words.embeddings.shape[1])), phrases, words.embeddings[is_free])
    clusters = np.zeros(1, np.int64)
    if number:
        tree = scipy.cluster.hierarchy.linkage(unit(sums[:, AS_RECORDED]), "ward")
        clusters = scipy.cluster.hierarchy.fcluster(tree, count, "maxclust")
    groups[is_free] = named + clusters[phrases]
    return groups


def _totals(words: SaidWords, groups: Ints) -> tuple[Ints, Floats, Floats]:
    """The numbers of the groups that have words, in order, with the embedding and the seconds of each."""
    numbers = np.unique(groups)
    is_member = numbers[:, None] == groups
    return numbers, is_member @ words.embeddings, is_member @ words.seconds


def _given_out(words: SaidWords, groups: Ints) -> Ints:
    """The group of each word on the best path. A change costs less in a pause."""
    numbers, sums, _ = _totals(words, groups)
    scores = _EVIDENCE * words.embeddings[:, AS_RECORDED] @ unit(sums[:, AS_RECORDED]).T
    scores[(words.names[:, None] != UNNAMED) & (words.names[:, None] != numbers)] = -np.inf
    costs = np.interp(words.pauses, [0, _BREAK_SECONDS], [_CHANGE_COST, _CHANGE_COST_AT_BREAK])
    costs[np.isinf(words.pauses)] = _CHANGE_COST_AT_LINE
    return numbers[best_path(scores, costs)]


def best_path(scores: Floats, costs: Floats) -> Ints:
    """A column for each row of the scores. To change columns before a row has that row's cost."""
    totals = scores.astype(np.float64)
    for row in range(1, len(totals)):
        totals[row] += np.maximum(totals[row - 1], totals[row - 1].max() - costs[row])
    path = totals.argmax(axis=1)
    for row in range(len(totals) - 1, 0, -1):
        if totals[row - 1, path[row]] >= totals[row - 1, path[row - 1]] - costs[row]:
            path[row - 1] = path[row]
    return path
