"""The route through a long recording, in time and memory that grow only with its length.

A window moves along the audio and follows the transcript. The end of the last word that it is sure of becomes
an anchor, and the stretches between anchors are then searched one by one. Where the window finds nothing, it
looks for later text, so speech that is missing from the transcript, or text that was never spoken, harms only
its own stretch.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.engine.route import LONGEST_PIECE_SECONDS, Route, beam, find_route
from juncture.models.base import AcousticModel
from juncture.phonetics.timit import PAUSE
from juncture.search.boundaries import visited_nodes
from juncture.search.decode import NoPathError, viterbi
from juncture.search.graph_edits import UNTRANSCRIBED, CutGraph, with_untranscribed_ends
from juncture.search.phone_graph import NO_WORD, PhoneGraph, PhoneNode

_WINDOW_SECONDS = 30.0
_SEEK_SECONDS = 12.0
# The end of a window has not heard what follows, so no anchor is put there.
_UNSETTLED_SECONDS = 4.0
_WINDOW_NODES = 1800  # more than the fastest speech needs
_SEEK_RANGES = 6  # stretches of that many nodes that are tried in turn when the transcript is lost
# Evidence is fit above this level, times seconds. Rightly transcribed speech gives about 1.5 a second.
_FAIR_FIT = -2.0
_EVIDENCE_TO_FOLLOW = 0.25
_EVIDENCE_TO_JUMP = 3.0


class _Anchor(NamedTuple):
    cut: int
    frame: int


def find_long_route(model: AcousticModel, graph: PhoneGraph, heard: Floats) -> Route:
    search = _LongSearch(model, CutGraph(graph), heard)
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
    return _joined(pieces)


def _joined(pieces: list[Route]) -> Route:
    return Route([node for piece in pieces for node in piece.nodes], np.concatenate([piece.starts for piece in pieces]))


class _LongSearch:
    def __init__(self, model: AcousticModel, text: CutGraph, heard: Floats) -> None:
        self._model, self._text, self._heard = model, text, heard

    def anchors(self) -> list[_Anchor]:
        end = _Anchor(self._text.last_cut, len(self._heard))
        anchors, frame, misses = [_Anchor(0, 0)], 0, 0
        while end.frame - frame > self._frames(LONGEST_PIECE_SECONDS) and (cut := anchors[-1].cut) < end.cut:
            found = self._follow(cut, frame, jump=False)
            if found is None and self._has_speech(frame):
                further = self._text.cut_after(cut, misses % _SEEK_RANGES * (_WINDOW_NODES - 200))
                found = self._follow(further if further < end.cut else cut, frame, jump=True)
                misses += 1
            if found is None:
                frame += self._frames(_WINDOW_SECONDS / 2)
            else:
                anchors.append(found)
                frame, misses = found.frame, 0
        return [*anchors, end]

    def piece(self, start: _Anchor, stop: _Anchor) -> Route:
        silence = UNTRANSCRIBED if self._model.hears_any_sound else PhoneNode(PAUSE, "")
        if start.cut == stop.cut:
            return Route([silence], np.array([float(start.frame)]))
        # A piece is only this long if nothing was found in most of it: its words lie at its end, or nowhere.
        longest = self._frames(2 * LONGEST_PIECE_SECONDS)
        frame_count, middle_cut = stop.frame - start.frame, (start.cut + stop.cut) // 2
        if self._text.cuts[stop.cut] - self._text.cuts[start.cut] > 2 * _WINDOW_NODES and frame_count > longest:
            middle = _Anchor(middle_cut, start.frame + frame_count // 2)
            return _joined([self.piece(start, middle), self.piece(middle, stop)])
        if frame_count > longest:
            middle = _Anchor(start.cut, stop.frame - longest)
            return _joined([self.piece(start, middle), self.piece(middle, stop)])
        route = find_route(self._model, self._text.between(start.cut, stop.cut), self._heard[start.frame : stop.frame])
        return Route(route.nodes, route.starts + start.frame)

    def _follow(self, cut: int, frame: int, jump: bool) -> _Anchor | None:
        """The end of the best run of words in the window at `frame`. They start at `cut`, or with `jump` later."""
        heard = self._heard[frame : frame + self._frames(_SEEK_SECONDS if jump else _WINDOW_SECONDS)]
        last_cut = self._text.cut_after(cut, _WINDOW_NODES)
        graph = self._text.between(cut, last_cut)
        # Here a node's `word` counts cuts, which also works for phones without word marks.
        owners = np.repeat(np.arange(cut, last_cut), np.diff(self._text.cuts[cut : last_cut + 1]))
        graph.nodes = [
            node if node.word == NO_WORD else node._replace(word=int(owner))
            for node, owner in zip(graph.nodes, owners, strict=True)
        ]
        if jump:
            # The cost grows with the distance so that, of two equal passages, the nearer is taken.
            graph.initial = {
                target: -0.002 * target for source, target, _ in graph.edges if graph.crosses_words(source, target)
            }
        problem = self._model.prepare(with_untranscribed_ends(graph) if self._model.hears_any_sound else graph, heard)
        ends_anywhere = replace(problem.states, final=np.zeros(problem.states.state_count))
        visited, starts = visited_nodes(
            ends_anywhere, viterbi(ends_anywhere, problem.scores, 2 * beam(self._model)).states
        )
        route = Route([problem.phones.nodes[node] for node in visited], starts)
        found = self._end_of_best_run(route, heard, _EVIDENCE_TO_JUMP if jump else _EVIDENCE_TO_FOLLOW)
        return found and _Anchor(found.cut, frame + found.frame)

    def _end_of_best_run(self, route: Route, heard: Floats, needed: float) -> _Anchor | None:
        lengths = route.lengths(len(heard))
        ends = np.cumsum(lengths)
        fit = self._model.frame_fits(heard, [node.phone for node in route.nodes], lengths)
        margins = (np.zeros(len(heard)) if fit is None else fit) - _FAIR_FIT
        evidence = np.add.reduceat(margins, ends - lengths) / self._frames(1)
        best, running = None, 0.0
        for node, following, gain, end in zip(route.nodes, route.nodes[1:], evidence, ends, strict=False):
            if end > len(heard) - self._frames(_UNSETTLED_SECONDS):
                break
            # Silence fits any transcript, so it can only count against one.
            running = max(0.0, running + (min(gain, 0.0) if node.word == NO_WORD else gain))
            if node.word not in (NO_WORD, following.word) and running > needed:
                best, needed = _Anchor(node.word + 1, int(end)), running
        return best

    def _has_speech(self, frame: int) -> bool:
        heard = self._heard[frame : frame + self._frames(_SEEK_SECONDS)]
        as_pause = self._model.frame_fits(heard, [PAUSE], np.array([len(heard)]))
        return as_pause is not None and int(np.count_nonzero(as_pause < _FAIR_FIT)) > self._frames(2)

    def _frames(self, seconds: float) -> int:
        return round(1000 * seconds / self._model.front_end.hop_ms)
