import csv
import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from juncture.alignment import Alignment
from juncture.cli.align import command
from juncture.errors import AlignmentError, InputError
from juncture.evaluate.label_sets import match_keys
from juncture.export.outputs import SUFFIXES, render, write_alignment
from juncture.formats.ctm import read_ctm, write_ctm
from juncture.formats.htk_strings import spell, split_fields
from juncture.formats.label_lines import read_lab, read_mlf
from juncture.formats.labels import read_labels, tier_kind
from juncture.intervals import Interval

ALIGNMENT = Alignment(
    [Interval("", 0, 0.1), Interval("ʃ", 0.1, 0.2500625, 0.9, 0.09, 0.115), Interval("IY1", 0.2500625, 0.5, 0.25)],
    [Interval("", 0, 0.1), Interval('=she,"', 0.1, 0.5, 0.5)],
    0.5,
    0.75,
)


def spoken(intervals):
    return [(each.label, each.start, each.end) for each in intervals if each.label not in ("", "sil", "pau")]


@pytest.mark.parametrize("format", ["textgrid", "csv", "json", "ctm", "phn", "lab"])
def test_every_exact_format_is_read_back(tmp_path, format):
    path = tmp_path / f"a b.c{SUFFIXES[format]}"
    write_alignment(path, ALIGNMENT, format)
    phones, words = read_labels(path)
    assert spoken(phones) == spoken(ALIGNMENT.phones)
    assert spoken(words) == ([] if format == "lab" else spoken(ALIGNMENT.words))


def test_the_command_offers_every_format():
    assert list(next(each for each in command.params if each.name == "format").type.choices) == list(SUFFIXES)


def test_units_and_columns():
    def text(format):
        return render({"": ALIGNMENT}, format, "a b")[SUFFIXES[format]]

    assert text("phn") == "0 1600 pau\n1600 4001 ʃ\n4001 8000 IY1\n"
    assert text("lab") == "0 1000000 sil\n1000000 2500625 \\312\\203\n2500625 5000000 IY1\n"
    assert text("ctm") == "a_b 1 0.1000000 0.1500625 ʃ 0.9000\na_b 1 0.2500625 0.2499375 IY1 0.2500\n"
    rows = list(csv.reader(text("csv").splitlines()))
    assert rows[0] == ["tier", "label", "start", "end", "confidence", "start_low", "start_high", "unspoken"]
    assert rows[2] == ["words", "'=she,\"", "0.1", "0.5", "0.5", "", "", "FALSE"]
    assert rows[4] == ["phones", "ʃ", "0.1", "0.2500625", "0.9", "0.09", "0.115", "FALSE"]
    assert json.loads(text("json"))["tiers"]["phones"][1]["start_high"] == 0.115


def test_speakers_get_their_own_tiers_or_a_refusal(tmp_path):
    speakers = {"Zoë": ALIGNMENT, "Al": ALIGNMENT}
    text = render(speakers, "json", "a")[".json"]
    assert list(json.loads(text)["tiers"]) == ["Zoë - words", "Zoë - phones", "Al - words", "Al - phones"]
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match="2 tiers of phones"):
        read_labels(tmp_path / "a.json")
    with pytest.raises(AlignmentError, match="2 speakers"):
        render(speakers, "phn", "a")


def test_ctm_keeps_sample_times_exactly(tmp_path):
    times = [sample / 16000 for sample in sorted(random.Random(0).sample(range(16000 * 3600), 2000))]
    intervals = list(map(Interval, "a" * 1999, times, times[1:]))
    write_ctm(tmp_path / "a.ctm", {"x": intervals})
    assert read_ctm(tmp_path / "a.ctm") == {"x": intervals}


def test_csv_saved_again_by_a_spreadsheet(tmp_path):
    (tmp_path / "a.csv").write_text("My data;;\nLabel;Tier;Start;End\n;;;\na;phones;0,5;1,25\n", "utf-16")
    assert read_labels(tmp_path / "a.csv") == ([Interval("a", 0.5, 1.25)], [])


def test_htk_scores_words_and_alternatives(tmp_path):
    lines = "0 1000000 sil -5.5\n1000000 2000000 ay -3 ICE 1\n2000000 3000000 s\n3000000 3000000 sp\n///\n0 9 x\n"
    (tmp_path / "a.lab").write_text(lines)
    (tmp_path / "a.mlf").write_text(f'#!MLF!#\n"*/a.lab"\n{lines}.\n"*/b.rec"\n.\n')
    phones, words = read_lab(tmp_path / "a.lab")
    assert [phone.label for phone in phones] == ["sil", "ay", "s", "sp"]
    assert words == [Interval("ICE", 0.1, 0.3)]
    assert read_mlf(tmp_path / "a.mlf") == {"a": (phones, words), "b": ([], [])}


@pytest.mark.parametrize(
    ("written", "phone", "word"),
    [
        (r"k -3.5 caf\303\251 -9", "k", "café"),
        (r"k caf\351", "k", "café"),
        (r"\'EM \'EM", "'EM", "'EM"),
        (r"r\\ -1 MR\.", "r\\", "MR."),
        (r'"2" "1984"', "2", "1984"),
        (r"""n "NEW YORK" -2""", "n", "NEW YORK"),
        (r"n NEW\ YORK", "n", "NEW YORK"),
        # The four spellings that HShell.h gives for one name.
        (r"""'"QUOTE' "\"QUOTE" """, '"QUOTE', '"QUOTE'),
        (r"\"QUOTE \042QUOTE", '"QUOTE', '"QUOTE'),
        # As programs without escapes write them.
        (r"r\ -1 red", "r\\", "red"),
        (r"r\` 'em", r"r\`", "'em"),
        (r""""a don't""", '"a', "don't"),
        ("9 neuf", "9", "neuf"),
    ],
)
def test_htk_quotes_and_escapes(tmp_path, written, phone, word):
    (tmp_path / "a.lab").write_text(f"0 1000000 {written}\n")
    assert read_lab(tmp_path / "a.lab") == ([Interval(phone, 0, 0.1)], [Interval(word, 0, 0.1)])


def test_names_are_written_as_htk_reads_them():
    names = ["café", "'EM", "DON'T", "r\\", '"a', "2", "-1.5", "AA1"]
    assert list(map(spell, names)) == [r"caf\303\251", r"\'EM", "DON'T", r"r\\", r"\"a", '"2"', '"-1.5"', "AA1"]


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(st.text("\\'\"`_.-r30éʃ", min_size=1), min_size=1, max_size=3))
def test_any_name_survives_htks_spelling(names):
    assert [field.text for field in split_fields(" ".join(map(spell, names)))] == names


def test_an_mlf_may_repeat_a_stem_in_other_folders(tmp_path):
    patterns = ["*/timit/dr1/fcjf0/sa1.lab", r"*\timit\dr1\mdab0\sa1.rec", r"*/timit/dr2/zo\303\253/a->b.lab"]
    (tmp_path / "a.mlf").write_text("#!MLF!#\n" + "".join(f'"{p}"\n0 1 p{n}\n.\n' for n, p in enumerate(patterns)))
    found = {key: phones[0].label for key, (phones, _) in read_mlf(tmp_path / "a.mlf").items()}
    assert found == {"dr1/fcjf0/sa1": "p0", "dr1/mdab0/sa1": "p1", "dr2/zoë/a->b": "p2"}
    matched = match_keys(["TRAIN/DR1/FCJF0/SA1", "mdab0_sa1"], found)
    assert matched == {"TRAIN/DR1/FCJF0/SA1": "dr1/fcjf0/sa1", "mdab0_sa1": "dr1/mdab0/sa1"}


def test_the_channels_of_a_ctm_stay_apart(tmp_path):
    (tmp_path / "a.ctm").write_text("call A 0 1 yes\ncall B 0.5 1 no\ncall A 2 1 well\nother B 0 1 hm\n")
    found = {key: [each.label for each in own] for key, own in read_ctm(tmp_path / "a.ctm").items()}
    assert found == {"call-A": ["yes", "well"], "call-B": ["no"], "other": ["hm"]}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.phn", "0 10 a\n20 10 b\n", ":2: '20 10 b' is not a timed label"),
        ("a.phn", "0 0.5 a\n", "decimals"),
        ("a.lab", "just some words\n", "not a timed label"),
        ("a.ctm", "x 1 0.1 nan a\n", "not a CTM line"),
        ("a.ctm", "x 1 0 1 a\ny 1 0 1 a\n", "holds 2 recordings"),
        ("a.mlf", '#!MLF!#\n"a.lab"\n0 1 a\n', "cut short"),
        ("a.mlf", '#!MLF!#\n"*.lab" -> "folder"\n', "not a file name"),
        ("a.mlf", '#!MLF!#\n"*/a.lab"\n.\n"*/a.lab"\n.\n', "two sets of labels for 'a'"),
        ("a.ctm", "x A 0 1 a\nx B 0 1 a\nx-A 1 0 1 a\n", "also another id"),
        ("a.json", "[1]", "not a table"),
        ("a.csv", "tier,label,start,end\nphones,a,2,1\n", "has the interval"),
        ("a.doc", "", "not a label file"),
    ],
)
def test_bad_labels_are_named(tmp_path, name, content, cause):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=cause):
        read_labels(tmp_path / name)


def test_tier_names():
    names = ["Phone", "Ann - words", "ORT-MAU", "A_phones", "Edwards", "Persephone"]
    kinds = [("", "phones"), ("Ann", "words"), ("", "words"), ("A", "phones"), ("Edwards", None), ("Persephone", None)]
    assert list(map(tier_kind, names)) == kinds


def test_labels_from_other_programs(shared_data):
    folder = shared_data / "formats"
    in_units, in_seconds = (read_labels(folder / f"nnmnkwii/BASIC5000_0619_head{end}.lab") for end in ("", "_sec"))
    assert in_units == in_seconds
    assert read_labels(folder / "nnmnkwii/p225_001.lab")[0][2] == Interval("p", 0.285, 0.36)
    assert read_labels(folder / "lhotse/supervision_with_scores.ctm")[0][1] == Interval("of", 0.18, 0.2, 0.8)
    mlf, grid = (
        spoken(read_labels(folder / name)[0]) for name in ("derived/bobby.mlf", "praatio/bobby_phones.TextGrid")
    )
    assert mlf == [(label, pytest.approx(start, abs=1e-7), pytest.approx(end, abs=1e-7)) for label, start, end in grid]


@pytest.mark.parametrize("slip", ["phones.", "ｐｈｏｎｅｓ"])
def test_a_tier_that_one_row_misspells_loses_no_phone_in_silence(tmp_path, slip):
    (tmp_path / "a.csv").write_text(f"tier,label,start,end\n{slip},K,0,1\nphones,AE1,1,2\n", "utf-8")
    with pytest.raises(InputError, match="spells a tier both"):
        read_labels(tmp_path / "a.csv")
