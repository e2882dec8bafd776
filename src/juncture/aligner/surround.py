"""Choosing between the centre channel of surround sound and the mix of all its channels."""

from collections.abc import Callable

from juncture.alignment import Alignment
from juncture.audio.channels import MIX, ChannelChoice
from juncture.errors import AlignmentError

_Aligned = tuple[Alignment, list[int]]


def centre_or_mix(align: Callable[[ChannelChoice], _Aligned], centre: int) -> tuple[_Aligned, ChannelChoice]:
    """The centre's alignment, or the mix's if the words are not heard in the centre, and which of them it is.

    A film has its speech in the centre and music around it. But some recorders state a layout whatever they hold.
    """
    try:
        first = align(centre)
    except AlignmentError:  # as when the centre is silent. A fault of the text comes up again
        return align(MIX), MIX
    if not first[0].mismatch and not any(trouble.makes_doubtful for trouble in first[0].troubles):
        return first, centre
    try:
        second = align(MIX)
    except AlignmentError:
        return first, centre
    return (second, MIX) if _words_in_place(second[0]) > _words_in_place(first[0]) + 0.25 else (first, centre)


def _words_in_place(alignment: Alignment) -> float:
    """The expected number of words that are where they were said, or of phones if it has no words."""
    said = [each for each in alignment.words if each.label] or [each for each in alignment.phones if each.label]
    return sum(each.confidence or 0.0 for each in said)
