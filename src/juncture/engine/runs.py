"""Following a transcript through a long recording, by runs of words that are heard in a row.

A window moves along the audio, and goes on from the last run. Where no clear run follows at once, the passages that
sound most like the window are tried too. Any text can be made to fit any speech for a while, but the right text fits
better. So no run is final: in the end those are kept which agree in their order, and have the highest score together.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.engine.route import LONGEST_PIECE_SECONDS, Route, is_searchable, search_piece
from juncture.engine.spotting import Spotter
from juncture.models.base import SPEECH_FIT, AcousticModel
from juncture.phonetics.symbols import ANY_SOUND, PAUSE
from juncture.search.graph_edits import CutGraph
from juncture.search.phone_graph import NO_WORD, PhoneNode, is_gap

WINDOW_NODES = 1800  # more than the fastest speech needs
_WINDOW_SECONDS = 30.0
# The end of a window has not heard what follows, so no run reaches into it.
_UNSETTLED_SECONDS = 4.0
_STEP_SECONDS, _LEAST_SECONDS, _UNEXPLAINED_SECONDS = 15.0, 1.0, 4.0
_SEEK_SECONDS = _STEP_SECONDS + _UNSETTLED_SECONDS
_NODES_BEFORE_PASSAGE, _NODES_AFTER_PASSAGE = 100, 200  # are searched with it
_DISTANCE_COST = 0.002  # for each node that is jumped, so that of two equal passages the nearer is taken

# A run's score is a sum over phones, of their fit above a level. The right text gives 0.6 to 1 for each.
_FAIR_FIT, _WORST_FIT = -0.3, -3.0
# Speech that a model hears badly has no such runs. It is followed at this level, which counts for little.
_POOR_FIT, _POOR_SHARE = -2.0, 0.02
_LEAST_SCORE, _CLEAR_SCORE, _CLEAR_FOR_EACH_PHONE = 4.0, 15.0, 0.3
# In noise every text fits better, so a clear run must also come near the recent ones.
_CLEAR_SHARE_OF_USUAL, _RECENT_RUNS = 0.6, 6
_SETTLING_SCORE = 300.0  # after so much in clear runs, a jump is no longer in doubt
# Words that happen to fit are no reason to pass over others, or over speech.
_SKIP_COST, _GARBAGE_SECOND_COST = 4.0, 10.0
_NEAR_PARTS, _JUMP_COST, _JUMPED_PART_COST = 30, 10.0, 0.01


class Anchor(NamedTuple):
    cut: int
    frame: int


@dataclass(frozen=True, eq=False)
class Run:
    start: Anchor
    stop: Anchor
    route: Route
    score: float
    phones: int
    is_clear: bool = False
    before: "Run | None" = None  # in the best chain that leads to it
    total: float = 0.0  # of that chain

    def chain(self) -> Iterator["Run"]:
        """This run and those that lead to it, last first."""
        run: Run | None = self
        while run:
            yield run
            run = run.before


def find_runs(model: AcousticModel, text: CutGraph, emissions: Floats) -> list[Run]:
    """The runs of words that were heard, in the order of both text and audio. A short recording has none."""
    return _Follower(model, text, emissions).runs()


class _Follower:
    def __init__(self, model: AcousticModel, text: CutGraph, emissions: Floats) -> None:
        self._model, self._text, self._emissions = model, text, emissions
        self._rate = 1000 / model.front_end.hop_ms
        self._spotter = Spotter(model, text)

    def runs(self) -> list[Run]:
        origin = Run(Anchor(0, 0), Anchor(0, 0), Route([], np.zeros(0)), 0.0, 0, True)
        found, latest, leader, frame = [origin], origin, origin, 0
        end = Anchor(self._text.last_cut, len(self._emissions))
        while self._goes_on(leader, frame, end):
            known = len(found)
            for run in sorted(self._candidates(latest, frame), key=lambda run: run.start.frame):
                found.append(_linked(run, found))
            leader = max([leader, *found[known:]], key=lambda run: run.total)
            latest = max((run for run in found[known:] if run.is_clear), key=lambda run: run.score, default=leader)
            frame = latest.stop.frame if latest.stop.frame > frame else frame + round(_STEP_SECONDS * self._rate)
        return self._without_needless([*list(leader.chain())[::-1], replace(origin, start=end)])[1:-1]

    def _goes_on(self, leader: Run, frame: int, end: Anchor) -> bool:
        """Whether a window is needed at `frame`. None is if one search can take all that follows the last clear run."""
        seconds = (end.frame - frame) / self._rate
        if seconds > LONGEST_PIECE_SECONDS:
            return True
        last_clear = next(run for run in leader.chain() if run.is_clear)
        return seconds > _LEAST_SECONDS and bool(self._model.skip_costs) and not self._reaches(last_clear.stop, end)

    def _reaches(self, start: Anchor, stop: Anchor) -> bool:
        """Whether one search can go from one anchor to the other."""
        seconds = (stop.frame - start.frame) / self._rate
        if not self._model.skip_costs:
            return seconds <= 2 * LONGEST_PIECE_SECONDS
        return is_searchable(self._text.cuts[stop.cut] - self._text.cuts[start.cut], seconds)

    def _candidates(self, latest: Run, frame: int) -> list[Run]:
        clear = list(islice((run for run in latest.chain() if run.is_clear), _RECENT_RUNS))
        usual = sum(run.score for run in clear) / max(sum(run.phones for run in clear), 1)
        needed = max(_CLEAR_FOR_EACH_PHONE, _CLEAR_SHARE_OF_USUAL * usual)

        def follow(first: int, last: int, jump: bool) -> list[Run]:
            runs = self._follow(first, last, frame, jump)
            return [replace(run, is_clear=run.score > max(_CLEAR_SCORE, needed * run.phones)) for run in runs]

        def follows_at_once(run: Run) -> bool:
            """Whether it is clear, and leaves little speech before it that another passage might explain."""
            before = self._emissions[frame : run.start.frame]
            return run.is_clear and bool(self._speech(before).sum() < _UNEXPLAINED_SECONDS)

        text, window = self._text, self._emissions[frame : frame + round(_SEEK_SECONDS * self._rate)]
        runs = follow(latest.stop.cut, text.window_end(latest.stop.cut, WINDOW_NODES), jump=False)
        if not (latest.is_clear and any(map(follows_at_once, runs))) and self._speech(window).sum() > _LEAST_SECONDS:
            earliest = _earliest_in_doubt(latest)
            likeliest = text.cuts[max(earliest, clear[0].stop.cut)]
            for first, last in self._spotter.passages(window, text.cuts[earliest], likeliest, WINDOW_NODES):
                start = max(earliest, text.cut_after(0, first - _NODES_BEFORE_PASSAGE))
                stop = min(text.cut_after(0, last + _NODES_AFTER_PASSAGE), text.window_end(start, WINDOW_NODES))
                runs += follow(start, stop, jump=True)
        return runs

    def _without_needless(self, chain: list[Run]) -> list[Run]:
        """The chain without unclear runs that one search between two clear ones can replace, since it does better."""
        kept: list[Run] = []
        last_clear = 0
        for run in chain:
            if run.is_clear:
                if kept and self._reaches(kept[last_clear].stop, run.start):
                    del kept[last_clear + 1 :]
                last_clear = len(kept)
            kept.append(run)
        return kept

    def _follow(self, cut: int, last_cut: int, frame: int, jump: bool) -> list[Run]:
        """The best run, if any, in the window at `frame`. Its text starts at `cut`, or with `jump` anywhere later."""
        if cut >= last_cut:
            return []
        emissions = self._emissions[frame : frame + round((_SEEK_SECONDS if jump else _WINDOW_SECONDS) * self._rate)]
        graph = self._text.between(cut, last_cut, _DISTANCE_COST if jump else None)
        route = search_piece(self._model, graph, emissions, ends_anywhere=True, is_rough=jump)
        lengths = route.lengths(len(emissions))
        ends = np.cumsum(lengths)
        by_frame = self._model.frame_fits(emissions, [node.phone for node in route.nodes], lengths)
        fits = np.zeros(len(ends)) if by_frame is None else np.add.reduceat(by_frame, ends - lengths) / lengths
        is_phone = np.array([node.word != NO_WORD and node.phone not in (PAUSE, ANY_SOUND) for node in route.nodes])
        # Silence fits any transcript, so it counts for none.
        is_off_text = np.array([node.word == NO_WORD and node.phone != PAUSE for node in route.nodes])
        speech = np.add.reduceat(self._speech(emissions), ends - lengths) if is_off_text.any() else 0.0
        costs = is_off_text * (_SKIP_COST + _GARBAGE_SECOND_COST * speech)
        unsettled = _UNSETTLED_SECONDS * self._rate * (frame + len(emissions) < len(self._emissions))
        settled = route.nodes[: np.searchsorted(ends, len(emissions) - unsettled, "right") + 1]
        for level, share in ((_FAIR_FIT, 1.0), (_POOR_FIT, _POOR_SHARE))[: 1 if jump else 2]:
            gains = is_phone * (np.maximum(fits, _WORST_FIT) - level) - costs
            # After a jump, the piece before the run needs a word, to have frames of its own.
            if stretch := _best_stretch(settled, gains.tolist(), may_start=not jump):
                first, last = stretch
                score, phones = share * gains[first : last + 1].sum(), is_phone[first : last + 1].sum()
                edges = frame + route.starts
                start = Anchor(route.nodes[first - 1].part + 1 if first else cut, int(edges[first]))
                stop = Anchor(route.nodes[last].part + 1, int(edges[last + 1]))
                own = Route(route.nodes[first : last + 1], edges[first : last + 1])
                return [Run(start, stop, own, float(score), int(phones))]
        return []

    def _speech(self, emissions: Floats) -> Floats:
        """The seconds of speech in each frame. A model that cannot tell hears none."""
        as_pause = self._model.frame_fits(emissions, [PAUSE], np.array([len(emissions)]))
        return np.zeros(len(emissions)) if as_pause is None else (as_pause < SPEECH_FIT) / self._rate


def _linked(run: Run, earlier: list[Run]) -> Run:
    def total(before: Run) -> float:
        jumped = run.start.cut - before.stop.cut
        return before.total + run.score - _JUMPED_PART_COST * jumped - _JUMP_COST * (jumped > _NEAR_PARTS)

    def fits(before: Run) -> bool:
        """Whether `run` can follow it. Words between the two need frames."""
        return before.stop == run.start or (before.stop.cut <= run.start.cut and before.stop.frame < run.start.frame)

    before = max(filter(fits, earlier), key=total)
    return replace(run, before=before, total=total(before))


def _earliest_in_doubt(latest: Run) -> int:
    """The cut before the unclear runs that end the chain, or before a recent jump: an aside may quote later text."""
    cut, score = latest.stop.cut, 0.0
    for run in latest.chain():
        score += run.score * run.is_clear
        if score > _SETTLING_SCORE or not run.before:
            break
        if not score or run.start.cut - run.before.stop.cut > _NEAR_PARTS:
            cut = run.before.stop.cut
    return cut


def _best_stretch(nodes: list[PhoneNode], gains: list[float], may_start: bool) -> tuple[int, int] | None:
    """The first and last node of the stretch that gains most.

    It starts after a part, or with the window if it `may_start`, and ends with a part.
    """
    best, needed, running, first = None, _LEAST_SCORE, 0.0, 0 if may_start else None
    for index, (node, following) in enumerate(pairwise(nodes)):
        running += gains[index]
        if _ends_part(node, following):
            if first is None or running < 0:
                running, first = 0.0, index + 1
            elif running > needed:
                best, needed = (first, index), running
    return best


def _ends_part(node: PhoneNode, following: PhoneNode) -> bool:
    """Whether `node` is the last of its part. A pause that the aligner added after a word lies beyond it."""
    return node.word != NO_WORD and (following.part > node.part or is_gap(following))
