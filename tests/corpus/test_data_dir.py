from dataclasses import replace

import pytest
from support.recordings import record

from juncture.corpus.data_dir import read_data_dir, read_recordings
from juncture.corpus.data_dir_writer import write_data_dir
from juncture.corpus.kaldi_rules import validate_data_dir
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
        ("wav.scp", "a_1 sox a.wav -t wav - speed 0.9 |\nb_1 b.wav\n", "gives a command"),
        ("segments", "a_1 a_1 0 1 A\nb_1 b_1 0 1\n", "counted from 0"),
        ("segments", "a_1 a_1 0 1 1\nb_1 b_1 0 1\n", "has 1 channels, too few"),
        ("segments", "a_1 a_1 0 1\nb_1 a_1 0 1\n", "wav.scp: has the unused recording 'b_1'"),
        ("text", "a_1 hi\r\nb_1\r\n", "text:1: has a carriage return"),
        ("text", "\ufeffa_1 hi\nb_1\n", "byte-order mark"),
        ("text", "a_1 <s> hi\nb_1\n", "keeps for itself"),
        ("text", "a_1 hi\nb_1 a\xa0b\n", "text:2: has"),
        ("utt2spk", "a_1 a\nb_1 b", "utt2spk:2: has no newline"),
        ("utt2spk", "a_1 a\n\nb_1 b\n", "utt2spk:2: has an empty line"),
        ("utt2spk", "a_1 a\nb_1\tb\n", "spaced unevenly"),
        ("wav.scp", "a_1 ~/a.wav\nb_1 b.wav\n", "does not expand"),
        ("reco2file_and_channel", "a_1 a A\n", "no line for the recording 'b_1'"),
        ("reco2file_and_channel", "a_1 a A\nb_1 b C\n", "or B"),
        ("reco2file_and_channel", "a_1 a\nb_1 b\n", "recording file channel"),
        ("spk2gender", "a m\nb female\n", "m or f"),
        ("feats.scp", "a_1 f.ark:4\n", "no line for the utterance 'b_1'"),
        ("phones.ctm", "a_1 A 0 1 hh\na_1 B 0 1 hh\n", "channel 'B' of 'a_1'"),
        ("wav.scp", "a_1 gone.wav\nb_1 b.wav\n", "gone.wav: cannot be read"),
    ],
)
def test_each_fault_is_named(tmp_path, utterances, name, content, cause):
    write_data_dir(tmp_path, utterances)
    (tmp_path / name).write_bytes(content.encode())
    with pytest.raises(InputError, match=cause):
        validate_data_dir(tmp_path)


def test_what_only_kaldi_refuses_is_still_read(tmp_path, utterances):
    write_data_dir(tmp_path, utterances)
    for name in ("wav.scp", "text", "utt2spk"):
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes().rstrip().replace(b"\n", b"\r\n"))
    assert read_data_dir(tmp_path) == utterances


def test_a_directory_from_another_program(shared_data):
    recordings = read_recordings(shared_data / "formats/lhotse/mini_librispeech2")
    first, _, _ = (segment for recording in recordings for segment in recording.segments)
    assert (first.start, first.end, recordings[0].audio.split()[0]) == (1.0, 20.89, "sox")
    assert first.text
