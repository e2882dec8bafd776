import pytest

from juncture import stamps
from juncture.stamps import make_stamp

FILES = ("a.py", "text/b.py", "languages/english/g2p.npz", "review/page.js", "models/english/model.json")


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A stand-in for the installed library, whose digest is taken anew each time."""
    for name in FILES:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("one")
    monkeypatch.setattr(stamps, "_PACKAGE", str(tmp_path))
    monkeypatch.setattr(stamps, "code_digest", stamps.code_digest.__wrapped__)
    return tmp_path


@pytest.mark.parametrize("name", FILES)
def test_any_change_of_code_or_bundled_data_changes_a_stamp_of_the_whole_library(package, name):
    before = make_stamp(1)
    (package / name).write_text("two")
    assert make_stamp(1) != before


@pytest.mark.parametrize("name", ["text/__pycache__/b.nbc", "recipe/files/run.sh", "models/README.md", ".DS_Store"])
def test_what_only_one_installation_has_changes_no_stamp(package, name):
    before = make_stamp(1)
    (package / name).parent.mkdir(parents=True, exist_ok=True)
    (package / name).write_text("two")
    assert make_stamp(1) == before
