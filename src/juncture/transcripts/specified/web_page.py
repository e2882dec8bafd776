"""The text of an HTML or XHTML page, such as a chapter of an e-book."""

import re
from html.parser import HTMLParser
from pathlib import Path

from juncture.errors import InputError

_NOT_SHOWN = {"title", "script", "style", "template", "noscript", "svg", "rt", "rp", "select", "nav"}
_NOT_READ_ALOUD = re.compile(r"\b(?:pagebreak|noteref|footnote)\b")  # as EPUB and ARIA mark them
_HIDING_STYLE = re.compile(r"display\s*:\s*none")
_EMPTY = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"}
_PARAGRAPHS = {"p", "h1", "h2", "h3", "h4", "h5", "h6", "blockquote", "pre", "section", "article", "header", "footer"}
_LINES = {"div", "br", "hr", "li", "dt", "dd", "tr", "table", "caption", "figcaption", "aside"}


def is_web_page(text: str) -> bool:
    return bool(re.match(r"(?:\s*+<[?!][^<>]*>)*+\s*<html(?:\s|>\s*<)|\s*<!doctype html", text[:4096], re.I))


def page_text(page: str, path: Path) -> str:
    """What a browser shows: paragraphs with an empty line between them, and a table's rows with tabs between cells."""
    # The parser takes quadratic time over comments and tags that are never closed.
    page = re.sub(r"<(?![^<>]*+>)", "&lt;", re.sub(r"<!--.*?(?:-->|\Z)", "", page, flags=re.S))
    parser = _Page()
    try:
        parser.feed(page)
        parser.close()
    except (AssertionError, ValueError):  # which is how the parser refuses an unknown declaration
        raise InputError(path, "is damaged HTML", "Open it in a browser, and copy its text into a .txt file.") from None
    lines = (
        "\t".join(" ".join(cell.split()) for cell in line.split("\t")) for line in "".join(parser.pieces).split("\n")
    )
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip("\n") + "\n"


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self._hider, self._depth = "", 0  # the element that hides the text, and how many of its name are open
        self._is_in_row = False  # of a table, after the start of its first cell
        self._keeps_lines = self._has_text = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._hider:
            if tag == self._hider and tag not in ("rt", "rp", "p", "li"):  # whose end tags may be left out
                self._depth += 1
        elif tag not in _EMPTY and (tag in _NOT_SHOWN or _is_hidden(dict(attrs))):
            self._hider, self._depth = tag, 1
        elif tag in ("td", "th"):
            if self._is_in_row:
                self.pieces.append("\t")
            self._is_in_row = self._has_text = True
        else:
            self._keeps_lines |= tag == "pre"
            self._part(tag)

    def handle_endtag(self, tag: str) -> None:
        if self._hider:
            if tag == self._hider or (tag == "ruby" and self._hider in ("rt", "rp")):
                self._depth -= 1
            if not self._depth:
                self._hider = ""
        else:
            self._keeps_lines &= tag != "pre"
            self._part(tag)

    def handle_data(self, data: str) -> None:
        if not self._hider:
            self.pieces.append(data if self._keeps_lines else re.sub(r"\s+", " ", data))
            self._has_text |= bool(data.strip())

    def _part(self, tag: str) -> None:
        if tag in ("tr", "table"):
            self._is_in_row = False
        if tag not in _PARAGRAPHS and tag not in _LINES:
            return
        if self._is_in_row:
            self.pieces.append(" ")
        elif tag in _PARAGRAPHS:
            self.pieces.append("\n\n")
        elif self._has_text:
            self.pieces.append("\n")
        self._has_text = self._is_in_row


def _is_hidden(attributes: dict[str, str | None]) -> bool:
    kinds = f"{attributes.get('epub:type')} {attributes.get('role')}"
    return "hidden" in attributes or bool(
        _NOT_READ_ALOUD.search(kinds) or _HIDING_STYLE.search(attributes.get("style") or "")
    )
