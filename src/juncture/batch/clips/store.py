"""The clips of each recording in an output folder: those that are in place, and new ones that wait to replace them.

New clips wait in a hidden folder until the end of a run, so that they change together with the lists that name them.
"""

import json
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from juncture.batch.clips.clip import Clip
from juncture.batch.ledger import FOLDER, Ledger
from juncture.batch.report import Report
from juncture.console import encodable
from juncture.errors import JunctureError
from juncture.files import write_text
from juncture.settings import parse_settings
from juncture.stamps import digest, file_digest

LISTINGS = f"{FOLDER}/clips"


@dataclass(frozen=True)
class Draft:
    """A recording's new clips, with the stamp of what they were made from."""

    source: str
    report: Report
    clips: Sequence[Clip]


@dataclass(frozen=True)
class ClipStore:
    """One recording's clips, of which `listing` holds the details."""

    out: Path
    listing: Path

    @classmethod
    def of(cls, out: Path, name: str) -> "ClipStore":
        return cls(out, out / LISTINGS / f"{digest(encodable(name))[:32]}.json")

    @classmethod
    def all_in(cls, out: Path, but: Sequence["ClipStore"]) -> list["ClipStore"]:
        listings = set((out / LISTINGS).glob("*.json")) - {store.listing for store in but}
        return [cls(out, listing) for listing in sorted(listings)]

    def clips(self) -> list[Clip]:
        """The clips as last put in place, with those left out. A listing that is lost or damaged is empty."""
        try:
            return [Clip(**each) for each in json.loads(self.listing.read_bytes())]
        except (OSError, ValueError, TypeError):
            return []

    def files(self, clips: Sequence[Clip]) -> list[Path]:
        return [self.out / clip.audio_path for clip in clips if not clip.reason]

    def draft_path(self, name: str = "draft.json") -> Path:
        return self.listing.with_suffix("") / name

    def save_draft(self, draft: Draft) -> None:
        """Declare the draft finished, once its sounds have been written to their `draft_path`."""
        content = {"source": draft.source, "report": vars(draft.report), "clips": list(map(vars, draft.clips))}
        write_text(self.draft_path(), json.dumps(content))

    def draft(self) -> Draft | None:
        """The draft, if there is a whole one."""
        try:
            content = json.loads(self.draft_path().read_bytes())
            clips = [Clip(**each) for each in content["clips"]]
            draft = Draft(content["source"], parse_settings(Report, content["report"], ""), clips)
        except (OSError, ValueError, TypeError, KeyError, JunctureError):
            return None
        return draft if all(self.draft_path(path.name).exists() for path in self.files(clips)) else None

    def discard_draft(self) -> None:
        shutil.rmtree(self.draft_path().parent, ignore_errors=True)

    def in_the_way(self, draft: Draft) -> list[Path]:
        """The files that the draft would replace, and that are someone's work."""
        record = Ledger(self.out).record(self.listing)
        return [
            path
            for path in self.files(draft.clips)
            if not record.vouches_for(found := file_digest(path)) and found != file_digest(self.draft_path(path.name))
        ]

    def publish(self, draft: Draft, overwrite: bool) -> None:
        """Put the draft in place. The old clips go first, so that the listing never names another sound."""
        ledger, files = Ledger(self.out), self.files(draft.clips)
        for path in self.in_the_way(draft):
            ledger.set_aside(path, overwrite)
            path.unlink()
        record = ledger.record(self.listing)
        for path in self.files(self.clips()):
            if record.vouches_for(file_digest(path)):
                path.unlink(missing_ok=True)
        self.listing.unlink(missing_ok=True)
        for folder in {path.parent for path in files}:
            folder.mkdir(exist_ok=True)
        contents: dict[Path, str | Path] = {self.listing: json.dumps(list(map(vars, draft.clips)))}
        contents |= {path: self.draft_path(path.name) for path in files}
        ledger.write(contents, draft.source, vars(draft.report))
        self.discard_draft()
