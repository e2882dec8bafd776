"""A second run into the same folder, after the code, the outputs or the places have changed."""

import csv

import pytest
from support.recipes import write_times
from support.recordings import contents, record, run, write_grid

from juncture.batch import ledger


def align(source, out, *options):
    return run("align", source, out, "--nj", 1, *options)


def summary(out):
    with (out / "summary.tsv").open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream, dialect="excel-tab"))


def edit(path):
    path.write_bytes(edited := path.read_bytes() + b"\n")
    return edited


def test_other_code_redoes_what_nobody_has_changed(tmp_path, aligned_texts, monkeypatch):
    source, out = tmp_path / "in", tmp_path / "out"
    record(source / "edited.wav", "one"), record(source / "untouched.wav", "two")
    align(source, out)
    edited = edit(out / "edited.TextGrid")
    monkeypatch.setattr(ledger, "code_digest", lambda: "upgraded")
    for _ in range(2):
        assert align(source, out).exit_code == 0
        assert [row["status"] for row in summary(out)] == ["kept", "aligned"]
        assert aligned_texts == ["one", "two", "two"]
        assert (out / "edited.TextGrid").read_bytes() == edited
    align(source, out, "--overwrite")
    assert aligned_texts[3:] == ["one"]


def test_any_deleted_file_of_the_review_page_is_made_again(tmp_path, aligned_texts):
    source, out = record(tmp_path / "in/a.wav", "one", seconds=31).parent, tmp_path / "out"
    align(source, out, "--review")
    before = contents(out / "review_files")
    assert len(before) >= 3
    for name in before:
        (out / "review_files" / name).unlink()
        align(source, out, "--review")
        assert contents(out / "review_files") == before


def test_elans_links_follow_a_renamed_folder(tmp_path, aligned_texts):
    record(tmp_path / "old/a.wav", "one"), record(tmp_path / "old/edited.wav", "two")
    align(tmp_path / "old", out := tmp_path / "out", "--format", "eaf")
    edited = edit(out / "edited.eaf")
    assert align((tmp_path / "old").rename(tmp_path / "new"), out, "--format", "eaf").exit_code == 0
    assert "../new/a.wav" in (text := (out / "a.eaf").read_text()) and "old/a.wav" not in text
    assert (out / "edited.eaf").read_bytes() == edited


@pytest.mark.parametrize("has_table_first", [False, True])
def test_the_table_never_takes_the_place_of_a_recordings_output(tmp_path, aligned_texts, has_table_first):
    source, out = record(tmp_path / "in/a.wav", "one").parent, tmp_path / "out"
    if has_table_first:
        align(source, out, "--format", "csv", "--table")
    record(source / "all_phones.wav", "two")
    for _ in range(2):
        result = align(source, out, "--format", "csv", "--table")
        assert result.exit_code == 0 and "all_phones.2.csv" in result.stderr
        assert (out / "all_phones.csv").read_text("utf-8-sig").startswith("tier,")
        assert "all_phones.wav" in (out / "all_phones.2.csv").read_text()
    assert aligned_texts == ["one", "two"]
    assert not write_times(out, "all_phones.3.csv")


@pytest.mark.parametrize(
    ("ann", "bob", "status"),
    [
        (["one two three"] * 9 + ["mismatch"], [], "doubtful"),
        (["one two three"] * 9, ["mismatch"], "doubtful"),
        (["one two three"] * 6, ["mismatch two three"] * 4, "mismatch"),
        (["one two three"] * 5 + ["mismatch two three"] * 5, [], "mismatch"),
    ],
)
def test_one_word_that_does_not_fit_is_doubtful_in_its_place(tmp_path, aligned_texts, ann, bob, status):
    turns = [(text, number, number + 0.9) for number, text in enumerate(ann + bob)]
    tiers = [("Ann", turns[: len(ann)]), ("Bob", turns[len(ann) :])]
    write_grid(record(tmp_path / "in/a.wav", seconds=10).with_suffix(".TextGrid"), 10, tiers[: 1 + bool(bob)])
    align(tmp_path / "in", tmp_path / "out")
    (row,) = summary(tmp_path / "out")
    assert row["status"] == status
    assert row["lost"].endswith("9.00 to 9.90 s")
