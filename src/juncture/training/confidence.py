"""Calibrating a model's confidence: it aligns faulty transcripts and sounds, and learns when it was wrong."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.augment import Surroundings
from juncture.confidence.estimator import (
    IN_PLACE_SECONDS,
    LOST_SECONDS,
    as_inputs,
    input_names,
    recording_features,
    run_layers,
)
from juncture.confidence.features import ConfidenceFeatures
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.engine import examine
from juncture.errors import AlignmentError
from juncture.jobs.runner import with_progress
from juncture.languages.spoken import SpokenLanguages
from juncture.models.store import StoredModel
from juncture.training.boundary_net.augmentation import read_surroundings
from juncture.training.faults import FaultMaker, Sentence, transcribed_sentences

logger = logging.getLogger(__name__)

_WORD_UNITS, _RECORDING_UNITS = 32, 4
_RIDGE, _OUTPUT_RIDGE, _PRIOR_RIDGE = 12.0, 1.0, 30.0
_FEWEST_OF_EACH = 3  # right and wrong transcripts
# A wholly wrong transcript is much rarer in use than among the trials, so its words count for less.
_WRONG_TEXT_WEIGHT = 0.2


class Outcome(NamedTuple):
    """The features of one trial, and its targets: 0, 1, or NaN where the truth is not known."""

    features: ConfidenceFeatures
    words: Floats  # for each: whether it is in place, and whether it is lost
    matches: float


def with_confidence(
    model: StoredModel,
    utterances: Sequence[Utterance],
    noises: Sequence[Utterance],
    rooms: Sequence[Utterance],
    trials: int,
) -> StoredModel:
    """The model with its confidence calibrated on transcripts of speakers whom it has not heard."""
    sentences = transcribed_sentences(model, utterances, SpokenLanguages())
    return replace(model, confidence=fit_confidence(model, sentences, read_surroundings(noises, rooms), trials, 1))


def fit_confidence(
    model: StoredModel, sentences: Sequence[Sentence], surroundings: Surroundings, trials: int, seed: int
) -> dict[str, Any] | None:
    """What the model stores as its confidence. None if there is too little to make faults in.

    A confidence that it has already, from the model that it was trained from, is changed only as far as the trials ask.
    """
    logger.info("calibrating the confidence on %d trials", trials)
    sentences = [sentence for sentence in sentences if sentence.words]
    outcomes = list(run_trials(model, FaultMaker(sentences, surroundings, seed), trials)) if sentences else []
    return fit_estimator(outcomes, model.confidence)


def run_trials(model: StoredModel, maker: FaultMaker, count: int) -> Iterator[Outcome]:
    model = replace(model, confidence=None)
    for _ in with_progress("trials", range(count), count):
        trial = maker.draw()
        samples, said = trial.sentence.samples, trial.sentence.words
        features, labels = model.acoustic.front_end.compute(samples), [str(number) for number in range(len(said))]
        try:
            graph = trial.graph(model.acoustic.phones)
            alignment, found = examine(model, features, len(samples) / SAMPLE_RATE, graph, labels)
        except AlignmentError:
            continue
        if found is None:
            continue
        times = {int(word.label): (word.start, word.end) for word in alignment.words if word.label}
        errors = np.array([np.abs(np.subtract(times[word], said[word][1:])).max() for word in found.words])
        targets = np.where(np.isnan(errors), np.nan, [errors <= IN_PLACE_SECONDS, errors > LOST_SECONDS]).T
        if trial.is_one_word_off:
            targets[np.isinf(errors), 1] = 0.0
        yield Outcome(found, targets, np.nan if trial.matches is None else float(trial.matches))


def fit_estimator(outcomes: Sequence[Outcome], prior: dict[str, Any] | None = None) -> dict[str, Any] | None:
    matches = np.array([outcome.matches for outcome in outcomes])
    if min(np.sum(matches == 0), np.sum(matches == 1)) < _FEWEST_OF_EACH:
        logger.warning("there is too little speech to calibrate the confidence on")
        return prior
    names = list(outcomes[0].features.by_word)
    rows = [as_inputs(outcome.features.by_word, names) for outcome in outcomes]
    targets = np.concatenate([outcome.words for outcome in outcomes])
    counts = np.repeat(np.where(matches == 0, _WRONG_TEXT_WEIGHT, 1.0), [len(outcome.words) for outcome in outcomes])
    words = _fit_layers(np.concatenate(rows), targets, _WORD_UNITS, _inherited(prior, "words", names), counts=counts)
    summaries = [
        recording_features(o.features, *run_layers(words, own).T) for o, own in zip(outcomes, rows, strict=True)
    ]
    overall_names = list(summaries[0][0])
    inputs = np.array([as_inputs(overall, overall_names) for overall, _ in summaries])
    offsets = np.array([[offset] for _, offset in summaries])
    # Right and wrong transcripts count alike, since one that passes does more harm than a needless warning.
    counts = np.where(matches == 0, np.sum(matches == 1) / np.sum(matches == 0), 1.0)
    inherited = _inherited(prior, "recording", overall_names)
    recording = _fit_layers(inputs, matches[:, None], _RECORDING_UNITS, inherited, offsets, counts)
    return {"words": {"inputs": names, **words}, "recording": {"inputs": overall_names, **recording}}


def _inherited(prior: dict[str, Any] | None, network: str, names: Sequence[str]) -> dict[str, Any] | None:
    """One of the prior's networks, with a row of weights for each of `names`. A feature that it lacks gets zeros."""
    if not prior:
        return None
    layers = prior[network]
    rows = dict(zip(input_names(prior, network), layers["hidden"], strict=True))
    return {**layers, "hidden": [rows.get(name, [0.0] * len(layers["hidden_bias"])) for name in names]}


def _fit_layers(
    inputs: Floats,
    targets: Floats,
    units: int,
    prior: dict[str, Any] | None = None,
    offsets: Floats | float = 0.0,
    counts: Floats | float = 1.0,
) -> dict[str, Any]:
    """A hidden layer and logistic outputs, by maximum likelihood with a ridge towards `prior`, or towards 0.

    Each row counts as often as `counts` says.
    """
    import torch

    # A column that hardly varied in the trials must not be blown up.
    mean, spread = inputs.mean(axis=0), np.maximum(inputs.std(axis=0), 0.1)
    rows, wanted = torch.from_numpy((inputs - mean) / spread), torch.from_numpy(targets)
    worth = ~wanted.isnan() * torch.as_tensor(np.reshape(counts, (-1, 1)))
    wanted, random = wanted.nan_to_num(), np.random.default_rng(0)
    if prior:
        inherited = np.array(prior["hidden"])
        centres = [
            inherited * spread[:, None],
            prior["hidden_bias"] + mean @ inherited,
            prior["output"],
            prior["output_bias"],
        ]
    else:
        shapes = [(len(mean), units), (units,), (units, targets.shape[1]), (targets.shape[1],)]
        centres = [np.zeros(shape) for shape in shapes]
    anchors = [torch.tensor(np.array(centre)) for centre in centres]
    weights = [(anchor + torch.from_numpy(random.normal(0, 0.1, anchor.shape))).requires_grad_() for anchor in anchors]
    ridges = [_PRIOR_RIDGE] * 4 if prior else [_RIDGE, 0.0, _OUTPUT_RIDGE, 0.0]
    hidden, hidden_bias, output, output_bias = weights
    optimiser = torch.optim.LBFGS(weights, max_iter=200, line_search_fn="strong_wolfe")

    def loss() -> Any:
        optimiser.zero_grad()
        logits = torch.tanh(rows @ hidden + hidden_bias) @ output + output_bias + torch.as_tensor(offsets)
        total = torch.nn.functional.binary_cross_entropy_with_logits(logits, wanted, worth, reduction="sum")
        for ridge, each, anchor in zip(ridges, weights, anchors, strict=True):
            total = total + ridge * (each - anchor).square().sum()
        total = total / len(rows)
        total.backward()
        return total

    optimiser.step(loss)
    first, first_bias, second, second_bias = (each.detach().numpy() for each in weights)
    first = first / spread[:, None]
    layers = {"hidden": first, "hidden_bias": first_bias - mean @ first, "output": second, "output_bias": second_bias}
    return {name: np.round(values, 5).tolist() for name, values in layers.items()}
