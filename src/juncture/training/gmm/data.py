"""Training data for a GMM-HMM, in shards whose contents depend on the data alone."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from juncture.arrays import Bools, Floats, Ints
from juncture.corpus.utterance import Utterance
from juncture.errors import JunctureError
from juncture.files import atomic_file
from juncture.models.gmm import GmmModel
from juncture.models.gmm.topology import OUTSIDE, UnitGraph
from juncture.search.phone_graph import PhoneGraph
from juncture.search.state_graph import BETWEEN_PHONES
from juncture.training import TrainingSetup

SHARD_SECONDS = 600.0


@dataclass(frozen=True)
class ShardFeatures:
    """The features of some utterances, end to end in one binary file, since every iteration reads them again."""

    path: Path  # named for its contents
    ids: tuple[str, ...]
    offsets: Ints  # the first frame of each utterance, then the number of frames
    mean: Floats
    variance: Floats

    def features(self) -> Floats:
        return np.load(self.path)


class Segments(NamedTuple):
    """A chain of units, each confined to its own frames of a shard."""

    chain: UnitGraph
    start: Ints
    length: Ints


def make_shards(setup: TrainingSetup) -> list[ShardFeatures]:
    elapsed = np.cumsum([utterance.duration for utterance in setup.utterances])
    groups: dict[int, list[str]] = {}
    for utterance, seconds in zip(setup.utterances, elapsed, strict=True):
        groups.setdefault(int(seconds // SHARD_SECONDS), []).append(utterance.id)
    return setup.jobs.map(
        "gather_features", _write_shard, [(setup.features, ids, setup.cache) for ids in groups.values()]
    )


def _write_shard(task: tuple[Mapping[str, Floats], list[str], Path]) -> ShardFeatures:
    features, ids, folder = task
    matrices = [features[key] for key in ids]
    for key, matrix in zip(ids, matrices, strict=True):
        if not np.isfinite(matrix).all():
            raise JunctureError(f"{key}: its features are not all numbers. Check the audio, and compute them again.")
    joined = np.concatenate(matrices, dtype=np.float32)
    path = folder / f"gmm-features-{hashlib.sha256(joined.tobytes()).hexdigest()[:20]}.npy"
    with atomic_file(path) as stream:
        np.save(stream, joined)
    offsets = np.cumsum([0, *map(len, matrices)])
    return ShardFeatures(path, tuple(ids), offsets, joined.mean(0, dtype=np.float64), joined.var(0, dtype=np.float64))


def mean_and_variance(shards: Sequence[ShardFeatures]) -> tuple[Floats, Floats]:
    frames = [shard.offsets[-1] for shard in shards]
    mean = np.average([shard.mean for shard in shards], axis=0, weights=frames)
    variance = np.average([shard.variance + (shard.mean - mean) ** 2 for shard in shards], axis=0, weights=frames)
    return mean, np.maximum(variance, 1e-6)  # a feature may be constant


def marked_segments(
    model: GmmModel, shard: ShardFeatures, utterances: Mapping[str, Utterance], graphs: Mapping[str, PhoneGraph]
) -> Segments:
    """The shard's marked phones and boundaries, less those with a length that their HMM cannot have."""
    parts = []
    for key, first, last in zip(shard.ids, shard.offsets, shard.offsets[1:], strict=False):
        _, units = model.unit_graph(graphs[key], guess_word_edges=False)
        times = np.array([(phone.start, phone.end) for phone in utterances[key].phones])
        spans = np.clip(first + frame_spans(times, model.front_end.hop_ms, model.has_boundaries), first, last)
        parts.append(np.column_stack([units.unit, units.context, spans[:, 0], spans[:, 1] - spans[:, 0]]))
    rows = np.concatenate(parts)
    lengths = np.maximum(rows[:, -1], 0)
    rows = rows[_possible_lengths(model.transitions, lengths.max())[lengths, rows[:, 0]]]
    index = np.arange(len(rows))
    initial, final = np.where(index == 0, 0.0, -np.inf), np.where(index == len(rows) - 1, 0.0, -np.inf)
    node = np.full(len(rows), BETWEEN_PHONES)
    chain = UnitGraph(rows[:, 0], rows[:, 1:4], node, initial, final, index[:-1], index[1:], np.zeros(len(index[1:])))
    return Segments(chain, rows[:, -2], rows[:, -1])


def frame_spans(times: Floats, hop_ms: float, with_boundaries: bool) -> Ints:
    """The frames [first, end) of each [start, end] in seconds. A phone has the frames whose centres it holds.

    With boundaries, rows alternate between phones and boundaries. A boundary takes the frame whose centre is
    nearest to it away from the phones.
    """
    hops = np.round(times * 1000 / hop_ms, 6)
    spans = np.ceil(hops - 0.5).astype(np.int64)
    if not with_boundaries:
        return spans
    boundary = np.floor((hops[:-1, 1] + hops[1:, 0]) / 2).astype(np.int64)
    spans[:-1, 1], spans[1:, 0] = np.minimum(spans[:-1, 1], boundary), np.maximum(spans[1:, 0], boundary + 1)
    return np.insert(spans, np.arange(1, len(spans)), np.column_stack([boundary, boundary + 1]), axis=0)


def _possible_lengths(transitions: Floats, longest: int) -> Bools:
    """Whether each unit's HMM has a path of so many frames, as (longest + 1, units)."""
    allowed = transitions > 0
    possible = np.zeros((longest + 1, len(transitions)), dtype=bool)
    reached = allowed[:, OUTSIDE, :OUTSIDE]
    for length in range(1, longest + 1):
        possible[length] = (reached & allowed[:, :OUTSIDE, OUTSIDE]).any(axis=1)
        reached = (reached[:, None, :] @ allowed[:, :OUTSIDE, :OUTSIDE])[:, 0]
    return possible
