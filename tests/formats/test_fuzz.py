"""Every parser is given damaged files, under caps on time and memory, and may only succeed or explain itself.

FUZZ_ROUNDS=20000 makes this a long run.
"""

import json
import os
import random
import re
import resource
import shutil
import signal
import struct
import sys
import warnings
import zipfile
from pathlib import Path

import av
import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from support.archives import read_archive
from support.layouts import LAYOUTS
from support.recordings import record
from support.transcripts import TEXTS, exmaralda, write_elan

from juncture.aligner import Aligner
from juncture.alignment import Alignment
from juncture.audio.reading import AudioInfo, read_audio
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.data_dir_writer import write_data_dir
from juncture.corpus.discovery import find_recordings
from juncture.corpus.kaldi_rules import validate_data_dir
from juncture.corpus.stretches import find_stretches
from juncture.corpus.transcripts import read_transcript
from juncture.corpus.utterance import Utterance
from juncture.errors import JunctureError
from juncture.export.outputs import SUFFIXES, write_alignment
from juncture.export.subtitles import SUBTITLE_FORMATS
from juncture.formats.kaldi.archive import ScpReader, write_archive
from juncture.formats.labels import read_labels
from juncture.intervals import Interval
from juncture.languages.english import English
from juncture.models.store import BUNDLED_MODEL
from juncture.text.lexicon import Lexicon, read_lexicon
from juncture.text.markup import scan
from juncture.textfile import read_text

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
CPU_SECONDS, MORE_MEMORY = 5, 1 << 30
NUMBERS = [b"-1", b"0", b"-0", b"1e999", b"1e308", b"1e-320", b"nan", b"2147483647", b"9" * 5000, b"0.5", b"1_0"]
PIECES = [*NUMBERS, *(bytes([byte]) for byte in b'\0\n\r\t "[]!|;,:\\\xff'), b"\xff\xff\xff\x7f", "é٣²".encode()]
VALUES = [None, True, -1, 0, 1, 10**9, 1e-9, 1e308, float("nan"), "", "x", [], [[]], [0], {}, {"x": 1}]

PHONES = [Interval("", 0, 0.25), Interval("hh", 0.25, 0.5, 0.9, 0.2, 0.3), Interval("ə", 0.5, 1.5, 0.5)]
ALIGNMENT = Alignment(PHONES, [Interval("", 0, 0.25), Interval('"hi"', 0.25, 1.5)], 1.5)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")


def mutated(content, generator):
    for _ in range(generator.choice([1, 1, 2, 4])):
        start = generator.randint(0, len(content) if generator.random() < 0.7 else min(len(content), 64))
        end = start + generator.choice([0, 1, 1, 4, 30])
        kind = generator.randrange(6)
        if kind == 0 and (numbers := list(re.finditer(rb"[\d.]+", content))):
            (start, end), piece = generator.choice(numbers).span(), generator.choice(NUMBERS)
        elif kind == 1:
            end, piece = generator.choice([end, len(content)]), b""
        elif kind == 2:
            piece = (content[start:end] or generator.choice(PIECES)[:9]) * generator.choice([2, 3, 3000])
        else:
            piece = generator.choice(PIECES) if kind == 3 else generator.randbytes(end - start)
        content = content[:start] + piece + content[end:]
    return content


def with_one_value_changed(content, generator):
    holder = root = json.loads(content)
    while True:
        key = generator.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (holder[key] and isinstance(holder[key], dict | list)) or generator.random() < 0.2:
            break
        holder = holder[key]
    if generator.random() < 0.15:
        del holder[key]
    else:
        holder[key] = generator.choice(VALUES)
    return json.dumps(root).encode()


def fuzz(path, read, mutate=mutated, rounds=ROUNDS, must_refuse=True):
    """A failure leaves its input at `path`."""

    def too_slow(*_):
        pytest.fail(f"{path} took more than {CPU_SECONDS} s")

    original, generator, refused = path.read_bytes(), random.Random(0), 0
    read(path)
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    limits, handler = resource.getrlimit(resource.RLIMIT_AS), signal.signal(signal.SIGPROF, too_slow)
    resource.setrlimit(resource.RLIMIT_AS, (in_use + MORE_MEMORY, limits[1]))
    try:
        for _ in range(rounds):
            path.unlink()  # ext4 would wait for the disk if the file were emptied instead
            path.write_bytes(mutate(original, generator))
            signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
            try:
                with warnings.catch_warnings(action="error", category=RuntimeWarning):
                    read(path)
            except JunctureError:
                refused += 1
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)
        resource.setrlimit(resource.RLIMIT_AS, limits)
    assert refused or not must_refuse  # a few changes to plain text may all leave it readable


@pytest.mark.parametrize("format", [name for name in SUFFIXES if name not in SUBTITLE_FORMATS])
def test_labels(tmp_path, format):
    write_alignment(path := tmp_path / f"a{SUFFIXES[format]}", ALIGNMENT, format)
    fuzz(path, read_labels)


def test_json_values(tmp_path):
    write_alignment(tmp_path / "a.json", ALIGNMENT, "json")
    fuzz(tmp_path / "a.json", read_labels, with_one_value_changed)


@pytest.mark.parametrize("form", ["short text", "chronological text", "binary"])
def test_praats_other_forms(tmp_path, form):
    write_alignment(path := tmp_path / "a.TextGrid", ALIGNMENT)
    call(parselmouth.read(str(path)), f"Save as {form} file", str(path))
    if form != "binary":
        path.write_text(path.read_text("utf-16"), "utf-8")
    fuzz(path, read_labels)


def test_master_label_file(tmp_path):
    (tmp_path / "a.mlf").write_text('#!MLF!#\n"*/a.lab"\n0 1000000 hh -5 hi\n1000000 2000000 ay\n///\n0 1 x\n.\n')
    fuzz(tmp_path / "a.mlf", read_labels)


@pytest.mark.parametrize("name", ["a.txt", "a.phn", "a.lab", "a.TextGrid"])
def test_transcripts(tmp_path, name):
    path = tmp_path / name
    if name == "a.TextGrid":
        write_alignment(path, ALIGNMENT)
    else:
        path.write_text("0 24000 Café" if name == "a.txt" else "0 100 h#\n100 900 q\n900 9000 ax-h\n", "cp1252")
    (recording,) = find_recordings(record(tmp_path / "a.wav")).recordings
    fuzz(path, lambda _: read_transcript(recording, AudioInfo(16000, 1, 24000), phones=name != "a.txt"))


def read_beside(path):
    (recording,) = find_recordings(path.parent).recordings
    return find_stretches(read_transcript(recording, AudioInfo(16000, 1, 48000)), 3.0)


@pytest.mark.parametrize("name", [*TEXTS, "a.eaf", "a.docx", "values.json", "metadata.csv", "labels.txt"])
def test_transcripts_with_turns(tmp_path, name):
    record(tmp_path / "a.wav", seconds=0.1)
    path, mutate = tmp_path / (name if name == "metadata.csv" else f"a.{name.partition('.')[2]}"), mutated
    if name == "a.eaf":
        write_elan(path)
    elif name == "a.docx":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("word/document.xml", "<document><p><r><t>A: hi</t><tab/></r></p></document>")
    elif name == "values.json":
        path.write_text(TEXTS["a.json"][0], "utf-8")
        mutate = with_one_value_changed
    else:
        others = {
            "metadata.csv": 'file,start,end,text\na.wav,0,1,"hi, you"\n',
            "labels.txt": "01 A: hi\nB  0:03\nho\nA: so",
        }
        path.write_text(others.get(name) or TEXTS[name][0], "utf-8")
    fuzz(path, read_beside, mutate)


@pytest.mark.parametrize("name", LAYOUTS)
def test_transcripts_in_any_layout(tmp_path, name):
    record(tmp_path / "a.wav", seconds=0.1)
    (path := tmp_path / f"a{Path(name).suffix}").write_text(LAYOUTS[name][0], "utf-8")

    def mutate(content, generator):
        is_whole = path.suffix == ".json" and generator.random() < 0.7
        return with_one_value_changed(content, generator) if is_whole else mutated(content, generator)

    fuzz(path, read_beside, mutate, ROUNDS // 6, must_refuse=False)


@pytest.mark.parametrize("name", ["a.exb", "manifest.jsonl"])
def test_partiturs_and_manifests(tmp_path, name):
    record(tmp_path / "a.wav", seconds=0.1)
    partitur = exmaralda([0, None, 1.5, None], [("A", "t", [(0, 1, "a b"), (1, 2, "c "), (2, 3, "d ")])])
    manifest = '{"audio_filepath": "a.wav", "offset": 0.5, "duration": 1.5, "text": "hi"}\n' * 2
    (tmp_path / name).write_text(partitur if name == "a.exb" else manifest)
    fuzz(tmp_path / name, read_beside)


@pytest.mark.parametrize("piece", ["<a ", "<!--"])
def test_a_page_whose_tags_are_never_closed(tmp_path, piece):
    record(tmp_path / "a.wav", seconds=0.1)
    (tmp_path / "a.html").write_text("<html><body>hi")
    fuzz(tmp_path / "a.html", read_beside, lambda page, _: page + piece.encode() * 30000, 1, must_refuse=False)


def test_markup(tmp_path):
    (tmp_path / "a").write_text("A: 0:00 <i>so</i> [a b] ((a)) (0.3) +a=a a:(a) a-\nbout &=a [/] {a} 3:05 <<a> 'as' a>")
    fuzz(tmp_path / "a", lambda path: scan(read_text(path), English(Lexicon())))


@pytest.mark.parametrize(("format", "codec"), [("ipod", "aac"), ("webm", "libopus"), ("asf", "wmav2")])
def test_media(tmp_path, format, codec):
    with av.open(str(tmp_path / "a"), "w", format) as container:
        stream = container.add_stream(codec, 16000, layout="mono", bit_rate=32000)
        frame = av.AudioFrame.from_ndarray(np.sin(np.arange(3000, dtype="f4"))[None] / 2, "fltp", "mono")
        frame.sample_rate, frame.pts = 16000, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
    fuzz(tmp_path / "a", read_audio)


@pytest.mark.parametrize("form", ["text", "binary", "compressed", "scp"])
def test_kaldi_archives(tmp_path, form):
    arrays = {"m": np.float32([[1 / 7, -2e-9], [0, 3e9]]), "v": np.ones(2), "i": np.arange(3)}
    offsets = write_archive(path := tmp_path / "a.ark", arrays, binary=form != "text")
    if form == "compressed":
        forms = ((b"CM", 22), (b"CM2", 12), (b"CM3", 6))
        path.write_bytes(
            b"".join(b"k \0B%s %s" % (tag, struct.pack("<ffii", 0, 1, 3, 2)) + bytes(n) for tag, n in forms)
        )
    if form == "scp":
        (tmp_path / "a.scp").write_text(f"m a.ark:{offsets['m']}[0:1,1:1]\nv a.ark:{offsets['v']}\n")
        fuzz(tmp_path / "a.scp", lambda path: dict(ScpReader(path)))
    else:
        fuzz(path, lambda path: list(read_archive(path)))


@pytest.mark.parametrize("name", ["wav.scp", "segments", "utt2spk", "utt2dur", "phones.ctm"])
def test_data_directories(tmp_path, name):
    audio = record(tmp_path / "a.wav")
    write_data_dir(tmp_path, [Utterance(key, "s", audio, 1.5, "hi", tuple(PHONES), end=1.5) for key in "uv"])
    fuzz(tmp_path / name, lambda _: (find_recordings(tmp_path), validate_data_dir(tmp_path)), rounds=ROUNDS // 3)


@pytest.mark.parametrize("format", ["WAV", "AIFF", "NIST", "FLAC", "OGG", "MP3"])
def test_audio(tmp_path, format):
    soundfile.write(tmp_path / "a", np.sin(np.arange(600)).reshape(-1, 2) / 2, 8000, format=format)
    fuzz(tmp_path / "a", read_audio)


@pytest.mark.parametrize("english", [True, False])
def test_lexicon(tmp_path, english):
    (tmp_path / "a").write_text(
        ";;; x\nA(2)  EY1 # y\nthe\t0.5\t0.1\t1\t1\tDH AH0\ncafé k æ f eɪ\n[laugh] spn\n", "utf-8"
    )
    fuzz(tmp_path / "a", lambda path: read_lexicon(path, english))


@pytest.mark.parametrize("mutate", [mutated, with_one_value_changed])
def test_model_description(tmp_path, mutate):
    def load_and_align(path):
        alignment = Aligner(path.parent).align(audio, "hh ay", phones=True)
        assert all(0 <= phone.start < phone.end <= 0.3 for phone in alignment.phones)

    audio = record(tmp_path / "a.wav", seconds=0.3)
    shutil.copytree(BUNDLED_MODEL, tmp_path / "model", copy_function=shutil.copyfile)
    fuzz(tmp_path / "model/model.json", load_and_align, mutate, ROUNDS // 5)


def test_commands_and_archives_of_a_wav_scp(tmp_path):
    (tmp_path / "a.ark").write_bytes(b"u " + record(tmp_path / "a.wav", seconds=0.01).read_bytes())
    commands = "v sph2pipe -f wav -c 1 'a.wav' | sox -t wav - -r 16k -t wav - remix 1 |\n"
    (tmp_path / "wav.scp").write_text(f"u a.ark:2\n{commands}")
    (tmp_path / "reco2file_and_channel").write_text("u call A\nv call B\n")
    for name in ("a.ark", "wav.scp", "reco2file_and_channel"):
        whole = (tmp_path / name).read_bytes()
        fuzz(tmp_path / name, lambda _: [each.samples() for each in read_data_dir(tmp_path)], rounds=ROUNDS // 3)
        (tmp_path / name).write_bytes(whole)
