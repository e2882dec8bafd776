"""What the user can say about how transcripts are to be read."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from fnmatch import fnmatchcase
from numbers import Integral
from typing import Literal

from juncture.errors import UsageError
from juncture.transcripts.source import FileOptions

PER_SPEAKER = "per-speaker"
TIMES = ("marked", "rough")

# One channel for all, one for each speaker in turn, one for each name, or a mix of all.
Channel = int | Literal["per-speaker"] | Mapping[str, int] | None
Times = Literal["marked", "rough"] | None


@dataclass(frozen=True)
class ReadOptions(FileOptions):
    """Which speakers, channels and times of a transcript are used, beside how its file is read.

    Every command, and `Aligner.align_recording`, takes these fields as its options.
    """

    channel: Channel = None
    _: KW_ONLY
    tiers: tuple[str, ...] = ()  # names or patterns; none: the tiers that seem to hold speech
    times: Times = None  # None: as the format suggests
    markup: bool = True
    speakers: int | Literal["auto"] | None = None  # how many voices to tell apart in turns that have no name

    def __post_init__(self) -> None:
        super().__post_init__()
        numbers = self.channel.values() if isinstance(self.channel, Mapping) else [self.channel]
        if self.channel not in (None, PER_SPEAKER) and not all(isinstance(n, Integral) and n >= 1 for n in numbers):
            raise UsageError(
                f"the channel is {self.channel!r}. Give a number from 1, '{PER_SPEAKER}', or names with numbers."
            )
        if self.times not in (None, *TIMES):
            raise UsageError(f"times is {self.times!r}. Give 'marked' or 'rough'.")
        if self.speakers not in (None, "auto") and not (isinstance(self.speakers, Integral) and self.speakers >= 1):
            raise UsageError(f"speakers is {self.speakers!r}. Give a number from 1, or 'auto'.")

    def chosen(self, names: Sequence[str]) -> list[str]:
        """Those of `names` that `tiers` asks for. Case counts only if a name is there exactly as it is asked for."""
        wanted = [part.strip() for each in self.tiers for part in ([each] if each in names else each.split(","))]
        loose = [each.casefold() for each in wanted if each not in names]
        folded = ((name, name.strip().casefold()) for name in names)
        return [
            name
            for name, plain in folded
            if name in wanted or any(plain == each or fnmatchcase(plain, each) for each in loose)
        ]
