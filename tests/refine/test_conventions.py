from itertools import accumulate

import pytest

from juncture.intervals import Interval
from juncture.refine.conventions import CORRECTION
from juncture.refine.correction import apply_correction


@pytest.mark.parametrize(
    ("units", "boundary"),
    [
        ({"pau": 0.2, "t": 0.04}, 0.17),  # a closure that cannot be heard
        ({"pau": 0.04, "t": 0.04}, 0.02),
        ({"pau": 0.2, "d": 0.04}, 0.2),
        ({"s": 0.16, "z": 0.04}, 0.1),  # one sound
        ({"s": 0.16, "ʃ": 0.04}, 0.16),
        ({"a": 0.2, "pau": 0.2}, 0.19),  # the echo
        ({"n": 0.01, "pau": 0.2}, 0.005),
        ({"s": 0.2, "pau": 0.2}, 0.2),
    ],
)
def test_a_boundary_moves_to_where_people_put_it(units, boundary):
    edges = [0, *accumulate(units.values())]
    corrected = apply_correction(CORRECTION, list(map(Interval, units, edges, edges[1:])))
    assert corrected[0].end == corrected[1].start == pytest.approx(boundary)
