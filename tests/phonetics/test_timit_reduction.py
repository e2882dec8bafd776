import random
from itertools import pairwise

import pytest

from juncture.intervals import Interval
from juncture.phonetics.timit import PHONES
from juncture.phonetics.timit_reduction import TIMIT_LABELS, reduce_to_54


def marked(text):
    """Labels with their lengths in samples, as in "s:800 iy:400"."""
    phones, start = [], 0
    for label, length in (token.split(":") for token in text.split()):
        phones.append(Interval(label, start / 16000, (start + int(length)) / 16000))
        start += int(length)
    return phones


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("h#:400 em:400 ax-h:400 el:400 epi:400 eng:400", "pau:400 m:400 axh:400 l:400 pau:400 ng:400"),
        ("s:400 q:200 iy:400", "s:400 iy:600"),
        ("iy:400 q:200 h#:400", "iy:600 pau:400"),
        ("iy:400 q:200 en:400", "iy:500 n:500"),
        ("ax-h:400 q:200 tcl:400", "axh:400 ax:200 tcl:400"),
        ("q:200 iy:400", "iy:600"),
        ("s:400 epi:319 m:400", "s:719 m:400"),
        ("s:400 epi:320 m:400", "s:400 pau:320 m:400"),
        ("m:400 pau:200 s:400", "m:400 s:600"),
        ("z:400 epi:200 m:400", "z:500 m:500"),
        ("s:400 epi:200 f:400", "s:500 f:500"),
        ("h#:100 iy:400 h#:100", "iy:600"),
        # The glottal stop goes first, so the pause lies between an unvoiced and a voiced phone.
        ("s:400 pau:200 q:200 s:400", "s:600 ax:200 s:400"),
    ],
)
def test_the_rules_of_section_3_2(before, after):
    assert reduce_to_54(marked(before)) == marked(after)


def test_any_labels_become_54_phones_that_cover_the_same_time():
    generator = random.Random(0)
    labels = [*sorted(TIMIT_LABELS), *["q", "epi", "pau"] * 15]
    for _ in range(500):
        count = generator.randint(1, 8)
        before = marked(" ".join(f"{generator.choice(labels)}:{generator.randint(2, 600)}" for _ in range(count)))
        after = reduce_to_54(before)
        assert all(phone.label in PHONES and phone.duration > 0 for phone in after)
        assert (after[0].start, after[-1].end) == (0, before[-1].end)
        assert all(left.end == right.start for left, right in pairwise(after))
        assert len(after) == 1 or all(round(phone.duration, 7) >= 0.02 for phone in after if phone.label == "pau")
