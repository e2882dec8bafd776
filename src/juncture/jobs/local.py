"""Running tasks on this machine's cores."""

import os
from collections.abc import Callable, Sequence
from typing import NoReturn

from juncture.errors import JunctureError
from juncture.jobs.pool import Pool
from juncture.jobs.runner import JobRunner, Result, Task, with_progress


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalRunner(JobRunner):
    """A runner that keeps one `Pool` from one `map` to the next. `prepare` is passed to the pool."""

    def __init__(self, width: int, prepare: Callable[[], None] | None = None) -> None:
        self.width = width
        self._pool = Pool(width, prepare)

    def map(self, name: str, function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        def on_death(task: Task, status: int) -> NoReturn:
            raise JunctureError(f"{name}: a worker was killed, perhaps for lack of memory. Run again with fewer jobs.")

        if min(self.width, len(tasks)) <= 1:
            return super().map(name, function, tasks)
        results = dict(with_progress(name, self._pool.run(function, tasks, on_death), len(tasks)))
        return [results[position] for position in range(len(tasks))]

    def __exit__(self, *exception: object) -> None:
        self._pool.close()
