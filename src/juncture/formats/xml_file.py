"""Parsing XML from anywhere. A document type could define entities that expand or fetch, so none is allowed."""

import codecs
import re
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from juncture.errors import InputError
from juncture.textfile import MEBIBYTE, decode

MAX_XML_BYTES = 32 * MEBIBYTE

_DECLARED = re.compile(
    rb"""\s*<\?xml[^<>]{0,100}encoding=["']((?:iso|windows|cp|euc|shift|gb|big5|koi)[\w-]{0,20})""", re.I
)


def decode_xml(content: bytes, path: Path) -> str:
    """Editors save in another encoding and leave the declaration as it was, so only a code page is taken from it."""
    if declared := _DECLARED.match(content):
        with suppress(UnicodeDecodeError):
            return content.decode()
        with suppress(LookupError, UnicodeDecodeError):
            return codecs.decode(content, declared[1].decode())
    return decode(content, path)[0]


def parse_xml(text: str, path: Path, remedy: str) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    try:
        return fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(path, "has a DOCTYPE declaration, which is not allowed", remedy) from None
    except (ParseError, ValueError) as error:
        raise InputError(path, f"is damaged XML ({str(error)[:100]})", remedy) from None
