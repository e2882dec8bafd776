"""What Kaldi's recipes put in a wav.scp. The references are SoX, FFmpeg, and Kaldi's own reader in kaldi-native-io."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import kaldi_native_io
import numpy as np
import pytest
import soundfile
from support import recordings
from support.recipes import ROOT, run

from juncture.audio.reading import audio_info, read_audio
from juncture.corpus.data_dir import read_data_dir, read_recordings
from juncture.corpus.data_dir_writer import write_data_dir
from juncture.corpus.discovery import find_recordings
from juncture.corpus.kaldi_rules import kaldi_warnings, validate_data_dir
from juncture.corpus.recording import audio_file
from juncture.corpus.training_set import read_training_set
from juncture.corpus.transcripts import read_transcript
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.formats.kaldi.wav_scp import Source, read_command

TIME = np.arange(16000) / 16000
LEFT, RIGHT = (np.round(8000 * np.sin(2 * np.pi * hertz * TIME)).astype(np.int16) for hertz in (200, 330))
SOUNDS = {None: (LEFT + RIGHT) / 2, 1: LEFT, 2: RIGHT}
# Takes the options that sph2pipe takes, for files that are not compressed.
SPH2PIPE = f"""#!{sys.executable}
import getopt, io, sys, soundfile
options, (name,) = getopt.getopt(sys.argv[1:], "f:pc:")
content = open(name, "rb").read().replace(b"pcm,embedded-shorten", b"pcm" + b" " * 17).replace(b"-s20", b"-s3 ")
samples, rate = soundfile.read(io.BytesIO(content.replace(b"-s3  pcm ", b"-s3 pcm\\n ")), dtype="int16")
samples = samples[:, int(dict(options)["-c"]) - 1] if "-c" in dict(options) else samples
soundfile.write(wave := io.BytesIO(), samples, rate, format="WAV")
sys.stdout.buffer.write(wave.getvalue())
"""


@pytest.fixture(autouse=True)
def sounds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("KALDI_ROOT", raising=False)
    for suffix, format in (("wav", "WAV"), ("sph", "NIST"), ("flac", "FLAC")):
        soundfile.write(f"two.{suffix}", np.stack([LEFT, RIGHT], axis=1), 16000, format=format)
        soundfile.write(f"it's one.{suffix}", LEFT, 16000, format=format)


def install_sph2pipe(folder):
    folder.mkdir(parents=True)
    (folder / "sph2pipe").write_text(SPH2PIPE)
    (folder / "sph2pipe").chmod(0o755)
    return folder


def data_dir(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, text in tables.items():
        (folder / name.replace("_scp", ".scp").replace("_ctm", ".ctm")).write_text(text)
    return folder


def assert_sounds_like(samples, expected):
    np.testing.assert_allclose(samples * 32768, expected, atol=2)


@pytest.mark.parametrize(
    ("command", "source"),
    [
        ("/opt/kaldi/tools/sph2pipe_v2.5/sph2pipe -f wav /timit/SA1.WAV", Source("/timit/SA1.WAV")),
        ("sph2pipe -f wav -p -c 2 sw02001.sph", Source("sw02001.sph", 2)),
        ("flac -c -d -s 'a b.flac' 2>/dev/null", Source("a b.flac")),
        (r"cat a\ b.wav", Source("a b.wav")),
        ("sph2pipe -f wav -c 2 a.sph | sox -t wav - -r 16k -c 1 -t wav -", Source("a.sph", 2)),
        ("wav-copy wav.ark:12 - | sox -t wav - -t wav - channels 1", Source("wav.ark:12", is_mixed=True)),
        # These change the times or the sound, or need a shell.
        *(
            (command, None)
            for command in (
                "sph2pipe -f wav -t 1:2 a.sph",
                "sph2pipe -f wav a.sph out.wav",
                "sph2pipe -f wav a.sph | sox -t wav - -t wav - speed 0.9",
                "sph2pipe -f wav -c 1 a.sph | sox -t wav - -t wav - remix 2",
                "sox a.wav b.wav -t wav -",
                "sox a.wav -t wav - trim 1 2",
                "sox a.wav -t wav - remix 2 remix 1",
                "sox -r 16000 a.wav -t wav -",
                "sox a.wav -r 8000 -t wav -",
                "sox -v 0.5 a.wav -t wav -",
                "ffmpeg -ss 3 -i a.mp3 -f wav -",
                "ffmpeg -i pipe:3 -f wav -",
                "cat $CORPUS/a.wav",
                'cat "$CORPUS/a.wav"',
                "cat *.wav",
                "cat a.wav; true",
                "cat a.wav || cat b.wav",
                "cat a.wav | cat b.wav",
                "cat 'a.wav",
                "cat -",
            )
        ),
    ],
)
def test_known_forms(command, source):
    assert read_command(command) == source


@pytest.mark.parametrize(
    "command",
    [
        "sox two.flac -t wav - remix 2",
        "sox -t sph two.sph -r 16000 -b 16 -e signed-integer -c 1 -t wav -",
        "sox two.wav -t wav - | sox -t wav - -t wav - remix 1 rate 16k",
        "ffmpeg -loglevel error -i two.flac -ar 16000 -ac 1 -f wav pipe:1",
        "ffmpeg -i two.wav -af 'pan=mono|c0=c1' -f wav -",
    ],
)
def test_a_known_form_gives_what_running_it_gives(tmp_path, command):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"needs {command.split()[0]}")
    (tmp_path / "ran.wav").write_bytes(subprocess.run(command, shell=True, check=True, capture_output=True).stdout)
    folder = data_dir(tmp_path / "data", wav_scp=f"u {command} |\n")
    expected = read_audio(tmp_path / "ran.wav") * 32768
    assert_sounds_like(read_data_dir(folder)[0].samples(), expected)
    with audio_file(find_recordings(folder).recordings[0]) as audio:
        assert_sounds_like(read_audio(audio), expected)


@pytest.mark.parametrize(
    ("name", "channel", "program"),
    [
        ("it's one.wav", None, "bash"),
        ("it's one.sph", None, "bash"),
        ("it's one.flac", None, "flac"),
        ("two.sph", 2, "bash"),
        ("two.sph", None, "ffmpeg"),
        ("two.wav", 2, "ffmpeg"),
        ("two.flac", None, "ffmpeg"),
    ],
)
def test_kaldi_reads_what_is_written(tmp_path, monkeypatch, name, channel, program):
    monkeypatch.setenv("PATH", f"{install_sph2pipe(tmp_path / 'bin')}{os.pathsep}{os.environ['PATH']}")
    written = Utterance("s_1", "s", tmp_path / name, 1.0, "hi", channel=channel)
    write_data_dir(tmp_path / "data", [written])
    assert validate_data_dir(tmp_path / "data") == [written]
    assert not list(kaldi_warnings(tmp_path / "data"))
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    with kaldi_native_io.RandomAccessWaveReader("scp:data/wav.scp") as reader:
        (samples,) = reader["s_1"].data.numpy().copy()
    np.testing.assert_allclose(samples, SOUNDS[channel] if name.startswith("two") else LEFT, atol=1)


@pytest.fixture
def archived(tmp_path):
    with kaldi_native_io.WaveWriter("ark,scp:wav.ark,wav.scp") as writer:
        for key, channels in (("s_1", [LEFT]), ("s_2", [LEFT[:8000], RIGHT[:8000]]), ("s_3", [RIGHT])):
            writer.write(key, kaldi_native_io.WaveData(16000, kaldi_native_io.FloatMatrix(np.float32(channels))))
    tables = {"text": "s_1 a\ns_2 a\ns_3 a\n", "utt2spk": "s_1 s\ns_2 s\ns_3 s\n", "spk2utt": "s s_1 s_2 s_3\n"}
    return data_dir(tmp_path, **tables)


def test_recordings_in_an_archive(archived, monkeypatch):
    monkeypatch.chdir(archived.parent)
    utterances = validate_data_dir(archived)
    assert [each.duration for each in utterances] == [1, 0.5, 1]
    assert_sounds_like(utterances[2].samples(), RIGHT)
    assert read_training_set(archived) == (utterances, [])
    assert recordings.run("validate", archived, "--nj", 1).exit_code == 0

    utterances[1] = replace(utterances[1], channel=2)
    write_data_dir(archived / "copy", utterances)
    assert read_data_dir(archived / "copy") == utterances
    assert_sounds_like(utterances[1].samples(), RIGHT[:8000])


def test_a_wrong_offset_or_a_short_archive_is_named(archived):
    with pytest.raises(InputError, match=r"wav.ark:5: is not where a recording starts"):
        read_audio(archived / "wav.ark:5")
    (archived / "wav.ark").write_bytes((archived / "wav.ark").read_bytes()[:-100])
    with pytest.raises(InputError, match=r"wav.ark:\d+: is cut short"):
        read_data_dir(archived)
    assert "is cut short" in recordings.run("validate", archived, "--nj", 1).stderr


@pytest.mark.parametrize(
    "tables",
    [
        {"wav_scp": "A sph2pipe -f wav -p -c 1 two.sph |\nB sph2pipe -f wav -p -c 2 two.sph |\n"},
        {"wav_scp": "A two.wav\nB two.wav\n", "segments": "ann_1 A 0 0.5 0\nbob_1 B 0.5 1 1\n"},
        {"wav_scp": "A two.wav\nB cat two.wav |\n", "reco2file_and_channel": "A call A\nB call B\n"},
    ],
)
def test_each_side_of_a_call_is_heard_alone(tmp_path, tables):
    usual = {"segments": "ann_1 A 0 0.5\nbob_1 B 0.5 1\n", "text": "ann_1 a\nbob_1 a\n"}
    usual |= {"utt2spk": "ann_1 ann\nbob_1 bob\n", "spk2utt": "ann ann_1\nbob bob_1\n"}
    folder = data_dir(tmp_path / "data", **usual | tables)
    write_data_dir(tmp_path / "copy", validate_data_dir(folder))
    for ann, bob in (read_training_set(folder, channel=1)[0], read_data_dir(tmp_path / "copy")):
        assert_sounds_like(ann.samples(), LEFT[:8000])
        assert_sounds_like(bob.samples(), RIGHT[8000:])
    for recording, expected in zip(find_recordings(folder).recordings, (LEFT, RIGHT), strict=True):
        with audio_file(recording) as audio:
            (turn,) = read_transcript(recording, audio_info(audio)).turns
            assert_sounds_like(read_audio(audio, channel=turn.channel), expected)
    assert len(list(kaldi_warnings(folder))) == ("segments" in tables)


@pytest.fixture
def call(tmp_path):
    return data_dir(
        tmp_path / "data",
        wav_scp="call-A sph2pipe -f wav -p -c 1 two.sph |\ncall-B sph2pipe -f wav -p -c 2 two.sph |\n",
        reco2file_and_channel="call-A call A\ncall-B call B\n",
        segments="ann_1 call-A 0 0.4\nann_2 call-A 0.5 1\nbob_1 call-B 0.25 1\n",
        text="ann_1 see\nann_2 me\nbob_1 you\n",
        utt2spk="ann_1 ann\nann_2 ann\nbob_1 bob\n",
        phones_ctm="call A 0.10 0.20 s\ncall A 0.50 0.25 m\ncall B 0.30 0.50 y\n",
    )


def test_a_ctm_of_files_and_channels_is_shared_among_the_segments(call):
    found = [[(phone.label, phone.start, phone.end) for phone in each.phones] for each in read_data_dir(call)]
    assert found == [[("s", 0.1, 0.3)], [("m", 0.0, 0.25)], [("y", 0.05, 0.55)]]
    data_dir(call, segments="ann_1 call-A 0 0.7\nann_2 call-A 0.5 1\nbob_1 call-B 0.25 1\n")
    with pytest.raises(InputError, match="'ann_1' and 'ann_2', which overlap"):
        read_data_dir(call)


def test_a_ctm_names_the_file_and_the_side(call):
    for file in ("call", "renamed"):
        data_dir(call, reco2file_and_channel=f"call-A {file} A\ncall-B {file} B\n", phones_ctm="")
        recordings.run("align", call, "out", "--format", "ctm", "--nj", 1)
        lines = [line.split() for side in "AB" for line in Path(f"out/call-{side}.words.ctm").read_text().splitlines()]
        assert [(*line[:2], line[4]) for line in lines] == [(file, "A", "see"), (file, "A", "me"), (file, "B", "you")]
    assert float(lines[1][2]) >= 0.5


def test_a_split_keeps_the_sides(call):
    run(sys.executable, ROOT / "utils/split_data_dir.py", call, 2)
    parts = [call / "split2" / number for number in "12"]
    assert [[each.channel for each in validate_data_dir(part)] for part in parts] == [[1, 1], [2]]
    assert [read_recordings(part)[0].side for part in parts] == [("call", "A"), ("call", "B")]


def test_other_commands_run_only_on_request(tmp_path):
    folder = data_dir(tmp_path / "data", wav_scp="u echo >>ran; cat two.wav |\n", text="u hi\n")
    with pytest.raises(InputError, match="--run-commands"):
        read_training_set(folder)
    assert not (tmp_path / "ran").exists()
    (first,), _ = read_training_set(folder, tmp_path / "saved")
    saved = first.audio.stat()
    assert read_training_set(folder, tmp_path / "saved")[0][0].audio.stat().st_ino == saved.st_ino

    run(sys.executable, ROOT / "utils/copy_data_dir.py", "--run-commands", folder, "copy")
    assert_sounds_like(validate_data_dir(tmp_path / "copy")[0].samples(), SOUNDS[None])
    assert (tmp_path / "ran").read_text() == "\n" * 3


def test_shorten_is_decoded_by_the_sph2pipe_of_kaldi_root(tmp_path, monkeypatch):
    content = (tmp_path / "two.sph").read_bytes()
    header = content[:1024].replace(b"-s3 pcm", b"-s20 pcm,embedded-shorten")[:1024]
    (tmp_path / "short.sph").write_bytes(header + content[1024:])
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="Put sph2pipe on PATH"):
        read_audio(tmp_path / "short.sph")
    built = install_sph2pipe(tmp_path / "kaldi/tools/sph2pipe_v2.5")
    monkeypatch.setenv("KALDI_ROOT", str(tmp_path / "kaldi"))
    assert_sounds_like(read_audio(tmp_path / "short.sph", channel=2), RIGHT)
    write_data_dir(tmp_path / "data", [Utterance("u", "u", tmp_path / "short.sph", 1.0, channel=1)])
    assert (tmp_path / "data/wav.scp").read_text() == f"u {built}/sph2pipe -f wav -p -c 1 {tmp_path}/short.sph |\n"
