"""Judging aligned segments, stretches and speakers: whether their words fit the sound."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from juncture.corpus.stretches import Stretch
from juncture.segments import Segment, Status, Trouble

_LEAST_SHARE_OF_SPEAKER = 0.25
# So that a listener who says one word, and not clearly, does not condemn an interview.
_LEAST_SHARE_OF_RECORDING, _ENOUGH_WORDS = 0.1, 20
_TELLING_SECONDS, _HEMMED_IN_SECONDS = 0.8, 3.0
_ROUNDS, _MOST_SHARE_RIGHT = 5, 0.98
_INVENTED_BELOW = 0.35  # the mean confidence of a turn's words
_AT_THE_EDGE_SECONDS = 0.2


def weigh_together(stretches: Sequence[Stretch]) -> list[Stretch]:
    """The stretches of one recording, each judged again in the light of the others.

    Alone, a stretch is judged from even odds. But where the rest of a transcript fits, a short or unclear turn is far
    likelier right than wrong. One that is saved by that keeps a hint.
    """
    fits = [stretch.turns[0].fit for stretch in stretches]
    alone = np.array([0.5 if fit is None or fit.confidence is None else fit.confidence for fit in fits])
    # A moment of casual speech says less against a text than the estimator thinks, which learned from read speech.
    weights = np.minimum([sum(turn.heard_seconds for turn in each.turns) / _TELLING_SECONDS for each in stretches], 1)
    alone = alone**weights / (alone**weights + (1 - alone) ** weights)
    right = alone
    for _ in range(_ROUNDS):  # the share of right stretches and their probabilities depend on each other
        share = (right.sum() - right + 0.5) / len(right)
        share = np.clip(share, 0.5, _MOST_SHARE_RIGHT)
        right = share * alone / (share * alone + (1 - share) * (1 - alone))
    result = []
    for stretch, fit, chance in zip(stretches, fits, right.tolist(), strict=True):
        # A hint names words, so phones without word marks keep their verdict.
        if fit and chance >= 0.5 and any(turn.written for turn in stretch.turns):
            if fit.mismatch:
                fit.mismatch = False
                stretch = stretch._replace(turns=tuple(_with_hint(turn, 1 - chance) for turn in stretch.turns))
            if _is_hemmed_in(stretch):
                stretch = stretch._replace(turns=tuple(map(_lost_as_hints, stretch.turns)))
        result.append(stretch)
    return result


def _is_hemmed_in(stretch: Stretch) -> bool:
    """Whether marked times leave its words no room to be far off: it is short, and their phones explain it."""
    is_short = sum(turn.heard_seconds for turn in stretch.turns) <= _HEMMED_IN_SECONDS
    kinds = {trouble.kind for turn in stretch.turns for trouble in turn.troubles}
    has_any_sound = any(word.status is Status.ANY_SOUND for turn in stretch.turns for word in turn.written)
    is_explained = not has_any_sound and kinds.isdisjoint(("unspoken", "untranscribed"))
    return is_short and is_explained and stretch.turns[0].timing != "rough"


def _lost_as_hints(segment: Segment) -> Segment:
    """The segment, in which words that do not fit are in doubt for what they are, and not for where."""

    def as_hint(trouble: Trouble) -> Trouble:
        least = min((word.confidence or 0.0 for word in trouble.about), default=0.0)
        return replace(trouble, kind="wrong_word", probability=round(1 - least, 4))

    return replace(segment, troubles=tuple(as_hint(each) if each.kind == "lost" else each for each in segment.troubles))


def _with_hint(segment: Segment, probability: float) -> Segment:
    if not segment.written or any(trouble.makes_doubtful for trouble in segment.troubles):
        return segment
    hint = Trouble.of("wrong_word", segment.written, round(probability, 4))
    return replace(segment, troubles=(*segment.troubles, hint))


def is_misfit(segments: Sequence[Segment]) -> bool:
    """Whether a good share of one speaker's words lie in stretches that do not fit."""
    return any(segment.mismatch for segment in segments) and _share(segments) >= _LEAST_SHARE_OF_SPEAKER


def is_mismatch(segments: Sequence[Segment]) -> bool:
    """Whether enough of a whole recording's words lie in stretches that do not fit to put its transcript in doubt."""
    return _share(segments) >= _LEAST_SHARE_OF_RECORDING or _misfit_words(segments) >= _ENOUGH_WORDS


def _misfit_words(segments: Sequence[Segment]) -> int:
    return sum(len(segment.labelled) for segment in segments if segment.mismatch)


def _share(segments: Sequence[Segment]) -> float:
    total = sum(len(segment.labelled) for segment in segments)
    return _misfit_words(segments) / total if total else 1.0


def is_doubtful(stretch: Stretch) -> bool:
    return stretch.mismatch or any(trouble.makes_doubtful for turn in stretch.turns for trouble in turn.troubles)


def seems_off(stretch: Stretch) -> bool:
    """Whether a roughly timed stretch may have missed its words."""
    if stretch.error:
        return True
    if not (words := [word for turn in stretch.turns for word in turn.labelled]):
        return False
    is_cut_at_start = stretch.start > 0 and words[0].start < stretch.start + _AT_THE_EDGE_SECONDS
    is_cut_at_end = stretch.end is not None and words[-1].end > stretch.end - _AT_THE_EDGE_SECONDS
    is_unsure = any(word.confidence is not None and word.confidence < 0.5 for word in (words[0], words[-1]))
    return is_cut_at_start or is_cut_at_end or is_unsure or stretch.mismatch


def is_invented(segment: Segment) -> bool:
    """Whether a recogniser wrote the segment, and it fits nothing."""
    if not segment.is_recognised:
        return False
    said = [word for word in segment.written if word.status is not Status.UNSPOKEN]
    confidences = [word.confidence for word in said if word.confidence is not None]
    return bool(confidences) and sum(confidences) < _INVENTED_BELOW * len(confidences)


def with_misfit_lost(stretch: Stretch) -> Stretch:
    """The stretch. If it does not fit and no trouble says where, each of its segments is marked as lost."""
    if not stretch.mismatch or any(trouble.kind == "lost" for turn in stretch.turns for trouble in turn.troubles):
        return stretch
    return stretch._replace(turns=tuple(map(_lost, stretch.turns)))


def _lost(segment: Segment) -> Segment:
    if not (said := [each for each in segment.labelled if each.status is not Status.UNSPOKEN]):
        return segment
    words = tuple(segment.written)
    lost = Trouble("lost", said[0].start, said[-1].end, tuple(word.label for word in words), about=words)
    return replace(segment, troubles=(*segment.troubles, lost))
