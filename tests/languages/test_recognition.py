import pytest

from juncture.languages import recognition
from juncture.languages.names import ENGLISH
from juncture.languages.recognition import UNDETERMINED, recognise, recognise_corpus

GERMAN = "Der Zug fährt heute leider nicht vom dritten Gleis ab."
RUSSIAN = "Сегодня вечером мы пойдём в театр вместе с друзьями."


def unlisted(word):
    return False


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (GERMAN, "de"),
        (GERMAN.upper(), "de"),
        (RUSSIAN, "ru"),
        ("Nous n'avons pas encore reçu votre lettre.", "fr"),
        ("我们今天去北京。", "zh"),
        ("その荷物はわたしが持ちましょう。", "ja"),
    ],
)
def test_a_sentence_is_recognised(text, code):
    assert recognise(text, unlisted).code == code


@pytest.mark.parametrize(
    "text",
    [
        "hod",
        "12 34",
        "heed hid hayed hod hawed hud",
        "ba da ga pa ta ka",
        "pataka pataka pataka pataka",
        "bouba kiki maluma takete",
        "Nguyen Tchaikovsky Krzyzewski Siobhan",
        "acetylcholinesterase dephosphorylates oligodendrocytes",
        "She had that je ne sais quoi.",
        "I visited 東京タワー",
    ],
)
def test_short_or_odd_english_stays_english(text):
    assert recognise(text, unlisted) == ENGLISH


def test_words_of_an_english_lexicon_are_english():
    assert recognise(GERMAN, lambda word: True) == ENGLISH


def test_a_short_text_takes_the_language_of_its_corpus():
    usual = recognise_corpus([GERMAN, "Wir müssen morgen früh aufstehen.", "Ja gut."], unlisted)
    found = [recognise(text, unlisted, usual).code for text in ("Ja gut.", "That was the end of it.", RUSSIAN)]
    assert found == ["de", "en", "ru"]
    assert recognise_corpus(["It was late.", GERMAN, "They had gone."], unlisted) is None


def test_without_the_extra_a_text_is_still_known_not_to_be_english(monkeypatch):
    monkeypatch.setattr(recognition, "is_installed", lambda module: False)
    french = "Nous n'avons pas encore reçu votre lettre, mais elle viendra bientôt."
    assert [recognise(text, unlisted) for text in (RUSSIAN, french, "zorb")] == [UNDETERMINED, UNDETERMINED, ENGLISH]
