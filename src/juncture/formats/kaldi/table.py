"""Kaldi's tables, such as wav.scp and utt2spk: on each line a key, white space and the rest."""

from collections.abc import Mapping
from pathlib import Path

from juncture.errors import InputError
from juncture.files import split_offset, write_text
from juncture.textfile import excerpt, numbered_lines, read_text


def read_table(path: Path) -> dict[str, str]:
    """In the order of the file. A value may be empty, or hold spaces."""
    table: dict[str, str] = {}
    for number, line in numbered_lines(read_text(path)):
        key, *rest = line.split(maxsplit=1)
        if key in table:
            raise InputError(path, f"has the key {excerpt(key)} twice", "Keep one line for each key.", number)
        table[key] = rest[0] if rest else ""
    return table


def write_table(path: Path, mapping: Mapping[str, object]) -> None:
    """Sorted as `LC_ALL=C sort` would: UTF-8 keeps the order of code points."""
    lines = []
    for key in sorted(mapping):
        value = str(mapping[key])
        if key.split() != [key] or "\n" in value or "\r" in value:
            cause = f"cannot hold {excerpt(key)}: a key has no spaces, and a value no line breaks"
            raise InputError(path, cause, "Rename the file or the speaker.")
        lines.append(f"{key} {value}\n" if value else f"{key}\n")
    write_text(path, "".join(lines))


def resolve_path(value: str, table: Path) -> Path:
    """A path that a table names: from the working directory, as in Kaldi, or else from the table's folder."""
    path = Path(value)
    try:
        return table.parent / path if not path.is_absolute() and not split_offset(path)[0].exists() else path
    except OSError:  # a name that is too long: opening it will say so
        return path
