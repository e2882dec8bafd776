"""Reading the TOML files that hold what is particular to each language."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


def table_of(path: Path, *codes: str) -> dict[str, Any]:
    """All the tables that are named for one of the codes, as one. A table's name may list several languages."""
    merged: dict[str, Any] = {}
    for languages, table in _tables(path).items():
        if not set(codes).isdisjoint(languages.split()):
            merged |= table
    return merged


@cache
def _tables(path: Path) -> dict[str, dict[str, Any]]:
    return tomllib.loads(path.read_text("utf-8"))
