"""What only the sound can settle. The bundled model has heard this speech, so nothing here measures accuracy."""

import re

import numpy as np
import pysubs2
import pytest
import soundfile
from support.recordings import write_grid
from support.transcripts import exmaralda, subtitles

import juncture
from juncture.audio.reading import read_audio
from juncture.corpus.training_set import read_training_set
from juncture.formats.label_lines import read_phn

NEAR = 0.1  # seconds


@pytest.fixture(scope="module")
def aligner():
    return juncture.Aligner()


@pytest.fixture(scope="module")
def sentences(shared_data):
    """The samples and the marked words of two."""
    stems = [shared_data / "timit-sample" / name for name in ("dr3-falk0/sx276", "dr3-madc0/sx107")]
    return [(read_audio(stem.with_suffix(".wav")), read_phn(stem.with_suffix(".wrd"))) for stem in stems]


def text_of(words):
    return " ".join(word.label for word in words)


def assert_near(alignment, marked, offset=0.0):
    found = [word for word in alignment.words if word.label]
    assert text_of(found) == text_of(marked)
    assert [word.start - offset for word in found] == pytest.approx([word.start for word in marked], abs=NEAR)


@pytest.mark.parametrize(
    "form",
    [
        "3:05 {} {} {} {} {} {} (phone rings)",
        "{} {} 12:30 {} = {} {} (both laugh) {}",
        "{} (({} {})) [{}] ({} {})",
        "{}: <{} {}> {} {} {}",
    ],
)
def test_what_could_be_either_is_taken_only_if_it_was_said(aligner, sentences, form):
    samples, marked = sentences[0]
    alignment = aligner.align(samples, form.format(*(word.label for word in marked)), sample_rate=16000)
    assert_near(alignment, marked)
    assert not alignment.troubles


@pytest.mark.parametrize("is_first_said", [True, False])
def test_lines_round_the_turns_are_markup_unless_they_were_said(aligner, sentences, tmp_path, is_first_said):
    (first, one), (second, two) = sentences
    soundfile.write(tmp_path / "a.wav", np.concatenate([first, second]) if is_first_said else second, 16000)
    turns = f"Ann  0:00\n{text_of(two[:2])}.\n\nBob  0:01\n{text_of(two[2:4])}.\n\nAnn  0:02\n{text_of(two[4:])}.\n"
    (tmp_path / "a.txt").write_text(f"Weekly meeting\n\n{text_of(one)}.\n\n{turns}\nTranscribed by example.org\n")
    aligned = aligner.align_recording(tmp_path / "a.wav")
    found = {name: text_of(word for word in each.words if word.label) for name, each in aligned.speakers.items()}
    expected = {"Ann": text_of(two[:2] + two[4:]), "Bob": text_of(two[2:4])}
    assert found == ({"unknown": text_of(one), **expected} if is_first_said else expected)
    assert {trouble.kind for each in aligned.speakers.values() for trouble in each.troubles} <= {"missing_word"}
    assert {"Weekly meeting", "Transcribed by example.org"} <= set(aligned.markup)
    assert (f"{text_of(one)}." in aligned.markup) != is_first_said


def test_annotations_without_times_are_found_in_their_order(aligner, sentences, tmp_path):
    (first, one), (second, two) = sentences
    soundfile.write(tmp_path / "a.wav", np.concatenate([first, second]), 16000)
    tiers = [("Bob", "t", [(2, 3, text_of(two))]), ("Ann", "t", [(0, 1, text_of(one))])]
    (tmp_path / "a.exb").write_text(exmaralda([None] * 4, tiers))
    speakers = aligner.align_recording(tmp_path / "a.wav").speakers
    assert_near(speakers["Ann"], one)
    assert_near(speakers["Bob"], two, offset=len(first) / 16000)


@pytest.mark.parametrize("format", ["vtt", "srt"])
def test_retimed_subtitles_change_only_in_their_times(aligner, sentences, tmp_path, format):
    samples, marked = sentences[0]
    soundfile.write(tmp_path / "a.wav", samples, 16000)
    form = {
        "vtt": "WEBVTT\n\nSTYLE\n::cue(.x) {{ color: red }}\n\nfirst\n{} line:10%\n<c.x>{}</c>\n\nNOTE so\n\n{}\n{}\n",
        "srt": "7\n{} X1:5\n<font color=red>{}</font>\n\n9\n{}\n{{\\an8}}{}\n",
    }[format]
    given = form.format("00:00,5 --> 00:01,0", text_of(marked[:3]), "00:01,0 --> 00:03,0", text_of(marked[3:]))
    (tmp_path / f"a.{format}").write_text(given)
    aligner.align_recording(tmp_path / "a.wav").write(tmp_path / f"new.{format}")
    written = (tmp_path / f"new.{format}").read_text()
    assert re.sub(r"\S+ --> \S+", "", written) == re.sub(r"\S+ --> \S+", "", given)
    starts = [cue.start / 1000 for cue in pysubs2.SSAFile.from_string(written)]
    assert starts == pytest.approx([marked[0].start, marked[3].start], abs=NEAR)


@pytest.mark.parametrize("error", [0.7, -1.5, 6.0])
def test_subtitles_that_are_early_or_late_cut_no_word(aligner, sentences, tmp_path, error):
    hush = np.random.default_rng(0).normal(0, 1e-4, 9 * 16000)
    soundfile.write(tmp_path / "a.wav", np.concatenate([hush[:48000], sentences[0][0], hush]), 16000)
    marked = sentences[0][1]
    edges = 3 + error + np.array([marked[0].start, marked[3].start, marked[-1].end])
    turns = [("", *edges[:2], text_of(marked[:3])), ("", *edges[1:], text_of(marked[3:]))]
    (tmp_path / "a.srt").write_text(subtitles("srt", turns))
    assert_near(aligner.align_recording(tmp_path / "a.wav").speakers[""], marked, offset=3)


@pytest.mark.parametrize("channel", ["per-speaker", {"Bob": 2, "Ann": 1}])
def test_two_who_talk_at_once_are_heard_on_their_own_channels(aligner, sentences, tmp_path, channel):
    length = max(len(samples) for samples, _ in sentences)
    soundfile.write(
        tmp_path / "a.wav", np.stack([np.pad(each, (0, length - len(each))) for each, _ in sentences], 1), 16000
    )
    tiers = [(name, [(text_of(marked), 0, 2.6)]) for name, (_, marked) in zip(("Ann", "Bob"), sentences, strict=True)]
    write_grid(tmp_path / "a.TextGrid", length / 16000, tiers)
    speakers = aligner.align_recording(tmp_path / "a.wav", channel=channel).speakers
    utterances, _ = read_training_set(tmp_path, channel=channel)
    for alignment, utterance, (samples, marked) in zip(speakers.values(), utterances, sentences, strict=True):
        assert_near(alignment, marked)
        np.testing.assert_allclose(utterance.samples(), samples[:41600], atol=1e-3)
