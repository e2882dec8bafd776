"""Kernels give the same as machine code and through numba, and their cache never serves the wrong code."""

import importlib.util
import os
import platform
import subprocess
import sys
from functools import cache

import llvmlite
import numba
import numpy as np
import pytest
from support.recordings import record

from juncture import compiling
from juncture.batch.actions import AlignAction
from juncture.compiling import machine_code, private_numba, through_numba, versions

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux loads machine code")
needs_tested = pytest.mark.skipif(not versions.is_tested(), reason="this numba is not in compiling/versions.py yet")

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
    new_engine = machine_code._engine.__wrapped__

    def write(offset=0):
        path, source = tmp_path / "loops.py", SOURCE.replace("OFFSET", str(offset))
        if not path.exists() or path.read_text() != source:  # numba goes by the time of writing
            path.write_text(source)
        module = importlib.util.module_from_spec(importlib.util.spec_from_file_location("loops", path))
        monkeypatch.setitem(sys.modules, "loops", module)
        compiling.source_digest.cache_clear()
        exec(compile(path.read_text(), str(path), "exec"), vars(module))
        monkeypatch.setattr(machine_code, "_engine", cache(new_engine))
        return module.fill

    return write


def filled(fill, dtype=np.float32):
    target = np.zeros((3, 2), dtype)
    assert fill((np.arange(6, dtype=dtype).reshape(3, 2), target), 1.5, 2) == -2
    return target.tolist()


def expected(offset=0):
    return [[offset, 1.5 + offset], [3 + offset, 4.5 + offset], [0, 0]]


def refuse(*arguments):
    raise RuntimeError("refused")


@needs_tested
def test_each_type_of_array_gets_its_own_code_and_a_strided_one_is_refused(write_kernel, monkeypatch):
    monkeypatch.setattr(through_numba, "through_numba", refuse)
    fill = write_kernel()
    assert filled(fill, np.float32) == filled(fill, np.float64) == filled(fill, np.float32) == expected()
    with pytest.raises(ValueError, match="contiguous"):
        fill((np.zeros((3, 4), np.float32)[:, ::2], np.zeros((3, 2), np.float32)), 1.5, 2)


@needs_tested
def test_stored_code_is_used_unless_it_is_damaged_or_its_source_has_changed(write_kernel, tmp_path, monkeypatch):
    monkeypatch.setattr(through_numba, "through_numba", refuse)
    assert filled(write_kernel()) == expected()
    with monkeypatch.context() as patch:
        patch.setattr(private_numba, "translate", refuse)
        assert filled(write_kernel()) == expected()
    (stored,) = (tmp_path / "cache" / "juncture").iterdir()
    stored.write_bytes(stored.read_bytes()[:-300])
    assert filled(write_kernel()) == expected()
    assert filled(write_kernel(7)) == expected(7)


def test_code_is_stored_under_the_source_that_was_imported(write_kernel, tmp_path):
    old = write_kernel()
    (tmp_path / "loops.py").write_text(SOURCE.replace("OFFSET", "7"))  # an upgrade, while a process still runs
    assert filled(old) == expected()
    assert filled(write_kernel(7)) == expected(7)


@pytest.mark.parametrize(
    "other", [(machine_code, "processor", lambda: ("generic", "")), (llvmlite, "__version__", "0")]
)
@needs_tested
def test_another_processor_or_compiler_has_its_own_code(write_kernel, tmp_path, monkeypatch, other):
    assert filled(write_kernel()) == expected()
    monkeypatch.setattr(*other)
    assert filled(write_kernel()) == expected()
    assert len(list(tmp_path.glob("cache/juncture/*"))) == 2


@needs_tested
def test_processes_may_compile_at_once(write_kernel, tmp_path, monkeypatch):
    fill = write_kernel()
    script = "import loops, numpy; loops.fill((numpy.ones((3, 2), 'f'), numpy.ones((3, 2), 'f')), 1.5, 2)"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    processes = [subprocess.Popen([sys.executable, "-c", script], env=environment) for _ in range(3)]
    assert [process.wait() for process in processes] == [0, 0, 0]
    assert len(list(tmp_path.glob("cache/juncture/*"))) == 1
    monkeypatch.setattr(private_numba, "translate", refuse)
    monkeypatch.setattr(through_numba, "through_numba", refuse)
    assert filled(fill) == expected()


@needs_tested
def test_code_that_cannot_be_stored_still_runs_and_says_so_once(write_kernel, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(through_numba, "through_numba", refuse)
    machine_code._tell_of_no_cache.cache_clear()
    (tmp_path / "cache").write_text("a file, where a folder would be")
    fill = write_kernel()
    assert filled(fill) == filled(fill, np.float64) == expected()
    assert capsys.readouterr().err.count("Set NUMBA_CACHE_DIR") == 1


@pytest.mark.parametrize("loads_machine_code", [True, False])
@needs_tested
def test_a_terminal_is_told_of_compiling_and_not_of_loading(write_kernel, monkeypatch, capsys, loads_machine_code):
    monkeypatch.setattr(compiling, "_LOADS_MACHINE_CODE", loads_machine_code)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for times in (1, 0):
        compiling.tell_of_compiling.cache_clear()
        assert filled(write_kernel()) == expected()
        assert capsys.readouterr().err.count("Compiling for this processor") == times


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_of_numba_is_replaced(write_kernel, tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(compiling, "_LOADS_MACHINE_CODE", False)
    assert filled(write_kernel()) == expected()
    (stored,) = tmp_path.rglob(f"*.{suffix}")
    stored.write_bytes(damaged := stored.read_bytes()[:60])
    assert filled(write_kernel()) == filled(write_kernel()) == expected()
    assert stored.read_bytes() != damaged


@pytest.mark.parametrize("broken", ["translate", "wrapper"])
def test_numba_runs_a_kernel_whose_machine_code_cannot_be_made(write_kernel, monkeypatch, broken):
    monkeypatch.setattr(private_numba, broken, refuse)
    assert filled(write_kernel()) == expected()


def test_numba_runs_it_on_other_systems(write_kernel, monkeypatch):
    monkeypatch.setattr(compiling, "_LOADS_MACHINE_CODE", False)
    monkeypatch.setattr(machine_code, "load", lambda *arguments: pytest.fail("machine code was loaded"))
    assert filled(write_kernel()) == expected()


@needs_tested
def test_aligning_imports_no_numba_once_its_kernels_are_stored():
    """So none of them has fallen back to numba either."""
    script = "from juncture.batch.actions import AlignAction; AlignAction().warm_up(); import sys; print(*sys.modules)"
    imported = [subprocess.check_output([sys.executable, "-c", script], text=True).split() for _ in range(2)][-1]
    assert "juncture.compiling.machine_code" in imported
    assert "numba" not in imported


@pytest.mark.parametrize(("phones", "text"), [(True, "s iy | m iy"), (False, "see me")])
def test_warming_up_leaves_workers_nothing_to_compile_for_a_plain_sentence(tmp_path, monkeypatch, phones, text):
    called, call = set(), compiling.Kernel.__call__
    monkeypatch.setattr(compiling.Kernel, "__call__", lambda *given: called.add(given[0].__name__) or call(*given))
    (action := AlignAction(phones=phones)).warm_up()
    warmed = set(called)
    action.aligner.align(record(tmp_path / "a.wav"), text, phones=phones)
    assert warmed and called == warmed


def test_versions_are_read_without_importing_and_the_whole_tested_range_counts(monkeypatch):
    for package in (numba, llvmlite):
        assert versions.installed_version(package.__name__) == tuple(map(int, package.__version__.split(".")[:2]))
    assert versions.installed_version("no_such_package") == ()
    for end, step, is_tested in ((0, 0, True), (1, 0, True), (0, -1, False), (1, 1, False)):
        for moved in versions.TESTED:
            found = {name: (0, ends[end][1] + step * (name == moved)) for name, ends in versions.TESTED.items()}
            monkeypatch.setattr(versions, "installed_version", found.get)
            assert versions.is_tested.__wrapped__() == is_tested


def run_script(script, tmp_path, **variables):
    variables |= {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path]), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    return subprocess.check_output([sys.executable, "-c", script], env=os.environ | variables, text=True).split()


FILL = """
import loops, numpy, sys
from juncture.models.boundary_net.convolutions import _quantization_works
print(loops.fill((numpy.ones((3, 2), 'f'), numpy.ones((3, 2), 'f')), 1.5, 2), _quantization_works(), *sys.modules)
"""


def test_an_untested_numba_gets_nothing_private(write_kernel, tmp_path):
    write_kernel()
    later = "from juncture.compiling import versions; versions.TESTED['numba'] = (0, 1), (0, 2)"
    result, is_quantized, *imported = run_script(later + FILL, tmp_path)
    assert (result, is_quantized) == ("-2", "False")
    own = {name.rpartition(".")[2] for name in imported if name.startswith("juncture.compiling.")}
    assert own == {"versions", "processor", "through_numba"}


@needs_tested
@pytest.mark.skipif(platform.machine() != "x86_64", reason="AVX is x86's")
@pytest.mark.parametrize("setting", [{"NUMBA_CPU_NAME": "ivybridge"}, {"NUMBA_ENABLE_AVX": "0"}])
def test_code_is_stored_where_numba_turns_avx_off(write_kernel, tmp_path, setting):
    write_kernel()
    first, second = (run_script(FILL, tmp_path, **setting) for _ in range(2))
    assert first[:2] == second[:2] == ["-2", "False"]
    assert "numba" in first and "numba" not in second
