import json

from support.recordings import record, run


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
    assert json.loads((tmp_path / "out/a.json").read_text("utf-8"))["turns"] == [{"speaker": "", "text": text}]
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
