"""Matching two sequences, such as a word's phones and its letters, by an edit distance with learned costs."""

from collections.abc import Sequence

# Tenths of a negative log probability, by a symbol of the first sequence, and then one of the second.
Costs = dict[str, dict[str, int]]

GAP = ""  # no symbol
_UNSEEN, _UNSEEN_GAP = 130, 90


def match(first: Sequence[str], second: Sequence[str], costs: Costs) -> tuple[int, list[int | None]]:
    """The least cost, and for each symbol of `first` the place of its partner in `second`, if it has one."""
    gaps = [costs[GAP].get(symbol, _UNSEEN_GAP) for symbol in second]
    row = [0]
    for gap in gaps:
        row.append(row[-1] + gap)
    rows = [row]
    for symbol in first:
        cost_of = costs.get(symbol, {}).get
        alone, above = cost_of(GAP, _UNSEEN_GAP), row
        best = above[0] + alone
        row = [best]
        for other, gap, diagonal, upper in zip(second, gaps, above, above[1:], strict=False):
            # Comparisons, since `min` would double the time of this loop.
            best += gap
            if upper + alone < best:
                best = upper + alone
            if (paired := diagonal + cost_of(other, _UNSEEN)) < best:
                best = paired
            row.append(best)
        rows.append(row)

    partners: list[int | None] = [None] * len(first)
    i, j = len(first), len(second)
    while i and j:
        if rows[i][j] == rows[i][j - 1] + gaps[j - 1]:
            j -= 1
        elif rows[i][j] == rows[i - 1][j] + costs.get(first[i - 1], {}).get(GAP, _UNSEEN_GAP):
            i -= 1
        else:
            i, j = i - 1, j - 1
            partners[i] = j
    return row[-1], partners
