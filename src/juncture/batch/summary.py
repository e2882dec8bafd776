"""The reports of a run, summed up for the terminal and for summary.tsv."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence

from juncture.console import encodable
from juncture.corpus.discovery import Corpus
from juncture.formats.outputs import spreadsheet_text
from juncture.review.report import Report, Status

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
