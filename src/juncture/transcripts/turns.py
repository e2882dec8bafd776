"""The one model of a transcript, which the reader of every format gives."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from juncture.errors import InputError
from juncture.formats.retiming import SubtitleFile
from juncture.formats.substation import SubstationFile
from juncture.formats.textgrid import Tier
from juncture.formats.timeline import Span
from juncture.intervals import Interval
from juncture.segments import Segment
from juncture.transcripts.names import name_key
from juncture.transcripts.sentences import sentence_lines

UNKNOWN_SPEAKER = "unknown"


def likely_text(turn: Segment) -> str:
    """The text for a use in which the sound cannot decide: of an optional turn, only the sentences."""
    return "\n".join(sentence_lines(turn.text)) if turn.optional else turn.text


@dataclass(frozen=True)
class Transcript:
    """The turns of one recording by speaker, with what else the reader found in the file."""

    path: Path
    speakers: dict[str, list[Segment]]  # in the order of their tiers, each in order of time
    notes: tuple[str, ...] = ()
    markup: tuple[str, ...] = ()  # what the reader left out of the turns as not spoken
    has_cues: bool = False  # its turns are subtitles
    tiers: tuple[Tier, ...] = ()  # all of the file's own, whether they are aligned or not
    unwanted: tuple[str, ...] = ()  # speakers who are left out of the result
    side_tiers: tuple[str, ...] = ()  # speakers who are tiers of codes or notes, and count only if they are chosen
    elan: str = ""  # the document, if it is ELAN's
    subtitles: SubtitleFile | SubstationFile | None = None  # the document, if it can be written again with new times
    # The rest is for a file whose layout had to be guessed, and is for the sound to settle.
    guess: str = ""  # how it was read, as in "with --time-unit ms"
    rivals: Callable[[], Iterable["Transcript"]] | None = None  # gives its other readings, the likeliest first
    with_labels: "Transcript | None" = None  # its reading if what recurs before its turns was never spoken

    @classmethod
    def of(cls, path: Path, turns: Iterable[Segment], names: Sequence[str] = (), **fields: Any) -> "Transcript":
        """A transcript of these turns. Speakers stand in the order of `names`, and then in that of their first turns.

        Names that differ only in case or Unicode form are one speaker, spelled as at first.
        """
        turns = [turn if turn.place else replace(turn, place=(number, 0)) for number, turn in enumerate(turns)]
        nameless = UNKNOWN_SPEAKER if "" not in names and any(turn.speaker for turn in turns) else ""
        speakers: dict[str, list[Segment]] = {name: [] for name in names}
        spellings = {name_key(name): name for name in reversed(names)}
        for turn in turns:
            name = turn.speaker or nameless
            name = name if name in speakers else spellings.setdefault(name_key(name), name)
            speakers.setdefault(name, []).append(turn)
        return cls(path, speakers, **fields)

    def in_every_reading(self, change: Callable[["Transcript"], "Transcript"]) -> "Transcript":
        """The transcript and its rivals after a change. A rival that cannot be changed drops out."""
        if not (rivals := self.rivals):
            return change(self)

        def changed() -> Iterator[Transcript]:
            for rival in rivals():
                with suppress(InputError):
                    yield change(rival)

        return replace(change(self), rivals=changed)

    @property
    def doubt(self) -> str:
        """The note that it has if another reading is about as likely, until the sound has been heard."""
        return f"{self.path.name} could be read in several ways, and was read {self.guess}."

    @property
    def sure_speakers(self) -> list[str]:
        """The wanted speakers, without any who has only turns that may be titles."""
        wanted = [name for name in self.speakers if name not in self.unwanted]
        doubtful = {name for name, own in self.speakers.items() if own and all(turn.optional for turn in own)}
        return [name for name in wanted if name not in doubtful] or wanted

    @property
    def turns(self) -> list[Segment]:
        """The turns of all speakers, in the order of the file."""
        pairs = ((name, turn) for name, own in self.speakers.items() for turn in own)
        named = (turn if turn.speaker == name else replace(turn, speaker=name) for name, turn in pairs)
        return sorted(named, key=lambda turn: turn.place)


@dataclass(frozen=True)
class Annotation:
    """The tiers of an annotation tool's file, before those that hold speech are chosen."""

    tiers: Sequence[Tier]
    parents: Mapping[str, str] | None = None  # of the tiers that depend on another, in a format that has such
    elan: str = ""  # the document, if it is ELAN's
    side_tiers: Sequence[str] = ()  # that the format itself says are not speech
    # For the intervals whose times are only estimated, the times between which they surely lie.
    bounds: Mapping[Span, Span] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class TimedLabels:
    """The phones and words of a TIMIT or HTK label file."""

    phones: list[Interval]
    words: list[Interval]


class NotATranscriptError(InputError):
    """A table or a JSON file that holds something else. Such files often stand beside recordings."""
