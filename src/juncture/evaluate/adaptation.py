"""The report at the end of `juncture train`: whether the new model is better than the old on held-out marks."""

from collections.abc import Sequence

import numpy as np

from juncture.arrays import Bools
from juncture.evaluate.agreement import HEADLINE_MS, agreement, mean_error, to_milliseconds
from juncture.evaluate.statistics import mcnemar
from juncture.evaluate.tables import Cell, markdown_table
from juncture.wording import counted

_TOLERANCES_MS = (10, HEADLINE_MS, 50)
_SIGNIFICANCE = 0.05
_ENOUGH_BOUNDARIES = 1000


def format_comparison(
    old: Sequence[float], new: Sequence[float], old_name: str, new_name: str, recordings: int, is_corrected: bool = True
) -> str:
    """A table of both models' agreement with the marks, and a verdict. Errors are in seconds; `old` may be empty."""
    if not new:
        return (
            "The new model was not measured: that takes three recordings of like length, "
            "or three stretches with pauses of a second between them."
        )
    before, after = to_milliseconds(old), to_milliseconds(new)
    rows: list[list[Cell]] = [
        [name, *(agreement(errors, ms) for ms in _TOLERANCES_MS), mean_error(errors)]
        for name, errors in ((f"old: {old_name}", before), (f"new: {new_name}", after))
        if np.isfinite(errors).any()
    ]
    source = counted(recordings, "recording")
    lines = [
        f"Held out from training: {len(after):,} boundaries in {source}. Percent of them within:",
        markdown_table(["model", *(f"{ms} ms" for ms in _TOLERANCES_MS), "mean ms"], rows),
    ]
    if not np.isfinite(after).any():
        lines.append("The new model cannot align them: they have phones that the other files lack. Mark more files.")
    elif not is_corrected:
        lines.append("No file was corrected, so this shows only how closely each model repeats the old alignments.")
    elif np.isfinite(before).any():
        lines.append(_verdict(np.abs(before) <= HEADLINE_MS, np.abs(after) <= HEADLINE_MS, old_name))
    elif old:
        lines.append(f"{old_name} cannot align these phones, so there is nothing to compare with.")
    return "\n".join(lines)


def _verdict(old_hits: Bools, new_hits: Bools, old_name: str) -> str:
    test = mcnemar(old_hits, new_hits)
    gain = 100 * (test.only_second - test.only_first) / len(new_hits)
    if gain <= 0:
        advice = f"Keep using {old_name}, or correct more files."
        caveat = " So few boundaries can hide a gain of a point or two." if len(new_hits) < _ENOUGH_BOUNDARIES else ""
        return f"The new model is no better within {HEADLINE_MS} ms.{caveat} {advice}"
    ahead = f"by {gain:.1f} points within {HEADLINE_MS} ms"
    if test.p >= _SIGNIFICANCE:
        return f"The new model is ahead {ahead}, but that may be chance. It may be no better: correct more files."
    return f"The new model is better, {ahead}."
