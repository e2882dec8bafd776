"""Each language's facts about printed text, from the files in `data`. `data/und.txt` describes their form."""

import re
from functools import cache, cached_property
from pathlib import Path

# From what is written to its alternatives, the likeliest first.
Section = dict[str, list[str]]

# Those that are read out. The last few are numbers to Unicode, and so count as letters do.
SIGNS = "%％٪‰&+=@°℃§№×±$€£¥￥¢₽₹₩₺₴₫฿₪৳½⅓⅔¼¾⅛"
ABBREVIATIONS = ("abbreviations", "final abbreviations", "before numbers")

_FOLDER = Path(__file__).with_name("data")


@cache
def read_sections(name: str) -> dict[str, Section]:
    """The sections of one data file. A language without a file has none."""
    path = _FOLDER / f"{name}.txt"
    sections: dict[str, Section] = {}
    section: Section = {}
    for line in path.read_text("utf-8").splitlines() if name.isalpha() and path.is_file() else ():
        if line.startswith("[") and " =" not in line:
            section = sections.setdefault(line.strip("[]"), {})
        elif line and not re.match(r"#( [^=]|$)", line):
            keys, _, values = line.partition(" =")
            alternatives = [value.strip() for value in f"{values} ".split(" | ")] if values else []
            section.update(dict.fromkeys(keys.split(", "), alternatives))
    return sections


class Tables:
    """A language's sections, in which its own entries replace those of the file that it is `like`, and of `und`."""

    def __init__(self, code: str) -> None:
        own = read_sections(code)
        names = ["und", *own.get("settings", {}).get("like", []), code]
        self._sections: dict[str, Section] = {}
        for name in names:
            for title, section in read_sections(name).items():
                self._sections.setdefault(title, {}).update(section)
        self._patterns: dict[str, re.Pattern[str]] = {}

    def __getitem__(self, title: str) -> Section:
        return self._sections.get(title, {})

    def setting(self, name: str) -> list[str]:
        return self["settings"].get(name, [])

    def templates(self, name: str) -> list[str]:
        return self["templates"].get(name, [])

    def may_start_abbreviation(self, small: str, gap: str) -> bool:
        """Whether one may start with this token, which is in small letters and has `gap` after it."""
        head, stop, _ = (re.split("['’]", small)[-1] if gap[:1] == "." else small).partition(".")
        if gap[:1] == "." and small.endswith(tuple(self["last parts"])):
            return True
        return head in self._first_parts or (f"{head}." in self._first_parts and (bool(stop) or gap[:1] == "."))

    @cached_property
    def _first_parts(self) -> set[str]:
        keys = (key.lower() for title in ABBREVIATIONS for key in self[title])
        return {"".join(key.split()[0].partition(".")[:2]) for key in keys}

    def matches(self, name: str, text: str) -> bool:
        """Whether the text holds one of the regular expressions of a setting."""
        if not (expressions := self.setting(name)):
            return False
        if name not in self._patterns:
            self._patterns[name] = re.compile("|".join(expressions))
        return self._patterns[name].search(text) is not None


@cache
def tables_of(code: str) -> Tables:
    return Tables(code)
