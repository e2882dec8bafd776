"""The text of a Word document, as it reads with all tracked changes accepted."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from juncture.errors import InputError
from juncture.formats.xml_file import MAX_XML_BYTES, decode_xml, parse_xml
from juncture.textfile import MEBIBYTE

ZIP_MARK = b"PK\x03\x04"

_SAVE_AGAIN = "Save it again as a Word document (.docx), or as plain text."
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Deleted text, properties, the reading aid above a word, and what floats beside the text.
_NOT_TEXT = ("del", "moveFrom", "pPr", "rPr", "rt", "drawing", "pict")
_LEFT_OUT_BY = {
    "r": "{*}rPr/{*}vanish",
    "tr": "{*}trPr/{*}del",
    "tc": "{*}tcPr/{*}cellDel",
    "sdt": "{*}sdtPr/{*}showingPlcHdr",
}
_MOST_BASES = 20
_HEADING = re.compile(r"(?:Title|Subtitle|Heading\d)$")


def docx_text(content: bytes, path: Path) -> tuple[str, tuple[str, ...]]:
    """The document's text, with a note if it has a part that cannot be read.

    There is a line for each paragraph, and for each row of a table, with tabs between its cells.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            body, styles = (_part(archive, name, path) for name in (r"word/document\d*\.xml", r"word/styles\d*\.xml"))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError):
        raise InputError(path, "is a damaged Word document", _SAVE_AGAIN) from None
    if body is None:
        raise InputError(path, "is a zip archive, but not a Word document", _SAVE_AGAIN)
    try:
        text = "".join(_text(body, set() if styles is None else _hidden_styles(styles)))
    except RecursionError:
        raise InputError(path, "is nested too deeply", _SAVE_AGAIN) from None
    if body.find(".//{*}altChunk") is None:
        return text, ()
    cause, remedy = "has a part that another program put in, which was not read", "Open it in Word and save it again."
    if not text.strip():
        raise InputError(path, cause, remedy)
    return text, (f"{path.name} {cause}. {remedy}",)


def _part(archive: zipfile.ZipFile, pattern: str, path: Path) -> Element | None:
    part = next((each for each in archive.infolist() if re.fullmatch(pattern, each.filename)), None)
    # Python unpacks the other methods whole, however little is asked for.
    if not part or part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return None
    with archive.open(part) as stream:
        content = stream.read(MAX_XML_BYTES + 1)
    if len(content) > MAX_XML_BYTES:
        raise InputError(path, f"unpacks to more than the limit of {MAX_XML_BYTES // MEBIBYTE} MiB", "Split it.")
    return parse_xml(decode_xml(content, path), path, _SAVE_AGAIN)


def _hidden_styles(styles: Element) -> set[str]:
    """The styles that hide their text, by themselves or through those that they are based on."""
    by_id = {_attribute(style, "styleId"): style for style in styles.iterfind("{*}style")}

    def hides(style: Element | None, depth: int = 0) -> bool:
        if style is None or depth > _MOST_BASES:
            return False
        mark = style.find("{*}rPr/{*}vanish")
        return hides(by_id.get(_attribute(style.find("{*}basedOn"))), depth + 1) if mark is None else _is_on(mark)

    return {name for name, style in by_id.items() if name and hides(style)}


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attribute(element: Element | None, name: str = "val") -> str:
    pairs = () if element is None else element.attrib.items()
    return next((value for key, value in pairs if key.rpartition("}")[2] == name), "")


def _text(element: Element, hidden: Collection[str], is_in_hidden: bool = False) -> Iterator[str]:
    name = _name(element)
    if name in ("p", "r") and _attribute(element.find(f"{{*}}{name}Pr/{{*}}{name}Style")) in hidden:
        is_in_hidden = True
    if name == "t":
        yield element.text or ""
    elif name in _CHARACTERS:
        yield _CHARACTERS[name]
    elif name in _NOT_TEXT or _is_left_out(element, is_in_hidden):
        return
    elif name == "tr":
        cells = (cell for cell in element if _name(cell) in ("tc", "sdt", "customXml"))
        yield "\t".join(" ".join("".join(_text(cell, hidden)).split()) for cell in cells) + "\n"
    else:
        for child in element[:1] if name == "AlternateContent" else element:  # whose children say the same
            yield from _text(child, hidden, is_in_hidden)
        if name == "p":
            yield _paragraph_end(element)


def _is_left_out(element: Element, has_hidden_style: bool) -> bool:
    """Whether it is a hidden run, a deleted row or cell, or a content control that still shows its prompt."""
    name = _name(element)
    mark = element.find(_LEFT_OUT_BY[name]) if name in _LEFT_OUT_BY else None
    return name == "r" and has_hidden_style if mark is None else _is_on(mark)  # a run may overrule its style


def _paragraph_end(paragraph: Element) -> str:
    """Nothing if its mark is deleted or hidden, which joins it to the next. An empty line follows a heading."""
    if any(_is_on(paragraph.find(f"{{*}}pPr/{{*}}rPr/{{*}}{mark}")) for mark in ("del", "moveFrom", "vanish")):
        return ""
    return "\n\n" if _HEADING.match(_attribute(paragraph.find("{*}pPr/{*}pStyle"))) else "\n"


def _is_on(mark: Element | None) -> bool:
    return mark is not None and _attribute(mark) not in ("0", "false", "off")
