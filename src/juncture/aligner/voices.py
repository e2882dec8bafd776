"""`--speakers`: giving each aligned word its speaker by the voice, where the transcript names none."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise

import numpy as np

from juncture.aligner.placing import share_troubles
from juncture.arrays import Floats
from juncture.corpus.stretches import Stretch
from juncture.segments import Markup, Segment, Status, Word
from juncture.speakers.clustering import UNNAMED, SaidWords, are_much_alike, find_speakers
from juncture.speakers.embeddings import embedding, frame_vectors
from juncture.transcripts.free_text.label_fields import parse_line
from juncture.transcripts.turns import UNKNOWN_SPEAKER

_FOUND_NAME = "speaker {}"
_LINE = re.compile(".+")
_BREAK = re.compile(r"[\n.!?…。！？]")


def told_apart(
    stretches: Sequence[Stretch], read: Callable[[Stretch], Floats], wanted: int | None
) -> tuple[list[Stretch], list[str]]:
    """The aligned stretches, with their turns parted where the voice changes and each named, and notes for the user.

    `read` gives a stretch's samples. There are at most `wanted` speakers, unless the transcript names more.
    """
    turns = [turn for stretch in stretches for turn in stretch.turns if turn.written]
    words = [word for turn in turns for word in turn.written]
    given = _given_names(turns)
    # Names of our own making come last, as they give way to a person's name for the same voice.
    names = sorted(dict.fromkeys(given.values()), key=_is_found_name)
    people = [name for name in names if not _is_found_name(name)]
    said = SaidWords(
        np.concatenate([_embeddings(stretch, read) for stretch in stretches]),
        np.array([word.end - word.start if word.status is Status.SAID else 0.0 for word in words]),
        np.array([pause for turn in turns for pause in _pauses(turn)]),
        np.array([names.index(given[word]) if word in given else UNNAMED for word in words]),
    )
    has_spare_names = people and (wanted is None or len(names) > wanted)
    numbers = find_speakers(said, wanted, len(people if has_spare_names else names))
    name_of = _names(numbers.tolist(), names, turns[0].speaker)
    speakers = {word: name_of[number] for word, number in zip(words, numbers, strict=True)}
    notes = _count_notes(len(name_of), wanted)
    if (len(given) < len(words) or people != names) and are_much_alike(said, numbers):
        notes.append(
            "its voices are much alike, so many words may have the wrong speaker. Listen, and name more turns."
        )
    return [_parted(stretch, speakers) for stretch in stretches], notes


def _count_notes(found: int, wanted: int | None) -> list[str]:
    remedy = "If more people speak, name a turn of each."
    if wanted is None or found == wanted:
        return []
    if found > wanted:
        return [f"--speakers is {wanted}, but the transcript names {found}, and its names were kept."]
    if found == 1:
        return [f"{wanted} voices cannot be told apart in it, so all its words went to one speaker. {remedy}"]
    return [f"only {found} of {wanted} voices can be told apart in it. {remedy}"]


def _is_found_name(name: str) -> bool:
    return re.fullmatch(_FOUND_NAME.format(r"\d+"), name) is not None


def _given_names(turns: Sequence[Segment]) -> dict[Word, str]:
    """The speaker of each word that the transcript itself names. A label holds for its own line or cue."""
    has_labels = any(turn.label for turn in turns)
    has_names = len({turn.speaker for turn in turns}) > 1  # a lone tier or folder is named whatever it holds
    given: dict[Word, str] = {}
    for turn in turns:
        if turn.speaker not in ("", UNKNOWN_SPEAKER) and (turn.label if has_labels else has_names):
            is_first_line = turn.label and not turn.has_times
            given |= dict.fromkeys(_rest_of_line(turn, 0) if is_first_line else turn.written, turn.speaker)
        # Too few labels to part the text at are still in it, and have shown whether they were spoken.
        for start, end, _ in turn.labels:
            line = _LINE.match(turn.text, start)
            label = parse_line(line, 0)[0] if line else None
            if label and not any(start <= word.span[0] < end for word in turn.written):
                given |= dict.fromkeys(_rest_of_line(turn, end), label.name)
    return given


def _rest_of_line(turn: Segment, start: int) -> list[Word]:
    """The first word from this place in the text on, and those that follow it on its line."""
    later = [word for word in turn.written if word.span[0] >= start]
    line = _LINE.match(turn.text, later[0].span[0]) if later else None
    return [word for word in later if line and word.span[0] < line.end()]


def _embeddings(stretch: Stretch, read: Callable[[Stretch], Floats]) -> Floats:
    """A row for each written word. A noise, and a word that was not said, tell of no speaker."""
    vectors = frame_vectors(read(stretch))
    words = [word for turn in stretch.turns for word in turn.written]
    rows = np.zeros((len(words), vectors.shape[1]), np.float32)
    for row, word in zip(rows, words, strict=True):
        if word.status is Status.SAID:
            row[:] = embedding(vectors, word.start - stretch.start, word.end - stretch.start)
    return rows


def _pauses(turn: Segment) -> Iterator[float]:
    yield math.inf
    for before, word in pairwise(turn.written):
        yield math.inf if _BREAK.search(turn.text, before.span[1], word.span[0]) else word.start - before.end


def _names(numbers: Sequence[int], given: Sequence[str], lone_name: str) -> dict[int, str]:
    """The name of each speaker. One who has none is numbered in the order of first speaking."""
    order = list(dict.fromkeys(numbers))
    if len(order) == 1 and lone_name and not given:
        return {order[0]: lone_name}
    names = {number: given[number] for number in order if number < len(given)}
    for place, number in enumerate(order, 1):
        if number not in names:
            names[number] = next(name for name in map(_FOUND_NAME.format, count(place)) if name not in names.values())
    return names


def _parted(stretch: Stretch, speakers: dict[Word, str]) -> Stretch:
    turns = [piece for turn in stretch.turns for piece in _pieces(turn, speakers)]
    if not any(turn.words for turn in turns):
        return stretch
    troubles = [trouble for turn in stretch.turns for trouble in turn.troubles]
    shares = share_troubles(troubles, [turn.words for turn in turns])
    return stretch._replace(
        turns=tuple(replace(turn, troubles=tuple(own)) for turn, own in zip(turns, shares, strict=True))
    )


def _pieces(turn: Segment, speakers: dict[Word, str]) -> Iterator[Segment]:
    """A turn for each run of one speaker's words. A gap goes with the word before."""
    if not (written := turn.written):
        yield turn
        return
    cuts = {
        word: _cut_between(turn.text, before.span[1], word.span[0])
        for before, word in pairwise(written)
        if speakers[word] != speakers[before]
    }
    runs: list[list[Word]] = [[]]
    for word in turn.words:
        if word in cuts:
            runs.append([])
        runs[-1].append(word)
    edges = pairwise([0, *cuts.values(), len(turn.text)])
    for number, (words, first, edge) in enumerate(zip(runs, [written[0], *cuts], edges, strict=True)):
        piece = _excerpt(turn, words, *edge) if cuts else turn
        is_as_labelled = number == 0 and speakers[first] == turn.speaker
        label = turn.label if is_as_labelled else ""
        yield replace(piece, speaker=speakers[first], label=label, place=(*turn.place, number))


def _cut_between(text: str, end: int, start: int) -> int:
    """Where to part a text between two words: after the last line break, or else after the last space."""
    for pattern in (r".*\n", r".*\s"):
        if found := re.compile(pattern, re.S).match(text, end, start):
            return found.end()
    return start


def _excerpt(turn: Segment, words: Sequence[Word], first: int, stop: int) -> Segment:
    """The part of an aligned turn that has these words, and this range of its text."""
    written = [word for word in words if word.label]
    for word in written:
        word.span = word.span[0] - first, min(word.span[1], stop) - first
    markup = tuple(
        Markup(max(each.start, first) - first, min(each.end, stop) - first, each.kind)
        for each in turn.markup
        if each.start < stop and each.end > first
    )
    heard = words[-1].end - words[0].start
    piece = replace(turn, text=turn.text[first:stop], words=words, markup=markup, labels=(), heard_seconds=heard)
    return replace(piece, start=written[0].start, end=written[-1].end) if turn.has_times else piece
