"""`juncture cut` on recordings whose alignment the test dictates."""

import csv
import errno
import json
import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from support.recordings import contents, record, run, write_grid
from support.search import gap, heard, said, unsaid

from juncture import files
from juncture.segments import Phone, Trouble

WORD_SECONDS = 0.4


@pytest.fixture(autouse=True)
def calls(monkeypatch):
    """In place of the search: each word takes 0.4 s from 0.3 s on, with two phones, of which the second is tiny.

    After "stop" there is a pause of 0.5 s, after "breath" one of 0.1 s, and after "aside" speech without words.
    "wrong" has low confidence, "unsaid" was not said, "hinted" has a hint, and a word may be missing beside "iffy".
    """
    seen = []

    def align_words(sound, graph, labels):
        seen.append(labels)
        words, troubles = [gap(0.0, 0.3)], []
        for position, label in enumerate(labels):
            name, start = label.lower(), words[-1].end
            if name == "unsaid":
                words.append(unsaid(label, start, position))
                continue
            end = start + WORD_SECONDS
            phones = [Phone("AA1", start, end - 0.002), Phone("T", end - 0.002, end)]
            words.append(word := said(label, start, end, position, 0.2 if name == "wrong" else 0.99, phones))
            word.as_written = {"hinted": 0.1, "iffy": 0.6}.get(label, 1.0)
            if name == "hinted":
                troubles.append(Trouble.of("wrong_word", [word], 0.9))
            if name == "aside":
                troubles.append(Trouble("untranscribed", end + 0.02, end + 0.2))
            if name in ("stop", "breath", "aside"):
                words.append(gap(end, min(sound.duration, end + (0.1 if name == "breath" else 0.5))))
        if words[-1].end < sound.duration:
            words.append(gap(words[-1].end, sound.duration))
        return heard(words, troubles)

    monkeypatch.setattr("juncture.aligner.texts.align_words", align_words)
    return seen


def cut(folder, *options, source="in", exit_code=0):
    result = run("cut", folder / source, folder / "out", "--nj", 1, *options)
    assert result.exit_code == exit_code, result.stderr
    return [json.loads(line) for line in (folder / "out/manifest.jsonl").read_text("utf-8").splitlines()]


def left_out(folder):
    with (folder / "out/left_out.tsv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def texts(rows):
    return [row["text"] for row in rows]


def test_each_sentence_is_a_clip_with_its_text_as_written_and_the_sound_of_the_source(tmp_path):
    text = '"One breath two, <i>stop</i>!" [00:02] Then Mr. Stop\nand 42 stop. It is Dr. Stop stop.'
    audio = record(tmp_path / "in/ann/book.wav", text, seconds=12, rate=44100)
    clips = cut(tmp_path)
    assert texts(clips) == ['"One breath two, stop!"', "Then Mr. Stop and 42 stop.", "It is Dr. Stop stop."]
    assert [clip["audio_filepath"] for clip in clips] == [f"wavs/ann-ann_book-000{n}.wav" for n in (1, 2, 3)]
    assert (clips[0]["source"], clips[0]["speaker"], clips[0]["confidence"]) == ("ann/book.wav", "ann", 0.99)
    assert (clips[0]["source_start"], clips[0]["source_end"]) == pytest.approx((0.15, 2.15), abs=1e-4)
    source, _ = soundfile.read(audio)
    for clip in clips:
        samples, rate = soundfile.read(tmp_path / "out" / clip["audio_filepath"])
        assert (rate, len(samples) / rate) == (44100, pytest.approx(clip["duration"], abs=1e-6))
        own = source[round(clip["source_start"] * rate) : round(clip["source_end"] * rate)]
        assert np.abs(samples - (own - own.mean())).max() < 1e-4


def test_a_short_sentence_is_joined_and_a_long_one_is_cut_at_its_comma(tmp_path):
    record(tmp_path / "in/a.wav", "Stop. One two stop. One breath two three breath, four stop five six stop.", 10)
    assert texts(cut(tmp_path, "--max-seconds", 3.5)) == [
        "Stop. One two stop.",
        "One breath two three breath,",
        "four stop five six stop.",
    ]


def test_without_punctuation_lines_are_sentences_and_in_a_book_they_are_not(tmp_path):
    record(tmp_path / "in/a.wav", "ONE TWO STOP\nTHREE STOP FOUR STOP", 6)
    record(tmp_path / "in/b.wav", "One two stop\nThree stop four stop.", 6)
    assert texts(cut(tmp_path)) == ["ONE TWO STOP", "THREE STOP FOUR STOP", "One two stop Three stop four stop."]


def test_speech_without_a_pause_is_left_out_and_not_cut_between_words(tmp_path):
    record(tmp_path / "in/a.wav", "One two three four five six seven stop. One two stop.", 7)
    assert texts(cut(tmp_path, "--max-seconds", 2)) == ["One two stop."]
    assert "has no pause" in left_out(tmp_path)[0]["reason"]


def test_a_clip_whose_text_may_be_wrong_is_listed_with_the_reason(tmp_path):
    sentences = ["=One wrong stop.", "One two stop.", "Unsaid unsaid.", "One unsaid two stop.", "One two aside."]
    record(tmp_path / "in/a.wav", " ".join([*sentences, "Three four stop."]), 12)
    assert texts(cut(tmp_path)) == ["One two stop.", "Three four stop."]
    assert [(row["text"], row["reason"]) for row in left_out(tmp_path)] == [
        ("'=One wrong stop.", "'wrong' at 0.70 s may not be what was said"),
        ("One unsaid two stop.", "'unsaid' does not seem to have been said"),
        ("Unsaid unsaid.", "it does not seem to have been said"),
        ("One two aside.", "the transcript has no words for speech between 6.6 s and 6.8 s"),
    ]
    assert len(list((tmp_path / "out/wavs").iterdir())) == 2
    assert len(cut(tmp_path, "--min-confidence", 0)) == 5


def test_a_word_in_its_place_may_still_be_the_wrong_one(tmp_path):
    record(tmp_path / "in/a.wav", "One hinted stop. One iffy stop. One two stop.", 6)
    assert texts(cut(tmp_path)) == ["One two stop."]
    assert [(row["confidence"], row["reason"]) for row in left_out(tmp_path)] == [
        ("0.100", "'hinted' at 0.7 s may not be what was said"),
        ("0.600", "a word near 'iffy' at 2.40 s may be wrong or missing"),
    ]
    assert len(cut(tmp_path, "--min-confidence", 0.5)) == 2


def test_the_language_of_a_corpus_is_that_of_a_text_too_short_to_tell(tmp_path):
    pytest.importorskip("espeakng_loader")
    long = "Dieses Fahrrad gehört nicht mir, und das Wasser wird nach jeder Runde aus den Gondeln abgelassen."
    record(tmp_path / "in/a.wav", long, 8)
    record(tmp_path / "in/b.wav", "Die Hand war warm.", 3)
    record(tmp_path / "in/c.wav", long, 8)
    for options, language in (([], "de"), (["--language", "Dutch"], "nl")):
        assert texts(cut(tmp_path, *options)) == [long, "Die Hand war warm.", long]
        with (tmp_path / "out/summary.tsv").open(encoding="utf-8") as stream:
            assert [row["language"] for row in csv.DictReader(stream, delimiter="\t")] == [language] * 3


def test_no_clip_holds_two_speakers_even_if_one_is_not_wanted(tmp_path):
    record(tmp_path / "in/a.wav", "Ann: One two three\nBob: four five six\nAnn: seven eight nine\nBob: a b c", 6)
    clips = cut(tmp_path)
    assert [clip["speaker"] for clip in clips] == ["Ann", "Bob", "Ann", "Bob"]
    assert [clip["source_end"] for clip in clips[:3]] == pytest.approx([1.5, 2.7, 3.9], abs=1e-3)
    assert [clip["source_start"] for clip in clips[1:]] == pytest.approx([1.5, 2.7, 3.9], abs=1e-3)
    assert texts(cut(tmp_path, "--tiers", "Ann")) == ["One two three", "seven eight nine"]


def test_speech_over_another_speaker_is_left_out_unless_each_has_a_channel(tmp_path):
    mono, rate = soundfile.read(record(tmp_path / "in/a.wav", seconds=6))
    soundfile.write(tmp_path / "in/a.wav", np.c_[mono, mono[::-1] / 4], rate)
    ann, bob = [("One two stop. Three four stop.", 0, 4)], [("Five six stop.", 2, 4)]
    write_grid(tmp_path / "in/a.TextGrid", 6, [("Ann", ann), ("Bob", bob)])
    assert texts(cut(tmp_path)) == ["One two stop."]
    assert {row["reason"] for row in left_out(tmp_path)} == {"someone else speaks at the same time"}
    clips = cut(tmp_path, "--channel", "per-speaker")
    peaks = {c["speaker"]: np.abs(soundfile.read(tmp_path / "out" / c["audio_filepath"])[0]).max() for c in clips}
    assert len(clips) == 3
    assert peaks["Bob"] == pytest.approx(peaks["Ann"] / 4, rel=0.2)


def test_a_tier_that_was_not_chosen_parts_clips_if_it_is_speech_and_not_if_it_is_a_translation(tmp_path):
    record(tmp_path / "in/a.wav", seconds=6)
    ann = [("One two three,", 0, 1.6), ("four five six.", 2.2, 3.8)]
    for other, count in (([("uh huh", 1.7, 2.1)], 2), ([("eins zwei drei vier", 0, 3.8)], 1)):
        write_grid(tmp_path / "in/a.TextGrid", 6, [("Ann", ann), ("other", other)])
        assert len(cut(tmp_path, "--tiers", "Ann", "--max-seconds", 4, "--min-seconds", 1.3)) == count


@pytest.mark.parametrize(("rate", "hop"), [(22050, 256), (24000, 300), (8000, 1200)])
def test_durations_add_up_to_the_clip_and_none_is_zero(tmp_path, rate, hop):
    record(tmp_path / "in/a.wav", "One breath two stop. Three four five", seconds=3.7)
    clips = cut(tmp_path, "--sample-rate", rate, "--hop", hop)
    assert len(clips) == 2
    for clip in clips:
        info = soundfile.info(tmp_path / "out" / clip["audio_filepath"])
        assert (info.samplerate, info.frames) == (rate, hop * sum(clip["durations"]))
        assert min(clip["durations"]) == 1
        assert len(clip["durations"]) == len(clip["phones"])
        assert [phone for phone in clip["phones"] if phone != "sil"] == ["AA1", "T"] * len(clip["text"].split())
    assert not cut(tmp_path, "--hop", 8000)
    assert "more phones than frames" in left_out(tmp_path)[0]["reason"]


def test_an_audiobook_in_aac_keeps_its_rate_and_its_high_frequencies(tmp_path):
    av = pytest.importorskip("av")
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.txt").write_text("One two stop.", "utf-8")
    tone = 0.3 * np.sin(2 * np.pi * 11000 * np.arange(3 * 44100) / 44100, dtype=np.float32)
    with av.open(str(tmp_path / "in/a.m4b"), "w", "mp4") as container:
        stream = container.add_stream("aac", 44100, layout="mono")
        frame = av.AudioFrame.from_ndarray(tone[None], "fltp", "mono")
        frame.sample_rate = 44100
        container.mux([*stream.encode(frame), *stream.encode(None)])
    samples, rate = soundfile.read(tmp_path / "out" / cut(tmp_path)[0]["audio_filepath"])
    assert rate == 44100
    assert np.abs(np.fft.rfft(samples)).argmax() * rate / len(samples) == pytest.approx(11000, abs=5)


def test_lhotse_reads_every_layout_and_kaldis_rules_hold(tmp_path, repository):
    lhotse = pytest.importorskip("lhotse")
    from lhotse.kaldi import load_kaldi_data_dir
    from lhotse.recipes import prepare_ljspeech

    for name in ("a b", "a_b", "Zoë/x", "a/x", "a-1/x"):
        record(tmp_path / f"in/{name}.wav", 'One | "two" stop. Three four stop.', seconds=4, rate=22050)
    clips = {c["id"]: c for c in cut(tmp_path, "--layout", "kaldi", "--layout", "ljspeech", "--hop", 256)}
    assert len(clips) == 10
    kaldi, ljspeech = load_kaldi_data_dir(tmp_path / "out/data", 22050)[:2], prepare_ljspeech(tmp_path / "out")
    for (recordings, supervisions), bar in ((kaldi, "|"), (ljspeech.values(), "/")):
        lhotse.validate_recordings_and_supervisions(recordings, supervisions, read_data=True)
        assert {each.id: each.text for each in supervisions} == {
            k: c["text"].replace("|", bar) for k, c in clips.items()
        }
        assert {each.id: each.num_samples for each in recordings} == {
            key: 256 * sum(clip["durations"]) for key, clip in clips.items()
        }
    command = [sys.executable, repository / "utils/validate_data_dir.py", tmp_path / "out/data"]
    assert subprocess.run(command, check=False).returncode == 0


def test_a_second_run_skips_what_is_finished_and_removes_clips_that_are_out_of_date(tmp_path, calls):
    record(tmp_path / "in/a.wav", "One two stop. Three four stop.", 4)
    first = cut(tmp_path, "--layout", "ljspeech")
    before = contents(tmp_path / "out")
    assert (cut(tmp_path), contents(tmp_path / "out"), len(calls)) == (first, before, 1)
    (tmp_path / "out" / first[0]["audio_filepath"]).unlink()
    assert (cut(tmp_path), contents(tmp_path / "out/wavs").keys()) == (first, {"a-0001.wav", "a-0002.wav"})
    (tmp_path / "in/a.txt").write_text("One wrong stop. Three four stop.", "utf-8")
    assert cut(tmp_path) == first[1:]
    assert contents(tmp_path / "out/wavs").keys() == {"a-0002.wav"}
    assert (tmp_path / "out/metadata.csv").read_text("utf-8") == "a-0002|Three four stop.|Three four stop.\n"


def test_another_model_or_lexicon_cuts_again(tmp_path, calls):
    record(tmp_path / "in/a.wav", "One two stop.", 3)
    (lexicon := tmp_path / "own.dict").write_text("one W AH1 N\n", "utf-8")
    for count, options in enumerate(([], ["--model", "english-open"], ["--lexicon", lexicon]), 1):
        cut(tmp_path, *options)
        assert len(calls) == count


def test_files_that_are_not_junctures_are_not_overwritten(tmp_path):
    record(tmp_path / "in/a.wav", "One two stop.", 3)
    theirs = record(tmp_path / "out/wavs/a-0001.wav").read_bytes()
    assert cut(tmp_path, exit_code=1) == []
    assert (tmp_path / "out/wavs/a-0001.wav").read_bytes() == theirs
    assert len(cut(tmp_path, "--overwrite")) == 1
    (tmp_path / "out/manifest.jsonl").write_text('{"text": "mine"}\n', "utf-8")
    assert cut(tmp_path, exit_code=1) == [{"text": "mine"}]


def test_one_failure_does_not_stop_the_others(tmp_path):
    record(tmp_path / "in/a.wav", "One two stop.", 3)
    record(tmp_path / "in/b.wav")
    assert texts(cut(tmp_path, exit_code=1)) == ["One two stop."]
    assert "has no transcript" in (tmp_path / "out/summary.tsv").read_text("utf-8")


@pytest.mark.parametrize(
    ("out", "options", "message"),
    [
        ("out", ["--min-seconds", 20], "less than --max-seconds"),
        ("out", ["--max-seconds", "nan"], "give a number"),
        ("out", ["--phones"], "Leave out --phones"),
        ("in", [], "Name another folder"),
        ("in/a.txt", [], "is a file"),
    ],
)
def test_a_wrong_call_writes_nothing(tmp_path, out, options, message):
    record(tmp_path / "in/a.wav", "One two stop.", 3)
    before = contents(tmp_path)
    result = run("cut", tmp_path / "in", tmp_path / out, *options)
    assert (result.exit_code, contents(tmp_path)) == (2, before)
    assert message in result.stderr


LAYOUTS = ("--layout", "ljspeech", "--layout", "kaldi")


def listed(out):
    """The id and the text in each line of each list."""
    names = ("manifest.jsonl", "metadata.csv", "data/text")
    lines = {name: (out / name).read_text("utf-8").splitlines() for name in names}
    return [
        *((row["id"], row["text"]) for row in map(json.loads, lines["manifest.jsonl"])),
        *(tuple(line.split("|")[:2]) for line in lines["metadata.csv"]),
        *(tuple(line.split(" ", 1)) for line in lines["data/text"]),
    ]


def assert_lists_are_true(out):
    for name, text in listed(out):
        seconds = soundfile.info(out / f"wavs/{name}.wav").duration
        assert seconds == pytest.approx(WORD_SECONDS * len(text.split()) + 0.3, abs=0.01)


@pytest.mark.parametrize("name", ["manifest.jsonl", "left_out.tsv", "metadata.csv", "data/text", "data/wav.scp"])
def test_an_edited_list_is_refused_before_anything_changes(tmp_path, name):
    record(tmp_path / "in/a.wav", "One two stop. Three four stop.", 4)
    cut(tmp_path, *LAYOUTS)
    (path := tmp_path / "out" / name).write_bytes(path.read_bytes().replace(b"a", b"A"))
    (tmp_path / "in/a.txt").write_text("One stop. Three four five stop.", "utf-8")
    before = contents(tmp_path / "out")
    result = run("cut", tmp_path / "in", tmp_path / "out", "--nj", 1)
    assert (result.exit_code, contents(tmp_path / "out")) == (1, before)
    assert f"{path}: was edited" in result.stderr
    assert texts(cut(tmp_path, "--overwrite")) == ["One stop.", "Three four five stop."]
    assert_lists_are_true(tmp_path / "out")


def test_the_lists_are_true_before_and_after_each_change_to_the_folder(tmp_path, monkeypatch):
    record(tmp_path / "in/a.wav", "One two stop. Three four stop. Five stop.", 6)
    record(tmp_path / "in/b.wav", "One two three stop.", 3)
    cut(tmp_path, *LAYOUTS)
    (tmp_path / "in/a.txt").write_text("One stop. Three four five stop.", "utf-8")
    seen = set()

    def watched(change):
        def changed(*arguments, **options):
            change(*arguments, **options)
            assert_lists_are_true(tmp_path / "out")
            seen.add(len(listed(tmp_path / "out")))

        return changed

    with monkeypatch.context() as patch:
        for name in ("replace", "unlink"):
            patch.setattr(os, name, watched(getattr(os, name)))
        assert len(cut(tmp_path)) == 3
    assert min(seen) == 3, "the other recording stays listed throughout"


@pytest.mark.parametrize("clips_moved", [0, 1])
def test_a_run_that_was_stopped_while_moving_clips_is_completed(tmp_path, monkeypatch, calls, clips_moved):
    record(tmp_path / "in/a.wav", "One two stop. Three four stop.", 4)
    cut(tmp_path, *LAYOUTS)
    (tmp_path / "in/a.txt").write_text("One stop. Three four five stop.", "utf-8")
    replace, moves = os.replace, iter(range(100))

    def stopping(source, target):
        if target.parent.name == "wavs" and next(moves) == clips_moved:
            raise OSError(errno.EIO, "stopped", str(target))
        replace(source, target)

    monkeypatch.setattr(os, "replace", stopping)
    assert cut(tmp_path, exit_code=1) == []
    assert texts(cut(tmp_path)) == ["One stop.", "Three four five stop."]
    assert len(calls) == 2 + clips_moved, "a whole draft is not aligned again"
    assert_lists_are_true(tmp_path / "out")


def test_lists_keep_the_clips_of_earlier_runs_that_are_still_there(tmp_path):
    record(tmp_path / "one/a b.wav", "One two stop. Three stop.", 4)
    record(tmp_path / "two/a_b.wav", "Four five six stop.", 3)
    first = cut(tmp_path, *LAYOUTS, source="one")
    assert texts(cut(tmp_path, "--overwrite", source="two")) == [*texts(first), "Four five six stop."]
    assert_lists_are_true(tmp_path / "out")
    (tmp_path / "out" / first[0]["audio_filepath"]).unlink()
    (tmp_path / "two/a_b.txt").unlink()
    assert texts(cut(tmp_path, source="two", exit_code=1)) == ["Three stop.", "Four five six stop."]
    assert "from an earlier run are still listed" in (tmp_path / "out/summary.tsv").read_text("utf-8")


def test_an_edited_clip_is_kept_and_named_and_is_listed_only_if_its_line_still_fits(tmp_path):
    record(tmp_path / "in/a.wav", "One two stop. Three four stop.", 4)
    first = cut(tmp_path)
    for clip, edit in zip(first, (lambda samples: samples / 2, lambda samples: samples[8000:]), strict=True):
        samples, rate = soundfile.read(path := tmp_path / "out" / clip["audio_filepath"])
        soundfile.write(path, edit(samples), rate)
    edited = contents(tmp_path / "out/wavs")
    assert "kept: a-0001.wav, a-0002.wav" in run("cut", tmp_path / "in", tmp_path / "out", "--nj", 1).stderr
    assert (cut(tmp_path), contents(tmp_path / "out/wavs")) == (first[:1], edited)
    assert "a-0002.wav was edited" in left_out(tmp_path)[0]["reason"]
    assert cut(tmp_path, "--overwrite") == first


def test_a_clip_of_surround_sound_has_the_mix_if_that_was_aligned(tmp_path, monkeypatch):
    mono, rate = soundfile.read(record(tmp_path / "in/a.flac", "One two stop.", 3))
    channels = np.random.default_rng(0).normal(0, 0.003, (len(mono), 6))
    channels[:, 0] = mono
    soundfile.write(tmp_path / "in/a.flac", channels, rate)
    monkeypatch.setattr("juncture.aligner.channels.is_doubtful", lambda _: True)
    monkeypatch.setattr("juncture.aligner.channels.second_try", lambda _, others, align: [align(others[0])])
    (clip,) = cut(tmp_path)
    samples, _ = soundfile.read(tmp_path / "out" / clip["audio_filepath"])
    assert np.corrcoef(samples, mono[round(clip["source_start"] * rate) :][: len(samples)])[0, 1] > 0.9


@pytest.mark.parametrize("name", ["", "manifest.jsonl", "metadata.csv", "data"])
def test_juncture_reads_each_of_its_own_lists_as_the_clips_with_their_texts(tmp_path, name):
    record(tmp_path / "in/a.wav", "Ann: One two stop.\nBob: Wrong stop.\nAnn: Three four stop.", 6)
    clips = cut(tmp_path, *LAYOUTS, "--hop", 160)
    assert len(clips) == 2
    result = run("align", tmp_path / "out" / name, tmp_path / "again", "--format", "json", "--nj", 1)
    assert result.exit_code == 0, result.stderr
    for clip in clips:
        (path,) = (tmp_path / "again").rglob(f"{clip['id']}.json")
        words = [word for word in json.loads(path.read_bytes())["tiers"]["words"] if word["label"]]
        assert ([word["label"] for word in words], words[0]["start"]) == (clip["text"][:-1].split(), 0.3)


def test_the_list_of_what_was_left_out_is_nobodys_transcript(tmp_path):
    record(tmp_path / "in/a.wav", "One wrong stop.", 3)
    assert not cut(tmp_path)
    (tmp_path / "in/a.txt").unlink()
    assert "has no transcript" in run("validate", tmp_path, "--nj", 1).stderr


def test_clips_are_not_written_among_the_recordings(tmp_path):
    record(tmp_path / "out/wavs/a.wav", "One two stop.", 3)
    before = contents(tmp_path)
    result = run("cut", tmp_path / "out/wavs", tmp_path / "out")
    assert (result.exit_code, contents(tmp_path)) == (2, before)


def test_a_full_disk_is_one_error_that_names_the_place(tmp_path, monkeypatch):
    if not os.path.exists("/dev/full"):  # noqa: PTH110
        pytest.skip("needs /dev/full")
    record(tmp_path / "in/a.wav", "One two stop.", 3)
    beside = files._partial_beside

    def on_a_full_disk(path):
        partial = beside(path)
        if path.suffix == ".wav":
            partial.symlink_to("/dev/full")
        return partial

    monkeypatch.setattr(files, "_partial_beside", on_a_full_disk)
    result = run("cut", tmp_path / "in", tmp_path / "out", "--nj", 1)
    (line,) = result.stderr.splitlines()
    assert (result.exit_code, "No space left on device" in line, str(tmp_path / "out") in line) == (1, True, True)


def test_words_that_kaldi_keeps_for_itself_stay_out_of_its_text(tmp_path):
    record(tmp_path / "in/a.wav", "<s> One </s> #0 stop.", 3)
    assert texts(cut(tmp_path, "--layout", "kaldi")) == ["One #0 stop."]
    assert (tmp_path / "out/data/text").read_text("utf-8") == "a-0001 One 0 stop.\n"
