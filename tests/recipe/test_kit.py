import ast
import re
import sys

import pytest
from support.recipes import ROOT, run

from juncture import __version__, kit

SCRIPTS = [path for top in ("steps", "local", "utils", "recipes") for path in (ROOT / top).rglob("*.py")]


def test_scripts_import_nothing_of_the_library_but_the_kit():
    imported = set()
    for path in SCRIPTS:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                imported |= {(module, path) for module in modules if module.partition(".")[0] == "juncture"}
    assert len(imported) > 20
    assert [each for each in imported if each[0] != "juncture.kit"] == []


def test_every_name_is_there_and_is_documented():
    rows = re.findall(r"^\|.*\|(.*)\|$", (ROOT / "docs/kit.md").read_text("utf-8"), re.M)
    assert sorted(re.findall(r"`(\w+)`", " ".join(rows))) == dir(kit)
    assert all(getattr(kit, name) is not None for name in dir(kit))
    with pytest.raises(ImportError):
        from juncture.kit import Unheard  # noqa: F401


def test_a_recipe_folder_records_its_release_and_refuses_an_older_library(tmp_path):
    run(sys.executable, "-m", "juncture", "init", tmp_path)
    assert (tmp_path / "RELEASE").read_text() == f"{__version__}\n"
    for release, status in (("0.0.9", 0), ("10.0.0", 1)):
        (tmp_path / "RELEASE").write_text(f"{release}\n")
        output = run(sys.executable, tmp_path / "utils/environment.py", "", status=status)
    assert "was made by Juncture 10.0.0" in output
