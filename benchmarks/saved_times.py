"""A slow peer's word times, saved by sound and text, so that a benchmark which is run again does not ask for them."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path

from juncture import Alignment, Interval
from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.files import write_text
from juncture.stamps import digest

# A speaker, samples and words.
Spoken = tuple[str, Floats, str]
# The alignment of each recording, or None where the peer failed.
AlignAll = Callable[[Sequence[Spoken]], list[Alignment | None]]


def with_saved_times(align_all: AlignAll, folder: Path | None) -> AlignAll:
    """`align_all`, with a file in `folder` for the result of each call."""

    def recall(recordings: Sequence[Spoken]) -> list[Alignment | None]:
        assert folder
        key = digest(repr([(speaker, digest(samples.tobytes()), text) for speaker, samples, text in recordings]))
        if not (path := folder / f"{key[:16]}.json").exists():
            tiers = [each and [(w.label, w.start, w.end) for w in each.words] for each in align_all(recordings)]
            folder.mkdir(parents=True, exist_ok=True)
            write_text(path, json.dumps(tiers))
        return [
            Alignment([], [Interval(*word) for word in tier], len(samples) / SAMPLE_RATE) if tier else None
            for tier, (_, samples, _) in zip(json.loads(path.read_text("utf-8")), recordings, strict=True)
        ]

    return recall if folder else align_all
