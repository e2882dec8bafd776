"""Which recordings the review page and the table of phones list: those of this run, and of earlier runs on others."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from juncture.batch.ledger import FOLDER
from juncture.batch.report import Report
from juncture.console import encodable
from juncture.corpus.recording import Corpus
from juncture.errors import JunctureError
from juncture.files import write_text
from juncture.settings import parse_settings


@dataclass(frozen=True)
class _Entry:
    source: str  # the IN of its run
    file: str  # the recording or the unused file; for a command, its data directory
    name: str  # of its outputs
    report: Report


def with_earlier(
    reports: Sequence[Report],
    corpus: Corpus,
    source: Path | None,
    out: Path,
    name: str,
    is_usable: Callable[[Path, Report], bool],
) -> list[Report]:
    """The reports of a run on `source`, with those that the page or table called `name` listed of other recordings.

    An earlier one goes once its recording or its output is gone, or a run on the same input has passed it over.
    """
    if source is None:
        return list(reports)
    path, source = out / FOLDER / "listed" / f"{name}.json", source.resolve()
    names = {recording.title: recording.name for recording in corpus.recordings}
    files = (each.input if os.path.exists(each.input) else source for each in reports)  # noqa: PTH110
    entries = [
        _Entry(str(source), os.path.realpath(file), names.get(report.input, ""), report)
        for file, report in zip(files, reports, strict=True)
    ]
    covered, outputs = {each.file for each in entries}, set(names.values())

    def stays(entry: _Entry) -> bool:
        is_covered = Path(entry.source).is_relative_to(source) or entry.file in covered or entry.name in outputs
        is_there = os.path.exists(entry.file) and os.path.exists(out / entry.report.output)  # noqa: PTH110
        return not is_covered and is_there and is_usable(out, entry.report)

    entries += filter(stays, _read(path))
    stored = json.dumps([{**vars(each), "report": vars(each.report)} for each in entries], ensure_ascii=False)
    write_text(path, encodable(stored))  # so that names are the same in any locale
    return sorted((each.report for each in entries), key=lambda report: report.input)


def _read(path: Path) -> list[_Entry]:
    try:
        return [parse_settings(_Entry, each, "") for each in json.loads(path.read_bytes())]
    except (OSError, ValueError, TypeError, JunctureError):
        return []
