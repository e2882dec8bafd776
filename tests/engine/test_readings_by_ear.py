"""The readings of a transcript compete by the sound. The model has heard this speech, so nothing here is accuracy."""

import json

import numpy as np
import pytest
import soundfile
from support.layouts import ALL, TURNS, each

import juncture
from juncture.aligner import texts
from juncture.audio.reading import read_audio

OTHERS = ["She had your dark suit in greasy wash water.", "Don't ask me to carry an oily rag.", "Nobody came to vote."]
ROWS = [
    {"start": start, "end": end, "text": other, "original": text}
    for (_, start, end, text), other in zip(TURNS, OTHERS, strict=True)
]


@pytest.fixture(scope="module")
def align(shared_data, tmp_path_factory):
    folder, aligner = tmp_path_factory.mktemp("readings"), juncture.Aligner()
    names = ("dr3-falk0/sx276", "dr3-madc0/sx107", "dr3-falk0/sx6")
    samples = [read_audio(shared_data / f"timit-sample/{name}.wav") for name in names]
    soundfile.write(folder / "a.wav", np.concatenate(samples), 16000)

    def align(name, text, **options):
        (folder / name).write_text(text, "utf-8")
        return aligner.align_recording(folder / "a.wav", folder / name, **options)

    return align


def table(form):
    return "\n".join(form.format(**row) for row in ROWS)


def assert_right(aligned):
    words = sorted((word.start, word.label) for own in aligned.speakers.values() for word in own.words if word.label)
    assert [label for _, label in words] == ALL.replace(".", "").split()
    assert [words[at][0] for at in (0, 6, 13)] == pytest.approx([0.15, 2.79, 5.66], abs=0.1)


@pytest.mark.parametrize(
    ("name", "text", "how"),
    [
        ("a.tsv", table("{start}\t{end}\t{text}\t{original}"), "text=4"),
        ("a.json", json.dumps(ROWS), "text=original"),
        ("a.json", json.dumps({"a": [{"text": " ".join(OTHERS * 2)}], "b": [{"transcript": ALL}]}), "text=transcript"),
        (
            "a.json",
            json.dumps(
                [
                    {"p": [0.9, 0.2, 0.5][n], "q": [1.1, 0.95, 0.99][n], "text": row["original"]}
                    for n, row in enumerate(ROWS)
                ]
            ),
            "start=,",
        ),
        ("a.csv", "start,end,text\n" + each("10:15:0{s},10:15:0{e},{text}"), "start=,"),
        ("a.srt", each("00:0{s},0 --> 00:0{s},9\n{text}\n\n00:0{s},9 --> 00:0{e},0\n{text}\n"), "each line once"),
    ],
    ids=["column", "field", "list", "order", "times of day", "repeats"],
)
def test_a_wrong_reading_loses_to_a_rival(align, name, text, how):
    aligned = align(name, text)
    assert_right(aligned)
    (note,) = aligned.notes
    assert note.startswith("by the sound")
    assert how in note


@pytest.mark.parametrize("label", ["{first}> ", "{who} ~ ", "{who} ", "{first}. ", "@{first} ", "«{first}» ", "{id}: "])
def test_what_recurs_before_the_turns_and_was_never_spoken_is_a_label(align, label):
    aligned = align("a.txt", each(label + "{text}"))
    assert_right(aligned)
    assert [len(own.shown_words) for own in aligned.speakers.values()] == [12, 7]


def test_what_recurs_and_was_spoken_stays_and_costs_no_second_search(align, tmp_path, monkeypatch, shared_data):
    one, two = (read_audio(shared_data / f"timit-sample/dr3-falk0/{name}.wav") for name in ("sx276", "sx6"))
    soundfile.write(tmp_path / "a.wav", np.concatenate([one, two, one]), 16000)
    (tmp_path / "a.txt").write_text("\n".join(TURNS[at][3] for at in (0, 2, 0)), "utf-8")
    searches, search = [], texts.align_words
    monkeypatch.setattr(texts, "align_words", lambda *given: searches.append(given) or search(*given))
    (alignment,) = juncture.Aligner().align_recording(tmp_path / "a.wav").speakers.values()
    assert (len(alignment.shown_words), len(searches)) == (18, 1)


def test_a_reading_that_fits_loses_its_note_and_the_users_choice_has_no_rival(align):
    text = table("{start}\t{end}\t{original}\t{text}")
    assert not align("a.tsv", text).notes
    assert align("a.tsv", text, columns="text=4").speakers[""].mismatch


def test_when_no_reading_fits_the_message_names_the_reading_and_its_options(align):
    (note,) = align("a.csv", "start,end,text\n" + table("{start},{end},{text}")).notes
    assert "likely cause" in note
    assert "--columns text=text,start=start,end=end --time-unit s" in note
    assert (
        "as plain text"
        in align("a.txt", each("id = 48213 from = {ms} to = {end_ms} gain = 0.93 text = {text}", " ")).notes[0]
    )
    with pytest.raises(juncture.JunctureError, match=r"likely cause.*--time-unit s"):
        align("a.tsv", each("{ms}\t{end_ms}\t{text}"), time_unit="s")
