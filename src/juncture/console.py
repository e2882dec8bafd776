"""What every command and script does at the terminal."""

import atexit
import gc
import io
import sys
import time
from contextlib import suppress

import click

from juncture.errors import JunctureError, shortened

_KEPT_BLOCK_BYTES = 30 << 20


class TimeLeft:
    """An estimate of the time left, for progress lines.

    It goes by the pace since it was made, so make it after any resumed part.
    """

    def __init__(self, total: float) -> None:
        self._total, self._started = total, time.monotonic()

    def after(self, done: float) -> str:
        """The time left when `done` of the total is done, as a phrase such as "about 3 min left"."""
        seconds = (time.monotonic() - self._started) * (self._total - done) / done
        if seconds < 90:
            return f"about {seconds:.0f} s left"
        return f"about {seconds / 60:.0f} min left" if seconds < 5400 else f"about {seconds / 3600:.1f} h left"


def run_command(command: click.Command) -> None:
    """Run a command or a step script, and show what the user can put right without a traceback."""
    _accept_any_text()
    collect_garbage_lazily()
    try:
        command()
    except JunctureError as error:
        click.echo(encodable(f"error: {error}"), err=True)
        sys.exit(error.exit_status)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        remedy = "Check the path, its permissions and the free disk space, then run this again."
        click.echo(shortened(encodable(f"error: {place}{error.strerror or error}. {remedy}")), err=True)
        sys.exit(1)
    except UnicodeEncodeError as error:
        click.echo(f"error: {unspellable(error)}", err=True)
        sys.exit(1)
    finally:
        sys.unraisablehook = _unless_interrupt


def collect_garbage_lazily(threshold: int = 20_000) -> None:
    """Libraries make many objects that last. Searching those for garbage slows both start and exit."""
    gc.set_threshold(threshold)
    atexit.register(gc.freeze)
    # Once it has freed a block of this size, glibc keeps smaller ones for the next recording, and maps none anew.
    bytes(_KEPT_BLOCK_BYTES)


def _unless_interrupt(ignored: "sys.UnraisableHookArgs") -> None:
    """Report an exception that Python ignores while it shuts down, unless it is a Ctrl-C that came too late."""
    if not issubclass(ignored.exc_type, KeyboardInterrupt):
        sys.__unraisablehook__(ignored)


def unspellable(error: UnicodeEncodeError) -> str:
    """The message for a file name, from a table or a config, that the locale cannot encode."""
    return shortened(f"'{encodable(error.object)}' cannot be spelled in {error.encoding}. Set PYTHONUTF8=1.")


def _accept_any_text() -> None:
    """Make output safe for any text: files and pipes get UTF-8, and a terminal gets escapes for what it cannot show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


def encodable(text: str) -> str:
    """The text with escapes for what UTF-8 cannot encode, since file names need not be valid Unicode.

    Names in UTF-8 come out the same in an ASCII locale as in any other.
    """
    with suppress(UnicodeError):
        text = text.encode(errors="surrogateescape").decode(errors="surrogateescape")
    return text.encode(errors="backslashreplace").decode()
