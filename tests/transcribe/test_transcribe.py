"""`--transcribe`, with a stand-in for Whisper."""

import csv
import json
from dataclasses import replace
from itertools import cycle
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from support import search
from support.recordings import record, run

from juncture.aligner.retries import without_invented
from juncture.audio.reading import read_audio
from juncture.batch.saved_text import SavedText
from juncture.corpus.recording import Recording
from juncture.corpus.stretches import Stretch
from juncture.errors import UsageError
from juncture.segments import Segment, Status
from juncture.stamps import file_digest
from juncture.transcribe.recording import Heard, Listener


@pytest.fixture(autouse=True)
def whisper(monkeypatch):
    """It takes all that is not digital silence for speech, and hears `lines` in each window."""
    fake = SimpleNamespace(lines=["One <two> & three."], heard=[{"en": 1.0}], models=[], windows=[])

    def code_of(language):
        if language == "ga":
            raise UsageError("unknown to Whisper")
        return language

    def find_speech(samples):
        loud = np.flatnonzero(np.abs(samples) > 0.01) / 16000
        return [(loud[0], loud[-1])] if len(loud) else []

    def segments(samples, language):
        fake.windows.append(language)
        step = len(samples) / 16000 / len(fake.lines)
        return [(n * step, (n + 1) * step, line) for n, line in enumerate(fake.lines) if line]

    def load_whisper(model, threads):
        fake.models.append(model)
        heard = cycle(fake.heard)
        return SimpleNamespace(
            code_of=code_of, find_speech=find_speech, segments=segments, language_probabilities=lambda _: next(heard)
        )

    monkeypatch.setattr("juncture.batch.transcription.load_whisper", load_whisper)
    return fake


@pytest.fixture
def align(tmp_path):
    def call(*options, source="in", out="out", exit_code=0):
        result = run("align", tmp_path / source, tmp_path / out, "--nj", 1, "--format", "json", *options)
        assert result.exit_code == exit_code, result.stderr
        return result.stderr

    return call


def words(path, tier="words"):
    return [each["label"] for each in json.loads(path.read_text("utf-8"))["tiers"][tier] if each["label"]]


def statuses(out):
    with (out / "summary.tsv").open(encoding="utf-8") as stream:
        return [(row["status"], row["transcript"]) for row in csv.DictReader(stream, delimiter="\t")]


def test_only_recordings_without_a_transcript_are_transcribed(tmp_path, align, whisper):
    whisper.lines = ["One & two --> three."]
    record(tmp_path / "in/own.wav", "two")
    record(tmp_path / "in/ann/bare.wav")
    record(tmp_path / "in/with_data.wav").with_suffix(".json").write_text('{"uploader": "ann"}', "utf-8")
    assert "--transcribe" in align(exit_code=1)
    assert not whisper.models
    align("--transcribe")
    assert (whisper.models, len(whisper.windows)) == (["openai/whisper-small"], 2)
    assert [name for _, name in statuses(tmp_path / "out")] == ["bare.vtt", "own.txt", "with_data.vtt"]
    turns = json.loads((tmp_path / "out/ann/bare.json").read_text("utf-8"))["turns"]
    assert [turn["text"] for turn in turns] == whisper.lines


@pytest.mark.parametrize("out", ["out", "in"])
def test_a_second_run_uses_the_corrected_text_and_does_not_load_whisper(tmp_path, align, whisper, out):
    record(tmp_path / "in/a.wav")
    align("--transcribe", out=out)
    saved = tmp_path / out / "transcribed/a.vtt"
    corrected = saved.read_text("utf-8").replace("One &lt;two&gt; &amp; three.", "Two.")
    saved.write_bytes(corrected.replace("\n", "\r\n").encode("utf-16"))
    for options in (["--transcribe"], [], ["--transcribe", "--overwrite"]):
        align(*options, out=out)
        assert words(tmp_path / out / "a.json") == ["Two"]
        assert len(statuses(tmp_path / out)) == 1
    assert "was edited, and is used" in align("--transcribe", "--transcribe-model", "other/model", out=out)
    assert len(whisper.models) == 1


@pytest.mark.parametrize("left", ["", "WEBVTT\nLanguage: en\n"])
def test_a_text_that_was_emptied_says_how_to_get_a_new_one(tmp_path, align, left):
    record(tmp_path / "in/a.wav")
    align("--transcribe")
    (tmp_path / "out/transcribed/a.vtt").write_text(left, "utf-8")
    assert "Delete it to have the recording transcribed again." in align(exit_code=1)


def test_an_unedited_text_is_written_again_for_new_audio_or_another_model(tmp_path, align, whisper):
    record(tmp_path / "in/a.wav")
    align("--transcribe", "--transcribe-model", "a/b")
    align("--transcribe")
    assert whisper.models == ["a/b"]
    align("--transcribe", "--transcribe-model", "c/d")
    record(tmp_path / "in/a.wav", seconds=2)
    assert "is not the recording from which" in align(exit_code=1)
    align("--transcribe")
    assert whisper.models == ["a/b", "c/d", "openai/whisper-small"]


def test_the_text_is_named_after_the_recording_and_not_after_the_output(tmp_path, align):
    for name in "ab":
        record(tmp_path / f"{name}.wav")
        align("--transcribe", source=f"{name}.wav", out="out/same.json")
    assert sorted(path.name for path in (tmp_path / "out/transcribed").iterdir()) == ["a.vtt", "b.vtt"]


def test_the_language_that_is_given_or_heard_reaches_whisper_and_the_aligner(tmp_path, align, whisper):
    record(tmp_path / "in/a.wav")
    whisper.heard, whisper.lines = [{"de": 0.9, "en": 0.1}], ["Wasser"]

    def aligned_as():
        with (tmp_path / "out/summary.tsv").open(encoding="utf-8") as stream:
            return next(csv.DictReader(stream, delimiter="\t"))["language"]

    assert "Whisper heard German" in align("--transcribe")
    assert aligned_as() == "de"
    align("--transcribe", "--language", "English")
    assert aligned_as() == "en"
    assert whisper.windows == ["de", "en"]
    assert "unknown to Whisper" in align("--transcribe", "--language", "Irish", exit_code=2)


def test_a_recording_differs_from_its_corpus_in_language_only_if_whisper_is_sure(tmp_path, align, whisper):
    for name in "abcd":
        record(tmp_path / f"in/{name}.wav")
    whisper.heard = [
        {"en": 0.99, "cy": 0.01},
        {"en": 0.3, "cy": 0.7},
        {"en": 0.99, "cy": 0.01},
        {"de": 0.99, "en": 0.01},
    ]
    assert "Whisper heard English (en) in 3, German (de) in 1." in align("--transcribe")
    assert whisper.windows == ["en", "en", "en", "de"]


def test_speech_that_whisper_passes_over_is_reported_until_the_user_writes_it(tmp_path, align, whisper):
    record(tmp_path / "in/a.wav", seconds=12)
    whisper.lines = ["two", ""]
    assert "wrote nothing for what may be speech, from 6 to 12 s" in align("--transcribe")
    with (tmp_path / "out/transcribed/a.vtt").open("a", encoding="utf-8") as stream:
        stream.write("\n00:00:07.000 --> 00:00:11.000\nthree\n")
    assert "wrote nothing" not in align()


@pytest.mark.parametrize(("first_channel", "tier"), [(0.5, "channel 2 - words"), (0.0, "words")])
def test_each_channel_is_a_speaker_whichever_speaks_first(tmp_path, align, whisper, first_channel, tier):
    whisper.lines = ["two"]
    sound, rate = soundfile.read(record(tmp_path / "in/a.wav"))
    silence = np.zeros(8 * rate)
    soundfile.write(tmp_path / "in/a.wav", np.c_[np.r_[silence, first_channel * sound], np.r_[sound, silence]], rate)
    align("--transcribe", "--channel", "per-speaker")
    found = json.loads((tmp_path / "out/a.json").read_text("utf-8"))["tiers"][tier]
    assert [each["start"] < 1.6 for each in found if each["label"]] == [True]


def test_the_segments_of_a_data_directory_that_have_no_text_are_transcribed(tmp_path, align, whisper):
    whisper.lines = ["two"]
    (tmp_path / "in").mkdir()
    tables = {
        "wav.scp": f"talk {record(tmp_path / 'talk.wav', seconds=4)}\n",
        "segments": "a-1 talk 0 1\na-2 talk 1 2\nb-1 talk 1.5 4\n",
        "utt2spk": "a-1 a\na-2 a\nb-1 b\n",
        "text": "a-1 one\n",
        "utt2lang": "b-1 en-gb\n",
    }
    for name, text in tables.items():
        (tmp_path / "in" / name).write_text(text, "utf-8")
    align("--transcribe")
    assert [words(tmp_path / "out/talk.json", f"{name} - words") for name in "ab"] == [["one", "two"], ["two"]]
    assert whisper.windows == ["en", "en-gb"]


def test_a_recording_that_is_damaged_or_silent_fails_alone(tmp_path, align):
    record(tmp_path / "in/a.wav")
    (tmp_path / "in/b.wav").write_bytes(b"RIFF")
    soundfile.write(tmp_path / "in/c.wav", np.zeros(16000), 16000)
    assert "c.wav: has no speech that Whisper hears. Check the recording." in align("--transcribe", exit_code=1)
    assert [status == "failed" for status, _ in statuses(tmp_path / "out")] == [False, True, True]
    assert [path.name for path in (tmp_path / "out/transcribed").iterdir()] == ["a.vtt"]


def test_words_invented_over_music_are_unspoken_and_an_edited_line_is_the_users(tmp_path, align, shared_data):
    speech = read_audio(shared_data / "timit-sample/dr3-falk0/sa2.wav")
    music = read_audio(next((shared_data / "surroundings/music").glob("kevin*.opus")), start=5, end=17)
    audio, length, said = tmp_path / "a.wav", len(speech) / 16000, "Don't ask me to carry an oily rag like that."
    soundfile.write(audio, np.r_[speech, 0.3 * music, speech], 16000)
    turns = [
        Segment(said, 0, length),
        Segment("Thanks for watching!", length, length + 12),
        Segment(said, length + 12, 99),
    ]
    saved = SavedText(tmp_path / "out", Recording("a", audio))
    saved.write(Heard(turns, []), "en", file_digest(audio), {})
    assert "'Thanks for watching' does not seem to have been said" in align(source="a.wav")
    result = json.loads((tmp_path / "out/a.json").read_text("utf-8"))
    found = [each for each in result["tiers"]["words"] if each["label"]]
    assert [each["unspoken"] for each in found] == [False] * 10 + [True] * 3 + [False] * 10
    assert [each["turn"] for each in found] == [0] * 10 + [1] * 3 + [2] * 10
    assert found[13]["start"] - found[0]["start"] == pytest.approx(length + 12, abs=0.05)
    assert not result["mismatch"]
    saved.path.write_text(saved.path.read_text("utf-8").replace("watching!", "watching."), "utf-8")
    assert [turn.is_recognised for turn in saved.attached(None, None).segments] == [True, False, True]


@pytest.mark.parametrize("is_recognised", [True, False])
def test_a_recognised_turn_that_fits_nothing_is_taken_out_and_the_others_are_aligned_again(is_recognised):
    def share_evenly(stretch):
        step, confidences = 6 / len(stretch.turns), {"one": 0.9, "thanks": 0.2, "two": 0.4}
        words = [
            search.said(t.text, n * step, (n + 1) * step, n, confidences[t.text]) for n, t in enumerate(stretch.turns)
        ]
        turns = (replace(turn, words=[word]) for turn, word in zip(stretch.turns, words, strict=True))
        return stretch._replace(turns=tuple(turns))

    texts = enumerate(["one", "thanks", "two"])
    turns = tuple(Segment(text, 2 * n, 2 * n + 2, is_recognised=is_recognised) for n, text in texts)
    words = [turn.words[0] for turn in without_invented(Stretch(turns, 0, 6), share_evenly).turns]
    assert [word.end - word.start for word in words] == ([3, 0, 3] if is_recognised else [2, 2, 2])
    assert [word.status is Status.UNSPOKEN for word in words] == [False, is_recognised, False]


@pytest.mark.parametrize("options", [["--transcribe", "--phones"], ["--transcribe-model", "a/b"]])
def test_options_that_do_not_go_together(tmp_path, align, options):
    record(tmp_path / "in/a.wav")
    align(*options, exit_code=2)
    assert not (tmp_path / "out").exists()


def test_surround_sound_is_heard_in_its_centre_and_mixed_where_speech_lies_outside_it(tmp_path):
    time, channels = np.arange(32000) / 16000, np.zeros((8 * 16000, 6))
    channels[:32000, 0], channels[-32000:, 2] = (0.3 * np.sin(2 * np.pi * hertz * time) for hertz in (500, 1000))
    channels[:, 4] = 0.02 * np.sin(np.arange(len(channels)))  # music, which is too soft to be taken for speech
    soundfile.write(audio := tmp_path / "a.flac", channels, 16000)
    windows = []

    def find_speech(samples):
        seconds = np.abs(samples).reshape(-1, 16000).max(axis=1)
        return [(float(start), start + 1.0) for start in np.flatnonzero(seconds > 0.05)]

    def segments(samples, language):
        windows.append(samples)
        return [(0, 2, "left"), (2, 4, "centre")]

    recogniser = SimpleNamespace(find_speech=find_speech, segments=segments)
    heard = Listener(recogniser, audio, [Segment("", 0.0, 8.0)], 3).transcribe("en", lambda _: None)
    assert [(turn.start, turn.end) for turn in heard.turns] == [(0, 2), (6, 8)]
    assert np.corrcoef(windows[0][:32000], channels[:32000, 0])[0, 1] > 0.99
    assert windows[0][32000:] == pytest.approx(channels[-32000:, 2], abs=1e-3)
