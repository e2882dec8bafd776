"""Training Hosom's (2009) networks on frames labelled from the marked phones."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError, UsageError
from juncture.features import FrontEnd
from juncture.features.with_energy import WithEnergy
from juncture.files import atomic_file
from juncture.models.hybrid import HybridModel, HybridSearch
from juncture.models.hybrid.classes import (
    FEATURES,
    NO_BOUNDARY,
    STANDARD,
    TRANSITIONS,
    HybridFrontEnd,
    InputWindow,
    Name,
    state_class,
    tie,
    transition_class,
)
from juncture.models.hybrid.mlp import Mlp
from juncture.phonetics.articulation import UNITS_OF, State, every_state, phone_states, state_ends
from juncture.settings import require_positive
from juncture.training import TrainingSetup
from juncture.training.checkpoint import checkpoint_path
from juncture.training.mlp import MlpSettings, train_mlp

logger = logging.getLogger(__name__)

MODEL_KIND = "hybrid"
SPLITS_WORK = True
SHORTEST_PERCENTILE = 2


@dataclass(frozen=True)
class Settings:
    """Settings for training Hosom's networks. The defaults are the paper's baseline."""

    # One network over context-dependent states, or three over manner, place and height.
    states: Literal["standard", "distinctive"] = "standard"
    # The three networks for the transitions of manner, place and height.
    transitions: bool = False
    energy_streams: tuple[Literal["intensity", "burst", "short_energy"], ...] = ()
    # For each output: states with fewer frames are tied, and a random choice is made among more.
    fewest_examples: int = 32
    most_examples: int = 32000
    # So many frames on each side of the first frame of a phone are examples of the transition too.
    boundary_reach: int = 0
    # Each example's cepstra get a random offset of so many standard deviations, as if from another speaker or channel.
    channel_noise: float = 0.0
    network: MlpSettings = field(default_factory=MlpSettings)

    def __post_init__(self) -> None:
        require_positive(self, "fewest_examples", "most_examples")
        if not (self.boundary_reach >= 0 and self.channel_noise >= 0):
            raise ValueError("'boundary_reach' and 'channel_noise' cannot be negative.")


class _Marks(NamedTuple):
    """The training set's states and boundaries, by row of the frame store."""

    states: list[State]
    state_starts: Ints
    state_lengths: Ints
    pairs: list[tuple[str, str]]
    pair_rows: Ints

    def state_rows(self) -> Ints:
        before = np.cumsum(self.state_lengths) - self.state_lengths
        return np.repeat(self.state_starts - before, self.state_lengths) + np.arange(self.state_lengths.sum())


class _Task(NamedTuple):
    settings: Settings
    front_end: HybridFrontEnd
    store: Path
    window: InputWindow
    rows: Ints
    targets: Ints
    seed: int
    checkpoint: Path


def adapt_front_end(front_end: FrontEnd) -> HybridFrontEnd:
    """The front end with another in the place of its cepstra. The energy streams stay."""
    return front_end if isinstance(front_end, HybridFrontEnd) else WithEnergy.of(front_end)


def train(settings: Settings, setup: TrainingSetup) -> HybridModel:
    front_end = setup.front_end
    if not isinstance(front_end, HybridFrontEnd):
        raise UsageError(f"the hybrid trainer cannot use {front_end.kind} features alone. Use `adapt_front_end`.")
    streams = tuple(sorted(set(settings.energy_streams)))
    window = InputWindow.of(front_end, streams)
    names = [*((STANDARD,) if settings.states == "standard" else FEATURES), *(TRANSITIONS * settings.transitions)]
    setup.cache.mkdir(parents=True, exist_ok=True)
    store = setup.cache / "hybrid-frames.f32"
    try:
        marks = _mark(setup.utterances, _store_frames(setup, window, store), front_end.hop_ms / 1000)
        outputs, tasks = {}, {}
        for name in names:
            if name in TRANSITIONS:
                outputs[name], rows, targets = _transition_examples(name, marks, settings.boundary_reach)
            else:
                outputs[name], rows, targets = _state_examples(name, marks, settings.fewest_examples)
            kept = cap_examples(targets, settings.most_examples, np.random.default_rng(setup.seed))
            # All that this network depends on and no more, so that systems share the networks they have in common.
            labelling = settings.boundary_reach if name in TRANSITIONS else settings.fewest_examples
            checkpoint = checkpoint_path(
                setup.cache, name, settings.network, streams, settings.most_examples, settings.channel_noise, labelling
            )
            tasks[name] = _Task(settings, front_end, store, window, rows[kept], targets[kept], setup.seed, checkpoint)
            logger.info(
                "%s: %d inputs, %d outputs, %d examples", name, len(window.columns), targets.max() + 1, len(kept)
            )
        networks = dict(zip(names, setup.jobs.map("networks", _train_network, list(tasks.values())), strict=True))
    finally:
        store.unlink(missing_ok=True)
    durations = _durations(marks, settings.fewest_examples)
    return HybridModel(front_end, setup.phones, HybridSearch(), streams, networks, outputs, durations)


def cap_examples(targets: Ints, most: int, random: np.random.Generator) -> Ints:
    """The positions of at most `most` examples of each class."""
    shuffled = random.permutation(len(targets))
    order = shuffled[np.argsort(targets[shuffled], kind="stable")]
    rank = np.arange(len(order)) - np.searchsorted(targets[order], targets[order])
    return np.sort(order[rank < most])


def _store_frames(setup: TrainingSetup, window: InputWindow, store: Path) -> list[range]:
    """Write all features to one file that the jobs share in memory, and return each utterance's rows in it."""
    spans, row = [], 0
    with atomic_file(store) as stream:
        for utterance in setup.utterances:
            padded = window.pad(setup.features[utterance.id]).astype(np.float32)
            stream.write(padded.tobytes())
            spans.append(range(row + window.reach, row + len(padded) - window.reach))
            row += len(padded)
    return spans


def _mark(utterances: Sequence[Utterance], spans: Sequence[range], hop: float) -> _Marks:
    states: list[State] = []
    pairs: list[tuple[str, str]] = []
    edges: list[tuple[int, int]] = []
    pair_rows: list[int] = []
    for utterance, span in zip(utterances, spans, strict=True):
        labels = [phone.label for phone in utterance.phones]
        if unknown := [label for label in labels if label not in UNITS_OF]:
            cause = f"is marked with '{unknown[0]}', and Hosom's systems know only TIMIT's 54 phones"
            raise InputError(utterance.audio, cause, "Use another trainer.")
        for left, phone, right in zip([None, *labels], utterance.phones, [*labels[1:], None], strict=False):
            times = (phone.start, *state_ends(phone.label, phone.start, phone.end))
            rows = [min(span.start + round(time / hop), span.stop) for time in times]
            states += phone_states(left, phone.label, right)
            edges += pairwise(rows)
            if left and rows[0] < span.stop:
                pairs.append((left, phone.label))
                pair_rows.append(rows[0])
    if not pairs:
        raise UsageError(
            "the hybrid trainer learns from marked phones, and this training set has none. Add phones.ctm."
        )
    starts, ends = np.transpose(edges)
    return _Marks(states, starts, ends - starts, pairs, np.array(pair_rows))


def _tied_outputs(network: str, marks: _Marks, fewest: int) -> tuple[dict[Name, int], Ints]:
    """The output for every class, met or not, and for each of the marked states."""
    class_of = {state: state_class(network, state) for state in every_state()}
    counts = Counter(dict.fromkeys(class_of.values(), 0))
    for state, length in zip(marks.states, marks.state_lengths.tolist(), strict=True):
        counts[class_of[state]] += length
    outputs = tie(counts, fewest)
    return outputs, np.array([outputs[class_of[state]] for state in marks.states], np.int16)


def _state_examples(network: str, marks: _Marks, fewest: int) -> tuple[dict[Name, int], Ints, Ints]:
    outputs, by_state = _tied_outputs(network, marks, fewest)
    return outputs, marks.state_rows(), np.repeat(by_state, marks.state_lengths)


def _transition_examples(network: str, marks: _Marks, reach: int) -> tuple[dict[Name, int], Ints, Ints]:
    classes = [transition_class(network, *pair) for pair in marks.pairs]
    outputs = {name: number for number, name in enumerate([NO_BOUNDARY, *sorted(set(classes))])}
    speech = marks.state_rows()
    near = (marks.pair_rows[:, None] + np.arange(-reach, reach + 1)).ravel()
    near_targets = np.repeat([outputs[name] for name in classes], 2 * reach + 1)
    inside, away = np.isin(near, speech), speech[~np.isin(speech, near)]
    targets = np.concatenate([near_targets[inside], np.full(len(away), outputs[NO_BOUNDARY])])
    return outputs, np.concatenate([near[inside], away]), targets.astype(np.int16)


def _durations(marks: _Marks, fewest: int) -> dict[Name, tuple[int, int]]:
    """The second percentile and the maximum of each tied state's marked durations (section 3.4)."""
    outputs, by_state = _tied_outputs(STANDARD, marks, fewest)
    limits = {}
    for output in set(outputs.values()):
        lengths = np.maximum(marks.state_lengths[by_state == output], 1)
        limits[output] = int(np.percentile(lengths, SHORTEST_PERCENTILE, method="lower")), int(lengths.max())
    return {name: limits[output] for name, output in outputs.items()}


def _train_network(task: _Task) -> Mlp:
    width = max(stream.stop for stream in task.front_end.streams().values())
    frames = np.asarray(np.memmap(task.store, np.float32, "r")).reshape(-1, width)
    # A channel moves the static cepstra, alike in every frame of the window.
    spread = task.settings.channel_noise * np.equal.outer(task.front_end.channel_columns(), task.window.columns)
    spread = spread.astype(np.float32)

    def change_channel(inputs: Floats, random: np.random.Generator) -> Floats:
        return inputs + random.standard_normal((len(inputs), len(spread)), np.float32) @ spread

    return train_mlp(
        task.settings.network,
        lambda examples: task.window.read(frames, task.rows[examples]),
        task.targets,
        int(task.targets.max()) + 1,
        task.seed,
        task.checkpoint,
        change_channel if task.settings.channel_noise else None,
    )
