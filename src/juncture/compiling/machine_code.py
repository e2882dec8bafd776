"""Keeping a kernel's machine code in a file, and running it with llvmlite alone."""

import ctypes
import hashlib
import os
import threading
from array import array
from collections.abc import Callable, Iterable, Iterator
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

ENTRY = "juncture_kernel"
# numba's own way to call: where to put the result, where to put an exception, then the argument. 0 is success.
_Entry = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
_DIGEST_BYTES = 32
_loading = threading.Lock()
_engines: list[Any] = []  # the code lives as long as its engine


class MachineCode:
    """A kernel, compiled once for each combination of types that it is called with."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._entries: dict[tuple[Any, ...], Callable[..., int]] = {}

    def __call__(self, *arguments: Any) -> int:
        words = array("q", (0, 0))  # for the result and the exception
        kinds = _flatten(arguments, words)
        if (entry := self._entries.get(kinds)) is None:
            with _loading:
                entry = self._entries[kinds] = _load(_object_file(self._kernel, kinds))
        address = words.buffer_info()[0]
        if entry(address, address + 8, address + 16):
            raise RuntimeError(f"{self._kernel.function.__name__} failed")
        return words[0]


def _flatten(values: Iterable[Any], words: "array[int]") -> tuple[Any, ...]:
    """Put each value in 64-bit words, an array as its address and shape, and return the names of their types."""
    kinds: list[Any] = []
    for value in values:
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise TypeError("a kernel needs contiguous arrays")
            words.extend((value.ctypes.data, *value.shape))
            kinds.append(f"{value.dtype.char}{value.ndim}")
        elif isinstance(value, tuple):
            kinds.append(_flatten(value, words))
        elif isinstance(value, float | np.floating):
            words.frombytes(array("d", (value,)).tobytes())
            kinds.append("float")
        else:
            words.append(value)
            kinds.append("int")
    return tuple(kinds)


def _object_file(kernel: Kernel, kinds: tuple[Any, ...]) -> bytes:
    """From a cache folder, or else compiled and kept there. A file starts with a digest of what it is for and holds."""
    function = kernel.function
    source = Path(function.__code__.co_filename)
    variant = hashlib.sha256(repr((str(source), kinds, processor(), llvmlite.__version__)).encode()).hexdigest()[:16]
    name = f"{source.stem}.{function.__name__}.{variant}.kernel"
    recipe = b"".join(map(_source_digest, (source, Path(__file__).with_name("translation.py")))) + name.encode()
    for folder in _cache_folders(source):
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            if hashlib.sha256(recipe + stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
                return stored[_DIGEST_BYTES:]

    from juncture.compiling.translation import translate

    code: bytes = target_machine().emit_object(translate(kernel, kinds, ENTRY))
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


def target_machine() -> Any:
    """With the settings that numba gives its own."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target, (name, features) = llvm.Target.from_triple(llvm.get_process_triple()), processor()
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)


def _load(code: bytes) -> Callable[..., int]:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return _Entry(engine.get_function_address(ENTRY))
