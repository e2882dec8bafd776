"""The route through a recording of any length, in time and memory that grow only with that length.

A short recording is one piece. In a long one, the ends of the runs of words that were followed become anchors, and
whatever lies between two runs is searched as a piece. So speech that is missing from the transcript, or text that was
never spoken, harms only its own stretch.
"""

import numpy as np

from juncture.arrays import Floats
from juncture.engine.route import LONGEST_PIECE_SECONDS, Route, joined, search_piece
from juncture.engine.runs import WINDOW_NODES, Anchor, find_runs
from juncture.models.base import AcousticModel
from juncture.phonetics.symbols import ANY_SOUND, PAUSE, UNSPOKEN
from juncture.search.decode import NoPathError
from juncture.search.graph_edits import CutGraph
from juncture.search.phone_graph import NO_WORD, PhoneGraph, PhoneNode

_UNSPOKEN_FRAMES = 4


def find_route(model: AcousticModel, graph: PhoneGraph, emissions: Floats) -> Route:
    """The best path through `graph`, found window by window if it is long. Nodes name parts of its CutGraph."""
    text = CutGraph(graph)
    search = _Search(model, text, emissions)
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
    is_short = len(emissions) * model.front_end.hop_ms <= 1000 * LONGEST_PIECE_SECONDS
    if is_short and route.passes_over_words() and all(node.word == NO_WORD for node in route.nodes):
        # With nothing to protect, a guess that is flagged is of more use than no times at all.
        return search_piece(model, text.between(0, text.last_cut), emissions, skip_arcs=False)
    return route


class _Search:
    def __init__(self, model: AcousticModel, text: CutGraph, emissions: Floats) -> None:
        self._model, self._text, self._emissions = model, text, emissions
        self._runs: dict[tuple[Anchor, Anchor], Route] = {}

    def anchors(self) -> list[Anchor]:
        anchors = [Anchor(0, 0)]
        for run in find_runs(self._model, self._text, self._emissions):
            anchors += [run.stop] if run.start == anchors[-1] else [run.start, run.stop]
            self._runs[run.start, run.stop] = run.route
        return [*anchors, Anchor(self._text.last_cut, len(self._emissions))]

    def piece(self, start: Anchor, stop: Anchor) -> Route:
        if (start, stop) in self._runs:
            return self._runs[start, stop]
        if start.cut == stop.cut:
            silence = PhoneNode(ANY_SOUND if self._model.hears_any_sound else PAUSE, "", part=start.cut)
            return Route([silence], np.array([float(start.frame)]))
        # A piece is only this long if nothing was found in most of it: its words lie at its end, or nowhere.
        longest = round(2000 * LONGEST_PIECE_SECONDS / self._model.front_end.hop_ms)
        frame_count, middle_cut = stop.frame - start.frame, (start.cut + stop.cut) // 2
        is_much_text = self._text.cuts[stop.cut] - self._text.cuts[start.cut] > 2 * WINDOW_NODES
        if is_much_text and frame_count > longest and middle_cut > start.cut:
            middle = Anchor(middle_cut, start.frame + frame_count // 2)
            return joined([self.piece(start, middle), self.piece(middle, stop)])
        if frame_count > longest:
            middle = Anchor(start.cut, stop.frame - longest)
            return joined([self.piece(start, middle), self.piece(middle, stop)])
        is_rest = stop.cut == self._text.last_cut and frame_count > 2 * _UNSPOKEN_FRAMES
        if is_much_text and is_rest and self._model.skip_costs:
            # The text goes on far past the end of the recording. Searching all of it would take gigabytes.
            middle = Anchor(self._text.cut_after(start.cut, 2 * WINDOW_NODES), stop.frame - _UNSPOKEN_FRAMES)
            if middle.cut < stop.cut:
                rest = Route([PhoneNode(UNSPOKEN, "", part=stop.cut)], np.array([float(middle.frame)]))
                return joined([self.piece(start, middle), rest])
        emissions = self._emissions[start.frame : stop.frame]
        route = search_piece(self._model, self._text.between(start.cut, stop.cut), emissions)
        return Route(route.nodes, route.starts + start.frame)
