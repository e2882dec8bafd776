"""What only the sound can settle. The bundled model has heard this speech, so nothing here measures accuracy."""

import numpy as np
import pytest
import soundfile
from support.recordings import write_grid
from support.transcripts import subtitles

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
