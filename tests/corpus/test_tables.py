"""One table of transcripts for many recordings."""

import json

import pytest
from support.recordings import record

from juncture.audio.reading import AudioInfo
from juncture.corpus.discovery import find_recording, find_recordings
from juncture.corpus.options import ReadOptions
from juncture.corpus.transcripts import read_transcript
from juncture.errors import InputError

FIRST, SECOND = '"Café, she said', 'Two of them"'
TABLES = {
    "metadata.csv": f"one|1 cafe|{FIRST}\ntwo|2 of them|{SECOND}\ngone|a b|a b\n",
    "validated.tsv": "client_id\tpath\tsentence_id\tsentence\tage\n"
    f"x\tone.mp3\t1\t{FIRST}\t\ny\ttwo.mp3\t2\t{SECOND}\t\n",
    "sheet.csv": 'Stimuli;;\nNo;Transcript;My Sound\n;;\n1;"""Café, she said";ONE.wav\n2;"Two of them""";two\n',
    "lists/train.txt": f"DUMMY/one.wav|{FIRST}\nDUMMY/two.wav|{SECOND}\n",
    "metadata.jsonl": "".join(
        json.dumps({"file_name": f"clips/{name}.wav", "transcription": text}, ensure_ascii=False) + "\n"
        for name, text in (("one", FIRST), ("two", SECOND))
    ),
    "by_id.json": json.dumps({"u1": {"wav": "one.wav", "words": FIRST}, "u2": {"wav": "two.wav", "words": SECOND}}),
    "transcript_utf8.txt": f"one:{FIRST}\ntwo:{SECOND}\n",
    "text": f"one {FIRST}\ntwo  {SECOND}\n",
    "etc/txt.done.data": "".join(
        f"( {name} {json.dumps(text, ensure_ascii=False)} )\n" for name, text in (("one", FIRST), ("two", SECOND))
    ),
    "voice.list": f"clips/one.wav|ann|EN|{FIRST}\nclips/two.wav|ann|EN|{SECOND}\n",
    "bare.csv": f'C:\\data\\clips\\one.wav,""{FIRST}"\nclips/two.wav,{SECOND}\n',
}


def text_of(recording):
    return [turn.text for turn in read_transcript(recording, AudioInfo(16000, 1, 48000)).turns]


def make(folder, *names):
    for name in names:
        record(folder / name, seconds=0.1)


@pytest.mark.parametrize("name", TABLES)
def test_each_kind_of_table_in_each_encoding(tmp_path, name):
    make(tmp_path, "clips/one.wav", "clips/two.wav")
    (tmp_path / name).parent.mkdir(exist_ok=True)
    for encoding, line_end in [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]:
        (tmp_path / name).write_bytes(TABLES[name].replace("\n", line_end).encode(encoding))
        corpus = find_recordings(tmp_path)
        assert list(map(text_of, corpus.recordings)) == [[FIRST], [SECOND]]
        assert ["'gone'" in str(error) for error in corpus.unused] == [True] * (name == "metadata.csv")
    if not TABLES[name].startswith(("one", "(")):  # alone, a line that starts with "two" may be a sentence
        assert text_of(find_recording(tmp_path / "clips/two.wav", tmp_path / name)) == [SECOND]


@pytest.mark.parametrize("name", ["transcript_utf8.txt", "etc/txt.done.data", "voice.list"])
def test_a_list_of_any_name_can_be_the_input(tmp_path, name):
    make(tmp_path, "clips/one.wav", "clips/two.wav", "clips/three.wav")
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text(TABLES[name], "utf-8")
    assert list(map(text_of, find_recordings(tmp_path / name).recordings)) == [[FIRST], [SECOND]]
    (tmp_path / name).write_text("four: no such one\nfive: nor this", "utf-8")
    with pytest.raises(InputError, match="lists no recording"):
        find_recordings(tmp_path / name)


@pytest.mark.parametrize(
    "text", ["one ann\ntwo bob", "one 1 0.1 0.2 AH\none 1 0.3 0.2 N\ntwo 1 0.1 0.2 T", "one is noisy\nso is the rest"]
)
def test_other_files_that_name_recordings_are_no_transcripts(tmp_path, text):
    make(tmp_path, "one.wav", "two.wav")
    (tmp_path / "facts").write_text(text, "utf-8")
    assert not any(recording.segments for recording in find_recordings(tmp_path).recordings)


def test_a_table_serves_one_recording_and_can_itself_be_the_input(tmp_path):
    make(tmp_path, "wavs/one.wav", "wavs/two.wav", "wavs/three.wav")
    (tmp_path / "metadata.csv").write_text(TABLES["metadata.csv"], "utf-8")
    (tmp_path / "wavs/two.lab").write_text("its own")
    assert text_of(*find_recordings(tmp_path / "wavs/one.wav").recordings) == [FIRST]
    assert list(map(text_of, find_recordings(tmp_path / "metadata.csv").recordings)) == [[FIRST], [SECOND]]
    _, three, two = find_recordings(tmp_path).recordings
    assert text_of(two) == ["its own"]
    with pytest.raises(InputError, match=r"metadata\.csv: has no row"):
        text_of(three)


def test_rows_may_have_speakers_times_and_channels(tmp_path):
    make(tmp_path, "a.wav")
    (tmp_path / "turns.csv").write_text("file,speaker,channel,start,end,text\na,Bo,2,1,2,no, thanks\na,Al,1,0,1,tea\n")
    turns = read_transcript(*find_recordings(tmp_path).recordings, AudioInfo(16000, 2, 48000)).turns
    found = [(turn.speaker, turn.channel, turn.start, turn.end, turn.text) for turn in turns]
    assert found == [("Al", 1, 0, 1, "tea"), ("Bo", 2, 1, 2, "no, thanks")]


def test_common_voice_gives_each_row_its_speaker_and_language(tmp_path):
    make(tmp_path, "clips/a.wav")
    (tmp_path / "test.tsv").write_text("client_id\tpath\tsentence\tup_votes\tlocale\nx7\ta.mp3\tni hao\t2\tzh-CN\n")
    (turn,) = read_transcript(*find_recordings(tmp_path).recordings, AudioInfo(16000, 1, 48000)).turns
    assert (turn.speaker, turn.language, turn.text) == ("x7", "zh-CN", "ni hao")


def test_a_manifest_gives_parts_of_a_recording_and_can_be_the_input(tmp_path):
    make(tmp_path, "a.wav", "b.wav")
    rows = [{"offset": 1.5, "duration": 1.0, "text": "two"}, {"offset": 0.25, "duration": 0.5, "text": "one"}]
    lines = (json.dumps({"audio_filepath": "/far/a.wav", "lang": "de", **row}) for row in rows)
    (tmp_path / "manifest.json").write_text("\n".join(lines))
    turns = read_transcript(*find_recordings(tmp_path / "manifest.json").recordings, AudioInfo(16000, 1, 48000)).turns
    found = [(turn.start, turn.end, turn.language, turn.text) for turn in turns]
    assert found == [(0.25, 0.75, "de", "one"), (1.5, 2.5, "de", "two")]


@pytest.mark.parametrize("row", ["a|the door|ðə dɔɹ", "a\tðə dɔɹ\tthe door", "a|the door|ðə dɔɹ|ann"])
def test_a_column_of_phones_is_used_only_when_phones_are_asked_for(tmp_path, row):
    make(tmp_path, "a.wav")
    (tmp_path / "metadata.csv").write_text(row, "utf-8")
    (recording,) = find_recordings(tmp_path).recordings
    assert text_of(recording) == ["the door"]
    assert read_transcript(recording, AudioInfo(16000, 1, 48000), phones=True).turns[0].text == "ðə dɔɹ"


def test_columns_can_be_named_and_a_page_beside_a_recording_does_not_hide_its_row(tmp_path):
    make(tmp_path, "a.wav")
    (tmp_path / "a.md").write_text("Recorded in the kitchen.")
    (tmp_path / "all.csv").write_text("Datei,Satz,text\na.wav,guten Tag,good day\n")
    assert text_of(*find_recordings(tmp_path).recordings) == ["good day"]
    assert text_of(*find_recordings(tmp_path, options=ReadOptions(columns="text=Satz")).recordings) == ["guten Tag"]


def test_recordings_of_one_name_never_get_each_others_text(tmp_path):
    make(tmp_path, "al/1.wav", "bo/1.wav", "bo/2.wav", "al/3.wav", "bo/3.wav")
    (tmp_path / "all.csv").write_text("file,text\nal/1.wav,his\nbo/1.wav,hers\nal/2.wav,his too\n3.wav,whose\n")
    found = {each.name: each for each in find_recordings(tmp_path).recordings}
    assert [text_of(found[name]) for name in ("al/1", "bo/1")] == [["his"], ["hers"]]
    for name, cause in [("bo/2", "has no row"), ("al/3", "does not tell '3.wav' from")]:
        with pytest.raises(InputError, match=cause):
            text_of(found[name])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"file,duration\na.wav,3.5\n", r"all\.csv: has no column"),
        (b"file,speaker\na.wav,Al\n", r"all\.csv: has no column"),
        (b"a.wav,good day,bon jour\n", r"all\.csv: has no column"),
        (b"file,word,vowel,f0,f1,f2,f3\na.wav,hi,AY,1,2,3,4\n", r"all\.csv: has no column"),
        (b"file,text\na.wav,\0\1\2", r"all\.csv: is not plain text"),
        (b"file,text\na.wav,\n", r"all\.csv: has no text for 'a'"),
        (b"input,status,output,transcript\na.wav,aligned,a.json,a.txt\n", "has no transcript"),
    ],
)
def test_a_table_without_the_transcript_is_named_unless_juncture_wrote_it(tmp_path, content, cause):
    make(tmp_path, "a.wav")
    (tmp_path / "all.csv").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        text_of(*find_recordings(tmp_path).recordings)
