"""The review page of a run: the list of recordings, with its style and scripts inside it."""

import json
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from juncture import review
from juncture.batch.report import LOW_CONFIDENCE, Report
from juncture.console import encodable
from juncture.review.recording_data import FOLDER

_ASSETS = Path(review.__file__).parent
_GROUPS = ("trouble", "rest", "none")


def format_page(reports: Sequence[Report]) -> str:
    """The page's HTML. Recordings in trouble come first, then the least confident, then inputs without an alignment."""
    levels = zip(*(Path(report.input).parent.parts for report in reports), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))  # folders that all inputs lie in
    listing = {
        "folder": FOLDER,
        "lowConfidence": LOW_CONFIDENCE,
        "files": [
            {
                "name": encodable("/".join(Path(report.input).parts[shared:])),
                "key": report.review,
                "status": report.status,
                "group": _group(report),
                "confidence": report.confidence,
                "remarks": _remarks(report),
                "messages": [encodable(message) for message in report.messages],
                "aboutTroubles": report.about_troubles,
            }
            for report in sorted(reports, key=_rank)
        ],
    }
    page = (_ASSETS / "page.html").read_text(encoding="utf-8")
    for name in ("page.css", "sound.js", "list.js", "picture.js", "page.js"):
        page = page.replace(f"/* {name} */", (_ASSETS / name).read_text(encoding="utf-8"))
    # Without "<", no name or message can end the script element.
    return page.replace("/* listing */", json.dumps(listing).replace("<", "\\u003c"))


def is_shown(out: Path, report: Report) -> bool:
    """Whether the page still has all that it needs to show an earlier run's report."""
    return not report.review or (out / FOLDER / f"{report.review}.js").is_file()


def _rank(report: Report) -> tuple[float, ...]:
    """The sort key. Among recordings that show the same fit, those with the most words to look at come first."""
    fit, words = report.confidence or 0.0, sum(count for count, _, _ in _counts(report))
    return _GROUPS.index(_group(report)), report.status == "unused", round(fit, 2), -words, fit


def _group(report: Report) -> str:
    if not report.review:
        return "none"
    is_in_trouble = report.lost or report.unspoken or report.untranscribed or report.status in ("mismatch", "partial")
    return "trouble" if is_in_trouble else "rest"


def _counts(report: Report) -> tuple[tuple[int, str, str], ...]:
    return (
        (len(report.lost), "lost stretch", "lost stretches"),
        (len(report.unspoken), "word not said", "words not said"),
        (report.untranscribed, "stretch not written", "stretches not written"),
        (len(report.hints), "word to check", "words to check"),
        (len(report.doubtful), "doubtful word", "doubtful words"),
    )


def _remarks(report: Report) -> list[str]:
    """The remarks under a recording's name, which explain its place in the list. Counts replace `doubtful`."""
    remarks = [f"{count:,} {one if count == 1 else many}" for count, one, many in _counts(report) if count]
    if report.is_edited:
        remarks.insert(0, "shown as edited")
    is_plain = report.status == "aligned" or (report.status == "doubtful" and bool(remarks))
    return remarks if is_plain else [report.status, *remarks]
