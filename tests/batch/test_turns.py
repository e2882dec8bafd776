"""From turns to tiers, subtitles, tables and reports, with a search that spaces words evenly."""

import csv
import json
import random
import shutil
import subprocess

import pandas
import parselmouth
import pympi
import pysubs2
import pytest
import soundfile
import webvtt
from parselmouth.praat import call
from support.praat import tiers_in_praat
from support.recordings import contents, record, write_grid
from support.recordings import run as run_command
from support.transcripts import TEXTS, subtitles, write_elan, write_word

import juncture
from juncture import Aligner
from juncture.aligner import texts
from juncture.corpus.training_set import read_training_set
from juncture.export.outputs import SUFFIXES

pytestmark = pytest.mark.usefixtures("aligned_texts")


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def aligner():
    return juncture.Aligner()


def align(*options, status=0):
    result = run_command("align", "in", "out", "--nj", 1, *options)
    assert result.exit_code == status, result.stderr
    with open("out/summary.tsv", encoding="utf-8") as stream:  # noqa: PTH123
        return list(csv.DictReader(stream, dialect="excel-tab"))


def given(tmp_path, name, text, seconds=3):
    record(tmp_path / "in/a.wav", seconds=seconds)
    (tmp_path / "in" / name).write_text(text, "utf-8")


def words(path="out/a.TextGrid"):
    tiers = ((name, own) for name, own in tiers_in_praat(path) if not name.endswith("phones"))
    return {
        name: [(label, round(start, 3), round(end, 3)) for label, start, end in own if label] for name, own in tiers
    }


def cues(path):
    return [(event.start, event.end, event.text) for event in pysubs2.load(str(path), keep_html_tags=True)]


def test_named_speakers_get_tiers_and_the_summary_lists_the_markup(tmp_path):
    given(tmp_path, "a.txt", "Ann: one (0.3)\nBob: t:wo\nAnn: three")
    (row,) = align()
    assert words() == {"Ann - words": [("one", 0, 1), ("three", 2, 3)], "Bob - words": [("two", 1, 2)]}
    assert row["markup"] == "Ann: (2 times); Bob:; (0.3); t:wo"
    assert "taken as markup: Ann: (2 times)" in run_command("validate", "in").stderr
    align("--tiers", "Bob")
    assert words() == {"words": [("two", 1, 2)]}
    (row,) = align("--no-markup")
    assert ([label for label, *_ in words()["words"]][:3], row["markup"]) == (["Ann", "one", "0.3"], "")


def test_overlapping_and_overrunning_intervals_lose_no_words(tmp_path):
    given(tmp_path, "a.txt", "0\t1.02\tone\n1\t2\ttwo\n1.2\t1.6\tinside\n2\t2.2\t(0.2)\n2.5\t4\tlast\n")
    (row,) = align()
    assert row["status"] == "aligned"
    assert "times up to 4.00 s, but the recording ends at 3.00 s" in row["message"]
    assert list(words().values()) == [[("one", 0, 1.02), ("two", 1.02, 2), ("last", 2.5, 3)], [("inside", 1.2, 1.6)]]
    given(tmp_path, "a.txt", "0\t1\tone two three\n5\t6\ttoo late\n")
    assert "'too late' is marked at 5.00 s" in align(status=1)[0]["message"]


@pytest.mark.parametrize(("channels", "hint"), [(1, "tier 'style' is not speech"), (2, "--channel per-speaker")])
def test_a_speaker_who_does_not_fit_gets_the_option_that_may_help(tmp_path, channels, hint):
    path = record(tmp_path / "in/a.wav")
    soundfile.write(path, soundfile.read(path, always_2d=True)[0].repeat(channels, axis=1), 16000)
    write_grid(path.with_suffix(".TextGrid"), 1.5, [("Ann", [("hi", 0, 1)]), ("style", [("mismatch", 0, 1)])])
    assert hint in align()[0]["message"]


def test_marked_words_fill_their_intervals(tmp_path, aligned_texts):
    marks = [("a", 0.5, 0.51), ("garage", 0.51, 1.1), ("parties", 2, 2.4)]
    write_grid(record(tmp_path / "in/a.wav", seconds=3).with_suffix(".TextGrid"), 3, [("word", marks)])
    align()
    assert aligned_texts == ["a garage", "parties"]
    assert tiers_in_praat("out/a.TextGrid")[1][1] == tiers_in_praat("out/a.TextGrid")[0][1]
    assert words() == {"words": marks}


def test_rough_times_leave_room_and_part_only_at_long_gaps(tmp_path, aligned_texts):
    turns = [("Ann", 3, 4, "one"), ("Ann", 5, 7, "two"), ("Bob", 5.5, 6, "yes"), ("Ann", 14, 15, "three")]
    given(tmp_path, "a.vtt", subtitles("vtt", turns), seconds=20)
    align("--times", "marked")
    assert sorted(word for own in words().values() for word in own) == sorted((t, a, b) for _, a, b, t in turns)
    del aligned_texts[:]
    align()
    assert aligned_texts[:3] == ["one two", "yes", "three"]
    assert words() == {
        "Ann - words": [("one", 1, 5), ("two", 5, 9), ("three", 12, 17)],
        "Bob - words": [("yes", 5, 6.5)],
    }


def test_words_that_are_not_near_their_rough_times_are_looked_for_further_off(tmp_path, monkeypatch):
    def finds_it_only_in_the_whole(*arguments):
        found = evenly(*arguments)
        if found.heard_seconds != 20:
            found.words[0].confidence = 0.1
        return found

    evenly = texts.align_words
    monkeypatch.setattr(texts, "align_words", finds_it_only_in_the_whole)
    given(tmp_path, "a.srt", subtitles("srt", [("", 9, 10, "one")]), seconds=20)
    align()
    assert words() == {"words": [("one", 0, 20)]}


def test_troubles_reach_every_output_with_the_recordings_times(tmp_path):
    given(tmp_path, "a.txt", "A\tAnn\t1\t4\tgap astray unsaid fine\nB\tBob\t0\t1\thello\n", seconds=4)
    for name, text in {"b": "gap fine", "c": "astray mismatch"}.items():
        record(tmp_path / f"in/{name}.wav", text)
    rows = align("--format", "json", "--table")
    assert [row["status"] for row in rows] == ["doubtful", "aligned", "mismatch"]
    assert (rows[0]["lost"], rows[0]["unspoken_words"]) == ("2.00 to 3.00 s", "unsaid at 3.00 s")
    assert "'Ann': the transcript has no words for speech between 1.0 s and 2.0 s" in rows[0]["message"]
    content = json.loads((tmp_path / "out/a.json").read_text())
    assert [tuple(each.values()) for each in content["troubles"]] == [
        ("untranscribed", "Ann", 1, 2, []),
        ("lost", "Ann", 2, 3, ["astray"]),
        ("unspoken", "Ann", 3, 3.00001, ["unsaid"]),
    ]
    assert [each["label"] for each in content["tiers"]["Ann - words"] if each["unspoken"]] == ["unsaid"]
    over_the_gap = {
        kind: [each["label"] for each in content["tiers"][f"Ann - {kind}"] if each["start"] < 1.5 < each["end"]]
        for kind in ("words", "phones")
    }
    assert over_the_gap == {"words": [""], "phones": ["spn"]}
    assert list(pandas.read_csv("out/all_phones.csv").query("phone == 'spn' and speaker == 'Ann'").start) == [1]
    align("--format", "csv", "--pause-label", "sil")
    table = pandas.read_csv("out/a.csv").query("tier == 'Ann - words'")
    assert list(table.label) == ["sil", "spn", "astray", "unsaid", "fine"]
    assert list(table.label[table.unspoken]) == ["unsaid"]
    assert list(pandas.read_csv("out/all_phones.csv").query("unspoken").word) == ["unsaid"]


def test_each_speaker_gets_their_share_of_a_trouble(tmp_path, aligner):
    given(tmp_path, "a.txt", "A: one unsaid\nB: astray\nA: two")
    first, second = aligner.align_recording("in/a.wav").speakers.values()
    assert [word.label for word in first.unspoken] == ["unsaid"]
    assert second.troubles == (juncture.Trouble("lost", pytest.approx(1, abs=1e-4), 2, ("astray",)),)
    assert second.warnings == (str(second.troubles[0]),)


@pytest.mark.parametrize("format", SUFFIXES)
def test_every_writer_copes_with_slivers(tmp_path, format):
    given(tmp_path, "a.txt", "unsaid one unsaid unsaid two unsaid")
    align("--format", format)
    path, expected = tmp_path / f"out/a{SUFFIXES[format]}", "unsaid one unsaid unsaid two unsaid".split()
    if format == "textgrid":
        found = [label for label, *_ in words()["words"]]
    elif format == "eaf":
        annotations = pympi.Eaf(str(path)).get_annotation_data_for_tier("words")
        times = [time for start, end, _ in annotations for time in (start, end - 0.5)]
        assert times == sorted(times)
        found = [label for *_, label in annotations]
    elif format in ("srt", "vtt"):
        found = " ".join(text for *_, text in cues(path)).split()
    else:
        path = path.with_suffix({"ctm": ".words.ctm", "phn": ".wrd"}.get(format, path.suffix))
        written = path.read_text().partition('"turns"')[0]  # JSON ends with the text as it was given
        assert written.count("unsaid") == {"lab": 0, "json": 8}.get(format, 4)
        return
    assert found == expected


def test_random_turns_keep_every_word_on_tiers_without_gaps(tmp_path, aligner):
    generator, audio = random.Random(0), record(tmp_path / "a.wav", seconds=4)
    for _ in range(60):
        starts = [round(generator.uniform(0, 3.5), generator.choice([0, 1, 3])) % 3.6 for _ in range(5)]
        turns = [
            (
                generator.choice("AB"),
                start,
                start + generator.uniform(0.4, 2),
                " ".join(generator.choices(["go", "unsaid"], k=2)),
            )
            for start in starts
        ]
        (tmp_path / "a.tsv").write_text("".join("{}\t{}\t{}\t{}\n".format(*turn) for turn in turns))
        speakers = aligner.align_recording(audio, times=generator.choice(["marked", "rough"])).speakers.values()
        assert sum(bool(word.label) for each in speakers for word in each.words) == 10
        assert sum(len(each.unspoken) for each in speakers) == sum(turn[3].count("unsaid") for turn in turns)
        for tier in (tier for each in speakers for tier in (each.words, each.phones)):
            assert [0, *(each.end for each in tier)] == [*(each.start for each in tier), 4]
            assert all(each.duration > 0 for each in tier)


def test_subtitles_keep_the_text_and_break_at_sentences_and_a_readable_length(tmp_path):
    long = "Then, " + "on and on it went, " * 8 + "until the end."
    given(tmp_path, "a.txt", f"[00:00:01] “Hello,” said Mr. <i>Big</i>. Is it\nwrapped (0.5) here? {long}", seconds=9)
    align("--format", "srt")
    found = cues("out/a.srt")
    assert found[0] == (0, 692, "“Hello,” said Mr. Big.") and found[1][2] == "Is it wrapped here?"
    assert " ".join(text.replace("\\N", " ") for *_, text in found[2:]) == long
    assert all(len(line) <= 42 and text.count("\\N") < 2 for *_, text in found for line in text.split("\\N"))
    assert all(text.endswith(",") for *_, text in found[2:-1])


@pytest.mark.parametrize("format", ["srt", "vtt"])
def test_subtitles_keep_the_cues_that_they_came_with(tmp_path, format):
    lines = ["<i>One. Two.</i>\nThree", "♪ ♪", "ANN: four\nBOB: five", "ANN: six"]
    given(
        tmp_path,
        "a.srt",
        "".join(f"{n}\n00:00:0{n},000 --> 00:00:0{n},400\n{line}\n\n" for n, line in enumerate(lines)),
        seconds=4.8,
    )
    align("--format", format)
    found = {
        caption.raw_text: caption.start
        for caption in (webvtt.read if format == "vtt" else webvtt.from_srt)(f"out/a.{format}")
    }
    assert found == dict(zip(lines, ["00:00:00.000", "00:00:01.000", "00:00:02.400", "00:00:04.000"], strict=True))


def test_a_cue_that_cannot_be_aligned_stays_as_it_came(tmp_path):
    long = "far too many words " * 200
    given(tmp_path, "a.srt", subtitles("srt", [("", 0, 1, "one"), ("", 7, 8, long)]), seconds=8)
    assert align("--format", "srt", status=1)[0]["status"] == "partial"
    assert cues("out/a.srt")[1] == (7000, 8000, long.strip())


def test_text_stays_text_in_subtitles_and_elan(tmp_path):
    text, name = 'a --> <b>c & {\\an8}d\x0b"e"', "<Al> & co"
    write_grid(
        record(tmp_path / "in/a.wav").with_suffix(".TextGrid"), 1.5, [(name, [(text, 0, 1)]), ("Bo", [("hi", 1, 1.5)])]
    )
    for format in ("srt", "vtt", "eaf"):
        align("--format", format, "--no-markup", *["--keep-tiers"] * (format == "eaf"))
    assert pysubs2.load("out/a.srt")[0].plaintext.replace("\u2060", "").startswith("a --> <b>c &")
    assert "{\\an8}" not in (tmp_path / "out/a.srt").read_text("utf-8")
    caption = webvtt.read("out/a.vtt")[0]
    assert (caption.voice, caption.text) == ("&lt;Al&gt; &amp; co", 'a --&gt; &lt;b&gt;c &amp; {\\an8}d "e"')
    file = pympi.Eaf("out/a.eaf")
    assert file.get_annotation_data_for_tier(name) == [(0, 1000, text.replace("\x0b", "\ufffd"))]
    assert file.get_parameters_for_tier(f"{name} - words")["PARTICIPANT"] == name
    assert file.get_linked_files()[0]["RELATIVE_MEDIA_URL"] == "../in/a.wav"


def test_the_inputs_tiers_are_kept_with_their_points(tmp_path):
    path = record(tmp_path / "in/a.wav").with_suffix(".TextGrid")
    write_grid(path, 1.5, [("Ann", [("hi there", 0, 1)]), ("words", [("old", 0, 1)])])
    grid = parselmouth.read(str(path))
    call(grid, "Insert point tier", 3, "tones")
    call(grid, "Insert point", 3, 0.25, "H*")
    grid.save(str(path))
    align("--tiers", "Ann", "--keep-tiers")
    assert words() == {
        "words": [("hi", 0, 0.5), ("there", 0.5, 1)],
        "Ann": [("hi there", 0, 1)],
        "words (input)": [("old", 0, 1)],
    }
    grid = parselmouth.read("out/a.TextGrid")
    assert (call(grid, "Get label of point", 5, 1), call(grid, "Get time of point", 5, 1)) == ("H*", 0.25)


def test_an_elan_file_keeps_its_hierarchy(tmp_path):
    file = write_elan(path := record(tmp_path / "in/a.wav", seconds=3).with_suffix(".eaf"))
    file.add_linguistic_type("free", "Symbolic_Association", False)
    file.add_tier("French", "free", "Al")
    file.add_ref_annotation("French", "Al", 1600, "oui")
    file.to_file(str(path))
    align("--format", "eaf", "--keep-tiers")
    written = pympi.Eaf("out/a.eaf")
    assert written.get_annotation_data_for_tier("French") == file.get_annotation_data_for_tier("French")
    assert written.get_annotation_data_for_tier("Al - words") == [
        (1500, 1667, "Yes"),
        (1667, 1833, "so"),
        (1833, 2000, "no"),
    ]


def test_the_table_of_a_corpus_is_whole_after_a_second_run_and_an_edit_is_kept(tmp_path, aligned_texts):
    record(tmp_path / "in/ann/a.wav", "it's café")
    record(tmp_path / "in/=b.wav", "A: one\nB: two")
    align("--table")
    record(tmp_path / "in/c.wav", "three")
    align("--table")
    assert len(aligned_texts) == 3
    table = pandas.read_csv("out/all_phones.csv", keep_default_na=False)
    assert table[["file", "speaker", "word", "start", "word_number"]].values.tolist() == [
        ["'=b.wav", "A", "one", 0, 1],
        ["'=b.wav", "B", "two", 0.75, 1],
        ["ann/a.wav", "ann", "it's", 0, 1],
        ["ann/a.wav", "ann", "café", 0.75, 2],
        ["c.wav", "", "three", 0, 1],
    ]
    frame = Aligner(heard=True).align("in/ann/a.wav", "it's café").to_pandas()
    written = pandas.read_csv("out/all_phones.csv", dtype=frame.dtypes.to_dict()).iloc[2:4].reset_index()
    texts = dict.fromkeys(frame.columns[frame.dtypes == frame.word.dtype], "")
    assert list(frame.columns[:18]) == list(table.columns[2:20])
    pandas.testing.assert_frame_equal(frame, written[frame.columns].fillna(texts))
    (tmp_path / "out/all_phones.csv").write_text("mine")
    align("--table")
    assert (tmp_path / "out/all_phones.csv").read_text() == "mine"
    assert len(pandas.read_csv("out/all_phones.2.csv")) == 5


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_reads_the_table_as_it_is(tmp_path):
    record(tmp_path / "in/a, #1.wav", "it's 1,000 unsaid")
    align("--table")
    script = 'x <- read.csv("out/all_phones.csv"); cat(x$word, x$file[1], sum(x$unspoken), class(x$start_low), sep="|")'
    printed = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout
    assert printed == "it's|1,000|unsaid|a, #1.wav|1|numeric"


@pytest.mark.parametrize(
    "call",
    [
        "in/a.wav a.docx",
        "in/a.wav a.srt --format csv",
        "in all.csv",
        "in all.xlsx",
        "in out --keep-tiers --format srt",
        "in out --channel A=0",
    ],
)
def test_an_out_that_names_no_format_is_not_made_a_folder(tmp_path, call):
    record(tmp_path / "in/a.wav", "hello")
    assert run_command("align", *call.split()).exit_code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


@pytest.mark.parametrize(
    ("call", "made"),
    [("in/a.wav b.srt", "b.srt"), ("in run.v2", "run.v2/a.TextGrid"), ("in x.old/", "x.old/a.TextGrid")],
)
def test_the_suffix_of_out_chooses_the_format_and_folders_may_have_dots(tmp_path, call, made):
    record(tmp_path / "in/a.wav", "hello")
    assert run_command("align", *call.split(), "--nj", 1).exit_code == 0
    assert (tmp_path / made).is_file()


def test_outputs_beside_the_input_are_not_taken_for_its_transcript(tmp_path):
    record(tmp_path / "in/a.wav")
    (tmp_path / "in/metadata.csv").write_text("a|Hello, you.|Hello, you.\n")
    for format in ("textgrid", "vtt", "srt", "srt"):
        assert run_command("align", "in", "in", "--format", format, "--table").exit_code == 0
        assert "\tmetadata.csv\t" in (tmp_path / "in/summary.tsv").read_text()
    assert cues("in/a.srt") == [(0, 1500, "Hello, you.")]


@pytest.mark.parametrize("name", ["a.vtt", "a.cha", "a.json", "fave.tsv", "a.eaf", "a.docx"])
def test_python_validate_and_train_read_what_align_does(tmp_path, aligner, name):
    path = record(tmp_path / "in/a.wav", seconds=3).with_suffix(f".{name.partition('.')[2]}")
    if name in TEXTS:
        path.write_text(TEXTS[name][0], "utf-8")
    elif name == "a.eaf":
        write_elan(path)
    else:
        write_word(path, ["Zoë: Café, it’s fine.", "Al: Yes; so, no", "Zoë: Bye"])
    align()
    assert run_command("validate", "in").exit_code == 0
    moved = shutil.copy(path, tmp_path / f"other{path.suffix}")
    for transcript in (None, moved):
        aligner.align_recording("in/a.wav", transcript).write("b.TextGrid")
        assert contents(tmp_path)["b.TextGrid"] == contents(tmp_path)["out/a.TextGrid"]
    utterances, failures = read_training_set(tmp_path / "in")
    assert not failures
    assert (
        " ".join(each.text for each in utterances).replace('"', "").split()
        == "Café, it’s fine. Yes; so, no Bye".split()
    )


@pytest.mark.parametrize(
    ("others", "unclear", "status", "is_hinted"),
    [(0.999, 0.2, "aligned", True), (0.999, 0.001, "doubtful", False), (0.01, 0.2, "mismatch", False)],
)
def test_a_short_turn_is_judged_in_the_light_of_the_others(tmp_path, monkeypatch, others, unclear, status, is_hinted):
    def judged(sound, graph, labels):
        found = evenly(sound, graph, labels)
        found.fit.confidence = unclear if labels == ["bye"] else others
        found.fit.mismatch = found.fit.confidence < 0.5
        return found

    evenly = texts.align_words
    monkeypatch.setattr(texts, "align_words", judged)
    turns = [("bye" if start == 9 else "one two", start, start + 0.8) for start in range(10)]
    write_grid(record(tmp_path / "in/a.wav", seconds=10).with_suffix(".TextGrid"), 10, [("Ann", turns)])
    (row,) = align()
    assert (row["status"], "'bye' at" in row["words_to_check"]) == (status, is_hinted)
    assert ("from 9.00 to 9.80 s: the transcript does not seem" in row["message"]) == (not is_hinted)


def test_one_line_suggests_the_large_network_where_recordings_are_in_doubt(tmp_path):
    record(tmp_path / "in/a.wav", "fine")
    assert "--large" not in run_command("align", "in", "out", "--nj", 1).stderr
    for name in "bc":
        record(tmp_path / f"in/{name}.wav", "astray")
    lines = run_command("align", "in", "out", "--nj", 1).stderr.splitlines()
    assert [line[:26] for line in lines if "--large" in line] == ["2 recordings are in doubt."]


@pytest.mark.parametrize(
    ("text", "seconds", "status"),
    [("one astray", 2, "aligned"), ("one astray", 5, "doubtful"), ("gap astray", 2, "doubtful")],
)
def test_words_that_a_short_marked_turn_hems_in_are_hinted_at_and_not_lost(tmp_path, text, seconds, status):
    turns = [("one two", 0, 1), (text, 2, 2 + seconds)]
    write_grid(record(tmp_path / "in/a.wav", seconds=8).with_suffix(".TextGrid"), 8, [("Ann", turns)])
    (row,) = align()
    assert (row["status"], "'astray' at" in row["words_to_check"]) == (status, status == "aligned")
