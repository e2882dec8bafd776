"""Keeping a kernel's machine code in a file, and running it with llvmlite alone."""

import ctypes
import hashlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from juncture.compiling import Kernel
from juncture.compiling.processor import processor
from juncture.files import atomic_file

_ENTRY = "juncture_kernel"
_COMPILER = ("translation.py", "wrapper.py")
_DIGEST_BYTES = 32
_loading = threading.Lock()
_engines: list[Any] = []  # the code lives as long as its engine


def load(kernel: Kernel, arguments: tuple[Any, ...]) -> Callable[[tuple[Any, ...]], int]:
    """A function that runs the kernel on a tuple of arguments with these types."""
    with _loading:
        code = _object_file(kernel, _kind(arguments))
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        _engines.append(engine)
        return ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.py_object)(engine.get_function_address(_ENTRY))


def _kind(value: object) -> Any:
    """For an array, the letter of its type and the number of its dimensions."""
    if isinstance(value, tuple):
        return tuple(map(_kind, value))
    if isinstance(value, np.ndarray):
        return f"{value.dtype.char}{value.ndim}"
    return "int" if isinstance(value, int | np.integer) else "float"


def _object_file(kernel: Kernel, kinds: tuple[Any, ...]) -> bytes:
    """From a cache folder, or else compiled and kept there. A file starts with a digest of what it is for and holds."""
    function = kernel.function
    source = Path(function.__code__.co_filename)
    variant = hashlib.sha256(repr((str(source), kinds, processor(), llvmlite.__version__)).encode()).hexdigest()[:16]
    name = f"{source.stem}.{function.__name__}.{variant}.kernel"
    recipe = b"".join(map(_source_digest, (source, *map(Path(__file__).with_name, _COMPILER)))) + name.encode()
    for folder in _cache_folders(source):
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            if hashlib.sha256(recipe + stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
                return stored[_DIGEST_BYTES:]

    from juncture.compiling.translation import translate

    code: bytes = _target_machine().emit_object(translate(kernel, kinds, _ENTRY))
    for folder in _cache_folders(source):
        with suppress(OSError):
            with atomic_file(folder / name) as stream:
                stream.write(hashlib.sha256(recipe + code).digest() + code)
            break
    return code


@cache
def _source_digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def _cache_folders(source: Path) -> Iterator[Path]:
    """Those that numba would try, in its order."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "juncture")
    yield source.parent / "__pycache__"
    with suppress(RuntimeError):  # a user may have no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "juncture")


def _target_machine() -> Any:
    """With the settings that numba gives its own."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target, (name, features) = llvm.Target.from_triple(llvm.get_process_triple()), processor()
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)
