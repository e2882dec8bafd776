"""`--speakers`, from the command and from Python."""

import csv
import json
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from support.recordings import run, write_grid

from juncture import JunctureError
from juncture.formats.clock import format_clock


def words_of(aligned):
    return {name: [word.label.lower() for word in own.words if word.label] for name, own in aligned.speakers.items()}


def written_words(path):
    tiers = json.loads(Path(path).read_text("utf-8"))["tiers"]
    return {
        name.removesuffix("words").removesuffix(" - "): [row["label"].lower() for row in rows if row["label"]]
        for name, rows in tiers.items()
        if name.endswith("words")
    }


def align(*options, exit_code=0):
    result = run("align", "in", "out", "--nj", 1, "--format", "json", *options)
    assert result.exit_code == exit_code, result.stderr
    return result.stderr


def give(text, suffix=".txt"):
    Path("in/a" + suffix).write_text(text, "utf-8")


def cues(interview, voices=()):
    blocks = ["WEBVTT\n"]
    for number, (span, text) in enumerate(zip(interview.spans, interview.texts, strict=True)):
        voice = f"<v {voices[number]}>" if number < len(voices) and voices[number] else ""
        blocks.append(f"{' --> '.join(format_clock(round(1000 * time), '.') for time in span)}\n{voice}{text}\n")
    return "\n".join(blocks)


@pytest.mark.parametrize("speakers", [2, "auto"])
def test_each_word_goes_to_its_voice_and_the_text_is_parted_between_words(aligner, interview, speakers):
    give(text := " [noise] ".join(interview.texts).replace("Tell", '"Tell'))
    aligned = aligner.align_recording(interview.audio, speakers=speakers)
    said = {name: [word for word in own if word != "[noise]"] for name, own in words_of(aligned).items()}
    assert list(said.items()) == [("speaker 1", interview.words["Ann"]), ("speaker 2", interview.words["Bob"])]
    turns = sorted((turn for own in aligned.speakers.values() for turn in own.segments), key=lambda turn: turn.place)
    assert "".join(turn.text for turn in turns).strip() == text
    assert all(turn.text[slice(*word.span)].lower() == word.label.lower() for turn in turns for word in turn.written)
    assert aligned.notes == ()
    assert aligned.to_pandas().overlapped.isna().all()


@pytest.mark.parametrize("layout", ["first lines", "one cue", "one cue among found names", "lone tier"])
def test_named_turns_name_the_rest(aligner, interview, layout):
    ann, bob = "speaker 1", "Bob"
    if layout == "first lines":
        first, second, *rest = interview.texts
        give("\n".join([f"ANN: {first}", f"BOB: {second}", *rest]))
        ann, bob = "ANN", "BOB"
    elif layout == "one cue":
        give(cues(interview, ["", "", "", "Bob"]), ".vtt")
    elif layout == "one cue among found names":
        give(cues(interview, ["speaker 1", "Bob", *["speaker 1", "speaker 2"] * 2]), ".vtt")
    else:
        marks = [(text, *span) for text, span in zip(interview.texts, interview.spans, strict=True)]
        write_grid(Path("in/a.TextGrid"), interview.spans[-1][1], [("transcript", marks)])
        bob = "speaker 2"
    assert words_of(aligner.align_recording(interview.audio, speakers=2)) == {
        ann: interview.words["Ann"],
        bob: interview.words["Bob"],
    }
    assert words_of(aligner.align_recording(interview.audio, speakers=2, tiers=bob)) == {bob: interview.words["Bob"]}


def test_a_name_that_the_user_gave_is_kept_whatever_the_voice(aligner, interview):
    give(cues(interview, ["Ann", "Bob", "Bob", "Bob", "Ann", "Cy"]), ".vtt")
    aligned = aligner.align_recording(interview.audio, speakers=2)
    assert [len(own.segments) for own in aligned.speakers.values()] == [2, 3, 1]
    assert aligned.notes == ("--speakers is 2, but the transcript names 3, and its names were kept.",)


def test_one_voice_is_not_divided(aligner, sentences, tmp_path):
    sounds, texts = zip(*sentences("dr3-madc0"), strict=True)
    soundfile.write(audio := tmp_path / "a.wav", np.concatenate(sounds), 16000)
    audio.with_suffix(".txt").write_text("\n".join(texts), "utf-8")
    aligned = aligner.align_recording(audio, speakers=2)
    assert list(aligned.speakers) == ["speaker 1"]
    assert "2 voices cannot be told apart" in aligned.notes[0]
    assert aligner.align_recording(audio, speakers="auto").notes == ()


def test_three_real_voices_are_counted_and_told_apart(aligner, sentences, tmp_path):
    rounds = list(zip(*map(sentences, ("dr3-madc0", "dr6-fapb0", "dr5-mbgt0")), strict=True))[:5]
    soundfile.write(audio := tmp_path / "a.wav", np.concatenate([sound for own in rounds for sound, _ in own]), 16000)
    audio.with_suffix(".txt").write_text(
        " ".join(re.sub("[.?!]", "", text) for own in rounds for _, text in own), "utf-8"
    )
    aligned = aligner.align_recording(audio, speakers="auto")
    found = [" ".join(turn.text for turn in own.segments).split() for own in aligned.speakers.values()]
    assert found == [re.sub("[.?!]", "", " ".join(own[number][1] for own in rounds)).split() for number in range(3)]


def test_another_number_or_choice_of_speakers_is_aligned_again(interview):
    give(" ".join(interview.texts))
    align()
    assert list(written_words("out/a.json")) == [""]
    align("--speakers", 2)
    assert list(written_words("out/a.json")) == ["speaker 1", "speaker 2"]
    align("--speakers", 2, "--tiers", "speaker 2", "--table")
    assert written_words("out/a.json") == {"": interview.words["Bob"]}
    with Path("out/all_phones.csv").open(encoding="utf-8-sig", newline="") as table:
        assert {row["speaker"] for row in csv.DictReader(table)} == {"speaker 2"}
    assert "'speaker 1', 'speaker 2'" in align("--speakers", 2, "--tiers", "Cy", exit_code=1)


def test_subtitles_that_are_parted_keep_their_cues(interview):
    times = " --> ".join(format_clock(round(1000 * time), ",") for time in (0, interview.spans[-1][1]))
    give(f"1\n{times}\n{' '.join(interview.texts)}\n", ".srt")
    align("--speakers", 2, "--format", "vtt")
    assert re.findall(r"<v speaker (\d)>(.*?)</v>", Path("out/a.vtt").read_text("utf-8")) == list(
        zip("121212", interview.texts, strict=True)
    )


def test_clips_hold_one_chosen_voice(interview):
    give(" ".join(interview.texts))
    result = run("cut", "in", "out", "--speakers", 2, "--tiers", "speaker 2", "--min-confidence", 0, "--nj", 1)
    assert result.exit_code == 0, result.stderr
    clips = [json.loads(line) for line in Path("out/manifest.jsonl").read_text("utf-8").splitlines()]
    assert [(clip["speaker"], clip["text"]) for clip in clips] == [
        ("speaker 2", text) for text in interview.texts[1::2]
    ]


def test_the_transcribed_text_has_voices_that_can_be_renamed(interview, monkeypatch):
    loads = []

    def load_whisper(model, threads):
        loads.append(model)
        return SimpleNamespace(
            code_of=lambda language: language,
            find_speech=lambda samples: [(0.0, len(samples) / 16000)],
            segments=lambda samples, language: [(0.0, len(samples) / 16000, " ".join(interview.texts))],
        )

    monkeypatch.setattr("juncture.batch.transcription.load_whisper", load_whisper)
    saved, options = Path("out/transcribed/a.vtt"), ("--transcribe", "--language", "en")
    align(*options)
    assert "<v" not in saved.read_text("utf-8")
    align(*options, "--speakers", 2)
    text = saved.read_text("utf-8")
    assert re.findall(r"<v speaker (\d)>(.*)", text) == list(zip("121212", interview.texts, strict=True))
    assert written_words("out/a.json") == {"speaker 1": interview.words["Ann"], "speaker 2": interview.words["Bob"]}

    saved.write_text(edited := text.replace("speaker 2", "Bob", 1), "utf-8")
    align("--speakers", 2)
    assert written_words("out/a.json") == {"speaker 1": interview.words["Ann"], "Bob": interview.words["Bob"]}
    assert (saved.read_text("utf-8"), len(loads)) == (edited, 1)


@pytest.mark.parametrize("options", [("0",), ("Ann",), ("1.5",), ("2", "--phones")])
def test_a_wrong_call_is_refused(tmp_path, options):
    result = run("align", tmp_path, tmp_path / "out", "--speakers", *options)
    assert (result.exit_code, "--speakers" in result.stderr) == (2, True)


@pytest.mark.parametrize("options", [{"speakers": 0}, {"speakers": "two"}, {"speakers": 2, "phones": True}])
def test_a_wrong_call_from_python_is_refused(aligner, interview, options):
    give("hello")
    with pytest.raises(JunctureError, match="speakers"):
        aligner.align_recording(interview.audio, **options)
