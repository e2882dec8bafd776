"""The review page of a run: the list of recordings, with its style and scripts inside it."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from juncture import review
from juncture.batch.report import LOW_CONFIDENCE, Report
from juncture.console import encodable
from juncture.review.recording_data import FOLDER

_ASSETS = Path(review.__file__).parent


def format_page(reports: Sequence[Report]) -> str:
    """Recordings in trouble come first, and then the least confident. Inputs without an alignment follow them."""
    shared = len(os.path.commonprefix([Path(report.input).parent.parts for report in reports]))  # noqa: RUF071
    ordered = sorted(
        reports,
        key=lambda each: (
            not each.review,
            each.status == "unused",
            not (each.lost or each.unspoken),
            each.confidence or 0.0,
        ),
    )
    listing = {
        "folder": FOLDER,
        "lowConfidence": LOW_CONFIDENCE,
        "files": [
            {
                "name": encodable("/".join(Path(report.input).parts[shared:])),
                "key": report.review,
                "status": report.status,
                "confidence": report.confidence,
                "doubtful": len(report.doubtful),
                "messages": [encodable(message) for message in report.messages],
            }
            for report in ordered
        ],
    }
    page = (_ASSETS / "page.html").read_text(encoding="utf-8")
    for name in ("page.css", "sound.js", "page.js"):
        page = page.replace(f"/* {name} */", (_ASSETS / name).read_text(encoding="utf-8"))
    # Without "<", no name or message can end the script element.
    return page.replace("/* listing */", json.dumps(listing).replace("<", "\\u003c"))
