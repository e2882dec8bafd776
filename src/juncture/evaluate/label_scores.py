"""The errors of any aligner's labels, whose phones, pauses and spellings need not be the reference's."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.evaluate.agreement import scored_boundaries, to_milliseconds
from juncture.formats.label_lines import Labels
from juncture.intervals import Interval
from juncture.phonetics.symbols import is_pause
from juncture.phonetics.timit import CLOSURES, PAUSE, as_timit
from juncture.phonetics.timit_reduction import TIMIT_LABELS, reduce_to_54, separate_words

TIERS = ("phone boundaries", "word starts", "word ends")
_SHORTEST_GAP = 0.001  # seconds; a shorter one comes from rounding


class Errors(NamedTuple):
    """The errors in one tier. `unmatched` counts the reference's boundaries that have no counterpart."""

    milliseconds: Floats
    unmatched: int = 0


def label_errors(reference: Labels, hypothesis: Labels | None) -> dict[str, Errors]:
    """The errors in each of TIERS. Without a hypothesis, all are infinite."""
    phones, words = _with_pauses(reference[0]), separate_words(spoken(reference[1]))
    if hypothesis is None:
        counts = (len(scored_boundaries(phones)), len(words), len(words))
        return {tier: Errors(np.full(count, np.inf)) for tier, count in zip(TIERS, counts, strict=True)}
    errors = (
        _phone_errors(phones, _with_pauses(hypothesis[0])),
        *_word_errors(words, separate_words(spoken(hypothesis[1]))),
    )
    return dict(zip(TIERS, errors, strict=True))


def spoken(intervals: Sequence[Interval]) -> list[Interval]:
    return [interval for interval in intervals if not is_pause(interval.label)]


def _with_pauses(phones: Sequence[Interval]) -> list[Interval]:
    """The phones from time 0 and without gaps, with every silence spelled "pau". TIMIT's 61 labels become the 54."""
    filled: list[Interval] = []
    for phone in phones:
        end = filled[-1].end if filled else 0.0
        if phone.start > end + _SHORTEST_GAP:
            filled.append(Interval(PAUSE, end, phone.start))
        filled.append(replace(phone, label=unicodedata.normalize("NFC", phone.label.strip()) or PAUSE))
    labels = {phone.label.lower() for phone in filled}
    # Other phone sets have a q too, and the rule for short pauses is TIMIT's alone.
    if labels <= TIMIT_LABELS and labels & {"h#", "epi", "ax-h", *(CLOSURES if "q" in labels else ())}:
        filled = reduce_to_54([replace(phone, label=phone.label.lower()) for phone in filled])
    return [replace(phone, label=PAUSE) if is_pause(phone.label) else phone for phone in filled]


def _phone_errors(reference: Sequence[Interval], hypothesis: Sequence[Interval]) -> Errors:
    positions, found = scored_boundaries(reference), spoken(hypothesis)
    ours, theirs = ([as_timit(each.label) or each.label for each in side] for side in (spoken(reference), found))
    if ours == theirs:
        # Only pauses can differ. A boundary is the start of the phone after it, or before a pause the end of one.
        earlier = np.cumsum([phone.label != PAUSE for phone in reference]) - 1
        times = [
            found[earlier[at]].end if reference[at].label == PAUSE else found[earlier[at]].start for at in positions
        ]
        return Errors(to_milliseconds([time - reference[at].start for time, at in zip(times, positions, strict=True)]))
    from juncture.evaluate.consistency.boundaries import common_boundaries  # slow to import

    common = common_boundaries({"reference": {"": reference}, "hypothesis": {"": hypothesis}})
    errors = to_milliseconds((common.times[:, 1] - common.times[:, 0]) / 1000)
    return Errors(errors, max(0, len(positions) - len(errors)))


def _word_errors(reference: Sequence[Interval], hypothesis: Sequence[Interval]) -> tuple[Errors, Errors]:
    """The errors of word starts and of word ends.

    Words pair by spelling; between those, stretches with equally many pair in order, however they are spelled.
    """
    ours, theirs = ([re.sub(r"\W", "", word.label.casefold()) for word in side] for side in (reference, hypothesis))
    if len(ours) == len(theirs) and (ours == theirs or any(" " in word.label for word in hypothesis)):
        pairs = list(zip(reference, hypothesis, strict=True))  # with --phones, a word is labelled with its phones
    else:
        pairs = [
            pair
            for _, low, high, other_low, other_high in difflib.SequenceMatcher(None, ours, theirs, False).get_opcodes()
            if high - low == other_high - other_low
            for pair in zip(reference[low:high], hypothesis[other_low:other_high], strict=True)
        ]
    unmatched = len(reference) - len(pairs)
    starts = to_milliseconds([found.start - marked.start for marked, found in pairs])
    ends = to_milliseconds([found.end - marked.end for marked, found in pairs])
    return Errors(starts, unmatched), Errors(ends, unmatched)
