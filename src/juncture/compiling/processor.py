"""The processor that kernels are compiled for."""

import os
from functools import cache

# numba turns AVX off on these: it is slow on the first four, and virtual machines of the last name misreport it.
_WITHOUT_AVX = ("corei7-avx", "core-avx-i", "sandybridge", "ivybridge", "nocona")


@cache
def processor() -> tuple[str, str]:
    """The processor's name and features, as numba gives them to LLVM. numba's environment variables apply."""
    import llvmlite.binding as llvm

    name = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if name == "generic" else None)
    if features is None:
        try:
            host = llvm.get_host_cpu_features()
        except RuntimeError:  # LLVM cannot tell on every system
            return name, ""
        if os.environ.get("NUMBA_ENABLE_AVX", "0" if name in _WITHOUT_AVX else "1") == "0":
            host.update({feature: False for feature in host if feature.startswith("avx")})
        features = host.flatten()
    return name, features


def has_feature(name: str) -> bool:
    return f"+{name}" in processor()[1].split(",")
