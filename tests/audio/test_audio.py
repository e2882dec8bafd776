import struct
import tracemalloc

import numpy as np
import pytest
import soundfile

from juncture.audio import reading as audio
from juncture.audio.reading import AUDIO_SUFFIXES, audio_info, prepare_samples, read_audio, require_sound
from juncture.errors import AlignmentError, InputError


def chirp(rate, seconds=1.0):
    """Defined in continuous time, so that it is its own reference at every rate."""
    time = np.arange(round(rate * seconds)) / rate
    return 0.3 * np.sin(2 * np.pi * (200 * time + 400 * time**2 / seconds)) * np.sin(np.pi * time / seconds) ** 2


def save(path, samples, rate=16000, **options):
    soundfile.write(path, samples, rate, **options)
    return path


@pytest.mark.parametrize("rate", [8000, 16000, 22050, 44100, 48000])
@pytest.mark.parametrize(
    ("format", "subtype", "tolerance"),
    [
        ("WAV", "PCM_U8", 0.02),
        ("WAV", "PCM_16", 1e-3),
        ("WAVEX", "PCM_24", 1e-3),
        ("WAV", "DOUBLE", 1e-3),
        ("WAV", "ULAW", 0.02),
        ("FLAC", "PCM_24", 1e-3),
        ("AIFF", "PCM_32", 1e-3),
        ("NIST", "PCM_16", 1e-3),
        ("OGG", "VORBIS", 0.04),
        ("MP3", "MPEG_LAYER_III", 0.04),
    ],
)
def test_every_format_and_rate_gives_the_same_signal_at_the_same_time(tmp_path, rate, format, subtype, tolerance):
    path = save(tmp_path / "named wrongly.wav", chirp(rate), rate, format=format, subtype=subtype)
    samples = read_audio(path)
    assert samples.dtype == np.float32
    assert audio_info(path).duration == 1.0
    np.testing.assert_allclose(samples, chirp(16000), atol=tolerance)


@pytest.mark.parametrize("format", ["WAV", "FLAC", "OGG", "MP3"])
def test_blocks_and_stretches_join_without_a_click(tmp_path, monkeypatch, format):
    path = save(tmp_path / "a", chirp(44100, 3), 44100, format=format)
    whole = read_audio(path)
    monkeypatch.setattr(audio, "_BLOCK_SAMPLES", 3000)
    np.testing.assert_allclose(read_audio(path)[200:-200], whole[200:-200], atol=1e-4)
    np.testing.assert_allclose(read_audio(path, start=1.5, end=2)[200:-200], whole[24200:31800], atol=1e-3)


@pytest.mark.parametrize("gains", [(1, 1), (1, 0), (0, 1), (1, -1), (0, 1, -1), (1e-4, 1)])
def test_silent_and_inverted_channels_and_offsets_change_nothing(tmp_path, gains):
    channels = chirp(48000)[:, None] * gains + 0.2
    from_file = read_audio(save(tmp_path / "a.wav", channels, 48000, subtype="FLOAT"))
    np.testing.assert_allclose(from_file, chirp(16000), atol=1e-3)
    np.testing.assert_allclose(prepare_samples(channels.T, 48000), from_file, atol=1e-6)


def test_a_channel_can_be_chosen_and_keeps_its_level(tmp_path):
    path = save(tmp_path / "a.wav", np.c_[chirp(16000), 1e-4 * chirp(16000)[::-1]], subtype="FLOAT")
    np.testing.assert_allclose(read_audio(path, channel=2), 1e-4 * chirp(16000)[::-1], atol=1e-9)
    require_sound(read_audio(path, channel=2))
    with pytest.raises(InputError, match="no channel 3"):
        read_audio(path, channel=3)


@pytest.mark.parametrize("format", ["WAV", "RF64", "W64", "AIFF", "AU", "CAF", "NIST", "FLAC", "OGG", "MP3"])
def test_a_truncated_file_is_refused(tmp_path, format):
    path = save(tmp_path / "cut.wav", np.random.default_rng(0).normal(0, 0.1, 64000), format=format)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(InputError, match=r"cut\.wav: is (cut short|damaged)"):
        read_audio(path)


@pytest.mark.parametrize("length", [0, 0x7FFFF000, 0xFFFFFFFF])
def test_a_wav_written_to_a_pipe_is_read_to_its_end(tmp_path, length):
    path = save(tmp_path / "a.wav", chirp(16000))
    content = path.read_bytes()
    path.write_bytes(content[:4] + struct.pack("<I", length) + content[8:40] + struct.pack("<I", length) + content[44:])
    np.testing.assert_allclose(read_audio(path), chirp(16000), atol=1e-3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty file"),
        (b"not audio at all" * 20, "is not audio"),
        (b"NIST_1A\n   1024\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n", "shorten.*sph2pipe"),
        (b"\0\0\0\x20ftypM4A ", "cut short or damaged"),
    ],
)
def test_what_cannot_be_decoded_is_named(tmp_path, content, cause):
    (tmp_path / "a.wav").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_audio(tmp_path / "a.wav")


def test_unusable_samples_and_times_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="not numbers"):
        read_audio(save(tmp_path / "nan.wav", [0.0, np.nan] * 100, subtype="FLOAT"))
    with pytest.raises(InputError, match="no samples"):
        read_audio(save(tmp_path / "none.wav", np.zeros(0)))
    with pytest.raises(InputError, match="sample rate of 10 Hz"):
        read_audio(save(tmp_path / "slow.wav", np.zeros(100), 10))
    with pytest.raises(AlignmentError, match="silent"):
        require_sound(read_audio(save(tmp_path / "offset.wav", np.full(4410, 0.25), 44100)))
    path = save(tmp_path / "a.wav", chirp(16000))
    assert len(read_audio(path, start=0.5, end=1.4)) == 8000
    with pytest.raises(InputError, match="no stretch"):
        read_audio(path, start=0.5, end=1.6)
    monkeypatch.setattr(audio, "MAX_HOURS", 0.5 / 3600)
    with pytest.raises(InputError, match="the limit is"):
        read_audio(path)


def test_arrays_of_integers_are_scaled_and_other_arrays_refused():
    np.testing.assert_allclose(prepare_samples((chirp(16000) * 32768).astype("i2"), 16000), chirp(16000), atol=1e-4)
    for array in (np.zeros((2, 2, 2)), [], ["a"], [np.inf, 0]):
        with pytest.raises(AlignmentError, match="the audio"):
            prepare_samples(array, 16000)


def test_memory_holds_the_result_and_a_few_blocks(tmp_path, monkeypatch):
    path = save(tmp_path / "a.wav", np.tile(chirp(48000)[:, None], (30, 2)), 48000)
    monkeypatch.setattr(audio, "_BLOCK_SAMPLES", 1 << 14)
    peaks = []
    for _ in range(2):  # once, an import or one of Python's own tables may add to it
        tracemalloc.start()
        samples = read_audio(path)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert min(peaks) < 1.5 * samples.nbytes


def test_files_from_other_programs(shared_data):
    paths = [path for path in (shared_data / "formats").rglob("*") if path.suffix.lower() in AUDIO_SUFFIXES]
    bobby = soundfile.read(shared_data / "formats/praatio/bobby_16bit_16khz.wav")[0]
    assert len(paths) > 25
    for path in paths:
        if "early-eof" in path.name:
            with pytest.raises(InputError, match="cut short"):
                read_audio(path)
        elif path.name.startswith("bobby"):
            assert np.corrcoef(read_audio(path), bobby)[0, 1] > 0.99, path
        else:
            assert len(read_audio(path)) == round(soundfile.info(path).duration * 16000), path


@pytest.mark.parametrize(("rate", "channels"), [(16000, 1), (44100, 2), (8000, 2), (48000, 1)])
def test_an_mp3_that_does_not_count_its_frames_is_read_to_its_end(tmp_path, rate, channels):
    # A loud start makes a guess from the first frame's bit rate far too short.
    signal = np.r_[np.random.default_rng(0).normal(0, 0.2, rate // 4), chirp(rate, 3)]
    path = save(tmp_path / "a.mp3", np.tile(signal[:, None], channels), rate, bitrate_mode="VARIABLE")
    whole = path.read_bytes()
    stream = whole[whole.index(whole[:2], whole.index(b"LAME")) :]
    picture = b"ID3\3\0\0\0\4\0\0" + bytes(1 << 16)
    openings = (b"", picture, picture + picture, picture + bytes(100))
    for content, seconds in (*((each + stream, 3.25) for each in openings), (whole + picture + whole, 6.5)):
        path.write_bytes(content)
        assert seconds <= len(read_audio(path)) / 16000 < 1.1 * seconds
