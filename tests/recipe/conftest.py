import shutil
import sys

import pytest
from support.recipes import QUICK, ROOT, results, run, run_stages, write_config


@pytest.fixture(scope="session")
def prepared(tmp_path_factory):
    """A work folder after stage 0 on the synthetic corpus."""
    folder = tmp_path_factory.mktemp("prepared")
    make = "import sys, pathlib, synthetic_timit; synthetic_timit.make_synthetic_corpus(pathlib.Path(sys.argv[1]))"
    run(sys.executable, "-c", make, folder / "corpus", cwd=ROOT / "local")
    run(sys.executable, ROOT / "local" / "prepare_data.py", "--timit", folder / "corpus", folder / "data")
    return folder


@pytest.fixture
def work(prepared, tmp_path):
    folder = tmp_path / "it's $a work folder"
    shutil.copytree(prepared / "data", folder / "data")
    return folder


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    """The config of two quick systems and their fusion."""
    folder = tmp_path_factory.mktemp("conf")
    write_config(folder / "one.yaml", QUICK)
    write_config(
        folder / "two.yaml", {"extends": "one", "features": {"kind": "plp"}, "correction": {"method": "learned"}}
    )
    return write_config(folder / "pair.yaml", {"systems": ["one", "two"], "fusion": ["one", "two"]})


@pytest.fixture(scope="session")
def finished(prepared, pair, tmp_path_factory):
    """A work folder after an undisturbed run of `pair` to stage 4, in one process. Tests must not change it."""
    folder = tmp_path_factory.mktemp("finished")
    shutil.copytree(prepared / "data", folder / "data")
    run_stages(folder, pair)
    return folder


@pytest.fixture(scope="session")
def undisturbed(finished):
    return results(finished)
