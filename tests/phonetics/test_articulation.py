from collections import defaultdict

import pytest

from juncture.phonetics.articulation import ARTICULATION, UNITS_OF, State, phone_states, state_ends


def test_61_units_use_the_values_of_table_2():
    assert len(ARTICULATION) == 61
    assert set(ARTICULATION) == {unit for units in UNITS_OF.values() for unit in units}
    assert [len(set(values)) for values in zip(*ARTICULATION.values(), strict=True)] == [10, 10, 6]


def test_only_the_papers_two_pairs_of_phonemes_share_all_features():
    allophones = {"ax", "axh", "axr", "hv", "nx", "pcl", "bcl", "tcl", "dcl", "kcl", "gcl"}
    alike = defaultdict(set)
    for phone in UNITS_OF.keys() - allophones:
        alike[tuple(ARTICULATION[unit] for unit in UNITS_OF[phone])].add(phone)
    assert sorted(sorted(phones) for phones in alike.values() if len(phones) > 1) == [["aa", "ao"], ["er", "r"]]


def test_the_papers_examples():
    expected = [State("iy", "left", "alveolar"), State("iy", "centre", ""), State("iy", "right", "labial")]
    assert phone_states("s", "iy", "p") == expected
    assert phone_states("dcl", "d", "aa") == [State("d", "centre", "back")]
    assert ARTICULATION["d"] == ("voiced stop", "alveolar", "maximum")
    assert [len(phone_states(None, phone, None)) for phone in ("ay", "hh", "l", "ch", "n")] == [6, 3, 2, 2, 1]


def test_diphthongs_split_at_two_thirds_and_affricates_after_10_ms():
    assert state_ends("ay", 1.0, 1.09) == pytest.approx([1.02, 1.04, 1.06, 1.07, 1.08, 1.09])
    assert state_ends("ch", 1.0, 1.09) == pytest.approx([1.01, 1.09])
