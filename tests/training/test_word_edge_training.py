from dataclasses import replace
from types import SimpleNamespace

from support.oracle import ORACLE, Oracle, heard_as

from juncture.corpus.utterance import Utterance
from juncture.engine import align_features
from juncture.intervals import Interval
from juncture.languages import read_words
from juncture.models.store import StoredModel
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon
from juncture.training.word_edges import _marked_stop, fit_word_edges

SOUND = [("pau", 0.2), ("s", 0.1), ("iy", 0.1), ("pau", 0.04), ("m", 0.1), ("iy", 0.1), ("pau", 0.2)]


class Heard(Utterance):
    def samples(self):
        return heard_as(SOUND)[0]


def groups(start_of_me):
    acoustic = Oracle()
    acoustic.front_end = SimpleNamespace(hop_ms=5.0, slow_dimensions=0, compute=lambda samples: samples)
    words = (Interval("see", 0.2, 0.4), Interval("me", start_of_me, 0.64))
    return [(StoredModel(acoustic), [Heard("a", "a", None, 0.84, words=words)] * 12) for _ in range(2)]


def test_rewards_learn_a_habit_of_the_marks():
    """These marks give a short silence to the word after it."""
    graph = word_graph(read_words("see me", Lexicon()), ORACLE.acoustic.phones)
    models = ORACLE, replace(ORACLE, word_edges=fit_word_edges(groups(0.4)))
    before, after = (align_features(model, *heard_as(SOUND), graph, ["see", "me"]).words for model in models)
    assert [word.label for word in before] == ["", "see", "", "me", ""]
    assert [word.label for word in after] == ["", "see", "me", ""]


def test_nothing_is_stored_that_does_not_help():
    assert fit_word_edges(groups(0.44)) is None


def test_a_glottal_stop_is_read_back_from_marks_that_divided_it():
    def stop(left, end, start):
        phones, words = (
            (Interval(left, 0, 0.3), Interval("aa", 0.3, 0.6)),
            (Interval("a", 0, end), Interval("b", start, 0.6)),
        )
        return _marked_stop(Utterance("a", "a", None, 0.6, phones=phones, words=words), 0, 1)

    assert stop("iy", 0.25, 0.35) == stop("n", 0.25, 0.25) == (0.25, 0.35)
    assert stop("n", 0.3, 0.3) is None
