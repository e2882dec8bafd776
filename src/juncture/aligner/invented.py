"""Turns that a speech recogniser invented, as Whisper does over silence and music, become unspoken words."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from juncture.aligner.parts import Part
from juncture.alignment import Alignment
from juncture.corpus.stretches import Stretch
from juncture.errors import AlignmentError
from juncture.intervals import LONGEST_SLIVER, Interval, Trouble

INVENTED_BELOW = 0.3  # the mean confidence of a turn's words
_SLIVER = LONGEST_SLIVER / 100


def without_invented(stretch: Stretch, align: Callable[[Stretch], list[Part]]) -> list[Part]:
    """The parts of a stretch, in which recognised turns that fit nothing take no time.

    The search passes over words only where a pause fits better, which it does not in music. So those turns are taken
    out, and the others aligned again in case they were pushed aside.
    """
    parts = align(stretch)
    if not any(verdicts := [_is_invented(part) for part in parts]):
        return parts
    real = tuple(part.turn for part, is_invented in zip(parts, verdicts, strict=True) if not is_invented)
    try:
        aligned = align(stretch._replace(turns=real)) if real else []
    except AlignmentError:  # the others are all markup
        return parts
    result: list[Part] = []
    for part, is_invented in zip(parts, verdicts, strict=True):
        result.append(_unspoken(part, result, aligned, stretch) if is_invented else aligned.pop(0))
    return result


def _is_invented(part: Part) -> bool:
    if not part.turn.is_recognised:
        return False
    heard = [
        word.confidence for word in part.said if word.duration > 2 * LONGEST_SLIVER and word.confidence is not None
    ]
    return bool(heard) and sum(heard) < INVENTED_BELOW * len(heard)


def _unspoken(part: Part, before: Sequence[Part], after: Sequence[Part], stretch: Stretch) -> Part:
    """The part with its words as slivers at the turn's start, or as near to that as its neighbours' words allow."""
    labels = [word.label for word in part.said]
    earliest = next((each.said[-1].end for each in reversed(before) if each.said), stretch.start)
    latest = next((each.said[0].start for each in after if each.said), part.said[-1].end)
    start = max(earliest, min(part.turn.start, latest - _SLIVER * len(labels)))
    words = [Interval(label, start + n * _SLIVER, start + (n + 1) * _SLIVER, 0.0) for n, label in enumerate(labels)]
    trouble = Trouble("unspoken", start, words[-1].end, tuple(labels))
    passages = tuple(replace(each, pieces=()) for each in part.alignment.passages)
    alignment = Alignment([], words, 0.0, troubles=(trouble,), passages=passages, language=part.alignment.language)
    return Part(part.turn, alignment)
