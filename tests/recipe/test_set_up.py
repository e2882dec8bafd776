import os
import shutil
import site
import sys
import venv
import zipfile

import pytest
from support.recipes import ROOT, run

# With this in place of Juncture, building an environment needs no network.
PROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]
[project]
name = "juncture"
version = "1"
dependencies = []
optional-dependencies = {train = []}
"""
BACKEND = """
import os, zipfile

def build_editable(folder, config_settings=None, metadata_directory=None):
    if os.path.exists("refuse"):
        os._exit(1)
    with zipfile.ZipFile(f"{folder}/juncture-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("juncture-1.dist-info/METADATA", "Metadata-Version: 2.1\\nName: juncture\\nVersion: 1\\n")
        wheel.writestr("juncture-1.dist-info/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n")
        wheel.writestr("juncture-1.dist-info/RECORD", "")
    return "juncture-1-py3-none-any.whl"
"""


def empty_environment(folder):
    venv.create(folder, symlinks=True)
    return folder / "bin" / "python"


def python_of(recipe, active, status=0, set_up=True, installer=None):
    """What set_up.sh and path.sh print, and then the Python chosen. `active` is the one that was there before."""
    once = '"$0/utils/set_up.sh" && . "$0/path.sh"' if set_up else '. "$0/path.sh"'
    script = f"{once} && {once} && command -v python"
    path = f"{active.parent}:{os.defpath}"
    variables = {"PATH": path, "PYTHON": None, "PYTHONPATH": None, "JUNCTURE_EXTRAS": None, "PIP_NO_INDEX": 1}
    variables["JUNCTURE_INSTALLER"] = installer
    return run("bash", "-c", script, recipe, environment=variables, status=status).splitlines()


def test_an_environment_is_built_once_and_again_after_an_interruption_or_a_change(tmp_path):
    recipe, bare = tmp_path / "a checkout", empty_environment(tmp_path / "bare")
    (recipe / "utils").mkdir(parents=True)
    for name in ("path.sh", "utils/set_up.sh", "utils/environment.py"):
        shutil.copy(ROOT / name, recipe / name)
    (recipe / "src").symlink_to(ROOT / "src")
    (recipe / "pyproject.toml").write_text(PROJECT)
    (recipe / "backend.py").write_text(BACKEND)
    own = str(recipe / ".environment" / "bin" / "python")

    assert "set_up.sh first" in python_of(recipe, bare, status=1, set_up=False)[-1]
    assert not list(recipe.glob(".environment*"))
    if not shutil.which("uv", path=os.defpath):
        assert "not on PATH" in python_of(recipe, bare, status=1, installer="uv")[-1]
    (recipe / "refuse").touch()
    assert "could not build" in python_of(recipe, bare, status=1)[-1]
    assert "set_up.sh first" in python_of(recipe, bare, status=1, set_up=False)[-1]
    (recipe / "refuse").unlink()
    first, *_, last = python_of(recipe, bare)
    assert first.startswith("Installing") and last == own
    assert python_of(recipe, bare) == [own]
    (recipe / "pyproject.toml").write_text(PROJECT + 'description = "changed"\n')
    assert python_of(recipe, bare, set_up=False) == [own]
    assert python_of(recipe, bare)[0].startswith("Installing")

    # An active environment that has Juncture is used as it is.
    installed = next(recipe.glob(".environment/lib/*/site-packages/juncture-1.dist-info"))
    shutil.move(installed, next(tmp_path.glob("bare/lib/*/site-packages")))
    assert python_of(recipe, bare) == [str(bare)]

    # What it lacks is installed beside it, and not in it.
    wheel = tmp_path / "lacking-1-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("lacking-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: lacking\nVersion: 1\n")
        archive.writestr("lacking-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        archive.writestr("lacking-1.dist-info/RECORD", "")
    (recipe / "pyproject.toml").write_text(PROJECT.replace("train = []", f'train = ["lacking @ {wheel.as_uri()}"]'))
    assert python_of(recipe, bare, set_up=False) == [str(bare)]  # as in a job that only aligns
    assert python_of(recipe, bare)[1:] == [own]
    assert python_of(recipe, bare, set_up=False) == [own]
    run(own, "-I", "-c", "from importlib.metadata import version; version('lacking'), version('juncture')")
    assert not list(tmp_path.glob("bare/lib/*/site-packages/lacking*"))


def repository_of_head(folder):
    """Not the checkout itself: pip's partial clone of a shallow one makes git fetch without end."""
    (repository := folder / "repository").mkdir()
    run("git", "-C", ROOT, "archive", "--output", folder / "head.tar", "HEAD")
    run("tar", "-xf", folder / "head.tar", "-C", repository)
    git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org")
    for command in (["init"], ["add", "--force", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "head"]):
        run(*git, *command)
    return repository


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_lays_out_a_recipe_that_runs(prepared, pair, tmp_path, source):
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{repository_of_head(tmp_path).as_uri()}"
    else:
        pytest.skip("needs a git checkout")
    # It borrows the dependencies of this environment, but not its link to the checkout.
    python = empty_environment(tmp_path / "installed")
    folders = [folder for folder in sys.path if folder.endswith("-packages")] or site.getsitepackages()
    (next(tmp_path.glob("installed/lib/*/site-packages")) / "borrowed.pth").write_text("\n".join(folders))
    outside = {"cwd": tmp_path, "environment": {"PYTHONPATH": None}}
    offline = ("--no-deps", "--no-build-isolation", "--no-index", "--no-compile", "--ignore-installed")
    run(python, "-m", "pip", "install", *offline, package, **outside)

    recipe = tmp_path / "my recipe"
    run(python.with_name("juncture"), "init", recipe, **outside)
    assert all(os.access(path, os.X_OK) for path in (recipe / "utils/slurm.py", *recipe.glob("**/run.sh")))
    # The recipe finds the installation although another Python is active.
    bare = empty_environment(tmp_path / "bare")
    assert python_of(recipe, bare) == [str(python)]
    last_stage = 5 if source == "wheel" else 0
    options = ("--timit", prepared / "corpus", "--config", pair.with_stem("one"), "--stop-stage", last_stage)
    run("./run.sh", *options, "--nj", 1, cwd=recipe, environment={"PYTHONPATH": None, "PYTHON": bare})
    assert (recipe / ("exp/report.html" if source == "wheel" else "data/corpus.json")).is_file()


def test_init_never_replaces_an_edited_file(tmp_path):
    run("juncture", "init", tmp_path)
    run("juncture", "init", tmp_path)
    (tmp_path / "conf" / "default.yaml").write_text("mine")
    (tmp_path / "run.sh").unlink()
    assert "default.yaml: is there already" in run("juncture", "init", tmp_path, status=1)
    assert (tmp_path / "conf" / "default.yaml").read_text() == "mine"
    assert not (tmp_path / "run.sh").exists()
