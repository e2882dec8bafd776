import csv
import subprocess
import sys

import pytest
from support.recordings import run, write_grid

from juncture.alignment import Alignment
from juncture.evaluate.label_sets import match_keys, read_label_set
from juncture.export.outputs import SUFFIXES, write_alignment
from juncture.export.phone_table import HEADER
from juncture.export.subtitles import SUBTITLE_FORMATS
from juncture.formats.ctm import write_ctm
from juncture.intervals import Interval

PHN = "0 1600 h#\n1600 3200 s\n3200 4000 q\n4000 4800 iy\n4800 6400 tcl\n6400 8000 t\n8000 9600 uw\n9600 11200 h#\n"
WRD = "1600 4800 see\n4000 9600 two\n"


def tier(labels, edges):
    return list(map(Interval, labels.split(","), edges, edges[1:]))


# Late by 0, 20, -30, 0, 0 and 60 ms.
ALIGNED = Alignment(
    tier(",s,iy,tcl,t,uw,", (0, 0.1, 0.22, 0.27, 0.4, 0.5, 0.66, 0.7)),
    tier(",See,two.,", (0, 0.1, 0.27, 0.66, 0.7)),
    0.7,
)


def write_reference(stem):
    stem.parent.mkdir(parents=True, exist_ok=True)
    stem.with_suffix(".PHN").write_text(PHN)
    stem.with_suffix(".WRD").write_text(WRD)
    return stem.with_suffix(".PHN")


def score(*arguments):
    result = run("score", "--csv", *arguments)
    columns = ("boundaries", "unmatched", "within_20ms", "mean_ms")
    result.rows = {
        row["tier"]: [float(row[name]) for name in columns] for row in csv.DictReader(result.stdout.splitlines())
    }
    return result


@pytest.mark.parametrize("format", [name for name in SUFFIXES if name not in SUBTITLE_FORMATS])
def test_two_files_in_any_format(tmp_path, format):
    write_alignment(tmp_path / f"other{SUFFIXES[format]}", ALIGNED, format)
    result = score(write_reference(tmp_path / "SA1"), tmp_path / f"other{SUFFIXES[format]}")
    assert result.exit_code == 0
    assert result.rows.pop("phone boundaries") == [6, 0, 66.67, 18.33]
    assert result.rows == ({} if format == "lab" else {"word starts": [2, 0, 50, 15], "word ends": [2, 0, 0, 45]})


def test_a_tree_against_a_ctm_that_lacks_a_recording(tmp_path):
    for name in ("SA1", "SI2", "SX3"):
        write_reference(tmp_path / "TEST/DR1/FAAA0" / name)
    write_ctm(tmp_path / "ali/phones.ctm", dict.fromkeys(("faaa0_sa1", "faaa0_si2", "mbbb0_sx3"), ALIGNED.phones))
    result = score(tmp_path / "TEST", tmp_path / "ali")
    assert (result.exit_code, result.rows) == (1, {"phone boundaries": [12, 0, 33.33, 18.33]})
    assert all(part in result.stderr for part in ("SX3) counted as all wrong", "SA1) left out", "mbbb0_sx3) left out"))
    result = score(tmp_path / "TEST", tmp_path / "ali/phones.ctm", "--skip-missing")
    assert (result.exit_code, result.rows) == (0, {"phone boundaries": [6, 0, 66.67, 18.33]})


def test_other_phones_are_scored_where_they_match_and_the_rest_is_counted(tmp_path):
    arpabet = Alignment(tier(",S,IY1,T,UW1,", (0, 0.1, 0.22, 0.27, 0.5, 0.66, 0.7)), [], 0.7)
    write_alignment(tmp_path / "a.TextGrid", arpabet)
    result = score(write_reference(tmp_path / "a"), tmp_path / "a.TextGrid")
    assert result.rows == {"phone boundaries": [5, 1, 60, 22]}
    assert "unmatched" in result.stderr


def test_a_damaged_file_is_named_and_the_others_are_scored(tmp_path):
    for name in "ab":
        write_reference(tmp_path / "reference" / name)
        write_alignment(tmp_path / f"found/{name}.TextGrid", ALIGNED)
    (tmp_path / "found/b.TextGrid").write_text("nonsense")
    (tmp_path / "found/c.lab").write_text("a plain transcript\n")
    result = score(tmp_path / "reference", tmp_path / "found")
    assert (result.exit_code, result.rows["phone boundaries"]) == (1, [12, 0, 33.33, 18.33])
    assert "b.TextGrid" in result.stderr
    assert "c.lab" not in result.stderr


def test_sets_with_nothing_in_common(tmp_path):
    result = score(write_reference(tmp_path / "one/a").parent, write_reference(tmp_path / "two/b").parent)
    assert result.exit_code == 1
    assert "no recording in common" in result.stderr


def test_keys_match_only_where_there_is_no_doubt():
    reference = ["ann/one", "bob/one", "ann/two", "ann/Three", "ann/four", "dr1-faaa0/si2"]
    other = ["one", "bob/two", "three", "corpus/ann/four", "TRAIN/DR1/MBBB0/SI2"]
    assert match_keys(reference, other) == {"ann/Three": "three", "ann/four": "corpus/ann/four"}


def test_it_needs_nothing_of_the_train_extra(tmp_path):
    path = str(write_reference(tmp_path / "a"))
    without = "import sys; sys.modules.update(torch=None, matplotlib=None, pandas=None)"
    program = f"{without}; from juncture.cli import main; main()"
    output = subprocess.run([sys.executable, "-c", program, "score", path, path], capture_output=True, text=True)
    assert "100.00" in output.stdout, output.stderr


def test_tables_in_a_tree_that_repeat_a_name_do_not_replace_each_other(tmp_path):
    for place, phone in (("ann/all.mlf", "a"), ("bob/all.mlf", "b"), ("bob/more.mlf", "c")):
        (tmp_path / place).parent.mkdir(exist_ok=True)
        (tmp_path / place).write_text(f'#!MLF!#\n"*/sa1.lab"\n0 2000000 {phone}\n.\n')
    found = read_label_set(tmp_path, problems := [])
    assert {key: phones[0].label for key, (phones, _) in found.items()} == {"ann/sa1": "a", "bob/sa1": "b"}
    assert [problem.path.name for problem in problems] == ["more.mlf"]


@pytest.mark.parametrize("name", ["all_phones.csv", "all_phones.2-of-3.csv", "renamed.csv"])
def test_a_table_of_the_corpus_is_not_taken_for_a_recording(tmp_path, name):
    write_reference(tmp_path / "marked/a")
    write_alignment(tmp_path / "found/a.csv", ALIGNED, "csv")
    alone = score(tmp_path / "marked", tmp_path / "found")
    (tmp_path / "found" / name).write_text(HEADER)
    result = score(tmp_path / "marked", tmp_path / "found")
    assert (result.exit_code, result.rows, result.stderr) == (0, alone.rows, alone.stderr)


@pytest.mark.parametrize("name", ["a.TextGrid", "a.wrd", "a.words.ctm", "a.csv"])
def test_a_reference_of_words_alone(tmp_path, name):
    words = [("see", 0.1, 0.3), ("two", 0.3, 0.6)]
    lines = {".wrd": "{3} {4} {0}\n", ".ctm": "x 1 {1} {5:.1f} {0}\n", ".csv": "words,{0},{1},{2}\n"}
    (path := tmp_path / "marked" / name).parent.mkdir()
    if line := lines.get(path.suffix):
        rows = (line.format(word, a, b, round(16000 * a), round(16000 * b), b - a) for word, a, b in words)
        path.write_text("tier,label,start,end\n" * (path.suffix == ".csv") + "".join(rows))
    else:
        write_grid(path, 0.7, [("words", words), ("notes", [("a cough", 0.0, 0.1)])])
    write_alignment(tmp_path / "found/a.TextGrid", ALIGNED, "textgrid")
    result = score(tmp_path / "marked", tmp_path / "found")
    assert result.exit_code == 0
    assert result.rows == {"word starts": [2, 0, 50, 15], "word ends": [2, 0, 0, 45]}
