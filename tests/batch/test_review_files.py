"""The review page holds what it lists and no more, and shows the files as they now are."""

import re

import pytest
from support.recordings import contents, record, run

from juncture.export.outputs import SUFFIXES
from juncture.review import recording_data

pytestmark = pytest.mark.usefixtures("aligned_texts")


def align(folder, *options, exit_code=0):
    result = run("align", folder / "in", folder / "out", "--nj", 1, *options)
    assert result.exit_code == exit_code, result.stderr
    return result.stderr


def shown(folder):
    (alignment,) = recording_data.read(folder / "out", recording_data.key("a")).speakers.values()
    words = [(word.label, word.confidence) for word in alignment.words if word.label]
    return words, [trouble.kind for trouble in alignment.troubles]


@pytest.mark.parametrize("format", ["textgrid", "eaf", "csv", "json"])
def test_an_edited_file_is_shown_as_it_is_and_keeps_the_doubts_about_the_rest(tmp_path, aligned_texts, format):
    record(tmp_path / "in/a.wav", "astray wrong unsaid two")
    align(tmp_path, "--review", "--format", format)
    before, path = shown(tmp_path), tmp_path / f"out/a{SUFFIXES[format]}"
    assert before[1] == ["lost", "unspoken"]
    path.write_bytes((original := path.read_bytes()).replace(b"astray", b"mended"))
    for _ in range(2):
        align(tmp_path, "--review", "--format", format)
        assert shown(tmp_path) == ([("mended", None), *before[0][1:]], ["unspoken"])
        page = (tmp_path / "out/review.html").read_text("utf-8")
        assert '["kept", "shown as edited", "1 word not said", "1 doubtful word"]' in page
    assert len(aligned_texts) == 1
    path.write_bytes(original)
    align(tmp_path, "--review", "--format", format)
    assert shown(tmp_path) == before


def test_an_edited_file_is_shown_even_if_its_transcript_has_changed(tmp_path):
    record(tmp_path / "in/a.wav", "one two")
    align(tmp_path, "--review")
    (path := tmp_path / "out/a.TextGrid").write_bytes(path.read_bytes().replace(b"two", b"too"))
    (tmp_path / "in/a.txt").write_text("one three", "utf-8")
    align(tmp_path, exit_code=1)
    assert shown(tmp_path)[0] == [("one", 0.99), ("too", None)]


def test_edits_that_cannot_be_shown_are_said_to_be_lacking(tmp_path):
    record(tmp_path / "in/a.wav", "one two")
    align(tmp_path, "--review", "--format", "srt")
    (path := tmp_path / "out/a.srt").write_bytes(path.read_bytes().replace(b"two", b"too"))
    assert "lacks your changes" in align(tmp_path, "--format", "srt")


def test_a_run_without_the_option_updates_the_page_and_removes_what_is_gone(tmp_path):
    record(tmp_path / "in/a.wav", "one two", seconds=31)
    gone = record(tmp_path / "in/b.wav", "secret")
    align(tmp_path, "--review")
    (tmp_path / "out/review_files/mine.js").write_text("mine", "utf-8")
    gone.unlink()
    record(tmp_path / "in/a.wav", "one three")
    assert "cannot bring the review page up to date" in align(tmp_path, "--shard", "1/1")
    align(tmp_path)
    key = recording_data.key("a")
    assert contents(tmp_path / "out/review_files").keys() == {f"{key}.js", f"{key}.0.js", "mine.js"}
    assert [label for label, _ in shown(tmp_path)[0]] == ["one", "three"]


def listed(folder):
    """The recordings in the table, on the page, and among the page's files."""
    rows = (folder / "out/all_phones.csv").read_text("utf-8").splitlines()[1:]
    page = re.findall(r'"name": "([^"]+)\.wav"', (folder / "out/review.html").read_text("utf-8"))
    files = [name for name in "abc" if (folder / f"out/review_files/{recording_data.key(name)}.js").exists()]
    return "".join(sorted({row[0] for row in rows})), "".join(sorted(page)), "".join(files)


def test_a_run_without_the_option_updates_the_table(tmp_path):
    record(tmp_path / "in/a.wav", "one two")
    align(tmp_path, "--table")
    record(tmp_path / "in/a.wav", "one three")
    align(tmp_path)
    table = tmp_path / "out/all_phones.csv"
    assert "three" in table.read_text("utf-8")
    table.unlink()
    align(tmp_path)
    assert not table.exists()


def test_a_run_on_one_file_keeps_the_others_on_the_page_and_in_the_table(tmp_path):
    for name in "abc":
        record(tmp_path / f"in/{name}.wav", "one two")
    align(tmp_path, "--review", "--table")
    one = record(tmp_path / "in/a.wav", "one three")
    assert run("align", one, tmp_path / "out").exit_code == 0
    assert listed(tmp_path) == ("abc",) * 3
    assert [label for label, _ in shown(tmp_path)[0]] == ["one", "three"]
    (tmp_path / "in/b.wav").unlink()
    assert run("align", one, tmp_path / "out").exit_code == 0
    assert listed(tmp_path) == ("ac",) * 3
    (tmp_path / "in/c.wav").rename(tmp_path / "in/.c.wav")
    align(tmp_path)
    assert listed(tmp_path) == ("a",) * 3
