"""The regular sounds of running speech that spelling hides, by the rules in `running_speech.toml`."""

from functools import cache
from pathlib import Path

from juncture.languages.phones.tables import table_of
from juncture.phonetics.rules import Rule
from juncture.text.language import MOST_VARIANTS
from juncture.text.lexicon import Variants

_ALWAYS = "always"


class RunningSpeech:
    """A language's rules, which apply one after another."""

    def __init__(self, rules: list[Rule]) -> None:
        self._in_word = [rule for rule in rules if not rule.looks_at_next_word]
        self._across_words = [rule for rule in rules if rule.looks_at_next_word]

    def alone(self, variants: Variants) -> Variants:
        """A word's pronunciations, and those that the rules make of them."""
        return _with_rules(variants, self._in_word, "")

    def before(self, variants: Variants, following: str) -> Variants:
        """The pronunciations that `alone` gave, and those that the next word's first phone makes of them."""
        return _with_rules(variants, self._across_words, following)


@cache
def running_speech(*codes: str) -> RunningSpeech:
    table = table_of(Path(__file__).with_suffix(".toml"), *codes)
    return RunningSpeech([Rule.parse(text, None if odds == _ALWAYS else odds) for text, odds in table.items()])


def _with_rules(variants: Variants, rules: list[Rule], following: str) -> Variants:
    for rule in rules:
        result: Variants = {} if rule.odds is None else dict(variants)
        for phones, chance in variants.items():
            changed = rule.apply(phones, following) or phones
            if changed != phones or rule.odds is None:
                result[changed] = max(chance * (rule.odds or 1.0), result.get(changed, 0.0))
        variants = result
    if len(variants) > MOST_VARIANTS:
        return dict(sorted(variants.items(), key=lambda item: -item[1])[:MOST_VARIANTS])
    return variants
