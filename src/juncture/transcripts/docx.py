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
_CHARACTERS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Deleted text, properties, the reading aid above a word, and what floats beside the text.
_NOT_TEXT = ("del", "moveFrom", "pPr", "rPr", "rt", "drawing", "pict", "AlternateContent")


def docx_text(content: bytes, path: Path) -> str:
    """A line for each paragraph, and for each row of a table, with tabs between its cells."""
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
    elif name == "tr":
        cells = (" ".join("".join(_text(cell)).split()) for cell in element if _name(cell) in ("tc", "sdt"))
        yield "\t".join(cells) + "\n"
    elif name not in _NOT_TEXT and not (name == "r" and _is_hidden(element)):
        for child in element:
            yield from _text(child)
        if name == "p":
            yield "\n"


def _is_hidden(run: Element) -> bool:
    vanish = run.find("{*}rPr/{*}vanish")
    return vanish is not None and not {"0", "false", "off"} & set(vanish.attrib.values())
