import csv
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from juncture.cli.compare import command
from juncture.errors import JunctureError, UsageError
from juncture.formats.ctm import write_ctm
from juncture.formats.textgrid import Tier, write_textgrid
from juncture.intervals import Interval

SPELLINGS = {"arpabet": "S AA1 M IY0", "timit": "s aa m iy", "ipa": "s ɑ m i"}


def recordings(spelling, noise_ms, lag_ms=0):
    random, found = np.random.default_rng(noise_ms), {}
    for number in range(6):
        times = 0.3 + 0.2 * np.arange(41) + (noise_ms * random.standard_normal(41) + lag_ms) / 1000
        labels = SPELLINGS[spelling].split() * 10
        found[f"talk{number}"] = [Interval(*row) for row in zip(labels, times, times[1:], strict=False)]
    return found


def write_folder(folder, found):
    for key, phones in found.items():
        write_textgrid(folder / f"{key}.TextGrid", [Tier("phones", phones)], 9.0)
    return folder


@pytest.fixture
def aligners(tmp_path):
    write_ctm(tmp_path / "=late.ctm", recordings("timit", 10, lag_ms=30))
    rough = write_folder(tmp_path / "rough", recordings("ipa", 20))
    return [rough, tmp_path / "=late.ctm", write_folder(tmp_path / "steady", recordings("arpabet", 5))]


def compare(*arguments):
    return CliRunner().invoke(command, [*map(str, arguments), "--draws", "60"], catch_exceptions=False)


def test_aligners_in_any_format_are_ranked(aligners, tmp_path):
    marked = write_folder(tmp_path / "marked", recordings("timit", 0))
    result = compare(*aligners, "--output", tmp_path / "out", "--reference", marked)
    assert result.exit_code == 0
    assert "246 of 246 boundaries" in result.stdout
    assert result.stdout.index("steady") < result.stdout.index("=late") < result.stdout.index("rough")
    assert "1.00 / 1.00 / 1" in result.stdout
    with (tmp_path / "out" / "aligners.csv").open() as stream:
        rows = {row["aligner"]: row for row in csv.DictReader(stream)}
    for name, noise_ms in (("rough", 20), ("'=late.ctm", 10), ("steady", 5)):
        assert float(rows[name]["sigma_ms"]) == pytest.approx(noise_ms, abs=3)
        assert float(rows[name]["reference_spread_ms"]) == pytest.approx(noise_ms, rel=0.15)
    assert float(rows["'=late.ctm"]["offset_ms"]) == pytest.approx(20, abs=3)
    assert (tmp_path / "out" / "aligners.png").read_bytes().startswith(b"\x89PNG")


def test_a_damaged_file_is_named_and_the_rest_compared_without_matplotlib(aligners, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    (aligners[0] / "talk3.TextGrid").write_text("nonsense")
    result = compare(*aligners, "--output", tmp_path / "out")
    assert result.exit_code == 1
    assert all(text in result.stderr for text in ("talk3.TextGrid", "rough lacks 1 of 6", "pip install matplotlib"))
    assert "205 of 205 boundaries" in (tmp_path / "out" / "comparison.md").read_text()


def test_two_aligners_are_not_ranked_and_copies_are_noticed(aligners, tmp_path):
    assert "add a third" in compare(*aligners[:2]).stdout
    copy = write_folder(tmp_path / "copy", recordings("timit", 5))
    assert "steady and copy are copies" in compare(*aligners[1:], copy).stdout


def test_wrong_calls_are_refused(aligners, tmp_path):
    for arguments in (aligners[:1], [*aligners, aligners[0]]):
        with pytest.raises(UsageError):
            compare(*arguments)
    stranger = write_folder(tmp_path / "stranger", {"other": recordings("ipa", 1)["talk0"]})
    with pytest.raises(JunctureError, match="no recording is common"):
        compare(*aligners, stranger)
    with pytest.raises(JunctureError, match="the reference shares too few"):
        compare(*aligners, "--reference", stranger)
