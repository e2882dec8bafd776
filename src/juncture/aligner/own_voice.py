"""Keeping one person's words on that person's voice, when someone else's speech was not written down."""

from collections.abc import Callable

import numpy as np

from juncture.arrays import Bools, Floats, Ints
from juncture.engine import Sound
from juncture.models.base import SPEECH_FIT
from juncture.phonetics.symbols import PAUSE
from juncture.segments import Segment, Status, Word
from juncture.speakers.clustering import UNNAMED, SaidWords, find_speakers
from juncture.speakers.embeddings import embedding, frame_vectors

_LEAST_SECONDS = 1.5  # of written speech, and of unwritten
_PIECE_SECONDS = 0.1
_MOST_WRITTEN_SHARE = 0.4  # of the speech of a voice that the text leaves out
_COST = 80.0  # for each second of a phone in such a voice
_MOST_LOSS = 0.5  # of confidence, for each word that had to leave it


def on_own_voice(first: Segment, sound: Sound, read: Callable[[], Floats], align: Callable[[], Segment]) -> Segment:
    """The words, aligned again if some lie in a voice that the text leaves out. That changes the sound's emissions."""
    said = [word for word in first.written if word.status is Status.SAID]
    unwritten = [trouble for trouble in first.troubles if trouble.kind == "untranscribed"]
    if first.mismatch or any(sum(each.end - each.start for each in own) < _LEAST_SECONDS for own in (said, unwritten)):
        return first
    model = sound.model.acoustic
    hop = model.front_end.hop_ms / 1000

    def frames(word: Word) -> slice:
        return slice(round(word.start / hop), round(word.end / hop))

    voices, is_written = _voices(sound, frame_vectors(read())), np.zeros(len(sound.emissions), bool)
    for word in said:
        is_written[frames(word)] = True
    is_left_out = _is_left_out(voices, is_written)
    strays = [word for word in said if is_left_out[frames(word)].sum() * hop >= _PIECE_SECONDS]
    if not strays:
        return first
    model.penalise_phones(sound.emissions, is_left_out, _COST)
    second = align()
    # Words that fit nowhere else were that voice's after all.
    return second if _in_place(first) - _in_place(second) < _MOST_LOSS * len(strays) else first


def _voices(sound: Sound, vectors: Floats) -> Ints:
    """The number of the speaker in each frame of the sound, or UNNAMED in a pause."""
    model, count = sound.model.acoustic, len(sound.emissions)
    size = round(1000 * _PIECE_SECONDS / model.front_end.hop_ms)
    seconds, firsts = size * model.front_end.hop_ms / 1000, np.arange(0, count, size)
    fits = model.frame_fits(sound.emissions, [PAUSE], np.array([count]))
    assert fits is not None  # or no unwritten speech would have been found
    pieces = np.flatnonzero(np.add.reduceat(fits < SPEECH_FIT, firsts, dtype=int) > size / 2)
    voices = np.full(len(firsts), UNNAMED)
    if len(pieces):
        embeddings = np.array([embedding(vectors, start, start + seconds) for start in pieces * seconds])
        pauses = (np.diff(pieces, prepend=-np.inf) - 1) * seconds
        speech = SaidWords(embeddings, np.full(len(pieces), seconds), pauses, voices[pieces])
        voices[pieces] = find_speakers(speech, None)
    return voices.repeat(size)[:count]


def _is_left_out(voices: Ints, is_written: Bools) -> Bools:
    """Whether each frame is in a voice that has few of the words, when another has more."""
    shares = {voice: is_written[voices == voice].mean() for voice in np.unique(voices) if voice != UNNAMED}
    limit = _MOST_WRITTEN_SHARE * max(shares.values(), default=0.0)
    return np.isin(voices, [voice for voice, share in shares.items() if share < limit])


def _in_place(segment: Segment) -> float:
    return sum(word.confidence or 0.0 for word in segment.written)
