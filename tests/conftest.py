import gc
import importlib
import os
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parent.parent
# With torch imported, searching for garbage as often as Python does takes longer than many tests.
gc.set_threshold(100_000)


@pytest.fixture(scope="session")
def repository():
    return REPOSITORY


@pytest.fixture(scope="session")
def shared_data():
    """Real speech and format samples, which are not part of the repository."""
    folder = REPOSITORY.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs real speech and format samples in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def torchaudio():
    """An environment of one's own may have a torch beside which torchaudio cannot load. In CI that is a failure."""
    try:
        return importlib.import_module("torchaudio")
    except (ImportError, OSError, RuntimeError) as error:
        if os.environ.get("JUNCTURE_NEEDS_TORCHAUDIO"):
            raise
        pytest.skip(f"torchaudio cannot be loaded: {error}")
