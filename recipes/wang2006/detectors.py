"""Section 2: left and right boundary detectors from three kinds of input, by network and by distance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from experiment import SCORES_FILE, Fold, read_features, writing
from labels import ATTRIBUTES, CLASSES, LABELS, interval_of_frames, read_61, to_48
from scipy.special import softmax

from juncture.kit import Bools, Floats, Ints, JobRunner, Mlp, MlpSettings, Utterance, checkpoint_path, train_mlp

# The classifiers whose posteriors, side by side, make each input. Without any it is the PLPs themselves.
SOURCES = {"PLP": (), "phone posteriors": ("phone",), "attributes": tuple(ATTRIBUTES)}
SIDES = ("left", "right")
METHODS = ("network", "distance")
TOLERANCE_MS = 10.0
_ROWS_AT_ONCE = 10000


@dataclass(frozen=True)
class Frames:
    """The frames of some utterances, end to end."""

    plp: Floats
    first: Ints  # for each frame, the first and last of its utterance
    last: Ints
    label: Ints  # among the 61
    is_boundary: dict[str, Bools]  # by side: a phone's first frame, and its last

    def around(self, rows: Ints, reach: int) -> Ints:
        """The frames around each of `rows`, as (rows, 2 * reach + 1).

        An utterance's first and last frames are repeated.
        """
        return np.clip(rows[:, None] + np.arange(-reach, reach + 1), self.first[rows, None], self.last[rows, None])

    def windows(self, values: Floats, rows: Ints, reach: int) -> Floats:
        return values[self.around(rows, reach)].reshape(len(rows), -1)

    def outputs(self, network: Mlp, values: Floats, reach: int) -> Floats:
        """The network's linear outputs for every frame."""
        blocks = np.array_split(np.arange(len(values)), 1 + len(values) // _ROWS_AT_ONCE)
        return np.concatenate([network.logits(self.windows(values, rows, reach)) for rows in blocks])


def read_frames(fold: Fold, utterances: Sequence[Utterance]) -> Frames:
    reader, hop_ms = read_features(fold.plp), fold.config.plp.hop_ms
    plps = [reader[utterance.id] for utterance in utterances]
    label, left, right = [], [], []
    for utterance, plp in zip(utterances, plps, strict=True):
        labels = read_61(utterance)
        label.append(
            np.array([LABELS.index(each.label) for each in labels])[interval_of_frames(labels, len(plp), hop_ms)]
        )
        changes = np.diff(interval_of_frames(to_48(labels), len(plp), hop_ms)) != 0
        left.append(np.r_[False, changes])
        right.append(np.r_[changes, False])
    lengths = np.array([len(plp) for plp in plps])
    last = np.repeat(np.cumsum(lengths) - 1, lengths)
    is_boundary = {"left": np.concatenate(left), "right": np.concatenate(right)}
    return Frames(
        np.concatenate(plps), last + 1 - np.repeat(lengths, lengths), last, np.concatenate(label), is_boundary
    )


def train_detectors(folds: Sequence[Fold], jobs: JobRunner) -> None:
    folds = [fold for fold in folds if not fold.detectors.is_current()]
    wanted = [(fold, name) for fold in folds for name in CLASSES]
    classifiers = dict(zip(wanted, jobs.map("classifiers", _train_classifier, wanted), strict=True))
    keys = [(fold, source) for fold in folds for source in SOURCES]
    tasks = [(fold, source, [classifiers[fold, name] for name in SOURCES[source]]) for fold, source in keys]
    results = dict(zip(keys, jobs.map("detectors", _train_and_test, tasks), strict=True))
    for fold, of_first_half in zip(folds, jobs.map("second detectors", _train_on_first_half, folds), strict=True):
        # On its own training speech a detector is too good, and the HMMs would learn to trust it too far.
        of_second_half, _ = results[fold, "PLP"]
        second_half = {utterance.id for utterance in fold.partitions()[1]}
        features = (
            (key, _boundary_features(fold, of_first_half if key in second_half else of_second_half, plp))
            for key, plp in read_features(fold.plp).items()
        )
        scores = {key: values for source in SOURCES for key, values in results[fold, source][1].items()}
        with writing(fold.detectors, features) as folder:
            np.savez(folder / SCORES_FILE, allow_pickle=False, **scores)


def score_keys(source: str, method: str, side: str) -> tuple[str, str]:
    """The names in the scores file of a detector's scores at boundaries, and elsewhere."""
    return f"{source}, {method}, {side}, boundaries", f"{source}, {method}, {side}, elsewhere"


def near_and_far(frames: Frames, scores: Floats, side: str, reach: int) -> tuple[Floats, Floats]:
    """The best score within `reach` frames of each boundary, and the score of each frame that is near to none."""
    near = frames.around(np.flatnonzero(frames.is_boundary[side]), reach)
    return scores[near].max(axis=1), np.delete(scores, near.ravel())


def distances(frames: Frames, values: Floats, side: str) -> Floats:
    """The distance of each frame from the one before it, for a left boundary, or from the one after."""
    neighbour = frames.around(np.arange(len(values)), 1)[:, 0 if side == "left" else 2]
    return np.linalg.norm(values - values[neighbour], axis=1)


def _train(
    fold: Fold, name: str, settings: MlpSettings, frames: Frames, values: Floats, targets: Ints, size: int
) -> Mlp:
    checkpoint = checkpoint_path(fold.cache, name.replace(" ", "_"), fold.networks_stamp)
    reach, seed = fold.config.context, fold.config.seed
    return train_mlp(settings, lambda rows: frames.windows(values, rows, reach), targets, size, seed, checkpoint)


def _train_classifier(task: tuple[Fold, str]) -> Mlp:
    fold, name = task
    frames, classes = read_frames(fold, fold.partitions()[0]), CLASSES[name]
    return _train(fold, name, fold.config.classifier, frames, frames.plp, classes[frames.label], int(classes.max()) + 1)


def _train_pair(fold: Fold, source: str, frames: Frames, values: Floats) -> list[Mlp]:
    """Train a detector for each side. Each one's first output stands for a boundary."""
    targets = {side: (~frames.is_boundary[side]).astype(np.int64) for side in SIDES}
    return [
        _train(fold, f"{side} from {source}", fold.config.detector, frames, values, targets[side], 2) for side in SIDES
    ]


def _train_on_first_half(fold: Fold) -> list[Mlp]:
    frames = read_frames(fold, fold.partitions()[0])
    return _train_pair(fold, "PLP of the first half", frames, frames.plp)


def _train_and_test(task: tuple[Fold, str, list[Mlp]]) -> tuple[list[Mlp], dict[str, Floats]]:
    fold, source, classifiers = task
    reach, tolerance = fold.config.context, int(TOLERANCE_MS / fold.config.plp.hop_ms)

    def inputs(frames: Frames) -> Floats:
        posteriors = [softmax(frames.outputs(network, frames.plp, reach), axis=1) for network in classifiers]
        return np.hstack(posteriors or [frames.plp])

    training, test = read_frames(fold, fold.partitions()[1]), read_frames(fold, fold.test)
    training_values, test_values = inputs(training), inputs(test)
    networks = _train_pair(fold, source, training, training_values)
    scores: dict[str, Floats] = {}
    for side, network in zip(SIDES, networks, strict=True):
        log_odds = test.outputs(network, test_values, reach) @ [1.0, -1.0]
        for method, values in zip(METHODS, (log_odds, distances(test, test_values, side)), strict=True):
            scores.update(
                zip(score_keys(source, method, side), near_and_far(test, values, side, tolerance), strict=True)
            )
    return networks, scores


def _boundary_features(fold: Fold, networks: Sequence[Mlp], plp: Floats) -> Floats:
    """The detectors' four outputs for each frame: left, not left, right, not right."""
    reach = fold.config.context
    rows = np.clip(np.arange(len(plp))[:, None] + np.arange(-reach, reach + 1), 0, len(plp) - 1)
    return np.hstack([network.logits(plp[rows].reshape(len(plp), -1)) for network in networks])
