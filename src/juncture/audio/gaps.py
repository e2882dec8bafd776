"""Finding where packets were lost, from the timestamps of those that arrived.

A frame's lag is its timestamp less the length of all the sound before it. Jitter makes a frame late, but later frames
catch up. A lost packet makes every later frame late. So silence is inserted for the least lag of the next few seconds.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from typing import TypeVar

# A jump that is longer than this, or that goes back by more than the other, starts a new clock.
LONGEST_GAP_SECONDS, _LONGEST_OVERLAP_SECONDS = 600.0, 1.0
_LOOK_AHEAD_SECONDS = 5.0
_SHORTEST_GAP_SECONDS = 0.015  # calls send packets of 20 ms, and smaller losses add up until they count
# Near the end too few frames follow to show whether they catch up, so only a gap beyond any jitter counts.
_LAST_SECONDS, _SHORTEST_LAST_GAP_SECONDS = 0.5, 0.15

Frame = TypeVar("Frame")


def with_gaps(frames: Iterable[tuple[Frame, float | None, float]]) -> Iterator[tuple[float, Frame]]:
    """Each frame with the seconds of silence that belong before it. Frames come with a timestamp and a duration."""
    waiting: deque[tuple[Frame, float, bool]] = deque()  # with its place in the sound, and whether it has a timestamp
    least: deque[tuple[float, float]] = deque()  # the lag and place of each waiting frame that no later one undercuts
    length = filled = 0.0
    origin = lag = math.nan

    def release() -> tuple[float, Frame]:
        nonlocal filled
        frame, place, is_timed = waiting.popleft()
        gap = least[0][0] - filled if is_timed else 0.0
        if least and least[0][1] <= place:
            least.popleft()
        if gap < (_SHORTEST_GAP_SECONDS if length - place > _LAST_SECONDS else _SHORTEST_LAST_GAP_SECONDS):
            return 0.0, frame
        filled += gap
        return gap, frame

    for frame, time, duration in frames:
        is_timed = time is not None and duration > 0
        if time is not None and is_timed:
            if math.isnan(origin):
                origin, lag = time - length, 0.0
            if not -_LONGEST_OVERLAP_SECONDS < (jump := time - length - origin - lag) < LONGEST_GAP_SECONDS:
                origin += jump
            lag = time - length - origin
            while least and least[-1][0] >= lag:
                least.pop()
            least.append((lag, length))
        waiting.append((frame, length, is_timed))
        length += duration
        while waiting and length - waiting[0][1] > _LOOK_AHEAD_SECONDS + duration:
            yield release()
    while waiting:
        yield release()
