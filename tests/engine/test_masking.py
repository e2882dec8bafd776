"""Words that a perfect network hears as a pause, in silence and under loud music."""

import numpy as np
import pytest
from support.oracle import ORACLE, heard_as

from juncture.engine import Sound, align_words
from juncture.engine.masking import block_powers
from juncture.languages import read_words
from juncture.phonetics.timit import PHONES
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon

SEE, ME = [("s", 0.1), ("iy", 0.2)], [("m", 0.1), ("iy", 0.2)]
SOUNDS = [("pau", 2.0), *SEE, ("pau", 0.5), *ME, ("pau", 1.0), *SEE, ("pau", 0.5)]
TEXT = "see me strange trucks splashed see"


def troubles(pause_levels):
    levels = iter(pause_levels)
    powers = np.concatenate([[next(levels) if phone == "pau" else 1.0] * round(20 * span) for phone, span in SOUNDS])
    sound = Sound(ORACLE, *heard_as(SOUNDS), powers=powers)
    segment = align_words(sound, word_graph(read_words(TEXT, Lexicon()), PHONES), TEXT.split())
    return [(each.kind, " ".join(each.words)) for each in segment.troubles]


@pytest.mark.parametrize(
    ("pause_levels", "kind"),
    [([0.001] * 4, "unspoken"), ([0.5] * 4, "lost"), ([3.0, 0.001, 0.001, 0.001], "unspoken")],
    ids=["silence", "accompaniment", "an overture"],
)
def test_unheard_words_keep_a_place_only_in_masking_sound_and_are_named(pause_levels, kind):
    ((found, words),) = troubles(pause_levels)
    assert (found, words.removesuffix(" see")) == (kind, "strange trucks splashed")


def test_rumble_and_hiss_count_for_little():
    times = np.arange(16000) / 16000
    voice, rumble, hiss = (block_powers(np.sin(2 * np.pi * hertz * times)).mean() for hertz in (1500, 50, 7800))
    assert voice > 100 * max(rumble, hiss)
    assert len(block_powers(np.zeros(799, np.float32))) == 0


def test_a_long_text_that_is_hardly_heard_is_not_lost_by_the_beam():
    """Each "me" sounds like a pause, which costs the best path more in the end than the widest beam holds."""
    sounds, words = [("pau", 0.5), *SEE, ("pau", 12.0), *SEE, ("pau", 0.5)], ["see", *["me"] * 60, "see"]
    sound = Sound(ORACLE, *heard_as(sounds), powers=np.ones(272))
    segment = align_words(sound, word_graph(read_words(" ".join(words), Lexicon()), PHONES), words)
    assert "unspoken" not in [each.kind for each in segment.troubles]
