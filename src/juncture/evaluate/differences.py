"""Each system beside the one that it varies, with the intervals that say whether the difference is more than noise."""

from collections.abc import Mapping

import pandas as pd

from juncture.evaluate.statistics import margin_by_speaker

DIFFERENCES_NOTE = (
    "Each ± is half a 95% interval, with speakers as the unit. That of a difference compares the two systems speaker "
    "by speaker. Neither covers the chance in training, nor allows for the number of comparisons."
)


def difference_table(scores: pd.DataFrame, counts: pd.Series, against: Mapping[str, str]) -> pd.DataFrame:
    """A row for each system: 100 * sum(scores) / sum(counts), and its difference from the system in `against`.

    `scores` has a row for each speaker and a column for each system, and `counts` the same rows.
    """
    rows = {}
    for system, own in scores.items():
        rows[system] = {"%": 100 * own.sum() / counts.sum(), "±": margin_by_speaker(own, counts)}
        if (other := against.get(system)) in scores and other != system:
            gain = own - scores[other]
            difference = 100 * gain.sum() / counts.sum()
            rows[system] |= {"against": other, "difference": difference, "its ±": margin_by_speaker(gain, counts)}
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="system"))
