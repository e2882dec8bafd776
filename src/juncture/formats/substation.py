"""SubStation Alpha subtitles (.ssa and .ass): their events, and writing them with pysubs2."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from juncture.errors import AlignmentError
from juncture.formats.clock import parse_time
from juncture.formats.retiming import with_marked_words
from juncture.formats.word_marks import JOINER, MARK, Times, with_codes
from juncture.segments import Segment
from juncture.textfile import numbered_lines

if TYPE_CHECKING:
    import pysubs2

OVERRIDE = re.compile(r"((?<!\\)\{[^{}]*\})")

_USUAL_FIELDS = "layer start end style name marginl marginr marginv effect text".split()
_DRAWING_SCALE = re.compile(r"\\p(\d{1,3})")  # above 0, what follows is a shape and no text
_ESCAPES = {"\\N": "\n", "\\n": " ", "\\h": " ", "\\{": "{", "\\}": "}"}
_NO_LETTERS = re.compile(rf"\{{[^{{}}]*\\p[1-9][^{{}}]*\}}[^{{]*|{OVERRIDE.pattern}|\\[Nnh]")
_KARAOKE = re.compile(r"\\[kK][fo]?\d+")
_EVENT = re.compile(r"^[^\S\n]*(?:dialogue|comment)\s*:.*", re.I | re.M)


class SubstationFile(NamedTuple):
    """A file as it was read. A turn's `place` starts with its event's index among `cue_events`."""

    text: str
    has_same_cues: bool  # no repeats were taken out of it
    format: str = "ass"


class Event(NamedTuple):
    line: int
    is_comment: bool
    fields: dict[str, str]  # by the names in the Format line of its section

    @property
    def speaker(self) -> str:
        return (self.fields.get("name") or self.fields.get("actor", "")).strip()

    @property
    def shown(self) -> str:
        """Its text without styles, comments and drawings."""
        pieces, is_drawing = [], False
        for number, piece in enumerate(OVERRIDE.split("" if self.is_comment else self.fields.get("text", ""))):
            if number % 2 and (scales := _DRAWING_SCALE.findall(piece)):
                is_drawing = int(scales[-1]) > 0
            elif not number % 2 and not is_drawing:
                pieces.append(re.sub(r"\\[Nnh{}]", lambda escape: _ESCAPES[escape[0]], piece))
        return "".join(pieces).replace(JOINER, "").strip()

    @property
    def key(self) -> tuple[object, ...]:
        """What is the same in events that show one line in several layers at once."""
        return self.speaker, self.shown, self.time("start"), self.time("end")

    def time(self, name: str) -> float | None:
        return parse_time(self.fields.get(name, ""))


class NewEvent(NamedTuple):
    """A cue to write. Its text is escaped, and may have marks."""

    start: float
    end: float
    speaker: str
    text: str
    times: Times
    turns: Sequence[Segment] = ()  # if it is one of the input's


def read_events(text: str) -> Iterator[Event]:
    names, is_in_events = _USUAL_FIELDS, True
    for number, line in numbered_lines(text):
        kind, _, values = line.partition(":")
        if re.fullmatch(r"\[[\w +]{1,40}\][,;\s]*", line):
            is_in_events = line.lower().startswith("[events]")
        elif is_in_events and kind.strip().lower() == "format":
            names = [name.strip().lower() for name in values.split(",") if name.strip()]
        elif is_in_events and _EVENT.match(line):
            fields = dict(zip(names, values.strip().split(",", len(names) - 1), strict=False))
            yield Event(number, kind.strip().lower() == "comment", fields)


def cue_events(events: Iterable[Event]) -> list[Event]:
    """The events that show text, in order of time, with one for all the layers of a line."""
    shown = {event.key: event for event in events if event.shown}
    return sorted(shown.values(), key=lambda event: event.time("start") or 0.0)


def escaped(text: str) -> str:
    """Text in which nothing is a code. A player that does not know the escape of a brace hides only that brace."""
    return text.replace("\\", f"\\{JOINER}").replace("{", "\\{{}")


def format_substation(events: Sequence[NewEvent], highlight: bool, original: SubstationFile | None = None) -> str:
    """The text of an .ass file. An `original` keeps its styles, and its events keep all but their times."""
    import pysubs2

    file = _without_events(original.text if original else "")
    if not (original and file.styles):
        file.info.update(PlayResX="384", PlayResY="288")
        white, yellow = pysubs2.Color(255, 255, 255), pysubs2.Color(255, 220, 0)
        style = pysubs2.SSAStyle(fontsize=18, outline=1.5, shadow=0, marginv=16)
        style.primarycolor, style.secondarycolor = yellow if highlight else white, white  # once said, and before
        file.styles["Default"] = style
    if original:
        file.events = list(_retimed(original, {event.turns[0].place[0]: event for event in events}, highlight))
    for event in () if original else events:
        name = " ".join(event.speaker.replace(",", " ").split())
        start, end = _milliseconds(event)
        file.append(pysubs2.SSAEvent(start, end, _with_karaoke(event.text, event.times, event.start), name=name))
    return file.to_string("ass", header_notice="")


def _without_events(text: str) -> "pysubs2.SSAFile":
    """pysubs2 takes no notice of the Format line of events, so those are left to `read_events`."""
    import pysubs2

    try:
        with warnings.catch_warnings(action="ignore"):
            format = "ssa" if "[v4 styles]" in text.lower() else "ass"
            return pysubs2.SSAFile.from_string(_EVENT.sub("", text), format) if text else pysubs2.SSAFile()
    except (ValueError, LookupError) as error:
        raise AlignmentError(
            f"the styles of its subtitles cannot be read ({error}). Save them again in Aegisub."
        ) from None


def _retimed(original: SubstationFile, new: Mapping[int, NewEvent], highlight: bool) -> Iterator["pysubs2.SSAEvent"]:
    import pysubs2

    events = list(read_events(original.text))
    cues = {event.key: new.get(index) for index, event in enumerate(cue_events(events))}
    for event in events:
        fields, cue = event.fields, cues.get(event.key)
        if event.shown and not cue and not original.has_same_cues:
            continue  # it only showed a line again
        text = fields.get("text", "")
        start, end = _milliseconds(cue) if cue else (round(1000 * (event.time(each) or 0)) for each in ("start", "end"))
        if cue and not original.has_same_cues:
            text = _with_karaoke(cue.text, cue.times, cue.start)
        elif cue and (highlight or _KARAOKE.search(text)):
            plain = re.sub(r"(?<!\\\{)\{\}", "", _KARAOKE.sub("", text))
            text = _with_karaoke(*with_marked_words(plain, cue.turns, _NO_LETTERS), cue.start)
        written = pysubs2.SSAEvent(start, end, text, name=event.speaker)
        written.style, written.effect = fields.get("style", "Default"), fields.get("effect", "")
        written.is_comment = event.is_comment
        for name in ("layer", "marginl", "marginr", "marginv"):
            if re.fullmatch(r"\s*-?[0-9]{1,9}\s*", fields.get(name, "")):
                setattr(written, name, int(fields[name]))
        yield written


def _milliseconds(event: NewEvent) -> tuple[int, int]:
    """The format counts hundredths of a second, and no event is without a length."""
    start = round(100 * event.start)
    return 10 * start, 10 * max(start + 1, round(100 * event.end))


def _with_karaoke(text: str, times: Times, start: float) -> str:
    """Each word lasts its own time, and each pause its own. They are rounded from the start, so no error adds up."""
    codes, reached = [], round(100 * start)
    for begin, end in times:
        pause = max(0, round(100 * begin) - reached)
        length = max(0, round(100 * end) - reached - pause)
        codes.append(f"{{\\k{pause}}}{{\\k{length}}}" if pause else f"{{\\k{length}}}")
        reached += pause + length
    return with_codes(text, codes) if MARK in text else text
