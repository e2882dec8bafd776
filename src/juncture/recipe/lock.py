"""One run at a time in a work folder. The system releases the lock however the run ends."""

import errno
import fcntl
import logging
import os
import shutil
import time
from pathlib import Path

from juncture.errors import InputError
from juncture.files import PARTIAL_SUFFIX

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
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
    os.set_inheritable(descriptor, True)
    deadline = time.monotonic() + _SECONDS_FOR_A_KILLED_RUN_TO_END
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                remedy = "Wait for it to end, or give another --work-dir."
                raise InputError(folder, "another run is using this work folder", remedy) from None
            time.sleep(0.1)
            continue
        except OSError as error:
            if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise
            logging.getLogger(__name__).warning("%s: this file system has no locks. Start one run at a time.", folder)
        else:
            _remove_leftovers(folder)
        os.environ[LOCKED_VARIABLE] = str(folder)
        return


def _remove_leftovers(folder: Path) -> None:
    """Free the space of whatever a killed run was writing."""
    for place in _WHERE_STAGES_WRITE:
        for partial in list(folder.glob(f"{place}/.*{PARTIAL_SUFFIX}")):
            if partial.is_dir():
                shutil.rmtree(partial, ignore_errors=True)
            else:
                partial.unlink(missing_ok=True)
