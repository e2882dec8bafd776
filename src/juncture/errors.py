"""Errors that are shown to the user as a message, without a traceback."""

from os import PathLike

LONGEST_MESSAGE = 1500  # characters, in each line of one that lists several faults
_MOST_LINES = 40


def shortened(message: str) -> str:
    """The message cut to a readable size.

    Its start and end are kept, since the place comes first and the remedy last.
    """
    lines, half = message.split("\n"), LONGEST_MESSAGE // 2 - 4
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 2 : -1] = [f"[{len(lines) - _MOST_LINES + 1} more lines]"]
    return "\n".join(line if len(line) <= LONGEST_MESSAGE else f"{line[:half]} [...] {line[-half:]}" for line in lines)


class JunctureError(Exception):
    """An error that the user can put right. Commands print it and exit with `exit_status`."""

    exit_status = 1

    def __str__(self) -> str:
        return shortened(super().__str__())


class UsageError(JunctureError):
    """An error in the call itself: an option, an argument or a setting."""

    exit_status = 2


class InputError(JunctureError):
    """An error for a file that cannot be used, with the cause and a remedy."""

    def __init__(self, path: str | PathLike[str], cause: str, remedy: str, line: int | None = None) -> None:
        super().__init__(path, cause, remedy, line)  # all of them, so that it crosses a process boundary
        self.path, self.cause, self.remedy, self.line = path, cause, remedy, line

    def __str__(self) -> str:
        place = f"{self.path}:{self.line}" if self.line else f"{self.path}"
        return shortened(f"{place}: {self.cause.rstrip('.')}. {self.remedy}")


class FileInUseError(InputError):
    """An error for a file that another program has open, which Windows will not replace."""


class FrontEndError(InputError):
    """An error for a user's own front end, whose code is not there or cannot be imported."""


class AlignmentError(JunctureError):
    """An error for audio that cannot be aligned with its transcript. The caller adds the file's name."""
