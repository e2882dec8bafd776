"""Learning the costs by which two sequences are matched."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from juncture.languages.phones.matching import GAP, Costs, match

Pair = tuple[Sequence[str], Sequence[str]]

_SCALE = 10
_ROUNDS = 3


def learn_costs(pairs: Sequence[Pair], likeness: Callable[[str, str], float] = lambda a, b: 1.0) -> Costs:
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
