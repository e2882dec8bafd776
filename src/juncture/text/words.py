"""From a transcript as people write it to words with pronunciations."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.timit import PAUSE
from juncture.text import cmudict, english, numbers
from juncture.text.cmudict import Phones
from juncture.text.english import UNPRONOUNCEABLE, Reading
from juncture.text.lexicon import MARK, Lexicon, fold

LONGEST_WORD = 200  # characters

_NOISES = r"(?:laugh|cough|sigh|breath|sniff|chuckl|clears throat|noise|inaudible|unintelligible|applause|pause)"
_MARK = re.compile(rf"{MARK.pattern}|\(\([^()\n]{{0,100}}\)\)|\({_NOISES}\w{{0,4}}\)|\*{_NOISES}\w{{0,4}}\*", re.I)
_SILENT_MARKS = ("sil", "sl", "sp", "silence", "pause")
_SEPARATOR = re.compile(r"(--+|\.\.+|[—―…;!?\"“”„«»()\[\]|、。，！？：；「」『』]|(?<!\d)[,:–]|[,:–](?!\d))")
_BREAK = re.compile(r"[-.,;:!?…—―–()、。，！？]")


@dataclass(frozen=True)
class Word:
    """`spelling` is the user's. The likeliest pronunciation is first; a word mark in one is a place to pause."""

    spelling: str
    pronunciations: tuple[Phones, ...]
    guessed: bool = False
    # One for each pronunciation, relative to the likeliest; empty if they are all alike.
    probabilities: tuple[float, ...] = ()
    before_punctuation: bool = False


def read_words(text: str, lexicon: Lexicon) -> list[Word]:
    """Every word has at least one phone. Punctuation is dropped."""
    tokens = list(_tokens(text, lexicon))
    readings: dict[tuple[str, bool], Reading] = {}
    words, unit = [], ""
    for index, (spelling, punctuation) in enumerate(tokens):
        following = tokens[index + 1][0] if index + 1 < len(tokens) else ""
        # "No." is "number" only if the sentence goes on.
        key = (spelling, punctuation == "." and bool(following) and (fold(spelling) != "no" or following[0].isdigit()))
        if key not in readings:
            readings[key] = _pronounce(*key, lexicon)
        variants, guessed = readings[key]
        if unit:
            variants, unit = english.join([variants, english.pronounce(unit, lexicon).variants | {(): 0.3}]), ""
        elif lexicon.english and re.fullmatch(r"[$€£][\d.,]+", spelling) and fold(following) in numbers.SCALES:
            # "$5 million" is said "five million dollars".
            variants, unit = english.pronounce(spelling[1:], lexicon).variants, spelling[0]
        ranked = sorted(variants, key=lambda phones: -variants[phones])
        chances = tuple(variants[phones] / variants[ranked[0]] for phones in ranked)
        words.append(Word(spelling, tuple(ranked), guessed, chances, bool(_BREAK.search(punctuation))))
    return words


def _pronounce(spelling: str, full_stop: bool, lexicon: Lexicon) -> Reading:
    if own := lexicon.look_up(spelling):
        return Reading(own)
    if _MARK.fullmatch(spelling):
        return Reading({(PAUSE if fold(spelling[1:-1]) in _SILENT_MARKS else ANY_SOUND,): 1.0})
    if len(spelling) > LONGEST_WORD:
        return UNPRONOUNCEABLE
    if lexicon.english:
        return english.pronounce(spelling, lexicon, full_stop)
    # Compounds and clitics: "vingt-six", "m'appelle".
    pieces = re.findall(r"[^-']+'?", fold(spelling))
    parts = [lexicon.look_up(piece) or lexicon.look_up(piece.rstrip("'")) for piece in pieces]
    return Reading(english.join(parts)) if parts and all(parts) else UNPRONOUNCEABLE


def _tokens(text: str, lexicon: Lexicon) -> Iterator[tuple[str, str]]:
    """Each word with the punctuation that follows it."""
    word = punctuation = ""
    for piece, is_word in _pieces(re.sub(r"</?s>", " ", text), lexicon):
        if not is_word:
            punctuation = (punctuation + piece)[:8]
            continue
        if word:
            yield word, punctuation
        word, punctuation = piece, ""
    if word:
        yield word, punctuation


def _pieces(text: str, lexicon: Lexicon) -> Iterator[tuple[str, bool]]:
    """Words and punctuation in turn, each with whether it is a word."""
    for index, stretch in enumerate(re.split(f"({_MARK.pattern})", text, flags=re.I)):
        if index % 2:
            yield stretch, True
            continue
        for chunk in stretch.split():
            if chunk.isalnum() or (lexicon.look_up(chunk) and any(map(_is_spoken, chunk))):
                yield chunk, True
                continue
            for piece in _SEPARATOR.split(chunk):
                start, end = _word_span(piece, lexicon)
                yield piece[:start], False
                yield piece[start:end], start < end
                yield piece[end:], False


def _is_spoken(char: str) -> bool:
    return unicodedata.category(char)[0] in "LN"


def _word_span(piece: str, lexicon: Lexicon) -> tuple[int, int]:
    """Where the word lies between the punctuation at its ends."""
    inside = [
        index for index, char in enumerate(piece) if _is_spoken(char) or (lexicon.english and char in english.SYMBOLS)
    ]
    if not inside:
        return 0, 0
    start, end = inside[0], inside[-1] + 1
    while end < len(piece) and unicodedata.category(piece[end])[0] == "M":  # accents and vowel signs
        end += 1
    before, word, after = fold(piece[start - 1 : start]), fold(piece[start:end]), fold(piece[end : end + 1])
    if before == after == "'" and word != "n":  # quotation marks
        return start, end
    if before and lexicon.look_up(before + word):
        return start - 1, end
    if after and lexicon.look_up(word + after):
        return start, end + 1
    if not lexicon.english or lexicon.look_up(word):
        return start, end
    if before == "'":
        start -= bool(cmudict.look_up("'" + word) or re.fullmatch(r"\d\ds?", word))
    elif before and before in "-−.#" and word[0].isdigit():
        start -= 1
    if after == "'":
        end += word == "n" or word.endswith("s") or (word.endswith("in") and bool(cmudict.look_up(word + "g")))
    elif after == "-":
        end += 1
    elif after == ".":
        end += word in english.ABBREVIATIONS or bool(re.fullmatch(r"([a-z]\.)+[a-z]", word))
    return start, end
