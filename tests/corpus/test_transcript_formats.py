"""Every format gives the same turns, however it was saved and whatever it is called."""

import io
import json
import zipfile

import docx
import pytest
from docx.oxml import parse_xml
from support.recordings import record, write_grid
from support.transcripts import DIALOGUE, TEXTS, from_text, read, said, write_elan, write_word

from juncture.corpus.training_set import read_training_set
from juncture.errors import InputError
from juncture.formats.textgrid import Tier, format_textgrid
from juncture.intervals import Interval
from juncture.transcripts.specified import docx as docx_reader

SAVED = [
    ("utf-8", "\n"),
    ("utf-8-sig", "\r\n"),
    ("utf-16", "\r\n"),
    ("utf-16-be", "\n"),
    ("cp1252", "\r\n"),
    ("mac_roman", "\r"),
]


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("as_txt", [False, True])
def test_each_format_in_each_encoding(tmp_path, name, as_txt):
    text, has_speakers, timing = TEXTS[name]
    path = tmp_path / ("a.txt" if as_txt else f"a.{name.partition('.')[2]}")
    for encoding, line_end in SAVED:
        path.write_bytes(text.replace("\n", line_end).encode(encoding))
        transcript = read(path, encoding=encoding if encoding == "mac_roman" else None)  # which is never guessed
        assert said(transcript) == [(who * has_speakers, *rest) for who, *rest in DIALOGUE], encoding
        assert {turn.timing for turn in transcript.turns} == {timing}


def test_a_guessed_code_page_is_named_in_a_note(tmp_path):
    grid = format_textgrid([Tier("Ann", [Interval("мы долго гуляли по городу", 0.5, 1.5)])], 3.0)
    for name, text in (("a.TextGrid", grid), ("a.txt", "мы долго гуляли по городу")):
        (tmp_path / name).write_bytes(text.encode("cp1251"))
        assert "was read as cp1251" in read(tmp_path / name).notes[0]
        assert not read(tmp_path / name, encoding="cp1251").notes


@pytest.mark.parametrize(
    ("names", "phones"), [(["a.wrd"], False), (["a.lab"], False), (["a.lab"], True), (["a.phn", "a.wrd"], True)]
)
def test_timed_labels_are_read_in_the_encoding_that_is_named(tmp_path, caplog, names, phones):
    texts = {"a.wrd": "0 16000 café\n", "a.phn": "0 8000 ç\n8000 16000 a\n", "a.lab": "0 0.5 ç café\n0.5 1 a\n"}
    for name in names:
        (tmp_path / name).write_bytes(texts[name].encode("cp850"))  # which is never guessed
    (turn,) = read(tmp_path / names[0], phones=phones, encoding="cp850").turns
    assert (turn.text, turn.spellings) == (("ç a |", ("café",)) if phones else ("café", ()))
    assert not caplog.text


def test_marks_for_training_are_read_in_the_encoding_that_is_named(tmp_path):
    record(tmp_path / "a.wav", seconds=1.0)
    (tmp_path / "a.phn").write_bytes("0 8000 ç\n8000 16000 a\n".encode("cp850"))
    (utterance,), _ = read_training_set(tmp_path, encoding="cp850")
    assert [phone.label for phone in utterance.phones] == ["ç", "a"]


@pytest.mark.parametrize("name", ["a.eaf", "a.txt"])
def test_elan_in_each_encoding_whatever_it_declares(tmp_path, name):
    write_elan(path := tmp_path / name)
    text = path.read_text("utf-8")
    for encoding, line_end in SAVED:
        path.write_bytes(text.replace("\n", line_end).encode(encoding))
        transcript = read(path, encoding=encoding if encoding == "mac_roman" else None)
        assert sorted(said(transcript), key=lambda turn: turn[1]) == DIALOGUE, encoding
    path.write_bytes(text.replace("UTF-8", "ISO-8859-2").replace("’", "ř").encode("iso-8859-2"))
    assert "itřs" in read(path).turns[0].text


def test_elans_dependent_tiers_are_aligned_only_when_asked_for_and_its_offset_counts(tmp_path):
    file = write_elan(path := tmp_path / "a.eaf")
    file.add_linguistic_type("free", "Symbolic_Association", False)
    file.add_tier("French", "free", "Al")
    file.add_ref_annotation("French", "Al", 1600, "oui")
    file.add_linked_file("file:///far/away/a.wav", mimetype="audio/x-wav", time_origin=250)
    file.to_file(str(path))
    assert list(read(path).speakers) == ["Zoë", "Al"]
    assert "'French' was not used" in read(path).notes[0]
    assert said(read(path, tiers=("fr*",))) == [("French", 1.75, 2.25, "oui")]


def test_elans_annotations_without_times_lose_no_words(tmp_path):
    slots = '<TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="500"/><TIME_SLOT TIME_SLOT_ID="b"/>'
    slots += '<TIME_SLOT TIME_SLOT_ID="c" TIME_VALUE="900"/>'
    form = '<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="{0}" TIME_SLOT_REF1="{1}" TIME_SLOT_REF2="{2}">'
    form += "<ANNOTATION_VALUE>{0}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>"
    tier = f'<TIER TIER_ID="t">{form.format("one", "a", "b")}{form.format("two", "b", "c")}</TIER>'
    text = f"<ANNOTATION_DOCUMENT><TIME_ORDER>{slots}</TIME_ORDER>{tier}</ANNOTATION_DOCUMENT>"
    assert said(from_text(tmp_path, text, "a.eaf")) == [("t", 0.5, 0.9, "one two")]


def test_word_gives_its_paragraphs_tables_and_accepted_changes(tmp_path):
    document = docx.Document()
    paragraph = document.add_paragraph("Ann: one bro")
    paragraph.add_run("ther").bold = True
    paragraph.add_run(" secret").font.hidden = True
    space = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    for change in ("ins", "moveFrom"):
        paragraph._p.append(parse_xml(f"<w:{change} {space}><w:r><w:t>, {change}</w:t></w:r></w:{change}>"))
    row = document.add_table(1, 2).rows[0]
    row.cells[0].text, row.cells[1].text = "Bob:", "two"
    document.save(str(tmp_path / "a.docx"))
    assert said(read(tmp_path / "a.docx")) == [("Ann", 0, None, "one brother, ins"), ("Bob", 0, None, "two")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "WEBVTT - x\n\nSTYLE\n::cue {color: red}\n\nintro\n00:01.000 --> 00:02.000 align:start\n"
            "<v.loud Ann B>R&amp;B &lt;3</v> <v Al><c.x>no</c>\n\nNOTE not\nsaid\n\n"
            "next one\n01:02.000 --> 01:03.000\n7\n",
            [("Ann B", 1, 2, "R&B <3"), ("Al", 1, 2, "no"), ("unknown", 62, 63, "7")],
        ),
        (
            "WEBVTT\n\n00:00.000 --> 00:01.000\n \none<00:00:00.500><c> two</c>\n\n"
            "00:01.000 --> 00:01.010\none two\n \n\n"
            "00:01.010 --> 00:02.000\none two\nthree\n",
            [("", 0, 1.01, "one two"), ("", 1.01, 2, "three")],
        ),
        (
            "2\n0:0:2,5 --> 0:0:3,0\n42\n\n1\n00:00:00,000 --> 00:00:01,000 X1:5 X2:9\none\n\ntwo\n3\n"
            "00:00:01,000 --> 00:00:02,000\n\n4\n00:00:04,000 --> 00:00:05,000\nend",
            [("", 0, 1, "one\ntwo"), ("", 2.5, 3, "42"), ("", 4, 5, "end")],
        ),
        ("0:00:00.500,0:00:01.000\none\n\n0:00:01.000,0:00:02.000\ntwo\n", [("", 0.5, 1, "one"), ("", 1, 2, "two")]),
        (
            "@Begin\n*CHI:\t0is he www\n\there [* 0aux] ?\n*MOT:\t0 .\n@End",
            [("CHI", 0, None, "he here ?"), ("MOT", 0, None, ".")],
        ),
        (json.dumps({"transcription": [{"offsets": {"from": 500, "to": 900}, "text": "hi"}]}), [("", 0.5, 0.9, "hi")]),
        (json.dumps({"chunks": [{"timestamp": [0.5, None], "text": "hi"}]}), [("", 0.5, None, "hi")]),
        (json.dumps({"text": "hi"}), [("", 0, None, "hi")]),
        ("Ann\t\t00:00:01.500\t00:00:02.000\t00:00:00.500\thi\n", [("Ann", 1.5, 2, "hi")]),
        ("1\tAnn\t0\t1\t42\n1\tAnn\t1\t2\t\n", [("Ann", 0, 1, "42")]),
        ("text\tstart\tend\n\tms\tms\nhi\t5.0E+02\t900.0\n", [("", 0.5, 0.9, "hi")]),
        ("id\tname\tstart\tend\ttext\nA\tAnn\t0\t1\thi\n", [("Ann", 0, 1, "hi")]),
        ("Spkr\tStTime\tContent\nAnn\t0.5\thi\t0.9\n", [("Ann", 0.5, None, "hi 0.9")]),
        ("0,5\t0,5\tfrom here\n", [("", 0.5, None, "from here")]),
        ('0\t1\t"Go on\n1\t2\tand on"\n', [("", 0, 1, '"Go on'), ("", 1, 2, 'and on"')]),
    ],
)
def test_the_corners_of_each_format(tmp_path, text, expected):
    assert said(from_text(tmp_path, text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "1, 2, buckle my shoe\n3, 4, shut the door",
        "{LG} hello",
        '"Start, end, text," she said.',
        "Note: this is prose.\nIt has a second line.\nAnd a third.",
        "He said this: no.\nShe said that: yes.",
        "At 3:05\nwe left.\nThe time was\nJust 4:10",
        "Chapter One: The Start",
        "A. Smith came.\nA. Jones left.",
        "CHAPTER ONE\nIt was dark.\nCHAPTER TWO\nIt was light.",
        "STOP\nSTART\nSTOP\nSTART NOW",
        "Paris - a city\nRome - another",
        "I: think so\nwhy: not\nhow: then\nwhy: yes\nfine",
        "A:\nB:\nA:",
        "9:30 breakfast is served.\n10:00 the meeting starts.\n11:15 we leave.",
        "5 minutes later he came.\n10 minutes later she left.\n20 minutes later it rained.",
        "10 seconds\n20 seconds\n30 seconds is long",
        "1.5 litres of milk\n2.5 kilos of flour\n3.5 cups of sugar",
        "1984, 1985, were good years\n1990, 1991, were bad years",
        "heed\nhid\nhead\nheed\nhid",
        "Heed\nSay heed again please.\nHid\nSay hid again please.\nHeed\nSay heed again please.",
        "Roses are red,\nViolets are blue,\n\nSugar is sweet,\nAnd so are you.",
        "(Applause) Thank you.\n(Laughter) Indeed.\n(Applause) Thanks.",
        "[[1, 2], he said",
        f"John{' ' * 400}left",
    ],
)
def test_prose_stays_prose(tmp_path, text):
    assert said(from_text(tmp_path, text)) == [("", 0, None, text)]


@pytest.mark.parametrize(
    "text",
    [
        "{0}: one\n{1}: two\nmore\n{0}: three",
        "[00:00:01] {0}: one\n[00:00:02] {1}:\ntwo\nmore\n[00:00:03] {0}: three",
        "{0} (00:01):\none\n\n{1} (00:02):\ntwo more\n\n{0} (00:03):\nthree",
        "{0}  0:01\none\n\n{1}  0:02\ntwo more\n\n{0}  0:03\nthree",
        "00:00:01 {0}\none\n00:00:02 {1}\ntwo more\n00:00:03 {0}\nthree",
        "01 {0}: one\n02 {1}: two\n03 more\n04 {0}: three",
        "**{0}:** one\n**{1}:** two more\n**{0}:** three",
        "{0}\tone\n{1}\ttwo more\n{0}\tthree",
        "{0} - one\n{1} - two more\n{0} - three",
        "{0} (laughs): one\n{1}: two more\n{0}: three",
        "[{0}]: one\n[{1}]: two more\n[{0}]: three",
    ],
)
@pytest.mark.parametrize("names", [("A", "B"), ("Dr. Ann O’Neil", "Zoë"), ("Speaker 1", "SPEAKER_02")])
def test_speakers_that_a_text_names(tmp_path, text, names):
    found = [(turn.speaker, turn.text.split()) for turn in from_text(tmp_path, text.format(*names)).turns]
    assert found == [(names[0], ["one"]), (names[1], ["two", "more"]), (names[0], ["three"])]
    assert list(from_text(tmp_path, text.format(*names), markup=False).speakers) == [""]


@pytest.mark.parametrize(
    "text",
    [
        "Q. one.\nA. two.\nQ. three.",
        "ANN\none.\n\nBOB\ntwo.\n\nANN\nthree.",
        "Ann: one. Bob: two. Ann: three.",
        "<S1> one.\n<S2> two.\n<S1> three.",
        "ann: one.\nbob: two.\nann: three.",
    ],
)
def test_other_ways_to_name_speakers(tmp_path, text):
    speakers = from_text(tmp_path, text).speakers.values()
    assert [[turn.text.strip() for turn in turns] for turns in speakers] == [["one.", "three."], ["two."]]


def zipped(content, method=zipfile.ZIP_DEFLATED, name="word/document.xml"):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


ENTITY = (
    '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><ANNOTATION_DOCUMENT>&e;</ANNOTATION_DOCUMENT>'
)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.pdf", b"%PDF-1.7", "no format that can be read"),
        ("a.txt", b"%PDF-1.7", "PDF"),
        ("a.docx", b"\xd0\xcf\x11\xe0", "password"),
        ("a.docx", zipped("x")[:40], "damaged Word"),
        ("a.docx", zipped("x", name="content.xml"), "not a Word document"),
        ("a.docx", zipped("<a/>", zipfile.ZIP_BZIP2), "not a Word document"),
        ("a.docx", zipped(ENTITY), "DOCTYPE"),
        ("a.docx", zipped("<a>" * 5000 + "</a>" * 5000), "too deeply"),
        ("a.eaf", ENTITY.encode(), "DOCTYPE"),
        ("a.eaf", b"<ANNOTATION_DOCUMENT><TIER", "damaged XML"),
        ("a.txt", b"<?xml version='1.0'?><tt/>", "XML"),
        ("a.srt", b"just words", "no subtitles"),
        ("a.srt", b"1\n00:00:01,000 --> 00:00:02,000\nhi\n\n2\n00:00:0x,000 --> 00:00:04,000\nho", r":6: the times"),
        ("a.srt", b"1\n00:00:02,000 --> 00:00:01,000\nhi", ":2: .* ends before"),
        ("a.cha", b"@Begin\n@End", "no CHAT turns"),
        ("a.json", b'{"segments": [{"text": "hi"', "not valid JSON"),
        ("a.json", b'{"gain": 3}', "without the text"),
        ("a.json", b'{"segments": [{"text": "hi", "start": "soon"}]}', "segment 1"),
        ("a.csv", b"f1,f2\n500,1500\n", "not a table of turns"),
        ("a.txt", b"0\t1\tone\n1\t2\ttwo\n2\tx\tthree\n", ":3: .* no start and end"),
        ("a.txt", b"0\tx\tone\n1\t2\ttwo\n2\t3\tthree\n", ":1: .* no start and end"),
        ("a.csv", b"start,end,text\nx,1,one\n1,2,two\n", ":2: .* no start and end"),
        ("a.json", b'{"label": "dog", "content": "barking"}', "without the text"),
        ("a.ass", b"[Events]\nDialogue: 0,0:00:0x.00,0:00:01.00,,,0,0,0,,hi", ":2: .* no start, end and text"),
        ("a.exb", b'<basic-transcription><tli id="a" time="soon"/></basic-transcription>', "'soon' is missing"),
        ("a.exb", ENTITY.encode().replace(b"ANNOTATION_DOCUMENT", b"basic-transcription"), "DOCTYPE"),
        ("a.xml", ENTITY.encode().replace(b"ANNOTATION_DOCUMENT", b"tt"), "DOCTYPE"),
        ("a.xml", b"<?xml version='1.0'?>" + b"<a>" * 5000 + b"</a>" * 5000, "without timed text"),
        ("a.phn", b"0 100 h#\n", "Add --phones"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_named_with_the_reason(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause) as refusal:
        read(tmp_path / name)
    assert refusal.value.path == tmp_path / name


def test_size_limits(tmp_path, monkeypatch):
    write_word(tmp_path / "a.docx", ["word " * 1000])
    monkeypatch.setattr(docx_reader, "MAX_XML_BYTES", 5000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(tmp_path / "a.docx")
    (path := tmp_path / "a.docx").unlink()
    for suffix in (".srt", ".ass", ".lrc", ".exb", ".xhtml", ".ttml", ".jsonl"):
        with (path := path.with_suffix(suffix)).open("wb") as stream:
            stream.truncate(33 << 20)
        with pytest.raises(InputError, match="limit of 32 MiB"):
            read(path)
        path.unlink()


@pytest.mark.parametrize("name", ["a.en-US.vtt", "a.mp4.vtt", "a.vtt.txt", "A.VTT"])
def test_names_that_other_programs_give(tmp_path, name):
    assert said(from_text(tmp_path, TEXTS["a.vtt"][0], name)) == DIALOGUE


def test_tiers_and_channels_are_chosen(tmp_path):
    names = ["Ann", "style", "Free Translation", "Bob, Jr"]
    write_grid(path := tmp_path / "a.TextGrid", 3, [(name, [("hi there", 0, 1)]) for name in names])

    def channels(**options):
        return {turn.speaker: turn.channel for turn in read(path, **options).turns}

    assert channels() == {"Ann": None, "style": None, "Bob, Jr": None}
    assert channels(tiers=("Bob, Jr", "ann,Cy"), channel="per-speaker") == {"Ann": 1, "Bob, Jr": 2}
    assert channels(tiers=("Ann,style",), channel={"ann": 2, "style": 2}) == {"Ann": 2, "style": 2}
    for options, cause in [
        ({"tiers": ("Cy",)}, "no tier or speaker called 'Cy'.*'Ann', 'style'"),
        ({"channel": "per-speaker"}, "3 speakers"),
        ({"channel": {"Ann": 1}}, "'style', who has no channel"),
    ]:
        with pytest.raises(InputError, match=cause):
            channels(**options)
