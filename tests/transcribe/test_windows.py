from itertools import pairwise

import numpy as np
import pytest

from juncture.transcribe.windows import WINDOW_SECONDS, Window, speech_spans, windows_of


def test_an_hour_is_read_in_blocks_and_each_span_of_speech_lies_whole_in_one_window():
    random = np.random.default_rng(0)
    steps = np.c_[
        random.choice([0.05, 0.5, 3, 40, 300], 250, p=[0.3, 0.4, 0.2, 0.08, 0.02]), random.uniform(0.3, 25, 250)
    ]
    spoken = steps.ravel().cumsum().reshape(-1, 2)
    blocks = []

    def detect(block):
        blocks.append(block)
        return [(a, b) for a, b in (spoken.clip(*block) - block[0]).tolist() if b - a > 1e-6]

    windows = list(windows_of(speech_spans(lambda *times: times, 0.0, spoken[-1, 1] + 1, detect)))
    assert spoken[-1, 1] > 3600
    assert max(end - start for start, end in blocks) <= 120.001
    assert max(window.seconds for window in windows) <= WINDOW_SECONDS
    heard = [span for window in windows for span in window.spans]
    assert all(before[1] <= after[0] for before, after in pairwise(heard))
    assert all(any(a - 1e-6 <= start and end <= b + 1e-6 for a, b in heard) for start, end in spoken)
    assert sum(end - start for start, end in heard) <= steps[:, 1].sum() + steps[steps[:, 0] < 1, 0].sum() + 1e-3


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ((1, 3), (11, 13)),
        ((3.8, 6), (20, 22)),
        ((2, 4.3), (12, 14)),
        ((2, 6), (12, 22)),
        ((6, 30), (22, 23)),
        ((9, 12), (23, 23)),
    ],
)
def test_times_in_a_window_become_times_in_the_recording(times, expected):
    assert Window(((10.0, 14.0), (20.0, 23.0))).in_recording(*times) == pytest.approx(expected)
