"""Keeping a kernel's machine code in a file, and running it with llvmlite alone."""

import ctypes
import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from juncture.compiling import Kernel, source_digest, tell_of_compiling
from juncture.compiling.processor import processor
from juncture.files import atomic_file

_PARTS = ("machine_code", "private_numba", "through_numba", "wrapper")
_COMPILER = [source_digest(str(Path(__file__).with_stem(stem))) for stem in _PARTS]
_DIGEST_BYTES = 32
_loading = threading.Lock()


def load(kernel: Kernel, arguments: tuple[Any, ...]) -> Callable[[tuple[Any, ...]], int]:
    """A function that runs the kernel on a tuple of arguments with these types."""
    kinds = _kind(arguments)
    # No path, so that installations of one release share their files in NUMBA_CACHE_DIR.
    made_of = kernel.source_digest, kinds, processor(), llvmlite.__version__
    variant = hashlib.sha256(repr(made_of).encode()).hexdigest()[:16]
    name = f"{kernel.function.__module__}.{kernel.function.__name__}.{variant}"
    with _loading:
        engine = _engine()
        if not engine.get_function_address(name):
            engine.add_object_file(llvm.ObjectFileRef.from_data(_object_file(kernel, kinds, name)))
            engine.finalize_object()
        return ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.py_object)(engine.get_function_address(name))


@cache
def _engine() -> Any:
    """The execution engine. Loaded code lives as long as it does."""
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())


def _kind(value: object) -> Any:
    """A value's type as text. An array's is the letter of its dtype and the number of its dimensions."""
    if isinstance(value, tuple):
        return tuple(map(_kind, value))
    if isinstance(value, np.ndarray):
        return f"{value.dtype.char}{value.ndim}"
    return "int" if isinstance(value, int | np.integer) else "float"


def _object_file(kernel: Kernel, kinds: tuple[Any, ...], name: str) -> bytes:
    """The kernel's machine code, from a cache folder or compiled and kept there. Each file starts with a checksum."""
    source = Path(kernel.function.__code__.co_filename)
    # Numbers that it imports become part of its code too.
    numbers = [each for each in kernel.function.__globals__.items() if type(each[1]) in (int, float)]
    recipe = repr((name, kernel.source_digest, _COMPILER, numbers)).encode()
    for folder in _cache_folders(source):
        with suppress(OSError):
            stored = (folder / f"{name}.kernel").read_bytes()
            if hashlib.sha256(recipe + stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
                return stored[_DIGEST_BYTES:]

    tell_of_compiling()
    from juncture.compiling.private_numba import BARE, translate
    from juncture.compiling.through_numba import with_callees

    code: bytes = _target_machine().emit_object(translate(kernel, with_callees(kernel, **BARE), kinds, name))
    for folder in _cache_folders(source):
        with suppress(OSError):
            with atomic_file(folder / f"{name}.kernel") as stream:
                stream.write(hashlib.sha256(recipe + code).digest() + code)
            return code
    _tell_of_no_cache()
    return code


@cache
def _tell_of_no_cache() -> None:
    remedy = "Set NUMBA_CACHE_DIR to a folder that can be written."
    print(f"warning: compiled code cannot be kept, so every run starts slowly. {remedy}", file=sys.stderr)


def _cache_folders(source: Path) -> Iterator[Path]:
    """The folders for machine code: NUMBA_CACHE_DIR, or else the package's cache and then the user's."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "juncture")
        return
    yield source.parent / "__pycache__"
    with suppress(RuntimeError):  # a user may have no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "juncture")


def _target_machine() -> Any:
    """LLVM's target machine, with the settings that numba gives its own."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target, (name, features) = llvm.Target.from_triple(llvm.get_process_triple()), processor()
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)
