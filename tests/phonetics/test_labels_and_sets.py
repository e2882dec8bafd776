from dataclasses import replace

import pytest
from support.tones import write_corpus

from juncture.corpus.training_set import read_training_set
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.timit import PHONES


@pytest.mark.parametrize(
    ("phones", "expected"),
    [
        (PHONES, PhoneSet.TIMIT),
        ([*PHONES, ANY_SOUND], PhoneSet.TIMIT),
        (["pau", "iy", "r"], PhoneSet.PART_OF_TIMIT),
        (["pau", "IY1", "R"], PhoneSet.ARPABET),
        (["pau", "y", "r"], PhoneSet.OTHER),
        (["S", "T"], PhoneSet.OTHER),
        (["iy", "ʃ"], PhoneSet.OTHER),
        ([], PhoneSet.OTHER),
    ],
)
def test_a_phone_set_is_told_by_its_labels(phones, expected):
    assert phone_set(phones) is expected


@pytest.mark.parametrize("pause", ["<p:>", "<eps>", "SIL", "sp", "_", "#", "silence", "h#"])
def test_training_takes_no_aligners_pause_for_a_phone(tmp_path, pause):
    write_corpus(tmp_path, 1, relabel=lambda phones: [replace(each, label=each.label or pause) for each in phones])
    (utterance,), _ = read_training_set(tmp_path)
    assert {phone.label for phone in utterance.phones} <= {"a", "i", "m", "ʃ"}
