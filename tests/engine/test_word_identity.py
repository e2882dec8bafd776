"""Each word keeps its identity and its status from the search to every view."""

import json
from itertools import pairwise

import pytest
from support.oracle import ORACLE, heard_as
from support.recordings import record
from support.search import gap, heard, said

import juncture
from juncture.alignment import Alignment
from juncture.batch.actions import report_of
from juncture.engine import Sound, align_words
from juncture.engine.words import words_on_route
from juncture.intervals import Interval
from juncture.languages import read_words
from juncture.phonetics.symbols import UNSPOKEN
from juncture.phonetics.timit import PHONES
from juncture.search.phone_graph import PhoneNode
from juncture.segments import Segment, Status, Trouble
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon
from juncture.tiers import lay_out, words_on_tiers

SEE, MA, PAUSE = [("s", 0.1), ("iy", 0.15)], [("m", 0.1), ("aa", 0.2)], [("pau", 0.3)]
BEST = [("bcl", 0.05), ("b", 0.02), ("eh", 0.1), ("s", 0.1)]


def aligned(sounds, text):
    words = read_words(text, Lexicon())
    return align_words(Sound(ORACLE, *heard_as(sounds)), word_graph(words, PHONES), [word.spelling for word in words])


def as_tiers(segment):
    return Alignment.of(lay_out([segment]), segment.heard_seconds, segment.mismatch)


def test_what_was_not_said_takes_no_time_until_it_is_shown_on_a_tier():
    segment = aligned(PAUSE + SEE + PAUSE + BEST + MA + PAUSE, "see, huge wrong job, best ma")
    assert [word.position for word in segment.written] == list(range(6))
    (trouble,) = segment.troubles
    assert trouble.about == tuple(segment.written[1:4])
    assert all(word.status is Status.UNSPOKEN and word.start == word.end and not word.phones for word in trouble.about)
    dropped = segment.written[4].phones[-1]
    assert (dropped.label, dropped.status, dropped.start) == ("T", Status.DROPPED, dropped.end)

    alignment = as_tiers(segment)
    assert [word.duration for word in alignment.unspoken] == pytest.approx([0.001] * 3, abs=1e-6)
    assert alignment.shown_phones[dropped].duration == pytest.approx(0.005)
    assert alignment == as_tiers(segment)  # a view changes nothing

    def statuses(words):
        return [(word.label, word.status, [phone.status for phone in word.phones]) for word in words]

    assert statuses(words_on_tiers(alignment.words, alignment.phones)) == statuses(segment.written)


def test_the_gap_that_holds_speech_is_unwritten():
    segment = aligned(PAUSE + SEE + PAUSE + [("aa", 0.3)] + PAUSE + MA + PAUSE, "see ma")
    assert [word.status.value for word in segment.words] == ["pause", "said", "unwritten", "said", "pause"]
    assert [trouble.about for trouble in segment.troubles] == [(segment.words[2],)]


def test_the_slivers_of_two_speakers_share_one_pause():
    words = aligned(SEE + PAUSE + MA, "see, huge wrong job, ma").words
    first, second = lay_out([Segment("", words=words[:3]), Segment("", words=words[3:])])
    assert all(left.end == right.start and left.duration > 0 for left, right in pairwise(first.words + second.words))


def test_a_word_is_not_taken_for_an_unsaid_one_of_the_same_spelling(tmp_path, monkeypatch):
    def takes_the_last_two(sound, graph, labels):
        assert labels.count("stop") == 2
        return heard([said("stop", 0, 1, len(labels) - 2), said("now", 1, sound.duration, len(labels) - 1)])

    monkeypatch.setattr("juncture.aligner.texts.align_words", takes_the_last_two)
    alignment = juncture.Aligner().align(record(tmp_path / "a.wav"), "(stop) stop now")
    alignment.write(tmp_path / "a.json")
    assert [word["text_start"] for word in json.loads((tmp_path / "a.json").read_text())["tiers"]["words"]] == [7, 12]
    assert alignment.markup == ("(stop)",)


def test_in_a_dialogue_a_hint_keeps_its_probability_and_a_pause_its_confidence(tmp_path, monkeypatch):
    def doubts_the_last(sound, graph, labels):
        segment = aligned(SEE + PAUSE + MA, "see, huge wrong job, ma")
        words = [*segment.words, gap(segment.heard_seconds, sound.duration)]
        return heard(words, [Trouble.of("wrong_word", segment.written[-1:], 0.7)])

    monkeypatch.setattr("juncture.aligner.texts.align_words", doubts_the_last)
    audio = record(tmp_path / "a.wav", "A: see\nB: huge wrong job, ma")
    first, second = juncture.Aligner().align_recording(audio).speakers.values()
    assert [(each.kind, each.probability) for each in second.troubles] == [("unspoken", None), ("wrong_word", 0.7)]
    assert first.phones[-1].confidence == first.words[-1].confidence > 0


def test_in_a_file_a_phone_belongs_to_the_word_that_holds_its_middle():
    words = [Interval("at", 0.12, 0.3), Interval("lone", 0.5, 0.6)]
    phones = [Interval("S", 0, 0.1), Interval("AE1", 0.1, 0.2), Interval("T", 0.2, 0.33), Interval("S", 0.33, 0.4)]
    found = [(word.label, [phone.label for phone in word.phones]) for word in words_on_tiers(words, phones)]
    assert found == [("", ["S"]), ("at", ["AE1", "T"]), ("", ["S"]), ("lone", [])]


def test_a_report_knows_which_of_its_messages_are_about_troubles():
    alignment = Alignment([], [], 2.0, remarks=("it borrows",), troubles=(Trouble("lost", 0, 1),))
    report = report_of(juncture.AlignedRecording({"": alignment}, ("one turn failed",), ("a note",)))
    assert [report.messages[place] for place in report.about_troubles] == [str(alignment.troubles[0])]
    assert not report.instead("kept", "it has been edited").about_troubles


def test_a_word_is_unspoken_if_only_a_given_pause_inside_it_was_heard():
    nodes = [PhoneNode(UNSPOKEN, "s", 0), PhoneNode("pau", "pau"), PhoneNode(UNSPOKEN, "m", 0)]
    (word,) = words_on_route(nodes, [Interval("pau", 0, 0), Interval("pau", 0, 1), Interval("pau", 1, 1)])
    assert word.status is Status.UNSPOKEN
