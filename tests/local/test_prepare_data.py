import hashlib
import http.server
import io
import json
import shutil
import threading
import zipfile
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
import timit_sample
from click.testing import CliRunner
from prepare_data import prepare_data
from synthetic_timit import make_synthetic_corpus
from timit_layout import Sentence
from timit_splits import split_by_fold, split_by_partition

from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.kaldi_rules import validate_data_dir
from juncture.errors import JunctureError, UsageError
from juncture.evaluate.agreement import scored_boundaries
from juncture.phonetics.timit_reduction import TIMIT_LABELS

SPEAKERS = {"faaa0": "train", "mbbb0": "train", "fccc0": "train", "mddd0": "test"}
PHONES = "0 800 h#\n800 1600 s\n1600 2400 iy\n2400 3200 h#\n"
LAYOUTS = {
    "upper": lambda part, speaker, name: f"TIMIT/{part}/DR1/{speaker}/{name}".upper(),
    "lower": lambda part, speaker, name: f"timit/{part}/dr1/{speaker}/{name}",
    "kaggle": lambda part, speaker, name: "my corpora/data/" + f"{part}/DR1/{speaker}/{name}".upper(),
    "nltk": lambda part, speaker, name: f"test/timit/dr1-{speaker}/{name}",
}


@pytest.fixture(autouse=True)
def no_corpus_of_the_user(monkeypatch, tmp_path):
    monkeypatch.delenv("TIMIT", raising=False)
    monkeypatch.setattr(timit_sample, "nltk_data_folders", lambda: [tmp_path / "nltk_data"])


def write_corpus(root, layout="lower", audio_format="NIST"):
    for speaker, part in SPEAKERS.items():
        for stem in ("sa1", "si2", "sx3"):
            wav, phn, wrd = (root / LAYOUTS[layout](part, speaker, f"{stem}.{end}") for end in ("wav", "phn", "wrd"))
            wav.parent.mkdir(parents=True, exist_ok=True)
            samples = 0.1 * np.sin(np.arange(3200) / 5)
            soundfile.write(wav, samples, 16000, "PCM_16", format=audio_format)
            if layout == "kaggle":
                soundfile.write(f"{wav}.wav", samples, 16000, "PCM_16")
            phn.write_text(PHONES)
            wrd.write_text("800 2400 see\n")
    return root


def prepare(data, *options):
    arguments = ["--downloads", data.parent / "downloads", *options, data]
    return CliRunner().invoke(prepare_data, list(map(str, arguments)), catch_exceptions=False).output


def described(data):
    return json.loads((data / "corpus.json").read_text())


def in_samples(intervals):
    return [(each.label, round(each.start * 16000), round(each.end * 16000)) for each in intervals]


@pytest.mark.parametrize("audio_format", ["NIST", "WAV"])
@pytest.mark.parametrize("layout", ["upper", "lower", "kaggle"])
def test_layouts_with_a_split(tmp_path, layout, audio_format):
    output = prepare(tmp_path / "data", "--timit", write_corpus(tmp_path / "a b", layout, audio_format))
    ids = {name: [each.id for each in validate_data_dir(tmp_path / "data" / name)] for name in ("train", "dev", "test")}
    assert ids == {
        "train": ["fccc0_si2", "fccc0_sx3", "mbbb0_si2", "mbbb0_sx3"],
        "dev": ["faaa0_si2", "faaa0_sx3"],
        "test": ["mddd0_si2", "mddd0_sx3"],
    }
    assert described(tmp_path / "data")["name"] == "4 speakers of TIMIT"
    assert "49,261" in output
    assert "not the whole of TIMIT" in output


def test_a_corpus_without_a_split_has_folds_and_trains_on_sa(tmp_path, monkeypatch):
    monkeypatch.setenv("TIMIT", str(write_corpus(tmp_path / "corpus", "nltk")))
    prepare(tmp_path / "data", "--fold", 2)
    assert [each.id for each in read_data_dir(tmp_path / "data" / "test")] == ["fccc0_si2", "fccc0_sx3"]
    assert sum(each.id.endswith("sa1") for each in read_data_dir(tmp_path / "data" / "train")) == 2
    assert described(tmp_path / "data")["kind"] == "small"


def test_errata_are_mended(tmp_path):
    folder = write_corpus(tmp_path / "corpus") / "timit/test/dr1/mddd0"
    (folder / "si2.phn").write_bytes(b"\xef\xbb\xbf100 800 h#\r\n800 1600 s\r\n1600 2400 iy\r\n2400 3000 h#\r\n\r\n")
    (folder / "si2.wrd").write_text("800 1700 one\n1600 2000 two\n2000 2000 three\n2100 2400 four\n")
    (folder / "sx3.phn").write_text(PHONES.replace("3200", "3260"))
    prepare(tmp_path / "data", "--timit", tmp_path / "corpus")
    first, second = read_data_dir(tmp_path / "data" / "test")
    expected = [("pau", 0, 800), ("s", 800, 1600), ("iy", 1600, 2400), ("pau", 2400, 3200)]
    assert in_samples(first.phones) == in_samples(second.phones) == expected
    assert in_samples(first.words) == [("one", 800, 1700), ("two", 1700, 2000), ("four", 2100, 2400)]
    assert first.text == "one two three four"


def test_all_bad_input_is_reported_at_once(tmp_path):
    train = write_corpus(tmp_path / "corpus") / "timit/train/dr1"
    for path in list(train.glob("*/sa1.*")):
        path.rename(path.with_stem("si1"))
    (train / "faaa0/si1.wav").write_bytes(b"not audio at all" * 100)
    (train / "faaa0/si2.wav").write_bytes((train / "faaa0/si2.wav").read_bytes()[:3000])
    (train / "faaa0/sx3.phn").unlink()
    (train / "fccc0/si1.phn").write_text(PHONES.replace("1600 2400", "1600 x"))
    (train / "fccc0/si2.phn").write_text(PHONES.replace("iy", "iyy"))
    (train / "fccc0/sx3.phn").write_text(PHONES.replace("3200", "9000"))
    header = b"NIST_1A\n   1024\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n"
    (train / "mbbb0/si1.wav").write_bytes(header.ljust(2000))
    (train / "mbbb0/si2.wav").unlink()
    (train / "mbbb0/sx3.phn").write_text(PHONES.replace("1600 2400", "1500 2400"))
    (train / "mbbb0/sx3.wrd").write_text("")
    with pytest.raises(JunctureError) as caught:
        prepare(tmp_path / "data", "--timit", tmp_path / "corpus")
    expected = [
        "faaa0/si1.wav: is damaged",
        "faaa0/si2.wav: is cut short",
        "faaa0/sx3.phn: is missing",
        "fccc0/si1.phn:3: expected 'start end label'",
        "fccc0/si2.phn:3: 'iyy' is not a TIMIT phone. Did you mean 'iy'?",
        "fccc0/sx3.phn:4: 'h#' ends at sample 9000, past the end",
        "mbbb0/si1.wav: is SPHERE compressed with shorten",
        "mbbb0/si2.wav: is missing",
        "mbbb0/sx3.phn:3: 'iy' starts at 1500",
        "mbbb0/sx3.wrd: is empty",
    ]
    lines = str(caught.value).splitlines()[1:]
    assert len(lines) == len(expected), lines
    assert all(part in line for part, line in zip(expected, lines, strict=True)), lines
    assert not (tmp_path / "data").exists()


def test_a_sentence_that_is_in_no_set_is_not_read(tmp_path):
    prepare(tmp_path / "whole", "--timit", write_corpus(tmp_path / "corpus"))
    for path in (tmp_path / "corpus").rglob("sa1.*"):
        path.write_text("damaged")
    assert "left out" not in prepare(tmp_path / "data", "--timit", tmp_path / "corpus")
    assert described(tmp_path / "data") == described(tmp_path / "whole")

    # In a fold, only the training speakers' SA sentences are used.
    (write_corpus(tmp_path / "small", "nltk") / "test/timit/dr1-fccc0/sa1.phn").write_text("damaged")
    prepare(tmp_path / "data", "--timit", tmp_path / "small", "--fold", 2)
    with pytest.raises(JunctureError, match=r"--leave-out-bad.*\n.*sa1.phn"):
        prepare(tmp_path / "data", "--timit", tmp_path / "small", "--fold", 4)


def test_bad_sentences_are_left_out_and_listed_on_request(tmp_path):
    corpus, data = write_corpus(tmp_path / "corpus"), tmp_path / "data"
    (corpus / "timit/test/dr1/mddd0/si2.phn").write_text(PHONES.replace("iy", "iyy"))
    for path in corpus.glob("timit/train/dr1/fccc0/*.wav"):
        path.unlink()
    assert "left out: 2 of train, 1 of test" in prepare(data, "--timit", corpus, "--leave-out-bad")
    assert described(data)["left_out"] == {"train": ["fccc0_si2", "fccc0_sx3"], "dev": [], "test": ["mddd0_si2"]}
    kept = [[each.id for each in validate_data_dir(data / name)] for name in ("train", "dev", "test")]
    assert kept == [["mbbb0_si2", "mbbb0_sx3"], ["faaa0_si2", "faaa0_sx3"], ["mddd0_sx3"]]
    *_, last = lines = (data / "left_out.txt").read_text().splitlines()
    assert len(lines) == 3 and last.startswith("mddd0_si2 test ") and "si2.phn:3: 'iyy' is not a TIMIT phone" in last
    assert "up to date" in prepare(data, "--timit", corpus, "--leave-out-bad")

    (corpus / "timit/test/dr1/mddd0/sx3.wrd").unlink()
    with pytest.raises(JunctureError, match="the test set is empty"):
        prepare(data, "--timit", corpus, "--leave-out-bad")
    prepare(data, "--timit", write_corpus(corpus), "--leave-out-bad")
    assert "left_out" not in described(data) and not (data / "left_out.txt").exists()


def test_wrong_folders_and_options_are_refused(tmp_path):
    corpus = write_corpus(tmp_path / "corpus")
    with pytest.raises(JunctureError, match="is not a folder"):
        prepare(tmp_path / "data", "--timit", tmp_path / "nowhere")
    with pytest.raises(UsageError, match="has no folds"):
        prepare(tmp_path / "data", "--timit", corpus, "--fold", 1)
    with pytest.raises(JunctureError, match="twice"):
        prepare(tmp_path / "data", "--timit", write_corpus(corpus, "kaggle"))
    (tmp_path / "empty").mkdir()
    with pytest.raises(JunctureError, match="holds no TIMIT sentences"):
        prepare(tmp_path / "data", "--timit", tmp_path / "empty")


def test_only_a_change_rewrites_the_data(tmp_path):
    corpus, data = write_corpus(tmp_path / "corpus"), tmp_path / "data"
    prepare(data, "--timit", corpus)
    before, fingerprint = {path: path.stat().st_ino for path in data.rglob("*")}, described(data)["fingerprint"]
    assert "up to date" in prepare(data, "--timit", corpus)
    assert {path: path.stat().st_ino for path in data.rglob("*")} == before

    (data / "test" / "text").unlink()
    prepare(data, "--timit", corpus.rename(tmp_path / "moved"))
    assert validate_data_dir(data / "test")[0].text == "see"
    assert described(data)["fingerprint"] == fingerprint

    soundfile.write(tmp_path / "moved/timit/test/dr1/mddd0/si2.wav", np.full(3200, 0.1), 16000)
    prepare(data, "--timit", tmp_path / "moved")
    assert described(data)["fingerprint"] != fingerprint


def sentences_of(women, men, partition=None):
    speakers = [f"{sex}{partition}{number:03}" for sex, count in (("f", women), ("m", men)) for number in range(count)]
    names = ["sa1", "sa2", *(f"sx{number}" for number in range(8))]
    return [Sentence(speaker, name, partition, {}) for speaker in speakers for name in names]


def test_full_timit_has_the_papers_counts():
    sets = split_by_partition(sentences_of(136, 326, "train") + sentences_of(56, 112, "test"))
    assert (len(sets["train"]) + len(sets["dev"]), len(sets["dev"]), len(sets["test"])) == (3696, 46 * 8, 1344)
    assert {sentence.partition for sentence in sets["train"] + sets["dev"]} == {"train"}


@pytest.mark.parametrize(("women", "men"), [(2, 2), (6, 6), (8, 8), (3, 10), (30, 41)])
def test_folds_test_each_speaker_once_and_balance_the_sexes(women, men):
    sentences = sentences_of(women, men)
    folds = [split_by_fold(sentences, fold) for fold in (1, 2, 3, 4)]
    speakers = [{name: {each.speaker for each in members} for name, members in fold.items()} for fold in folds]
    everyone = sorted({sentence.speaker for sentence in sentences})
    assert sorted(name for fold in speakers for name in fold["test"]) == everyone
    assert all(sorted(name for members in fold.values() for name in members) == everyone for fold in speakers)
    for sex in "fm":
        assert np.ptp([sum(name[0] == sex for name in fold["test"]) for fold in speakers]) <= 1


def test_the_sample_has_3560_scored_boundaries(tmp_path, shared_data):
    tested = []
    for fold in (1, 2, 3, 4):
        prepare(tmp_path / "data", "--timit", shared_data / "timit-sample", "--fold", fold)
        tested += read_data_dir(tmp_path / "data" / "test")
    assert (len(tested), sum(len(scored_boundaries(each.phones)) for each in tested)) == (96, 3560)


def test_without_a_corpus_it_is_synthetic_and_stays_marked(tmp_path):
    assert "SYNTHETIC" in prepare(tmp_path / "data")
    corpus = make_synthetic_corpus(tmp_path / "data" / "synthetic")
    lines = [line.split() for path in corpus.glob("*/DR?/*/*.PHN") for line in path.read_text().splitlines()]
    assert {label for *_, label in lines} == TIMIT_LABELS - {"axh"}
    assert any(label == "epi" and int(end) - int(start) < 320 for start, end, label in lines)
    assert soundfile.info(next(corpus.glob("TEST/*/*/SA1.WAV"))).format == "NIST"
    for utterance in read_data_dir(tmp_path / "data" / "train"):
        assert all(left.end == right.start for left, right in pairwise(utterance.phones))

    shutil.copytree(corpus / "TRAIN", tmp_path / "part")
    prepare(tmp_path / "again", "--timit", tmp_path / "part", "--fold", 3)
    assert described(tmp_path / "again")["kind"] == "synthetic"


@pytest.fixture
def sample_zip(tmp_path):
    corpus, buffer = write_corpus(tmp_path / "source", "nltk") / "test", io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path in corpus.rglob("*.*"):
            archive.write(path, path.relative_to(corpus))
    return buffer.getvalue()


@pytest.fixture
def server(sample_zip, monkeypatch):
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(404 if self.path == "/gone" else 200)
            self.send_header("Content-Length", len(sample_zip))
            self.end_headers()
            self.wfile.write(sample_zip[:100] if self.path == "/cut" else sample_zip)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


def test_a_download_is_checked_kept_and_then_found(tmp_path, server, sample_zip):
    downloads, sha256 = tmp_path / "downloads", hashlib.sha256(sample_zip).hexdigest()
    for path, expected, message in (("gone", sha256, "404"), ("cut", sha256, "cannot be"), ("zip", "0", "SHA-256")):
        with pytest.raises(JunctureError, match=message):
            timit_sample.download_sample(downloads, f"{server}/{path}", expected)
        assert timit_sample.find_sample(downloads) is None
    folder = timit_sample.download_sample(downloads, f"{server}/zip", sha256)
    assert timit_sample.download_sample(downloads, f"{server}/gone", sha256) == folder
    assert str(folder) in prepare(tmp_path / "data")


@pytest.mark.parametrize("unpacked", [False, True])
def test_the_sample_is_found_in_nltk_data(tmp_path, sample_zip, unpacked):
    corpora = Path(tmp_path, "nltk_data", "corpora")
    corpora.mkdir(parents=True)
    if unpacked:
        zipfile.ZipFile(io.BytesIO(sample_zip)).extractall(corpora)
    else:
        (corpora / "timit.zip").write_bytes(sample_zip)
    prepare(tmp_path / "data")
    assert described(tmp_path / "data")["name"] == "4 speakers of TIMIT"
