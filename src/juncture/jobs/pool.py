"""The one pool of worker processes. Each is given one task at a time, so that a death can be traced to its task.

Here a recording that crashes a decoder fails alone. The standard library's pools and loky fail every task for it.
pebble's workers share one pipe, so one that is killed while it answers stalls the rest. tests/jobs/test_runners.py
has that case.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.reduction import ForkingPickler
from typing import Any, Self, cast

from threadpoolctl import threadpool_limits

from juncture.jobs.runner import Result, Task

_MOST_WORKERS_ON_WINDOWS = 61  # it cannot wait for more pipes at once


@dataclass
class _Worker:
    process: Any
    function: object  # the one that it has, and need not be sent again
    has_answered: bool = False


class Pool:
    """Workers of one thread each. They are kept from one `run` to the next, so that each loads compiled code once.

    `prepare` runs in each new worker. Except on Linux, a worker inherits nothing that this process has set up.
    """

    def __init__(self, width: int, prepare: Callable[[], None] | None = None) -> None:
        self._width = min(width, _MOST_WORKERS_ON_WINDOWS) if sys.platform == "win32" else width
        self._prepare = prepare
        self._workers: dict[Connection, _Worker] = {}

    def run(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], on_death: Callable[[Task, int], Result]
    ) -> Generator[tuple[int, Result], None, None]:
        """Start the tasks in order, and yield each result with its task's position as it comes.

        `on_death` is given the task and exit status of a worker that died. An exception ends all the workers.
        """
        waiting = list(reversed(range(len(tasks))))
        busy: dict[Connection, int] = {}
        for worker in self._workers.values():
            worker.function = None  # it may be an object that has changed since
        try:
            while waiting or busy:
                while waiting and len(busy) < self._width:
                    pipe = self._hand_over(function, tasks[waiting[-1]], busy)
                    busy[pipe] = waiting.pop()
                for pipe in cast(list[Connection], wait(list(busy))):
                    position, worker = busy.pop(pipe), self._workers[pipe]
                    try:
                        succeeded, result = pipe.recv()
                        worker.has_answered = True
                    except (EOFError, OSError) as error:
                        worker.process.join()
                        status = self._end(pipe)
                        # A reset means that the task was never read: the worker was dying when it was sent.
                        if isinstance(error, ConnectionResetError) and worker.has_answered:
                            waiting.append(position)
                            continue
                        succeeded, result = True, on_death(tasks[position], status)
                    if not succeeded:
                        raise result
                    yield position, result
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        for pipe in list(self._workers):
            self._end(pipe)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _hand_over(self, function: Callable[[Task], Result], task: Task, busy: dict[Connection, int]) -> Connection:
        for pipe in [pipe for pipe in self._workers if pipe not in busy]:
            if self._send(pipe, function, task):
                return pipe
            self._end(pipe)  # it died between two tasks, and neither is to blame
        pipe = self._start(function)
        self._send(pipe, function, task)  # if this one is dead already, the next would fare no better
        return pipe

    def _send(self, pipe: Connection, function: Callable[[Task], Result], task: Task) -> bool:
        worker = self._workers[pipe]
        try:
            pipe.send((None if worker.function is function else function, task))
        except ConnectionError:
            return False
        worker.function = function
        return True

    def _start(self, function: Callable[[Task], Result]) -> Connection:
        # A fork inherits the model and the compiled search, but only Linux's system libraries are safe with it.
        forks = sys.platform == "linux"
        context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        inherited = function if forks else None
        near, far = context.Pipe()
        with far, _out_of_the_collectors_reach():
            process = context.Process(target=_serve, args=(far, inherited, self._prepare), daemon=True)
            process.start()
        self._workers[near] = _Worker(process, inherited)
        return near

    def _end(self, pipe: Connection) -> int:
        process = self._workers.pop(pipe).process
        process.kill()
        process.join()
        pipe.close()
        return process.exitcode


@contextmanager
def _out_of_the_collectors_reach() -> Iterator[None]:
    """Keep a process that is forked here from collecting this one's garbage.

    An object that ends its threads when it is freed would wait for ever there, since a fork copies no threads.
    """
    gc.freeze()
    try:
        yield
    finally:
        if multiprocessing.parent_process() is None:  # a worker must go on leaving alone what it inherited itself
            gc.unfreeze()


def run_tasks(
    function: Callable[[Task], Result], tasks: Sequence[Task], width: int, on_death: Callable[[Task, int], Result]
) -> Generator[Result, None, None]:
    """Yield the tasks' results as they come, from a new pool or, if one worker is enough, from this process."""
    if min(width, len(tasks)) <= 1:
        yield from map(function, tasks)
        return
    with Pool(width) as pool:
        yield from (result for _, result in pool.run(function, tasks, on_death))


def _serve(pipe: Connection, function: Any, prepare: Callable[[], None] | None) -> None:
    def end_with_parent() -> None:
        cast(Any, multiprocessing.parent_process()).join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    multiprocessing.current_process().daemon = False  # or a task could start no process of its own
    if prepare:
        prepare()
    threadpool_limits(1)
    while True:
        try:
            sent, task = pipe.recv()
        except (EOFError, ConnectionError):
            return
        if sent is not None:
            function = sent
            threadpool_limits(1)  # again, for the libraries that came with it
        try:
            answer = ForkingPickler.dumps((True, function(task)))
        except Exception as error:
            error.add_note(f"In a worker:\n{traceback.format_exc()}")
            answer = ForkingPickler.dumps((False, error))
        print(end="", flush=True)  # a worker is ended by a kill, which would lose what the task printed
        with suppress(ConnectionError):
            pipe.send_bytes(answer)
