import numpy as np
import pytest

from juncture.hearing.priors import SpeakerPriors
from juncture.hearing.rescoring import MOST_SOUNDS, best_paths
from juncture.segments import Chance, Heard

PRIOR = 0.2


def token(chance, has_time=True):
    chances = (Chance("r", 1 - chance, "r"), Chance("", chance, "", ("dropping",), needs_time=False))
    return Heard("r", has_time, chances=chances, priors={"dropping": PRIOR})


def speaker(rate, count, random):
    """The priors and tokens of a speaker whose two forms have Gaussian cues, two deviations apart."""
    cues = random.normal(np.where(random.random(count) < rate, 1.0, -1.0))
    odds = PRIOR / (1 - PRIOR) * np.exp(2 * cues)
    priors, tokens = SpeakerPriors(), [token(chance) for chance in odds / (1 + odds)]
    for each in tokens:
        priors.add(each)
    return priors, tokens


@pytest.mark.parametrize("rate", [0.03, 0.5, 0.95])
def test_a_speakers_rate_is_found_whatever_the_prior(rate):
    found = speaker(rate, 2000, np.random.default_rng(0))[0].rates()["dropping"]
    assert found.tokens == 2000 and found.rate == pytest.approx(rate, abs=0.05)
    assert found.low < rate < found.high < found.low + 0.35


def test_an_unclear_token_follows_the_speakers_others():
    for rate, label in ((0.05, "r"), (0.95, "")):
        priors, _ = speaker(rate, 50, np.random.default_rng(1))
        priors.choose(unclear := token(PRIOR))
        assert unclear.chosen.label == label and unclear.chosen.probability > 0.75


def test_a_phone_that_took_no_time_is_dropped_at_its_true_probability():
    priors, heard = SpeakerPriors(), token(PRIOR, has_time=False)
    priors.add(heard)
    priors.choose(heard)
    assert heard.is_dropped and heard.chosen.probability < 0.5


def test_rescoring_finds_the_best_of_all_paths():
    random, frames = np.random.default_rng(0), 8
    states = random.normal(size=(frames, 4, 1)).repeat(3, axis=2).astype(np.float32)
    leaving, entering = random.normal(size=(2, frames, 4)).astype(np.float32)
    forms = np.full((2, MOST_SOUNDS), -1)
    forms[1, 0] = 1
    scores, edges = np.empty(2), np.empty((2, MOST_SOUNDS + 1), np.int64)
    best_paths(states, leaving, entering, forms, np.zeros((3 * MOST_SOUNDS + 2, MOST_SOUNDS + 2)), scores, edges)

    def score(start, stop):
        around = states[:start, 2, 0].sum() + states[stop:, 3, 0].sum() + leaving[start, 2] + entering[stop, 3]
        inside = states[start:stop, 1, 0].sum() + entering[start, 1] + leaving[stop, 1]
        return around if start == stop else around + inside - (1.0 if stop - start == 2 else 0.0)

    spans = [(start, stop) for start in range(1, frames) for stop in range(start + 2, frames)]
    best = max(spans, key=lambda span: score(*span))
    assert scores == pytest.approx([max(score(time, time) for time in range(1, frames)), score(*best)], abs=1e-5)
    assert (edges[1, 0], edges[1, -1]) == best


def test_many_tokens_that_all_lean_a_little_leave_the_rate_open():
    priors = SpeakerPriors()
    for _ in range(500):
        priors.add(token(0.75 * PRIOR))
    found = priors.rates()["dropping"]
    assert found.low < 0.05 and found.high > 0.8
