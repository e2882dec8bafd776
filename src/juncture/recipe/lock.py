"""One run at a time in a work folder."""

import os
import shutil
from pathlib import Path

from juncture.errors import InputError
from juncture.files import PARTIAL_SUFFIX
from juncture.locks import acquire

# Names the folder that a parent process has locked for this one.
LOCKED_VARIABLE = "JUNCTURE_LOCKED"
_SECONDS_FOR_A_KILLED_RUN_TO_END = 3.0
# Patterns for folders. Those under exp/ and data/ stop short, because a corpus or its TextGrids may lie below.
_WHERE_STAGES_WRITE = ("data", "data/*", "features/**", "cache/**", "exp", "exp/*")


def lock_work_folder(folder: Path) -> None:
    """Hold the lock until this process, and all that inherit from it, have ended."""
    folder = folder.resolve()
    if os.environ.get(LOCKED_VARIABLE) == str(folder):
        return

    def refuse() -> None:
        raise InputError(
            folder, "another run is using this work folder", "Wait for it to end, or give another --work-dir."
        )

    if (descriptor := acquire(folder / ".lock", refuse, _SECONDS_FOR_A_KILLED_RUN_TO_END)) is not None:
        os.set_inheritable(descriptor, True)
        _remove_leftovers(folder)
    os.environ[LOCKED_VARIABLE] = str(folder)


def _remove_leftovers(folder: Path) -> None:
    """Free the space of whatever a killed run was writing."""
    for place in _WHERE_STAGES_WRITE:
        for partial in list(folder.glob(f"{place}/.*{PARTIAL_SUFFIX}")):
            if partial.is_dir():
                shutil.rmtree(partial, ignore_errors=True)
            else:
                partial.unlink(missing_ok=True)
