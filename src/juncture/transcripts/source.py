"""What every reader is given: a file's text, what is known of its recording, and the user's options."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from juncture.errors import UsageError
from juncture.textfile import Decoding

ROLES = ("text", "speaker", "start", "end", "duration", "channel", "file", "language", "tier")
# In seconds. A tick is HTK's and Azure's unit.
TIME_UNITS = {"s": 1.0, "cs": 0.01, "ms": 0.001, "us": 1e-6, "ticks": 1e-7}
SAMPLES = "samples"


@dataclass(frozen=True, kw_only=True)
class FileOptions(Decoding):
    """The user's options that overrule what a reader would infer from the file."""

    columns: str | Mapping[str, str | int] | None = None  # as in "text=Content,start=3"
    time_unit: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if unknown := [role for role in self.column_names if role not in ROLES]:
            raise UsageError(f"the columns name the role {unknown[0]!r}. Choose from {', '.join(ROLES)}.")
        if self.time_unit not in (None, SAMPLES, *TIME_UNITS):
            raise UsageError(f"the time unit is {self.time_unit!r}. Choose from {', '.join(TIME_UNITS)}, {SAMPLES}.")

    @property
    def column_names(self) -> dict[str, str]:
        """The name or number of the column that the user gave for each role. An empty one means that there is none."""
        if not isinstance(self.columns, str):
            return {role: str(name) for role, name in (self.columns or {}).items()}
        pairs = [pair.partition("=") for pair in re.split(r",(?=\s*\w+\s*=)", self.columns)]
        if not all(sign for _, sign, _ in pairs):
            raise UsageError(f"the columns are {self.columns!r}. Give roles and columns, as in text=Content,start=3.")
        return {role.strip().lower(): name.strip() for role, _, name in pairs}


NO_OPTIONS = FileOptions()


@dataclass(frozen=True)
class Source:
    """A transcript file that has been decoded."""

    path: Path
    text: str
    options: FileOptions = NO_OPTIONS
    recording: str = ""  # the name of the audio file
    duration: float | None = None  # of the recording; None for a table of many
    sample_rate: float | None = None
