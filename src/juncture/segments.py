"""The one model of the data, from the transcript to every output."""

from dataclasses import dataclass, field
from typing import Literal

# The words of a `marked` turn lie within its times, and those of an `exact` one fill them. `rough` times only
# tell where to listen.
Timing = Literal["marked", "exact", "rough"]


@dataclass(frozen=True)
class Segment:
    """A turn: what one speaker says at one go. If `text` is phones, `spellings` may give the words that they make."""

    text: str
    start: float = 0.0
    end: float | None = None  # None: the end of the recording
    spellings: tuple[str, ...] = ()
    timing: Timing = "marked"
    channel: int | None = None
    speaker: str = field(default="", compare=False)
    label: str = field(default="", compare=False)  # how the text itself named the speaker, as in "ANN: "
    # The number of its line, cue or interval, and its own number among the turns that share that one's times.
    place: tuple[int, ...] = field(default=(), compare=False)
    language: str = field(default="", compare=False)  # as a table gives it, such as "zh-CN"
    phones: str = field(default="", compare=False)  # the same speech in phones, if a table gives both
    # It may be a title or a notice. The sound decides for each of its lines whether it was spoken.
    optional: bool = field(default=False, compare=False)
    is_recognised: bool = field(default=False, compare=False)  # Whisper wrote it, and may have invented it

    @property
    def has_times(self) -> bool:
        return self.start > 0 or self.end is not None
