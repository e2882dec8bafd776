"""From a recording's aligned stretches to the segments on each speaker's tiers."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from juncture.corpus.stretches import Stretch
from juncture.formats.labels import distinct_names
from juncture.segments import Segment, Status, Trouble
from juncture.tiers import SegmentTiers, in_layers
from juncture.transcripts.turns import Transcript


def by_speaker(parts: Sequence[SegmentTiers], transcript: Transcript) -> dict[str, list[SegmentTiers]]:
    """The segments of each wanted speaker, under the name of their tiers. One whose turns overlap has several."""
    sure = transcript.sure_speakers
    known = {*sure, *transcript.unwanted, *(part.segment.speaker for part in parts if part.segment.labelled)}
    own = defaultdict(list)
    for part in parts:
        # A title that was not spoken is nobody's turn, and gets no tiers.
        own[part.segment.speaker if part.segment.speaker in known else sure[0]].append(part)
    wanted = [name for name in transcript.speakers if name in known and name not in transcript.unwanted]
    layers = [(name, layer) for name in wanted for layer in in_layers(own[name])]
    names = distinct_names((name or "speaker") if len(layers) > len(wanted) else name for name, _ in layers)
    return {name: layer for name, (_, layer) in zip(names, layers, strict=True)}


def without_others_speech(stretches: Sequence[Stretch]) -> list[Stretch]:
    """The stretches, without the trouble of speech that has no words where another stretch has them."""
    spans = sorted(
        (words[0].start, words[-1].end, number)
        for number, stretch in enumerate(stretches)
        for turn in stretch.turns
        if (words := turn.labelled)
    )
    starts, reached = [start for start, _, _ in spans], list(accumulate((end for _, end, _ in spans), max))

    def is_others(trouble: Trouble, own: int) -> bool:
        if trouble.kind not in ("untranscribed", "missing_word"):
            return False
        near = spans[bisect_right(reached, trouble.start) : bisect_left(starts, trouble.end)]
        shared = (min(end, trouble.end) - max(start, trouble.start) for start, end, number in near if number != own)
        return 2 * sum(max(0.0, each) for each in shared) > trouble.end - trouble.start

    def cleared(turn: Segment, own: int) -> Segment:
        kept = []
        for trouble in turn.troubles:
            if is_others(trouble, own):
                for gap in trouble.about:
                    gap.status = Status.PAUSE
            else:
                kept.append(trouble)
        return turn if len(kept) == len(turn.troubles) else replace(turn, troubles=tuple(kept))

    return [
        stretch._replace(turns=tuple(cleared(turn, number) for turn in stretch.turns))
        for number, stretch in enumerate(stretches)
    ]
