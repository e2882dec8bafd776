"""Making a fork wait until no other thread is aligning.

A child gets its parent's locks, but not the threads that would release them. Aligning holds several: that of the pipe
to espeak-ng, numba's for compiling, and in Python 3.11 that of each cached property.
"""

import logging  # noqa: F401 (imported first, so that a fork takes logging's own lock only after it has waited)
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class _Gate:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._changed = threading.Condition()
        self._inside: set[int] = set()  # threads
        self._forks = 0  # that are waiting

    @contextmanager
    def passing(self) -> Iterator[None]:
        thread = threading.get_ident()
        if thread in self._inside:
            yield
            return
        try:
            with self._changed:
                self._changed.wait_for(lambda: not self._forks)
                self._inside.add(thread)
            yield
        finally:
            with self._changed:
                self._inside.discard(thread)
                self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._forks += 1
            self._changed.wait_for(lambda: self._inside <= {threading.get_ident()})

    def open(self) -> None:
        with self._changed:
            self._forks -= 1
            self._changed.notify_all()


_gate = _Gate()
forks_wait = _gate.passing  # for a block, or as a decorator

if sys.platform != "win32":
    os.register_at_fork(before=_gate.close, after_in_parent=_gate.open, after_in_child=_gate.reset)
