"""`juncture table`, and the columns that it shares with `juncture align --table`."""

import shutil
from pathlib import Path

import numpy as np
import pandas
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from support.recordings import record, run, write_grid

from juncture.aligner.overlap import mark_overlaps_on_tiers
from juncture.alignment import AlignedRecording, Alignment
from juncture.intervals import Interval
from juncture.segments import Trouble

RELEASED = (
    "file speaker word phone start end confidence start_low start_high "
    "word_number word_start word_end word_confidence unspoken"
).split()
WORDS = [("a", 0.1, 0.2), ("silence", 0.2, 0.5), ("sp", 0.5, 0.7), ("tea", 0.7, 1.0)]
PHONES = [("sil", 0, 0.1), ("AH0", 0.1, 0.2), ("S", 0.2, 0.3), ("AY1", 0.3, 0.4), ("L", 0.4, 0.5), ("sp", 0.5, 0.7)]
PHONES += [("T", 0.7, 0.8), ("IY2", 0.8, 1.0)]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(path="phones.csv"):
    return pandas.read_csv(path, keep_default_na=False, dtype=str)


def table(*arguments, status=0):
    result = run("table", "aligned", "phones.csv", *arguments)
    assert result.exit_code == status, result.stderr
    return read(), result.stderr


def grid(name, phones=PHONES, words=WORDS):
    write_grid(Path("aligned", f"{name}.TextGrid"), 1.2, [("words", words), ("phones", phones)])


def test_another_aligners_file_gives_stress_neighbours_and_places():
    grid("ann/one")
    found, said = table()
    assert list(found.columns[:14]) == RELEASED
    columns = "word word_number phone duration stress previous_phone next_phone phone_number position".split()
    assert found[columns].values.tolist() == [
        ["a", "1", "AH0", "0.1", "0", "", "S", "1", "only"],
        ["silence", "2", "S", "0.1", "", "AH0", "AY1", "1", "initial"],
        ["silence", "2", "AY1", "0.1", "1", "S", "L", "2", "medial"],
        ["silence", "2", "L", "0.1", "", "AY1", "", "3", "final"],
        ["tea", "3", "T", "0.1", "", "", "IY2", "1", "initial"],
        ["tea", "3", "IY2", "0.2", "2", "T", "", "2", "final"],
    ]
    assert set(zip(found.file, found.speaker, found.vot, strict=True)) == {("ann/one.TextGrid", "ann", "")}
    assert "add --audio" in said
    assert "warning" not in said
    found, _ = table("--pause-label", "_")
    assert " ".join(found.phone) == "_ AH0 S AY1 L _ T IY2 _"
    assert found.iloc[5][["word", "previous_phone", "position"]].tolist() == ["", "L", ""]


@pytest.mark.parametrize(
    ("phones", "stresses", "tones"),
    [
        ("AE1_B T_E", "1 -", "- -"),
        ("ae1 t ax0", "- - -", "- - -"),
        ("t͡sʰ aː˧˥ ŋ", "- - -", "- ˧˥ -"),
        ("m a˧ˀ˥ ʔ a˨˩ˀ", "- - - -", "- ˧ˀ˥ - ˨˩ˀ"),
        ("h ao3 m a⁵⁵ s i6", "- - - - - -", "- 3 - 55 - 6"),
        ("b á b a\u0300 ǹ ǒ ã ç", "- - - - - - - -", "- ˦ - ˨ ˨ ˩˥ - -"),
        ("f E6 2: 9 =1+1", "- - - - -", "- - - - -"),  # SAMPA
        ("ˌʔ a ʊ̯ t o ˈb aː n n̩", "- 2 - - 0 - 1 - 0", "- - - - - - - - -"),
        ("k ˈaɪ̯˥ z ɐ", "- 1 - 0", "- ˥ - -"),
    ],
)
def test_stress_and_tone_are_read_from_any_labels(phones, stresses, tones):
    timed = [(label, number / 10, (number + 1) / 10) for number, label in enumerate(phones.split(), 1)]
    grid("one", timed, [("字", 0.1, timed[-1][2])])
    found = table()[0].replace("", "-")
    assert (" ".join(found.stress), " ".join(found.tone)) == (stresses, tones)
    assert found.position.tolist() == ["initial", *["medial"] * (len(timed) - 2), "final"]
    assert found.next_phone[:-1].tolist() == found.phone[1:].tolist()


def test_a_phone_is_one_phone_however_its_accent_was_typed():
    grid("one", [("a\u0303", 0.1, 0.2), ("\u00e3", 0.2, 0.3)], [])
    assert set(table()[0].phone) == {"\u00e3"}


def test_a_word_without_a_mark_of_stress_has_none():
    grid("one", [("ˈk", 0.1, 0.2), ("a", 0.2, 0.3), ("a", 0.3, 0.4)], [("ka", 0.1, 0.3), ("a", 0.3, 0.4)])
    assert table()[0].stress.tolist() == ["", "1", ""]


@pytest.mark.parametrize(
    ("phones", "is_split"), [("a t̚ t a k̚ k a", True), ("a t̚ t a k a p a", False), ("a t a", False)]
)
def test_a_release_is_its_own_voice_onset_time_only_where_closures_stand_apart(phones, is_split):
    grid("one", [(label, number / 10, (number + 1) / 10) for number, label in enumerate(phones.split())], [])
    assert set(table()[0].query("phone == 't'").vot) == {"0.1" if is_split else ""}


def test_a_boundary_that_praat_moved_reaches_the_table_and_the_rest_keeps_its_confidence():
    record(Path("in/ann/=a.wav"), "tea cup")
    record(Path("in/b.wav"), "Ann: two\nBob: back")
    assert run("align", "in", "aligned", "--table", "--nj", 1).exit_code == 0
    before = read("aligned/all_phones.csv")
    pandas.testing.assert_frame_equal(table()[0], before)

    edited = parselmouth.read("aligned/ann/=a.TextGrid")
    old, new = float(before.start[1]), round(float(before.start[1]) + float(before.duration[1]) / 2, 4)
    number = call(edited, "Get interval at time", 2, new)
    call(edited, "Remove left boundary", 2, number)
    call(edited, "Insert boundary", 2, new)
    for offset, label in enumerate(before.phone[:2], -1):
        call(edited, "Set interval text", 2, number + offset, label)
    edited.save_as_binary_file("aligned/ann/=a.TextGrid")
    after, said = table()
    assert (float(after.end[0]), float(after.start[1])) == (new, new)
    assert float(after.duration[0]) == pytest.approx(float(before.duration[0]) + new - old)
    assert after.confidence[:2].tolist() == ["", ""]
    pandas.testing.assert_frame_equal(after[2:], before[2:])
    assert "warning" not in said


@pytest.mark.parametrize("format", ["TextGrid", "csv", "json", "eaf", "ctm"])
def test_every_format_gives_the_rows_of_the_alignment_that_it_holds(format):
    random, speakers = np.random.default_rng(5), {}
    for name in ("Ann", "Bob"):
        phones, words, troubles, time = [], [], [], 0
        # As the aligner has it, an unspoken word lies inside a pause.
        groups = (["word"], ["word", "word"], ["word", "pause"], ["word", "pause", "unspoken", "pause"])
        for number, kind in enumerate(kind for index in random.integers(4, size=20) for kind in groups[index]):
            start = time
            lengths = random.integers(20, 200, random.integers(1, 5)).tolist() if kind == "word" else [1]
            lengths = [300] if kind == "pause" else lengths
            for length in lengths:
                label = str(random.choice(["AA1", "ʃ", "aː", "@", "N"])) * (kind == "word")
                phones.append(Interval(label, time / 1000, (time := time + length) / 1000))
            words.append(Interval(f"w{number}" * (kind != "pause"), start / 1000, time / 1000))
            if kind == "unspoken":
                troubles.append(Trouble("unspoken", start / 1000, time / 1000, (words[-1].label,)))
        speakers[name] = Alignment(phones, words, 30.0, troubles=tuple(troubles))
    recording = AlignedRecording(speakers)
    recording.write(f"aligned/a b.{format}")
    table()
    mark_overlaps_on_tiers(list(speakers.values()))
    expected = recording.to_pandas().drop(columns="file")
    texts = [name for name, kind in expected.dtypes.items() if kind in ("str", object)]
    found = pandas.read_csv("phones.csv", dtype=expected.dtypes.to_dict()).fillna(dict.fromkeys(texts, ""))
    assert expected.unspoken.sum() > 5
    pandas.testing.assert_frame_equal(found[expected.columns].replace("'@", "@"), expected)


def test_files_of_many_recordings_and_timits_own_are_read():
    Path("aligned").mkdir()
    Path("aligned/all.mlf").write_text('#!MLF!#\n"*/u1.lab"\n0 1000000 sil\n1000000 2000000 a one\n.\n')
    Path("aligned/more.ctm").write_text("u2 1 0.1 0.1 b\nu2 1 0.5 0.1 c\nu3 1 0 0.1 d\n")
    Path("aligned/sa1.phn").write_text("0 1600 h#\n1600 2400 tcl\n2400 3200 t\n3200 4800 iy\n")
    Path("aligned/transcript.lab").write_text("3 15 year olds\nsaid so")
    Path("aligned/whisper.json").write_text('{"segments": []}')
    found, said = table()
    assert found[["file", "word", "phone", "next_phone", "vot"]].values.tolist() == [
        ["u1", "one", "a", "", ""],
        ["u2", "", "b", "", ""],
        ["u2", "", "c", "", ""],
        ["u3", "", "d", "", ""],
        ["sa1.phn", "", "tcl", "t", ""],
        ["sa1.phn", "", "t", "iy", "0.05"],
        ["sa1.phn", "", "iy", "", ""],
    ]
    assert said == "Wrote phones.csv: 7 rows from 4 recordings.\n"


def test_what_may_cost_a_correction_is_warned_of_and_a_damaged_file_is_left_out():
    grid("one tier", words=[("a", 0.1, 0.23), ("sigh", 0.23, 0.5)])
    grid("twice")
    Path("aligned/twice.csv").write_text("tier,label,start,end\nphones,AH0,0.1,0.25\n")
    write_grid(Path("aligned/said.TextGrid"), 1, [("Ann", [("a whole sentence", 0, 1)])])
    Path("aligned/cut\x1b.TextGrid").write_text(Path("aligned/twice.TextGrid").read_text()[:300])
    found, said = table(status=1)
    assert set(found.file) == {"one tier.TextGrid", "twice.TextGrid"}
    for expected in (
        "error: aligned/cut .TextGrid",
        "different edges: 'a' at 0.10 s and 1 more",
        "said.TextGrid: has no tier of phones",
        "twice.csv: has other times than twice.TextGrid",
    ):
        assert expected in said


def test_only_its_own_untouched_table_is_replaced():
    assert run("table", ".", "phones.csv").exit_code == 1
    assert not Path("phones.csv").exists()
    grid("one")
    table()
    grid("two")
    assert len(table()[0]) == 12
    Path("phones.csv").write_text("my,notes\n")
    found, said = table(status=1)
    assert (list(found.columns), "--overwrite" in said) == (["my", "notes"], True)
    assert len(table("--overwrite")[0]) == 12
    assert [path.read_text() for path in Path(".juncture/replaced").rglob("*.csv")] == ["my,notes\n"]
    Path("aligned/summary.tsv").touch()
    for wrong in ("aligned/one.TextGrid", "aligned", "aligned/all_phones.csv"):
        assert run("table", "aligned", wrong).exit_code == 2


def test_recordings_are_found_by_name_and_folder():
    for name in ("ann/one", "bob/one", "bob/Two", "cy/three"):
        record(Path(f"in/{name}.flac"))
    record(Path("in/short.wav"), seconds=0.2)
    for name in ("bob/one", "two", "one", "ann/three", "short"):
        grid(name)
    found, said = table("--audio", "in", status=1)
    assert list(dict.fromkeys(found.file)) == [
        "ann/three.TextGrid",
        "bob/one.flac",
        "one.TextGrid",
        "short.wav",
        "bob/Two.flac",
    ]
    for expected in ("three.TextGrid: has no recording", "one.TextGrid: could belong to", "lasts 0.20 s"):
        assert expected in said
    assert run("table", "aligned/bob", "bob.csv", "--audio", "in").exit_code == 0
    assert set(read("bob.csv").file) == {"bob/one.flac"}


def test_voice_onset_times_agree_with_peoples_marks_in_any_labels(shared_data):
    marks = pandas.read_csv(shared_data / "vot/marks.tsv", sep="\t").iloc[::5]
    Path("in").mkdir()
    for name in marks.recording:
        samples, rate = soundfile.read(shared_data / f"vot/{name}.flac")
        soundfile.write(f"in/{name}.wav", np.stack([samples[::-1], samples], axis=1), rate)
        shutil.copy(shared_data / f"vot/{name}.txt", "in")

    def at_marks(path):
        found = pandas.read_csv(path).dropna(subset="vot")
        own = ((found[found.file == f"{row.recording}.wav"], row.voicing) for row in marks.itertuples())
        return np.array([rows.vot[(rows.end - voicing).abs().idxmin()] for rows, voicing in own])

    times = {}
    for labels in ("vot", "arpabet", "ipa"):
        assert run("align", "in", labels, "--labels", labels, "--table", "--channel", 2, "--nj", 1).exit_code == 0
        times[labels] = at_marks(f"{labels}/all_phones.csv")
        assert np.mean(abs(times[labels] - (marks.voicing - marks.burst)) < 0.015) > 0.75
        assert np.mean(abs(times[labels] - times["vot"]) < 0.003) > 0.85
    assert pandas.read_csv("arpabet/all_phones.csv").stress.notna().any()
    releases = pandas.read_csv("vot/all_phones.csv").dropna(subset="vot")
    assert releases.vot.tolist() == pytest.approx(releases.duration.tolist(), abs=1e-6)

    shutil.copytree("ipa", "aligned", ignore=shutil.ignore_patterns(".juncture"))
    table("--audio", "in", "--channel", 2)
    assert at_marks("phones.csv") == pytest.approx(times["ipa"])


def test_the_slivers_of_a_word_in_phones_that_was_not_said_are_no_phones():
    words = [Interval("AH0", 0, 0.5), Interval("T IY1", 0.5, 0.5002, 0.0), Interval("OW1", 0.5002, 1)]
    phones = [words[0], Interval("T", 0.5, 0.5001, 0.0), Interval("IY1", 0.5001, 0.5002, 0.0), words[2]]
    rows = Alignment(phones, words, 1, troubles=(Trouble("unspoken", 0.5, 0.5002, ("T IY1",)),)).to_pandas()
    assert rows[["word", "phone", "next_phone", "unspoken"]].values.tolist() == [
        ["AH0", "AH0", "OW1", False],
        ["T IY1", "", "", True],
        ["OW1", "OW1", "", False],
    ]
