"""What became of each input, and how the user is told."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from juncture.corpus.discovery import Corpus
from juncture.formats.outputs import spreadsheet_text

Status = Literal["aligned", "valid", "mismatch", "kept", "unused", "partial", "failed"]

LOW_CONFIDENCE = 0.5
SUMMARY_COLUMNS = "input status output transcript seconds confidence doubtful_words unknown_words message".split()

_PHRASES: dict[Status, str] = {
    "aligned": "aligned",
    "valid": "ready to align",
    "mismatch": "aligned but not matching the transcript",
    "kept": "kept as edited",
    "partial": "usable only in part",
    "failed": "failed",
    "unused": "not used",
}
_LONGEST_CELL = 30000  # Excel holds 32,767 characters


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

    @property
    def is_failure(self) -> bool:
        return self.status in ("partial", "failed")

    def lines(self) -> Iterator[str]:
        """For the terminal. A file's name or contents must not be able to send it control codes."""
        for message in self.messages:
            line = f"{'error' if self.is_failure else 'warning'}: {self.input}: {message}"
            yield re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", encodable(line))


def encodable(text: str) -> str:
    """File names need not be valid Unicode."""
    return text.encode(errors="backslashreplace").decode()


def message_of(error: Exception, title: str) -> str:
    """Without the name of the recording, which the report has already."""
    return str(error).removeprefix(f"{title}: ")


def discovery_reports(corpus: Corpus) -> list[Report]:
    groups: dict[Status, Sequence[Exception]] = {"failed": corpus.failed, "unused": corpus.unused}
    return [
        Report(str(error.args[0]), status, [message_of(error, error.args[0])])
        for status, errors in groups.items()
        for error in errors
    ]


def counts(reports: Sequence[Report]) -> str:
    found = Counter(report.status for report in reports)
    return ", ".join(f"{found[status]} {phrase}" for status, phrase in _PHRASES.items() if found[status]) or "0 inputs"


def guessed_words(reports: Sequence[Report]) -> dict[str, list[str]]:
    return {word: phones for report in reports for word, phones in report.guessed.items()}


def format_summary(reports: Sequence[Report]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, dialect="excel-tab", lineterminator="\n")
    writer.writerow(SUMMARY_COLUMNS)
    for report in reports:
        numbers = ["" if value is None else f"{value:.3f}" for value in (report.seconds, report.confidence)]
        lists = ["; ".join(report.doubtful), " ".join(report.guessed), " ".join(report.messages)]
        cells = [report.input, report.status, report.output, report.transcript, *numbers, *lists]
        writer.writerow(spreadsheet_text(re.sub(r"[\t\r\n]", " ", cell))[:_LONGEST_CELL] for cell in cells)
    return encodable(text.getvalue())
