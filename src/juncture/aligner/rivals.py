"""Letting the readings of a transcript whose layout was guessed compete by the sound."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Protocol, Self, TypeVar

from juncture.aligner.retries import CLEAR_GAIN, NoWordsError, attempt, second_try, widened
from juncture.corpus.stretches import Stretch
from juncture.segments import Status
from juncture.transcripts.turns import Transcript

_MOST_RIVALS = 6
_FITTING_CONFIDENCE = 0.8  # the mean of a reading's words, from which no rival is tried
_MOST_UNWRITTEN_SHARE = 0.2
_POOR_CONFIDENCE = 0.5
# What a label may add to a reading's worth and still count as never spoken. A word that was said adds about 0.5.
_WORTH_OF_AN_UNSPOKEN_LABEL = 0.2


class Reader(Protocol):
    """What aligns one reading of a recording's transcript."""

    transcript: Transcript
    stretches: list[Stretch]

    def align_stretch(self, stretch: Stretch) -> Stretch: ...
    def for_reading(self, transcript: Transcript) -> Self: ...


R = TypeVar("R", bound=Reader)


def best_reading(reader: R, duration: float) -> tuple[R, list[Stretch]]:
    """The reader of the reading that fits the sound best, and its aligned stretches.

    Rivals are tried only while the best so far fits badly. The transcript that wins has no rivals any more, and a
    note on how it was read if it is not the first reading, or does not fit either.
    """
    first = reader.transcript
    best = widened([attempt(reader.align_stretch, each) for each in reader.stretches], reader.align_stretch, duration)

    def compete(reading: Transcript, least_gain: float) -> None:
        nonlocal reader, best
        rival = reader.for_reading(reading)
        worth = partial(_worth, price=_mean_confidence(best) / 2)
        if (better := second_try(best, rival.stretches, rival.align_stretch, least_gain, worth)) is not best:
            reader, best = rival, widened(better, rival.align_stretch, duration)

    if first.rivals and not _fits(best):
        for reading in islice(first.rivals(), _MOST_RIVALS):
            compete(reading, CLEAR_GAIN)
            if _fits(best):
                break
    winner = reader.transcript
    if labelled := winner.with_labels:
        compete(labelled, -_WORTH_OF_AN_UNSPOKEN_LABEL * (len(labelled.markup) - len(winner.markup)))
    notes = reader.transcript.notes
    if winner.guess and _is_poor(best):
        notes += (f"the likely cause is how {winner.path.name} was read: {winner.guess}",)
    elif winner is not first:
        notes += (f"by the sound, {winner.path.name} was read {winner.guess}",)
    if notes or first.rivals or first.with_labels:
        reader.transcript = replace(reader.transcript, notes=notes, rivals=None, with_labels=None)
    return reader, best


def _confidences(stretches: Sequence[Stretch]) -> list[float]:
    """One for each word. Any sound fits a noise, so that says nothing for a reading. Without an estimator, all fit."""
    words = (word for each in stretches if not each.error for turn in each.turns for word in turn.labelled)
    return [
        1.0 if word.confidence is None else word.confidence for word in words if word.status is not Status.ANY_SOUND
    ]


def _mean_confidence(stretches: Sequence[Stretch]) -> float:
    confidences = _confidences(stretches)
    return sum(confidences) / len(confidences) if confidences else 0.0


def _worth(stretches: Sequence[Stretch], price: float) -> float:
    """The expected number of words in their places, less a price for each, so that words that nobody said cost."""
    return sum(confidence - price for confidence in _confidences(stretches))


def _has_failures(stretches: Sequence[Stretch]) -> bool:
    return any(each.error and not isinstance(each.error, NoWordsError) for each in stretches)


def _fits(stretches: Sequence[Stretch]) -> bool:
    turns = [turn for each in stretches if not each.error for turn in each.turns]
    unwritten = sum(each.end - each.start for turn in turns for each in turn.troubles if each.kind == "untranscribed")
    covers_speech = unwritten <= _MOST_UNWRITTEN_SHARE * sum(turn.heard_seconds for turn in turns)
    return covers_speech and not _has_failures(stretches) and _mean_confidence(stretches) >= _FITTING_CONFIDENCE


def _is_poor(stretches: Sequence[Stretch]) -> bool:
    misfits = [each for each in stretches if _has_failures([each]) or (not each.error and each.mismatch)]
    return 2 * len(misfits) >= len(stretches) or _mean_confidence(stretches) < _POOR_CONFIDENCE
