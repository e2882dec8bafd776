"""`juncture train` and recipes/custom on a toy language."""

import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support.recordings import run
from support.tones import LEXICON, RATE, speak, write_corpus

from juncture import Aligner
from juncture.corpus.sounds import read_sounds
from juncture.corpus.training_set import read_training_set
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.formats.textgrid import Tier, write_textgrid
from juncture.intervals import Interval
from juncture.models.store import find_model, load_model
from juncture.refine.ordering import inner_boundaries, with_boundaries
from juncture.training.from_folder import train_from_folder
from juncture.training.from_marks import held_out_ids


def train(*arguments):
    """In this process, since a new one takes long to import torch."""
    return run("train", *arguments)


def errors(model, from_words=False):
    """The label and the lateness of each phone's start in new speech."""
    samples, phones, text = speak(np.random.default_rng(99), 12)
    given = text if from_words else " ".join(phone.label for phone in phones)
    found = Aligner(model).align(samples, given, sample_rate=RATE, phones=not from_words).phones
    pairs = list(zip(*([phone for phone in tier if phone.label] for tier in (found, phones)), strict=True))
    return np.array([ours.label for ours, _ in pairs]), np.array([ours.start - true.start for ours, true in pairs])


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own corpus")
    write_corpus(folder / "corpus", 9)
    (folder / "corpus" / "broken.wav").write_bytes(b"RIFF and nothing more")
    return folder, train(folder / "corpus", folder / "model", "--steps", "130")


def test_it_learns_from_textgrids_and_names_what_it_left_out(trained):
    folder, result = trained
    assert result.exit_code == 1
    assert "broken.wav" in result.stderr
    assert "Traceback" not in result.stderr
    lateness = np.abs(errors(folder / "model")[1])
    assert lateness.mean() < 0.008
    assert lateness.max() < 0.02
    assert sorted(path.name for path in folder.iterdir()) == ["corpus", "model"]


def test_it_replaces_neither_a_model_nor_anything_else(trained):
    folder, _ = trained
    assert "--overwrite" in train(folder / "corpus", folder / "model").stderr
    result = train(folder / "corpus", folder / "corpus", "--overwrite")
    assert (result.exit_code, "something other than a model" in result.stderr) == (2, True)


def test_a_few_corrected_files_teach_a_convention(trained, tmp_path):
    def vowels_start_late(phones):
        return with_boundaries(
            phones, inner_boundaries(phones) + [0.025 * (p.label in "a i".split()) for p in phones[1:]]
        )

    write_corpus(tmp_path / "corpus", 6, relabel=vowels_start_late)
    result = train(tmp_path / "corpus", tmp_path / "model", "--start-from", trained[0] / "model")
    assert result.exit_code == 0, result.stderr
    labels, lateness = errors(tmp_path / "model")
    is_vowel = np.isin(labels, ["a", "i"])
    assert np.median(lateness[is_vowel]) == pytest.approx(0.025, abs=0.008)
    assert np.median(lateness[~is_vowel]) == pytest.approx(0, abs=0.008)


def test_arpabet_corrections_leave_the_english_model_english(tmp_path):
    names = {"a": "AA1", "i": "IY0", "m": "B", "ʃ": "T", "": "sp"}
    write_corpus(tmp_path / "corpus", 2, relabel=lambda phones: [replace(p, label=names[p.label]) for p in phones])
    result = train(tmp_path / "corpus", tmp_path / "model", "--start-from", "english", "--steps", "3")
    assert result.exit_code == 0, result.stderr
    trained, start = (load_model(folder).acoustic for folder in (tmp_path / "model", find_model("english")))
    assert len(trained.phones) == 54
    assert trained.search == start.search


def test_transcripts_alone_are_labelled_in_rounds_with_the_users_noises_and_rooms(tmp_path, caplog):
    write_corpus(tmp_path / "corpus", 12, marked=False)
    (tmp_path / "lexicon.txt").write_text("".join(f"{word} {phones}\n" for word, phones in LEXICON.items()), "utf-8")
    random = np.random.default_rng(0)
    for folder, sound in {"noises": random.normal(0, 0.1, RATE), "rooms": np.r_[np.zeros(800), 0.9, 0, 0.2]}.items():
        (tmp_path / folder).mkdir()
        soundfile.write(tmp_path / folder / "one.wav", sound, RATE)
    sound = next((tmp_path / "corpus").rglob("*.wav"))
    sound.with_name("zz.wav").write_bytes(sound.read_bytes())
    sound.with_name("zz.txt").write_text("zebra", "utf-8")
    paths = [tmp_path / name for name in ("corpus", "model", "lexicon.txt")]
    with caplog.at_level("INFO", "juncture"):
        assert train_from_folder(*paths, None, 100, 1, False, tmp_path / "noises", tmp_path / "rooms") == []
    assert "round 2 of 2" in caplog.text
    assert caplog.text.count("lacks 'zebra'") == 1
    assert load_model(tmp_path / "model").confidence
    lateness = np.abs(errors(tmp_path / "model", from_words=True)[1])
    assert lateness.mean() < 0.008
    assert lateness.max() < 0.04


@pytest.mark.parametrize(("name", "cause"), [("notes.txt", "holds no recordings"), ("hush.wav", "hush.wav: is silent")])
def test_a_folder_of_noises_without_any_is_refused(tmp_path, name, cause):
    soundfile.write(tmp_path / name, np.zeros(RATE), RATE, format="WAV")
    with pytest.raises(InputError, match=cause):
        read_sounds(tmp_path)


def test_whole_speakers_are_held_out_when_there_are_enough():
    def corpus(speakers, each):
        return [Utterance(f"{s}-{n}", f"{s:03}", Path(), 1.0) for s in range(speakers) for n in range(each)]

    assert {key.partition("-")[0] for key in held_out_ids(corpus(36, 5))} == {"6", "18", "30"}
    assert len(held_out_ids(corpus(4, 50))) == 10
    assert not held_out_ids(corpus(4, 10))


def test_the_recipe_starts_flat_from_transcripts_and_a_lexicon(repository, tmp_path):
    write_corpus(tmp_path / "corpus", 24, marked=False)
    (tmp_path / "lexicon.txt").write_text("".join(f"{word} {phones}\n" for word, phones in LEXICON.items()), "utf-8")
    options = ["--corpus", "corpus", "--lexicon", "lexicon.txt", "--steps", "70", "--test-speakers", "1"]
    result = subprocess.run(
        [repository / "recipes/custom/run.sh", *options], cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    assert len(list((tmp_path / "work/custom/exp/ali_test").glob("*.TextGrid"))) == 8
    assert np.abs(errors(tmp_path / "work/custom/exp/model", from_words=True)[1]).mean() < 0.025


def test_speech_far_from_any_mark_is_not_taken_for_silence(tmp_path):
    write_corpus(tmp_path, 1)
    grid = tmp_path / "speaker 0" / "take 0.TextGrid"
    write_textgrid(grid, [Tier("phones", [Interval("a", 0.1, 0.2)])], 1.5)
    (utterance,), _ = read_training_set(tmp_path)
    assert (utterance.start, utterance.end) == (0.0, 0.7)
