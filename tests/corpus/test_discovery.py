import os
import unicodedata

import pytest
from support.recordings import record, write_grid

from juncture.audio.reading import audio_info
from juncture.corpus.discovery import find_recordings
from juncture.corpus.transcripts import read_transcript
from juncture.errors import InputError
from juncture.segments import Segment


def speakers(path, phones=False):
    (recording,) = find_recordings(path).recordings
    return read_transcript(recording, audio_info(recording.audio), phones).speakers


def test_awkward_names_are_paired(tmp_path):
    pairs = {
        "one/a": ("one/a.wav", "one/a.txt"),
        "two/a": ("two/a.flac", "two/a.lab"),
        "v1.2 final": ("v1.2 final.wav", "v1.2 final.txt"),
        "LOUD": ("LOUD.WAV", "loud.TXT"),
        "été": ("été.wav", unicodedata.normalize("NFD", "été.txt")),
        "twice": ("twice.wav", "twice.txt.txt"),
    }
    for audio, text in pairs.values():
        record(tmp_path / audio)
        (tmp_path / text).write_text("hi")
    for ignored in ("one/._a.wav", ".git/b.wav", "__MACOSX/c.wav", "out/d.wav"):
        record(tmp_path / ignored)
    (tmp_path / "one/loop").symlink_to(tmp_path)
    corpus = find_recordings(tmp_path, skip=tmp_path / "out")
    found = {each.name: (each.audio, *each.files.values()) for each in corpus.recordings}
    assert found == {name: (tmp_path / audio, tmp_path / text) for name, (audio, text) in pairs.items()}
    assert not corpus.unused + corpus.failed


def test_no_input_is_passed_over_in_silence(tmp_path):
    for name in ("SA1.WAV", "SA1.WAV.wav", "b.wav", "phone.m4a"):
        record(tmp_path / name)
    record(tmp_path / "b.flac", seconds=3)
    (tmp_path / "lonely.txt").write_text("hi")
    corpus = find_recordings(tmp_path)
    assert [each.audio.name for each in corpus.recordings] == ["SA1.WAV", "b.wav", "phone.m4a"]
    assert {each.path.name for each in corpus.unused} == {"SA1.WAV.wav", "lonely.txt"}
    assert [each.path.name for each in corpus.failed] == ["b.flac"]


@pytest.mark.parametrize("name", ["a.wav", "a.txt"])
def test_a_named_pipe_is_refused_and_not_waited_for(tmp_path, name):
    record(tmp_path / "a.wav", "hi")
    (tmp_path / name).unlink()
    os.mkfifo(tmp_path / name)
    assert [error.path.name for error in find_recordings(tmp_path).failed] == [name]


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("0 24000 She had.", "She had."),
        ("0 90000 Hi", "Hi"),
        ("0 1 2 go", "0 1 2 go"),
        ("1984 2001 were good", "1984 2001 were good"),
    ],
)
def test_only_timits_sample_numbers_are_dropped(tmp_path, written, read):
    assert speakers(record(tmp_path / "a.wav", written)) == {"": [Segment(read)]}


def test_librispeech_tables(tmp_path):
    path = record(tmp_path / "1-2-0.flac")
    (tmp_path / "1-2.trans.txt").write_text("1-2-0 HELLO THERE\n1-2-1 NO AUDIO\n")
    assert speakers(path) == speakers(tmp_path) == {"": [Segment("HELLO THERE")]}
    assert "'1-2-1'" in str(*find_recordings(tmp_path).unused)


def test_phones_come_from_timits_labels_reduced_to_54(tmp_path):
    path = record(tmp_path / "a.wav", "0 24000 At it.")
    (tmp_path / "a.PHN").write_text(
        "0 4000 h#\n4000 5000 q\n5000 8000 ae\n8000 9000 dx\n9000 12000 ax-h\n12000 24000 h#"
    )
    (tmp_path / "a.WRD").write_text("4000 9000 at\n9000 12000 it\n")
    assert speakers(path, phones=True) == {"": [Segment("pau | ae dx | axh | pau", spellings=("at", "it"))]}


def test_a_timed_lab_is_not_taken_for_words(tmp_path):
    path = record(tmp_path / "a.wav")
    (tmp_path / "a.lab").write_text("0 1000000 sil\n1000000 2000000 ay\n")
    assert speakers(path, phones=True) == {"": [Segment("ay")]}
    with pytest.raises(InputError, match="add --phones"):
        speakers(path)


def test_each_tier_is_a_speaker_in_order(tmp_path):
    tiers = [("Zoe", [("hi there", 0.1, 1)]), ("notes", [("noisy", 0, 1)]), ("Al", []), ("Zoe", [("yes", 0.5, 0.9)])]
    write_grid(tmp_path / "a.TextGrid", 1.5, tiers)
    found = speakers(record(tmp_path / "a.wav"))
    assert list(found.items()) == [
        ("Zoe", [Segment("hi there", 0.1, 1)]),
        ("Al", []),
        ("Zoe 3", [Segment("yes", 0.5, 0.9)]),
    ]


def test_an_aligned_textgrid_gives_its_words_or_its_phones_but_not_their_times(tmp_path):
    words = [("I", 0.25, 0.5), ("see", 0.5, 1), ("oh", 3, 3.75)]
    phones = [("AY1", 0.25, 0.5), ("S", 0.5, 0.7), ("IY1", 0.7, 1), ("sp", 1, 3), ("OW1", 3, 3.75)]
    write_grid(tmp_path / "a.TextGrid", 4, [("word", words), ("phone", phones)])
    path = record(tmp_path / "a.wav", seconds=4)
    assert speakers(path) == {"": [Segment("I see", 0, 1.5), Segment("oh", 2.5, 4)]}
    assert speakers(path, True) == {
        "": [Segment("AY1 | S IY1", 0, 1.5, ("I", "see")), Segment("OW1 |", 2.5, 4, ("oh",))]
    }
