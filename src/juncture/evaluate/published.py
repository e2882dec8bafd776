"""The papers' headline curves on the test set of full TIMIT: percent of boundaries by tolerance in milliseconds."""

from typing import NamedTuple

from juncture.evaluate.agreement import TOLERANCES_MS


class Curve(NamedTuple):
    name: str
    corrected: bool | None  # None: the question does not arise
    percent: dict[int, float]


def by_tolerance(figures: str) -> dict[int, float]:
    """A published column by tolerance, from figures that run from 5 to 100 ms."""
    return dict(zip(TOLERANCES_MS, map(float, figures.split()), strict=True))


# Hosom (2009), Table 3. The second labeller marked 50 of the sentences.
HOSOM_BASELINE = by_tolerance("""
    50.78 76.10 86.45 91.48 94.27 96.05 97.25 98.03 98.58 98.94
    99.19 99.36 99.47 99.56 99.62 99.67 99.74 99.78 99.82 99.85""")
HOSOM_PROPOSED = by_tolerance("""
    48.28 79.30 89.49 93.36 95.38 96.74 97.61 98.22 98.62 98.92
    99.13 99.32 99.45 99.57 99.64 99.70 99.75 99.78 99.81 99.83""")
SECOND_LABELLER = by_tolerance("""
    60.38 81.73 89.07 93.49 95.36 96.91 97.79 98.51 98.79 99.06
    99.50 99.61 99.67 99.83 99.83 99.89 100.0 100.0 100.0 100.0""")
# Yuan et al. (2013), Table 4.
YUAN_BOUNDARY_MODELS = {10: 77.44, 20: 93.92, 30: 97.43, 40: 98.78, 50: 99.35}

CURVES = (
    Curve("Hosom 2009, baseline", False, HOSOM_BASELINE),
    Curve("Hosom 2009, proposed", False, HOSOM_PROPOSED),
    Curve("Yuan 2013, boundary models", True, YUAN_BOUNDARY_MODELS),
    Curve("Hosom 2009, a second labeller", None, SECOND_LABELLER),
)
