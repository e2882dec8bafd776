"""Makes Python on Linux behave as it does on $SIMULATED_SYSTEM, win32 or darwin, in every process of a command.

Only Juncture's own modules are told of another platform, since its dependencies would load other binaries.
"""

import builtins
import errno
import fcntl
import os
import signal
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

SYSTEM = os.environ["SIMULATED_SYSTEM"]
UNIX_ONLY = ("fcntl", "resource", "pwd", "grp", "termios")


class OtherSys:
    platform = SYSTEM

    def __getattr__(self, name):
        return getattr(sys, name)


def locking(descriptor, mode, size):
    try:
        fcntl.flock(descriptor, mode)
    except BlockingIOError:
        raise PermissionError(errno.EACCES, "Permission denied") from None


def other_import(name, globals=None, *rest, real=builtins.__import__, **keywords):
    if (globals or {}).get("__name__", "").startswith("juncture"):
        if name == "sys":
            return OtherSys()
        if SYSTEM == "win32" and name == "msvcrt":
            return SimpleNamespace(locking=locking, LK_NBLCK=fcntl.LOCK_EX | fcntl.LOCK_NB, LK_UNLCK=fcntl.LOCK_UN)
        if SYSTEM == "win32" and name in UNIX_ONLY:
            raise ModuleNotFoundError(name)
    return real(name, globals, *rest, **keywords)


def open_files():
    """Of this process, and of the test that started it."""
    for process in (os.getpid(), os.environ["TEST_PROCESS"]):
        for link in Path(f"/proc/{process}/fd").iterdir():
            with suppress(OSError):
                if (target := link.readlink()).is_file():
                    yield target


def unless_open(function):
    def refusing(*paths, **keywords):
        folder = Path(f"/proc/self/fd/{keywords['dir_fd']}").readlink() if keywords.get("dir_fd") else Path()
        for path in paths:
            if any(each.is_relative_to((folder / path).resolve()) for each in open_files()):
                raise PermissionError(errno.EACCES, "Access is denied", str(path))
        return function(*paths, **keywords)

    return refusing


def no_fork():
    raise AssertionError(f"a fork on {SYSTEM}")


builtins.__import__ = other_import
os.fork = no_fork
del os.sched_getaffinity
warnings.filterwarnings("error", category=EncodingWarning, module="juncture")
if SYSTEM == "win32":
    del signal.SIGHUP, signal.SIGPIPE, signal.SIGQUIT, os.killpg, os.setsid
    os.replace, os.rename, os.unlink = map(unless_open, (os.replace, os.rename, os.unlink))
