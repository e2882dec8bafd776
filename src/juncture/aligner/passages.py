"""Builds the `Passage` of a turn: its text as written, with the place and the times of each word."""

import re
from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby, pairwise

from juncture.intervals import Interval, Passage
from juncture.text.markup import Scan, Span
from juncture.text.words import Word

_LONGEST_SLIP = 3  # words that were not said and still stay in a subtitle
_UP_TO_LAST_SPACE = re.compile(r".*\s", re.S)


def markup_of(text: str, scanned: Scan, said: Sequence[Word]) -> tuple[str, ...]:
    """The pieces of `text` that were not taken for speech, given the words that were."""
    spans = [*scanned.unspoken, *scanned.marked_words, *_unsaid(scanned, said, notes=True)]
    return tuple(" ".join(text[start:end].split()) for start, end in sorted(spans))


def passage(
    text: str,
    scanned: Scan,
    timed: Sequence[tuple[Word, Interval]],
    unspoken: Collection[Interval],
    is_cue: bool,
    as_written: Mapping[Interval, float] | None = None,
) -> Passage:
    """The passage of one turn.

    Its pieces are for subtitles. Those of a cue keep all of its text; others lose markup and unspoken sentences.
    """
    said = [word for word, _ in timed]
    left_out = [] if is_cue else [*scanned.unspoken, *_unsaid(scanned, said, notes=False)]
    characters = list(text)
    for start, end in left_out:
        # A tag inside a word leaves no gap.
        characters[start:end] = [" " * scanned.text[start].isspace(), *[""] * (end - start - 1)]
    cuts = [0]
    for before, after in pairwise(said):
        # What touches the next word, such as an opening quote, goes with it.
        space = _UP_TO_LAST_SPACE.match(text, before.span[1], after.span[0])
        cuts.append(space.end() if space else after.span[0])
    pieces = [
        ("".join(characters[start:end]), interval)
        for start, end, (_, interval) in zip(cuts, [*cuts[1:], len(text)], timed, strict=False)
    ]
    result: list[Interval] = []
    waiting = ""
    for is_unspoken, group in groupby(pieces, key=lambda piece: piece[1] in unspoken):
        run = list(group)
        if is_unspoken:
            waiting = "".join(written for written, _ in run) if is_cue or len(run) <= _LONGEST_SLIP else ""
            if result:
                result[-1], waiting = Interval(result[-1].label + waiting, result[-1].start, result[-1].end), ""
            continue
        for written, interval in run:
            result.append(Interval(waiting + written, interval.start, interval.end))
            waiting = ""
    return Passage(
        tuple(result),
        markup_of(text, scanned, said),
        text=text,
        places=tuple(word.span for word in said),
        not_speech=(*scanned.unspoken, *_unsaid(scanned, said, notes=True)),
        as_written=tuple(as_written[interval] for _, interval in timed) if as_written else (),
    )


def _unsaid(scanned: Scan, said: Sequence[Word], notes: bool) -> list[Span]:
    starts = [word.span[0] for word in said]
    return [
        (doubt.start, doubt.end)
        for doubt in scanned.doubts
        if bisect_left(starts, doubt.start) == bisect_left(starts, doubt.end) and (notes or not doubt.is_note)
    ]
