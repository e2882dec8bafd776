"""`Aligner.align` as a service calls it: with audio in memory, from threads, and across a fork."""

import io
import os
import signal
import threading
import warnings

import numpy as np
import pytest
import soundfile
from support.media import encoded
from support.recordings import record

import juncture
from juncture.aligner import texts
from juncture.audio.reading import prepare_samples

pytestmark = pytest.mark.usefixtures("aligned_texts")


@pytest.fixture(scope="module")
def aligner():
    return juncture.Aligner()


@pytest.mark.parametrize(("format", "codec"), [("wav", "pcm_s16le"), ("mp3", "libmp3lame"), ("ipod", "aac")])
def test_bytes_and_open_files_are_aligned_as_their_file_is(aligner, tmp_path, format, codec):
    content = encoded(*soundfile.read(record(tmp_path / "a.wav")), format, codec)
    (path := tmp_path / "a").write_bytes(content)
    expected = aligner.align(path, "one two")
    with path.open("rb") as file:
        for audio in (content, bytearray(content), io.BytesIO(content), file):
            assert aligner.align(audio, "one two") == expected


@pytest.mark.parametrize(
    ("audio", "message"),
    [
        (b"no sound" * 99, "^the audio: is damaged, or is not audio"),
        (b"", "from its start"),
        (io.StringIO("a"), "'rb'"),
    ],
)
def test_what_is_no_audio_is_named_without_a_temporary_path(aligner, audio, message):
    with pytest.raises(juncture.JunctureError, match=message):
        aligner.align(audio, "one")


@pytest.mark.parametrize("bits", [16, 24, 32])
def test_a_list_of_integers_has_the_level_of_its_samples(bits):
    samples = 0.5 * np.sin(np.arange(1600) * np.pi / 8)
    assert prepare_samples(np.int64(samples * 2 ** (bits - 1)).tolist(), 16000) == pytest.approx(samples, abs=1e-4)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_inherits_no_lock_that_an_aligning_thread_held(aligner, tmp_path, monkeypatch):
    audio, search = record(tmp_path / "a.wav"), texts.align_words
    lock, is_held, is_forking = threading.Lock(), threading.Event(), threading.Event()
    os.register_at_fork(before=is_forking.set)

    def holding_a_lock(*arguments):
        with lock:
            is_held.set()
            is_forking.wait()
            return search(*arguments)

    monkeypatch.setattr(texts, "align_words", holding_a_lock)
    (thread := threading.Thread(target=aligner.align, args=(audio, "one"))).start()
    assert is_held.wait(60)
    with warnings.catch_warnings(action="ignore"):  # of the very danger
        child = os.fork()
    if not child:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(60)
            aligner.align(audio, "two")
            os._exit(0)
        finally:
            os._exit(1)
    thread.join()
    assert os.waitpid(child, 0)[1] == 0
    assert aligner.align(audio, "three").words[0].label == "three"
