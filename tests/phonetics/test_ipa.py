import random

import pytest

from juncture.phonetics import ipa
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


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_symbols_are_read_as_panphon_itself_reads_them():
    panphon = pytest.importorskip("panphon")
    reference, chance = panphon.FeatureTable(), random.Random(0)
    symbols = sorted(reference.seg_dict)
    mixtures = ["".join(chance.choices([*chance.choices(symbols, k=3), *"ʰː̃͡?1é"], k=4)) for _ in range(500)]
    for text in symbols + mixtures:
        found = [[ipa._SIGNS[segment[name]] for name in reference.names] for segment in ipa._segments(text)]
        assert found == [segment.numeric(reference.names) for segment in reference.word_fts(text)], text
