"""Containers that FFmpeg decodes."""

import shutil
import socket
import subprocess
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from scipy.signal import correlate

from juncture.audio import reading as audio
from juncture.audio.reading import audio_info, read_audio
from juncture.corpus.discovery import find_recordings
from juncture.errors import InputError


def sweep(rate, seconds=2.0):
    time = np.arange(round(rate * seconds)) / rate
    return (0.3 * np.sin(2 * np.pi * (200 * time + 600 * time**2))).astype(np.float32)


class Pipe:
    def __init__(self, stream):
        self.write = stream.write


def encode(path, format, codec, rate, channels=(1,), start=0.0, picture=False, pipe=False, gap=0.0):
    """`channels` are their gains. The clock jumps by `gap` half-way."""
    with path.open("wb") as file, av.open(Pipe(file) if pipe else file, "w", format) as container:
        layout = "mono" if len(channels) == 1 else "stereo"
        sound = container.add_stream(codec, rate, layout=layout, bit_rate=64000)
        if picture:
            video = container.add_stream("mpeg4", 5, width=16, height=16)
            for frame in [*(av.VideoFrame(16, 16, "yuv420p") for _ in range(15)), None]:
                container.mux(video.encode(frame))
        frame = av.AudioFrame.from_ndarray(np.outer(np.float32(channels), sweep(rate)), "fltp", layout)
        frame.sample_rate, frame.pts = rate, round(start * rate)
        for packet in [*sound.encode(frame), *sound.encode(None)]:
            if gap and packet.pts * packet.time_base > 1:
                packet.pts = packet.dts = packet.pts + round(gap / packet.time_base)
            container.mux(packet)
    return path


def lag(samples):
    """Milliseconds."""
    return (correlate(samples, sweep(16000)).argmax() - 31999) / 16


@pytest.mark.parametrize(
    ("format", "codec", "rate", "options"),
    [
        ("ipod", "aac", 16000, {}),
        ("ipod", "alac", 44100, {}),
        ("adts", "aac", 16000, {}),
        ("mp4", "aac", 44100, {"picture": True}),
        ("mov", "aac", 48000, {"picture": True}),
        ("matroska", "aac", 16000, {"picture": True}),
        ("matroska", "libmp3lame", 22050, {}),
        ("webm", "libopus", 48000, {}),
        ("webm", "libopus", 8000, {"pipe": True}),
        ("asf", "wmav2", 16000, {}),
        ("asf", "wmav2", 44100, {}),
        ("flac", "flac", 16000, {"pipe": True}),
        ("ogg", "flac", 16000, {}),
        ("wav", "libmp3lame", 16000, {}),
        ("wav", "libmp3lame", 44100, {}),
    ],
)
def test_the_sound_comes_at_the_same_time_as_from_wav(tmp_path, format, codec, rate, options):
    path = encode(tmp_path / "named wrongly.wav", format, codec, rate, **options)
    samples = read_audio(path)
    assert abs(lag(samples)) < 1
    assert 1.99 < audio_info(path).duration == len(samples) / 16000 < 2.1
    np.testing.assert_allclose(read_audio(path, start=0.5, end=1), samples[8000:16000], atol=1e-3)


def test_amr_with_the_pauses_that_telephones_leave_out(tmp_path):
    """Frames of 20 ms: speech at 12.2 kbit/s, a description of the silence, and no data."""
    speech, silence, nothing = b"\x3c" + bytes(range(31)), b"\x44" + bytes(5), b"\x7c"
    (tmp_path / "a.amr").write_bytes(b"#!AMR\n" + speech * 10 + silence + nothing * 29 + speech * 10)
    assert audio_info(tmp_path / "a.amr").duration == pytest.approx(0.995, abs=0.001)


@pytest.mark.skipif(not shutil.which("sox"), reason="needs sox, for its AMR encoder")
def test_amr_comes_at_the_same_time_as_from_wav(tmp_path):
    soundfile.write(tmp_path / "a.wav", sweep(8000), 8000)
    if subprocess.run(["sox", "a.wav", "-C", "7", "a.amr-nb"], cwd=tmp_path, capture_output=True).returncode:
        pytest.skip("this sox has no AMR encoder")
    assert abs(lag(read_audio(tmp_path / "a.amr-nb"))) < 1


def test_a_video_keeps_its_own_clock_and_its_channels(tmp_path):
    late = encode(tmp_path / "late.mkv", "matroska", "flac", 16000, (0, 1), start=0.5, picture=True)
    assert lag(read_audio(late, channel=2)) == pytest.approx(500, abs=1)
    assert not read_audio(late, channel=1).any()
    assert audio_info(encode(tmp_path / "gap.mkv", "matroska", "flac", 16000, gap=1.0)).duration == pytest.approx(
        3, abs=0.01
    )


@pytest.mark.parametrize(
    ("format", "codec"), [("ipod", "aac"), ("matroska", "aac"), ("webm", "libopus"), ("asf", "wmav2")]
)
def test_a_truncated_file_is_refused(tmp_path, format, codec):
    path = encode(tmp_path / "cut", format, codec, 48000)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="cut short"):
        read_audio(path)


def test_a_file_that_is_too_long_is_refused_while_it_is_decoded(tmp_path, monkeypatch):
    monkeypatch.setattr(audio, "MAX_HOURS", 1 / 3600)
    with pytest.raises(InputError, match="longer than the limit"):
        audio_info(encode(tmp_path / "a.m4a", "ipod", "aac", 16000))


def test_a_playlist_opens_neither_a_file_nor_an_address(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    encode(tmp_path / "other.aac", "adts", "aac", 16000)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        for target in ("other.aac", f"http://127.0.0.1:{server.getsockname()[1]}/other.aac"):
            lists = (
                f"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{target}\n#EXT-X-ENDLIST\n",
                f"ffconcat version 1.0\nfile {target}\n",
            )
            for name, text in zip(("a.m3u8", "b.m4a"), lists, strict=True):
                (tmp_path / name).write_text(text)
                with pytest.raises(InputError, match="not audio"):
                    read_audio(tmp_path / name)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_no_recording_is_passed_over_for_its_name(tmp_path):
    for name in ("a.m4b", "b.mkv", "c.recording", "d.recording"):
        encode(tmp_path / name, "matroska", "flac", 16000)
    for name in ("c.txt", "e.dss", "notes.xyz"):
        (tmp_path / name).write_text("hi")
    corpus = find_recordings(tmp_path)
    assert [each.audio.name for each in corpus.recordings] == ["a.m4b", "b.mkv", "c.recording", "e.dss"]
    assert [error.path.name for error in corpus.unused] == ["d.recording"]


@pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="needs Linux's list of threads")
@pytest.mark.parametrize(("format", "codec"), [("ipod", "aac"), ("ipod", "alac"), ("webm", "libopus")])
def test_decoding_leaves_no_threads(tmp_path, format, codec):
    path = encode(tmp_path / "a", format, codec, 48000, (1, 1))
    before = set(Path("/proc/self/task").iterdir())
    read_audio(path)
    assert set(Path("/proc/self/task").iterdir()) <= before


def film(path, format, codec, picture_codec, options=None, late=0.0):
    """A sweep that starts `late` seconds after a picture with B-frames, which is shown later than it is decoded."""
    with av.open(str(path), "w", format, options=options or {}) as container:
        video = container.add_stream(picture_codec, 25, {"bf": "2", "g": "5"}, width=16, height=16)
        sound = container.add_stream(codec, 48000, layout="mono")
        frame = av.AudioFrame.from_ndarray(sweep(48000)[None], "fltp", "mono")
        frame.sample_rate, frame.pts = 48000, round(late * 48000)
        pictures = [av.VideoFrame.from_ndarray(np.zeros((24, 16), np.uint8), "yuv420p") for _ in range(55)]
        packets = [packet for each in (*pictures, None) for packet in video.encode(each)]
        packets += [*sound.encode(frame), *sound.encode(None)]
        container.mux(sorted(packets, key=lambda packet: packet.dts * packet.time_base))
    return path


@pytest.mark.parametrize("options", [{}, {"movflags": "frag_keyframe+empty_moov"}, {"use_editlist": "0"}])
@pytest.mark.parametrize(("codec", "late"), [("aac", 0.0), ("aac", 0.5), ("libmp3lame", 0.0)])
def test_sound_counts_from_the_first_picture_with_or_without_an_edit_list(tmp_path, options, codec, late):
    path = film(tmp_path / "a.mp4", "mp4", codec, "libx264", options, late)
    assert lag(read_audio(path)) == pytest.approx(1000 * late, abs=2)


@pytest.mark.skipif(int(av.__version__.partition(".")[0]) < 18, reason="PyAV crashes on opening these before 18")
@pytest.mark.parametrize(("format", "codec", "pack"), [("vob", "mp2", 2048), ("vob", "ac3", 2048)])
def test_a_stream_that_was_split_inside_a_frame_is_read(tmp_path, format, codec, pack):
    whole = film(path := tmp_path / "a.mpg", format, codec, "mpeg2video").read_bytes()
    for packs in range(2, 6):
        seconds = 0.0
        for name, part in (("first", whole[: packs * pack]), ("second", whole[packs * pack :])):
            (path := tmp_path / f"{name}{packs}.mpg").write_bytes(part)
            seconds += len(read_audio(path)) / 16000
        assert seconds == pytest.approx(2, abs=0.2)
