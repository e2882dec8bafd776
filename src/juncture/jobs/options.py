"""The --nj and --cmd options of step scripts."""

import functools
import logging
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import click
from threadpoolctl import threadpool_limits

from juncture.console import encodable
from juncture.errors import shortened
from juncture.jobs.command import CommandRunner
from juncture.jobs.local import LocalRunner, usable_cores
from juncture.jobs.runner import JobRunner

LOCAL = "local"
# Windows has no SIGHUP.
STOP_SIGNALS = tuple(getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name))

MakeJobs = Callable[[Path], JobRunner]


_label = ContextVar("label", default="")


class _Formatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        return f"{self.formatTime(record, '%H:%M:%S')} {_label.get()}{shortened(encodable(record.message))}"


def show_progress() -> None:
    """Send what the library logs to standard error."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    logger = logging.getLogger("juncture")
    logger.handlers[:] = [handler]
    logger.setLevel(logging.INFO)


@contextmanager
def labelled_progress(label: str) -> Iterator[None]:
    """Start each line with `label`, to tell apart the tasks that report at the same time."""
    token = _label.set(f"{label}: ")
    try:
        yield
    finally:
        _label.reset(token)


def stop_cleanly_on_signals() -> None:
    """Treat being terminated, or losing the terminal, like Ctrl-C, so that jobs are cancelled."""

    def interrupt(*_: object) -> None:
        for number in numbers:  # a second signal must not cut the cancelling short
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    numbers = [number for number in STOP_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]  # as under nohup
    for number in numbers:
        signal.signal(number, interrupt)


def with_jobs(step: Callable[..., None]) -> Callable[..., None]:
    """Add --nj and --cmd to a click command. It receives `make_jobs`, which turns a log folder into a runner."""

    @click.option("--nj", type=click.IntRange(1), default=usable_cores, help="Jobs at once [default: one a core].")
    @click.option("--cmd", default=LOCAL, show_default=True, help="A runner that takes Kaldi's call, such as slurm.py.")
    @functools.wraps(step)
    def run(nj: int, cmd: str, **arguments: Any) -> None:
        def make_jobs(log_folder: Path) -> JobRunner:
            runner = LocalRunner(nj, show_progress) if cmd == LOCAL else CommandRunner(cmd, nj, log_folder)
            return runners.enter_context(runner)

        show_progress()
        threadpool_limits(1)  # sums then come out the same here as in a job
        if cmd != LOCAL:
            stop_cleanly_on_signals()
        with ExitStack() as runners:
            step(make_jobs=make_jobs, **arguments)

    return run
