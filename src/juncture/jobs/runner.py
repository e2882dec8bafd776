"""The interface through which work is split."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


class JobRunner:
    """Runs every task in this process. Subclasses use other processes or a cluster."""

    def map(self, name: str, function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """Results in the order of `tasks`. `name` is for logs and progress.

        `function` stands at the top level of a module, and tasks and results can be pickled. Cut work into
        tasks by its size, never by the number of jobs, so that results do not depend on that number.
        """
        return [function(task) for task in tasks]
