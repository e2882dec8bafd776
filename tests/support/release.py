"""Earlier releases, taken from the repository's history."""

import io
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from support.recipes import ROOT, run

RELEASES = ("0b3611e", "a70eeb5", "6293a35")  # oldest first


def extract_release(commit, folder: Path):
    if folder.is_dir():
        return folder
    try:
        archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"release {commit} is not in this checkout's git history")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def run_released(release, *words):
    return run(sys.executable, *words, environment={"PYTHONPATH": release / "src"}, cwd=release)
