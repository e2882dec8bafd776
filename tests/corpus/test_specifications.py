"""The corners of the formats that have a specification: ELAN, EXMARaLDA, CHAT, Word, subtitles and HTML."""

import docx
import pympi
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from support.transcripts import exmaralda, from_text, read, said, subtitles

from juncture.corpus.stretches import find_stretches
from juncture.languages import read_words
from juncture.text.lexicon import Lexicon


def texts(transcript):
    return [" ".join(turn.text.split()) for turn in transcript.turns]


def elan(times, *tiers):
    slots = "".join(
        f'<TIME_SLOT TIME_SLOT_ID="s{n}" {"" if time is None else f"TIME_VALUE={str(time)!r}"}/>'
        for n, time in enumerate(times)
    )
    return f"<ANNOTATION_DOCUMENT><TIME_ORDER>{slots}</TIME_ORDER>{''.join(tiers)}</ANNOTATION_DOCUMENT>"


def tier(name, kind, annotations, parent=""):
    body = "".join(
        f"<ANNOTATION><{kind} {attributes}><ANNOTATION_VALUE>{text}</ANNOTATION_VALUE></{kind}></ANNOTATION>"
        for attributes, text in annotations
    )
    return f'<TIER TIER_ID="{name}" {f"PARENT_REF={parent!r}" if parent else ""}>{body}</TIER>'


def aligned_tier(name, *annotations):
    form = 'ANNOTATION_ID="{0}{1}" TIME_SLOT_REF1="s{1}" TIME_SLOT_REF2="s{2}"'
    return tier(name, "ALIGNABLE_ANNOTATION", [(form.format(name, a, b), text) for a, b, text in annotations])


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ([None] * 6, [(0, None, ["one", "two", "three"])]),
        ([100, 900, *[None] * 4], [(0.1, 0.9, ["one"]), (0.9, None, ["two", "three"])]),
        ([100, 900, None, None, 2000, 2500], [(0.1, 0.9, ["one"]), (0.9, 2, ["two"]), (2, 2.5, ["three"])]),
        ([None, None, None, 1500, 2000, None], [(0, 1.5, ["one", "two"]), (2, None, ["three"])]),
    ],
)
def test_elans_slots_without_times_reach_to_their_neighbours_or_the_ends(tmp_path, times, expected):
    text = elan(times, aligned_tier("A", (0, 1, "one"), (4, 5, "three")), aligned_tier("B", (2, 3, "two")))
    stretches = find_stretches(from_text(tmp_path, text, "a.eaf"), 3.0)
    assert [(each.start, each.end, [turn.text for turn in each.turns]) for each in stretches] == expected


def test_elans_subdivisions_follow_their_chain(tmp_path):
    form = 'ANNOTATION_ID="{}" ANNOTATION_REF="ref0" {}'
    words = [("c", 'PREVIOUS_ANNOTATION="b"'), ("a", ""), ("b", 'PREVIOUS_ANNOTATION="a"')]
    below = tier("tx", "REF_ANNOTATION", [(form.format(*word), word[0]) for word in words], "ref")
    assert texts(from_text(tmp_path, elan([0, 900], aligned_tier("ref", (0, 1, "1")), below), "a.eaf")) == ["a b c"]


@pytest.mark.parametrize(
    ("top", "ids", "below"),
    [
        ("A_phrase-segnum-en", ["1", "2"], ["A_phrase-gls-en", "A_word-txt-en"]),
        ("A_phrase-segnum-en", ["1", "2"], ["A_word-txt-en", "A_phrase-lit-en", "A_phrase-txt-en"]),
        ("id", ["story.001", "story.002"], ["Free Translation", "Satz"]),
    ],
)
def test_a_tier_that_only_numbers_the_sentences_gives_way_to_their_text(tmp_path, top, ids, below):
    file = pympi.Eaf()
    file.add_linguistic_type("free", "Symbolic_Association", False)
    file.add_tier(top)
    for number, label in enumerate(ids):
        file.add_annotation(top, 1000 * number, 1000 * number + 900, label)
    for name in below:
        file.add_tier(name, "free", top)
        for number in range(len(ids)):
            file.add_ref_annotation(name, top, 1000 * number + 500, "some words")
    file.to_file(str(tmp_path / "a.eaf"))
    assert list(read(tmp_path / "a.eaf").speakers) == below[-1:]


def test_exmaralda_joins_a_word_that_an_overlap_cuts_and_leaves_descriptions(tmp_path):
    tiers = [
        ("Ann", "t", [(0, 1, "my bro"), (1, 2, 'ther <ud-information attribute-name="x">no</ud-information>')]),
        ("Ann", "d", [(0, 2, "nods")]),
        ("Bob", "t", [(1, 2, "yes "), (2, 3, "I see ")]),
    ]
    transcript = from_text(tmp_path, exmaralda([0, 0.5, 1, 2], tiers), "a.exb")
    assert said(transcript) == [("Ann", 0, 1, "my brother"), ("Bob", 0.5, 1, "yes"), ("Bob", 1, 2, "I see")]
    assert {turn.timing for turn in transcript.turns} == {"marked"}
    assert "'Ann [nv]' was not used" in transcript.notes[0]
    assert texts(read(tmp_path / "a.exb", tiers=("Ann [nv]",))) == ["nods"]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("my@z:rtfd brother$n left@s:eng+spa$v .", "my brother left"),
        ("\x02\x01my\x02\x02 brother@s$n left@wp +...", "my brother left"),
        ("§my bro↑ther§ ∆left∆ ↘", "my brother left"),
        ("Ϋmy ἩbrotherΫ ⌈2≠left⌉2 ‡ ≈", "my brother left"),
        ("↫m-m↫my bro↫th-th↫ther le^ft !", "my brother left"),
        (f"my brother [% {'a remark ' * 99}] left [+ bch] [>1]", "my brother left"),
        ("[- eng] +< my_brother 0has left [: went] [* s:r] apple@sl .", "my brother left"),
        ("<my <bro> [/] brother> [//] left .", "my bro brother left"),
        ("my brother [x 3] left .", "my brother brother brother left"),
        ("<my brother> [!] [x 2] left .", "my brother my brother left"),
        ('my brother left \x15%pic:"cat.jpg"\x15 .', "my brother left"),
    ],
)
def test_chats_main_line_gives_the_words_that_were_said(tmp_path, line, expected):
    (turn,) = from_text(tmp_path, f"@Begin\n*CHI:\t{line}\n@End\n", "a.cha").turns
    assert [(word.spelling, word.option) for word in read_words(turn.text, Lexicon())] == [
        (word, None) for word in expected.split()
    ]


def test_chat_spells_letters_and_keeps_greek(tmp_path):
    assert texts(from_text(tmp_path, "@Begin\n*CHI:\tabc@k b@l Ἡρα\n", "a.cha")) == ["A. B. C. b Ἡρα"]


def run(text):
    return f'<w:r><w:t xml:space="preserve">{text}</w:t></w:r>'


def control(properties, text):
    return f"<w:sdt><w:sdtPr>{properties}</w:sdtPr><w:sdtContent>{run(text)}</w:sdtContent></w:sdt>"


def row(properties, text):
    return f"<w:tr><w:trPr>{properties}</w:trPr><w:tc><w:p>{run(text)}</w:p></w:tc></w:tr>"


@pytest.mark.parametrize(
    "body",
    [
        f'<w:p><w:pPr><w:rPr><w:del w:id="0"/></w:rPr></w:pPr>{run("my bro")}</w:p><w:p>{run("ther")}</w:p>',
        f"<w:p>{run('my')}<w:r><w:ptab/></w:r>{run('brother')}</w:p>",
        f"<w:p>{control('<w:showingPlcHdr/>', 'Click here.')}{control('', 'my brother')}</w:p>",
        f"<w:p>{run('my ')}<c:AlternateContent xmlns:c='c'>{run('brother') * 2}</c:AlternateContent></w:p>",
        f"<w:tbl>{row('<w:del/>', 'gone')}{row('', 'my brother')}</w:tbl>",
    ],
)
def test_word_reads_as_it_shows_with_all_changes_accepted(tmp_path, body):
    document = docx.Document()
    space = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    document.element.body[:0] = list(parse_xml(f"<w:body {space}>{body}</w:body>"))
    document.save(str(tmp_path / "a.docx"))
    assert texts(read(tmp_path / "a.docx")) == ["my brother"]


def test_text_that_a_style_hides_is_left_out_and_an_unread_part_is_named(tmp_path):
    document = docx.Document()
    document.styles.add_style("Hidden", WD_STYLE_TYPE.CHARACTER).font.hidden = True
    document.styles.add_style("Aside", WD_STYLE_TYPE.CHARACTER).base_style = document.styles["Hidden"]
    document.styles.add_style("Remark", WD_STYLE_TYPE.PARAGRAPH).font.hidden = True
    paragraph = document.add_paragraph("my ")
    paragraph.add_run("secret ", "Aside")
    paragraph.add_run("brother", "Hidden").font.hidden = False
    document.add_paragraph("check this", "Remark")
    document.element.body.insert(2, parse_xml('<altChunk xmlns="w"/>'))
    document.save(str(tmp_path / "a.docx"))
    assert texts(transcript := read(tmp_path / "a.docx")) == ["my brother"]
    assert "which was not read" in transcript.notes[0]


def test_a_heading_in_word_need_not_have_been_said(tmp_path):
    document = docx.Document()
    document.add_heading("The story of a door")
    document.add_paragraph("It was red.")
    document.save(str(tmp_path / "a.docx"))
    assert [turn.optional for turn in read(tmp_path / "a.docx").turns] == [True, False]


@pytest.mark.parametrize(
    ("cues", "expected"),
    [
        ([(0, 1, "one"), (1, 1.01, "one"), (1.01, 2, r"one\Ntwo"), (2, 2.01, "two")], ["one", "two"]),
        ([(0, 1, "one"), (1, 2, r"one\Ntwo"), (2, 3, r"two\Nthree")], ["one", "two", "three"]),
        ([(0, 1, r"{\u1}go{\u0} on"), (1, 1.5, "go on"), (1.5, 2, r"go {\u1}on{\u0}")], ["go on"]),
        ([(0, 1, "go"), (1, 2, "go on"), (2, 2.5, "go on and"), (2.5, 3, "go on and on")], ["go on and on"]),
        ([(0, 1, "go on"), (1, 2, "go on"), (2, 3, "go on")], ["go on"] * 3),
        ([(0, 1, r"{\i1}go on{\i0}"), (1, 2, "go on")], ["<i>go on</i>", "go on"]),
    ],
)
def test_a_line_that_captions_show_again_is_read_once_but_one_said_again_stays(tmp_path, cues, expected):
    transcript = from_text(tmp_path, subtitles("srt", [("", *cue) for cue in cues]), "a.srt")
    assert texts(transcript) == expected
    assert bool(transcript.subtitles) == (len(cues) == len(expected) and r"\N" not in cues[-1][2])


def test_webvtts_reading_aids_need_no_end_tag(tmp_path):
    cue = "<ruby>my<rt>meus</rt> brother<rt>frater</ruby> <ruby>left<rt.small>abiit</rt></ruby>"
    assert texts(from_text(tmp_path, f"WEBVTT\n\n00:00.000 --> 00:01.000\n{cue}\n", "a.vtt")) == ["my brother left"]


def test_substation_follows_its_format_line_and_leaves_what_is_not_shown(tmp_path):
    text = r"""[V4+ Styles]
Format: Name, Fontname
[Events]
Format: End, Start, Actor, Layer, Text
Comment: 0:00:01.00,0:00:00.00,Ann,0,check this
Dialogue: 0:00:02.00,0:00:01.50,Bob,0,{\p1}m 0 0 l 9 9{\p0}no
Dialogue: 0:00:01.00,0:00:00.50,Ann,0,{\k20}my,\hbro{\k30}ther{a note}\Nleft
Dialogue: 0:00:01.00,0:00:00.50,Ann,1,{\blur3}my, brother\Nleft
"""
    assert said(from_text(tmp_path, text, "a.ass")) == [("Ann", 0.5, 1, "my, brother\nleft"), ("Bob", 1.5, 2, "no")]


def test_lyrics_repeat_a_refrain_and_count_their_offset(tmp_path):
    text = "[ar:Ann]\n[offset:+500]\n[00:01.00][00:03.00]la la\n[00:02:00]<00:02.00>go <00:02.40>on\n[00:03.40]\n"
    assert said(from_text(tmp_path, text, "a.lrc")) == [
        ("", 0.5, None, "la la"),
        ("", 1.5, None, "go on"),
        ("", 2.5, None, "la la"),
    ]


def test_a_page_gives_what_a_browser_shows(tmp_path):
    page = """<?xml version="1.0"?><!DOCTYPE html><html><head><title>One</title><script>let a = "<p>";</script></head>
    <body><p>My <b>b</b>ro<span epub:type="pagebreak"/>ther<a epub:type="noteref">1</a>
    &amp; <ruby>I<rt>ego</ruby><br/>left.<span hidden="">no</span><div style="display: none"><div>a</div>b</div>"""
    assert said(from_text(tmp_path, page, "a.xhtml")) == [("", 0, None, "My brother & I\nleft.")]
    rows = "<tr><td><p>Ann</p><td>0.5<td>1.0<td>one<br>two\n<tr><td>Bob<td>1.5<td>2.0<td>three"
    found = said(from_text(tmp_path, f"<html><table>{rows}</table>", "a.txt"))
    assert found == [("Ann", 0.5, 1, "one two"), ("Bob", 1.5, 2, "three")]
