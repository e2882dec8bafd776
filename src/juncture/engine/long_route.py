"""The route through a recording of any length, in time and memory that grow only with that length.

A short recording is one piece. On a long one, a window moves along the audio and follows the transcript. The run of
words that it is sure of is kept, and its ends become anchors; whatever lies between two runs is searched as a piece.
Where the window finds nothing, it looks for later text, so speech that is missing from the transcript, or text that
was never spoken, harms only its own stretch.
"""

from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.engine.route import LONGEST_PIECE_SECONDS, Route, joined, search_piece
from juncture.models.base import AcousticModel
from juncture.phonetics.symbols import ANY_SOUND, UNSPOKEN
from juncture.phonetics.timit import PAUSE
from juncture.search.decode import NoPathError
from juncture.search.graph_edits import CutGraph
from juncture.search.phone_graph import NO_WORD, PhoneGraph, PhoneNode, is_gap

_WINDOW_SECONDS = 30.0
_SEEK_SECONDS = 12.0
# The end of a window has not heard what follows, so no anchor is put there.
_UNSETTLED_SECONDS = 4.0
_WINDOW_NODES = 1800  # more than the fastest speech needs
_NEAR_PARTS = 30  # a jump over more is made only if they are not heard within the next minutes
_LOOK_AHEAD_SECONDS = 240.0
_DISTANCE_COST = 0.002  # for each node that is jumped, so that of two equal passages the nearer is taken
_UNSPOKEN_FRAMES = 4
_SEEK_RANGES = 6  # stretches of that many nodes that are tried in turn when the transcript is lost
# Evidence is fit above this level, times seconds. Rightly transcribed speech gives about 1.5 a second.
_FAIR_FIT = -2.0
_EVIDENCE_TO_FOLLOW = 0.25
_EVIDENCE_TO_JUMP = 3.0
# One word that happens to fit is no reason to pass over others, or over speech.
_EVIDENCE_FOR_A_DETOUR = 0.5


class _Anchor(NamedTuple):
    cut: int
    frame: int


class _Run(NamedTuple):
    start: _Anchor
    stop: _Anchor
    route: Route


def find_route(model: AcousticModel, graph: PhoneGraph, heard: Floats) -> Route:
    """Its nodes tell their parts of `CutGraph(graph)`."""
    text = CutGraph(graph)
    search = _Search(model, text, heard)
    anchors = search.anchors()
    pieces: list[Route] = []
    while len(pieces) < len(anchors) - 1:
        try:
            pieces.append(search.piece(anchors[len(pieces)], anchors[len(pieces) + 1]))
        except NoPathError:
            # More text than time: borrow the time of a neighbouring piece.
            if len(anchors) == 2:
                raise
            if len(pieces) == len(anchors) - 2:
                pieces.pop()
            del anchors[len(pieces) + 1]
    route = joined(pieces)
    is_short = len(heard) * model.front_end.hop_ms <= 1000 * LONGEST_PIECE_SECONDS
    if is_short and route.passes_over_words() and all(node.word == NO_WORD for node in route.nodes):
        # With nothing to protect, a guess that is flagged is of more use than no times at all.
        return search_piece(model, text.between(0, text.last_cut), heard, detours=False)
    return route


class _Search:
    def __init__(self, model: AcousticModel, text: CutGraph, heard: Floats) -> None:
        self._model, self._text, self._heard = model, text, heard
        self._runs: dict[tuple[_Anchor, _Anchor], Route] = {}

    def anchors(self) -> list[_Anchor]:
        end = _Anchor(self._text.last_cut, len(self._heard))
        anchors, frame, misses = [_Anchor(0, 0)], 0, 0
        while end.frame - frame > self._frames(LONGEST_PIECE_SECONDS) and (cut := anchors[-1].cut) < end.cut:
            run = self._follow(cut, frame, jump=False)
            if run is None and self._has_speech(frame):
                further = self._text.cut_after(cut, misses % _SEEK_RANGES * (_WINDOW_NODES - 200))
                run = self._follow(further if further < end.cut else cut, frame, jump=True)
                misses += 1
                if run and run.start.cut > cut + _NEAR_PARTS:
                    run = self._resumption(cut, frame) or run
            if run is None:
                frame += self._frames(_WINDOW_SECONDS / 2)
                continue
            if run.start.frame > anchors[-1].frame:
                anchors.append(run.start)
            self._runs[run.start, run.stop] = run.route
            anchors.append(run.stop)
            frame, misses = run.stop.frame, 0
        return [*anchors, end]

    def piece(self, start: _Anchor, stop: _Anchor) -> Route:
        if (start, stop) in self._runs:
            return self._runs[start, stop]
        if start.cut == stop.cut:
            silence = PhoneNode(ANY_SOUND if self._model.hears_any_sound else PAUSE, "", part=start.cut)
            return Route([silence], np.array([float(start.frame)]))
        # A piece is only this long if nothing was found in most of it: its words lie at its end, or nowhere.
        longest = self._frames(2 * LONGEST_PIECE_SECONDS)
        frame_count, middle_cut = stop.frame - start.frame, (start.cut + stop.cut) // 2
        is_much_text = self._text.cuts[stop.cut] - self._text.cuts[start.cut] > 2 * _WINDOW_NODES
        if is_much_text and frame_count > longest and middle_cut > start.cut:
            middle = _Anchor(middle_cut, start.frame + frame_count // 2)
            return joined([self.piece(start, middle), self.piece(middle, stop)])
        if frame_count > longest:
            middle = _Anchor(start.cut, stop.frame - longest)
            return joined([self.piece(start, middle), self.piece(middle, stop)])
        is_rest = stop.cut == self._text.last_cut and frame_count > 2 * _UNSPOKEN_FRAMES
        if is_much_text and is_rest and self._model.detour_costs:
            # The text goes on far past the end of the recording. Searching all of it would take gigabytes.
            middle = _Anchor(self._text.cut_after(start.cut, 2 * _WINDOW_NODES), stop.frame - _UNSPOKEN_FRAMES)
            if middle.cut < stop.cut:
                rest = Route([PhoneNode(UNSPOKEN, "", part=stop.cut)], np.array([float(middle.frame)]))
                return joined([self.piece(start, middle), rest])
        heard = self._heard[start.frame : stop.frame]
        route = search_piece(self._model, self._text.between(start.cut, stop.cut), heard)
        return Route(route.nodes, route.starts + start.frame)

    def _resumption(self, cut: int, frame: int) -> _Run | None:
        """Where the text at `cut` is soon heard after all: an aside may quote later text, and a jump is for good."""
        step = self._frames(_WINDOW_SECONDS / 2)
        last = min(frame + self._frames(_LOOK_AHEAD_SECONDS), len(self._heard) - step)
        runs = (self._follow(cut, later, False, _EVIDENCE_TO_JUMP) for later in range(frame + step, last, step))
        return next((run for run in runs if run), None)

    def _follow(self, cut: int, frame: int, jump: bool, needed: float = _EVIDENCE_TO_FOLLOW) -> _Run | None:
        """The best run of words in the window at `frame`. They start at `cut`, or with `jump` anywhere later."""
        heard = self._heard[frame : frame + self._frames(_SEEK_SECONDS if jump else _WINDOW_SECONDS)]
        graph = self._text.between(cut, self._text.cut_after(cut, _WINDOW_NODES), _DISTANCE_COST if jump else None)
        route = search_piece(self._model, graph, heard, ends_anywhere=True)
        found = self._best_run(route, heard, _EVIDENCE_TO_JUMP if jump else needed)
        if found is None:
            return None
        first, last = found
        if first == 0 and jump:  # the piece before the run needs a word, to have frames of its own
            first = next(index for index in range(1, last + 2) if _ends_part(*route.nodes[index - 1 : index + 1]))
        if first > last:
            return None
        edges = (frame + route.starts.astype(int)).tolist()
        start = _Anchor(route.nodes[first - 1].part + 1 if first else cut, edges[first])
        stop = _Anchor(route.nodes[last].part + 1, edges[last + 1])
        return _Run(start, stop, Route(route.nodes[first : last + 1], frame + route.starts[first : last + 1]))

    def _best_run(self, route: Route, heard: Floats, needed: float) -> tuple[int, int] | None:
        """Its first and last node. It starts with the window or after a part, and ends with a part."""
        lengths = route.lengths(len(heard))
        ends = np.cumsum(lengths)
        fit = self._model.frame_fits(heard, [node.phone for node in route.nodes], lengths)
        margins = (np.zeros(len(heard)) if fit is None else fit) - _FAIR_FIT
        evidence = np.add.reduceat(margins, ends - lengths) / self._frames(1)
        best, running, first = None, 0.0, None
        for index, (node, following) in enumerate(zip(route.nodes, route.nodes[1:], strict=False)):
            if ends[index] > len(heard) - self._frames(_UNSETTLED_SECONDS):
                break
            if node.word != NO_WORD:
                running += evidence[index]
            else:  # silence fits any transcript, so it can only count against one
                running += min(evidence[index], 0.0) - _EVIDENCE_FOR_A_DETOUR * (node.phone != PAUSE)
            if running < 0:
                running, first = 0.0, None
            elif index == 0:
                first = 0
            if _ends_part(node, following):
                if first is None:
                    first = index + 1
                elif running > needed:
                    best, needed = (first, index), running
        return best

    def _has_speech(self, frame: int) -> bool:
        heard = self._heard[frame : frame + self._frames(_SEEK_SECONDS)]
        as_pause = self._model.frame_fits(heard, [PAUSE], np.array([len(heard)]))
        return as_pause is not None and int(np.count_nonzero(as_pause < _FAIR_FIT)) > self._frames(2)

    def _frames(self, seconds: float) -> int:
        return round(1000 * seconds / self._model.front_end.hop_ms)


def _ends_part(node: PhoneNode, following: PhoneNode) -> bool:
    """A pause that the aligner added after the last word counts as lying beyond it."""
    return node.word != NO_WORD and (following.part > node.part or is_gap(following))
