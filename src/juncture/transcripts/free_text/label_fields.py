"""Parsing the start of one line into the fields that may stand before a turn: a number, times and a name.

The fields may come in any order and with any punctuation. Whether they are a label is for the whole text to show.
"""

import re
from typing import Literal, NamedTuple

from juncture.formats.clock import STAMP, parse_stamp

# What parts a name from the speech:
# "Ann: ", "Ann  0:03", a tab, " - ", spaces, "[Ann]", a line end, "Q. ", "Speaker 1 ".
Mark = Literal["colon", "time", "tab", "dash", "gap", "bracket", "line", "stop", "space"]

_LONGEST = 300  # characters
_SPACE = r"[^\S\n]"
_TIME = rf"(?:{STAMP}(?: ?[AP]M\b)?|\d{{1,6}}\.\d{{1,6}}(?![\w.]))"
_UNTIL = rf"(?:{_SPACE}{{0,8}}(?:-{{1,2}}>|[-–—,/|→]|to|[\])>}}] ?[\[(<{{]){_SPACE}{{0,8}}|{_SPACE}{{0,40}})"
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:,? |T)"
_TIMES = rf"(?<![\w:.]){_TIME}(?:{_UNTIL}{_TIME}){{0,2}}"
_STAMPED = rf"[\[(<{{#@*_]{{0,3}} ?(?:{_DATE})?(?P<times>{_TIMES})(?:-\d#)? ?[\])>}}#*_]{{0,3}}"
_SEPARATOR = rf"(?:{_SPACE}*+(?:[-–—|•·/,:]|>{{1,2}})(?!\S))?{_SPACE}*+"
# This and _TRAIL are slow to compile, and a plain sentence needs neither.
_LEAD = (
    rf"{_SPACE}*+(?P<number>[#\[(]?\d{{1,5}}[.):\]]?{_SPACE}++(?![hms]\b|sec|min|hour))?(?:[-*•>]{{1,2}} )?"
    rf"(?:{_STAMPED}{_SEPARATOR})?"
)
_OPENING = re.compile(r"(?:(?:>{1,2}|[-–—•=]{1,3}|#{1,4}) ?)?(?P<marks>[*_]{0,2}[\[(<{【]{0,2})(?=[^\W\d_])")
_NAME_END = re.compile(
    rf"[:：\t\[\](){{}}<>【】*|]|__|{_SPACE}{{2}}| [-–—•·=>@]{{1,3}}(?!\S)|,? (?=[#@]?{_TIME})|{_SPACE}*$"
)
_NAME_WITHOUT_END = re.compile(r"[QA](?=\.\s+\S)|(?i:speaker[ _]?\d{1,3})(?= \S)")
_ASIDE = rf"\((?!{_TIME})[^()\n]{{1,30}}\)"
_TRAIL = (
    rf"(?: ?(?P<inner>{_ASIDE})(?=[\]>}}】]))?(?P<closing>[\])>}}】]{{0,2}}[*_]{{0,2}})(?: ?(?P<aside>{_ASIDE}))?"
    rf"(?:{_SEPARATOR}{_STAMPED})?(?P<end>(?: ?[:：][*_]{{0,2}}|{_SPACE}*+[-–—|•·=>]{{1,3}}(?!\S))?{_SPACE}*+)"
)
_AFTER_A_COLON = re.compile(r"[A-Z][a-z ]|[^\x00-\x7f]")


class Label(NamedTuple):
    """What stands before a turn. `start` and `end` count characters of its text."""

    start: int
    end: int
    line: int  # among those of all the texts that are not blank
    name: str = ""  # empty if it has only times
    mark: Mark = "time"
    stamp: str = ""  # its times as they were written
    aside: str = ""  # in round brackets after the name
    has_line_number: bool = False
    is_whole_line: bool = False

    @property
    def has_colon(self) -> bool:
        return self.mark == "colon"

    @property
    def times(self) -> list[float]:
        written = (re.sub(" ?[AP]M$", "", each) for each in re.findall(_TIME, re.sub(_DATE, "", self.stamp)))
        return [parse_stamp(each) or 0.0 for each in written]


def parse_line(line: re.Match[str], number: int) -> tuple[Label | None, Label | None]:
    """Two readings of a line's start: as a label with a name, and as one with only times."""
    text = line[0][:_LONGEST]
    lead = re.match(_LEAD, text)
    assert lead  # all of it is optional
    bare = Label(line.start(), line.start() + lead.end(), number, has_line_number=bool(lead["number"]))
    if lead["times"]:
        stamp = text[lead.end("number") if lead["number"] else 0 : lead.end()].strip()
        bare = bare._replace(stamp=stamp, is_whole_line=lead.end() == len(line[0]))
    return _named(text, lead.end(), bare, len(line[0])), bare if bare.stamp else None


def _named(text: str, at: int, bare: Label, length: int) -> Label | None:
    if not (opening := _OPENING.match(text, at)):
        return None
    at = opening.end()
    stop = _NAME_END.search(text, at)
    trail = stop and re.compile(_TRAIL).match(text, stop.start())
    assert trail  # the end of the line ends a name, and all of a trail is optional
    name, end = " ".join(text[at : trail.start()].split()), trail.end()
    mark = _mark(opening["marks"], trail, bool(bare.stamp), text[end:])
    is_whole = (mark and name.isupper() and name[1:] != ".") or (mark == "colon" and len(name) <= 30)
    if not is_whole and (short := _NAME_WITHOUT_END.match(text, at)) and short[0] != name:
        name, end = short[0], len(text) - len(text[short.end() :].removeprefix(".").lstrip())
        return bare._replace(end=bare.start + end, name=name, mark="stop" if len(name) == 1 else "space")
    if not mark or len(name) > 60 or (mark == "line" and end < length):
        return None
    return bare._replace(
        end=bare.start + end,
        name=name,
        mark=mark,
        stamp=bare.stamp or trail["times"] or "",
        aside=trail["inner"] or trail["aside"] or "",
        is_whole_line=end == length,
    )


def _mark(opening: str, trail: re.Match[str], has_lead_time: bool, rest: str) -> Mark | None:
    end, is_bracketed = trail["end"], bool(opening.strip("*_"))
    if is_bracketed != bool(trail["closing"].strip("*_")) and not (is_bracketed and trail["times"]):
        return None
    if re.search("[:：]", end if not trail["times"] else trail[0].replace(trail["times"], "")):
        is_parted = not rest or trail[0][-1].isspace() or "：" in end or _AFTER_A_COLON.match(rest)
        return "colon" if is_parted else None
    if trail["times"] or (has_lead_time and not rest):
        return "time"
    if is_bracketed or (opening and trail["closing"] and rest):
        return "bracket"
    if not rest:
        return "line"
    if "\t" in end:
        return "tab"
    if end.strip():
        return "dash"
    return "gap" if len(end) > 1 else None
