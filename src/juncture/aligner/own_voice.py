"""Keeping one person's words on that person's voice, when someone else's speech was not written down."""

from collections.abc import Callable, Sequence
from itertools import groupby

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
_MOST_VOICES = 3
_MOST_WRITTEN_SHARE = 0.6  # of the speech of a voice that the text leaves out
_PHRASE_WORDS, _SURE = 3.0, 0.8
_COST = 80.0  # for each second of a phone in such a voice
_MOST_LOSS = 0.75  # of confidence, for each word that had to leave it


def on_own_voice(first: Segment, sound: Sound, read: Callable[[], Floats], align: Callable[[], Segment]) -> Segment:
    """The words, aligned again if some lie in a voice that the text leaves out. That changes the sound's emissions."""
    said = [word for word in first.written if word.status is Status.SAID]
    unwritten = [trouble for trouble in first.troubles if trouble.kind == "untranscribed"]
    if any(sum(each.end - each.start for each in own) < _LEAST_SECONDS for own in (said, unwritten)):
        return first
    model = sound.model.acoustic
    hop = model.front_end.hop_ms / 1000

    def frames(word: Word) -> slice:
        return slice(round(word.start / hop), round(word.end / hop))

    voices, written = _voices(sound, frame_vectors(read())), np.zeros(len(sound.emissions))
    for word in said:
        written[frames(word)] = 1.0 if word.confidence is None else word.confidence
    is_left_out = _is_left_out(voices, written)
    strays = []
    for is_astray, group in groupby(said, lambda word: is_left_out[frames(word)].sum() * hop >= _PIECE_SECONDS):
        run = list(group)
        if is_astray and _in_place(run) >= max(_PHRASE_WORDS, _SURE * len(run)):  # no chance fit: someone wrote this phrase down
            is_left_out[frames(run[0]).start : frames(run[-1]).stop] = False
        elif is_astray:
            strays += run
    if not strays:
        return first
    model.penalise_phones(sound.emissions, is_left_out, _COST)
    second = align()
    # Words that fit nowhere else were that voice's after all.
    return second if _in_place(said) - _in_place(second.written) < _MOST_LOSS * len(strays) else first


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
        voices[pieces] = find_speakers(speech, _MOST_VOICES)
    return voices.repeat(size)[:count]


def _is_left_out(voices: Ints, written: Floats) -> Bools:
    """Whether each frame is in a voice that has few of the words, when another has more."""
    shares = {voice: written[voices == voice].mean() for voice in np.unique(voices) if voice != UNNAMED}
    limit = _MOST_WRITTEN_SHARE * max(shares.values(), default=0.0)
    return np.isin(voices, [voice for voice, share in shares.items() if share < limit])


def _in_place(words: Sequence[Word]) -> float:
    return sum(word.confidence or 0.0 for word in words)
