"""Kernels run whatever the state of numba's cache, and only what runs one imports numba."""

import errno
import importlib.util
import subprocess
import sys
import tempfile

import numba
import numpy as np
import pytest
from support.recordings import record

from juncture import compiling
from juncture.batch.actions import AlignAction

SOURCE = """
from juncture.compiling import kernel

@kernel
def scaled(value: float, factor: float) -> float:
    return value * factor + OFFSET

@kernel
def fill(pair, factor: float, count: int) -> int:
    source, target = pair
    for row in range(count):
        for column in range(source.shape[1]):
            target[row, column] = scaled(source[row, column], factor)
    return -count
"""


@pytest.fixture
def write_kernel(tmp_path, monkeypatch):
    """Each call stands for a new process, with this offset in the source."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    compiling._warn_of_no_cache.cache_clear()

    def write(offset=0):
        path, source = tmp_path / "loops.py", SOURCE.replace("OFFSET", str(offset))
        if not path.exists() or path.read_text() != source:  # numba goes by the time of writing
            path.write_text(source)
        module = importlib.util.module_from_spec(importlib.util.spec_from_file_location("loops", path))
        monkeypatch.setitem(sys.modules, "loops", module)
        exec(compile(path.read_text(), str(path), "exec"), vars(module))
        return module.fill

    return write


def filled(fill, dtype=np.float32):
    target = np.zeros((3, 2), dtype)
    assert fill((np.arange(6, dtype=dtype).reshape(3, 2), target), 1.5, 2) == -2
    return target.tolist()


def expected(offset=0):
    return [[offset, 1.5 + offset], [3 + offset, 4.5 + offset], [0, 0]]


def test_a_terminal_is_shown_compiling_which_only_new_types_or_an_edit_need(write_kernel, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for offset, dtype, compiles in ((0, np.float32, 1), (0, np.float32, 0), (0, np.float64, 1), (17, np.float32, 1)):
        assert filled(write_kernel(offset), dtype) == expected(offset)
        assert capsys.readouterr().err.count("Compiling for this processor") == compiles


def test_a_read_only_installation_runs_and_says_so_once(write_kernel, tmp_path, monkeypatch, caplog):
    def refuse(*arguments, **keywords):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)  # with which numba tries each folder
    assert filled(write_kernel()) == filled(write_kernel()) == expected()
    assert caplog.text.count("Set NUMBA_CACHE_DIR") == 1
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_full_disk_costs_only_the_cache(write_kernel, monkeypatch, caplog):
    def refuse(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    fill = write_kernel()
    monkeypatch.setattr("os.replace", refuse)
    assert filled(fill) == filled(fill, np.float64) == expected()
    assert caplog.text.count("Set NUMBA_CACHE_DIR") == 1


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("length", [0, 60])
def test_a_damaged_cache_is_replaced(write_kernel, tmp_path, suffix, length):
    assert filled(write_kernel()) == expected()
    (stored,) = tmp_path.rglob(f"*.{suffix}")
    stored.write_bytes(damaged := stored.read_bytes()[:length])
    assert filled(write_kernel()) == expected()
    assert stored.read_bytes() != damaged


@pytest.mark.parametrize(("phones", "text"), [(True, "s iy | m iy"), (False, "see me")])
def test_warming_up_leaves_workers_nothing_to_compile_for_a_plain_sentence(tmp_path, monkeypatch, phones, text):
    called, call = set(), compiling._Kernel.__call__

    def note(kernel, *arguments):
        called.add((kernel.__name__, tuple(map(numba.typeof, arguments))))
        return call(kernel, *arguments)

    monkeypatch.setattr(compiling._Kernel, "__call__", note)
    (action := AlignAction(phones=phones)).warm_up()
    warmed = set(called)
    action.aligner.align(record(tmp_path / "a.wav"), text, phones=phones)
    assert warmed and called == warmed


def modules_after(script):
    script += "\nimport sys; print(*sys.modules)"
    return subprocess.check_output([sys.executable, "-c", script], text=True).split()


def test_what_aligns_nothing_imports_no_numba():
    script = """
import juncture.cli.align, juncture.cli.score, juncture.cli.table, juncture.jobs.worker
from juncture.kit import read_experiment, run_runner, run_step
"""
    assert "numba" not in modules_after(script)


def test_aligning_imports_no_linear_algebra_and_leaves_it_importable(tmp_path):
    script = f"""
import sys, juncture
juncture.Aligner().align({str(record(tmp_path / "a.wav"))!r}, "see me")
assert "scipy.linalg" not in sys.modules
import scipy.linalg.cython_blas
"""
    assert "numba" in modules_after(script)
