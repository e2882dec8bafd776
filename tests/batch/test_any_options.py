"""Whatever the options, speech that is unspoken or untranscribed is aligned, written and found current afterwards."""

import csv
import random
from itertools import pairwise

import numpy as np
import pytest
import soundfile
from support.media import encoded
from support.recipes import write_times
from support.recordings import record, run, write_grid

from juncture import Aligner
from juncture.audio.reading import read_audio
from juncture.export.outputs import SUFFIXES

SENTENCES = ("dr3-falk0/sx276", "dr3-madc0/sx107", "dr3-falk0/sx6")
UNSAID = {False: "pickpocket baguette teapot kickback", True: "pcl p ih kcl k | tcl t aa pcl p | bcl b ae gcl g ey"}


@pytest.fixture(scope="module")
def sentences(shared_data):
    """Each with its samples, its words, and its phones parted into words."""
    found = []
    for name in SENTENCES:
        samples = read_audio(shared_data / f"timit-sample/{name}.wav")
        text = " ".join((shared_data / f"timit-sample/{name}.txt").read_text().split()[2:])
        alignment = Aligner(labels="timit").align(samples, text, sample_rate=16000)
        starts = {word.start for word in alignment.words}
        phones = " ".join("| " * (each.start in starts) + each.label for each in alignment.phones if each.label)
        found.append((samples, {False: text, True: phones.removeprefix("| ")}))
    return found


def spoiled(sentences, chance, phones):
    """The sound, and its turns: one has words that were not said, and perhaps one sentence was not written."""
    sentences, turns, start = chance.sample(sentences, 3), [], 0.0
    added, dropped = chance.randrange(3), chance.randrange(5)
    for number, (samples, texts) in enumerate(sentences):
        pieces = [texts[phones]] * (number != dropped)
        pieces.insert(chance.randrange(2), UNSAID[phones] * (number == added))
        turns.append(((" | " if phones else " ").join(filter(None, pieces)), start, start + len(samples) / 16000))
        start = turns[-1][2]
    return np.concatenate([samples for samples, _ in sentences]), [turn for turn in turns if turn[0]]


def summary(out):
    with (out / "summary.tsv").open(encoding="utf-8-sig", newline="") as stream:
        return next(csv.DictReader(stream, dialect="excel-tab"))


def check_run(source, chance, phones, has_tiers):
    format, labels = chance.choice(sorted(SUFFIXES)), chance.choice(["arpabet", "timit", "ipa", "vot", "vot"])
    options = ["--nj", 1, "--format", format, "--labels", labels, *["--phones"] * phones]
    options += [flag for flag in ("--review", "--table", "--no-markup", "--overwrite") if chance.random() < 0.4]
    options += ["--pause-label", "sil"] * (chance.random() < 0.3) + ["--model", "english-open"] * (
        chance.random() < 0.2
    )
    options += ["--keep-tiers"] * (has_tiers and format in ("textgrid", "eaf") and chance.random() < 0.5)
    result = run("align", source, out := source.with_name("out"), *options)
    assert result.exit_code == 0, (options, result.stderr)
    row, written = summary(out), write_times(out, "a.*")
    assert written and row["status"] in ("aligned", "doubtful", "mismatch"), options
    assert run("align", source, out, *options).exit_code == 0
    assert (summary(out), write_times(out, "a.*")) == (row, written), options


@pytest.mark.parametrize("seed", range(24))
def test_on_real_speech(tmp_path, sentences, seed):
    chance, phones, has_tiers = random.Random(seed), seed % 3 == 0, seed % 2 == 0
    samples, turns = spoiled(sentences, chance, phones)
    (source := tmp_path / "in").mkdir()
    soundfile.write(source / "a.wav", samples, 16000)
    if has_tiers:
        write_grid(source / "a.TextGrid", len(samples) / 16000, [("Ann", turns)])
    else:
        (source / "a.txt").write_text((" | " if phones else "\n").join(text for text, _, _ in turns))
    check_run(source, chance, phones, has_tiers)


@pytest.mark.parametrize("seed", range(8))
def test_on_sound_that_is_no_speech(tmp_path, seed):
    phones = seed % 3 == 0
    check_run(record(tmp_path / "in/a.wav", UNSAID[phones], seconds=2).parent, random.Random(seed), phones, False)


@pytest.mark.parametrize("phones", [False, True])
def test_vot_labels_leave_unspoken_words_as_timit_labels_have_them(sentences, phones):
    aligners, unspoken = [Aligner(labels=labels) for labels in ("timit", "vot")], 0
    for seed in range(6):
        samples, turns = spoiled(sentences, random.Random(seed), phones)
        text = (" | " if phones else " ").join(text for text, _, _ in turns)
        timit, vot = (each.align(samples, text, sample_rate=16000, phones=phones) for each in aligners)
        assert (vot.unspoken, vot.troubles) == (timit.unspoken, timit.troubles)
        assert [each.label for each in vot.phones] == [each.label for each in timit.phones]
        assert vot.phones != timit.phones
        assert [each for each in vot.phones if not each.confidence and each.duration < 0.001] == [
            each for each in timit.phones if not each.confidence and each.duration < 0.001
        ]
        for tier in (vot.words, vot.phones):
            assert all(before.start < before.end == after.start for before, after in pairwise(tier))
        unspoken += len(vot.unspoken)
    assert unspoken


@pytest.mark.parametrize(("place", "note"), [(2, "centre channel (3) was used"), (0, "so all were mixed")])
def test_a_film_is_aligned_on_the_channels_that_have_its_words(tmp_path, sentences, place, note):
    speech, texts = sentences[0]
    music = 0.1 * np.sign(np.sin(np.cumsum(np.repeat(np.random.default_rng(0).uniform(0.05, 0.3, 30), 2000))))
    gains = np.ones(6) if place == 2 else 0.02 * np.eye(6)[2]
    channels = np.outer(music[: len(speech)], gains)
    channels[:, place] = 0.3 * speech / speech.max()
    (film := tmp_path / "a.mkv").write_bytes(encoded(channels, 16000, "matroska", "flac", "5.1"))
    film.with_suffix(".txt").write_text(texts[False])
    run("align", film, tmp_path / "out", "--nj", 1)
    row = summary(tmp_path / "out")
    assert row["status"] == "aligned" and note in row["message"]
    clean, found = Aligner().align(speech, texts[False], sample_rate=16000), Aligner().align(film, texts[False])
    starts = [[word.start for word in each.words if word.label] for each in (clean, found)]
    np.testing.assert_allclose(*starts, atol=0.05)
