"""The timeline of an ELAN or EXMARaLDA file: points in order, of which some may have no time."""

from collections.abc import Sequence
from itertools import groupby

Span = tuple[float, float]

_LEAST_STEP_SECONDS = 0.001


class Timeline:
    """Points without a time are spread evenly between their timed neighbours, as those programs show them.

    After the last timed point, they reach to the end of the recording.
    """

    def __init__(self, points: Sequence[tuple[str, float | None]], duration: float) -> None:
        self.given = dict(points)
        # For each estimated span that `span` has returned, the times between which it surely lies.
        self.bounds: dict[Span, Span] = {}
        self._estimates: dict[str, float] = {}
        self._limits: dict[str, Span] = {}
        reached, passed = 0.0, 0
        for has_time, run in groupby(points, key=lambda point: point[1] is not None):
            own = list(run)
            passed += len(own)
            if has_time:
                self._estimates |= {name: time or 0.0 for name, time in own}
                self._limits |= {name: (time or 0.0, time or 0.0) for name, time in own}
                reached = own[-1][1] or 0.0
                continue
            if passed < len(points):
                following, least_step = points[passed][1] or 0.0, 0.0
            else:
                following, least_step = duration, _LEAST_STEP_SECONDS
            step = max((following - reached) / (len(own) + 1), least_step)
            for number, (name, _) in enumerate(own, 1):
                self._estimates[name] = reached + number * step
                self._limits[name] = reached, reached + (len(own) + 1) * step

    def span(self, first: str, last: str) -> Span:
        """The times from one point to another. Raises KeyError for an unknown point, and ValueError if they fall."""
        start, end = self._estimates[first], self._estimates[last]
        if self.given[first] is None or self.given[last] is None:
            end = max(start, end)
            self.bounds[start, end] = self._limits[first][0], max(end, self._limits[last][1])
        elif end < start:
            raise ValueError(last)
        return start, end
