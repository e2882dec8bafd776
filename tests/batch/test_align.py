import csv
import errno
import os
import shutil

import numpy as np
import pytest
import soundfile
from support.praat import tiers_in_praat
from support.recordings import contents, record, write_grid
from support.recordings import run as run_command

from juncture.export.outputs import SUFFIXES

pytestmark = pytest.mark.usefixtures("aligned_texts")


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return run_command(*arguments, "--nj", 1)


def summary(path="out/summary.tsv"):
    with open(path, encoding="utf-8") as stream:  # noqa: PTH123
        return {row["input"]: row for row in csv.DictReader(stream, dialect="excel-tab")}


def labelled(path):
    return [(name, [each for each in intervals if each[0]]) for name, intervals in tiers_in_praat(path)]


@pytest.fixture
def faulty(tmp_path):
    """A corpus with one good recording, and the cause that each other one should be given."""
    folder = tmp_path / "in"
    record(folder / "good.wav", "hello")
    record(folder / "alone.wav")
    record(folder / "empty.wav", " \n")
    record(folder / "short.wav", "far too many words " * 20, seconds=0.2)
    cut = record(folder / "cut.wav", "hello")
    cut.write_bytes(cut.read_bytes()[:9000])
    soundfile.write(record(folder / "silent.wav", "hello"), np.zeros(16000), 16000)
    (folder / "link.wav").symlink_to("nowhere")
    causes = ["no transcript", "is empty", "too short", "cut short", "silent", "cannot be read"]
    return dict(zip(["alone", "empty", "short", "cut", "silent", "link"], causes, strict=True))


@pytest.mark.parametrize("call", [("align", "in", "out"), ("validate", "in")])
def test_each_bad_input_is_named_with_its_cause(tmp_path, faulty, aligned_texts, call):
    before = contents(tmp_path)
    result = run(*call)
    assert result.exit_code == 1
    errors = [line for line in result.stderr.splitlines() if line.startswith("error")]
    assert len(errors) == len(faulty)
    for name, cause in faulty.items():
        assert any(line.startswith(f"error: in/{name}.wav") and cause in line for line in errors), name
    if call[0] == "validate":
        assert contents(tmp_path) == before
        assert not aligned_texts
    else:
        assert [path.name for path in tmp_path.glob("out/*.TextGrid")] == ["good.TextGrid"]
        statuses = {f"in/{name}.wav": "failed" for name in faulty} | {"in/good.wav": "aligned"}
        assert {name: row["status"] for name, row in summary().items()} == statuses


def test_a_mismatch_and_a_doubtful_word_are_flagged_on_every_run(tmp_path):
    record(tmp_path / "in/a.wav", "a mismatch")
    record(tmp_path / "in/b.wav", "one wrong word")
    for _ in range(2):
        result = run("align", "in", "out")
        assert result.exit_code == 0
        assert "warning: in/a.wav: the transcript does not seem" in result.stderr
        assert summary()["in/a.wav"]["status"] == "mismatch"
        assert summary()["in/b.wav"]["doubtful_words"] == "wrong at 0.50 s"


def test_names_stay_text_in_the_summary_and_on_the_terminal(tmp_path):
    names = ["=1+1.wav", "esc\x1b[2J\tx.wav", os.fsdecode(b"caf\xe9.wav")]
    for name in names:
        record(tmp_path / name, "a mismatch")
    result = run("align", ".", "out", "--format", "ctm", "--review")
    assert result.exit_code == 0
    assert "\x1b" not in result.stderr
    assert len(summary()) == 3
    assert summary()["'=1+1.wav"]["output"] == "'=1+1.ctm"


def test_speakers_keep_their_order_and_a_bad_turn_fails_alone(tmp_path):
    record(tmp_path / "in/a.wav", seconds=3.00002, rate=44100)
    zoe, al = [("hi there", 0.5, 1.5), ("too many words", 1.5, 1.51), ("bye", 2.5, 3)], [("yes", 1, 2)]
    write_grid(tmp_path / "in/a.TextGrid", 3, [("Zoë", zoe), ("Al", al)])
    result = run("align", "in", "out")
    assert result.exit_code == 1
    assert "from 1.50 to 1.51 s of 'Zoë': the audio is too short" in result.stderr
    zoe = [("hi", 0.5, 1), ("there", 1, 1.5), ("bye", 2.5, 3)]
    expected = [("Zoë - words", zoe), ("Zoë - phones", zoe), ("Al - words", al), ("Al - phones", al)]
    assert labelled(tmp_path / "out/a.TextGrid") == expected
    assert tiers_in_praat(tmp_path / "out/a.TextGrid")[0][1][-1][2] == pytest.approx(132301 / 44100, abs=1e-9)


def test_kaldi_segments_and_commands(tmp_path):
    record(tmp_path / "my audio/a.wav", seconds=3)
    (tmp_path / "data").mkdir()
    tables = {
        "wav.scp": "../file my audio/a.wav\npipe touch ran; cat 'my audio/a.wav' |\n",
        "segments": "u1 ../file 0.5 1.5\nu2 ../file 1 -1\nu3 pipe 1 2\n",
        "text": "u1 one\nu2 two\nu3 three\n",
        "utt2spk": "u1 s\nu2 s\nu3 s\n",
    }
    for name, text in tables.items():
        (tmp_path / "data" / name).write_text(text)
    result = run("align", "data", "out")
    assert (result.exit_code, "--run-commands" in result.stderr, (tmp_path / "ran").exists()) == (1, True, False)
    assert labelled(tmp_path / "out/_file.TextGrid")[::2] == [
        ("s - words", [("one", 0.5, 1.5)]),
        ("s 2 - words", [("two", 1, 3)]),
    ]
    assert run("align", "data", "out", "--run-commands").exit_code == 0
    assert labelled(tmp_path / "out/pipe.TextGrid")[0] == ("words", [("three", 1, 2)])
    (tmp_path / "data/wav.scp").write_text(tables["wav.scp"].replace("touch ran;", "false |"))
    assert "ended with status 1" in run("validate", "data", "--run-commands").stderr


def test_a_rerun_does_only_what_changed(tmp_path, aligned_texts):
    for name in ("a", "b", "c", "d"):
        record(tmp_path / f"in/{name}.wav", name)
    run("align", "in", "out")
    (tmp_path / "in/a.txt").write_text("new")
    record(tmp_path / "in/b.wav", seconds=2)
    (tmp_path / "out/c.TextGrid").unlink()
    assert run("align", "in", "out").exit_code == 0
    assert aligned_texts[4:] == ["new", "b", "c"]
    run("align", "in", "out", "--labels", "ipa")
    assert len(aligned_texts) == 11
    (tmp_path / "in/a.txt").write_text("")
    assert "a.TextGrid is from an earlier run" in run("align", "in", "out").stderr


def test_edits_are_kept_unless_asked_and_even_then_not_lost(tmp_path):
    record(tmp_path / "in/a.wav", "hello")
    run("align", "in", "out")
    grid = tmp_path / "out/a.TextGrid"
    edited = grid.read_bytes().replace(b"hello", b"hullo")
    grid.write_bytes(edited)
    assert (run("align", "in", "out").exit_code, summary()["in/a.wav"]["status"]) == (0, "kept")
    (tmp_path / "in/a.txt").write_text("goodbye")
    assert (run("align", "in", "out").exit_code, summary()["in/a.wav"]["status"]) == (1, "failed")
    shutil.rmtree(tmp_path / "out/.juncture")
    assert run("align", "in", "out").exit_code == 1
    assert grid.read_bytes() == edited
    assert run("align", "in", "out", "--overwrite").exit_code == 0
    assert b"goodbye" in grid.read_bytes()
    assert edited in contents(tmp_path / "out/.juncture/replaced").values()


@pytest.mark.parametrize("format", SUFFIXES)
def test_aligning_in_place_twice_harms_no_input(tmp_path, format):
    record(tmp_path / "in/a.wav", "hello")
    write_grid(record(tmp_path / "in/b.wav").with_suffix(".TextGrid"), 1.5, [("me", [("hi there", 0, 1)])])
    record(tmp_path / "in/c.wav").with_suffix(".lab").write_text("hello")
    (tmp_path / "in/summary.tsv").write_text("my own notes")
    inputs = contents(tmp_path / "in")
    result = run("align", "in", "in", "--format", format)
    assert (result.exit_code, "is an input" in result.stderr) == ((1, True) if format in "textgrid lab" else (0, False))
    first = contents(tmp_path / "in")
    assert inputs.items() < first.items()
    run("align", "in", "in", "--format", format)
    assert contents(tmp_path / "in") == first


def test_corrections_to_guessed_words_are_never_lost(tmp_path):
    record(tmp_path / "in/a.wav", "blorptastic hello")
    assert run("validate", "in").stdout.startswith("blorptastic\tB L ")
    assert "out/unknown_words.dict" in run("align", "in", "out").stderr
    listed = tmp_path / "out/unknown_words.dict"
    assert listed.read_text().startswith("blorptastic\tB L ")
    listed.write_text("blorptastic B L AA1 P\r\n", "utf-16")
    corrected = listed.read_bytes()
    assert "has been edited, but was not used" in run("align", "in", "out").stderr
    record(tmp_path / "in/b.wav", "zingleworth")
    assert run("align", "in", "out", "--lexicon", listed).exit_code == 0
    assert listed.read_bytes() == corrected
    assert (tmp_path / "out/unknown_words.2.dict").read_text().split()[0] == "zingleworth"
    run("align", "in", "out", "--lexicon", listed, "--lexicon", "out/unknown_words.2.dict")
    assert [row["unknown_words"] for row in summary().values()] == ["", ""]


def test_shards_cover_the_corpus_once(tmp_path, aligned_texts):
    for name in "abcde":
        record(tmp_path / f"in/{name}.wav", name)
    for shard in range(1, 8):
        assert run("align", "in", "out", "--shard", f"{shard}/7").exit_code == 0
    assert aligned_texts == list("abcde")
    assert list(summary("out/summary.2-of-7.tsv")) == ["in/b.wav"]


def test_one_recording_goes_to_a_folder_or_a_named_file(tmp_path):
    record(tmp_path / "in/a.wav", "hello")
    record(tmp_path / "in/other.wav")
    assert run("align", "in/a.wav", "out").exit_code == run("align", "in/a.wav", "out/b.TextGrid").exit_code == 0
    assert (tmp_path / "out/a.TextGrid").read_bytes() == (tmp_path / "out/b.TextGrid").read_bytes()


@pytest.mark.parametrize(
    "call",
    [
        "gone out",
        "in in/a.txt",
        "in out --shard 3/2",
        "in out --shard 1/2 --review",
        "in out --channel 0",
        "in out --lexicon /dev/null",
        "in",
    ],
)
def test_a_wrong_call_gives_status_2(tmp_path, call):
    record(tmp_path / "in/a.wav", "hello")
    assert run("align", *call.split()).exit_code == 2
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("rerun", [False, True])
def test_a_full_disk_at_any_write_leaves_whole_files_and_the_rerun_completes(tmp_path, monkeypatch, rerun):
    def prepare(out):
        shutil.rmtree(out, ignore_errors=True)
        if rerun:
            record(tmp_path / "in/a.wav", "earlier text")
            run("align", "in", out, *options)
        record(tmp_path / "in/a.wav", "blorptastic")
        return contents(tmp_path / out)

    def replace_until_full(source, target):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()
        real_replace(source, target)

    options, real_replace = ("--format", "phn", "--review"), os.replace
    before = prepare("whole")
    run("align", "in", "whole", *options)
    whole = contents(tmp_path / "whole")
    for writes in range(11):
        prepare("out")
        room = [None] * writes
        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", replace_until_full)
            result = run("align", "in", "out", *options)
        assert (result.exit_code, "No space left" in result.stderr) == (1, True)
        assert all(content in (whole[name], before.get(name)) for name, content in contents(tmp_path / "out").items())
        assert run("align", "in", "out", *options).exit_code == 0
        assert {name: content for name, content in contents(tmp_path / "out").items() if name[0] != "."} == {
            name: content for name, content in whole.items() if name[0] != "."
        }


def test_a_bad_lexicon_is_one_error(tmp_path):
    for name in "ab":
        record(tmp_path / f"in/{name}.wav", "hello")
    (tmp_path / "mine.dict").write_text("hello\n")
    result = run("align", "in", "out", "--lexicon", "mine.dict")
    assert (result.exit_code, result.stderr.count("\n"), "mine.dict:1" in result.stderr) == (1, 1, True)


@pytest.mark.parametrize("damage", [b"", b"[1]", b'{"written": 3}', b"\xff"])
def test_a_damaged_record_costs_only_a_second_alignment(tmp_path, aligned_texts, damage):
    record(tmp_path / "in/a.wav", "hello")
    run("align", "in", "out")
    whole = contents(tmp_path / "out")
    for path in tmp_path.glob("out/.juncture/records/*/*"):
        path.write_bytes(damage)
    assert run("align", "in", "out").exit_code == 0
    assert (contents(tmp_path / "out"), len(aligned_texts)) == (whole, 2)
