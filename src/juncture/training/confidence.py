"""Calibrating a model's confidence: it aligns faulty transcripts and sounds, and learns when it was wrong."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.augment import Surroundings
from juncture.confidence.estimator import IN_PLACE_SECONDS, LOST_SECONDS, input_names, recording_features, run_layers
from juncture.confidence.features import GAP_FEATURES, WORD_FEATURES, ConfidenceFeatures
from juncture.corpus.utterance import Utterance
from juncture.engine import Sound, align_with_confidence_features
from juncture.errors import AlignmentError
from juncture.jobs.runner import with_progress
from juncture.languages.spoken import SpokenLanguages
from juncture.models.store import StoredModel
from juncture.segments import Segment
from juncture.training.boundary_net.augmentation import read_surroundings
from juncture.training.faults import FaultMaker, Sentence, Trial, transcribed_sentences

logger = logging.getLogger(__name__)

_WORD_UNITS, _RECORDING_UNITS = 24, 4
_RIDGE, _OUTPUT_RIDGE, _PRIOR_RIDGE = 12.0, 1.0, 30.0
_FEWEST_OF_EACH = 3  # right and wrong transcripts
_FEWEST_FAULTS = 40  # of a kind, to learn its hints from nothing
# A word's confidence is to be true in a corpus that is mostly right, so the words of faulty transcripts count for less.
_FAULTY_WEIGHT, _WRONG_TEXT_WEIGHT = 0.08, 0.02
_PARTLY_RIGHT_WEIGHT = 0.3  # of a transcript with a fault, among those that belong to their recordings
# The probabilities of hints are those in a corpus with this share of wrong words, and of missing ones.
_FAULT_RATE = 0.005
_ONE_WORD_OFF = ("word replaced", "word added")
_ON_TRACK = ("none", *_ONE_WORD_OFF, "word left out", "words left out")


class Outcome(NamedTuple):
    """The features of one trial, and its targets: 0, 1, or NaN where the truth is not known."""

    features: ConfidenceFeatures
    fault: str
    words: Floats  # for each: whether it is in place, and whether it is lost
    wrong: Floats  # for each word
    missing: Floats  # for each gap
    matches: float


def with_confidence(
    model: StoredModel,
    utterances: Sequence[Utterance],
    noises: Sequence[Utterance],
    rooms: Sequence[Utterance],
    trials: int,
    heard: Sequence[Utterance] = (),
) -> StoredModel:
    """The model with its confidence calibrated on transcripts of speakers whom it has not heard.

    Those speakers are few. With `heard`, speech that it was trained on, as many trials again add more voices.
    """
    surroundings, outcomes = read_surroundings(noises, rooms), list[Outcome]()
    for corpus in filter(None, (utterances, heard)):
        outcomes += _outcomes(model, transcribed_sentences(model, corpus, SpokenLanguages()), surroundings, trials, 1)
    return replace(model, confidence=fit_estimator(outcomes, model.confidence))


def fit_confidence(
    model: StoredModel, sentences: Sequence[Sentence], surroundings: Surroundings, trials: int, seed: int
) -> dict[str, Any] | None:
    """What the model stores as its confidence. None if there is too little to make faults in.

    `trials` counts sounds, each of which is aligned with about four transcripts. A confidence that the model has
    already, from the one that it was trained from, is changed only as far as the trials ask.
    """
    return fit_estimator(_outcomes(model, sentences, surroundings, trials, seed), model.confidence)


def _outcomes(
    model: StoredModel, sentences: Sequence[Sentence], surroundings: Surroundings, trials: int, seed: int
) -> list[Outcome]:
    logger.info("calibrating the confidence on %d trials", trials)
    sentences = [sentence for sentence in sentences if sentence.words]
    return list(run_trials(model, FaultMaker(sentences, surroundings, seed), trials)) if sentences else []


def run_trials(model: StoredModel, maker: FaultMaker, count: int) -> Iterator[Outcome]:
    """The outcomes of all the transcripts of `count` sounds."""
    model, acoustic = replace(model, confidence=None), model.acoustic
    for _ in with_progress("trials", range(count), count):
        samples, trials = maker.draw()
        sound = Sound.of(model, samples)
        for trial in trials:
            labels = [str(number) for number in range(len(trial.words))]
            try:
                segment, found = align_with_confidence_features(sound, trial.graph(acoustic.phones), labels)
            except AlignmentError:
                continue
            if found:
                yield _outcome(trial, segment, found)


def _outcome(trial: Trial, segment: Segment, found: ConfidenceFeatures) -> Outcome:
    by_number = {word.position: (word.start, word.end) for word in segment.written}
    times, said = np.array([by_number[word] for word in found.words]), [trial.words[word] for word in found.words]
    errors = np.abs(times - [(word.start, word.end) for word in said]).max(axis=1)
    targets = np.where(np.isnan(errors), np.nan, [errors <= IN_PLACE_SECONDS, errors > LOST_SECONDS]).T
    if trial.fault in _ONE_WORD_OFF:  # that leaves the aligner on track
        targets[np.isinf(errors), 1] = 0.0
    wrong = 1.0 * (np.isinf(errors) | [word.is_misguessed for word in said])
    missing = np.zeros(len(said) + 1)
    if trial.missing_before is not None:
        missing[np.searchsorted(found.words, trial.missing_before)] = 1.0
    # Speech that was passed over is reported as such, and right transcripts lack some too: fillers, and false starts.
    passed_over = [trouble.end for trouble in segment.troubles if trouble.kind == "untranscribed"]
    missing[np.searchsorted(times.mean(axis=1), passed_over)] = np.nan
    if trial.fault not in _ON_TRACK:
        wrong[:], missing[:] = np.nan, np.nan
    return Outcome(found, trial.fault, targets, wrong, missing, np.nan if trial.matches is None else trial.matches)


def fit_estimator(outcomes: Sequence[Outcome], prior: dict[str, Any] | None = None) -> dict[str, Any] | None:
    """The estimator's networks, as a model stores them. With too few outcomes, `prior` is returned as it is."""
    matches = np.array([outcome.matches for outcome in outcomes], float)
    if min(np.sum(matches == 0), np.sum(matches == 1)) < _FEWEST_OF_EACH:
        logger.warning("there is too little speech to calibrate the confidence on")
        return prior
    stored: dict[str, Any] = {}

    def fit(network: str, names: Sequence[str], rows: Floats, targets: Floats, units: int, **options: Any) -> None:
        layers = _fit_layers(rows, targets.reshape(len(rows), -1), units, _inherited(prior, network, names), **options)
        stored[network] = {"inputs": list(names), **layers}

    by_word = np.concatenate([outcome.features.by_word for outcome in outcomes])
    sizes, weights = [len(each.words) for each in outcomes], {"none": 1.0, "another text": _WRONG_TEXT_WEIGHT}
    counts = np.repeat([weights.get(outcome.fault, _FAULTY_WEIGHT) for outcome in outcomes], sizes)
    fit("words", WORD_FEATURES, by_word, np.concatenate([each.words for each in outcomes]), _WORD_UNITS, counts=counts)

    is_whole = np.array([outcome.fault in ("none", "another text") for outcome in outcomes])
    is_other = np.repeat(np.where(is_whole, 1 - matches, np.nan), sizes)
    fit("other_text", WORD_FEATURES, by_word, is_other, _WORD_UNITS, offsets=_prior_odds(is_other, 0.5))

    by_gap = np.concatenate([outcome.features.by_gap for outcome in outcomes])
    for network, names, rows, targets in (
        ("wrong_word", WORD_FEATURES, by_word, np.concatenate([outcome.wrong for outcome in outcomes])),
        ("missing_word", GAP_FEATURES, by_gap, np.concatenate([outcome.missing for outcome in outcomes])),
    ):
        if np.sum(targets == 1) >= _FEWEST_FAULTS:
            fit(network, names, rows, targets, _WORD_UNITS, offsets=_prior_odds(targets, _FAULT_RATE))
        elif prior and network in prior:
            stored[network] = prior[network]

    by_trial = np.split(run_layers(stored["words"], by_word), np.cumsum(sizes)[:-1])
    arrays = {"other_text": {name: np.array(values) for name, values in stored["other_text"].items()}}
    summaries = [recording_features(arrays, o.features, *own.T) for o, own in zip(outcomes, by_trial, strict=True)]
    rows, offsets = np.array([[*each.values()] for each, _ in summaries]), np.array([[each] for _, each in summaries])
    # Right and wrong transcripts count alike, since one that passes does more harm than a needless warning.
    counts = np.where(is_whole, 1.0, _PARTLY_RIGHT_WEIGHT)
    counts[matches == 0] = counts[matches == 1].sum() / np.sum(matches == 0)
    fit("recording", list(summaries[0][0]), rows, matches, _RECORDING_UNITS, offsets=offsets, counts=counts)
    return stored


def _prior_odds(targets: Floats, share: float) -> float:
    """How far the log odds of a 1 among the targets lie above those of `share`, which the network is to assume."""
    return float(np.log((np.sum(targets == 1) + 1) / (np.sum(targets == 0) + 1) * (1 - share) / share))


def _inherited(prior: dict[str, Any] | None, network: str, names: Sequence[str]) -> dict[str, Any] | None:
    """One of the prior's networks, with a row of weights for each of `names`. A feature that it lacks gets zeros."""
    if not prior or network not in prior:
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

    is_known = np.asarray(~np.isnan(targets).all(axis=1))
    is_known |= not is_known.any()  # then only the ridge has a say
    inputs, targets = inputs[is_known], targets[is_known]
    shifts, worth = (
        torch.tensor(np.broadcast_to(np.reshape(each, (-1, 1)), (len(is_known), 1))[is_known], dtype=torch.float32)
        for each in (offsets, counts)
    )
    # A column that hardly varied in the trials must not be blown up.
    mean, spread = inputs.mean(axis=0), np.maximum(inputs.std(axis=0), 0.1)
    rows, wanted = torch.from_numpy((inputs - mean) / spread).float(), torch.from_numpy(targets).float()
    worth = ~wanted.isnan() * worth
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
    anchors = [torch.tensor(np.array(centre)).float() for centre in centres]
    weights = [(each + torch.tensor(random.normal(0, 0.1, each.shape)).float()).requires_grad_() for each in anchors]
    ridges = [_PRIOR_RIDGE] * 4 if prior else [_RIDGE, 0.0, _OUTPUT_RIDGE, 0.0]
    hidden, hidden_bias, output, output_bias = weights
    optimiser = torch.optim.LBFGS(weights, max_iter=200, history_size=20, line_search_fn="strong_wolfe")

    def loss() -> Any:
        optimiser.zero_grad()
        logits = torch.tanh(rows @ hidden + hidden_bias) @ output + output_bias + shifts
        total = torch.nn.functional.binary_cross_entropy_with_logits(logits, wanted, worth, reduction="sum")
        for ridge, each, anchor in zip(ridges, weights, anchors, strict=True):
            total = total + ridge * (each - anchor).square().sum()
        total = total / len(rows)
        total.backward()
        return total

    optimiser.step(loss)
    first, first_bias, second, second_bias = (each.detach().double().numpy() for each in weights)
    first = first / spread[:, None]
    layers = {"hidden": first, "hidden_bias": first_bias - mean @ first, "output": second, "output_bias": second_bias}
    return {name: np.round(values, 5).tolist() for name, values in layers.items()}
