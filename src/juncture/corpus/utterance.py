"""One stretch of speech, with whatever is known about it."""

from dataclasses import dataclass
from pathlib import Path

from juncture.arrays import Floats
from juncture.audio.reading import read_audio
from juncture.intervals import Interval
from juncture.phonetics.symbols import WORD_MARK


@dataclass(frozen=True)
class Utterance:
    """One stretch of speech, with its audio, speaker and transcript.

    `phones` and `words` are marked times, counted from `start`; they are empty where nobody marked any.
    """

    id: str
    speaker: str
    audio: Path
    duration: float
    text: str = ""
    phones: tuple[Interval, ...] = ()
    words: tuple[Interval, ...] = ()
    start: float = 0.0
    end: float | None = None  # None: the end of the recording
    channel: int | None = None  # None: all of them, mixed
    markup: bool = True  # `text` may hold labels, times and codes that were not spoken
    language: str = ""  # its code, where the corpus gives one

    def samples(self) -> Floats:
        """Its samples, mono and at 16 kHz."""
        return read_audio(self.audio, channel=self.channel, start=self.start, end=self.end)

    def phone_tokens(self) -> list[str]:
        """The marked phones without their times, with a mark wherever the word changes."""
        tokens: list[str] = []
        previous_word = None
        for phone in self.phones:
            middle = (phone.start + phone.end) / 2
            word = next((word for word in self.words if word.start <= middle < word.end), None)
            if tokens and word is not previous_word:
                tokens.append(WORD_MARK)
            tokens.append(phone.label)
            previous_word = word
        return tokens
