"""`juncture align` and `juncture train` where processes, files and text behave as on Windows and macOS."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.recipes import ROOT
from support.recordings import contents, record, run
from support.tones import write_corpus

from juncture.models.store import load_model

pytestmark = pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="the simulation needs Linux")

ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def run_on(system, *arguments):
    """With a default encoding that is not UTF-8, and an error wherever Juncture relies on the default."""
    variables = {
        **os.environ,
        **ASCII_LOCALE,
        "PYTHONIOENCODING": "cp1252" if system == "win32" else "",
        "PYTHONWARNDEFAULTENCODING": "1",
        "PYTHONPATH": os.pathsep.join([str(ROOT / "tests/support/other_systems"), str(ROOT / "src")]),
        "SIMULATED_SYSTEM": system,
        "TEST_PROCESS": str(os.getpid()),
    }
    command = [sys.executable, "-m", "juncture", *map(str, arguments)]
    result = subprocess.run(command, env=variables, capture_output=True, encoding="utf-8", timeout=300)
    assert "Traceback" not in result.stderr, result.stderr
    return result


@pytest.fixture
def recordings(tmp_path):
    record(tmp_path / "in/Zoë/ça va.wav", "s a | v a")
    record(tmp_path / "in/one.wav", "ʃ ɪ p | kʰ æ t")
    return tmp_path / "in"


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_ipa_is_aligned_to_the_same_bytes(recordings, tmp_path, system):
    here = run("align", recordings, tmp_path / "here", "--phones", "--review", "--nj", 1)
    there = run_on(system, "align", recordings, tmp_path / "there", "--phones", "--review", "--nj", 2)
    assert there.returncode == here.exit_code == 0, there.stderr
    assert "kʰ" in there.stderr
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


def test_a_name_that_the_locale_cannot_spell_gets_a_remedy(recordings, tmp_path):
    tables = {"wav.scp": recordings / "Zoë/ça va.wav", "text": "s a", "utt2spk": "s"}
    for name, value in tables.items():
        (tmp_path / name).write_text(f"u {value}\n", "utf-8")
    result = run_on("darwin", "align", tmp_path, tmp_path / "out", "--phones")
    assert result.returncode == 1
    assert "Zoë" in result.stderr and "PYTHONUTF8=1" in result.stderr


def test_windows_keeps_a_file_that_another_program_has_open(recordings, tmp_path):
    out = tmp_path / "out"
    assert run("align", recordings, out, "--phones", "--nj", 1).exit_code == 0
    before = contents(out)
    (recordings / "one.txt").write_text("s ih p")
    with (out / "one.TextGrid").open("rb"), (out / "summary.tsv").open("rb"):
        result = run_on("win32", "align", recordings, out, "--phones", "--nj", 1)
    assert result.returncode == 1
    assert "one.TextGrid: is open in another program" in result.stderr
    assert "one.TextGrid: is open in another program" in (out / "summary.2.tsv").read_text("utf-8")
    assert all((out / name).read_bytes() == before[name] for name in ("one.TextGrid", "summary.tsv"))
    assert not list(out.glob(".*.partial"))

    assert run("align", recordings, out, "--phones", "--nj", 1).exit_code == 0
    assert (out / "one.TextGrid").read_bytes() != before["one.TextGrid"]


def test_windows_trains_on_ipa_and_leaves_only_the_model(tmp_path):
    write_corpus(tmp_path / "corpus", 3)
    model = tmp_path / "modèle"
    model.mkdir()
    (model / "desktop.ini").touch()
    result = run_on("win32", "train", tmp_path / "corpus", model, "--steps", 2)
    assert result.returncode == 0, result.stderr
    assert "ʃ" in load_model(model).acoustic.phones
    assert sorted(path.name for path in tmp_path.iterdir()) == ["corpus", "modèle"]
