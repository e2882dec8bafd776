"""Letting the readings of a transcript whose layout was guessed compete by the sound."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Protocol, Self, TypeVar

from juncture.aligner.retries import NoWordsError, attempt, second_try, widened
from juncture.corpus.stretches import Stretch
from juncture.errors import AlignmentError
from juncture.segments import Status, Timed
from juncture.transcripts.turns import Transcript

_MOST_RIVALS = 5
_FITTING, _POOR = 0.15, 0.5  # shares of trouble: up to which no rival is tried, and above which none fits
_CLEAR_SHARE = 0.05  # of the words, which a rival must gain
_LEAST_CONFIDENCE = 0.25  # below which the sound tells nothing about labels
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

    Rivals are tried only while the best so far has troubles. The transcript that wins has no rivals any more, and a
    note on how it was read if it is not the first reading, or does not fit either.
    """
    first = reader.transcript
    best = widened([attempt(reader.align_stretch, each) for each in reader.stretches], reader.align_stretch, duration)
    if not (first.guess or first.rivals or first.with_labels):
        return reader, best

    def compete(reading: Transcript, least_gain: float) -> None:
        nonlocal reader, best
        rival, worth = reader.for_reading(reading), partial(_worth, price=_mean_confidence(_words(best)) / 2)
        better = second_try(best, rival.stretches, rival.align_stretch, least_gain, worth)
        if better is not best and _troubled_share(better := widened(better, rival.align_stretch, duration)) <= _POOR:
            reader, best = rival, better

    # Times that a person marked are not given up for a few faults.
    tolerance = _POOR if any(turn.timing == "marked" and turn.has_times for turn in first.turns) else _FITTING
    rivals = islice(first.rivals() if first.rivals else (), _MOST_RIVALS)
    while _troubled_share(best) > tolerance and (reading := next(rivals, None)):
        compete(reading, _CLEAR_SHARE * len(_words(best)))
    winner = reader.transcript
    if (labelled := winner.with_labels) and _seem_unspoken(labelled, _words(best)):
        compete(labelled, -_WORTH_OF_AN_UNSPOKEN_LABEL * (len(labelled.markup) - len(winner.markup)))
    notes, how = [note for note in reader.transcript.notes if note != winner.doubt], winner.guess
    if winner is not first:
        notes.append(f"by the sound, {first.path.name} was read {how}.")
    elif how and _troubled_share(best) > _POOR:
        notes.append(f"no reading of {first.path.name} fits the sound. The likely cause is that it was read {how}.")
        if all(each.error for each in best):  # there will be no result to carry a note
            best[0] = best[0]._replace(error=AlignmentError(f"{best[0].error} It seems that {notes[-1]}"))
    reader.transcript = replace(reader.transcript, notes=tuple(notes), rivals=None, with_labels=None)
    return reader, best


def _words(stretches: Sequence[Stretch]) -> list[Timed]:
    return [word for each in stretches if not each.error for turn in each.turns for word in turn.labelled]


def _confidence(word: Timed) -> float:
    """Any sound fits a noise, so that says nothing for a reading. Without an estimator, all that was said fits."""
    if word.status is not Status.SAID:
        return 0.0
    return 1.0 if word.confidence is None else word.confidence


def _mean_confidence(words: Sequence[Timed]) -> float:
    return sum(map(_confidence, words)) / max(len(words), 1)


def _worth(stretches: Sequence[Stretch], price: float) -> float:
    """The expected number of words in their places, less a price for each, so that words that nobody said cost."""
    return sum(_confidence(word) - price for word in _words(stretches) if word.status is not Status.ANY_SOUND)


def _seem_unspoken(labelled: Transcript, words: Sequence[Timed]) -> bool:
    """Whether the words that would be the names of its speakers fit far worse than the others."""
    names = set(re.findall(r"\w+", " ".join(labelled.speakers).casefold()))
    named = [word for word in words if word.label.strip("[](){}<>.").casefold() in names]
    mean = _mean_confidence(words)
    return mean > _LEAST_CONFIDENCE and _mean_confidence(named) < mean / 2


def _troubled_share(stretches: Sequence[Stretch]) -> float:
    """The share of the words that failed, do not fit or were not found, or of the sound that has no words."""
    total = troubled = 0
    heard = unwritten = 0.0
    for stretch in (each for each in stretches if not isinstance(each.error, NoWordsError)):
        for turn in stretch.turns:
            total += (count := len(turn.labelled) or len(turn.text.split()))
            doubted = sum(len(trouble.words) for trouble in turn.troubles if trouble.makes_doubtful)
            troubled += count if stretch.error or turn.mismatch else doubted
            heard += turn.heard_seconds
            unwritten += sum(each.end - each.start for each in turn.troubles if each.kind == "untranscribed")
    return max(troubled / total if total else 1.0, unwritten / heard if heard else 0.0)
