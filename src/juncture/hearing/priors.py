"""Estimating how often a speaker applies each variable rule, and choosing what was heard in that light.

As in a variable rule analysis, a speaker adds one number to the log odds of a rule. Its prior has heavy tails, so
that a speaker may be far from those whom the model knows. The model itself may lean to one form in this voice, which no
number of tokens can tell from the speaker's habit. So each estimate is the mean of those under several leanings.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.segments import Chance, Heard

_SHIFTS = np.linspace(-10.0, 10.0, 161)
_LOG_PRIOR = -2 * np.log1p((_SHIFTS / 1.3) ** 2 / 3)  # Student's t with three degrees of freedom
_FACTORS = np.exp(_SHIFTS)
_LEANINGS = np.exp([[-0.5], [0.0], [0.5]])  # factors on the odds of every token
_LEAST = 1e-4  # no token is surer than this


class Rate(NamedTuple):
    """How often a speaker applies a rule, with a 90% interval."""

    tokens: int
    rate: float
    low: float
    high: float


@dataclass
class _Tally:
    tokens: int = 0
    logs: Floats = field(default_factory=lambda: np.tile(_LOG_PRIOR, (len(_LEANINGS), 1)))
    rates: Floats = field(default_factory=lambda: np.zeros(len(_SHIFTS)))  # summed over the tokens

    @property
    def posterior(self) -> Floats:
        """By leaning and by shift."""
        odds: Floats = np.exp(self.logs - self.logs.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True) / len(_LEANINGS)


class SpeakerPriors:
    """What is known of one speaker. `add` all of their phones, and then `choose` for each."""

    def __init__(self) -> None:
        self._tallies: dict[str, _Tally] = {}

    def add(self, heard: Heard) -> None:
        for rule, prior in heard.priors.items():
            tally, chance = self._tallies.setdefault(rule, _Tally()), _shifted(_chance_of(rule, heard), _LEANINGS)
            tally.tokens += 1
            tally.logs += np.log((1 - chance + chance * _FACTORS) / (1 - prior + prior * _FACTORS))
            tally.rates += _shifted(prior, _FACTORS)

    def choose(self, heard: Heard) -> None:
        """Choose the likeliest broad sound, and its likeliest label."""
        factors = {}
        for rule in heard.priors:
            before = _chance_of(rule, heard)
            after = float((self._tallies[rule].posterior * _shifted(before, _LEANINGS * _FACTORS)).sum())
            after = min(max(after, _LEAST), 1 - _LEAST)
            factors[rule] = after / (1 - after) * (1 - before) / before
        weights = [
            each.probability * max((factors[rule] for rule in each.rules), default=1.0) for each in heard.chances
        ]
        # The least chances are not listed.
        total = sum(weights) + max(1 - sum(each.probability for each in heard.chances), 0.0)
        chances = [
            each._replace(probability=weight / total) for each, weight in zip(heard.chances, weights, strict=True)
        ]
        possible = [each for each in chances if heard.has_time or not each.needs_time]
        if possible:
            broad = max(possible, key=lambda one: _total(possible, one.broad)).broad
            best = max((each for each in possible if each.broad == broad), key=lambda each: each.probability)
            probability = sum(each.probability for each in chances if each.label == best.label)
            heard.chosen = best._replace(probability=round(probability, 4))

    def rates(self) -> dict[str, Rate]:
        result = {}
        for rule, tally in self._tallies.items():
            rates, posterior = tally.rates / tally.tokens, tally.posterior.sum(axis=0)
            low, high = np.interp((0.05, 0.95), posterior.cumsum() - posterior / 2, rates)
            result[rule] = Rate(tally.tokens, float(posterior @ rates), float(low), float(high))
        return result


def _total(chances: list[Chance], broad: str) -> float:
    return sum(each.probability for each in chances if each.broad == broad)


def _chance_of(rule: str, heard: Heard) -> float:
    return min(max(sum(each.probability for each in heard.chances if rule in each.rules), _LEAST), 1 - _LEAST)


def _shifted(probability: float, factors: Floats) -> Floats:
    """The probability with its odds multiplied by each factor."""
    return probability * factors / (1 - probability + probability * factors)
