import pytest

from juncture import JunctureError
from juncture.hearing import Entry, find_slots
from juncture.hearing.notation import ENGLISH_RULES, read_rules
from juncture.hearing.slots import Spelling
from juncture.hearing.variables import with_variants
from juncture.segments import Phone, Word


def rules_of(tmp_path, text):
    (path := tmp_path / "my.rules").write_text(text, "utf-8")
    return read_rules(path)


def changes(rules, phones, english=False):
    """Each change as "place:old>new". A | parts two words, and an empty word is a pause."""
    words, time = [], 0
    for position, text in enumerate(phones.split("|")):
        own = [Phone(label, time + place, time + place + 1) for place, label in enumerate(text.split())]
        words.append(Word("word", time, time := time + max(len(own), 1), phones=own, position=position))
    slots = find_slots(words, Spelling(english), lambda _: Entry())
    starts = [slot.start for slot in slots]
    return [
        f"{starts.index(slot.start)}:{' '.join(slot.labels)}>{' '.join(labels)}"
        for slot, variants in with_variants(slots, rules, english).items()
        for _, labels in variants
    ]


@pytest.mark.parametrize(
    "written",
    [
        "s -> h / V _ {C, #}",
        "s → h / V__{C,#}",
        "/s/ > [h] / V ___ C|#",
        "aspiration: s --> h / [+syllabic] _ {[-syl], #}  % as in Seville",
        "Weak = s\nWeak => h / V _ { C # }",
        "# a comment\n\ns->h/V_C\ns->h/V_#",
    ],
)
def test_every_way_to_write_a_rule_finds_the_same_places(tmp_path, written):
    assert changes(rules_of(tmp_path, written), "s e s t a s | a s o") == ["2:s>h", "5:s>h"]


@pytest.mark.parametrize(
    ("rule", "phones", "expected"),
    [
        ("d -> ∅ / V _ V", "n a d a | d e", ["2:d>"]),
        ("d -> 0 / V (#) _ V", "n a d a | d e", ["2:d>", "4:d>"]),
        ("d -> Ø / V # _", "a | | d e | d e", ["3:d>"]),
        ("s -> h / _ ‖", "a s | a s | | a", ["3:s>h"]),
        ("s -> h / _ .", "a s t a s a", ["1:s>h"]),
        ("{p, t} -> {b, d}", "t a p", ["0:t>d", "2:p>b"]),
        ("s -> {h, ∅}", "a s", ["1:s>h", "1:s>"]),
        ("[-son] -> [-voice] / _ #", "b a d | a z | a n | a t", ["2:d>t", "4:z>s"]),
        ("∅ -> e / # _ s C", "s t a | a s t a", ["0:s>e s"]),
        ("∅ -> ə / l _ m", "f ɪ l m | l | m", ["2:l>l ə"]),
        ("n j -> ɲ", "a n j a | n | j", ["1:n j>ɲ"]),
        ("ɪŋ -> ɪn / _#", "s ɪ ŋ | a ŋ", ["2:ŋ>n"]),
        ("aɪ -> aː", "t aɪ m", ["1:aɪ>aː"]),
        ("a -> ə", "aː a˧˥", ["1:a˧˥>ə"]),
        ("V0 -> ə", "k ˈa s a", ["3:a>ə"]),
        ("t -> s / ˈV _", "ˈa t a t", ["1:t>s"]),
    ],
)
def test_a_rule_applies_where_a_phonologist_means_it_to(tmp_path, rule, phones, expected):
    assert changes(rules_of(tmp_path, rule), phones) == expected


@pytest.mark.parametrize("rule", ["AY -> AA / _ M", "aɪ -> ɑ / _ m", "AY1 > AA / _ [+nasal]"])
def test_english_rules_are_arpabet_or_ipa_and_keep_the_stress(tmp_path, rule):
    assert changes(rules_of(tmp_path, rule), "T AY1 M | AY1 S", english=True) == ["1:AY1>AA1"]


@pytest.mark.parametrize(
    ("phones", "expected"),
    [
        ("S IH1 NG IH0 NG", ["4:NG>N"]),
        ("K AA1 R | IH1 Z | F AA1 R", ["7:R>"]),
        ("W EH1 S T | S AY1 D | W EH1 S T | D AO1 G", ["3:T>"]),
        ("S IH1 T IY0", ["2:T>DX", "2:T>Q"]),
        ("TH IH1 N", ["0:TH>T", "0:TH>F"]),
    ],
)
def test_the_variables_of_english(phones, expected):
    assert changes(read_rules(ENGLISH_RULES), phones, english=True) == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("s h / V _", "has no arrow"),
        ("s -> h -> x", "more than one arrow"),
        ("s -> h / V", "one _"),
        ("s -> h V _", "needs a /"),
        ("s -> / V _", "is empty"),
        ("s -> h / Stop _", "nor a class"),
        ("s -> h / {V _", "not a phone"),
        ("s -> h / [+shiny] _", "not a feature"),
        ("s -> C", "is a class"),
        ("s -> s", "changes nothing"),
        ("∅ -> e", "where the phone is added"),
        ("s # -> h", "belongs in the context"),
    ],
)
def test_a_faulty_rule_is_named_with_its_line(tmp_path, line, cause):
    with pytest.raises(JunctureError, match=f"my.rules:2: .*{cause}"):
        rules_of(tmp_path, f"t -> d\n{line}\n")
