"""A transcript's structure is found from what recurs in it, and the user can see and overrule what was found."""

import json
import random
import re
import shlex
import unicodedata
from pathlib import Path

import pytest
from click.testing import CliRunner
from support.layouts import ALL, LAYOUTS, ONE, SECONDS, SPEAKERS, THREE, TIMES, TURNS, TWO, each
from support.recordings import record, write_grid
from support.transcripts import from_text, read, said

from juncture.cli.validate import command
from juncture.corpus.stretches import find_stretches
from juncture.errors import InputError, UsageError
from juncture.languages import read_words
from juncture.text.lexicon import Lexicon
from juncture.transcripts.turns import likely_text

EXPECTED = [(who.split()[0], *rest) for who, *rest in TURNS]


def assert_right(transcript, tells):
    sure = [turn for turn in transcript.turns if not turn.optional]
    words = [(word.spelling, turn) for turn in sure for word in read_words(turn.text, Lexicon())]
    assert [spelling for spelling, _ in words] == ALL.replace(".", "").split()
    first, second, third = (words[at][1] for at in (0, 6, 13))
    assert first.speaker == third.speaker
    assert (first.speaker != second.speaker) == bool(tells & SPEAKERS)
    if tells & TIMES:  # some layouts give whole seconds
        assert [first.start, second.start, third.start] == pytest.approx([turn[1] for turn in TURNS], abs=0.8)


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_words_with_their_speakers_and_times(tmp_path, name):
    text, tells = LAYOUTS[name]
    assert_right(from_text(tmp_path, text, f"a{Path(name).suffix}", seconds=SECONDS), tells)


@pytest.mark.parametrize("seed", range(40))
def test_labels_whose_fields_are_drawn_at_random(tmp_path, seed):
    choose = random.Random(seed).choice
    time = choose(["0:0{s}", "00:00:0{s}", "00:0{start:.2f}", "0:0{s} - 0:0{e}", "00:00:0{s}:10", "0m0{s}s"])
    time = choose(["{}", "[{}]", "({})"]).format(time)
    name = choose(["{who}", "{first}", "Speaker {id}", "**{who}**"])
    label = choose([" ", "  ", " - ", " | ", "\n"]).join(choose([(time, name), (name, time)]))
    text = each(label + choose([": ", "\n", ":\n"]) + "{text}" + choose(["", "\n"]))
    text = choose(["", "Team call\n4 March 2025\n\n"]) + text + choose(["", "\n\nMade with example.org"])
    assert_right(from_text(tmp_path, text, seconds=SECONDS), SPEAKERS | TIMES)


@pytest.mark.parametrize("seed", range(40))
def test_tables_whose_columns_are_drawn_at_random(tmp_path, seed):
    generator = random.Random(seed)
    choose = generator.choice
    times = choose([("{start}", "{end}"), ("{end_ms}", "{ms}"), ("{start}", "{length}"), ("0:0{start}", "0:0{end}")])
    groups = [times, ("{first}",), ("{text}",)]
    generator.shuffle(groups)
    cells = [*choose([[], ["{n}"]]), *(cell for group in groups for cell in group)]
    delimiter = choose("\t;,")
    header = choose(["", delimiter.join(f"V{letter}" for letter in "abcde"[: len(cells)]) + "\n"])
    transcript = from_text(tmp_path, header + each(delimiter.join(cells)), "a.csv", seconds=SECONDS)
    assert said(transcript) == [pytest.approx(turn) for turn in EXPECTED]


@pytest.mark.parametrize("mark", [",", ".", "\xa0"])
@pytest.mark.parametrize("last_row", ["", "\nTotal\t8450\t15450\t"])
def test_milliseconds_as_a_spreadsheet_groups_and_sums_them(tmp_path, mark, last_row):
    text = "who\tonset\toffset\tvalue\n" + each("{first}\t{ms}\t{end_ms}\t{text}") + last_row
    transcript = from_text(tmp_path, re.sub(r"(?<=\d)(?=\d{3}\t)", mark, text), "a.tsv", seconds=SECONDS)
    assert said(transcript) == [pytest.approx(turn) for turn in EXPECTED]


def test_one_time_far_past_the_end_does_not_change_the_unit(tmp_path):
    text = LAYOUTS["codes.tsv"][0] + "\nAnn\tAnn\t16900\t30900\tBye."
    assert from_text(tmp_path, text, "a.tsv", seconds=SECONDS).turns[1].start == 2.75


def test_a_first_row_that_lacks_a_time_is_no_title(tmp_path):
    with pytest.raises(InputError, match=r":2: .* no start and end"):
        from_text(tmp_path, LAYOUTS["column_each.tsv"][0].replace("0.1", ""), "a.tsv")


def test_a_row_with_a_duration_and_no_start_is_refused(tmp_path):
    with pytest.raises(InputError, match=r":3: .* no start and end"):
        from_text(tmp_path, LAYOUTS["duration.csv"][0].replace("2.75", ""), "a.csv")


def test_a_stray_stop_after_one_name_loses_no_speaker(tmp_path):
    text = LAYOUTS["elan.txt"][0].replace("Ann", "Ann.", 1)
    assert list(from_text(tmp_path, text, seconds=SECONDS).speakers) == ["Ann.", "Bob"]


def test_what_stands_round_the_turns_is_optional_and_never_lost(tmp_path):
    transcript = from_text(tmp_path, LAYOUTS["notices.txt"][0], seconds=SECONDS)
    optional = [line for turn in transcript.turns if turn.optional for line in turn.text.split("\n") if line]
    assert optional[0] == "Weekly meeting-20260112"
    assert optional[-2:] == ["Ann Lee started transcription", "Ann Lee stopped transcription"]
    assert transcript.sure_speakers == ["Ann Lee", "Bob Roy"]


def test_without_the_sound_only_the_sentences_of_an_optional_turn_count(tmp_path):
    first = from_text(tmp_path, "Interview 3\nSo this is\nhow it began.\n\nA: one.\nB: two.\nA: three.").turns[0]
    assert likely_text(first) == "So this is\nhow it began."


def test_names_that_differ_in_case_or_unicode_form_are_one_speaker(tmp_path):
    text = f"Zoë: one.\nBOB: two.\n{unicodedata.normalize('NFD', 'ZOË')}: three.\nBob: four."
    assert list(from_text(tmp_path, text).speakers) == ["Zoë", "BOB"]


def test_a_meetings_display_names_stay_as_they_are_written(tmp_path):
    names = ["ann.lee@example.org", "Bob Roy (he/him)", "Cy's iPhone"]
    cues = "".join(f"00:0{n}.000 --> 00:0{n}.900\n{name}: Well then.\n\n" for n, name in enumerate(names))
    assert list(from_text(tmp_path, f"WEBVTT\n\n{cues}", "a.vtt").speakers) == names


@pytest.mark.parametrize(
    ("name", "speakers"),
    [
        ("transcriber.trs", ["Ann", "Bob"]),
        ("paragraphs.json", ["Ann Lee", "Bob Roy"]),
        ("named_cues.vtt", ["Ann Lee", "Bob Roy"]),
        ("speaker_field.txt", ["S0", "S1"]),
        ("traditional.txt", ["Ann", "Bob"]),
        ("paged.txt", ["Q", "A"]),
    ],
)
def test_speakers_get_their_names_wherever_those_stand(tmp_path, name, speakers):
    assert from_text(tmp_path, LAYOUTS[name][0], f"a{Path(name).suffix}", seconds=SECONDS).sure_speakers == speakers


def test_identifiers_of_cues_that_do_not_take_turns_are_no_speakers(tmp_path):
    names = ["Intro 1", "Intro 2", "Credits"]
    cues = "".join(f"{name}\n00:0{n}.000 --> 00:0{n}.900\nWell then.\n\n" for n, name in enumerate(names))
    assert list(from_text(tmp_path, f"WEBVTT\n\n{cues}", "a.vtt").speakers) == [""]


def test_speakers_from_another_list_can_be_turned_off(tmp_path):
    assert list(from_text(tmp_path, LAYOUTS["labelling.json"][0], "a.json", columns="speaker=").speakers) == [""]


def test_a_time_that_ends_the_last_paragraph_alone_stays_in_its_place(tmp_path):
    text = f"Ann: {ONE}\n\nBob: {TWO}\n\nAnn: {THREE}\n0:08"
    assert not any(turn.has_times for turn in from_text(tmp_path, text, seconds=10.0).turns)


def test_rows_of_codes_are_aligned_only_when_asked_for(tmp_path):
    text = LAYOUTS["codes.tsv"][0]
    assert "'xds@Ann' was not used" in from_text(tmp_path, text, "a.tsv", seconds=SECONDS).notes[0]
    assert "xds@Ann" in from_text(tmp_path, text, "a.tsv", seconds=SECONDS, tiers=("xds@Ann",)).sure_speakers


def test_a_recognisers_tokens_make_words(tmp_path):
    tokens = ["", " John", "'s", " rep", "aint", "ed", " it", "."]
    items = [{"offsets": {"from": 100 * n, "to": 100 * n + 100}, "text": text} for n, text in enumerate(tokens)]
    found = said(from_text(tmp_path, json.dumps({"transcription": items}), "a.json"))
    assert found == [
        pytest.approx(each) for each in [("", 0.1, 0.3, "John's"), ("", 0.3, 0.6, "repainted"), ("", 0.6, 0.8, "it.")]
    ]


def test_of_two_columns_of_prose_the_first_is_taken_with_a_note_and_the_other_is_its_rival(tmp_path):
    text = "start,end,English,Deutsch\n" + each("{start},{end},{text},Das ist der Satz Nummer {n}.")
    transcript = from_text(tmp_path, text, "a.csv")
    assert [turn.text for turn in transcript.turns] == [ONE, TWO, THREE]
    assert "text=English" in transcript.notes[0]
    assert "text=Deutsch" in next(iter(transcript.rivals())).guess
    for columns in ("text=4", "text=Deutsch", {"text": "deutsch"}):
        assert from_text(tmp_path, text, "a.csv", columns=columns).turns[0].text.startswith("Das")


def test_a_unit_that_stays_in_doubt_gets_a_note_and_a_rival(tmp_path):
    text = "start\tend\ttext\n" + "".join(f"{5000 * n}\t{5000 * n + 4500}\tyes\n" for n in range(3))
    transcript = from_text(tmp_path, text, "a.tsv", seconds=60.0)
    assert "--time-unit ms" in transcript.notes[0]
    assert any("--time-unit samples" in rival.guess for rival in transcript.rivals())
    for unit, start in (("ms", 5.0), ("samples", 0.3125)):
        assert from_text(tmp_path, text, "a.tsv", time_unit=unit).turns[1].start == pytest.approx(start)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"columns": "text=Words"}, InputError, "has no column 'Words'.*'speaker', 'onset'"),
        ({"columns": "text=9"}, InputError, "from 1 to 4"),
        ({"columns": "end=duration"}, InputError, "add --columns duration=3"),
        ({"columns": "colour=1"}, UsageError, "the role 'colour'"),
        ({"time_unit": "frames"}, UsageError, "Choose from s, cs"),
    ],
)
def test_a_wrong_option_is_explained(tmp_path, options, error, cause):
    with pytest.raises(error, match=cause):
        from_text(tmp_path, LAYOUTS["duration.csv"][0], "a.csv", **options)


def test_show_prints_the_turns_and_what_was_left_out(tmp_path):
    for name in "ab":
        record(tmp_path / f"{name}.wav", seconds=SECONDS)
    (tmp_path / "a.txt").write_text(LAYOUTS["footer.txt"][0].replace("Bright", "\x1b[1mBright"))
    result = CliRunner().invoke(command, [str(tmp_path), "--show", "--nj", "1"])
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert lines[:2] == [f"{tmp_path / 'a.wav'}: a.txt", "start times speaker text"]
    assert lines[3] == f"2.000 rough Bob Roy {TWO}"
    assert lines[5].endswith("(only if spoken) Transcribed by https://example.org")
    assert lines[6] == "left out: Ann Lee 0:00; Bob Roy 0:02; Ann Lee 0:05"
    assert "\x1b" not in result.stdout
    assert result.exit_code == 1
    assert "has no transcript" in result.stderr


@pytest.mark.parametrize("name", [name for name in LAYOUTS if name.endswith((".csv", ".tsv", ".json"))])
def test_the_options_that_a_reading_names_give_that_reading(tmp_path, name):
    first = from_text(tmp_path, LAYOUTS[name][0], file := f"a{Path(name).suffix}", seconds=SECONDS)
    for reading in (first, *first.rivals()):
        _, _, _, columns, *unit = shlex.split(reading.guess)
        again = read(tmp_path / file, seconds=SECONDS, columns=columns, time_unit=unit[1] if unit else None)
        assert said(again) == said(reading)


def test_labels_in_the_turns_of_several_speakers_are_marked_where_they_stand(tmp_path):
    text = "start,end,speaker,text\n" + each("{start},{end},{first},{first}: {text}")
    turns = from_text(tmp_path, text, "a.csv", seconds=SECONDS).turns
    assert [turn.labels for turn in turns] == [((0, 5, "sure"),)] * 3


def test_labels_on_a_lone_tier_part_its_interval_among_speakers(tmp_path):
    write_grid(tmp_path / "a.TextGrid", 3, [("talk", [("A: one\nB: two", 0, 1), ("A: three", 2, 3)])])
    stretches = find_stretches(read(tmp_path / "a.TextGrid"), 3.0)
    assert [each.speakers for each in stretches] == [["A", "B"], ["A"]]
