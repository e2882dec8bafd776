"""Whether the stretches that do not fit their words make a whole recording a mismatch, or only doubtful in places."""

from collections.abc import Sequence
from dataclasses import replace

from juncture.aligner.parts import Part
from juncture.intervals import LONGEST_SLIVER, Trouble

_LEAST_SHARE_OF_SPEAKER = 0.25
# So that a listener who says one word, and not clearly, does not condemn an interview.
_LEAST_SHARE_OF_RECORDING, _ENOUGH_WORDS = 0.1, 20


def is_misfit(parts: Sequence[Part]) -> bool:
    """Whether a good share of one speaker's words lie in stretches that do not fit."""
    return any(part.alignment.mismatch for part in parts) and _share(parts) >= _LEAST_SHARE_OF_SPEAKER


def is_mismatch(parts: Sequence[Part]) -> bool:
    """Whether enough of a whole recording's words lie in stretches that do not fit to put its transcript in doubt."""
    return _share(parts) >= _LEAST_SHARE_OF_RECORDING or _misfit_words(parts) >= _ENOUGH_WORDS


def _misfit_words(parts: Sequence[Part]) -> int:
    return sum(len(part.said) for part in parts if part.alignment.mismatch)


def _share(parts: Sequence[Part]) -> float:
    return _misfit_words(parts) / total if (total := sum(len(part.said) for part in parts)) else 1.0


def with_misfit_lost(parts: list[Part]) -> list[Part]:
    """The parts of one stretch. If it does not fit and no trouble says where, each turn is marked as lost."""
    troubles = (trouble for part in parts for trouble in part.alignment.troubles)
    if not parts[0].alignment.mismatch or any(trouble.kind == "lost" for trouble in troubles):
        return parts
    return list(map(_lost, parts))


def _lost(part: Part) -> Part:
    if not (said := [each for each in part.said if each.duration > 2 * LONGEST_SLIVER]):
        return part
    words = tuple(word.label for word in part.alignment.words if word.label)
    troubles = (*part.alignment.troubles, Trouble("lost", said[0].start, said[-1].end, words))
    return Part(part.turn, replace(part.alignment, troubles=troubles))
