from itertools import combinations, pairwise

import numpy as np
import pytest

from juncture.alignment import Alignment
from juncture.batch.clips.action import ClipSettings
from juncture.batch.clips.cuts import LONGEST_PAUSE, SHORTEST_PAUSE, pieces_of
from juncture.batch.clips.frames import frame_durations
from juncture.batch.clips.speech import ClipWord, Ending, Spans, Speech
from juncture.export.sentences import sentence_ends
from juncture.intervals import Interval
from juncture.segments import Segment, Word


def test_clips_hold_every_word_once_within_the_limits_and_are_cut_only_in_pauses():
    random, clip_count = np.random.default_rng(0), 0
    for _ in range(200):
        words, others, time = [], [], 0.0
        for _ in range(random.integers(1, 60)):
            start = time + random.choice([0, 0.02, 0.1, 0.6, 3], p=[0.6, 0.1, 0.15, 0.1, 0.05])
            if random.random() < 0.03:
                others.append((time + 0.01, time + random.uniform(0.1, 1)))
            time = start + random.uniform(0.1, 0.7)
            word = Word("a", start, time)
            words.append(ClipWord(word, word.interval(), Segment("a "), "a ", Ending(random.integers(3))))
        shortest, longest = random.uniform(0, 2), random.uniform(2.5, 10)
        speech = Speech(Alignment([], [], time + 0.05), words, [], {None: Spans(others)})
        pieces = pieces_of(speech, shortest, longest)
        assert [word for piece in pieces for word in piece.words] == words
        for before, after in pairwise(pieces):
            assert after.words[0].interval.start - before.words[-1].interval.end >= SHORTEST_PAUSE
            assert before.end <= after.start + 1e-9
        for piece in (piece for piece in pieces if not piece.fault):
            clip_count += 1
            own = [word.interval for word in piece.words]
            assert shortest <= piece.end - piece.start <= longest
            assert 0 <= piece.start <= own[0].start < own[-1].end <= piece.end <= time + 0.05
            assert all(after.start - before.end <= LONGEST_PAUSE for before, after in pairwise(own))
            assert all(min(end, piece.end) - max(start, piece.start) <= 0.05 + 1e-9 for start, end in others)
    assert clip_count > 500


def test_frame_boundaries_are_the_nearest_that_give_each_phone_a_frame():
    random = np.random.default_rng(0)
    for _ in range(200):
        frames = int(random.integers(1, 10))
        inner = np.sort(random.uniform(0, frames, random.integers(0, frames)))
        phones = [Interval("a", start, end) for start, end in pairwise([0, *inner, frames])]
        counts = [count for _, count in frame_durations(phones, 1.0, frames)]
        assert (len(counts), sum(counts), min(counts) > 0) == (len(phones), frames, True)
        least = min(((np.array(each) - inner) ** 2).sum() for each in combinations(range(1, frames), len(inner)))
        assert ((np.cumsum(counts)[:-1] - inner) ** 2).sum() == pytest.approx(least)


@pytest.mark.parametrize(
    ("piece", "following", "is_end"),
    [
        ('home." ', "She", True),
        ('why?" ', "she", False),
        ("Mrs. ", "Day", False),
        ("No. ", "7", False),
        ("No. ", "Never", True),
        ("I. ", "Then", True),
        ("CHAPTER\n\n", "it", True),
        ("了。", "他", True),
        ("है। ", "वह", True),
        ("fini ! » ", "Il", True),
    ],
)
def test_sentence_ends(piece, following, is_end):
    assert (1 in sentence_ends(["so ", piece, following], "en")) == is_end


@pytest.mark.parametrize(
    ("given", "language", "is_large", "least"),
    [(None, "en", False, 0.9), (None, "zh", True, 0.9), (None, "zh", False, 0.8), (0.0, "en", False, 0.0)],
)
def test_the_least_confidence_follows_the_language_unless_it_is_given(given, language, is_large, least):
    assert ClipSettings(1.0, 15.0, given, None, None).least_confidence(language, is_large) == least
