from dataclasses import replace

import pytest
from support.recordings import record

from juncture.corpus.data_dir import read_data_dir, read_entries, validate_data_dir, write_data_dir
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.intervals import Interval


@pytest.fixture
def utterances(tmp_path):
    phones = (Interval("hh", 0.0, 0.1000625), Interval("ay", 0.1000625, 0.5))
    return [
        Utterance("a_1", "a", record(tmp_path / "my audio/é 1.wav"), 1.5, "hi", phones, (Interval("hi", 0, 0.5),)),
        Utterance("b_1", "b", record(tmp_path / "my audio/2.wav"), 1.5),
    ]


def test_round_trip_with_and_without_segments(tmp_path, utterances):
    first = utterances[0]
    parts = [replace(first, duration=0.5, end=0.5), replace(first, id="a_2", start=0.5, end=1.25, duration=0.75)]
    for written in (parts, utterances):
        write_data_dir(tmp_path, written)
        assert validate_data_dir(tmp_path) == written
        (tmp_path / "utt2dur").unlink()
        assert read_data_dir(tmp_path) == written
    assert not (tmp_path / "segments").exists()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("utt2spk", "a_1 a x\nb_1 b\n", "no single speaker"),
        ("utt2spk", "a_1 b\nb_1 a\n", "not in order of speaker"),
        ("spk2utt", "a a_1 b_1\n", "not the inverse"),
        ("text", "a_1 hi\n", "no line for 'b_1'"),
        ("text", "b_1\na_1 hi\n", "not sorted"),
        ("text", "a_1\nb_1\nc_1\n", "'c_1', which has no audio"),
        ("utt2dur", "a_1 1.5\nb_1 nan\n", "no duration"),
        ("segments", "a_1 a_1 1 0.5\n", "end after the start"),
        ("segments", "a_1 z 0 1\n", "which wav.scp lacks"),
        ("phones.ctm", "a_1 1 0 1600 hh\n", "runs to 1600 s"),
        ("wav.scp", "a_1 cat a.wav |\nb_1 b.wav\n", "gives a command"),
        ("wav.scp", "a_1 gone.wav\nb_1 b.wav\n", "gone.wav: cannot be read"),
    ],
)
def test_each_fault_is_named(tmp_path, utterances, name, content, cause):
    write_data_dir(tmp_path, utterances)
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=cause):
        validate_data_dir(tmp_path)


def test_a_directory_from_another_program(shared_data):
    first, _, _ = read_entries(shared_data / "formats/lhotse/mini_librispeech2")
    assert (first.start, first.end, first.audio.split()[0]) == (1.0, 20.89, "sox")
    assert first.text
