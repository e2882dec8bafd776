from pathlib import Path

import pytest

from juncture.errors import InputError, UsageError
from juncture.textfile import MEBIBYTE, Decoding, decode, read_text

SENTENCE = "“Don’t,” said Zoë at the café.\nIt’s £5.\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    (tmp_path / "a").write_bytes(SENTENCE.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a") == SENTENCE


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("café", "cp1252"),
        ("El niño", "cp1252"),
        ("John’s\xa0brother\xa0repainted\xa0the\xa0café\xa0door.", "cp1252"),
        ("naïve—it’s señor Müller’s größte Idee…", "cp1252"),
        pytest.param("JOSÉ AND ZOË’S", "cp1252", marks=pytest.mark.xfail(reason="too short for chardet, in capitals")),
        ("Вчера вечером мы долго гуляли по старому городу и говорили о музыке.", "cp1251"),
        ("今天 天气 很好", "gbk"),
        ("今天 天氣 很好", "big5"),
        ("それ は 私 の 本", "euc_jp"),
        ("bugün ılık yağmur", "cp1254"),
        ("это мой дом", "koi8_r"),
        ("příliš dobře", "cp1250"),
    ],
)
def test_a_code_page_is_guessed_and_reported(tmp_path, text, code_page):
    content = text.encode(code_page)
    found, guess = decode(content, tmp_path)
    assert found == content.decode(guess) == text


def test_a_named_encoding_overrules_the_guess_but_not_unicode(tmp_path):
    text, named = "JOSÉ AND ZOË’S", Decoding(encoding="cp1252")
    assert decode(text.encode("cp1252"), tmp_path)[1]  # right or wrong, a guess is reported
    for encoding in ("cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-32"):
        assert decode(text.encode(encoding), tmp_path, named) == (text, None)
    assert decode("日本".encode("iso2022_jp"), tmp_path, Decoding(encoding="iso2022_jp")) == ("日本", None)


@pytest.mark.parametrize("text", ["", "é", "Ã©", "联通", "ʃ", "~{ +AGE- ~}", "<meta charset='koi8-r'> é"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_utf8_and_marked_files_are_never_guessed_at(tmp_path, text, encoding):
    assert decode(text.encode(encoding), tmp_path) == (text, None)


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("a.wav,the cat sat on the mat\n" * 10_000 + "b.wav,мы долго гуляли по городу\n", "cp1251"),
        ('intervals [1]:\n    xmin = 0\n    xmax = 1\n    text = ""\n' * 20 + 'text = "ještě pět"\n', "cp1250"),
        ("@Begin\n*ANN:\tau café . \x150_900\x15\n", "cp1252"),
    ],
    ids=["table", "TextGrid", "CHAT"],
)
def test_a_few_letters_among_much_ascii_are_reported_as_a_guess_and_can_be_named(tmp_path, text, code_page):
    assert decode(text.encode(code_page), tmp_path)[1]
    assert decode(text.encode(code_page), tmp_path, Decoding(encoding=code_page)) == (text, None)
    assert decode(text.encode(), tmp_path) == (text, None)


@pytest.mark.parametrize("text", ["*A:\thi . \x150_900\x15", "\x1b[1mhi\x1b[0m", "one\x0btwo"])
def test_the_control_characters_of_transcripts_are_not_taken_for_binary_data(tmp_path, text):
    assert decode(text.encode(), tmp_path) == (text, None)


def test_a_wrong_encoding_is_named(tmp_path):
    with pytest.raises(InputError, match="is not valid gbk"):
        decode(b"caf\xe9", tmp_path, Decoding(encoding="gbk"))
    for name in ("klingon", "base64"):
        with pytest.raises(UsageError, match="unknown encoding"):
            Decoding(encoding=name)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"{\\rtf1\\ansi hello}", "not plain text"),
        (b"PK\3\4\x14\0\6\0\x08\0\0\0\xff", "not plain text"),
        (b"a stray NUL is not UTF-16\0", "not plain text"),
        (b"\xff\xfeh\0i", "not valid utf-16"),
        ("déjà vu à Noël\n".encode() + "café".encode("cp1252"), ":2: is not valid utf-8"),
        (b"a" * (MEBIBYTE + 1), "limit of 1 MiB"),
    ],
    ids=range(6),
)
def test_what_is_not_text_is_refused(tmp_path, content, cause):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "a", MEBIBYTE)


@pytest.mark.parametrize(("encoding", "warnings"), [("cp1252", 1), ("utf-8", 0), ("utf-16-le", 0)])
def test_any_file_whose_code_page_was_guessed_gets_one_warning(tmp_path, caplog, encoding, warnings):
    (tmp_path / "a").write_bytes(SENTENCE.encode(encoding))
    assert read_text(tmp_path / "a") == read_text(tmp_path / "a") == SENTENCE
    assert caplog.text.count("was read as cp1252") == warnings


LOCALES = {
    "cp1252": "ca de es fi fr ga-IE it nl pt sv-SE",
    "cp1250": "cs hu sl",
    "cp1251": "ru",
    "koi8_r": "ru",
    "cp1253": "el",
    "cp1254": "tr",
    "cp1256": "ar",
    "cp1257": "et lt lv",
    "cp874": "th",
    "cp932": "ja",
    "euc_jp": "ja",
    "gbk": "zh-CN",
    "big5hkscs": "zh-HK",
}


def is_read_right(content, code_page):
    try:
        return decode(content, Path("a"))[0] == content.decode(code_page)
    except InputError:
        return False


@pytest.mark.parametrize(("sentences", "least_share"), [(1, 0.97), (5, 0.99)])
def test_code_pages_of_common_voice(shared_data, sentences, least_share):
    results = []
    for code_page, locales in LOCALES.items():
        for locale in locales.split():
            rows = read_text(shared_data / "common-voice" / locale / "validated.tsv").splitlines()[1:]
            lines = [row.split("\t")[2].encode(code_page, "ignore") for row in rows]
            for first in range(0, len(lines), sentences):
                content = b"\n".join(lines[first : first + sentences])
                if not content.isascii():
                    results.append(is_read_right(content, code_page))
    print(f"{sum(results)} of {len(results)} texts of {sentences} sentences were read right")
    assert sum(results) >= least_share * len(results)


def test_no_word_of_common_voice_in_utf8_is_guessed_at(shared_data):
    for table in sorted((shared_data / "common-voice").glob("*/validated.tsv")):
        sentences = [row.split("\t")[2] for row in table.read_text("utf-8").splitlines()[1:6]]
        for word in " ".join(sentences).split():
            assert decode(word.encode(), table) == (word, None)
