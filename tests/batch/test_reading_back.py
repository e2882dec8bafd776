"""Every file that `juncture align` writes is read back rightly, and none is lost to another command."""

import csv
import json
import shutil

import pytest
from support.recordings import record, run

from juncture.batch import ledger
from juncture.corpus.alignment_files import read_alignment
from juncture.export.outputs import SUFFIXES
from juncture.export.subtitles import HIGHLIGHT_FORMATS, SUBTITLE_FORMATS
from juncture.phonetics.symbols import is_pause

WORDS = ["One", "café", "isn't", "two"]
pytestmark = pytest.mark.usefixtures("aligned_texts")


def align(source, out, *options, exit_code=0):
    result = run("align", source, out, "--nj", 1, *options)
    assert result.exit_code == exit_code, result.stderr
    return result.stderr


@pytest.mark.parametrize("is_converted", [False, True])
@pytest.mark.parametrize("options", [*SUFFIXES, *(f"{format} --highlight" for format in HIGHLIGHT_FORMATS)])
def test_each_format_is_read_back_as_an_alignment_or_as_a_transcript(tmp_path, options, is_converted):
    format, *more = options.split()
    audio = record(tmp_path / "in/a.wav", " ".join(WORDS), seconds=2)
    if is_converted:
        align(tmp_path / "in", tmp_path / "grids")
        assert run("convert", tmp_path / "grids", out := tmp_path / "out", "--format", format, *more).exit_code == 0
    else:
        align(tmp_path / "in", out := tmp_path / "out", "--format", format, *more, "--table", "--review")
    if format not in SUBTITLE_FORMATS:
        (file,) = read_alignment("a", [out / f"a{SUFFIXES[format]}"], [])
        ((phones, words),) = file.speakers.values()
        assert [phone.start for phone in phones if not is_pause(phone.label)] == [0, 0.5, 1, 1.5]
        assert [word.label for word in words] == ([] if format == "lab" else WORDS)
    shutil.copy(audio, out)
    if format in ("csv", "json", "ctm", "lab"):  # these are no transcripts of words, and must not pass for any
        align(out, tmp_path / "again", exit_code=1)
    else:
        align(out, tmp_path / "again", "--format", "json")
        words = json.loads((tmp_path / "again/a.json").read_bytes())["tiers"]["words"]
        assert [word["label"] for word in words] == WORDS
        assert [word["start"] for word in words] == pytest.approx([0, 0.5, 1, 1.5], abs=0.002)


def test_a_carriage_return_in_a_name_stays_in_its_cell(tmp_path):
    record(tmp_path / "in/cr\rx.wav", "one two")
    align(tmp_path / "in", tmp_path / "out", "--table")
    assert run("table", tmp_path / "out", tmp_path / "t.csv").exit_code == 0
    for path in (tmp_path / "out/all_phones.csv", tmp_path / "t.csv"):
        with path.open(encoding="utf-8", newline="") as stream:
            assert [row["file"] for row in csv.DictReader(stream)] == ["cr\rx.wav"] * 2


def test_a_table_replaces_an_earlier_table_but_no_alignment(tmp_path):
    record(tmp_path / "in/a.wav", "one two")
    align(tmp_path / "in", out := tmp_path / "out", "--format", "csv")
    before = (out / "a.csv").read_bytes()
    assert [run("table", out, out / name).exit_code for name in ("t.csv", "t.csv", "a.csv")] == [0, 0, 1]
    assert (out / "a.csv").read_bytes() == before


def test_a_change_to_the_input_of_an_edited_file_is_noticed_after_an_upgrade(tmp_path, monkeypatch, aligned_texts):
    record(tmp_path / "in/a.wav", "one two")
    with monkeypatch.context() as earlier:
        earlier.setattr(ledger, "code_digest", lambda: "earlier")
        align(tmp_path / "in", out := tmp_path / "out")
    original = (out / "a.TextGrid").read_bytes()
    (out / "a.TextGrid").write_bytes(edited := original.replace(b"two", b"too"))
    for _ in range(2):
        assert "1 kept as edited" in align(tmp_path / "in", out)
    (tmp_path / "in/a.txt").write_text("one three", "utf-8")
    assert "have changed since it was written" in align(tmp_path / "in", out, exit_code=1)
    assert (out / "a.TextGrid").read_bytes() == edited

    # With the edit undone, the file is the earlier release's, and is made again.
    (tmp_path / "in/a.txt").write_text("one two", "utf-8")
    (out / "a.TextGrid").write_bytes(original)
    aligned_texts.clear()
    assert ("1 aligned" in align(tmp_path / "in", out), aligned_texts) == (True, ["one two"])
