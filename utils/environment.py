"""Finding or building the environment that has Juncture and the extras named.

    environment.py EXTRAS              for path.sh: find it, and print its part of PATH
    environment.py --install EXTRAS    for set_up.sh: install what it lacks

This runs before anything is installed, so it uses only the standard library and the lock of Juncture itself.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROJECT = ROOT / "pyproject.toml"  # absent from a folder that `juncture init` laid out
INSTALLED_BY = ROOT / ".installed-by"  # there, the Python that ran it
RELEASE = ROOT / "RELEASE"  # and the release of Juncture that it had
OWN = ROOT / ".environment"
# Written last, so an environment without it was interrupted.
RECORD = OWN / "built.json"
# torchaudio loads only beside the build of torch that it was made for, and declares no such need.
PINS = {"torch": "torch==2.14.1", "torchaudio": "torchaudio==2.11.0"}


def name_of(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0]


def is_installed(requirement: str) -> bool:
    return any(True for _ in metadata.distributions(name=name_of(requirement)))


def requirements(extras: list[str]) -> list[str]:
    if PROJECT.is_file():
        import tomllib

        project = tomllib.loads(PROJECT.read_text("utf-8"))["project"]
        optional = [item for extra in extras for item in project["optional-dependencies"][extra]]
        return project["dependencies"] + optional
    marked = (item.partition(";") for item in metadata.requires("juncture") or ())
    return [item for item, _, marker in marked if any(re.search(f"extra == .{extra}.", marker) for extra in extras)]


def read_record() -> dict[str, Any]:
    """The record of what OWN was built from. It is empty if OWN is absent or unfinished."""
    try:
        return json.loads(RECORD.read_bytes()) if (OWN / "bin" / "python").exists() else {}
    except (FileNotFoundError, ValueError):
        return {}


def is_built_on(base: list[str]) -> bool:
    return read_record().get("identity") == [str(ROOT), base]


def installer(has_base: bool) -> list[str | Path]:
    """The command that installs in OWN. uv would not see the packages of a base, and install them again."""
    python = OWN / "bin" / "python"
    # Python compiles the few modules that are used, unless it may not keep them and would do so at every start.
    compiling = "--compile" if sys.dont_write_bytecode else "--no-compile"
    if os.environ.get("JUNCTURE_INSTALLER") == "uv" and not has_base:
        if not shutil.which("uv"):
            sys.exit("error: JUNCTURE_INSTALLER is uv, which is not on PATH. Install uv, or unset that to use pip.")
        return ["uv", "pip", "install", "--quiet", "--python", python, f"{compiling}-bytecode"]
    return [python, "-m", "pip", "install", "--quiet", compiling]


def build(base: list[str], wanted: list[str]) -> None:
    """Bring OWN up to date. It sees the packages in the folders `base`, and never changes them."""
    sys.path.insert(0, str(ROOT / "src"))  # in a checkout; elsewhere Juncture is installed
    from juncture.kit import locked

    with locked(ROOT / ".environment.lock", lambda: print(f"Waiting for {OWN} to be built.", file=sys.stderr)) as lock:
        record = read_record()
        project = PROJECT.read_text("utf-8") if PROJECT.is_file() else ""
        usable = is_built_on(base)
        installed = record["installed"] if usable and record["project"] == project else None
        if installed is not None and set(wanted) <= set(installed):
            return

        def run(*command: str | Path) -> None:
            # The installer keeps the lock even if this process is killed.
            if subprocess.run(command, stdout=sys.stderr, pass_fds=[] if lock is None else [lock]).returncode:
                sys.exit(f"error: could not build {OWN}. Run this again, or activate one that has juncture[train].")

        install = installer(bool(base))
        print(f"Installing what the recipe needs in {OWN}. This is done once, and takes minutes.", file=sys.stderr)
        RECORD.unlink(missing_ok=True)
        if not usable:
            shutil.rmtree(OWN, ignore_errors=True)
            run(Path(sys.base_prefix, "bin", "python3") if inside_own() else sys.executable, "-m", "venv", OWN)
            lines = "".join(f"import site; site.addsitedir({folder!r})\n" for folder in base)
            (next(OWN.glob("lib/*/site-packages")) / "base.pth").write_text(lines, "utf-8")
        pinned = [PINS.get(name_of(item), item) for item in wanted]
        if arguments := pinned if base else [*pinned, "--editable", str(ROOT)]:
            run(*install, *arguments)
        record = {"identity": [str(ROOT), base], "project": project, "installed": [*(installed or ()), *wanted]}
        RECORD.with_suffix(".partial").write_text(json.dumps(record), "utf-8")
        RECORD.with_suffix(".partial").replace(RECORD)


def inside_own() -> bool:
    return Path(sys.prefix).resolve() == OWN


def check_release() -> None:
    """Refuse a Juncture that is older than the recipe folder, since it may lack what the folder imports."""
    if RELEASE.is_file() and is_installed("juncture"):
        needed, found = RELEASE.read_text("utf-8", "replace").strip(), metadata.version("juncture")
        numbers = [[int(part) for part in re.findall("[0-9]+", text)[:3]] for text in (found, needed)]
        if numbers[0] < numbers[1]:
            sys.exit(f"error: {ROOT} was made by Juncture {needed}, and {sys.executable} has {found}. Upgrade it.")


def main(extras: list[str], install: bool) -> list[Path]:
    if INSTALLED_BY.is_file() and not is_installed("juncture"):
        installer = INSTALLED_BY.read_text("utf-8").strip()
        if installer != sys.executable and Path(installer).exists() and not os.environ.get("JUNCTURE_REDIRECTED"):
            os.execve(installer, [installer, *sys.argv], {**os.environ, "JUNCTURE_REDIRECTED": "1"})
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"error: {sys.executable} is older than Python 3.11. Set PYTHON to a newer one.")
    check_release()
    if inside_own() and (record := read_record()):  # one recipe calls another, or path.sh was sourced before
        if install:
            base = record["identity"][1]
            build(base, [item for item in requirements(extras) if not (base and is_installed(item))])
        return [OWN / "bin"]
    if inside_own() or not is_installed("juncture"):
        if not PROJECT.is_file():
            sys.exit("error: Juncture is not installed here. Activate the environment that has it.")
        if install:
            build([], requirements(extras))
        elif not is_built_on([]):
            sys.exit(f"error: Juncture is not installed here. Run {ROOT / 'utils' / 'set_up.sh'} first.")
        return [OWN / "bin"]
    programs = [Path(sys.executable).parent, Path(sysconfig.get_path("scripts"))]
    missing = [item for item in requirements(extras) if not is_installed(item)]
    python = programs[0] / "python"
    if not missing and python.exists() and python.samefile(sys.executable):
        return programs
    base = [*site.getsitepackages(), *([site.getusersitepackages()] if site.ENABLE_USER_SITE else [])]
    if install:
        build(base, missing)
    # A job that only aligns is not told so by Kaldi's runners, and must do without the extras.
    return [OWN / "bin", programs[1]] if is_built_on(base) else programs


if __name__ == "__main__":
    installing = sys.argv[1] == "--install"
    try:
        folders = main(sys.argv[-1].replace(",", " ").split(), installing)
    except OSError as error:
        verb = "build" if installing else "read"
        sys.exit(f"error: could not {verb} {OWN} ({error}). Activate an environment that has juncture[train].")
    except KeyboardInterrupt:
        sys.exit(130)
    if not installing:
        print(os.pathsep.join(dict.fromkeys(map(str, folders))))
