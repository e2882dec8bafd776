"""The processor that kernels are compiled for."""

import os
from functools import cache


@cache
def processor() -> tuple[str, str]:
    """Its name and features as LLVM writes them. numba's variables can stand in another, as they do for numba."""
    import llvmlite.binding as llvm

    name = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if name == "generic" else None)
    if features is None:
        try:
            features = llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot tell on every system
            features = ""
    return name, features


def has_feature(name: str) -> bool:
    return f"+{name}" in processor()[1].split(",")
