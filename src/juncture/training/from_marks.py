"""Training a boundary network on a user's marked phones, in their own phone set."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from juncture.corpus.utterance import Utterance
from juncture.engine import align_phones
from juncture.errors import AlignmentError
from juncture.features.local_mel import LocalMel
from juncture.intervals import Interval
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.store import StoredModel
from juncture.phonetics.symbols import PAUSE
from juncture.refine.calibration import fit_calibration
from juncture.training import TrainingSetup, boundary_net
from juncture.training.boundary_net.augmentation import read_surroundings
from juncture.training.boundary_net.presets import default_steps, settings_for
from juncture.training.confidence import fit_confidence
from juncture.training.faults import Sentence, marked_sentence
from juncture.training.phone_choice import in_trained_phones

logger = logging.getLogger(__name__)

_SPEAKERS_FOR_ONE_HELD_OUT = 12
_FEWEST_HELD_OUT_SPEAKERS = 3
_HELD_OUT_EVERY = 20
_FEWEST_HELD_OUT = 8
_MOST_HELD_OUT = 200
_TRIALS_A_STEP, _FEWEST_TRIALS, _MOST_TRIALS = 0.25, 60, 3000


@dataclass(frozen=True)
class Plan:
    """The settings of one training run. `noises` and `rooms` are recordings for augmentation."""

    cache: Path
    steps: int | None = None
    seed: int = 1
    noises: Sequence[Utterance] = ()
    rooms: Sequence[Utterance] = ()
    # Shares of the crops.
    shout: float = 0.0
    slow_speech: float = 0.0

    def steps_for(self, utterances: Sequence[Utterance], start: StoredModel | None) -> int:
        return self.steps or default_steps(sum(utterance.duration for utterance in utterances), start is not None)


def train_from_marks(
    utterances: Sequence[Utterance],
    start: StoredModel | None,
    cache: Path,
    steps: int | None,
    seed: int,
    noises: Sequence[Utterance] = (),
    rooms: Sequence[Utterance] = (),
) -> StoredModel:
    """Train and calibrate a model on utterances that all have marked phones. `start` is a network to go on from."""
    plan = Plan(cache, steps, seed, noises, rooms)
    plan, held_out = replace(plan, steps=plan.steps_for(utterances, start)), held_out_ids(utterances)
    model, utterances = train_network(utterances, held_out, start, plan)
    unseen = [each for each in utterances if each.id in held_out]
    sentences = [marked_sentence(each) for each in unseen or utterances[:_MOST_HELD_OUT]]
    return calibrated(model, unseen, sentences, start, plan)


def held_out_ids(utterances: Sequence[Utterance]) -> set[str]:
    """The ids of the utterances kept from training for calibration: whole speakers if possible, none if too few."""
    speakers = sorted({utterance.speaker for utterance in utterances})
    chosen = set(speakers[_SPEAKERS_FOR_ONE_HELD_OUT // 2 :: _SPEAKERS_FOR_ONE_HELD_OUT])
    held_out = [utterance for utterance in utterances if utterance.speaker in chosen]
    if len(chosen) < _FEWEST_HELD_OUT_SPEAKERS or 5 * len(held_out) > len(utterances):
        held_out = list(utterances[_HELD_OUT_EVERY // 2 :: max(_HELD_OUT_EVERY, len(utterances) // _MOST_HELD_OUT)])
    return {utterance.id for utterance in held_out} if len(held_out) >= _FEWEST_HELD_OUT else set()


def train_network(
    utterances: Sequence[Utterance],
    held_out: Collection[str],
    start: StoredModel | None,
    plan: Plan,
    rate_share: float | None = None,
) -> tuple[StoredModel, Sequence[Utterance]]:
    """Train the network, and return the uncalibrated model and the utterances respelled in its phones."""
    parent = start.acoustic if start else None
    assert parent is None or isinstance(parent, BoundaryNetModel)
    phones, aliases, utterances = in_trained_phones(utterances, start)
    training = [utterance for utterance in utterances if utterance.id not in held_out] or utterances
    seconds = sum(utterance.duration for utterance in training)
    if rate_share is None:
        # Small steps keep what the model knows of the sounds that a few files do not have.
        rate_share = 1.0 if parent is None else 0.15 if set(parent.phones) <= set(phones) else 0.5
    settings = settings_for(seconds, plan.steps_for(utterances, start), parent, rate_share)
    voices = replace(settings.augmentation, shout=plan.shout, slow_speech=plan.slow_speech)
    settings = replace(settings, augmentation=voices)
    extra = {name: recordings for name, recordings in (("noises", plan.noises), ("rooms", plan.rooms)) if recordings}
    settings = replace(settings, **{name: name for name in extra})  # type: ignore[arg-type]

    logger.info("training on %d utterances, %.1f minutes, %d phones", len(training), seconds / 60, len(phones))
    front_end = parent.front_end if parent else LocalMel()
    setup = TrainingSetup(training, phones, front_end, {}, plan.seed, plan.cache, extra=extra)
    training_data = {
        "speakers": len({utterance.speaker for utterance in training}),
        "utterances": len(training),
        "seconds": round(seconds, 1),
        "steps": settings.steps,
        "started_from": start and start.training_data,
    }
    acoustic = boundary_net.train(settings, setup, parent)
    if parent:
        acoustic.search = parent.search
    return StoredModel(acoustic, training_data, aliases=aliases, large=start.large if start else None), utterances


def calibrated(
    model: StoredModel,
    unseen: Sequence[Utterance],
    sentences: Sequence[Sentence],
    start: StoredModel | None,
    plan: Plan,
) -> StoredModel:
    """The model with its intervals fitted to the marks of `unseen`, and its confidence to faults in `sentences`."""
    pairs = [pair for utterance in unseen[:_MOST_HELD_OUT] if (pair := _aligned_and_marked(model, utterance))]
    inherited = start.calibration if start else None
    model = replace(model, calibration=fit_calibration(pairs) if pairs else inherited)
    trials = int(min(max(_TRIALS_A_STEP * (plan.steps or 0), _FEWEST_TRIALS), _MOST_TRIALS))
    surroundings = read_surroundings(plan.noises, plan.rooms)
    model = replace(model, confidence=start.confidence if start else None)
    return replace(model, confidence=fit_confidence(model, sentences, surroundings, trials, plan.seed))


def _aligned_and_marked(model: StoredModel, utterance: Utterance) -> tuple[list[Interval], list[Interval]] | None:
    marked = [phone for phone in utterance.phones if phone.label != PAUSE]
    try:
        aligned = align_phones(model, utterance.samples(), [phone.label for phone in utterance.phones]).phones
    except AlignmentError:
        return None
    return [phone for phone in aligned if phone.label not in ("", PAUSE)], marked
