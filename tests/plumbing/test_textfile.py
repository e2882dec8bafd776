import pytest

from juncture.errors import InputError
from juncture.textfile import MEBIBYTE, decode, read_text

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
