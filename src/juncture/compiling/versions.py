"""The releases of numba and llvmlite whose private names have been tested. Any other gets public interfaces alone."""

import os
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

# The first and the last, by their first two numbers. To add a release, run tests/installations.sh with it.
TESTED = {"numba": ((0, 60), (0, 68)), "llvmlite": ((0, 43), (0, 50))}


@cache
def is_tested() -> bool:
    """Whether the installed numba and llvmlite are both among the tested releases."""
    return all(first <= installed_version(name) <= last for name, (first, last) in TESTED.items())


def installed_version(package: str) -> tuple[int, ...]:
    """The first two numbers of a package's version, or none if they cannot be told.

    They are read from the name of the installer's record, because importing numba, or even `importlib.metadata`,
    takes longer than aligning a sentence.
    """
    spec = find_spec(package)
    try:
        beside = os.listdir(Path(spec.origin).parents[1]) if spec and spec.origin else []  # noqa: PTH208
    except OSError:  # as in a zipped or frozen application
        return ()
    record = re.compile(rf"{package}-(\d+)\.(\d+)\D.*(?:dist|egg)-info")
    found = {tuple(map(int, match.groups())) for match in map(record.fullmatch, beside) if match}
    return found.pop() if len(found) == 1 else ()
