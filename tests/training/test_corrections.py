"""Training on corrected alignments where they lie, and the report on what was held out."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import pytest
from support.recordings import record, run, write_grid
from support.tones import write_corpus
from support.walkthrough import Walkthrough

from juncture.alignment import Alignment
from juncture.batch.corrections import find_corrections
from juncture.corpus.training_set import read_training_set
from juncture.corpus.utterance import Utterance
from juncture.evaluate.adaptation import format_comparison
from juncture.formats.textgrid import read_textgrid, write_textgrid
from juncture.intervals import Interval
from juncture.models.store import find_model, load_model
from juncture.training import held_out
from juncture.training.corrected_labels import in_english_phones
from juncture.training.held_out import boundary_lateness, split_off


def correct(path):
    """Move every boundary by 3 ms, on all tiers."""
    grid = read_textgrid(path)
    tiers = [
        replace(tier, intervals=[Interval(each.label, each.start + 0.003, each.end + 0.003) for each in tier.intervals])
        for tier in grid.tiers
    ]
    write_textgrid(path, tiers, grid.end)


def test_the_walk_through_of_correcting(tmp_path):
    for number in range(8):
        record(tmp_path / f"interviews/ann/{number}.wav", "two bags")
    page = Walkthrough("correcting.md", tmp_path, {"align": ["--nj", 1], "train": ["--steps", 2]})
    page.run_next()
    for number in range(5):
        correct(tmp_path / f"aligned/ann/{number}.TextGrid")
    printed = "".join(page.run_rest())
    assert "5 of 8 alignments were edited" in printed
    assert "in 1 recording." in printed
    assert load_model(tmp_path / "my_model").training_data["utterances"] == 4
    assert len(list(tmp_path.glob("realigned/ann/*.TextGrid"))) == 8


def test_corrected_ipa_teaches_the_multilingual_model_which_then_keeps_the_letters(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("letters.txt").write_text("ⴽ kʰ\nⴰ aː˧˥\n", "utf-8")
    for number in range(3):
        record(Path(f"in/{number}.wav"), "ⴽⴰ ⴰ")
    assert run("align", "in", "aligned", "--letters", "letters.txt", "--nj", 1).exit_code == 0
    for path in Path("aligned").glob("*.TextGrid"):
        correct(path)
    result = run("train", "aligned", "--audio", "in", "--letters", "letters.txt", "--steps", 2)
    assert "old: multilingual" in result.stdout, result.stderr
    result = run("align", "in", "again", "--model", "aligned_model", "--table", "--nj", 1)
    assert result.exit_code == 0, result.stderr
    found = pandas.read_csv("again/all_phones.csv", keep_default_na=False)
    assert found[["phone", "tone"]][:3].values.tolist() == [["kʰ", ""], ["aː˧˥", "˧˥"], ["aː˧˥", "˧˥"]]


def test_english_in_ipa_with_a_slip_of_the_hand_still_gives_an_english_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    phones = [(label, number / 10, (number + 1) / 10) for number, label in enumerate("t u b æ ɡ z ə n d".split(), 1)]
    for name, last in (("right", "ɫ"), ("slip", "ahh")):
        record(Path(f"in/{name}.wav"))
        write_grid(Path(f"out/{name}.TextGrid"), 1.5, [("phones", [*phones, (last, 1.0, 1.1)])])
    result = run("train", "out", "--audio", "in", "--start-from", "english", "--steps", 1)
    assert (result.exit_code, "1 input was left out" in result.stdout) == (1, True), result.stderr
    assert load_model(Path("out_model")).acoustic.phones == load_model(find_model("english")).acoustic.phones


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("ʔ æ t j u ɹ ɾ ɚ ə n spn d m s z i ɪ k p b v ɫ", "ae t y uw r dx axr ax n spn d m s z iy ih k p b v l"),
        ("S IH1 T IY0 Y UW1 R AE1 N D AH0 M Z ɾ Q", "S IH1 T IY0 Y UW1 R AE1 N D AH0 M Z dx"),
        ("S IH1 T IY0 Y UW1 R AE1 N D AHH", None),
        ("ç a ʁ t s y", "ç a ʁ t s y"),
    ],
)
def test_corrected_labels_are_respelled_only_if_they_are_english(marked, expected):
    phones = tuple(Interval(label, number, number + 1) for number, label in enumerate(marked.split()))
    failures = []
    kept = in_english_phones([Utterance("a", "ann", Path("a.wav"), 30, start=5, phones=phones)], failures)
    if expected is None:
        assert (kept, "'AHH' at 15.00 s" in str(failures[0])) == ([], True)
    else:
        assert " ".join(phone.label for phone in kept[0].phones) == expected
        assert sum(phone.duration for phone in kept[0].phones) == len(phones)


@pytest.mark.parametrize(("phones", "model"), [("K AE1 T", "english"), ("k a ʃ spn", "multilingual"), ("k @ S", "")])
def test_a_model_from_nothing_is_compared_with_the_bundled_one_for_its_phones(phones, model):
    assert held_out.bundled_model_for(phones.split()) == model


def test_the_ledger_tells_what_was_corrected_and_which_model_aligned_it(tmp_path):
    for name in ("ann/a", "ann/b", "bob/c"):
        record(tmp_path / f"in/{name}.wav", "two")
    out = tmp_path / "out"
    assert run("align", tmp_path / "in", out, "--model", "english-open", "--nj", 1).exit_code == 0
    assert not find_corrections(out).edited
    correct(out / "ann/b.TextGrid")
    write_grid(out / "ann/own.TextGrid", 1, [("phones", [("T", 0, 1)])])
    assert run("table", out, out / "ann/phones.csv").exit_code == 0  # which leaves a ledger of its own there
    found = find_corrections(out / "ann")
    assert (found.edited, found.untouched) == ([out / "ann/b.TextGrid"], [out / "ann/a.TextGrid"])
    assert out / "ann/own.TextGrid" in found.foreign
    assert found.model() == "english-open"
    assert find_corrections(tmp_path / "in").model() is None


@pytest.mark.parametrize("suffix", [".TextGrid", ".csv", ".json", ".lab"])
def test_alignments_apart_from_their_recordings_give_the_same_utterances(tmp_path, suffix):
    beside, _ = read_training_set(write_corpus(tmp_path / "in", 4))
    for path in list(tmp_path.glob("in/*/*.TextGrid")):
        grid = read_textgrid(path)
        Alignment(grid.tiers[0].intervals, [], grid.end).write(
            tmp_path / "out" / path.parent.name / (path.stem + suffix)
        )
        write_grid(path, 1, [("phones", [("stale", 0, 1)])])
    write_grid(tmp_path / "out/orphan.TextGrid", 1, [("phones", [("a", 0, 1)])])
    apart, failures = read_training_set(tmp_path / "out", audio=tmp_path / "in")
    assert [(each.id, each.audio, each.text) for each in apart] == [(each.id, each.audio, each.text) for each in beside]
    for ours, theirs in zip(apart, beside, strict=True):
        assert [phone.end for phone in ours.phones] == pytest.approx([phone.end for phone in theirs.phones])
    assert [failure.path.name for failure in failures] == ["orphan.TextGrid"]


def test_calls_that_cannot_work_are_refused_before_training(tmp_path):
    record(tmp_path / "in/a.wav", "two")
    (tmp_path / "empty").mkdir()
    for arguments, status, says in (
        ([tmp_path / "in"], 2, "Missing argument 'MODEL'"),
        ([tmp_path / "in", tmp_path / "model", "--all-files"], 2, "needs --audio"),
        ([tmp_path / "empty", "--audio", tmp_path / "in"], 1, "holds no alignments"),
    ):
        result = run("train", *arguments)
        assert (result.exit_code, says in result.stderr) == (status, True), result.stderr


def test_whole_recordings_are_held_out_or_else_stretches_and_never_most_of_the_speech():
    def tested(*recordings):
        utterances = [
            Utterance(f"{number}-{part}", "ann", Path(str(number)), seconds)
            for number, parts in enumerate(recordings)
            for part, seconds in enumerate(parts)
        ]
        training, tested = split_off(utterances)
        if len(utterances) < 100:
            assert sorted(each.id for each in training + tested) == sorted(each.id for each in utterances)
        return [each.id for each in tested]

    assert tested(*[[3, 3]] * 12) == ["2-0", "2-1", "7-0", "7-1"]
    assert tested([3] * 9) == ["0-2", "0-7"]
    assert tested([3], [3], [3] * 8) == ["2-0", "2-5"]
    assert tested([3], [3]) == tested([3], [3], [60]) == []
    assert len(tested(*[[3]] * 200)) == 10


def test_each_start_and_each_end_before_a_pause_is_scored(tmp_path, monkeypatch):
    marked = [Interval("T", 0.2, 0.3), Interval("UW1", 0.3, 0.5), Interval("spn", 0.7, 0.9), Interval("AH0", 0.9, 1.1)]
    utterance = Utterance("a", "ann", record(tmp_path / "a.wav"), 1.5, phones=tuple(marked))
    model = load_model(find_model("english"))
    assert np.isfinite(boundary_lateness(model, utterance)).tolist() == [True] * 6
    unknown = replace(utterance, phones=(Interval("xyz", 0.2, 0.3),))
    assert boundary_lateness(model, unknown) == [np.inf] * 2

    found = [("", 0, 0.21), ("T", 0.21, 0.32), ("UW1", 0.32, 0.53), ("pau", 0.53, 0.74), ("<any>", 0.74, 0.95)]
    aligned = Alignment([Interval(*each) for each in (*found, ("AH0", 0.95, 1.16))], [], 1.5)
    monkeypatch.setattr(held_out, "align_phones", lambda *_: aligned)
    assert boundary_lateness(model, utterance) == pytest.approx([0.01, 0.02, 0.03, 0.04, 0.05, 0.06])


@pytest.mark.parametrize(
    ("old_misses", "new_misses", "verdict"),
    [
        (114, 117, "is no better within 20 ms. Keep using english"),
        (114, 114, "is no better"),
        (114, 111, "ahead by 0.3 points within 20 ms, but that may be chance"),
        (114, 80, "is better, by 3.4 points"),
    ],
)
def test_the_report_says_when_the_new_model_is_no_better(old_misses, new_misses, verdict):
    old, new = ([-0.021] * misses + [0.02] * (1000 - misses) for misses in (old_misses, new_misses))
    report = format_comparison(old, new, "english", "mine", 3)
    assert "88.60" in report
    assert verdict in report


def test_the_report_claims_no_comparison_that_was_not_made():
    assert "not measured" in format_comparison([], [], "english", "mine", 0)
    assert "english cannot align" in format_comparison([np.inf], [0.0], "english", "mine", 1)
    assert "new model cannot align" in format_comparison([0.0], [np.inf], "english", "mine", 1)
    assert "english" not in format_comparison([], [0.0], "english", "mine", 1)
    assert "better" not in format_comparison([0.0], [0.1], "english", "mine", 1, is_corrected=False)
