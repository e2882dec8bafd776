"""One table of the phones of a whole corpus. Each recording's rows are kept, so that a second run need not align."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from juncture.batch.ledger import FOLDER
from juncture.console import encodable
from juncture.export.phone_table import HEADER, PhoneRow, format_phone_rows
from juncture.files import atomic_file
from juncture.stamps import is_current, read_stamp


def _place(out: Path, key: str) -> Path:
    return out / FOLDER / "rows" / key[:1] / key


def has_rows(out: Path, key: str, source: str) -> bool:
    return is_current(read_stamp(_place(out, key)), source)


def write_rows(out: Path, key: str, source: str, rows: Iterable[PhoneRow]) -> None:
    with atomic_file(_place(out, key)) as stream:
        stream.write(encodable(f"{source}\n{format_phone_rows(rows)}").encode())


def gather(out: Path, keys: Iterable[str], name: str) -> Path:
    """A hidden file with the header and the rows of these recordings. It may be too large for memory."""
    path = out / FOLDER / "rows" / "gathered" / name
    with atomic_file(path) as table:
        table.write(HEADER.encode())
        for key in keys:
            with _place(out, key).open("rb") as rows:
                rows.readline()
                shutil.copyfileobj(rows, table)
    return path
