"""Praat itself, as the reference reader of TextGrids."""

import pytest


def tiers_in_praat(path):
    """The name and the (label, start, end) of each interval tier."""
    parselmouth = pytest.importorskip("parselmouth")  # tests/installations.sh has only what users have
    grid, call = parselmouth.read(str(path)), parselmouth.praat.call
    questions = ("Get label of interval", "Get start time of interval", "Get end time of interval")
    return [
        (
            call(grid, "Get tier name", tier),
            [
                tuple(call(grid, question, tier, number) for question in questions)
                for number in range(1, call(grid, "Get number of intervals", tier) + 1)
            ],
        )
        for tier in range(1, call(grid, "Get number of tiers") + 1)
        if call(grid, "Is interval tier", tier)
    ]
