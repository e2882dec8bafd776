"""The code pages in which each language was saved before Unicode."""

from juncture.languages.names import LanguageName

_LANGUAGES = {
    "cp1250": "bs cs hr hu pl ro sk sl sq",
    "cp1251": "be bg mk ru uk",
    "cp1252": "af ca da de es eu fi fo fr ga gd id is it lb nb nl pt sv",
    "cp1253": "el",
    "cp1254": "tr",
    "cp1255": "he",
    "cp1256": "ar fa ur",
    "cp1257": "et lt lv",
    "cp874": "th",
    "cp932": "ja",
    "cp949": "ko",
    "gbk": "yue zh",
}
_CODE_PAGE = {code: page for page, codes in _LANGUAGES.items() for code in codes.split()}


def has_own_letters(text: str, language: LanguageName) -> bool:
    """Whether the language's usual code page has every character of the text. False if it has no usual one."""
    page = _CODE_PAGE.get(language.code.partition("-")[0])
    return page is not None and text.encode(page, "replace").decode(page) == text
