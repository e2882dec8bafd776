"""The whole command, with the bundled model, on the containers that FFmpeg decodes."""

import numpy as np
import pytest
import soundfile
from support.media import encoded
from support.recordings import run
from support.tones import RATE, speak

from juncture.formats.labels import read_labels


@pytest.mark.parametrize(
    ("suffix", "format", "codec"), [("m4a", "ipod", "aac"), ("mp4", "mp4", "aac"), ("webm", "webm", "libopus")]
)
def test_it_gives_the_words_and_the_length_that_wav_gives(tmp_path, suffix, format, codec):
    samples = speak(np.random.default_rng(0))[0]
    (source := tmp_path / "in").mkdir()
    soundfile.write(source / "plain.wav", samples, RATE)
    (source / f"coded.{suffix}").write_bytes(encoded(samples, RATE, format, codec))
    for name in ("plain", "coded"):
        (source / f"{name}.txt").write_text("see me")
    result = run("align", source, tmp_path / "out", "--nj", 1)
    plain, coded = (read_labels(tmp_path / f"out/{name}.TextGrid")[1] for name in ("plain", "coded"))
    assert [word.label for word in coded if word.label] == ["see", "me"], result.stderr
    assert coded[-1].end == pytest.approx(plain[-1].end, abs=0.07)  # an encoder fills its last frame
