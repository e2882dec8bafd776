"""Tasks on this machine's cores."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from multiprocessing.connection import Connection

from threadpoolctl import threadpool_limits

from juncture.errors import JunctureError
from juncture.jobs.runner import JobRunner, Result, Task, with_progress


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalRunner(JobRunner):
    """A pool of one-thread workers, kept from one `map` to the next so that each loads compiled code once."""

    def __init__(self, width: int) -> None:
        self.width = width
        self._pool: ProcessPoolExecutor | None = None
        self._cleanup = ExitStack()

    def map(self, name: str, function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        if min(self.width, len(tasks)) <= 1:
            return super().map(name, function, tasks)
        pool = self._pool = self._pool or self._start()
        try:
            futures = [pool.submit(function, task) for task in tasks]
            for future in with_progress(name, as_completed(futures), len(futures)):
                future.result()
        except BaseException as error:
            self._lifeline.close()  # or the error would wait for the longest of the other tasks
            self.__exit__()
            if isinstance(error, BrokenProcessPool):
                message = f"{name}: a worker was killed, perhaps for lack of memory. Run again with fewer jobs."
                raise JunctureError(message) from None
            raise
        return [future.result() for future in futures]

    def __exit__(self, *exception: object) -> None:
        self._pool = None
        self._cleanup.close()

    def _start(self) -> ProcessPoolExecutor:
        # Forking saves each worker a second of imports, but only Linux's system libraries are safe with it.
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        watched, self._lifeline = (self._cleanup.enter_context(end) for end in multiprocessing.Pipe(duplex=False))
        pool = ProcessPoolExecutor(self.width, context, _prepare_worker, (watched, self._lifeline))
        return self._cleanup.enter_context(pool)


def _prepare_worker(watched: Connection, lifeline: Connection) -> None:
    """A worker ends as soon as the parent lets go of the lifeline, which it does even when it is killed."""

    def end_with_parent() -> None:
        watched.poll(None)
        os._exit(1)

    lifeline.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    threading.Thread(target=end_with_parent, daemon=True).start()
