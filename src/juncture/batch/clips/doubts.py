"""How sure it is that a clip's text is what was said in it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from juncture.batch.clips.cuts import Piece
from juncture.segments import Status, Trouble
from juncture.textfile import excerpt


class Doubt(NamedTuple):
    confidence: float
    reason: str


def worst_doubt(piece: Piece, troubles: Sequence[Trouble]) -> Doubt:
    """The confidence of a clip, which is that of its weakest word, and the reason. A trouble makes it 0."""
    return min(_doubts(piece, troubles), key=lambda doubt: doubt.confidence)


def _doubts(piece: Piece, troubles: Sequence[Trouble]) -> Iterator[Doubt]:
    if unspoken := [label for word in piece.words for label in word.unspoken]:
        yield Doubt(0.0, f"{excerpt(' '.join(unspoken))} does not seem to have been said")
    own = [each for each in troubles if each.start < piece.end and each.end > piece.start]
    yield from (Doubt(0.0, str(each)) for each in own if each.kind == "untranscribed")
    # A fault lowers its neighbours' probabilities too, and a hint says which word it is.
    hint = max((each for each in own if each.is_hint), key=lambda each: each.probability or 0.0, default=None)
    troubled = {word: trouble for trouble in own if trouble.kind in ("lost", "unread") for word in trouble.about}
    for word in (each.word for each in piece.words):
        named = f"{excerpt(word.label)} at {word.start:.2f} s"
        if word in troubled:
            yield Doubt(0.0, str(troubled[word]))
        if word.status is Status.ANY_SOUND:
            yield Doubt(0.0, f"{named} is a noise or has no pronunciation, so it cannot be checked")
        if word.as_written is not None:
            yield Doubt(word.as_written, str(hint) if hint else f"a word near {named} may be wrong or missing")
        yield Doubt(1.0 if word.confidence is None else word.confidence, f"{named} may not be what was said")
