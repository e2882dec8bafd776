"""The route through a recording of any length, in time and memory that grow only with that length.

A short recording is one piece. In a long one, the ends of the runs of words that were followed become anchors, and
whatever lies between two runs is searched as a piece. So speech that is missing from the transcript, or text that was
never spoken, harms only its own stretch.
"""

import numpy as np

from juncture.arrays import Floats
from juncture.engine.held_sounds import with_duration_limits
from juncture.engine.route import LONGEST_PIECE_SECONDS, Route, is_searchable, joined, search_piece
from juncture.engine.runs import WINDOW_NODES, Anchor, find_runs
from juncture.models.base import AcousticModel
from juncture.phonetics.symbols import ANY_SOUND, PAUSE, UNSPOKEN
from juncture.search.decode import NoPathError
from juncture.search.graph_edits import CutGraph
from juncture.search.phone_graph import NO_WORD, PhoneGraph, PhoneNode

_UNSPOKEN_FRAMES = 4
# Of a piece that is too large, so much audio is searched, and as much text as the fastest speech could say in it.
_KEPT_SECONDS, _NODES_A_SECOND, _SPARE_NODES = 20.0, 60, 200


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
    seconds = len(emissions) * model.front_end.hop_ms / 1000
    is_short = seconds <= LONGEST_PIECE_SECONDS and is_searchable(len(graph.nodes), seconds)
    if is_short and route.passes_over_words() and all(node.word == NO_WORD for node in route.nodes):
        # With nothing to protect, a guess that is flagged is of more use than no times at all.
        return search_piece(model, text.between(0, text.last_cut), emissions, skip_arcs=False)
    return with_duration_limits(model, text, emissions, route)


class _Search:
    def __init__(self, model: AcousticModel, text: CutGraph, emissions: Floats) -> None:
        self._model, self._text, self._emissions = model, text, emissions
        self._rate = 1000 / model.front_end.hop_ms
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
        node_count = self._text.cuts[stop.cut] - self._text.cuts[start.cut]
        middle = (self._shortcut if self._model.skip_costs else self._halfway)(start, stop, node_count)
        if middle is None:
            emissions = self._emissions[start.frame : stop.frame]
            route = search_piece(self._model, self._text.between(start.cut, stop.cut), emissions)
            return Route(route.nodes, route.starts + start.frame)
        return joined([self._part(start, middle), self._part(middle, stop)])

    def _part(self, start: Anchor, stop: Anchor) -> Route:
        """A piece, or else text that was given no time but a moment of silence."""
        if start.cut < stop.cut and stop.frame - start.frame == _UNSPOKEN_FRAMES and self._model.skip_costs:
            return Route([PhoneNode(UNSPOKEN, "", part=stop.cut)], np.array([float(start.frame)]))
        return self.piece(start, stop)

    def _shortcut(self, start: Anchor, stop: Anchor, node_count: int) -> Anchor | None:
        """Where to part a piece that is too large to search, so that one side is only garbage or unspoken text.

        No run was found in it, so whatever was said of its text lies beside a run: the next one, or else the last.
        """
        seconds, kept = (stop.frame - start.frame) / self._rate, round(_KEPT_SECONDS * self._rate)
        if is_searchable(node_count, seconds) or stop.frame - start.frame <= 2 * _UNSPOKEN_FRAMES:
            return None
        is_rest = stop.frame >= len(self._emissions) - _UNSPOKEN_FRAMES
        kept_nodes = round(_NODES_A_SECOND * min(seconds, _KEPT_SECONDS)) + _SPARE_NODES
        if is_rest and (cut := self._text.cut_after(start.cut, kept_nodes)) < stop.cut:
            return Anchor(cut, stop.frame - _UNSPOKEN_FRAMES)
        if not is_rest and (cut := self._text.cut_before(stop.cut, kept_nodes)) > start.cut:
            return Anchor(cut, start.frame + _UNSPOKEN_FRAMES)
        if seconds <= LONGEST_PIECE_SECONDS:
            return None
        return Anchor(stop.cut, start.frame + kept) if is_rest else Anchor(start.cut, stop.frame - kept)

    def _halfway(self, start: Anchor, stop: Anchor, node_count: int) -> Anchor | None:
        """Where to part a long piece, for a model that must keep to the text. A little text is put at its end."""
        longest, middle_cut = round(2 * LONGEST_PIECE_SECONDS * self._rate), (start.cut + stop.cut) // 2
        if stop.frame - start.frame <= longest:
            return None
        if node_count > 2 * WINDOW_NODES and middle_cut > start.cut:
            return Anchor(middle_cut, (start.frame + stop.frame) // 2)
        return Anchor(start.cut, stop.frame - longest)
