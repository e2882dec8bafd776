"""Tables as Markdown that also reads well in a terminal."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from juncture.evaluate.results import CorpusDescription

Cell = str | int | float | None
NO_FIGURE = "-"


def cell_text(cell: Cell) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return NO_FIGURE
    return cell if isinstance(cell, str) else f"{cell:.2f}" if isinstance(cell, float) else f"{cell:,}"


def is_figure(text: str) -> bool:
    return re.fullmatch(r"-|[-+<\d][-+\d.,e% to]*", text) is not None


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """Columns of figures are set to the right. A float gets two decimals, and None or NaN a dash."""
    lines = [[cell_text(cell).replace("|", "\\|") for cell in row] for row in (header, *rows)]
    columns = []
    for heading, *cells in zip(*lines, strict=True):
        width = max(3, *map(len, (heading, *cells)))
        if cells and all(map(is_figure, cells)):
            columns.append([text.rjust(width) for text in (heading, "-" * (width - 1) + ":", *cells)])
        else:
            columns.append([text.ljust(width) for text in (heading, "-" * width, *cells)])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def beside_published(
    title: str,
    row_heading: str,
    row_names: Sequence[Cell],
    columns: Mapping[str, tuple[Iterable[Cell], Iterable[Cell]]],
    corpus: CorpusDescription,
) -> str:
    """A paper's table with our figures: `columns` gives the published and the measured values under each heading."""
    header = [row_heading, *(text for name in columns for text in (f"{name}: paper", "ours"))]
    rows = zip(row_names, *(values for pair in columns.values() for values in pair), strict=True)
    caption = f"Paper: as published, on the paper's own data. Ours: {corpus}."
    return "\n\n".join((f"## {title}", f"{caption} {corpus.notice}".strip(), markdown_table(header, rows))) + "\n"
