"""The one lock between processes. The system releases it however its holder ends, so nothing needs cleaning up.

It needs only the standard library, and so is not filelock: utils/environment.py takes it before anything is
installed, as tests/plumbing/test_locks.py checks.
"""

import errno
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_SECONDS_BETWEEN_TRIES = 0.1
_BUSY = (errno.EAGAIN, errno.EACCES)
# What network and FUSE file systems answer when they have no locks.
_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)

logger = logging.getLogger(__name__)


def acquire(path: Path, on_busy: Callable[[], None], patience: float = 0.0) -> int | None:
    """Wait for the lock, and return the descriptor that holds it. Without locks there, warn and return None.

    `on_busy` is called once, after waiting for `patience` seconds. It gives up by raising an error.
    """
    deadline = time.monotonic() + patience
    while True:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _set_lock(descriptor, True)
            if os.path.samestat(os.fstat(descriptor), path.stat()):  # or its last holder has removed it meanwhile
                return descriptor
        except OSError as error:
            if error.errno not in (*_BUSY, errno.ENOENT):
                os.close(descriptor)
                if error.errno not in _UNSUPPORTED:
                    raise
                logger.warning("%s: this file system has no locks. Start one run at a time.", path.parent)
                return None
        os.close(descriptor)
        if time.monotonic() >= deadline:
            deadline = float("inf")
            on_busy()
        time.sleep(_SECONDS_BETWEEN_TRIES)


@contextmanager
def locked(path: Path, on_busy: Callable[[], None], remove: bool = False) -> Iterator[int | None]:
    """Hold the lock for a block, as `acquire` takes it. With `remove`, its file goes too."""
    descriptor = acquire(path, on_busy)
    try:
        yield descriptor
    finally:
        # Either way nobody else can be holding the file that goes: Windows removes none that is open.
        if remove and sys.platform != "win32":
            path.unlink(missing_ok=True)
        if descriptor is not None:
            with suppress(OSError):
                _set_lock(descriptor, False)  # closing is not enough while a forked process shares it
            os.close(descriptor)
        if remove and sys.platform == "win32":
            with suppress(OSError):
                path.unlink()


def _set_lock(descriptor: int, held: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK if held else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if held else fcntl.LOCK_UN)
