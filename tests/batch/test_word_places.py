import json
import re

import pytest
from support.recordings import record, run

import juncture


def words_with_text(path):
    content = json.loads(path.read_text("utf-8"))
    return [
        (word["label"], turn["speaker"], turn["text"][word["text_start"] : word["text_end"]], word["text_start"])
        for name, tier in content["tiers"].items()
        for word in tier
        if name.endswith("words") and word["label"]
        for turn in [content["turns"][word["turn"]]]
    ]


def test_each_word_of_the_json_has_its_place_in_the_written_text(tmp_path, aligned_texts):
    text = "“Two,” [00:01] two\n<i>unsaid</i> café two."
    record(tmp_path / "a.wav", text)
    assert run("align", tmp_path / "a.wav", tmp_path / "out/a.json").exit_code == 0
    assert json.loads((tmp_path / "out/a.json").read_text("utf-8"))["turns"] == [
        {"speaker": "", "text": text, "said": "“Two,” two café two."}
    ]
    labels, places = ["Two", "two", "unsaid", "café", "two"], [1, 15, 22, 33, 38]
    assert words_with_text(tmp_path / "out/a.json") == list(zip(labels, [""] * 5, labels, places, strict=True))


def test_with_several_speakers_a_word_names_its_turn(tmp_path, aligned_texts):
    record(tmp_path / "a.wav", "Ann: one two\nBob: three\nAnn: well, four\n")
    assert run("align", tmp_path / "a.wav", tmp_path / "out/a.json").exit_code == 0
    found = words_with_text(tmp_path / "out/a.json")
    assert [word[:3] for word in found] == [
        (word, speaker, word)
        for speaker, own in (("Ann", "one two well four"), ("Bob", "three"))
        for word in own.split()
    ]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("one <T>two <T>three\n<T>four", [1, 2, 3]),
        ("<v Ann><T><c.x>one</c><T><c> t&#119;o</c> <i>three <T>four</i><T></v>", [0.001, 1, 3, 3.999]),
        ("<v Ann>one <T>one</v> <v Bob><T>one <T>one</v>", [1, 2, 3]),
        ("ANN: <T>Ann <T>two\nBOB: <T>Bob four", [0.001, 1, 2]),
        ("one <T>unsaid <T>two <T>fo<T>ur <ruby>five<rt>six</rt></ruby>", [1, 1.001, 2, 2.5]),
    ],
)
def test_a_time_inside_a_cue_is_that_of_the_word_after_it(tmp_path, aligned_texts, given, expected):
    audio = record(tmp_path / "a.wav", seconds=4)
    text = f"WEBVTT\n\n00:00.200 --> 00:03.000\n{given}\n\nNOTE one two\n"
    (tmp_path / "a.vtt").write_text(text.replace("<T>", "<00:00:00.300>"), "utf-8")
    juncture.Aligner().align_recording(audio).write(tmp_path / "new.vtt")
    written, inner = (tmp_path / "new.vtt").read_text("utf-8"), r"<00:00:([\d.]+)>"
    assert list(map(float, re.findall(inner, written))) == expected
    assert re.sub(inner, "<T>", written) == text.replace("00:00.200 --> 00:03.000", "00:00:00.000 --> 00:00:04.000")
