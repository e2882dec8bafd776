"""What is particular to each voice of espeak-ng, from `voices.toml`."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from juncture.languages.phones.tables import table_of


@dataclass(frozen=True)
class Voice:
    ignores_next_word: bool = False
    instead: str = ""
    symbols: dict[str, str] = field(default_factory=dict)
    tones: dict[str, str] = field(default_factory=dict)
    letters: dict[str, str] = field(default_factory=dict)
    spelling: dict[str, str] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    unwritten_vowels: dict[str, float] = field(default_factory=dict)


@cache
def voice_of(*codes: str) -> Voice:
    return Voice(**table_of(Path(__file__).with_suffix(".toml"), *codes))
