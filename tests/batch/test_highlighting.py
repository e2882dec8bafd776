"""Subtitles that time each word, as other programs read and draw them."""

import io
import random
import re
import shutil
import subprocess

import av
import numpy as np
import pysubs2
import pytest
import soundfile
from support.media import encoded
from support.recordings import record, run
from support.walkthrough import Walkthrough

pytestmark = pytest.mark.usefixtures("aligned_texts")  # which gives each word an equal share of the time

STYLED = r"""[Script Info]
PlayResX: 640

[V4+ Styles]
Format: Name, Fontname, Fontsize
Style: Sign,Georgia,31

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Comment: 0,0:00:00.00,0:00:01.00,Sign,,0,0,0,,check this
Dialogue: 0,0:00:00.20,0:00:01.50,Sign,Ann,7,0,0,,{\pos(9,9)}"one {\i1}two{\i0}"
Dialogue: 1,0:00:00.20,0:00:01.50,Sign,Ann,0,0,0,,{\blur3}"one two"
Dialogue: 0,0:00:02.50,0:00:03.00,Sign,Ann,0,0,0,,{\p1}m 0 0 l 9 9{\p0}
Dialogue: 0,0:00:02.20,0:00:03.50,Sign,Ann,0,0,0,,three\Nfour
"""


def written(folder, text, format, *options, name="a.txt"):
    record(folder / "in/a.wav", seconds=4)
    (folder / "in" / name).write_text(text, "utf-8")
    result = run("align", folder / "in", folder / "out", "--nj", 1, "--format", format, *options)
    assert result.exit_code == 0, result.stderr
    return (folder / f"out/a.{format}").read_text("utf-8")


def decoded(text, format):
    """The start and the text of each cue, as FFmpeg reads them."""
    with av.open(io.BytesIO(text.encode()), format=format) as container:
        packets = (each for each in container.demux() if each.size)
        return [(float(each.pts * each.time_base), bytes(each).decode().strip()) for each in packets]


def test_webvtt_has_a_timestamp_before_each_word(tmp_path):
    ((start, text),) = decoded(written(tmp_path, "“One two,” three <4", "vtt", "--highlight"), "webvtt")
    assert (start, re.findall(r"<00:00:0([\d.]+)><c>(.*?)</c>", text)[:3]) == (
        0,
        [("0.001", "“One"), ("1.000", "two,”"), ("2.000", "three")],
    )
    assert "&lt;" in text


def test_webvtt_keeps_its_own_file_and_can_be_highlighted_again(tmp_path):
    cues = "intro\n{} line:10%\n<v Ann><i>{}</i> {}\n\n{}\n{} {}\n"
    given = "WEBVTT\n\n" + cues.format(
        "00:00.2 --> 00:01.5", "one", "tw&#111;", "00:02.2 --> 00:03.5", "(three", "four)"
    )
    text = written(tmp_path, given, "vtt", "--highlight", name="a.vtt")
    assert "line:10%\n<v Ann><i><00:00:00.001><c>one</c></i> <00:00:01.000><c>tw&#111;</c>\n" in text
    assert "<00:00:02.001><c>(three</c> <00:00:03.000><c>four)</c>\n" in text
    assert written(tmp_path / "again", text, "vtt", "--highlight", name="a.vtt") == text


def test_lyrics_time_their_lines_or_their_words_and_keep_their_tags(tmp_path):
    assert decoded(written(tmp_path, "One two\nThree four", "lrc"), "lrc")[:2] == [(0, "One two"), (2, "Three four")]
    text = written(
        tmp_path / "b", "[ti:Song]\n[offset:+9]\n[00:00.50]one two three four", "lrc", "--highlight", name="a.lrc"
    )
    assert (
        text
        == "[ti:Song]\n[00:00.00]<00:00.00>one <00:01.00>two <00:02.00>three <00:03.00>four<00:04.00>\n[00:04.00]\n"
    )


def test_karaoke_adds_up_to_each_words_start_and_names_its_speaker(tmp_path):
    text = written(tmp_path, "Ann: One two three.\nBob: Four.\nAnn: Five six seven.", "ass", "--highlight")
    events = pysubs2.SSAFile.from_string(text).events
    assert [(each.name, each.plaintext) for each in events] == [
        ("Ann", "One two three."),
        ("Bob", "Four."),
        ("Ann", "Five six seven."),
    ]
    lengths = [10 * int(length) for each in events for length in re.findall(r"\\k(\d+)", each.text)]
    assert np.cumsum(lengths) == pytest.approx(np.arange(1, 8) * 4000 / 7, abs=5)


@pytest.mark.parametrize("options", [(), ("--highlight",)])
def test_substation_keeps_its_styles_layers_comments_and_drawings(tmp_path, options):
    file = pysubs2.SSAFile.from_string(text := written(tmp_path, STYLED, "ass", *options, name="a.ass"))
    assert (file.info["PlayResX"], file.styles["Sign"].fontname, file.styles["Sign"].fontsize) == ("640", "Georgia", 31)
    given = pysubs2.SSAFile.from_string(STYLED).events
    times = [(0, 1000), (0, 2000), (0, 2000), (2500, 3000), (2000, 4000)]
    for before, after, (start, end) in zip(given, file.events, times, strict=True):
        before.start, before.end, after.text = start, end, after.text.replace(r"{\k100}", "")
        assert after.equals(before)
    assert (r'{\pos(9,9)}{\k100}"one {\i1}{\k100}two{\i0}"' in text) == bool(options)
    assert written(tmp_path / "again", text, "ass", name="a.ass") == text


@pytest.mark.parametrize("format", ["vtt", "ass", "lrc"])
@pytest.mark.parametrize("seed", range(4))
def test_text_that_looks_like_codes_stays_text(tmp_path, format, seed):
    generator = random.Random(seed)
    signs = ["{", "}", "\\", "\\N", "<", ">", "&", "[", "]", ",", '"', "-->"]
    text = " ".join(generator.choice(signs) + word + generator.choice(signs) for word in ("one", "two", "three"))
    written(tmp_path, text, format, "--highlight", "--no-markup")
    shutil.copy(tmp_path / "in/a.wav", tmp_path / "out")
    shown = run("validate", tmp_path / "out/a.wav", "--show", "--no-markup").stdout
    assert shown.splitlines()[2].endswith(ascii(text)[1:-1].replace("\\\\", "\\"))


def test_a_format_that_cannot_highlight_is_refused(tmp_path):
    result = run("align", record(tmp_path / "a.wav", "one"), tmp_path / "a.srt", "--highlight")
    assert (result.exit_code, "Choose from vtt, ass, lrc" in result.stderr) == (2, True)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs the program ffmpeg, with libass")
def test_ffmpeg_draws_one_more_word_in_yellow_each_second(tmp_path):
    written(tmp_path, r"one {two three\ four", "ass", "--highlight")
    command = "ffmpeg -v error -f lavfi -i color=black:s=640x360:r=2:d=4 -vf ass=a.ass -f rawvideo -pix_fmt rgb24 -"
    drawn = subprocess.run(command.split(), cwd=tmp_path / "out", capture_output=True, check=True).stdout
    frames = np.frombuffer(drawn, np.uint8).reshape(8, 360, 640, 3)[1::2]
    is_lit = frames[..., 0] > 200
    yellow, white = ((is_lit & is_blue).sum(axis=(1, 2)) for is_blue in (frames[..., 2] < 80, frames[..., 2] > 200))
    assert all(np.diff([0, *yellow]) > 25)
    assert white[-1] == 0 < white[-2]


def test_the_page_on_subtitles(tmp_path):
    samples, rate = soundfile.read(record(tmp_path / "film/talk.wav", "Well, hello there!"))
    (tmp_path / "film/talk.wav").unlink()
    (tmp_path / "film/talk.mp4").write_bytes(encoded(samples, rate, "mp4", "aac"))
    Walkthrough("subtitles.md", tmp_path).run_rest()
    direct, converted = (pysubs2.load(tmp_path / f"{name}/talk.ass") for name in ("subtitles", "corrected"))
    assert direct.equals(converted)
    assert re.sub(r"\d+", "", direct[0].text) == r"{\k}Well, {\k}hello {\k}there!"


@pytest.mark.parametrize("format", ["ass", "vtt", "lrc"])
def test_subtitles_with_slips_are_written_or_refused_by_name(tmp_path, format):
    given = {
        "ass": STYLED,
        "vtt": "WEBVTT\n\n00:00.2 --> 00:01.5\n<v Ann><i>one</i> <00:01.000>&amp; two\n\n00:02.2 --> 00:03.5\nB: go\n",
        "lrc": "[ti:Song]\n[00:00.50]<00:00.50>one two\n[00:02.00][00:03.00]Ann: four\n",
    }[format]
    generator = random.Random(0)
    for number in range(40):
        characters = list(given)
        for _ in range(3):
            characters[generator.randrange(len(given))] = generator.choice(["", *"{}\\<>[]&,:\n 9x"])
        record(tmp_path / f"in/{number}.wav", seconds=4)
        (tmp_path / f"in/{number}.{format}").write_text("".join(characters), "utf-8")
    stderr = run("align", tmp_path / "in", tmp_path / "out", "--nj", 1, "--format", format, "--highlight").stderr
    assert "itself failed" not in stderr
    assert len(list((tmp_path / "out").glob(f"*.{format}"))) > 10
