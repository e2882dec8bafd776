"""Showing progress, with tqdm. That is imported late, since it takes longer than aligning a sentence."""

import logging
import sys
import threading
from collections.abc import Callable
from typing import Any

_SECONDS_BETWEEN_LINES = 15.0

logger = logging.getLogger(__name__)


def at_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def progress_bar(**options: Any) -> Any:
    """A tqdm bar with these options, which leaves nothing behind when it is closed."""
    from tqdm import tqdm

    # Workers are forked, and may be killed. So there must be no thread, and no lock that processes share.
    tqdm.monitor_interval = 0
    tqdm.set_lock(threading.RLock())
    return tqdm(leave=False, **options)


def progress_lines(name: str, total: float, unit: str, say: Callable[[str], None] = logger.info) -> Any:
    """A tqdm bar that is logged as whole lines, which suit a file and jobs side by side. Short work logs nothing."""
    return progress_bar(
        desc=name,
        total=total,
        unit=unit,
        bar_format="{desc}: {n:.0f} of {total:.0f} {unit} done, {remaining} left",
        file=_Lines(say),
        position=0,
        miniters=0,
        smoothing=0,
        delay=_SECONDS_BETWEEN_LINES,
        mininterval=_SECONDS_BETWEEN_LINES,
    )


class _Lines:
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say

    def write(self, text: str) -> None:
        if text.strip():
            self._say(text.strip())
