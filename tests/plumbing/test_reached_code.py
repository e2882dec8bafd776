"""A stamp follows all the code that can run, and nothing else."""

import shutil
import sys

import pytest

from juncture import reached_code
from juncture.features import make_front_end
from juncture.reached_code import reached_digest
from juncture.training.stamp import training_stamp

FILES = {
    "mine.py": '''
"""A module."""
from pathlib import Path
import numpy
import parts.first
from parts import second as other
from parts.stars import *

TABLE = {}
TABLE["key"] = "set by a statement"
UNUSED = "an unused constant"

def register(function):
    TABLE[function.__name__] = function

@register
def listed():
    return "reached through a table"

class Start:
    """A class."""
    def run(self, width: int = 3):  # a comment
        from parts.late import late
        text = f"{width:{width}d} é {width!r}"
        weights = Path(__file__).parent / "data" / "weights.txt"
        return parts.first.used(), other.used(), late(), starred(), TABLE

if __name__ == "__main__":
    print("only as a script")
''',
    "data/weights.txt": "named data",
    "data/notes.txt": "data that is not named",
    "parts/__init__.py": "",
    "parts/first.py": "def used(): return 'by a dotted name'\ndef unused(): return 'an unused function'",
    "parts/second.py": "from .third import used",
    "parts/third.py": "def used(): return 'by a relative import'",
    "parts/fourth.py": "def used(): return 'a module that is not imported'",
    "parts/late.py": "def late(): return 'imported in a function'",
    "parts/stars.py": "def starred(): return 'by a star'",
}


def forget():
    for value in vars(reached_code).values():
        getattr(value, "cache_clear", lambda: None)()


@pytest.fixture(autouse=True)
def fresh():
    forget()
    yield
    forget()


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")
    forget()


@pytest.fixture
def own(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("file", "old", "new", "counts"),
    [
        ("mine.py", "= 3", "= 3.0", True),
        ("mine.py", "set by", "", True),
        ("mine.py", "reached through", "", True),
        ("mine.py", "import second as", "import fourth as", True),
        ("data/weights.txt", "named", "", True),
        ("parts/first.py", "dotted", "", True),
        ("parts/third.py", "relative", "", True),
        ("parts/late.py", "imported", "", True),
        ("parts/stars.py", "by a", "", True),
        ("mine.py", "A module", "", False),
        ("mine.py", '"""A class."""', "", False),
        ("mine.py", "# a comment", "\n\n", False),
        ("mine.py", '"key"', "('key')", False),
        ("mine.py", "an unused", "", False),
        ("mine.py", "only as", "", False),
        ("data/notes.txt", "data", "", False),
        ("parts/first.py", "an unused", "", False),
        ("parts/fourth.py", "a module", "", False),
    ],
)
def test_only_an_edit_to_what_can_run_counts(own, file, old, new, counts):
    before = reached_digest(("mine:Start",))
    edit(own / file, old, new)
    assert (reached_digest(("mine:Start",)) != before) == counts
    assert "mine" not in sys.modules


def test_the_digest_is_the_same_in_every_folder_and_on_every_python(own):
    assert reached_digest(("mine:Start",))[:16] == "8b8113ae43129a01"


def test_a_place_that_was_renamed_is_not_passed_over(own):
    with pytest.raises(ValueError, match="'Gone'"):
        reached_digest(("mine:Gone",))
    with pytest.raises(ValueError, match="'gone'"):
        reached_digest(("gone:Start",))


@pytest.fixture(scope="module")
def library_copy(tmp_path_factory):
    return shutil.copytree(
        reached_code._LIBRARY, tmp_path_factory.mktemp("copy") / "juncture", ignore=lambda *_: ["__pycache__"]
    )


def stamps():
    with_energy = make_front_end({"kind": "with_energy", "base": {"kind": "plp"}}, "")
    kinds = {kind: kind for kind in ("plp", "mfcc", "gmm", "hybrid", "boundary_net")} | {"with_energy": with_energy}
    return {name: training_stamp([kind]) for name, kind in kinds.items()}


@pytest.mark.parametrize(
    ("files", "touched"),
    [
        ("features/plp.py", {"plp", "with_energy"}),
        ("training/gmm/update.py", {"gmm"}),
        ("training/mlp.py", {"hybrid"}),
        ("training/boundary_net/losses.py", {"boundary_net"}),
        ("cli/*.py export/*.py batch/*.py evaluate/*.py", set()),
    ],
)
def test_an_edit_to_the_library_touches_only_what_uses_it(library_copy, monkeypatch, files, touched):
    monkeypatch.setattr(reached_code, "_LIBRARY", library_copy)
    before = stamps()
    for path in (path for pattern in files.split() for path in library_copy.glob(pattern)):
        path.write_bytes(path.read_bytes() + b"\nprint('edited')\n")
    forget()
    assert {name for name, stamp in stamps().items() if stamp != before[name]} == touched


def test_a_new_front_end_or_release_touches_nothing(library_copy, monkeypatch):
    monkeypatch.setattr(reached_code, "_LIBRARY", library_copy)
    before = stamps()
    edit(library_copy / "features/__init__.py", '    "plp":', '    "new": "juncture.features.new:New",\n    "plp":')
    edit(library_copy / "constants.py", 'VERSION = "', 'VERSION = "1')
    assert stamps() == before
