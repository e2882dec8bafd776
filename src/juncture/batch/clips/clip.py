"""What is recorded about each clip, and what clips are called."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from juncture.stamps import digest

AUDIO_FOLDER = "wavs"
_LONGEST_NAME = 100  # bytes; two of them and a number have to fit in a file's name


@dataclass(frozen=True)
class Clip:
    """A clip, kept or left out. `start` and `end` are seconds in the source; other times count from `start`."""

    id: str
    text: str
    speaker: str
    source: str
    start: float
    end: float
    confidence: float
    reason: str = ""  # why it was left out, if it was
    duration: float = 0.0
    sample_rate: int = 0
    words: list[tuple[str, float, float]] = field(default_factory=list)
    phones: list[tuple[str, float, float]] = field(default_factory=list)
    frames: list[tuple[str, int]] = field(default_factory=list)  # each phone and pause, with its count
    said: str = ""  # the text with numbers and abbreviations as they were said. Earlier releases stored none

    @property
    def audio_path(self) -> str:
        return f"{AUDIO_FOLDER}/{self.id}.wav"

    @property
    def recording(self) -> str:
        """What its id calls the recording."""
        return self.id.split("-")[-2]


def plain_name(name: str) -> str:
    """The name in letters, digits and underscores, which are safe in a path, a Kaldi table and LJSpeech's CSV.

    All of those sort after the hyphen that follows a speaker in an id, as Kaldi needs.
    """
    kept = (char if unicodedata.category(char)[0] in "LNM" else "_" for char in unicodedata.normalize("NFC", name))
    plain = re.sub("_+", "_", "".join(kept))
    if len(plain.encode()) <= _LONGEST_NAME:
        return plain
    return f"{plain.encode()[: _LONGEST_NAME - 9].decode(errors='ignore')}_{digest(name)[:8]}"


def distinct_plain_names(names: Iterable[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """The plain form of each name. Those that would be `taken`, or the same but for case, get a short digest."""
    plain = {name: plain_name(name) for name in names}
    counts = Counter(each.casefold() for each in (*plain.values(), *taken))
    return {name: own if counts[own.casefold()] == 1 else f"{own}_{digest(name)[:8]}" for name, own in plain.items()}
