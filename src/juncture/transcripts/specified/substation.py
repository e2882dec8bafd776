"""Reading SubStation Alpha subtitles (.ssa and .ass)."""

import re

from juncture.errors import InputError
from juncture.formats.substation import OVERRIDE, SubstationFile, cue_events, read_events
from juncture.segments import Segment
from juncture.textfile import excerpt
from juncture.transcripts.source import Source
from juncture.transcripts.specified.captions import with_or_without_repeats
from juncture.transcripts.turns import Transcript


def is_substation(text: str) -> bool:
    return bool(re.match(r"\s*\[(?:Script Info|Events|V4\+? Styles)\]", text, re.I))


def read_substation(source: Source) -> Transcript:
    """The dialogue events, with each one's name as its speaker. Comments, styles and drawings are left out."""
    events = [each for each in read_events(source.text) if not each.is_comment]
    notes: list[str] = []
    for event in events:
        start, end = event.time("start"), event.time("end")
        if start is None or end is None or end < start or "text" not in event.fields:
            cause = f"the event {excerpt(','.join(event.fields.values()))} has no start, end and text that can be read"
            remedy = "Write its times as in 0:01:02.50, and keep all its commas."
            raise InputError(source.path, cause, remedy, event.line)
        notes += [each for each in OVERRIDE.findall(event.fields["text"]) if "\\" not in each and each != "{}"]
    written = [
        Segment(
            each.shown, each.time("start") or 0.0, each.time("end"), timing="rough", speaker=each.speaker, place=(at,)
        )
        for at, each in enumerate(cue_events(events))
    ]

    def read(cues: list[Segment]) -> Transcript:
        document = SubstationFile(source.text, has_same_cues=cues is written)
        return Transcript.of(source.path, cues, has_cues=True, markup=tuple(notes), subtitles=document)

    return with_or_without_repeats(written, read)
