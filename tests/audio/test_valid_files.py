"""Valid recordings that libsndfile cannot open, seek in or read whole, and calls that lost packets."""

import errno
import io
import random
import struct
import tempfile
from fractions import Fraction

import numpy as np
import pytest
import soundfile
from scipy.signal import correlate
from support.media import encoded

from juncture.audio import reading
from juncture.audio.gaps import with_gaps
from juncture.audio.reading import audio_info, read_audio
from juncture.errors import InputError


def sweep(rate, seconds=2.0):
    time = np.arange(round(rate * seconds)) / rate
    return (0.3 * np.sin(2 * np.pi * (200 * time + 600 * time**2))).astype(np.float32)


def lag(samples):
    """Milliseconds, of the sweep in these samples."""
    return (correlate(samples, sweep(16000)).argmax() - 31999) / 16


@pytest.mark.parametrize(
    ("format", "subtype"),
    [("WAV", "GSM610"), ("WAV", "G721_32"), ("WAV", "NMS_ADPCM_16"), ("AU", "G723_24"), ("AIFF", "GSM610")],
)
def test_a_telephone_codec_that_cannot_be_sought(tmp_path, format, subtype):
    soundfile.write(path := tmp_path / "a", sweep(8000), 8000, subtype, format=format)
    samples = read_audio(path)
    assert abs(lag(samples)) < 1
    assert audio_info(path).sample_rate == 8000
    np.testing.assert_allclose(read_audio(path, start=0.5, end=1), samples[8000:16000], atol=1e-2)


@pytest.mark.parametrize(("codec", "rate", "bits"), [("g722", 16000, 64000), ("g726", 8000, 32000)])
def test_a_wav_that_only_ffmpeg_opens_is_read_unless_it_is_cut_short(tmp_path, codec, rate, bits):
    content = encoded(sweep(rate), rate, "wav", codec, bit_rate=bits)
    (path := tmp_path / "a.wav").write_bytes(content)
    assert abs(lag(read_audio(path))) < 1
    (tmp_path / "wav.ark").write_bytes(b"key " + content)
    np.testing.assert_array_equal(read_audio(tmp_path / "wav.ark:4"), read_audio(path))
    path.write_bytes(content[: len(content) // 2])
    with pytest.raises(InputError, match="cut short"):
        read_audio(path)


def ogg(samples, rate, subtype):
    soundfile.write(stream := io.BytesIO(), samples, rate, subtype, format="OGG")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("subtype", "rate", "channels"), [("OPUS", 16000, 1), ("VORBIS", 16000, 1), ("VORBIS", 44100, 2)]
)
def test_every_link_of_a_chained_ogg_is_read(tmp_path, subtype, rate, channels):
    first = ogg(np.random.default_rng(0).normal(0, 0.01, 43200), 16000, subtype)
    second = ogg(np.tile(sweep(rate)[:, None], channels), rate, subtype)
    (path := tmp_path / "a.ogg").write_bytes(first + first + second)
    assert lag(read_audio(path)) == pytest.approx(5400, abs=1)
    assert audio_info(path).duration == pytest.approx(7.4, abs=0.03)
    path.write_bytes(first + second[:-100])
    with pytest.raises(InputError, match="cut short"):
        read_audio(path)


def test_an_ogg_with_a_tag_after_it_or_that_was_never_closed(tmp_path):
    content = ogg(np.r_[sweep(16000), np.zeros(32000)], 16000, "OPUS")
    for changed in (content + b"TAG" + bytes(125), content[: content.rindex(b"OggS")]):
        (tmp_path / "a.opus").write_bytes(changed)
        assert abs(lag(read_audio(tmp_path / "a.opus"))) < 1


def test_ffmpeg_is_asked_when_libsndfile_stops_early(tmp_path, monkeypatch):
    soundfile.write(path := tmp_path / "a.flac", sweep(16000), 16000)
    monkeypatch.setattr(reading._Sound, "read", lambda *arguments, **options: np.zeros((0, 1)))
    np.testing.assert_allclose(read_audio(path), sweep(16000), atol=1e-3)


@pytest.mark.parametrize(("format", "codec"), [("wav", "pcm_s16le"), ("ipod", "alac")])
def test_sound_can_be_read_at_the_rate_recorded(tmp_path, format, codec):
    (path := tmp_path / "a").write_bytes(encoded(sweep(44100), 44100, format, codec))
    assert reading.recorded_rate(path) == 44100
    np.testing.assert_allclose(read_audio(path, start=1, new_rate=44100), sweep(44100)[44100:], atol=1e-3)


def test_tags_that_are_not_utf8(tmp_path):
    content = encoded(sweep(16000), 16000, "matroska", "flac", title="caf??")
    (tmp_path / "a.mka").write_bytes(content.replace(b"caf??", b"caf\xe9\xff"))
    assert abs(lag(read_audio(tmp_path / "a.mka"))) < 1


def test_eight_channels_in_an_unusual_order(tmp_path):
    """Several releases of PyAV abort on such a layout."""
    content = encoded(np.outer(sweep(16000), np.eye(8)[5]), 16000, "mov", "pcm_s16le", "7.1")
    chunk = content.index(b"chan") + 8
    mpeg_7_1_c = struct.pack(">II", 128 << 16 | 8, 0)
    (tmp_path / "a.mov").write_bytes(content[:chunk] + mpeg_7_1_c + content[chunk + 8 :])
    np.testing.assert_allclose(read_audio(tmp_path / "a.mov"), sweep(16000), atol=1e-3)


@pytest.mark.parametrize(("format", "codec"), [("webm", "libopus"), ("ogg", "libopus"), ("ipod", "aac")])
def test_lost_packets_leave_silence_so_that_later_sound_keeps_its_time(tmp_path, format, codec):
    def arrives(number, packet):
        return not (60 < number < 300 and number % 25 < 2)

    samples = np.r_[np.random.default_rng(0).normal(0, 0.01, 8 * 48000), sweep(48000)]
    (path := tmp_path / "call").write_bytes(encoded(samples, 48000, format, codec, keep=arrives))
    assert lag(read_audio(path)) == pytest.approx(8000, abs=2)
    assert lag(read_audio(path, start=7)) == pytest.approx(1000, abs=2)
    assert audio_info(path).lost_seconds == pytest.approx(18 * 0.0207, abs=0.02)


def test_jitter_in_timestamps_inserts_nothing(tmp_path):
    def delayed(number, packet):
        late = Fraction(max(0, 90 - 15 * (number % 20)) * (number > 19), 1000)
        packet.pts = packet.dts = packet.pts + round(late / packet.time_base)
        return True

    samples = np.r_[np.zeros(48000), sweep(48000)]
    (tmp_path / "steady").write_bytes(encoded(samples, 48000, "webm", "libopus"))
    (tmp_path / "uneven").write_bytes(encoded(samples, 48000, "webm", "libopus", keep=delayed))
    np.testing.assert_array_equal(read_audio(tmp_path / "uneven"), read_audio(tmp_path / "steady"))


@pytest.mark.parametrize("seed", range(20))
def test_the_gaps_found_add_up_to_the_packets_lost_whatever_the_jitter(seed):
    chance, jitter = random.Random(seed), (0.0, 0.001, 0.03, 0.08)[seed % 4]
    lost = {
        first + step for first in chance.sample(range(5, 900), seed // 4 * 3) for step in range(chance.randint(1, 9))
    }
    arrived = [number for number in range(1500) if number not in lost]
    # Some frames have no timestamp, and the clock starts again once.
    times = [n * 0.02 + chance.uniform(0, jitter) * (n not in (0, 1199, 1200)) - 20 * (n >= 1200) for n in arrived]
    frames = [(n, None if n % 97 == 96 else time, 0.02) for n, time in zip(arrived, times, strict=True)]
    gaps, order = zip(*with_gaps(frames), strict=True)
    assert list(order) == arrived
    assert sum(gaps) == pytest.approx(0.02 * len(lost), abs=0.015 * bool(lost))
    starts = np.cumsum(gaps) + 0.02 * np.arange(len(gaps))
    assert np.quantile(np.abs(starts - 0.02 * np.array(arrived)), 0.99) <= jitter + 1e-6


@pytest.mark.parametrize(
    ("format", "codec"), [("matroska", "ac3"), ("wav", "pcm_s16le"), ("flac", "flac"), ("ogg", "libopus")]
)
def test_surround_sound_gives_its_centre_unless_that_is_silent(tmp_path, format, codec):
    other = 0.3 * np.sin(np.arange(96000) * 0.02)
    channels = np.c_[other, other, sweep(48000), other, other, other]
    (path := tmp_path / "film").write_bytes(encoded(channels, 48000, format, codec, "5.1", bit_rate=384000))
    np.testing.assert_allclose(read_audio(path)[800:31000], sweep(16000)[800:31000], atol=0.05)
    np.testing.assert_allclose(read_audio(path), read_audio(path, channel=audio_info(path).centre), atol=1e-6)
    assert np.abs(read_audio(path, channel="mix")[:32000] - sweep(16000)).max() > 0.2
    path.write_bytes(encoded(np.outer(sweep(48000), [1, 1, 0, 0, 0, 0]), 48000, format, codec, "5.1", bit_rate=384000))
    np.testing.assert_allclose(read_audio(path)[800:31000], sweep(16000)[800:31000], atol=0.05)


def test_channels_without_a_layout_are_mixed(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.outer(sweep(16000), [1, 1, 0.1, 1, 1, 1]), 16000)
    assert audio_info(tmp_path / "a.wav").centre is None
    np.testing.assert_allclose(read_audio(tmp_path / "a.wav"), 0.85 * sweep(16000), atol=1e-3)


def test_stretches_of_an_mp3_share_one_decoder_and_may_come_in_any_order(tmp_path):
    soundfile.write(path := tmp_path / "a.mp3", np.tile(sweep(16000), 10), 16000)
    whole, before = read_audio(path), reading._indexed_mp3.cache_info().misses
    for second in (17, 3, 11, 19, 1):
        stretch = read_audio(path, start=second, end=second + 1)
        np.testing.assert_allclose(stretch, whole[second * 16000 :][:16000], atol=1e-3)
    assert reading._indexed_mp3.cache_info().misses == before + 1
    soundfile.write(path, np.zeros(64000), 16000)
    assert not read_audio(path, start=1, end=2).any()


def test_a_full_temporary_folder_is_named(tmp_path, monkeypatch):
    class Full(io.BytesIO):
        def write(self, content):
            raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a.m4a").write_bytes(encoded(sweep(16000), 16000, "ipod", "aac"))
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **options: Full())
    with pytest.raises(InputError, match=r"temporary folder has no room.*TMPDIR") as caught:
        read_audio(tmp_path / "a.m4a")
    assert caught.value.path == tempfile.gettempdir()
