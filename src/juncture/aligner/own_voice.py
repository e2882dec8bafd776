"""Keeping one person's words on that person's voice, when someone else's speech was not written down."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby

import numpy as np
import scipy

from juncture.arrays import Bools, Floats, Ints
from juncture.engine import Sound
from juncture.models.base import SPEECH_FIT
from juncture.phonetics.symbols import PAUSE
from juncture.segments import Segment, Status, Word
from juncture.speakers.clustering import UNNAMED, SaidWords, find_speakers
from juncture.speakers.embeddings import embedding, frame_vectors

_LEAST_SECONDS = 1.5  # of written speech, and of unwritten
_PIECE_SECONDS, _EDGE_PIECES = 0.1, 1
_MOST_VOICES = 3
# A voice is left out if words cover less of its speech than the first, and their confidence less than the second
# of what it does in the voice that is best covered.
_MOST_WRITTEN, _MOST_OF_BEST_VOICE = 0.7, 0.6
_LEAST_CONFIDENCE = 0.01
_COST = 120.0  # for each second of a phone in such a voice
_PHRASE_WORDS = 3
_MOST_LOSS = 0.6  # of the confidence of words that had to leave it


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

    voices, confidences = _voices(sound, frame_vectors(read())), np.zeros(len(sound.emissions))
    for word in said:
        confidences[frames(word)] = max(word.confidence or 0.0, _LEAST_CONFIDENCE)
    is_left_out = _is_left_out(voices, confidences)
    runs = groupby(said, lambda word: is_left_out[frames(word)].sum() * hop >= _PIECE_SECONDS)
    if not (strays := [list(run) for is_astray, run in runs if is_astray]):
        return first
    model.penalise_phones(sound.emissions, is_left_out, _COST)
    second = align()
    # Words that fit nowhere else were that voice's after all.
    now = {word.position: word for word in second.written}
    theirs = [run for run in strays if _is_lost(run, now)]
    if not theirs:
        return second
    is_theirs = np.zeros_like(is_left_out)
    for run in theirs:
        is_theirs[frames(run[0]).start : frames(run[-1]).stop] = True
    model.penalise_phones(sound.emissions, is_left_out & is_theirs, -_COST)
    return align()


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
        # The faint edges of speech are the nearest voice's.
        distances, (nearest,) = scipy.ndimage.distance_transform_edt(voices == UNNAMED, return_indices=True)
        voices = np.where(distances <= _EDGE_PIECES, voices[nearest], UNNAMED)
    return voices.repeat(size)[:count]


def _is_left_out(voices: Ints, confidences: Floats) -> Bools:
    """Whether each frame is in a voice that has few of the words. `confidences` are theirs, and 0 between them."""
    by_voice = {voice: confidences[voices == voice] for voice in np.unique(voices) if voice != UNNAMED}
    limit = _MOST_OF_BEST_VOICE * max((own.mean() for own in by_voice.values()), default=0.0)
    left_out = [voice for voice, own in by_voice.items() if own.mean() < limit and np.mean(own > 0) < _MOST_WRITTEN]
    return np.isin(voices, left_out)


def _is_lost(words: Sequence[Word], now: Mapping[int | None, Word]) -> bool:
    """Whether the words have found no other place. `now` has them as they were aligned again, by position."""
    moved = [now[word.position] for word in words if word.position in now]
    if len([word for word in moved if word.status is Status.UNSPOKEN]) >= _PHRASE_WORDS:
        return True
    before, after = (sum(word.confidence or 0.0 for word in own) for own in (words, moved))
    return before - after > _MOST_LOSS * len(words)
