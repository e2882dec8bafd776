"""The GMM-HMM trainer: a flat start, then stages that each change the model and run Baum-Welch."""

import dataclasses
import functools
import hashlib
import io
import logging
import operator
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from juncture.arrays import Floats
from juncture.console import TimeLeft
from juncture.errors import JunctureError, UsageError
from juncture.files import atomic_file
from juncture.models.gmm import GmmModel, GmmSearch, Neighbours
from juncture.models.gmm.mixtures import Mixtures
from juncture.models.gmm.topology import even_transitions, state_counts
from juncture.models.gmm.tying import Trees
from juncture.phonetics.symbols import ANY_SOUND
from juncture.search.boundaries import visited_nodes
from juncture.search.decode import NoPathError, viterbi
from juncture.search.phone_graph import PhoneGraph, chain, phone_nodes
from juncture.settings import suggestion
from juncture.training import TrainingSetup
from juncture.training.gmm.data import ShardFeatures, make_shards, marked_segments, mean_and_variance
from juncture.training.gmm.settings import BoundarySettings, Settings, TriphoneSettings
from juncture.training.gmm.statistics import BEAM, Statistics, Task, gather, gather_by_context, merge_contexts
from juncture.training.gmm.trees import phonetic_classes, tie
from juncture.training.gmm.update import back_off, maximise, split

__all__ = ["BoundarySettings", "Settings", "TriphoneSettings", "train", "train_flat_start"]

MODEL_KIND = "gmm"
SPLITS_WORK = True

log = logging.getLogger(__name__)


def train(settings: Settings, setup: TrainingSetup) -> GmmModel:
    """Train on each utterance's own phones, with or without their times."""
    for utterance in setup.utterances:
        if not utterance.phones:
            raise JunctureError(f"{utterance.id}: has no phones to train on. Give it phone labels, or leave it out.")
    graphs = {utterance.id: chain(phone_nodes(utterance.phone_tokens())) for utterance in setup.utterances}
    training = _Training(settings, setup, graphs, marked=settings.segmentation == "marked")
    training.start()
    training.tie()
    training.grow_mixtures()
    return training.model


def train_flat_start(
    settings: Settings,
    setup: TrainingSetup,
    graphs: Mapping[str, PhoneGraph],
    plain: Mapping[str, PhoneGraph] | None = None,
) -> GmmModel:
    """Train on what may have been said, by utterance id, in the three phases of Baghai-Ravary et al. (2009).

    The first sums over all paths of each graph. Every later stage starts by choosing the best path, which settles
    pronunciations and pauses. No times are used, whatever `settings.segmentation` is.

    `plain` has one likely path for each utterance, to be trained on before all that. Without it, phones that are
    alternatives to each other start alike, and may trade places.
    """
    training = _Training(settings, setup, {each.id: graphs[each.id] for each in setup.utterances}, marked=False)
    training.stages_left += bool(plain) + 1 + (settings.gaussians == 1)
    if plain:
        training.graphs = plain
        training.stage("plain pronunciations")
        training.graphs = training.all_paths
    training.start()
    training.chooses_paths = True
    training.stage("chosen pronunciations")
    training.tie()
    if settings.gaussians == 1:
        training.stage("1 Gaussian")
    training.grow_mixtures()
    return training.model


class _Training:
    """One run of training.

    Each stage leaves a checkpoint named for all that led to it, so systems share the stages that they have alike.
    """

    def __init__(
        self, settings: Settings, setup: TrainingSetup, graphs: Mapping[str, PhoneGraph], marked: bool
    ) -> None:
        _check(settings, setup, graphs)
        self.settings, self.setup, self.all_paths, self.graphs, self.marked = settings, setup, graphs, graphs, marked
        self.chooses_paths = False
        # The flat start, the trees and each doubling of the mixtures.
        self.stages_left = 1 + bool(settings.triphones or settings.boundaries) + (settings.gaussians - 1).bit_length()
        self.shards = make_shards(setup)
        mean, variance = mean_and_variance(self.shards)
        self.variance_floor = settings.variance_floor * variance
        self.model = _flat_model(settings, setup, mean, np.maximum(variance, self.variance_floor))
        self.frames: Floats = np.zeros(0)  # of each tied state, in the last iteration
        self.history = hashlib.sha256(self.model.transitions.tobytes())
        self._note(
            setup.phones,
            setup.seed,
            setup.front_end,
            settings.variance_floor,
            settings.iterations,
            settings.variance_prior,
        )
        self._note(*((shard.path.name, shard.offsets.tolist()) for shard in self.shards))
        for utterance in setup.utterances:
            self._note(graphs[utterance.id], marked and utterance.phones)

    def start(self) -> None:
        self.stage("flat start", backs_off=True)

    def tie(self) -> None:
        triphones, boundaries = self.settings.triphones, self.settings.boundaries
        neighbours: Neighbours = "none" if not triphones else "cross_word" if triphones.cross_word else "within_word"

        def grow_trees() -> GmmModel:
            self.model = dataclasses.replace(self.model, neighbours=neighbours)
            parts = self.setup.jobs.map("gather_contexts", gather_by_context, self._tasks())
            return tie(self.model, merge_contexts(parts), self.settings, self.variance_floor)

        if triphones or boundaries:
            self._note(triphones, boundaries)
            self.stage("tied states", grow_trees)

    def grow_mixtures(self) -> None:
        size = 1
        while size < self.settings.gaussians:
            size = min(2 * size, self.settings.gaussians)
            needed = size * self.settings.frames_per_gaussian if size > self.settings.min_gaussians else 0.0
            self._note(needed)
            self.stage(f"{size} Gaussians", functools.partial(self._split, size, needed))

    def _split(self, size: int, frames_needed: float) -> GmmModel:
        random = np.random.default_rng([self.setup.seed, size])
        mixtures = split(self.model.mixtures, size, self.frames >= frames_needed, random)
        return dataclasses.replace(self.model, mixtures=mixtures)

    def stage(self, name: str, change: Callable[[], GmmModel] | None = None, backs_off: bool = False) -> None:
        self._note(name, self.chooses_paths)
        self.stages_left -= 1
        checkpoint = self.setup.cache / f"gmm-stage-{self.history.hexdigest()[:20]}.npz"
        if checkpoint.exists() and self._resume(checkpoint):
            log.info("%s: done before", name)
            return
        if self.chooses_paths:
            tasks = [(self.model, shard, [self.all_paths[key] for key in shard.ids]) for shard in self.shards]
            parts = self.setup.jobs.map("choose_paths", _best_paths, tasks)
            self.graphs = {key: graph for part in parts for key, graph in part.items()}
        if change:
            self.model = change()
        statistics = self._baum_welch(name)
        self.frames = statistics.frames
        if backs_off:
            classes = phonetic_classes(self.setup.phones)
            self.model = back_off(self.model, statistics.sums, classes, self.variance_floor)
        structure, arrays = self.model.to_parts()
        with atomic_file(checkpoint) as stream:
            np.savez(stream, frames=self.frames, allow_pickle=False, **structure, **arrays)

    def _resume(self, checkpoint: Path) -> bool:
        try:
            with np.load(io.BytesIO(checkpoint.read_bytes())) as archive:
                arrays = dict(archive)
        except (ValueError, EOFError, zipfile.BadZipFile):
            log.warning("%s is damaged, so its stage is run again", checkpoint)
            return False
        structure = {"neighbours": str(arrays["neighbours"])}
        self.model = GmmModel.from_parts(self.setup.front_end, self.setup.phones, GmmSearch(), structure, arrays)
        self.frames = arrays["frames"]
        return True

    def _baum_welch(self, name: str) -> Statistics:
        tasks = self._tasks()
        time_left = TimeLeft((1 + self.stages_left) * self.settings.iterations)
        for iteration in range(1, self.settings.iterations + 1):
            tasks = [task._replace(model=self.model) for task in tasks]
            statistics = functools.reduce(operator.add, self.setup.jobs.map("baum_welch", gather, tasks))
            frames = statistics.frames.sum()
            if not frames:
                raise JunctureError(
                    "no audio is long enough for its phones. Check the transcripts, or use fewer states for a phone."
                )
            self.model = maximise(self.model, statistics, self.variance_floor, self.settings.variance_prior)
            sizes = len(statistics.sums), np.count_nonzero(self.model.mixtures.weights)
            message = "%s, iteration %d: log likelihood %.4f a frame; %d states, %d Gaussians; %s"
            log.info(message, name, iteration, statistics.log_likelihood / frames, *sizes, time_left.after(iteration))
        if statistics.skipped:
            log.warning("%s: left out as too short for their phones: %s", name, " ".join(statistics.skipped))
        return statistics

    def _tasks(self) -> list[Task]:
        utterances = {utterance.id: utterance for utterance in self.setup.utterances}
        return [
            Task(
                self.model,
                shard,
                marked_segments(self.model, shard, utterances, self.graphs)
                if self.marked
                else [self.model.unit_graph(self.graphs[key])[1] for key in shard.ids],
            )
            for shard in self.shards
        ]

    def _note(self, *facts: object) -> None:
        self.history.update(repr(facts).encode())


def _check(settings: Settings, setup: TrainingSetup, graphs: Mapping[str, PhoneGraph]) -> None:
    if not setup.utterances:
        raise JunctureError("there are no utterances to train on. Check the training set.")
    for phone in settings.topologies:
        if phone not in setup.phones:
            raise UsageError(f"train.topologies: unknown phone '{phone}'. {suggestion(phone, setup.phones)}")
    known = {*setup.phones, ANY_SOUND}
    for key, graph in graphs.items():
        for node in graph.nodes:
            if node.phone not in known:
                raise JunctureError(f"{key}: unknown phone '{node.phone}'. {suggestion(node.phone, setup.phones)}")


def _flat_model(settings: Settings, setup: TrainingSetup, mean: Floats, variance: Floats) -> GmmModel:
    """The flat start: a model in which every state has the mean and variance of all the data."""
    topologies = [settings.topologies.get(phone, settings.topology) for phone in setup.phones]
    transitions = even_transitions([*topologies, settings.boundaries.topology] if settings.boundaries else topologies)
    trees = Trees.stumps(state_counts(transitions), len(setup.phones))
    variances = np.tile(variance, (len(trees.child), 1, 1))
    mixtures = Mixtures(np.ones((len(variances), 1)), np.zeros_like(variances), variances, mean)
    return GmmModel(setup.front_end, setup.phones, "none", transitions, trees, mixtures)


def _best_paths(task: tuple[GmmModel, ShardFeatures, list[PhoneGraph]]) -> dict[str, PhoneGraph]:
    model, shard, graphs = task
    chosen = {}
    for key, graph, features in zip(shard.ids, graphs, np.split(shard.features(), shard.offsets[1:-1]), strict=True):
        problem = model.prepare(graph, features)
        try:
            path = viterbi(problem.states, problem.scores, BEAM).states
        except NoPathError:
            chosen[key] = graph  # Baum-Welch will leave it out, and say so
        else:
            visits, _ = visited_nodes(problem.states, path)
            chosen[key] = chain(problem.phones.nodes[node] for node in visits)
    return chosen
