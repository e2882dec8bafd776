"""Matching two pronunciations by an edit distance with learned costs."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

# Tenths of a negative log probability, by a symbol of the first sequence, and then one of the second.
Costs = dict[str, dict[str, int]]

Pair = tuple[Sequence[str], Sequence[str]]

_SCALE = 10
_ROUNDS = 3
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
            best = min(best + gap, upper + alone, diagonal + cost_of(other, _UNSEEN))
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


def learn_costs(pairs: Sequence[Pair], likeness: Callable[[str, str], float]) -> Costs:
    """Costs by Viterbi training. It starts from symbols that are alike, and lie about equally far into their words."""
    counts: dict[tuple[str, str], float] = defaultdict(float)
    for first, second in pairs:
        for i, symbol in enumerate(first):
            middle = int((i + 0.5) * len(second) / len(first))
            for j in range(max(middle - 1, 0), min(middle + 2, len(second))):
                counts[symbol, second[j]] += likeness(symbol, second[j]) * (1.0 if j == middle else 0.3)
            counts[symbol, GAP] += 0.05
        for symbol in second:
            counts[GAP, symbol] += 0.05
    costs = _costs(counts)
    for _ in range(_ROUNDS):
        seen: Counter[tuple[str, str]] = Counter()
        for first, second in pairs:
            partners = match(first, second, costs)[1]
            seen.update((symbol, GAP if j is None else second[j]) for symbol, j in zip(first, partners, strict=True))
            seen.update((GAP, symbol) for j, symbol in enumerate(second) if j not in partners)
        costs = _costs({pair: float(count) for pair, count in seen.items()})
    return costs


def _costs(counts: dict[tuple[str, str], float]) -> Costs:
    total = sum(counts.values())
    costs: Costs = {GAP: {}}
    for (symbol, other), count in sorted(counts.items()):
        costs.setdefault(symbol, {})[other] = round(-_SCALE * math.log(count / total))
    return costs
