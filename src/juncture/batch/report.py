"""What became of one input: the summary, the terminal and the review page all show this."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from juncture.batch.problems import printable

Status = Literal["aligned", "valid", "doubtful", "mismatch", "kept", "unused", "partial", "failed"]

LOW_CONFIDENCE = 0.5
_MOST_HINTS_SHOWN = 3


@dataclass(frozen=True)
class Report:
    input: str
    status: Status
    messages: list[str] = field(default_factory=list)
    output: str = ""
    transcript: str = ""
    seconds: float | None = None
    confidence: float | None = None
    doubtful: list[str] = field(default_factory=list)  # words of low confidence, with their times
    guessed: dict[str, list[str]] = field(default_factory=dict)
    review: str = ""  # the name of its files for the review page
    lost: list[str] = field(default_factory=list)  # stretches, by their times
    unspoken: list[str] = field(default_factory=list)  # words, with their times
    markup: list[str] = field(default_factory=list)  # what was not taken for speech, each with its count
    rows: str = ""  # the name of its rows for the table of the corpus
    untranscribed: int = 0  # stretches of speech that the transcript lacks
    language: str = ""  # its code
    model: str = ""  # the name of a bundled one, or a folder
    hints: list[str] = field(default_factory=list)  # single words that may be wrong, missing or badly guessed
    about_troubles: list[int] = field(default_factory=list)  # the places of such messages among `messages`
    is_edited: bool = False  # the review page shows the user's file, and not what the aligner found
    suspect: list[str] = field(default_factory=list)  # words whose phones do not fit the sound

    def instead(self, status: Status, message: str) -> "Report":
        """The report with another status, and only the message that explains it."""
        return replace(self, status=status, messages=[message], about_troubles=[])

    @property
    def is_failure(self) -> bool:
        return self.status in ("partial", "failed")

    def lines(self) -> Iterator[str]:
        """Its messages for the terminal, without any control code that a file's name or contents may hold."""
        hidden = len(self.hints) - _MOST_HINTS_SHOWN
        rest = [f"{hidden} more to check are in the summary."] if hidden > 0 else []
        for message in (*self.messages, *self.hints[:_MOST_HINTS_SHOWN], *rest):
            line = f"{'error' if self.is_failure else 'warning'}: {self.input}: {message}"
            yield printable(line)
