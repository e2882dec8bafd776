"""From a transcript as people write it to words with pronunciations."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from juncture.phonetics.symbols import ANY_SOUND, PAUSE, Phones
from juncture.text.expressions import Expression, Token
from juncture.text.language import UNPRONOUNCEABLE, Language, Reading, any_of
from juncture.text.lattice import Arc, Lattice, before_words
from juncture.text.lexicon import as_headword, fold
from juncture.text.markup import Doubt, Scan, Span
from juncture.text.word_marks import HIDDEN

LONGEST_WORD = 200  # characters

_NOISE_ODDS = -5.0  # so that it takes a real sound, and not the edge of a word
_MOST_OPTIONS_IN_A_ROW = 12  # each can follow any before it, so the graph grows with the square of this
_INVISIBLE = str.maketrans("", "", f"{HIDDEN}\u061c\u200e\u200f")  # and marks of the direction of writing
_LONGEST_GAP = 16  # characters
_JOINERS = "\u200c\u200d"  # which choose the shape of the letter before them
_DOTTED = re.compile(r"\D+\.\D+")  # as z. B., which keeps its last full stop too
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


class Readings(NamedTuple):
    """The readings of an expression. The last two fields are those of its `Expression`."""

    arcs: tuple[Arc, ...]  # none if it has no reading
    may_be_word: bool
    with_full_stop: Collection[str]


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
    # Of a number, an abbreviation or the like. Its pronunciations are then only a sample of these.
    readings: Readings | None = None

    @property
    def may_be_any_speech(self) -> bool:
        """Whether it is surely an expression, and likely to have been said."""
        is_expected = self.option is None or self.option.odds >= 0
        return self.readings is not None and not self.readings.may_be_word and is_expected


class _Piece(NamedTuple):
    """What becomes one word: a token, or the tokens of an expression."""

    span: Span
    spelling: str
    gap: str  # what follows it
    is_noise: bool
    expression: Expression | None = None


def scanned_words(scanned: Scan, language: Language, first_group: int = 0) -> list[Word]:
    """The words of a scanned text. Each doubt is a group of optional ones, counted from `first_group`."""
    pieces = _with_expressions(list(_tokens(scanned, language)), scanned, language)
    language.prepare([piece.spelling for piece in pieces if not (piece.expression or piece.is_noise)])
    lattices = {
        place: Lattice(piece.spelling, piece.expression.phrases, language)
        for place, piece in enumerate(pieces)
        if piece.expression
    }
    in_sentence = _in_sentence(pieces, lattices, scanned, language)
    words = []
    for place, (span, spelling, gap, _, expression) in enumerate(pieces):
        readings = None
        following = lattices[place + 1].first_words() if place + 1 in lattices else []
        if expression:
            following = following or [piece.spelling for piece in pieces[place + 1 : place + 2]]
            variants, guessed = lattices[place].reading()
            arcs = lattices[place].arcs(following, in_sentence[place])
            readings = Readings(arcs, expression.may_be_word, expression.with_full_stop)
        else:
            ((variants, guessed),) = in_sentence[place]
            if len(following) > 1:
                pairs = [(spelling, word) for word in following[1:]]
                variants = any_of(variants, before_words(pairs, {spelling: in_sentence[place][0]}, language)[spelling])
        ranked = sorted(variants, key=variants.__getitem__, reverse=True)
        chances = tuple([variants[phones] / variants[ranked[0]] for phones in ranked])
        is_before_break = bool(_BREAK.search(gap))
        words.append(
            Word(spelling, tuple(ranked), guessed, chances, is_before_break, span, None, language.in_ipa, readings)
        )
    return _with_options(words, scanned, first_group)


def _with_expressions(tokens: list[_Piece], scanned: Scan, language: Language) -> list[_Piece]:
    """The tokens, with those of each expression joined. None reaches into or out of a note or a line's number."""
    starts = [token.span[0] for token in tokens]
    edges = {bisect_left(starts, edge) for doubt in scanned.doubts if not _is_time_or_sign(doubt) for edge in doubt[:2]}
    shown = []
    for stop, (_, spelling, gap, is_noise, _) in enumerate(tokens, 1):
        is_hidden = is_noise or len(spelling) > LONGEST_WORD
        shown.append(Token("" if is_hidden else spelling, f"{gap}\n" if stop in edges else gap))
    pieces: list[_Piece] = []
    done = 0
    for expression in language.expressions(shown):
        first, last = tokens[expression.first], tokens[expression.stop - 1]
        span = first.span[0], last.span[1]
        if last.gap.startswith(".") and _DOTTED.fullmatch(scanned.text, *span):
            span = span[0], span[1] + 1
        spelling = _spelling(scanned, span)
        own = None if language.look_up(as_headword(spelling)) else expression
        pieces += [*tokens[done : expression.first], _Piece(span, spelling, last.gap, False, own)]
        done = expression.stop
    return pieces + tokens[done:]


def _is_time_or_sign(doubt: Doubt) -> bool:
    return doubt.odds == 0 and not doubt.is_note


def _in_sentence(
    pieces: Sequence[_Piece], lattices: dict[int, Lattice], scanned: Scan, language: Language
) -> list[list[Reading]]:
    """For each piece, the readings of its words among their neighbours. An expression is said in its likeliest way."""
    spellings: list[str] = []
    readings: list[Reading] = []
    counts = []
    for place, (span, spelling, _, is_noise, _) in enumerate(pieces):
        if place in lattices:
            words = lattices[place].likeliest_words()
            spellings += words
            readings += map(lattices[place].word_reading, words)
            counts.append(len(words))
            continue
        variants, guessed = _pronounce(spelling, is_noise, language)
        if shortened := scanned.shortened.get(span[0]):
            short = _pronounce(shortened, False, language)
            variants = variants if short == UNPRONOUNCEABLE else {**variants, **short.variants, **variants}
        spellings.append(spelling)
        readings.append(Reading(variants, guessed))
        counts.append(1)
    readings = language.in_context(spellings, readings)
    return [readings[first:stop] for first, stop in pairwise(accumulate(counts, initial=0))]


def _spelling(scanned: Scan, span: Span) -> str:
    return " ".join(scanned.text[span[0] : span[1]].translate(_INVISIBLE).split())


def _with_options(words: list[Word], scanned: Scan, first_group: int) -> list[Word]:
    starts = [word.span[0] for word in words]
    result: list[Word] = []
    done = in_a_row = 0
    for group, doubt in enumerate(scanned.doubts, first_group):
        first, stop = bisect_left(starts, doubt.start), bisect_left(starts, doubt.end)
        if first < stop and _is_time_or_sign(doubt) and words[stop - 1].span[1] > doubt.end:
            continue  # "07:20 Uhr" is no timestamp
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


def _pronounce(spelling: str, is_noise: bool, language: Language) -> Reading:
    if not (is_noise or len(spelling) > LONGEST_WORD) or language.look_up(spelling):
        return language.reading(spelling if is_noise else as_headword(spelling))
    if is_noise:
        return Reading({(PAUSE if fold(spelling).strip("[]<>{}()* ") in _SILENT_MARKS else ANY_SOUND,): 1.0})
    return UNPRONOUNCEABLE


def _tokens(scanned: Scan, language: Language) -> Iterator[_Piece]:
    found: list[tuple[Span, bool]] = []
    reached = 0
    for start, end in scanned.noises:
        found += [(span, False) for span in _word_spans(scanned.text, reached, start, language)]
        found.append(((start, reached := end), True))
    found += [(span, False) for span in _word_spans(scanned.text, reached, len(scanned.text), language)]
    for (span, is_noise), (following, _) in pairwise([*found, ((len(scanned.text), 0), False)]):
        between = scanned.text[span[1] : following[0]].replace(HIDDEN, "")
        yield _Piece(span, _spelling(scanned, span), between if between == " " else _gap(between), is_noise)


def _gap(between: str) -> str:
    """The start of what parts two words, with one space for several, and a line break only for an empty line."""
    gap = re.sub(r"[ \t\r\n]+", lambda spaces: "\n" if spaces[0].count("\n") > 1 else " ", between)
    return gap[:_LONGEST_GAP]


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
                places = [place for place in range(start, end) if piece[place] != HIDDEN]
                for i, j in language.split(piece[start:end].replace(HIDDEN, "")):
                    yield offset + places[i], offset + places[j - 1] + 1
            offset += len(piece)


def _is_spoken(char: str) -> bool:
    return unicodedata.category(char)[0] in "LN"


def _word_span(piece: str, language: Language) -> tuple[int, int]:
    """Where the word lies between the punctuation at its ends."""
    inside = [index for index, char in enumerate(piece) if _is_spoken(char) or char in language.symbols]
    if not inside:
        return 0, 0
    start, end = inside[0], inside[-1] + 1
    # Accents and vowel signs
    while end < len(piece) and (unicodedata.category(piece[end])[0] == "M" or piece[end] in _JOINERS):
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
