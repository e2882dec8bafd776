import pytest

from juncture.phonetics.ipa import feature_table, nearest_phone
from juncture.phonetics.timit import PHONES


@pytest.mark.parametrize(
    ("phone", "known", "expected"),
    [
        ("kʰ", ["a", "m", "k", "s"], "k"),
        ("ɳ", ["pau", "d", "n", "l"], "n"),
        ("ỹ", ["j", "y", "m"], "y"),
        ("ʧ", PHONES, "ch"),
        ("ɡ", PHONES, "g"),
        ("AA2", ["IY1", "AA1", "S"], "AA1"),
        ("ph12", ["a", "p"], None),
        ("a", ["ph1", "ph2", "pau"], None),
    ],
)
def test_the_nearest_phone(phone, known, expected):
    assert nearest_phone(phone, known) == expected


def test_every_timit_phone_has_features():
    assert feature_table(PHONES).any(axis=1).all()
