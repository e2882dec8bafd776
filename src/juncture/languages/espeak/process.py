"""The one adapter to espeak-ng, which runs in a child process."""

import atexit
import json
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from juncture.errors import JunctureError
from juncture.languages.extras import library

_children: dict[int, "subprocess.Popen[str]"] = {}  # by parent, since a forked worker needs a child of its own
_lock = threading.Lock()


def phonemes(voice: str, texts: Sequence[str]) -> list[str]:
    """espeak-ng's output for each text: words with spaces between them, and underscores between their phonemes.

    It is empty for a text on which espeak-ng crashes.
    """
    if (answers := _ask(voice, texts)) is not None:
        return answers
    if _ask(voice, ["a"]) is None:
        remedy = "Run: pip install --force-reinstall espeakng-loader"
        raise JunctureError(f"espeak-ng cannot start with the voice '{voice}'. {remedy}")
    return [(_ask(voice, [text]) or [""])[0] for text in texts]


def _ask(voice: str, texts: Sequence[str]) -> list[str] | None:
    """The child's answers, or None if it died. The next question then starts another."""
    with _lock:
        child, line = _children.get(os.getpid()) or _start(), ""
        assert child.stdin and child.stdout
        try:
            print(json.dumps([voice, *texts]), file=child.stdin, flush=True)
            line = child.stdout.readline()
        except OSError:
            pass
        finally:
            # Also after Ctrl-C, which would leave an answer to be read by the next question.
            if not line.endswith("\n"):
                _stop()
        return json.loads(line) if line.endswith("\n") else None


def _start() -> "subprocess.Popen[str]":
    loader = library("espeakng_loader")
    worker = Path(__file__).with_name("worker.py")
    command = [sys.executable, "-I", "-S", str(worker), loader.get_library_path(), loader.get_data_path()]
    _children[os.getpid()] = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, encoding="ascii"
    )
    return _children[os.getpid()]


@atexit.register
def _stop() -> None:
    if child := _children.pop(os.getpid(), None):
        child.kill()
        with suppress(OSError), child:  # closes the pipes, and waits
            pass
