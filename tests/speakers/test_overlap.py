"""Two people at once, and a text that has the words of only one."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support.recordings import record, run, write_grid

from juncture.batch.actions import report_of
from juncture.segments import Status


def overlapped_between(alignment, start, end):
    return {phone.overlapped for phone in alignment.shown_phones if start < phone.start and phone.end < end}


@pytest.mark.parametrize("tiers", [(), "Bob"])
def test_a_word_that_is_drowned_by_another_voice_is_no_wrong_transcript(aligner, interview, tiers):
    start, _ = interview.spans[1]
    turns = [(text, *span) for text, span in zip(interview.texts, interview.spans, strict=True)]
    drowned = ("absolutely", start + 1, start + 1.6)
    write_grid(
        Path("in/a.TextGrid"),
        interview.spans[-1][1],
        [("Ann", [turns[0], drowned, *turns[2::2]]), ("Bob", turns[1::2])],
    )
    aligned = aligner.align_recording(interview.audio, tiers=tiers)
    bob = aligned.speakers["Bob"]
    assert overlapped_between(bob, 0, start + 1) == overlapped_between(bob, start + 1.6, 100) == {False}
    assert True in overlapped_between(bob, start + 0.9, start + 1.7)
    troubles = [(each.kind, each.words) for own in aligned.speakers.values() for each in own.troubles]
    assert troubles == ([] if tiers else [("overlapped", ("absolutely",))])
    assert report_of(aligned).status == "aligned"


def test_a_back_channel_that_is_not_found_amid_untimed_turns_is_overlapped(aligner, interview):
    lines = [f"{name}: {text}" for name, text in zip(interview.names, interview.texts, strict=True)]
    lines[1] = lines[1].replace(" farm", "\nAnn: absolutely fascinating\nBob: farm")
    Path("in/a.txt").write_text("\n".join(lines), "utf-8")
    aligned = aligner.align_recording(interview.audio)
    assert [each.words for each in aligned.speakers["Ann"].troubles if each.kind == "overlapped"] == [
        ("absolutely", "fascinating")
    ]
    assert overlapped_between(aligned.speakers["Bob"], 0, 100) == {None}


@pytest.fixture
def two_channels(interview, synthetic_turns):
    """Ann on the left starts a second before Bob on the right ends. Each leaks into the other's channel."""
    bob, ann = synthetic_turns[1], synthetic_turns[2]
    sides = np.stack([np.pad(ann, (len(bob) - 24000, 0)), np.pad(bob, (0, len(ann) - 24000))], axis=1)
    soundfile.write(interview.audio, sides + 0.03 * sides[:, ::-1], 16000)
    return len(bob) / 16000 - 1.25


@pytest.mark.parametrize("has_both", [True, False])
def test_channels_tell_of_overlap_with_or_without_the_others_words(interview, two_channels, has_both):
    text = f"Bob: {interview.texts[1]}\nAnn: {interview.texts[2]}" if has_both else interview.texts[1]
    Path("in/a.txt").write_text(text, "utf-8")
    result = run("align", "in", "out", "--format", "json", "--table", "--channel", "Ann=1,Bob=2" if has_both else 2)
    assert result.exit_code == 0, result.stderr
    tiers = json.loads(Path("out/a.json").read_text("utf-8"))["tiers"]
    phones = [row for row in tiers["Bob - phones" if has_both else "phones"] if row["label"] not in ("", "spn")]
    assert {row["overlapped"] for row in phones if row["end"] < two_channels - 0.1} == {False}
    assert {row["overlapped"] for row in phones if row["start"] > two_channels + 0.1} == {True}
    assert run("table", "out", "again.csv").exit_code == 0
    for table in ("out/all_phones.csv", "again.csv"):
        header, *rows = (line.split(",") for line in Path(table).read_text("utf-8").splitlines())
        assert {row[header.index("overlapped")] for row in rows} >= {"TRUE", "FALSE"}


def test_channels_that_hear_the_same_tell_nothing(aligner, interview):
    samples = soundfile.read(interview.audio)[0]
    soundfile.write(interview.audio, np.stack([samples, samples / 5], axis=1), 16000)
    Path("in/a.txt").write_text(" ".join(interview.texts), "utf-8")
    assert overlapped_between(aligner.align_recording(interview.audio, channel=1).speakers[""], 0, 100) == {None}


def test_an_answer_that_repeats_the_question_lies_on_the_voice_that_answers(aligner, shared_data, sentences):
    def common(speaker):
        return soundfile.read(shared_data / "timit-sample" / speaker / "sa2.wav", dtype="float32")[0]

    asking, answering = sentences("dr6-fapb0"), sentences("dr3-madc0")
    answer = common("dr3-madc0")
    answer = answer + np.random.default_rng(0).normal(0, answer.std() / 4, len(answer))  # so hers fits the text better
    sounds = [asking[0][0], answering[0][0], asking[1][0], answering[1][0], common("dr6-fapb0"), answer, asking[2][0]]
    text = f"{answering[0][1]} {answering[1][1]} Don't ask me to carry an oily rag like that."
    alignment = aligner.align(np.concatenate(sounds), text, sample_rate=16000)
    edges = np.cumsum([0, *map(len, sounds)]) / 16000
    assert all(word.status is Status.SAID for word in alignment.shown_words)
    turns = np.searchsorted(edges, [(word.start + word.end) / 2 for word in alignment.shown_words]) - 1
    assert set(turns) == {1, 3, 5}
    unwritten = [(each.start + each.end) / 2 for each in alignment.troubles if each.kind == "untranscribed"]
    assert set(np.searchsorted(edges, unwritten) - 1) >= {0, 2, 4, 6}


def test_a_question_that_was_written_down_stays_on_the_voice_that_asks(aligner, sentences):
    turns = [turn for pair in zip(sentences("dr6-fapb0")[:4], sentences("dr3-madc0"), strict=False) for turn in pair]
    written = (1, 2, 3, 5, 7)
    text = " ".join(turns[number][1] for number in written)
    alignment = aligner.align(np.concatenate([sound for sound, _ in turns]), text, sample_rate=16000)
    edges = np.cumsum([0, *(len(sound) for sound, _ in turns)]) / 16000
    assert set(np.searchsorted(edges, [word.start + 0.02 for word in alignment.shown_words]) - 1) == set(written)
    assert min(word.confidence for word in alignment.shown_words if edges[2] < word.end < edges[3]) > 0.5


def test_a_plain_sentence_loads_no_code_for_overlap_or_names(tmp_path):
    code = "import sys, juncture; juncture.Aligner().align_recording(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, record(tmp_path / "a.wav", "two")], text=True).split()
    assert "juncture.aligner.turns" in loaded
    assert not {"juncture.aligner.overlap", "juncture.aligner.voices"} & set(loaded)
