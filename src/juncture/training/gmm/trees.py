"""Tying states by decision trees (Young, Odell and Woodland 1994)."""

import dataclasses
import heapq
from collections.abc import Sequence

import numpy as np
import scipy

from juncture.arrays import Bools, Floats, Ints
from juncture.models.gmm import GmmModel
from juncture.models.gmm.mixtures import Mixtures
from juncture.models.gmm.tying import CROSSES_WORDS, LEAF, LEFT, RIGHT, Trees
from juncture.phonetics import timit
from juncture.training.gmm.settings import Settings, TreeSettings
from juncture.training.gmm.statistics import ContextStatistics, sum_by
from juncture.training.gmm.update import means_and_variances, misfit, update_mixtures

_PLACES = (
    "p b m f v w pcl bcl",
    "th dh",
    "t d n s z dx nx l tcl dcl",
    "sh zh ch jh y",
    "k g ng kcl gcl",
    "r er axr",
    "iy ih ix ey eh ae y",
    "uw uh ow ao aa w l",
    "iy ih ix uw ux uh y w",
    "aa ae ah ao aw ay",
    "ax ix axr axh",
    "ay ey oy iy",
    "aw ow uw ux",
    "s z sh zh ch jh",
)


def phonetic_classes(phones: Sequence[str]) -> list[Bools]:
    """Classes of TIMIT's phones, as masks over `phones` and "no neighbour". Other phones are in none of them."""
    groups = [
        *({phone for phone, name in timit.BROAD_CLASS.items() if name == wanted} for wanted in _broad_class_names()),
        *(timit.CLOSURES, timit.GLIDES, timit.PLOSIVES, timit.FRICATIVES, timit.UNVOICED),
        timit.VOWELS + timit.GLIDES,
        timit.VOWELS + timit.GLIDES + timit.NASALS,
        timit.PLOSIVES + timit.FRICATIVES,
        *(place.split() for place in _PLACES),
    ]
    return [np.array([phone in group for phone in (*phones, None)]) for group in groups]


def _broad_class_names() -> list[str]:
    return sorted(set(timit.BROAD_CLASS.values()))


def acoustic_classes(model: GmmModel) -> list[Bools]:
    """Every cluster in a hierarchy of the monophones' means, so that any phone set has questions to ask."""
    classes = list(np.eye(len(model.phones) + 1, dtype=bool))
    if len(model.phones) < 2:
        return classes
    means = model.mixtures.means[:, 0] / np.sqrt(model.mixtures.variances[:, 0].mean(axis=0))
    states = [roots[roots != LEAF] for roots in model.trees.roots[: len(model.phones)]]
    clusters = classes[:-1]
    for merge in scipy.cluster.hierarchy.linkage([means[rows].mean(axis=0) for rows in states], "ward"):
        clusters.append(clusters[int(merge[0])] | clusters[int(merge[1])])
    return [*clusters, classes[-1]]


def tie(model: GmmModel, seen: ContextStatistics, settings: Settings, variance_floor: Floats) -> GmmModel:
    """Turn one Gaussian for each state of each unit into one for each leaf of its tree."""
    questions = np.unique([*phonetic_classes(model.phones), *acoustic_classes(model)], axis=0)
    forest = _Forest(model.trees, seen, questions, variance_floor)
    roots = model.trees.roots
    if settings.triphones:
        forest.grow(roots[: len(model.phones)], (LEFT, RIGHT), settings.triphones)
    if settings.boundaries:
        columns = (LEFT, RIGHT, CROSSES_WORDS) if settings.boundaries.word_edges else (LEFT, RIGHT)
        forest.grow(roots[len(model.phones) :], columns, settings.boundaries)

    leaves = [node for node in forest.nodes if node.asks == LEAF]
    for tied_state, leaf in enumerate(leaves):
        leaf.child = tied_state
    asks, members, child = (np.array([getattr(node, name) for node in forest.nodes]) for name in _STORED)
    # A leaf without data keeps the Gaussian of its root.
    old, origin = model.mixtures, [leaf.root for leaf in leaves]
    copied = Mixtures(old.weights[origin], old.means[origin], old.variances[origin], old.centre)
    sums = np.array([seen.sums[leaf.rows].sum(axis=0, keepdims=True) for leaf in leaves])
    mixtures = update_mixtures(copied, sums, variance_floor, settings.variance_prior)
    return dataclasses.replace(model, trees=Trees(roots, asks, members, child), mixtures=mixtures)


_STORED = ("asks", "members", "child")


@dataclasses.dataclass
class _Node:
    root: int
    rows: Ints  # of the statistics
    members: Bools
    asks: int = LEAF
    child: int = 0


class _Forest:
    def __init__(self, stumps: Trees, seen: ContextStatistics, questions: Bools, variance_floor: Floats) -> None:
        self.context, self.sums = seen.keys[:, 2:], seen.sums
        self.variance_floor = variance_floor
        self.nobody = np.zeros(questions.shape[1], dtype=bool)
        is_one = np.arange(questions.shape[1])[None, :] == 1
        self.questions = {LEFT: questions, RIGHT: questions, CROSSES_WORDS: is_one}
        root_of_row = stumps.roots[seen.keys[:, 0], seen.keys[:, 1]]
        self.nodes = [_Node(root, np.flatnonzero(root_of_row == root), self.nobody) for root in range(len(stumps.asks))]

    def grow(self, roots: Ints, columns: Sequence[int], limits: TreeSettings) -> None:
        fresh = roots[roots != LEAF].tolist()
        splits: list[tuple[float, int, int, int]] = []
        for _ in range(limits.tied_states - len(fresh)):
            for index in fresh:
                loss, column, question = min(self._best_split(index, column, limits.min_frames) for column in columns)
                heapq.heappush(splits, (loss, index, column, question))
            loss, index, column, question = heapq.heappop(splits)
            if loss >= 0:
                return
            node = self.nodes[index]
            node.asks, node.members, node.child = column, self.questions[column][question], len(self.nodes)
            yes = node.members[self.context[node.rows, column]]
            self.nodes += [_Node(node.root, node.rows[side], self.nobody) for side in (~yes, yes)]
            fresh = [node.child, node.child + 1]

    def _best_split(self, index: int, column: int, min_frames: float) -> tuple[float, int, int]:
        """A leaf's best split: the negated gain in log likelihood, the column, and the question."""
        rows = self.nodes[index].rows
        by_value = sum_by(self.context[rows, column], self.sums[rows], len(self.nobody))
        whole, yes = by_value.sum(axis=0), self.questions[column] @ by_value
        no = whole - yes
        usable = np.flatnonzero(np.minimum(yes[:, 0], no[:, 0]) >= min_frames)
        if not len(usable):
            return 0.0, column, 0
        gain = self._log_likelihood(yes[usable]) + self._log_likelihood(no[usable]) - self._log_likelihood(whole)
        # Questions that divide the data alike differ only by rounding: the first one wins on any machine.
        gain = np.round(gain, 3)
        return -float(gain.max()), column, int(usable[gain.argmax()])

    def _log_likelihood(self, sums: Floats) -> Floats:
        """The log likelihood of frames with these sums under one Gaussian, less a constant for each frame."""
        _, variances = means_and_variances(sums)
        return -sums[..., 0] * misfit(np.maximum(variances, self.variance_floor), variances)
