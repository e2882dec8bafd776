"""The hidden folder in which an output folder remembers what Juncture wrote there, and from what.

A record is written before the files that it describes, and also vouches for those that they replace. So after an
interruption at any moment, a file is known to be finished, or out of date, or someone else's work.
"""

import json
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from juncture.console import encodable
from juncture.errors import InputError, JunctureError
from juncture.files import PARTIAL_SUFFIX, atomic_file, replace_file, write_text
from juncture.locks import locked
from juncture.settings import parse_settings
from juncture.stamps import code_digest, digest, file_digest

FOLDER = ".juncture"
TRANSCRIBED_FOLDER = "transcribed"  # beside it, for the texts that Whisper wrote


@dataclass(frozen=True)
class Record:
    """What Juncture wrote to the files that belong together, and from what."""

    source: str = ""  # from `source_stamp`; empty for the files of a whole run, such as the summary
    written: list[str | None] = field(default_factory=list)  # the digest of each file
    replaced: list[str] = field(default_factory=list)
    report: dict[str, Any] = field(default_factory=dict)

    def is_for_same_input(self, source: str) -> bool:
        """Whether the files were made from the input that `source` stands for, wherever that lay.

        After an upgrade that cannot be told, and is assumed, so that an edited file is kept rather than failed.
        """
        is_by_other_code = bool(self.source) and not self.source.endswith(code_digest())
        return is_by_other_code or self.source.partition(".")[0] == source.partition(".")[0]

    def vouches_for(self, found: str | None) -> bool:
        """Whether a file with this digest is Juncture's own work, and so may be replaced."""
        return found is None or found in self.written or found in self.replaced


def source_stamp(facts: str, links: Iterable[Path] = (), model: str = "") -> str:
    """Digests of a recording's input and options, of its model and the places that it links to, and of the code.

    An edited output is kept as long as the first is the same.
    """
    return f"{digest(facts)}.{digest(repr([model, *(str(path.resolve()) for path in links)]))[:16]}.{code_digest()}"


@lru_cache(maxsize=4)  # each is asked for several times in a row, and paths are slow to make
def output_name(out: Path, output: Path) -> str:
    """The path of an output inside its folder, as it is shown on any system."""
    return encodable(output.relative_to(out).as_posix())


@lru_cache(maxsize=4)
def _record_path(out: Path, output: Path) -> Path:
    key = digest(output_name(out, output))
    return out / f"{FOLDER}/records/{key[:1]}/{key[1:32]}"


@dataclass(frozen=True)
class Ledger:
    out: Path

    def record(self, output: Path) -> Record:
        """The record of an output. One that is lost or damaged is empty, and vouches for nothing."""
        try:
            return parse_settings(Record, json.loads(_record_path(self.out, output).read_bytes()), "")
        except (OSError, ValueError, RecursionError, JunctureError):
            return Record()

    def write(
        self,
        texts: Mapping[Path, str | Path],
        source: str = "",
        report: Mapping[str, Any] | None = None,
        inputs: Iterable[Path] = (),
        overwrite: bool = False,
    ) -> None:
        """Write files that belong together. Inputs and others' work need `overwrite`, and are then kept aside.

        In place of a text there may be a finished file on the same disk, which is moved.
        """
        first = next(iter(texts))
        replaced = []
        contents = {
            path: text if isinstance(text, Path) else text.encode(errors="backslashreplace")
            for path, text in texts.items()
        }
        written = [
            file_digest(new) if isinstance(new, Path) else digest(new) if new else None for new in contents.values()
        ]
        for path, new in zip(contents, written, strict=True):
            if (found := file_digest(path)) is None or found == new:
                continue
            is_input = any(each.exists() and path.samefile(each) for each in inputs)
            if self.record(first).vouches_for(found) and not is_input:
                replaced.append(found)
            else:
                self.set_aside(path, overwrite, is_input)
        write_text(
            _record_path(self.out, first), json.dumps(vars(Record(source, written, replaced, dict(report or {}))))
        )
        for path, content in contents.items():
            if isinstance(content, Path):
                replace_file(content, path, path)
            else:
                with atomic_file(path) as stream:
                    stream.write(content)

    def set_aside(self, path: Path, overwrite: bool, is_input: bool = False) -> None:
        """Keep a copy of someone's work that is about to be replaced. Without `overwrite`, refuse instead."""
        if not overwrite:
            raise protected(path, is_input)
        content = path.read_bytes()
        with atomic_file(self.out / FOLDER / "replaced" / digest(content)[:12] / path.name) as stream:
            stream.write(content)

    def adopt(self, output: Path, source: str) -> None:
        """Take an edited file of another release to be for the input `source`, so that a later change is noticed."""
        record = self.record(output)
        if not record.source.endswith(code_digest()):
            # What that release wrote may still be replaced, and never counts as current.
            adopted = Record(source, [], [*record.replaced, *filter(None, record.written)], record.report)
            write_text(_record_path(self.out, output), json.dumps(vars(adopted)))

    def locked(self, name: str, on_wait: Callable[[], None]) -> AbstractContextManager[int | None]:
        """A lock that waits for any other run with the same `name`."""
        return locked(self.out / FOLDER / f"{name}.lock", on_wait)

    def remove_leftovers(self, folders: Iterable[Path], older_than: float) -> None:
        """Remove the hidden files that a killed run was writing."""
        pattern = f".*.{'[0-9a-f]' * 8}{PARTIAL_SUFFIX}"
        for folder in {*folders, *self.out.glob(f"{FOLDER}/*/*")}:
            with suppress(OSError):
                for partial in list(folder.glob(pattern)):
                    if not older_than or time.time() - partial.stat().st_mtime > older_than:
                        partial.unlink()


class ProtectedError(InputError):
    """Raised when an output would take the place of a file that must not be lost."""


def protected(path: Path, is_input: bool = False) -> ProtectedError:
    cause = "is an input" if is_input else "was edited, or was not written by Juncture"
    remedy = "Choose another output folder, or add --overwrite."
    return ProtectedError(path, f"{cause}, so it was not overwritten", remedy)
