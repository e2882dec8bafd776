"""The pages on cutting clips and on recordings without a transcript, with real speech and the real Whisper."""

import json
import re

import numpy as np
import pandas
import pytest
import soundfile
from support.recordings import run
from support.walkthrough import Walkthrough

from juncture.audio.reading import read_audio
from juncture.errors import InputError
from juncture.formats.clock import format_clock
from juncture.formats.textgrid import read_textgrid
from juncture.hub import model_folder
from juncture.transcribe import WHISPER

SMALLEST = "openai/whisper-tiny"


def join(shared_data, names, path, pause=0.0):
    """Write TIMIT sentences as one recording. Returns their texts, and the marked start of each word."""
    sounds, texts, starts = [], [], []
    for stem in (shared_data / "timit-sample/dr3-falk0" / name for name in names):
        offset = sum(map(len, sounds))
        starts += [
            (offset + int(line.split()[0])) / 16000 for line in stem.with_suffix(".wrd").read_text().splitlines()
        ]
        texts.append(stem.with_suffix(".txt").read_text().split(maxsplit=2)[2].strip())
        sounds += [read_audio(stem.with_suffix(".wav")), np.zeros(round(16000 * pause))]
    path.parent.mkdir()
    soundfile.write(path, np.concatenate(sounds), 16000)
    return texts, starts


def test_the_page_on_clips(shared_data, tmp_path):
    texts, _ = join(shared_data, ["sa1", "sa2", "sx276", "sx6"], tmp_path / "book/chapter1.mp3")
    (tmp_path / "book/chapter1.txt").write_text(" ".join(texts).replace("greasy", "purple"), "utf-8")
    Walkthrough("clips.md", tmp_path).run_rest()
    for out in ("clips", "voice"):
        clips = [json.loads(line) for line in (tmp_path / out / "manifest.jsonl").read_text("utf-8").splitlines()]
        assert [clip["text"] for clip in clips] == texts[1:]
        assert "purple" in (tmp_path / out / "left_out.tsv").read_text("utf-8")
    for clip in clips:
        assert soundfile.info(tmp_path / "voice" / clip["audio_filepath"]).frames == 256 * sum(clip["durations"])
        assert min(clip["durations"]) > 0


def test_the_page_on_a_recording_with_no_transcript(shared_data, tmp_path):
    for library in ("transformers", "silero_vad"):
        pytest.importorskip(library)
    try:
        model_folder(SMALLEST, WHISPER)
    except InputError as error:
        pytest.skip(str(error))
    stems = ["dr6-fapb0/sa2", "dr3-madc0/sa1", "dr6-fapb0/sx73", "dr3-madc0/sx107"]
    _, starts = join(shared_data, [f"../{stem}" for stem in stems], tmp_path / "talks/interview.wav", pause=3)
    page = Walkthrough("no_transcript.md", tmp_path, {"align": ["--nj", 1]})
    page.blocks[0][0][0] += ["--transcribe-model", SMALLEST]
    page.run_next()
    tiers = read_textgrid(tmp_path / "aligned/interview.TextGrid").tiers
    words = [word for tier in tiers[::2] for word in tier.intervals if word.label]
    assert [tier.name for tier in tiers[::2]] == ["speaker 1 - words", "speaker 2 - words"]
    assert sum(min(abs(word.start - start) for word in words) < 0.05 for start in starts) >= 0.8 * len(starts)

    saved = tmp_path / "aligned/transcribed/interview.vtt"
    text = re.sub(r"\bsuit\b", "SUIT", saved.read_text("utf-8"))
    text = text.replace("speaker 1", "Ann", 1).replace("speaker 2", "Bob", 1)
    (suit,) = (word for word in words if word.label == "suit")
    clocks = " --> ".join(format_clock(round(1000 * time), ".") for time in (suit.start, suit.end))
    saved.write_text(f"{text}\n{clocks}\n<v Ann>Mm-hm.\n", "utf-8")
    assert "Transcribing" not in page.run_next()
    page.run_next()
    phones = pandas.read_csv(tmp_path / "aligned/all_phones.csv")
    assert set(phones.speaker) == {"Bob"}
    assert {"SUIT", "year"} <= set(phones.word) and "rag" not in set(phones.word)
    assert phones.overlapped.eq(True).any()

    result = run("align", tmp_path / "talks", tmp_path / "other", "--transcribe", "--transcribe-model", tmp_path)
    assert (result.exit_code, "is not a Whisper model" in result.stderr) == (1, True)
