import random

import pytest

from juncture.phonetics.marks import bare, is_nucleus, parts_of, rewritten, without_prosody
from juncture.phonetics.rules import Rule


@pytest.mark.parametrize(
    ("rule", "word", "following", "expected"),
    [
        ("b|d -> p|t / _ #", "d ˈa d", "", "d ˈa t"),
        ("ə n -> n̩ / C _ C|#", "h ˈa b ə n", "", "h ˈa b n̩"),
        ("ə -> ∅ / C _", "ə t ə .n ˈi", "", "ə t .n ˈi"),
        ("∅ -> e / C _ # C|V", "s ˈa r", "m", "s ˈa r e"),
        ("∅ -> e / C _ # C|V", "s ˈa r", "", "s ˈa r"),
        ("s -> z / _ # b|m", "s ˈa s", "m", "s ˈa z"),
        ("a -> j o", "m ˈa˧˥", "", "m j ˈo˧˥"),
        ("n -> l / l _", "s ˈʌ l n a l", "", "s ˈʌ lː a l"),
    ],
)
def test_a_rule_changes_phones_and_keeps_their_marks(rule, word, following, expected):
    assert " ".join(Rule.parse(rule).apply(tuple(word.split()), following)) == expected


@pytest.mark.parametrize("text", ["a b", "∅ -> e", "a|b -> c|d|e", "a -> b / c"])
def test_what_is_no_rule_is_refused(text):
    with pytest.raises(ValueError, match="'"):
        Rule.parse(text)


def test_a_label_has_tone_but_neither_stress_nor_break():
    assert without_prosody((".t", "ˈaː˧˥")) == ("t", "aː˧˥")
    assert bare((".t", "ˈaː˧˥")) == ("t", "aː")


def test_stress_stays_on_a_nucleus_whatever_is_replaced():
    generator = random.Random(0)
    for _ in range(300):
        word = ("t", "ˈa", ".k", "ˌi", "n")
        changed = rewritten(word, [tuple(generator.sample("aouplm", generator.randint(0, 2))) for _ in word])
        stressed = [phone for phone in changed if parts_of(phone).stress]
        assert all(map(is_nucleus, stressed))
        assert [parts_of(phone).stress for phone in stressed].count("ˈ") == min(sum(map(is_nucleus, changed)), 1)
