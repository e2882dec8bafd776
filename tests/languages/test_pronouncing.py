"""Expected pronunciations are those of ordinary descriptions of each language."""

import random
import subprocess
import sys

import pytest

from juncture.errors import InputError, UsageError
from juncture.languages import extras, open_language
from juncture.languages.espeak import process
from juncture.languages.letters import read_letter_table
from juncture.languages.names import find_language, known_languages
from juncture.phonetics.symbols import ANY_SOUND, WORD_MARK
from juncture.phonetics.units import UNITS, realisations, units_of
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon


def forms(word):
    return [" ".join(phone for phone in phones if phone != WORD_MARK) for phones in word.pronunciations]


@pytest.mark.parametrize(
    ("code", "written"),
    [
        ("de", "de deu ger German GERMAN de-AT de_DE"),
        ("zh", "zh-CN zh_TW zh-Hans-CN cmn Chinese Mandarin"),
        ("yue", "zh-HK Cantonese"),
        ("pt-BR", "pt-br"),
        ("sv", "sv-SE swe"),
        ("en", "en-US en-IN English"),
        ("en-GB", "en-GB en_gb en-UK"),
    ],
)
def test_a_language_is_found_by_code_or_name(code, written):
    assert {find_language(each).code for each in written.split()} == {code}


def test_a_slip_is_refused_and_an_unknown_language_is_read_by_its_letters():
    with pytest.raises(UsageError, match="Did you mean German"):
        find_language("Germann")
    with pytest.raises(UsageError, match="not a language"):
        find_language("../de")
    assert find_language("Griko").g2p == "letters"


@pytest.mark.parametrize(
    ("language", "text", "place", "expected"),
    [
        ("de", "Knochen", 0, "k n ɔ x ə n"),
        ("de", "Knochen", 0, "k n ɔ x n̩"),
        ("de", "Zeit", 0, "ts aɪ t"),
        ("fr", "les amis", 0, "l e z"),  # liaison
        ("fr", "les amis", 0, "l e"),
        ("ru", "в школу", 0, "f"),  # and not only the letter's name
        ("it", "fatto", 0, "f a tː o"),
        ("el", "κόσμε", 0, "k o z m e"),
        ("hi", "घर", 0, "ɡʱ ə ɾ"),
        ("tr", "KIZ", 0, "k ɯ z"),
        ("vi", "má", 0, "m aː˧˥"),  # espeak-ng writes this tone as a vowel letter
        ("ar", "كتب", 0, "k a t a b"),
        ("zh", "北京", 0, "p ei̯˧˩˧ tɕ i˥ ŋ"),
        ("yue", "香港", 0, "h œː˥ ŋ k ɔː˧˥ ŋ"),
        ("th", "ข้าว", 0, "kʰ aː˥˩ w"),
        ("th", "มาก", 0, "m aː˥˩ k̚"),
        ("ja", "切手", 0, "k i tː e"),
        ("ja", "私は学生です", 1, "w a"),
        ("ja", "行きましょう", 2, "o"),
        ("de", "21", 0, "aɪ n ʊ n t ts v a n ts ɪ ç"),
        ("fr", "338", 0, "t ʁ w a s ɑ̃ t ʁ ɑ̃ t ɥ i t"),
        ("zh", "3", 0, "s a˥ n"),
        ("de", "5 €", 1, "ɔʏ ʁ o"),
        ("Cherokee", "ᏣᎳᎩ", 0, "ts a l a ɡ i"),
        ("Griko", "ìkanne", 0, "i k a nː e"),
    ],
)
def test_a_word_has_its_usual_pronunciation(words, language, text, place, expected):
    assert expected in forms(words(language, text)[place])


@pytest.mark.parametrize(
    ("language", "text", "lexicon", "expected"),
    [
        ("zh", "我们今天去北京。", None, "我们 今天 去 北京"),
        ("zh", "我们今天去北京。", "今天去\ttɕ i n\n", "我们 今天去 北京"),
        ("th", "ฉันชอบกินข้าว", None, "ฉัน ชอบ กิน ข้าว"),
        ("ja", "その荷物（にもつ）は", None, "その 荷物 は"),
        ("ar", "رأيت فتاة،واقفة", None, "رأيت فتاة واقفة"),
        ("ar", "&rlm;رأيت فتاة.&rlm;", "رأيت\tr a ʔ a j t u\n", "رأيت فتاة"),
        ("fr", "« Qu'il vienne ! »", None, "Qu'il vienne"),
    ],
)
def test_words_are_found_and_keep_their_spelling(words, language, text, lexicon, expected):
    assert [word.spelling for word in words(language, text, lexicon)] == expected.split()


@pytest.mark.parametrize(
    ("language", "entry", "written"),
    [
        ("tr", "ihaleyi", "İhaleyi"),
        ("tr", "yatırımcılar", "YATIRIMCILAR"),
        ("ro", "așa", "aşa"),
        ("ru", "сойдёт", "сойдет"),
        ("ru", "дело", "де\u0301ло"),
        ("ar", "رأيت", "رَأَيْتُ"),
        ("ar", "فتاة", "فتـــاة"),
        ("de", "schön", "scho\u0308n"),
    ],
)
def test_another_ordinary_spelling_finds_the_entry(words, language, entry, written):
    (word,) = words(language, written, f"{entry}\tʘ ə ʘ\n")
    assert (word.spelling, forms(word), word.guessed) == (written, ["ʘ ə ʘ"], False)


def test_each_of_two_listed_spellings_keeps_its_entry(words):
    found = words("ru", "все всё", "все\tf sʲ e\nвсё\tf sʲ o\n")
    assert list(map(forms, found)) == [["f sʲ e"], ["f sʲ o"]]


def test_a_word_is_built_from_its_parts_in_the_lexicon_and_others_are_guesses(words):
    built, guessed = words("fr", "j'ai cents", "j'\tʒ\nai\te\n")
    assert (forms(built), built.guessed) == (["ʒ e"], False)
    assert guessed.guessed
    assert "s ɑ̃" in forms(guessed)


def test_every_voice_gives_phones_that_the_model_can_hear(words):
    for language in known_languages():
        if language.voice:
            found = words(language.code, "12 taxi")
            phones = {phone for word in found for each in word.pronunciations for phone in each}
            assert all(map(units_of, phones - {WORD_MARK, ANY_SOUND})), language
            assert ANY_SOUND not in found[1].pronunciations[0], language


@pytest.mark.parametrize("language", ["de", "ar", "hi", "zh", "yue", "th", "ja", "Griko"])
def test_any_characters_make_a_graph_of_units(words, language):
    generator = random.Random(1)
    blocks = [(0x20, 0x17F), (0x300, 0x4FF), (0x600, 0x6FF), (0x900, 0x97F), (0xE00, 0xE5B), (0x3040, 0x30FF)]
    for _ in range(15):
        own = generator.sample([*blocks, (0x4E00, 0x5FFF), (0x30, 0x39), (0x20, 0x20)], 3)
        text = "a " + "".join(chr(generator.randint(*generator.choice(own))) for _ in range(20))
        assert {node.phone for node in word_graph(words(language, text), UNITS).nodes} <= {*UNITS, ANY_SOUND}, text


@pytest.mark.parametrize(
    ("before", "phone", "after", "likeliest"),
    [
        ("a", "tʰ", "a", ("t̚", "t")),
        ("pau", "k", "a", ("k",)),
        ("a", "p̚", "pau", ("p̚",)),
        ("a", "ʈʂʰ", "a", ("t̚", "tʃ")),
        ("m", "aː˧˥", "n", ("a",)),
        ("m", "ɔ̃", "n", ("õ",)),
    ],
)
def test_a_phone_is_heard_as_its_broad_sounds(before, phone, after, likeliest):
    found = realisations(before, phone, after)
    assert max(found, key=found.get) == likeliest


def test_a_table_of_letters_reads_the_longest_first(words):
    table = "letters,IPA\nc,k\nch,tʃ\nh,-\nx,ʃ\nx,k s\n"
    assert list(map(forms, words("Griko", "Chaca hax", letters=table))) == [["tʃ a k a"], ["a ʃ", "a k s"]]


@pytest.mark.parametrize(
    "table",
    [
        "ce tʃ e\nh -\n",
        "ce -> /tʃe/\r\nh -> ∅\r\n",
        'My alphabet\n\nIPA;Letter;Remarks\n"tʃ e";CE;"as in Italian; soft"\n-;h;\n;;\n',
        "IPA letters\ntʃ e   ce\n-   h\n",
        "My alphabet\nletters IPA\nce tʃ e\nh -\n",
        "# My alphabet\nce tʃ e\nh -\n",
        "Grapheme\tFrequency\tIPA\nce\t12\ttʃ e\nh\t3\tNULL\n",
    ],
)
def test_a_table_of_letters_is_the_same_however_it_was_saved(tmp_path, table):
    (tmp_path / "letters.txt").write_text(table, "utf-8-sig")
    assert read_letter_table(tmp_path / "letters.txt") == {"ce": {("tʃ", "e"): 1.0}, "h": {(): 1.0}}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("", "is empty"),
        ("a a\nch\n", ":2: .*no phones"),
        ("c CH\n", "not an IPA"),
        ("My alphabet\nc k\n", ":1: .*looks like a word.*title"),
        ("c k\nGriko orthography\n", ":2: .*looks like a word"),
        ("k c\ntʃ ch\n", ":2: .*phones before its letters"),
        ("k,c\n-,h\n", ":2: .*phones before its letters"),
        ("k s\tx\naː\taa\n", ":2: .*phones before its letters"),
    ],
)
def test_a_bad_table_of_letters_is_refused_by_name(tmp_path, table, cause):
    (tmp_path / "letters.txt").write_text(table, "utf-8")
    with pytest.raises(InputError, match=f"letters.txt.*{cause}"):
        read_letter_table(tmp_path / "letters.txt")


@pytest.mark.parametrize("table", ["ɛ e\nny ɲ\n", "letters IPA\nɛ e\n", "β v\nɛ e\nh -\n"])
def test_letters_that_are_ipa_too_are_not_taken_for_swapped_columns(tmp_path, table):
    (tmp_path / "letters.txt").write_text(table, "utf-8")
    assert read_letter_table(tmp_path / "letters.txt")["ɛ"] == {("e",): 1.0}


@pytest.mark.parametrize(("language", "extra"), [("de", "languages"), ("ja", "japanese")])
def test_a_missing_extra_is_named_with_its_command(monkeypatch, language, extra):
    monkeypatch.setattr(extras, "is_installed", lambda module: False)
    with pytest.raises(UsageError, match=rf'pip install "\.\[{extra}\]"'):
        open_language(find_language(language), Lexicon(english=False))


def test_espeak_is_started_again_after_it_dies():
    before = process.phonemes("de", ["Hund"])
    for child in process._children.values():
        child.kill()
        child.wait()
    assert process.phonemes("de", ["Hund"]) == before != [""]


def test_english_loads_no_library_of_another_language():
    code = "import sys, juncture; juncture.Aligner().check('The zorb is here.'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "juncture.languages.english" in loaded
    assert not {"espeakng_loader", "py3langid", "uroman", "icu4py", "torch"} & set(loaded)
