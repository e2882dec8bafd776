"""Worker processes that are each given one task at a time, so that a death can be traced to its task.

A pool would fail every task for it. Here one recording that crashes a decoder or exhausts the memory fails alone.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar, cast

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_tasks(
    function: Callable[[Task], Result], tasks: Sequence[Task], width: int, on_death: Callable[[Task, int], Result]
) -> Generator[Result, None, None]:
    """Start the tasks in order, and yield results as they come. An exception in `function` ends them all."""
    if min(width, len(tasks)) <= 1:
        yield from map(function, tasks)
        return
    # A fork inherits the model and the compiled search, but only Linux's system libraries are safe with it.
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    waiting = list(reversed(tasks))
    processes: dict[Connection, Any] = {}
    busy: dict[Connection, Task] = {}
    idle: list[Connection] = []
    try:
        while waiting or busy:
            while waiting and len(busy) < width:
                if idle:
                    near = idle.pop()
                else:
                    near, far = context.Pipe()
                    process = context.Process(target=_serve, args=(function, far), daemon=True)
                    process.start()
                    processes[near] = process
                    far.close()
                try:
                    near.send(waiting[-1])
                    busy[near] = waiting.pop()
                except ConnectionError:  # it died between two tasks, and neither is to blame
                    continue
            for near in cast(list[Connection], wait(list(busy))):
                task = busy.pop(near)
                try:
                    result = near.recv()
                    idle.append(near)
                except (EOFError, OSError):
                    processes[near].join()
                    result = on_death(task, processes[near].exitcode)
                if isinstance(result, Exception):
                    raise result
                yield result
    finally:
        for near, process in processes.items():
            process.kill()
            process.join()
            near.close()


def _serve(function: Callable[[Any], Any], connection: Connection) -> None:
    def end_with_parent() -> None:
        cast(Any, multiprocessing.parent_process()).join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    try:
        while True:
            task = connection.recv()
            try:
                result = function(task)
            except Exception as error:
                result = error
            connection.send(result)
    except (EOFError, ConnectionError):
        return
