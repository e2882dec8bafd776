"""Text that was not spoken."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from juncture.languages import read_words
from juncture.languages.english import English
from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.timit import PHONES
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon
from juncture.text.markup import scan

ENGLISH = Lexicon()


def sounds(text, lexicon=ENGLISH, **options):
    return [(word.spelling, word.pronunciations[0], word.option) for word in read_words(text, lexicon, **options)]


def readings(text):
    """The words on each path through the graph."""
    words = read_words(text, ENGLISH)
    graph = word_graph(words, PHONES)
    assert all(source < target for source, target, _ in graph.edges)
    paths = [{()} if node in graph.initial else set() for node in range(len(graph.nodes))]
    for node, (_, _, word, *_) in enumerate(graph.nodes):
        paths[node] |= {path for source, target, _ in graph.edges if target == node for path in paths[source]}
        paths[node] = {path if word < 0 or word in path else (*path, word) for path in paths[node]}
    return {"|".join(words[word].spelling for word in path) for node in graph.final for path in paths[node]}


@pytest.mark.parametrize(
    "text",
    [
        "A: my brother\nB: left",
        "Interviewer: my brother left",
        "0:00 my brother left",
        "12:00\nmy brother\n12:03\nleft",
        "my [00:01:23] brother (0:05) left #00:01:25-3#",
        "[00:00.000 --> 00:02.660]  my brother left",
        "my <i>brother</i> <font color='red'>left</font><br/>",
        "{\\an8}my <b>b</b>rother <name>left</name>",
        "\x1b[32mmy\x1b[0m&nbsp;brother &quot;left&#34;",
        "my (0.3) brother (.) left (1:05.2)",
        "<my brother> [/] [!] left [* m] [=! cries] [: went] [+ bch] +...",
        ".hhh my brother &*INV:yes left \x1512_345\x15",
        "my bro:ther le::ft:",
        "my broːther l↑eft↓",
        "=my brother=left=",
        "+my +brother °left°",
        "£my brother£ >left<",
        "my bro[ther le]ft",
        "my ⌈bro⌉ther le(h)ft",
        "my bro-\nther left²",
        "my bro(ther) left@c",
        "&-my (bro)ther left",
        "my <<fm>brother> <<acc, p> left>",
        "[BLANK_AUDIO] my brother [_TT_150] left<|endoftext|>",
    ],
)
def test_markup_leaves_only_the_words_with_their_own_phones(text):
    assert sounds(text) == sounds("my brother left")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Bright 'sunshine shimmers' on", "Bright sunshine shimmers on"),
        ("‘it shimmers’ and ‘it glows’", "it shimmers and it glows"),
        ("the boys' ball", "the boys' ball"),
        ("'the boys' ball' fell", "the boys' ball fell"),
        ("'go' to the boys' room", "go to the boys' room"),
        ("get 'em the boys' room", "get 'em the boys' room"),
    ],
)
def test_a_mark_that_closes_a_quotation_is_no_possessive(text, expected):
    assert [each[0] for each in sounds(text)] == expected.split()


def test_a_change_of_script_does_not_split_a_word():
    assert sounds("br\u043ether")[0][1] == sounds("brother")[0][1]
    assert sounds("doorの") == [("doorの", ("D", "AO1", "R", ANY_SOUND), None)]


def test_letters_in_round_brackets_need_not_have_been_said():
    (word,) = read_words("repaint(ed)", ENGLISH)
    assert set(word.pronunciations) == {each[1] for each in sounds("repaint repainted")}


@pytest.mark.parametrize("text", ["C++ and 2+2", "20°C", "R&B", "$5", "50%", "me@home.com", "so:this", "a < b", "(1)"])
def test_symbols_that_are_said_stay(text):
    assert [each[:2] for each in sounds(text)] == [each[:2] for each in sounds(text, markup=False)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("at 3:05 go", {"at|3:05|go", "at|go"}),
        ("3:05 go", {"3:05|go", "go"}),
        ("go (phone rings)", {"go|phone|rings", "go"}),
        ("Note: go", {"Note|go", "go"}),
        ("A: go", {"A|go", "go"}),
        ("So: go\nno: go\nSo: go", {"So|go|no|go|So|go"}),
        ("x = y", {"x|=|y", "x|y"}),
        ("go [the door]", {"go|the|door", "go|[the door]", "go"}),
        ("((the door)) (no)", {"the|door|no", "((the door))|no", "no", "the|door", "((the door))", ""}),
        ("go &=laughs", {"go|&=laughs", "go"}),
        ("go [laugh] [NS] xxx", {"go|[laugh]|[NS]|xxx"}),
    ],
)
def test_the_sound_chooses_where_text_could_be_either(text, expected):
    assert readings(text) == expected


def test_with_markup_off_all_is_spoken_and_brackets_hold_noises():
    found = sounds("A: 0:00 door= [the door]", markup=False)
    assert [each[0] for each in found] == ["A", "0:00", "door=", "[the door]"]
    assert found[-1][1:] == ((ANY_SOUND,), None)


def test_what_the_lexicon_spells_is_never_markup():
    entries = {"a:", "ta:l", "=ka", "[!]", "<i>", "hh", "xxx"}
    lexicon = Lexicon({word: {("a",): 1.0} for word in entries}, english=False)
    assert sounds(" ".join(sorted(entries)), lexicon) == [(word, ("a",), None) for word in sorted(entries)]


@given(
    st.lists(
        st.sampled_from([*"[]<>(){}:=+&@-\n\t .°*", "go", "A", "3:05", "0.3", "i", "/", "laugh", "((", "))"]),
        max_size=14,
    )
)
@settings(derandomize=True, deadline=None, max_examples=400)
def test_any_markup_gives_words_in_order_and_a_graph_that_runs_forward(pieces):
    text = "".join(pieces)
    assert len(scan(text, English(ENGLISH)).text) == len(text)
    words = read_words(text, ENGLISH)
    starts = [word.span[0] for word in words]
    assert starts == sorted(starts)
    assert all(word.spelling and word.pronunciations[0] for word in words)
    graph = word_graph(words, PHONES)
    assert graph.final and all(source < target for source, target, _ in graph.edges)


def test_a_flood_of_optional_words_does_not_square_the_graph():
    graph = word_graph(read_words("(go) " * 400, ENGLISH), PHONES)
    assert len(graph.edges) < 30 * len(graph.nodes)
