"""Small recordings and transcripts, and a way to run the command on them."""

import io
import sys
import zlib
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
import soundfile

from juncture.cli import main
from juncture.formats.textgrid import Tier, write_textgrid
from juncture.intervals import Interval


def record(path, text=None, seconds=1.5, rate=16000):
    """Write bursts of buzz and hiss, which differ from one name to the next, and `text` beside them."""
    generator = np.random.default_rng(zlib.crc32(ascii(path.name).encode()))
    time = np.arange(round(seconds * rate)) / rate
    buzz = (time * generator.uniform(100, 200)) % 1 - 0.5
    loudness = np.sin(2 * np.pi * 3 * time + generator.uniform(0, 6))
    samples = 0.4 * buzz * loudness.clip(0) + generator.normal(0, 0.02, len(time)) * (0.05 - loudness.clip(None, 0))
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as stream:
        soundfile.write(stream, samples, rate, format="FLAC" if path.suffix == ".flac" else "WAV")
    if text is not None:
        path.with_suffix(".txt").write_text(text, encoding="utf-8")
    return path


def write_grid(path, duration, tiers):
    """`tiers` are pairs of a name and a list of (label, start, end)."""
    write_textgrid(path, [Tier(name, [Interval(*each) for each in marks]) for name, marks in tiers], duration)


def run(*arguments):
    """The `juncture` command, in this process."""
    stdout, stderr = io.TextIOWrapper(io.BytesIO(), "ascii"), io.StringIO()
    call = patch.object(sys, "argv", ["juncture", *map(str, arguments)])
    hook = patch.object(sys, "unraisablehook", sys.unraisablehook)  # pytest's, which a command replaces as it ends
    with call, hook, redirect_stdout(stdout), redirect_stderr(stderr), pytest.raises(SystemExit) as ended:
        main()
    return SimpleNamespace(
        exit_code=ended.value.code, stdout=stdout.buffer.getvalue().decode(), stderr=stderr.getvalue()
    )


def contents(folder):
    """Every file in a tree, hidden ones too."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
