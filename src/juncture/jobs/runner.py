"""The interface through which work is split."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Self, TypeVar

from juncture.progress import progress_lines

Task = TypeVar("Task")
Result = TypeVar("Result")


class JobRunner:
    """The base runner, which runs every task in this process. Subclasses use other processes or a cluster."""

    width = 1  # how many tasks can run at once

    def map(self, name: str, function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """The function's result for each of `tasks`, in their order. `name` is for logs and progress.

        `function` stands at the top level of a module, and tasks and results can be pickled. Cut work into
        tasks by its size, never by the number of jobs, so that results do not depend on that number.
        """
        return [function(task) for task in with_progress(name, tasks, len(tasks))]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        """End whatever processes the runner keeps."""


def with_progress(name: str, items: Iterable[Task], total: int) -> Iterator[Task]:
    """Yield the items, and report progress in whole lines, which suit a log too. Short work reports nothing."""
    with progress_lines(name, total, "parts") as lines:
        for done, item in enumerate(items, 1):
            yield item
            if done < total:
                lines.update()
