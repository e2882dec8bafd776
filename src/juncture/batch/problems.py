"""Telling the user of the errors and warnings of a run that goes on in spite of them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from juncture.console import encodable
from juncture.wording import counted


def printable(line: str) -> str:
    """A file's name or contents must not be able to send control codes to the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", encodable(line))


@dataclass
class Problems:
    say: Callable[[str], None]
    errors: int = 0

    @property
    def summary(self) -> str:
        """A sentence to end a run's last line with, if any input failed."""
        return f" {counted(self.errors, 'input')} failed, as named above." if self.errors else ""

    def report(self, errors: Iterable[object] = (), warnings: Iterable[object] = ()) -> None:
        for error in errors:
            self.errors += 1
            self.say(printable(f"error: {error}"))
        for warning in warnings:
            self.say(printable(f"warning: {warning}"))
