"""What a whole process costs."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from juncture.errors import JunctureError


class Cost(NamedTuple):
    wall_seconds: float
    cpu_seconds: float  # with its children
    peak_bytes: int  # of the largest single process


def measure(command: Sequence[str | Path], allowed_statuses: Sequence[int] = (0,)) -> Cost:
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in allowed_statuses:
            output.seek(0)
            raise JunctureError(
                f"{' '.join(map(str, command))} failed:\n{output.read()[-2000:].decode(errors='replace')}"
            )
    return Cost(elapsed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
