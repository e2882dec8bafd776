"""Printed text from the transcript to the outputs, with synthetic speech."""

import json

import pytest
from support.espeak_speech import speak
from support.recordings import run

from juncture import Aligner
from juncture.errors import AlignmentError
from juncture.export.said import said_text
from juncture.export.sentences import sentence_ends
from juncture.export.written import word_pieces
from juncture.segments import Segment, Status, Word
from juncture.text.lexicon import format_lexicon, read_lexicon

PRINTED = "Das Heft kostet 14,80 Euro am Kiosk."


@pytest.fixture(scope="module")
def german():
    return Aligner(language="de")


def aligned(aligner, spoken, printed):
    speak([("a.wav", "de", spoken)])
    return aligner.align("a.wav", printed)


@pytest.mark.parametrize("price", ["vierzehn Euro achtzig", "vierzehn Euro und achtzig Cent"])
def test_the_sound_chooses_the_reading(german, price):
    spoken = PRINTED.replace("14,80 Euro", price)
    alignment = aligned(german, spoken, PRINTED)
    assert (said_text(alignment.segments[0]), alignment.troubles) == (spoken, ())
    assert [phone.label for phone in alignment.phones] == [
        phone.label for phone in german.align("a.wav", spoken).phones
    ]


def test_what_no_reading_fits_is_any_speech_between_neighbours_that_stay(german):
    spoken = PRINTED.replace("14,80 Euro", "so viel wie Marmelade")
    alignment = aligned(german, spoken, PRINTED)
    found, true = alignment.segments[0].written, german.align("a.wav", spoken).segments[0].written
    assert [(each.kind, each.words) for each in alignment.troubles] == [("unread", ("14,80 Euro",))]
    assert ([phone.label for phone in found[3].phones], alignment.mismatch) == (["spn"], False)
    assert (found[2].end, found[4].start) == pytest.approx((true[2].end, true[-2].start), abs=0.1)


def test_a_number_that_was_not_said_is_unspoken(german):
    alignment = aligned(german, "Das Heft liegt am Kiosk.", "Das Heft liegt 278 am Kiosk.")
    assert alignment.segments[0].written[3].status is Status.UNSPOKEN


def test_a_text_that_is_mostly_unread_is_a_mismatch(german):
    assert aligned(german, "Marmelade mit Butter", "278").mismatch


def test_clips_and_lists_give_the_words_as_said_and_leave_out_the_unread(tmp_path):
    said = "Wir treffen uns alle am dreiundzwanzigsten, Oktober in der Stadt. Das Heft kostet so viel wie Marmelade."
    speak([("in/a.wav", "de", said)])
    (tmp_path / "in/a.txt").write_text(
        "Wir treffen uns alle am 23. Oktober in der Stadt. Das Heft kostet 14,80 €.", "utf-8"
    )
    run("cut", "in", "out", "--language", "de", "--layout", "ljspeech", "--nj", "1")
    (clip,) = map(json.loads, (tmp_path / "out/manifest.jsonl").read_text("utf-8").splitlines())
    assert clip["normalized_text"] == clip["text"].replace("23.", "dreiundzwanzigsten") != clip["text"]
    assert (tmp_path / "out/metadata.csv").read_text("utf-8") == f"a-0001|{clip['text']}|{clip['normalized_text']}\n"
    assert "no reading that Juncture knows of '14,80 €'" in (tmp_path / "out/left_out.tsv").read_text("utf-8")
    assert (tmp_path / "out/unknown_words.dict").read_text("utf-8").startswith("14,80_€\tspn\n")


def segment_of(text, *labels):
    """A segment whose words are these. "written=said" is an expression, and a final ! says that it owns its stop."""
    words, reached = [], 0
    for label in labels:
        written, _, said = label.removesuffix("!").partition("=")
        start = text.index(written, reached)
        reached = start + len(written)
        words.append(Word(written, 0, 1, span=(start, reached), said=said, owns_full_stop=label.endswith("!")))
    return Segment(text, words=words)


@pytest.mark.parametrize(
    ("text", "labels", "expected"),
    [
        ("Mr. Day has pears, etc.", "Mr.=mister! Day has pears etc.=etcetera", "Mister Day has pears, etcetera."),
        ("“No. 7,” he said.", "No=number! 7=seven he said", "“Number seven,” he said."),
        ("It is 5. 6 is next.", "It is 5=five 6=six is next", "It is five. Six is next."),
    ],
)
def test_the_text_as_said_keeps_its_punctuation(text, labels, expected):
    assert said_text(segment_of(text, *labels.split())) == expected


@pytest.mark.parametrize(
    ("language", "sentences", "labels"),
    [
        ("fr", ["En duo. ", "« Le club. » ", "Il part."], "En duo Le club Il part"),
        ("zh", ["领导人。", "“他来。”", "“分布。”"], "领导人 他 来 分布"),
        ("de", ["„Ja. ", "Nein.“ ", "»So!« ", "Gut."], "Ja Nein So Gut"),
        ("en", ['"Go. ', 'Now." ', "J. K. Day went… ", "Yes."], "Go Now J K Day went Yes"),
    ],
)
def test_each_sentence_keeps_its_own_quotation_marks(language, sentences, labels):
    pieces = list(word_pieces(segment_of("".join(sentences), *labels.split())))
    stops = sorted(place + 1 for place in sentence_ends(pieces, language))
    assert ["".join(pieces[first:stop]) for first, stop in zip([0, *stops], stops, strict=False)] == sentences


def test_the_list_of_unknown_words_starts_with_those_that_need_a_look():
    text = format_lexicon({"a": ["a"], "b": ["b"], "z._B.": ["b"], "y": ["spn"]}, ["z. B."])
    assert [line.split()[0] for line in text.splitlines()] == ["y", "z._B.", "a", "b"]


@pytest.mark.parametrize(
    "text",
    [
        "Lappen\tl a p\tnoun\nEis\taɪ s\tis it ok\nO\to\tok\n",
        "Lappen\t1.0\tl a p\tnoun\nEis\taɪ s\nO\t1.0\to\t12\n",
        "Lappen\tnoun\tl a p\nEis\tnoun\taɪ s\nO\tinterjection\to\n",
        "Lappen\tl\ta\tp\nEis\taɪ\ts\nO\to\n",
    ],
)
def test_a_lexicons_notes_are_not_phones(tmp_path, text):
    (tmp_path / "own.dict").write_text(text, "utf-8")
    entries = read_lexicon(tmp_path / "own.dict", english=False).entries
    assert {word: " ".join(*own) for word, own in entries.items()} == {"Lappen": "l a p", "Eis": "aɪ s", "O": "o"}


def test_the_limit_on_words_holds_without_spaces(needs):
    needs("zh")
    with pytest.raises(AlignmentError, match="600,000 words or characters, and the limit is 500,000"):
        Aligner(language="zh").check("我们今天" * 150_000)
