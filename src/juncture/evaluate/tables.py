"""Tables as Markdown that also reads well in a terminal."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from juncture.evaluate.description import CorpusDescription

if TYPE_CHECKING:
    import pandas as pd  # imported where it is used, since `juncture score` prints its table without it

Cell = str | int | float | None
NO_FIGURE = "-"


def cell_text(cell: Cell) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return NO_FIGURE
    return cell if isinstance(cell, str) else f"{cell:.2f}" if isinstance(cell, float) else f"{cell:,}"


def is_figure(text: str) -> bool:
    return re.fullmatch(r"-|[-+<\d][-+\d.,e% to]*", text) is not None


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """A Markdown table with figures set to the right. A float gets two decimals, and None or NaN a dash."""
    lines = [[cell_text(cell).replace("|", "\\|") for cell in row] for row in (header, *rows)]
    columns = []
    for heading, *cells in zip(*lines, strict=True):
        width = max(3, *map(len, (heading, *cells)))
        if cells and all(map(is_figure, cells)):
            columns.append([text.rjust(width) for text in (heading, "-" * (width - 1) + ":", *cells)])
        else:
            columns.append([text.ljust(width) for text in (heading, "-" * width, *cells)])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def frame_rows(frame: "pd.DataFrame") -> list[list[Cell]]:
    """A frame's rows without its index. Each cell keeps its column's type, so that a count gets no decimals."""
    return frame.astype(object).to_numpy().tolist()


def markdown_frame(frame: "pd.DataFrame") -> str:
    """A frame as `markdown_table` writes it. The index is shown if it has a name."""
    frame = frame.reset_index() if frame.index.names != [None] else frame
    return markdown_table([str(name) for name in frame.columns], frame_rows(frame))


def paper_table(title: str, published: "pd.DataFrame", ours: "pd.DataFrame", corpus: CorpusDescription) -> str:
    """A table with each column of `ours` after the paper's figures for the same rows and column, where it has any."""
    import pandas as pd

    paper = published.reindex(index=ours.index, columns=ours.columns)
    pairs = [side for name in ours for side in (paper[name].rename(f"{name}: paper"), ours[name].rename("ours"))]
    caption = f"Paper: as published, on the paper's own data. Ours: {corpus}. {corpus.notice}"
    return "\n\n".join((f"## {title}", caption.strip(), markdown_frame(pd.concat(pairs, axis=1)))) + "\n"


def beside_published(
    title: str,
    row_heading: str,
    row_names: Sequence[Cell],
    columns: Mapping[str, tuple[Iterable[Cell], Iterable[Cell]]],
    corpus: CorpusDescription,
) -> str:
    """A `paper_table` made from lists. `columns` gives the published and the measured values under each heading."""
    import pandas as pd

    rows = pd.Index(row_names, dtype=object, name=row_heading)
    published, ours = (
        pd.DataFrame({name: list(pair[side]) for name, pair in columns.items()}, rows, dtype=object) for side in (0, 1)
    )
    return paper_table(title, published, ours, corpus)
