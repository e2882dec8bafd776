"""The text of a Word document, as it reads with all tracked changes accepted."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from juncture.errors import InputError
from juncture.formats.xml_file import MAX_XML_BYTES, decode_xml, parse_xml
from juncture.textfile import MEBIBYTE

ZIP_MARK = b"PK\x03\x04"

_SAVE_AGAIN = "Save it again as a Word document (.docx), or as plain text."
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Deleted text, properties, the reading aid above a word, and what floats beside the text.
_NOT_TEXT = ("del", "moveFrom", "pPr", "rPr", "rt", "drawing", "pict", "AlternateContent")
_LEFT_OUT_BY = {
    "r": "{*}rPr/{*}vanish",
    "tr": "{*}trPr/{*}del",
    "tc": "{*}tcPr/{*}cellDel",
    "sdt": "{*}sdtPr/{*}showingPlcHdr",
}
_HEADING = re.compile(r"(?:Title|Subtitle|Heading\d)$")


def docx_text(content: bytes, path: Path) -> str:
    """The document's text: a line for each paragraph, and for each row of a table, with tabs between its cells."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = [each for each in archive.infolist() if re.fullmatch(r"word/document\d*\.xml", each.filename)]
            # Python unpacks the other methods whole, however little is asked for.
            if not parts or parts[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(path, "is a zip archive, but not a Word document", _SAVE_AGAIN)
            with archive.open(parts[0]) as stream:
                body = stream.read(MAX_XML_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError):
        raise InputError(path, "is a damaged Word document", _SAVE_AGAIN) from None
    if len(body) > MAX_XML_BYTES:
        raise InputError(path, f"unpacks to more than the limit of {MAX_XML_BYTES // MEBIBYTE} MiB", "Split it.")
    try:
        return "".join(_text(parse_xml(decode_xml(body, path), path, _SAVE_AGAIN)))
    except RecursionError:
        raise InputError(path, "is nested too deeply", _SAVE_AGAIN) from None


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(element: Element) -> Iterator[str]:
    name = _name(element)
    if name == "t":
        yield element.text or ""
    elif name in _CHARACTERS:
        yield _CHARACTERS[name]
    elif name in _NOT_TEXT or _is_left_out(element):
        return
    elif name == "tr":
        cells = (cell for cell in element if _name(cell) in ("tc", "sdt", "customXml"))
        yield "\t".join(" ".join("".join(_text(cell)).split()) for cell in cells) + "\n"
    else:
        for child in element:
            yield from _text(child)
        if name == "p":
            yield _paragraph_end(element)


def _is_left_out(element: Element) -> bool:
    """Whether it is a hidden run, a deleted row or cell, or a content control that still shows its prompt."""
    mark = _LEFT_OUT_BY.get(_name(element))
    return mark is not None and _is_on(element.find(mark))


def _paragraph_end(paragraph: Element) -> str:
    """Nothing if its mark is deleted or hidden, which joins it to the next. An empty line follows a heading."""
    if any(_is_on(paragraph.find(f"{{*}}pPr/{{*}}rPr/{{*}}{mark}")) for mark in ("del", "moveFrom", "vanish")):
        return ""
    style = paragraph.find("{*}pPr/{*}pStyle")
    return "\n\n" if style is not None and any(map(_HEADING.match, style.attrib.values())) else "\n"


def _is_on(mark: Element | None) -> bool:
    if mark is None:
        return False
    return not any(key.endswith("val") and value in ("0", "false", "off") for key, value in mark.attrib.items())
