"""The reports of a run, summed up for the terminal and for summary.tsv."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence

from juncture.batch.report import Report, Status
from juncture.console import encodable
from juncture.corpus.recording import Corpus
from juncture.export.outputs import spreadsheet_text
from juncture.transcripts.sentences import is_sentence

SUMMARY_COLUMNS = (
    "input status output transcript seconds confidence doubtful_words unknown_words message lost unspoken_words markup"
    " language words_to_check"
).split()

_PHRASES: dict[Status, str] = {
    "aligned": "aligned",
    "valid": "ready to align",
    "doubtful": "aligned but doubtful in places",
    "mismatch": "aligned but not matching the transcript",
    "kept": "kept as edited",
    "partial": "usable only in part",
    "failed": "failed",
    "unused": "not used",
}
_MOST_MARKUP, _MOST_OF_A_SHAPE = 200, 5
_LONGEST_CELL = 30000  # Excel holds 32,767 characters
_AS_SPACES = str.maketrans("\t\r\n", "   ")


def message_of(error: Exception, title: str) -> str:
    """The error's message without the name of the recording, which the report has already."""
    return str(error).removeprefix(f"{title}: ")


def discovery_reports(corpus: Corpus) -> list[Report]:
    groups: dict[Status, Sequence[Exception]] = {"failed": corpus.failed, "unused": corpus.unused}
    return [
        Report(str(error.args[0]), status, [message_of(error, error.args[0])])
        for status, errors in groups.items()
        for error in errors
    ]


def markup_list(markup: Sequence[str]) -> list[str]:
    """Each piece of markup once, with its count. Of thousands of timestamps, most are only counted."""
    found = Counter(written[: 300 if is_sentence(written) else 60] for written in markup if written)
    shown = [f"{written} ({count} times)" if count > 1 else written for written, count in found.items()]
    # The first few of each shape, so that the times do not crowd out all else.
    shapes: Counter[str] = Counter()
    listed: list[str] = []
    for written, line in zip(found, shown, strict=True):
        shapes[shape := re.sub(r"\d+", "0", written)] += 1
        is_speech_like = is_sentence(written) and written.count(" ") > 1 and written[0].isalpha()  # always listed
        if is_speech_like or (shapes[shape] <= _MOST_OF_A_SHAPE and len(listed) < _MOST_MARKUP):
            listed.append(line)
    if len(listed) < len(shown):
        listed.append(f"and {len(shown) - len(listed)} more")
    return listed


def counts(reports: Sequence[Report]) -> str:
    found = Counter(report.status for report in reports)
    return ", ".join(f"{found[status]} {phrase}" for status, phrase in _PHRASES.items() if found[status]) or "0 inputs"


def guessed_words(reports: Sequence[Report]) -> dict[str, list[str]]:
    return {word: phones for report in reports for word, phones in report.guessed.items()}


def suspect_words(reports: Sequence[Report]) -> list[str]:
    return [word for report in reports for word in report.suspect]


def format_summary(reports: Sequence[Report]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, dialect="excel-tab", lineterminator="\n")
    writer.writerow(SUMMARY_COLUMNS)
    for report in reports:
        numbers = ["" if value is None else f"{value:.3f}" for value in (report.seconds, report.confidence)]
        lists = ["; ".join(report.doubtful), " ".join(report.guessed), " ".join(report.messages)]
        lists += map("; ".join, (report.lost, report.unspoken, report.markup))
        lists += [report.language, "; ".join(report.hints)]
        cells = [report.input, report.status, report.output, report.transcript, *numbers, *lists]
        writer.writerow(spreadsheet_text(cell.translate(_AS_SPACES))[:_LONGEST_CELL] for cell in cells)
    return encodable(text.getvalue())
