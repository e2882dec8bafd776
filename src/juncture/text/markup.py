"""What a transcript holds besides speech: labels, times, tags, codes and notes.

Markup is covered over and never cut out, so that every word keeps its place in the text as it was written.
"""

import html
import math
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from juncture.formats.clock import CLOCK, parse_time
from juncture.segments import LabelSpan
from juncture.text.language import Language
from juncture.text.lexicon import MARK
from juncture.text.word_marks import HIDDEN, is_word, without_marks
from juncture.transcripts.free_text.speaker_labels import label_spans
from juncture.transcripts.sentences import NOISE_STEMS, is_sentence
from juncture.transcripts.specified.subtitles import ENTITY

Span = tuple[int, int]

# Log odds that text which could be either was spoken, before the sound is heard.
LIKELY, UNLIKELY = 4.0, -10.0
_MOST_OPTIONAL_PARTS = 8  # of one text, since the graph grows with the square of the options in a row

# The marks that are noises whatever else is markup.
_PLAIN_NOISE = rf"\({NOISE_STEMS}\w{{0,4}}\)|\*{NOISE_STEMS}\w{{0,4}}\*"
_ANY_MARK = re.compile(rf"{MARK.pattern}|\(\([^()\n]{{0,100}}\)\)|{_PLAIN_NOISE}", re.I)
_NOISE = re.compile(
    rf"{_PLAIN_NOISE}|\(\(\s{{0,9}}\)\)|\( {{2,40}}\)|\{{[^\s{{}}][^{{}}\n]{{0,100}}\}}|(?-i:\b(?:xxx|yyy)\b)"
    rf"|(?:[\[<]|\(\() ?(?:{NOISE_STEMS}\w{{0,4}}|unk|spn|sil|sl|sp|silence|music|crosstalk|indistinct|unclear|"
    rf"foreign|lipsmack|smack|click)(?: {CLOCK})? ?(?:[\]>]|\)\))",
    re.I,
)
_BRACKETED = re.compile(r"\[[^\[\]\n]{1,100}\]|<[^\s<>][^<>\n]{0,100}>")
_GROUP = re.compile(
    rf"\(\([^()]{{1,200}}\)\)|\([^()]{{1,100}}\)|（[^（）]{{1,100}}）|{_BRACKETED.pattern}|(?<!\S)&=[\w:+]{{1,40}}"
)

SENTENCE_MARKS = re.compile(r"</?s>")
_HTML = "i|b|u|s|em|strong|font|span|br|p|div|sup|sub|small|mark|c|v|lang|ruby|rt|speak|voice|break|prosody|emphasis"
_TAG = re.compile(r"<(/?)([A-Za-z][\w:-]{0,30})((?:[. ][^<>\n]{0,200})?/?)>")
# GAT writes how words were said before them: <<laughing> no way>.
_SCOPE = re.compile(r"(<<[^<>\n]{1,60}>)[^<>]{1,400}>")
_SINGLE_QUOTE = re.compile(r"(?<![\w'’])['‘](\w{1,40})|(?<=[\w.,!?])['’](?!\w)|\n\s*\n")
_COLOUR = re.compile(r"\x1b\[[\d;]{0,30}m")  # from a recogniser's output in a terminal
_RANGE = rf"{CLOCK}(?: ?(?:-->|[-–]) ?{CLOCK})?"
_CODES = re.compile(
    "|".join(
        (
            r"\{\\[^{}\n]{1,100}\}|<!--.{0,200}?-->|<\w{1,20}(?:,\w{1,20}){2,9}>",  # styles, comments, NIST's labels
            rf"\[ ?{_RANGE} ?\]|<{CLOCK}>|\{{{CLOCK}\}}|#{CLOCK}-\d#|(?<![\d:]){CLOCK} ?--> ?{CLOCK}",  # timestamps
            rf"\((?=0|\d+:\d\d:){_RANGE}\)|(?<![\w:.])0\d:\d\d:\d\d(?:[.,]\d{{1,3}})?(?![\w:])",
            r"\[\d{1,6}\.\d{1,3}s? ?(?:-->|->|[-–]) ?\d{1,6}\.\d{1,3}s?\]|[\x15•]\d{1,9}_\d{1,9}[\x15•]",
            # What recognisers write where they heard nothing, and their own tokens.
            r"\[ ?(?i:blank[ _]audio|no[ _](?:audio|speech)|speaker[ _]turn) ?\]",
            r"\[_[A-Z]{2,4}_\d{0,6}\]|<\|[\w.]{1,30}\|>",
            # CHAT: [/], [!], [: word], [* error], [x 3], +..., &*INV:yes
            r"\[(?:[/!?*<>\"]{1,3}[-?\d]?|e|sic|x ?\d+|\.{3}|…|(?:[:=*+%^#-][:!?]?|%\w{1,5}:|\^c) [^\[\]]{0,200})\]",
            r"(?<!\S)\+[./!?\"^<,+≈≋]{1,4}(?!\S)|(?<!\S)&[*{}]\S{1,60}",
            r"(?<![\w.'-])[.°·]?h{2,20}(?![\w'-])|(?<![\w.])[.°·]h(?![\w'-])",  # breath, in conversation analysis
        )
    )
)
# Japanese e-texts give readings in 《》, after a ｜ where the word's start is unclear, and notes in ［＃］.
# Chinese speech corpora mark breaks from #1 to #4. None of these parts a word.
_EAST_ASIAN_MARKS = (  # slow to compile
    r"(?<=[\u3005-\u3007\u3400-\u9fff\uf900-\ufaffヶ])《[\u3041-\u30ff]{1,40}》|｜(?=[^《｜\n]{1,40}《)"
    r"|※?［＃[^］\n]{1,200}］|(?<=[\u3400-\u9fff”])#[1-4](?!\d)"
)
_TIMED_PAUSE = re.compile(
    r"\((?:\.{1,3}|(?:\d{1,2}:)?\d{0,3}\.\d{1,3}|\d{1,3}\.|0,\d{1,2}|\d{1,2}(?:\.\d)? ?s(?:ecs?)?)\)"
)
_LINE_TIME = re.compile(rf"^[^\S\n]{{0,40}}({_RANGE})(?!\S)", re.M)
_LINE_NUMBER = re.compile(r"^[^\S\n]{0,40}(\d{1,4})[.):]?(?=[^\S\n]+\S)", re.M)
_TIME = re.compile(rf"(?<![\w:.]){CLOCK}(?![\w:])")
_LONE_SIGN = re.compile(r"(?<!\S)[=+@°]{1,9}(?!\S)")


class Doubt(NamedTuple):
    """Text that may or may not have been spoken."""

    start: int
    end: int
    odds: float | None  # None: not as words
    may_be_noise: bool = False  # it may name a sound
    is_note: bool = False  # if it was not spoken, it is still meant to be read


@dataclass
class Scan:
    """`text` is as long as the text that was written. In it, what is sure to be markup has been covered over."""

    text: str
    noises: list[Span] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    unspoken: list[Span] = field(default_factory=list)
    marked_words: list[Span] = field(default_factory=list)
    # By where a word starts: a part of it that may be all that was said.
    shortened: dict[int, str] = field(default_factory=dict)

    def sure_text(self) -> str:
        """Without what need not have been spoken."""
        edges = [0, *(edge for doubt in self.doubts for edge in doubt[:2]), len(self.text)]
        return " ".join(self.text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True))


def scan(
    text: str,
    language: Language,
    markup: bool = True,
    optional: bool = False,
    labels: Sequence[LabelSpan] | None = None,
) -> Scan:
    """The markup in a text. Whatever the user's lexicon spells is left as it is.

    Without `markup`, all in brackets is a noise. With `optional`, each line may be a title that was not spoken.
    `labels` are the speakers' labels that its reader found. None means that it comes from no reader.
    """
    text = SENTENCE_MARKS.sub(lambda mark: " " * len(mark[0]), text)
    if not markup:
        return Scan(text, [match.span() for match in _ANY_MARK.finditer(text)])
    scanner = _Scanner(text, language)
    scanner.cover_sure_markup(label_spans(text) if labels is None else labels)
    scanner.find_noises()
    scanner.cover_marks_in_words()
    if optional:
        scanner.doubt_lines()
    else:
        scanner.find_doubts()
    for spans in (scanner.result.noises, scanner.result.doubts, scanner.result.unspoken):
        spans.sort()
    scanner.result.text = scanner.text()
    return scanner.result


class _Scanner:
    def __init__(self, text: str, language: Language) -> None:
        self._characters, self._language, self.result = list(text), language, Scan(text)
        self._is_settled = bytearray(len(text))
        for chunk in re.finditer(r"\S+", text) if language.lexicon.entries else ():
            if not chunk[0].isalnum() and language.look_up(chunk[0]):
                self._settle(chunk.span())

    def text(self) -> str:
        return "".join(self._characters)

    def _settle(self, span: Span) -> None:
        self._is_settled[span[0] : span[1]] = b"\1" * (span[1] - span[0])

    def _is_free(self, span: Span) -> bool:
        return not any(self._is_settled[span[0] : span[1]])

    def _matches(self, pattern: re.Pattern[str]) -> Iterator[re.Match[str]]:
        return (match for match in pattern.finditer(self.text()) if self._is_free(match.span()))

    def _cover(self, span: Span, first: str = " ", rest: str = " ") -> None:
        if self._is_free(span):
            self._characters[span[0] : span[1]] = first + rest * (span[1] - span[0] - 1)
            self.result.unspoken.append(span)

    def _doubt(self, doubt: Doubt) -> None:
        if self._is_free(span := (doubt.start, doubt.end)):
            self._settle(span)
            self.result.doubts.append(doubt)

    def cover_sure_markup(self, labels: Sequence[LabelSpan]) -> None:
        for scope in self._matches(_SCOPE):
            self._cover(scope.span(1))
            self._characters[scope.end() - 1] = " "
        self._cover_tags()
        self._close_quotations()
        for colour in self._matches(_COLOUR):
            self._cover(colour.span(), HIDDEN, HIDDEN)
        for mark in () if self.result.text.isascii() else self._matches(re.compile(_EAST_ASIAN_MARKS)):
            self._cover(mark.span(), HIDDEN, HIDDEN)
        for entity in self._matches(ENTITY):
            if len(character := html.unescape(entity[0])) == 1:
                self._characters[entity.start() : entity.end()] = character.ljust(len(entity[0]), HIDDEN)
                self.result.marked_words.append(entity.span())
        for label in labels:
            if label.certainty == "sure":
                self._cover((label.start, label.end), ".")
            elif label.certainty == "likely":
                self._doubt(Doubt(label.start, label.end, UNLIKELY))
            else:
                self._doubt(Doubt(label.start, label.end, 0.0, is_note=True))
        for code in self._matches(_CODES):
            if not self._language.look_up(code[0]):
                self._cover(code.span())
        for pause in self._matches(_TIMED_PAUSE):
            self._cover(pause.span(), ",")
        self._cover_line_times()

    def _cover_tags(self) -> None:
        tags = list(self._matches(_TAG))
        closed = {tag[2].lower() for tag in tags if tag[1]}
        for tag in tags:
            name, attributes = tag[2].lower(), tag[3]
            # "<I know>" is a group of words.
            is_html = re.fullmatch(_HTML, name) and (not attributes.startswith(" ") or name in ("v", "lang"))
            if is_html or (name in closed and not attributes) or re.search(r"\w=\S|/$", attributes):
                filler = " " if name in ("br", "p", "div", "break") else HIDDEN  # "<b>B</b>ig" is one word
                self._cover(tag.span(), filler, filler)

    def _close_quotations(self) -> None:
        """Tell the mark that closes 'a few words' from that of a possessive, which stays a part of its word."""
        text, is_open = self.text(), False
        doubtful: list[int] = []  # the marks after an s since a quotation was opened
        for mark in _SINGLE_QUOTE.finditer(f"{text}\n\n"):
            if mark[1] or mark[0].isspace():
                if mark[1] and (mark[1][0].isdigit() or self._language.knows(f"'{mark[1]}")):  # '90s, 'em
                    continue
                if doubtful and self._is_free((doubtful[0], doubtful[0] + 1)):
                    self._characters[doubtful[0]] = '"'
                is_open, doubtful = bool(mark[1]), []
            elif is_open and text[mark.start() - 1] in "sS":
                doubtful.append(mark.start())
            elif not text.endswith("in", 0, mark.start()):  # as in goin'
                is_open, doubtful = False, []

    def _cover_line_times(self) -> None:
        """Times that start lines are timestamps if they count from zero, or rise and each have a line to themselves."""
        text, stamps = self.text(), list(self._matches(_LINE_TIME))
        times = [parse_time(re.split(r"[ –-]", stamp[1])[0]) or 0.0 for stamp in stamps]
        stand_alone = all(not text[stamp.end() : stamp.end() + 80].partition("\n")[0].strip() for stamp in stamps)
        has_words = any(map(str.isalpha, text))
        is_series = len(stamps) > 1 and times == sorted(times) and (times[0] < 60 or (stand_alone and has_words))
        for stamp, time in zip(stamps, times, strict=True):
            if is_series or (time < 60 and has_words):
                self._cover(stamp.span(1))
            elif _TIME.fullmatch(stamp[1]):
                self._doubt(Doubt(*stamp.span(1), UNLIKELY if has_words else LIKELY))

    def find_noises(self) -> None:
        text = self.text()
        found = [match.span() for match in _NOISE.finditer(text) if self._is_unclaimed(match)]
        for match in _BRACKETED.finditer(text):
            inside = match[0][1:-1].replace(HIDDEN, "").strip()
            touches_letters = (text[match.start() - 1 : match.start()] + text[match.end() : match.end() + 1]).strip()
            # One word that no lexicon has is some corpus's name for a noise: [NS], <SPOKEN_NOISE>.
            is_name = re.fullmatch(r"[^\W\d][\w-]*", inside) and not is_word(inside, self._language)
            is_noise = self._language.look_up(match[0]) or (is_name and not any(map(str.isalpha, touches_letters)))
            if is_noise and self._is_unclaimed(match):
                found.append(match.span())
        reached = 0
        for span in sorted(found):
            if span[0] >= reached:
                self._settle(span)
                self.result.noises.append(span)
                reached = span[1]

    def _is_unclaimed(self, match: re.Match[str]) -> bool:
        return self._is_free(match.span()) or bool(self._language.look_up(match[0]))

    def cover_marks_in_words(self) -> None:
        for word in without_marks(self.text(), self._language):
            if self._is_free(span := (word.start, word.start + len(word.covered))):
                self._characters[span[0] : span[1]] = word.covered
                self.result.marked_words.append(span)
                if word.shortened:
                    self.result.shortened[word.start + len(word.covered) - len(word.covered.lstrip(HIDDEN))] = (
                        word.shortened
                    )

    def doubt_lines(self) -> None:
        """Makes a doubt of each line, or of each few lines if there are many."""
        lines = list(re.finditer(r"\S[^\n]*", self.result.text))
        size = max(1, math.ceil(len(lines) / _MOST_OPTIONAL_PARTS))
        for part in (lines[first : first + size] for first in range(0, len(lines), size)):
            odds = LIKELY if all(is_sentence(line[0]) for line in part) else UNLIKELY
            self.result.doubts.append(Doubt(part[0].start(), part[-1].end(), odds))

    def find_doubts(self) -> None:
        code_starts = [start for start, _ in sorted(self.result.unspoken) if self.result.text[start] == "["]
        for group in self._matches(_GROUP):
            start, end = group.span()
            if group[0].startswith("[") and "]" in self.result.text[start : end - 1]:
                continue  # it closed inside a word
            if group[0].startswith("&"):
                self._doubt(Doubt(start, end, None, may_be_noise=True))
            elif not any(map(str.isalnum, group[0])) or (group[0][0] == "<" and _is_followed(end, code_starts)):
                continue  # a CHAT code applies to the words before it
            elif group[0].startswith(("(", "（")) and not group[0].startswith("(("):
                self._doubt(Doubt(start, end, 0.0, is_note=True))
            else:
                self._doubt(Doubt(start, end, LIKELY, may_be_noise=True, is_note=True))
        numbers = list(self._matches(_LINE_NUMBER))
        if len(numbers) > 2 and all(int(after[1]) == int(before[1]) + 1 for before, after in pairwise(numbers)):
            for number in numbers:
                self._doubt(Doubt(number.start(1), number.end(), UNLIKELY))
        for pattern in (_TIME, _LONE_SIGN):
            for match in self._matches(pattern):
                self._doubt(Doubt(*match.span(), 0.0))


def _is_followed(end: int, starts: Sequence[int]) -> bool:
    following = bisect_right(starts, end - 1)
    return following < len(starts) and starts[following] <= end + 1
