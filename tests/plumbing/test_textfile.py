import pytest

from juncture.errors import InputError, UsageError
from juncture.textfile import MEBIBYTE, Decoding, decode, read_text

SENTENCE = "“Don’t,” said Zoë at the café.\nIt’s £5.\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    (tmp_path / "a").write_bytes(SENTENCE.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a") == SENTENCE


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("café", "cp1252"),
        ("naïve—it’s señor Müller’s größte Idee…", "cp1252"),
        ("JOSÉ AND ZOË’S", "cp1252"),
        ("Вчера вечером мы долго гуляли по старому городу и говорили о музыке.", "cp1251"),
    ],
)
def test_a_guessed_code_page_is_reported(tmp_path, text, code_page):
    assert decode(text.encode(code_page), tmp_path) == (text, code_page)
    assert decode(text.encode(), tmp_path) == (text, None)


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("今天 天气 很好", "gbk"),
        ("今天 天氣 很好", "big5"),
        ("それ は 私 の 本", "euc_jp"),
        ("bugün ılık yağmur", "cp1254"),
        ("это мой дом", "koi8_r"),
        ("příliš dobře", "cp1250"),
    ],
)
def test_the_caller_judges_a_code_page_and_the_user_overrules_both(tmp_path, text, code_page):
    def known_share(decoded):
        return sum(word in text.split() for word in decoded.split()) / len(decoded.split())

    content = text.encode(code_page)
    assert decode(content, tmp_path, Decoding(plausibility=known_share))[0] == text
    named = Decoding(encoding=code_page, plausibility=lambda decoded: float(decoded != text))
    assert decode(content, tmp_path, named) == decode(text.encode(), tmp_path, named) == (text, None)


def test_a_judge_without_an_opinion_leaves_the_guess_and_a_wrong_encoding_is_named(tmp_path):
    assert decode(SENTENCE.encode("mac_roman"), tmp_path, Decoding(plausibility=lambda _: 0.5))[1] == "mac_roman"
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
        (b"\xff\xfeh\0i", "damaged"),
        ("déjà vu à Noël\n".encode() + "café".encode("cp1252"), ":2: mixes UTF-8"),
        (b"a" * (MEBIBYTE + 1), "limit of 1 MiB"),
    ],
    ids=range(6),
)
def test_what_is_not_text_is_refused(tmp_path, content, cause):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "a", MEBIBYTE)
