"""Choosing between the centre channel of surround sound and the mix of all its channels."""

from juncture.aligner.misfits import is_doubtful
from juncture.aligner.retries import Align, attempt, second_try
from juncture.audio.channels import MIX
from juncture.corpus.stretches import Stretch


def centre_or_mix(stretch: Stretch, align: Align, centre: int | None) -> Stretch:
    """The stretch aligned. Surround sound is heard in its `centre`, or mixed if the words are not there.

    A film has its speech in the centre and music around it. But some recorders state a layout whatever they hold.
    """
    if not centre or stretch.channel:
        return align(stretch)
    first, mixed = attempt(align, stretch._replace(surround=centre)), stretch._replace(surround=MIX)
    if first.error:  # as when the centre is silent. A fault of the text comes up again
        return align(mixed)
    return second_try([first], [mixed], align)[0] if is_doubtful(first) else first
