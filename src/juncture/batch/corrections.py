"""Telling which files of an output folder were edited since `juncture align` wrote them, and which model made them."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from juncture.batch.ledger import FOLDER, Ledger, Record
from juncture.corpus.alignment_files import alignment_candidates, read_alignment
from juncture.errors import InputError, UsageError
from juncture.phonetics.notation import is_english
from juncture.stamps import file_digest


@dataclass(frozen=True)
class Corrections:
    """The alignment files of a folder, sorted by whether they were edited."""

    edited: list[Path] = field(default_factory=list)
    untouched: list[Path] = field(default_factory=list)
    foreign: list[Path] = field(default_factory=list)  # those of recordings that Juncture did not align here
    models: dict[Path, str] = field(default_factory=dict)  # "" where an earlier release kept no note of it

    def model(self) -> str | None:
        """The model that aligned the edited files, or all files if none is edited. None if that is not known."""
        paths = self.edited or self.untouched
        names = sorted({self.models[path] for path in paths} - {""})
        if len(names) > 1:
            raise UsageError(f"the files were aligned by {' and by '.join(names)}. Choose one with --start-from.")
        return names[0] if names else "english" if paths and _has_english_phones(paths[0]) else None


def places_in_outputs(path: Path) -> list[tuple[Path, Path]]:
    """The output folders that are or contain `path`, the nearest first, each with `path` relative to it."""
    resolved = path.resolve()
    return [(out, resolved.relative_to(out)) for out in (resolved, *resolved.parents) if os.path.isdir(out / FOLDER)]  # noqa: PTH112


def find_corrections(source: Path) -> Corrections:
    """Sort the alignment files in `source` by comparing each with what the ledger says was written."""
    found, places = Corrections(), places_in_outputs(source)

    def record_of(path: Path) -> Record:
        records = (Ledger(out).record(out / inside / path.relative_to(source)) for out, inside in places)
        return next((record for record in records if record.source), Record())

    for paths in alignment_candidates(source, []).values():
        if not (written := {path: record for path in paths if (record := record_of(path)).source}):
            found.foreign.extend(paths)
        for path, record in written.items():
            (found.untouched if record.vouches_for(file_digest(path)) else found.edited).append(path)
            found.models[path] = str(record.report.get("model", ""))
    return found


def _has_english_phones(path: Path) -> bool:
    with suppress(InputError):
        speakers = (labels for each in read_alignment(path.stem, [path], []) for labels in each.speakers.values())
        return is_english(phone.label for phones, _ in speakers for phone in phones)
    return False
