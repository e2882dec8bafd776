"""Speakers that a text names at the start of its lines, as in "Ann: Hello"."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from juncture.formats.clock import CLOCK
from juncture.transcripts.turns import UNKNOWN_SPEAKER, Transcript, Turn

_STAMP = rf"(?:[\[(#]?{CLOCK}(?: ?(?:-->|[-–]) ?{CLOCK}|-\d)?[\])#]?)"
_NAME = r"[^\W\d_][\w.'’#-]{0,24}(?:,? [\w.'’#-]{1,24}){0,3}?"
_GAP = r"[^\S\n]"
_BEFORE = rf"^{_GAP}{{0,40}}(?:(?P<line>\d{{1,4}})\.?{_GAP}{{1,20}})?(?:{_STAMP}{_GAP}{{0,8}})?(?:(?:>>|[-–]) ?)?"
_ASIDE = rf"(?: ?(?:{_STAMP}|\([^()\n]{{1,30}}\)))?"
# Tried in turn on each line. Only the first can count when it stands once.
_FORMS = tuple(
    re.compile(form)
    for form in (
        # Ann: ..., *INV: ..., **Ann:** ..., Ann (00:03): ..., [SPEAKER_00]: ...
        rf"{_BEFORE}\*{{0,2}}\[?(?P<name>{_NAME})\]?\*{{0,2}}{_ASIDE} ?[:：](?:\*\*)?(?:{_GAP}+|$|(?=[A-Z][a-z ]))",
        # A line of its own: Ann  0:03, or 00:00:03 Speaker 1.
        rf"^{_GAP}{{0,40}}(?P<name>{_NAME}){_GAP}{{1,20}}(?:[-–|] )?{_STAMP}{_GAP}*$",
        rf"^{_GAP}{{0,40}}{_STAMP}{_GAP}{{1,20}}(?:[-–|] )?(?P<name>{_NAME}){_GAP}*$",
        # A column of a table, or Ann - ...
        rf"{_BEFORE}(?P<name>{_NAME})(?: *\t(?:{_STAMP}\t)?| [-–—] ){_GAP}*(?=\S)",
        # [Speaker 1] ..., <S1> ..., and the Q. and A. of a hearing.
        rf"{_BEFORE}[\[<]?(?P<name>(?i:speaker[ _]?\d{{1,3}})|S\d\d?(?=[\]>]))(?:[\]>]{_GAP}*|{_GAP}*$)",
        rf"{_BEFORE}(?P<name>[QA])\.{_GAP}+(?=\S)",
    )
)
_IN_A_PLAY = re.compile(rf"{_GAP}*(?P<name>[A-Z][A-Z.'’ -]{{1,24}}[A-Z]){_GAP}*\n(?=[^\n]{{0,40}}[a-z])")
_INSIDE_A_LINE = re.compile(r"(?<=[.?!…”\"] )(?P<name>[A-Z][\w'’-]{0,24}(?: \d{1,2})?): ")
_ROLE = re.compile(
    r"(?i:(?:speaker|spk|sp|interviewer|interviewee|participant|respondent|moderator|narrator|inv|par|int|chi)"
    r"[ _]?\w?\d{0,2})|[A-Z]\d{0,3}"
)
_PARTICLES = ("de", "van", "von", "der", "da", "di", "la", "le", "al", "bin", "speaker", "voice")
_OFTEN_LENGTHENED = "so no yeah yes well oh ah uh um er erm mm and but okay right now like we you the".split()
_HEADINGS = "date time place location title topic duration file transcriber transcript recording".split()
_TITLE_LINES = 5  # that may stand above the first label
_DIALOGUE_SHARE = 0.3  # of the lines have a label


class Label(NamedTuple):
    start: int
    end: int
    name: str
    has_colon: bool
    has_line_number: bool
    line: int  # among those of all the texts that are not blank


def find_labels(texts: Sequence[str]) -> tuple[list[list[Label]], bool]:
    """What looks like a label in each of the texts, and whether those are surely labels.

    Prose also has lines such as "Note: ...", so it takes a name that only a speaker has, or a pattern.
    """
    found, line_count = _candidates(texts)
    counts = Counter(label.name for labels in found for label in labels)

    is_all_labelled = sum(map(len, found)) == line_count > len(counts) > 1

    def is_credible(label: Label) -> bool:
        if _ROLE.fullmatch(label.name):
            return True
        if label.name.islower() and label.name.isalpha():  # in conversation analysis, a colon lengthens a word
            return is_all_labelled
        return label.has_colon or counts[label.name] > 1

    # Where some names come again without a colon, one that stands once in the same form is a name too.
    has_headings = any(is_credible(label) and not label.has_colon for labels in found for label in labels)
    found = [
        [label for label in labels if is_credible(label) or (has_headings and not label.name[0].islower())]
        for labels in found
    ]
    labels = [label for own in found for label in own]
    has_role = any(_ROLE.fullmatch(label.name) for label in labels)
    names = {label.name for label in labels}
    has_speech = any(
        text[start:end].strip()
        for text, own in zip(texts, found, strict=True)
        for start, end in zip([0, *(each.end for each in own)], [*(each.start for each in own), None], strict=True)
    )
    if names <= {"I"} or not has_speech or (len(labels) == 1 and not (has_role and labels[0].line == 0)):
        return found, False
    takes_turns = 1 < len(names) < len(labels)
    is_dense = len(labels) >= _DIALOGUE_SHARE * line_count
    starts_early = labels[0].line <= _TITLE_LINES
    all_lines = len(labels) == line_count
    return found, all_lines or (has_role and (is_dense or starts_early)) or (takes_turns and (is_dense or starts_early))


def _candidates(texts: Sequence[str]) -> tuple[list[list[Label]], int]:
    """With the number of lines, of which a label inside a line starts a new one."""
    found: list[list[Label]] = [[] for _ in texts]
    inner: list[list[Label]] = [[] for _ in texts]
    line_count = 0
    for text, at_starts, inside in zip(texts, found, inner, strict=True):
        for line in (line for line in re.finditer(r"[^\n]+", text) if line[0].strip()):
            if label := _label(text, line, line_count):
                at_starts.append(label)
                matches = _INSIDE_A_LINE.finditer(text, label.end, line.end())
                inside += [
                    Label(*each.span(), each["name"], True, False, line_count)
                    for each in matches
                    if _is_name(each["name"])
                ]
            line_count += 1
    names = [label.name for labels in found for label in labels]
    if "Q" not in names:  # a list or an initial, as in "A. Smith"
        found = [
            [each for each in own if not text[each.start : each.end].rstrip().endswith("A.")]
            for text, own in zip(texts, found, strict=True)
        ]
    known = set(names)
    # Turns run on in one line only if several labels there are speakers' by themselves, or the text is all one line.
    sure = sum(label.name in known or bool(_ROLE.fullmatch(label.name)) for labels in inner for label in labels)
    if sure > (line_count > 1):
        found = [sorted(own + inside) for own, inside in zip(found, inner, strict=True)]
        line_count += sum(map(len, inner))
    return found, line_count


def _label(text: str, line: re.Match[str], number: int) -> Label | None:
    for index, form in enumerate(_FORMS):
        if (match := form.match(line[0][:300])) and _is_name(match["name"]):
            has_line_number = bool(match.groupdict().get("line"))
            return Label(line.start(), line.start() + match.end(), match["name"], index == 0, has_line_number, number)
    if (match := _IN_A_PLAY.match(text, line.start())) and _is_name(match["name"]):
        return Label(*match.span(), match["name"], False, False, number)
    return None


def _is_name(text: str) -> bool:
    first, *rest = text.split()
    if text.lower() in _OFTEN_LENGTHENED + _HEADINGS or (
        text.endswith((".", "-")) and len(rest[-1] if rest else first) > 3
    ):
        return False
    return not rest or bool(_ROLE.fullmatch(text)) or all(not w[0].islower() or w in _PARTICLES for w in (first, *rest))


def with_named_speakers(transcript: Transcript) -> Transcript:
    """The turns of a transcript that has only one speaker, parted where its text names others."""
    turns = transcript.turns
    if len({turn.speaker for turn in turns}) != 1:
        return transcript
    found, are_sure = find_labels([turn.text for turn in turns])
    if not are_sure:
        return transcript
    # Subtitles name a speaker only when it is hard to see who it is.
    names_all = not transcript.has_cues or 2 * sum(map(bool, found)) >= len(turns)
    has_line_numbers = 2 * sum(label.has_line_number for own in found for label in own) > sum(map(len, found))
    parted: list[Turn] = []
    markup = list(transcript.markup)
    speaker = ""
    for number, (turn, labels) in enumerate(zip(turns, found, strict=True)):
        speaker = speaker if names_all else ""
        ends = [*(label.start for label in labels), len(turn.text)]
        pieces = [(speaker, "", turn.text[: ends[0]])] if turn.text[: ends[0]].strip() else []
        for label, end in zip(labels, ends[1:], strict=True):
            speaker, written = label.name, turn.text[label.start : label.end]
            markup.append(" ".join(written.split()))
            pieces.append((speaker, written if transcript.has_cues else f"{speaker}: ", turn.text[label.end : end]))
        for name, written, text in pieces:
            text = re.sub(r"\n[^\S\n]*\d{1,4}\.?(?=\s)", "\n", text) if has_line_numbers else text
            place = (turn.place[0] if turn.place else number, len(parted))
            parted.append(replace(turn, text=text, speaker=name or UNKNOWN_SPEAKER, label=written, place=place))
    return replace(transcript, speakers=Transcript.of(transcript.path, parted).speakers, markup=tuple(markup))
