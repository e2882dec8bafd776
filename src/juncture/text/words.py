"""From a transcript as people write it to words with pronunciations."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from juncture.phonetics.symbols import ANY_SOUND, PAUSE, Phones
from juncture.text.language import UNPRONOUNCEABLE, Language, Reading
from juncture.text.lexicon import fold
from juncture.text.markup import Scan, Span
from juncture.text.word_marks import HIDDEN

LONGEST_WORD = 200  # characters

_NOISE_ODDS = -5.0  # so that it takes a real sound, and not the edge of a word
_MOST_OPTIONS_IN_A_ROW = 12  # each can follow any before it, so the graph grows with the square of this
_INVISIBLE = str.maketrans("", "", f"{HIDDEN}\u061c\u200e\u200f")  # and marks of the direction of writing
_CHUNK = re.compile(r"\S+")
_SILENT_MARKS = ("sil", "sl", "sp", "silence", "pause")
_SEPARATOR = re.compile(
    r"(--+|\.\.+|[—―…;!?\"“”„«»()\[\]|、。，！？：；「」『』（）【】《》〈〉〔〕・،؛؟۔।॥።፣։¿¡‹›]|(?<!\d)[,:–]|[,:–](?!\d))"
)
_BREAK = re.compile(r"[-.,;:!?…—―–()、。，！？：；،؛؟۔।॥።፣։]")


class Option(NamedTuple):
    """Words that need not have been said. Of the branches of one group, the sound chooses one or none."""

    group: int
    branch: int
    odds: float  # log odds against none


@dataclass(frozen=True)
class Word:
    """A word as the user spelled it, with its pronunciations, the likeliest first. A word mark is a place to pause."""

    spelling: str
    pronunciations: tuple[Phones, ...]
    guessed: bool = False
    # One for each pronunciation, relative to the likeliest; empty if they are all alike.
    probabilities: tuple[float, ...] = ()
    before_punctuation: bool = False
    span: Span = (0, 0)  # where it stands in the text
    option: Option | None = None
    in_ipa: bool = False  # and not in ARPAbet, or in a model's own phones


class _Token(NamedTuple):
    span: Span
    is_noise: bool
    punctuation: str  # that follows it


def scanned_words(scanned: Scan, language: Language, first_group: int = 0) -> list[Word]:
    """The words of a scanned text. Each doubt is a group of optional ones, counted from `first_group`."""
    tokens = list(_tokens(scanned, language))
    spellings = [_spelling(scanned, token.span) for token in tokens]
    readings = []
    for (span, is_noise, punctuation), (spelling, following) in zip(tokens, pairwise([*spellings, ""]), strict=True):
        # "No." is "number" only if the sentence goes on.
        full_stop = punctuation == "." and bool(following) and (fold(spelling) != "no" or following[0].isdigit())
        variants, guessed = _pronounce(spelling, is_noise, full_stop, language)
        if shortened := scanned.shortened.get(span[0]):
            short = _pronounce(shortened, False, False, language)
            variants = variants if short == UNPRONOUNCEABLE else {**variants, **short.variants, **variants}
        readings.append(Reading(variants, guessed))
    words, readings = [], language.in_context(spellings, readings)
    for (span, _, punctuation), spelling, (variants, guessed) in zip(tokens, spellings, readings, strict=True):
        ranked = sorted(variants, key=variants.__getitem__, reverse=True)
        chances = tuple([variants[phones] / variants[ranked[0]] for phones in ranked])
        is_before_break = bool(_BREAK.search(punctuation))
        words.append(Word(spelling, tuple(ranked), guessed, chances, is_before_break, span, in_ipa=language.in_ipa))
    return _with_options(words, scanned, first_group)


def _spelling(scanned: Scan, span: Span) -> str:
    return " ".join(scanned.text[span[0] : span[1]].translate(_INVISIBLE).split())


def _with_options(words: list[Word], scanned: Scan, first_group: int) -> list[Word]:
    starts = [word.span[0] for word in words]
    result: list[Word] = []
    done = in_a_row = 0
    for group, doubt in enumerate(scanned.doubts, first_group):
        first, stop = bisect_left(starts, doubt.start), bisect_left(starts, doubt.end)
        in_a_row = in_a_row + 1 if first == done else 1
        if first == stop or in_a_row > _MOST_OPTIONS_IN_A_ROW:
            in_a_row = 0 if first < stop else in_a_row - 1
            continue
        result += words[done:first]
        done = stop
        if doubt.may_be_noise:
            span, option = (doubt.start, doubt.end), Option(group, 0, _NOISE_ODDS)
            result.append(Word(_spelling(scanned, span), ((ANY_SOUND,),), span=span, option=option))
        if doubt.odds is not None:
            result += [replace(word, option=Option(group, 1, doubt.odds)) for word in words[first:stop]]
    return result + words[done:]


def _pronounce(spelling: str, is_noise: bool, full_stop: bool, language: Language) -> Reading:
    if not (is_noise or len(spelling) > LONGEST_WORD) or language.look_up(spelling):
        return language.reading(spelling, full_stop)
    if is_noise:
        return Reading({(PAUSE if fold(spelling).strip("[]<>{}()* ") in _SILENT_MARKS else ANY_SOUND,): 1.0})
    return UNPRONOUNCEABLE


def _tokens(scanned: Scan, language: Language) -> Iterator[_Token]:
    found: list[tuple[Span, bool]] = []
    reached = 0
    for start, end in scanned.noises:
        found += [(span, False) for span in _word_spans(scanned.text, reached, start, language)]
        found.append(((start, reached := end), True))
    found += [(span, False) for span in _word_spans(scanned.text, reached, len(scanned.text), language)]
    for (span, is_noise), (following, _) in pairwise([*found, ((len(scanned.text), 0), False)]):
        between = scanned.text[span[1] : following[0]].replace(HIDDEN, "")
        yield _Token(span, is_noise, "".join(between.split())[:8])


def _word_spans(text: str, first: int, stop: int, language: Language) -> Iterator[Span]:
    for chunk in _CHUNK.finditer(text, first, stop):
        is_listed = HIDDEN not in chunk[0] and language.look_up(chunk[0]) and any(map(_is_spoken, chunk[0]))
        if is_listed or (chunk[0].isalnum() and chunk[0].isascii()):
            yield chunk.span()
            continue
        offset = chunk.start()
        for piece in _SEPARATOR.split(chunk[0]):
            start, end = _word_span(piece, language)
            if start < end:
                yield from ((offset + start + i, offset + start + j) for i, j in language.split(piece[start:end]))
            offset += len(piece)


def _is_spoken(char: str) -> bool:
    return unicodedata.category(char)[0] in "LN"


def _word_span(piece: str, language: Language) -> tuple[int, int]:
    """Where the word lies between the punctuation at its ends."""
    inside = [index for index, char in enumerate(piece) if _is_spoken(char) or char in language.symbols]
    if not inside:
        return 0, 0
    start, end = inside[0], inside[-1] + 1
    while end < len(piece) and unicodedata.category(piece[end])[0] == "M":  # accents and vowel signs
        end += 1
    before, word, after = fold(piece[start - 1 : start]), fold(piece[start:end]), fold(piece[end : end + 1])
    if before == after == "'" and word != "n":  # quotation marks
        return start, end
    if before and language.look_up(before + word):
        return start - 1, end
    if after and language.look_up(word + after):
        return start, end + 1
    first, last = (False, False) if language.look_up(word) else language.keeps_marks(before, word, after)
    return start - 1 if first else start, end + 1 if last else end
