import time

import pytest

from juncture.console import TimeLeft
from juncture.jobs.runner import JobRunner


@pytest.fixture
def clock(monkeypatch):
    now = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr("tqdm.std.time", lambda: now[0])
    return now


@pytest.mark.parametrize(("spent", "text"), [(5, "20 s"), (60, "4 min"), (2250, "2.5 h")])
def test_it_goes_by_the_pace_so_far(clock, spent, text):
    time_left = TimeLeft(10)
    clock[0] += spent
    assert time_left.after(2) == f"about {text} left"


def test_long_work_reports_it_and_short_work_nothing(clock, caplog):
    def work(seconds):
        clock[0] += seconds

    with caplog.at_level("INFO", "juncture"):
        JobRunner().map("quick", work, [1, 1, 1])
        JobRunner().map("slow", work, [60, 60, 60])
    assert caplog.messages == ["slow: 1 of 3 parts done, 02:00 left", "slow: 2 of 3 parts done, 01:00 left"]
