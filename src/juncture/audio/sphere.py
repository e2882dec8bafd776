"""SPHERE that is compressed with shorten, as most of the LDC's older corpora are. Only sph2pipe decodes all of it."""

import functools
import os
import shutil
import subprocess
from pathlib import Path

from juncture.errors import InputError

_SHORTEN = "is SPHERE compressed with shorten"


def is_shortened(head: bytes) -> bool:
    return head.startswith(b"NIST_1A") and b"shorten" in head[:1024]


def find_sph2pipe() -> str | None:
    """The path of sph2pipe, on PATH or where Kaldi builds it. A program that only a wav.scp names is not trusted."""
    return _find(os.environ.get("PATH", ""), os.environ.get("KALDI_ROOT", ""))


@functools.cache  # it is asked for each line of a wav.scp
def _find(path: str, kaldi_root: str) -> str | None:
    built = sorted(Path(kaldi_root).absolute().glob("tools/sph2pipe*/sph2pipe")) if kaldi_root else []
    return "sph2pipe" if shutil.which("sph2pipe", path=path) else next(map(str, built), None)


def unshortened(path: Path) -> bytes:
    """The recording as a WAV file."""
    if not (program := find_sph2pipe()):
        raise InputError(path, _SHORTEN, "Put sph2pipe on PATH, or set KALDI_ROOT, or convert it to WAV.")
    status = path.stat()
    return _decoded(program, path, status.st_size, status.st_mtime_ns)


@functools.lru_cache(maxsize=1)  # a recording is opened once for each of its segments
def _decoded(program: str, path: Path, *version: int) -> bytes:
    ended = subprocess.run([program, "-f", "wav", "-p", path.absolute()], stdin=subprocess.DEVNULL, capture_output=True)
    if ended.returncode or not ended.stdout:
        said = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200] or "no message"
        raise InputError(path, f"{_SHORTEN}, and sph2pipe cannot decode it ({said})", "Copy the recording again.")
    return ended.stdout
