"""One speaker's aligned words, with all that bears on where a clip may start and end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import groupby, pairwise
from typing import NamedTuple

from juncture.aligner.overlap import Spans, is_heard, on_other_tiers
from juncture.alignment import AlignedRecording, Alignment
from juncture.export.said import said_pieces
from juncture.export.sentences import ends_clause, has_full_stop, sentence_ends
from juncture.export.written import word_pieces
from juncture.intervals import Interval
from juncture.segments import Segment, Status, Word

# A text with more words than this for each full stop is not punctuated, and its lines are taken for its sentences.
_WORDS_TO_A_FULL_STOP = 60

_Heard = tuple[int | None, float, float]  # a channel, a start and an end


class Ending(IntEnum):
    """What the punctuation after a word ends."""

    NONE = 0
    CLAUSE = 1
    SENTENCE = 2


@dataclass(frozen=True)
class ClipWord:
    """A word as a clip has it. Its `text` also holds any unspoken words of its sentence that stand next to it."""

    word: Word
    interval: Interval  # on its tier
    segment: Segment
    text: str
    ending: Ending
    unspoken: tuple[str, ...] = ()
    said: str = ""  # the word alone, written out if it is an expression

    @property
    def speaker(self) -> str:
        return self.segment.speaker

    @property
    def channel(self) -> int | None:
        return self.segment.channel

    @property
    def is_unspoken(self) -> bool:
        return self.word.status is Status.UNSPOKEN


class Unsaid(NamedTuple):
    """Whole sentences that were written but not said."""

    time: float
    text: str
    speaker: str


@dataclass(frozen=True)
class Speech:
    """What one speaker said and left unsaid, and when others are heard."""

    alignment: Alignment
    words: list[ClipWord]
    unsaid: list[Unsaid]
    others: dict[int | None, Spans]  # by channel: where someone else speaks, or a turn that could not be aligned


def speech_of(aligned: AlignedRecording) -> list[Speech]:
    """The speech on each pair of tiers."""
    split = [(alignment, *_words(alignment)) for alignment in aligned.speakers.values()]
    unaligned: list[_Heard] = []
    if transcript := aligned.transcript:
        duration = split[0][0].duration
        unaligned += _empty_turns(list(aligned.speakers.values()), duration)
        unaligned += [(each.channel, each.start, each.end) for each in on_other_tiers(transcript, duration)]
    result = []
    for alignment, words, unsaid in split:
        heard = [(w.channel, w.interval.start, w.interval.end) for _, own, _ in split if own is not words for w in own]
        others = {
            channel: Spans([(start, end) for own, start, end in heard + unaligned if is_heard(own, channel)])
            for channel in {word.channel for word in words}
        }
        result.append(Speech(alignment, words, unsaid, others))
    return result


def _empty_turns(alignments: Sequence[Alignment], duration: float) -> Iterator[_Heard]:
    """Each marked turn in which none of its speaker's words was said: it failed, or is all markup."""
    turns = [turn for alignment in alignments for turn in alignment.segments]
    said: dict[str, list[tuple[float, float]]] = {turn.speaker: [] for turn in turns}
    empty = []
    for turn in turns:
        spans = [(word.start, word.end) for word in turn.written if word.status is not Status.UNSPOKEN]
        said[turn.speaker] += spans
        if not spans and turn.has_times and turn.timing != "rough":
            empty.append(turn)
    speech = {speaker: Spans(spans) for speaker, spans in said.items()}
    for turn in empty:
        if not speech[turn.speaker].overlap(turn.start, turn.end or duration):
            yield turn.channel, turn.start, turn.end or duration


def _words(alignment: Alignment) -> tuple[list[ClipWord], list[Unsaid]]:
    words: list[ClipWord] = []
    unsaid: list[Unsaid] = []
    for sentence in _sentences(_written(alignment)):
        if all(word.is_unspoken for word in sentence):
            time, text = sentence[0].interval.start, "".join(word.text for word in sentence)
            unsaid.append(Unsaid(time, text, sentence[0].speaker))
            continue
        waiting: list[ClipWord] = []
        for is_unspoken, run in groupby(sentence, lambda word: word.is_unspoken):
            own = list(run)
            if is_unspoken and own[0] is sentence[0]:
                waiting = own
            elif is_unspoken:
                words[-1] = _merged(words[-1], [words[-1], *own])
            else:
                words += [_merged(own[0], [*waiting, own[0]]), *own[1:]]
                waiting = []
    return words, unsaid


def _merged(said: ClipWord, run: Sequence[ClipWord]) -> ClipWord:
    unspoken = (*said.unspoken, *(word.interval.label for word in run if word is not said))
    return replace(said, text="".join(word.text for word in run), ending=run[-1].ending, unspoken=unspoken)


def _written(alignment: Alignment) -> list[ClipWord]:
    """All the words of the text, said or not."""
    texts = [text for segment in alignment.segments for text in _with_ending(list(word_pieces(segment)))]
    said = [text for segment in alignment.segments for text in _with_ending(said_pieces(segment))]
    full_stops = len([text for text in texts if has_full_stop(text)])
    is_punctuated = _WORDS_TO_A_FULL_STOP * full_stops >= len(texts)
    written = [(segment, word) for segment in alignment.segments for word in segment.written]
    own_stops = {place for place, (_, word) in enumerate(written) if word.owns_full_stop}
    ends = sentence_ends(texts, alignment.language, own_stops)
    words = []
    for place, ((segment, word), (text, following)) in enumerate(zip(written, pairwise([*texts, ""]), strict=True)):
        if place in ends or (not is_punctuated and "\n" in text):
            ending = Ending.SENTENCE
        elif ends_clause(text) or (has_full_stop(text) and following[:1].islower() and place not in own_stops):
            ending = Ending.CLAUSE
        else:
            ending = Ending.NONE
        words.append(ClipWord(word, alignment.shown_words[word], segment, text, ending, said=said[place]))
    return words


def _with_ending(pieces: list[str]) -> list[str]:
    """A segment's pieces, the last of which ends its line, unless it is alone as on a tier of words."""
    return [*pieces[:-1], *(last.rstrip() + ("\n" if len(pieces) > 1 else " ") for last in pieces[-1:])]


def _sentences(words: Sequence[ClipWord]) -> Iterator[Sequence[ClipWord]]:
    stops = [index for index, word in enumerate(words, 1) if word.ending is Ending.SENTENCE]
    return (words[first:stop] for first, stop in pairwise([0, *stops]))
