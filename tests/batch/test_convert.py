"""`juncture convert` writes alignment files as they now are in another format."""

import json

import pympi
import pysubs2
import pytest
from support.recordings import record, run, write_grid

from juncture.formats.textgrid import read_textgrid

pytestmark = pytest.mark.usefixtures("aligned_texts")


def call(*arguments, exit_code=0):
    result = run(*arguments)
    assert result.exit_code == exit_code, result.stderr
    return result.stderr


def edit(path, *pairs):
    text = path.read_text("utf-8")
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text, "utf-8")


def test_corrections_and_other_tiers_go_through_every_format_with_tiers(tmp_path, aligned_texts):
    own = [("words", [("hi", 0.25, 1)]), ("phones", [("HH", 0.25, 0.5), ("AY1", 0.5, 1)]), ("notes", [("odd", 0, 2)])]
    write_grid(last := tmp_path / "a.TextGrid", 2, own)
    for suffix in ("csv", "json", "eaf", "TextGrid"):
        call("convert", last, last := tmp_path / f"new/{suffix}.{suffix}")
    tiers = read_textgrid(last).tiers
    assert [(tier.name, [(x.label, x.start, x.end) for x in tier.intervals if x.label]) for tier in tiers] == own
    assert not aligned_texts


def test_a_folder_is_converted_in_place_again_and_again_but_edits_are_kept(tmp_path):
    record(tmp_path / "in/ann/a.wav", "one two")
    call("align", tmp_path / "in", out := tmp_path / "out")
    for word in ("two", "too"):
        edit(out / "ann/a.TextGrid", ("two", word))
        assert "warning" not in call("convert", out, out, "--format", "csv")
        assert f"words,{word}," in (out / "ann/a.csv").read_text("utf-8")
    edit(out / "ann/a.csv", (",one,", ",won,"))
    assert "was edited" in call("convert", out, out, "--format", "csv", exit_code=1)
    assert "won" in (out / "ann/a.csv").read_text("utf-8")


@pytest.mark.parametrize(("format", "has_audio"), [("json", False), ("textgrid", True)])
def test_subtitles_get_the_punctuation_of_the_text_and_the_corrected_words(tmp_path, format, has_audio):
    record(tmp_path / "in/a.wav", "“One, two!” Three [00:00:01] four.")
    call("align", tmp_path / "in", tmp_path / "out", "--format", format)
    edit(next((tmp_path / "out").glob("a.*")), ('"Three"', '"Tree"'))
    call("convert", tmp_path / "out", tmp_path / "new", "--format", "srt", *["--audio", tmp_path / "in"] * has_audio)
    assert [cue.text for cue in pysubs2.load(tmp_path / "new/a.srt")] == ["“One, two!”", "Tree four."]


def test_a_bad_file_is_named_and_the_others_are_written(tmp_path):
    (source := tmp_path / "in").mkdir()
    (source / "bad.TextGrid").write_text("nonsense")
    (source / "all.ctm").write_text("one 1 0 1 AH\n../two 1 0 1 AH\n")
    stderr = call("convert", source, tmp_path / "out", "--format", "json", exit_code=1)
    assert all(part in stderr for part in ("bad.TextGrid", "cannot name a file", "1 recording", "2 inputs failed"))
    assert json.loads((tmp_path / "out/one.json").read_bytes())["tiers"]["phones"][0]["label"] == "AH"
    assert "holds no alignments" in call("convert", record(tmp_path / "x/a.wav").parent, tmp_path / "y", exit_code=1)


def own_elan_file(folder, speakers, is_under_ref, origin):
    record(folder / "in/a.wav", seconds=5)
    file = pympi.Eaf()
    file.add_linked_file("file:///far/a.wav", mimetype="audio/x-wav", time_origin=origin or None)
    file.add_linguistic_type("free", "Symbolic_Association", False)
    for number, who in enumerate(speakers):
        top = f"ref@{who}" if is_under_ref else f"tx@{who}"
        file.add_tier(top, part=who)
        file.add_annotation(top, 500 + 2000 * number, 1500 + 2000 * number, "1" if is_under_ref else "one two")
        for name, text in [*[("tx", "one two")] * is_under_ref, ("ft", "uno dos")]:
            file.add_tier(f"{name}@{who}", "free", top, part=who)
            file.add_ref_annotation(f"{name}@{who}", top, 1000 + 2000 * number, text)
    file.to_file(str(folder / "in/a.eaf"))
    return pympi.Eaf(str(folder / "in/a.eaf"))


@pytest.mark.parametrize(("speakers", "is_under_ref", "origin"), [(["MAR"], False, 0), (["JO", "MAR"], True, 250)])
def test_corrections_go_back_under_the_users_own_tiers(tmp_path, speakers, is_under_ref, origin):
    own = own_elan_file(tmp_path, speakers, is_under_ref, origin)
    call("align", tmp_path / "in", out := tmp_path / "out")
    edit(out / "a.TextGrid", ('"two"', '"too"'), (f"= {1 + origin / 1000:g} ", f"= {1.125 + origin / 1000:g} "))
    assert "warning" not in call("convert", out, tmp_path / "new", "--elan", tmp_path / "in")
    new = pympi.Eaf(str(tmp_path / "new/a.eaf"))
    for name in own.tiers:
        assert new.get_annotation_data_for_tier(name) == own.get_annotation_data_for_tier(name)
        assert new.get_parameters_for_tier(name) == own.get_parameters_for_tier(name)
    top = f"{'ref' if is_under_ref else 'tx'}@{speakers[0]}"
    words, phones = (name for name in new.get_child_tiers_for(top) if name not in own.tiers)
    assert new.get_annotation_data_for_tier(words) == [(500, 1125, "one"), (1125, 1500, "too")]
    for tier in map(new.get_parameters_for_tier, (words, phones)):
        assert tier["PARTICIPANT"] == speakers[0]
        assert new.linguistic_types[tier["LINGUISTIC_TYPE_REF"]]["CONSTRAINTS"] == "Included_In"
    call("convert", tmp_path / "new", tmp_path / "back", "--audio", tmp_path / "in")
    before, after = (read_textgrid(folder / "a.TextGrid").tiers for folder in (out, tmp_path / "back"))
    assert after[: len(before)] == before


def test_a_word_outside_its_annotation_keeps_its_times_on_an_independent_tier(tmp_path):
    own_elan_file(tmp_path, ["MAR"], False, 0)
    call("align", tmp_path / "in", out := tmp_path / "out")
    edit(out / "a.TextGrid", ("= 0.5 ", "= 0.25 "))
    stderr = call("convert", out / "a.TextGrid", tmp_path / "b.eaf", "--elan", tmp_path / "in/a.eaf")
    assert "'one' from 0.250 to 1.000 s is not inside an annotation of 'tx@MAR'" in stderr
    new = pympi.Eaf(str(tmp_path / "b.eaf"))
    assert new.get_annotation_data_for_tier("words")[0] == (250, 1000, "one")
    assert "PARENT_REF" not in new.get_parameters_for_tier("words")
    assert "is an input" in call("convert", out, tmp_path / "in", "--elan", tmp_path / "in", exit_code=1)


def test_aligning_from_elan_to_elan_gives_children_too(tmp_path):
    own_elan_file(tmp_path, ["MAR"], False, 0)
    call("align", tmp_path / "in", tmp_path / "out", "--format", "eaf", "--keep-tiers")
    new = pympi.Eaf(str(tmp_path / "out/a.eaf"))
    assert sorted(new.get_child_tiers_for("tx@MAR")) == ["ft@MAR", "phones", "words"]


def test_a_corrected_file_is_kept_under_another_model(tmp_path):
    record(tmp_path / "in/a.wav", "one two")
    call("align", tmp_path / "in", out := tmp_path / "out")
    edit(out / "a.TextGrid", ('"two"', '"too"'))
    assert "1 kept as edited" in call("align", tmp_path / "in", out, "--model", "english-open")
