"""Reading a file of variable rules, as phonologists write them: `name: this -> that / before _ after`."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import NamedTuple

from juncture.errors import InputError
from juncture.phonetics.arpabet import CONSONANTS, VOWELS, base
from juncture.phonetics.ipa import features_of
from juncture.phonetics.segments import is_vowel, letters_of, split_phones
from juncture.settings import suggestion
from juncture.textfile import excerpt, numbered_lines, read_text

WORD_EDGE, SYLLABLE_EDGE, PAUSE_MARK, NOTHING = "#", ".", "‖", "∅"
ENGLISH_RULES = Path(__file__).with_name("english.rules")

_FORM = "Write a rule as in: aspiration: s -> h / V _ {C, #}"
_ARROW = re.compile(r"-{1,2}>|[–—=]>|[→⟶⇒➔\uf0e0]|>")
_OTHER_SIGNS = str.maketrans({"Ø": NOTHING, "⌀": NOTHING, "$": SYLLABLE_EDGE, "−": "-", "–": "-", "：": ":"})
_NAME = re.compile(r"([\w'-]+(?: [\w'-]+)*)\s*:\s+|([\w'-]{3,}):")
_CLASS = re.compile(r"([A-Z]\w*)\s*=\s*(.+)")
_BUNDLE = r"\[\s*[+-][^\]]*\]"
_ELEMENT = re.compile(rf"\((?P<optional>[^()]*)\)|\{{(?P<set>[^{{}}]*)\}}|(?:{_BUNDLE}|[^\s(){{}}])+|\S")
_PIECE = re.compile(rf"(?:[CV]?{_BUNDLE}|[A-Z][012]?|[^A-Z#.‖∅\[]+|.)")
_MOST_OPTIONAL = 4


class Choice(NamedTuple):
    """One thing that may stand at a place in a rule. Its symbol is a phone, V, C, an edge, or empty for any phone."""

    symbol: str
    stresses: str = ""  # of which its syllable must have one
    features: tuple[tuple[str, int], ...] = ()


Element = tuple[Choice, ...]


@dataclass(frozen=True)
class VariableRule:
    """A change that a speaker may make. If `old` and `new` start with as many choices, each has its own result."""

    name: str
    old: tuple[Element, ...]
    new: tuple[Element, ...]
    left: tuple[Element, ...]
    right: tuple[Element, ...]


def read_rules(path: Path, own_phones: Collection[str] = ()) -> list[VariableRule]:
    """The rules of a file. Besides the IPA and ARPAbet, they may use a model's `own_phones`."""
    reader, rules = _Reader(own_phones), list[VariableRule]()
    for number, line in numbered_lines(read_text(path)):
        # No rule starts with the edge of a word, so a line that does is a comment.
        text = re.split(r"^\s*#|%|(?:^|\s)//", line)[0].strip().strip('"')
        try:
            rules += reader.read(unicodedata.normalize("NFC", text).translate(_OTHER_SIGNS)) if text else []
        except ValueError as error:
            raise InputError(path, str(error), _FORM, number) from None
    if not rules:
        raise InputError(path, "has no rules", _FORM)
    return rules


@dataclass
class _Reader:
    own_phones: Collection[str]
    classes: dict[str, Element] = field(default_factory=dict)

    def read(self, line: str) -> list[VariableRule]:
        """The rules of one line: none if it defines a class, and several if it has optional elements."""
        if not _ARROW.search(line):
            if not (defined := _CLASS.fullmatch(line)):
                raise ValueError(f"{excerpt(line)} has no arrow")
            self.classes[defined[1]] = self._choices(defined[2].strip("{}"))
            return []
        named = _NAME.match(line)
        sides = _ARROW.split(line[named.end() if named else 0 :])
        if len(sides) > 2:
            raise ValueError(f"{excerpt(line)} has more than one arrow")
        # A phoneme may stand between slashes.
        old, rest = (re.sub(r"^\s*/([^/_\s][^/_]*)/", r"\1", side) for side in sides)
        new, slash, context = rest.partition("/")
        around = re.split("_+", context) if slash else ["", ""]
        if len(around) != 2 or "_" in new:
            raise ValueError(
                f"the context in {excerpt(line)} needs a / before it and one _ for the place of the change"
            )
        name = (named[1] or named[2]) if named else f"{''.join(old.split())}→{''.join(new.split())}"
        parts = product(*(self._sequences(part) for part in (old, new, *around)))
        if not old.strip() or not new.strip():
            raise ValueError(f"a side of the arrow in {excerpt(line)} is empty; no phone is written ∅ or 0")
        return [_checked(VariableRule(name.replace(" ", "-"), *each), line) for each in parts]

    def _sequences(self, text: str) -> list[tuple[Element, ...]]:
        """The sequences of elements that the text stands for, with and without each optional one."""
        parts: list[list[tuple[Element, ...]]] = []
        for found in _ELEMENT.finditer(re.sub(r"\s*\|\s*", "|", re.sub(r"##|\|\|", PAUSE_MARK, text))):
            if found["optional"] is not None:
                parts.append([*self._sequences(found["optional"]), ()])
            elif found["set"] is not None or "|" in found[0]:
                parts.append([(self._choices(found["set"] or found[0]),)])
            else:
                parts.append([tuple(self._elements(found[0]))])
        if sum(len(part) > 1 for part in parts) > _MOST_OPTIONAL:
            raise ValueError(f"{excerpt(text.strip())} has more than {_MOST_OPTIONAL} optional elements")
        nothing = (Choice(NOTHING),)
        return [tuple(each for part in chosen for each in part if each != nothing) for chosen in product(*parts)]

    def _choices(self, text: str) -> Element:
        choices: list[Choice] = []
        for symbol in re.findall(rf"(?:{_BUNDLE}|[^\s,;|])+", text):
            first, *more = self._elements(symbol)
            if more:
                raise ValueError(f"{excerpt(symbol)} is several phones in a set; give each sequence a line of its own")
            choices += first
        if not choices:
            raise ValueError("a set is empty")
        return tuple(choices)

    def _elements(self, text: str) -> Iterator[Element]:
        """The elements of text that has no spaces."""
        if text in self.classes:
            yield self.classes[text]
        elif text in ("0", NOTHING):
            yield (Choice(NOTHING),)
        elif text not in ("V", "C") and (text in self.own_phones or base(text) in VOWELS | CONSONANTS | {"Q"}):
            yield (Choice(base(text), text.removeprefix(base(text))),)
        else:
            stresses = ""
            for piece in _PIECE.findall(re.sub(r"\[([^\]+-]+)\]", r"\1", text)):
                if piece in ("ˈ", "'"):
                    stresses = "12"
                    continue
                for element in self._piece(piece, text):
                    yield tuple(choice._replace(stresses=stresses or choice.stresses) for choice in element)
                    stresses = ""

    def _piece(self, piece: str, whole: str) -> list[Element]:
        if piece in (WORD_EDGE, SYLLABLE_EDGE, PAUSE_MARK, NOTHING):
            return [(Choice(piece),)]
        if piece.endswith("]") and "[" in piece:
            return [(_bundle(*piece.removesuffix("]").split("[")),)]
        name = piece.rstrip("012")
        stresses = piece.removeprefix(name)
        if name in self.classes or name in ("V", "C"):
            return [tuple(each._replace(stresses=stresses) for each in self.classes.get(name, (Choice(name),)))]
        phones = _with_diphthongs(split_phones(name))
        if not phones or not all(map(letters_of, phones)) or re.search(r"[!-&(-9;-@\[-`{-~]", name):
            raise ValueError(
                f"{excerpt(whole)} is not a phone in the IPA or ARPAbet, nor a class that is defined above"
            )
        choices = [Choice(phone.lstrip("ˈˌ"), {"ˈ": "12", "ˌ": "2"}.get(phone[0], "")) for phone in phones]
        if stresses:
            choices[-1] = choices[-1]._replace(stresses=stresses)
        return [(choice,) for choice in choices]


def _with_diphthongs(phones: Collection[str]) -> list[str]:
    joined: list[str] = []
    for phone in phones:
        if joined and is_vowel(joined[-1]) and is_vowel(phone):
            joined[-1] += phone
        else:
            joined.append(phone)
    return joined


def _bundle(symbol: str, text: str) -> Choice:
    """The choice for features such as "+voice, -son". A name counts by PanPhon's abbreviation with which it starts."""
    known = sorted(features_of("a"), key=len, reverse=True)
    stresses, features = "", []
    for sign, written in re.findall(r"([+-])\s*([^+,-]*)", text):
        name = written.strip().lower()
        if name.startswith("stress"):
            stresses = "12" if sign == "+" else "0"
        elif short := next((each for each in known if name.startswith(each) and len(name.split()) == 1), None):
            features.append((short, 1 if sign == "+" else -1))
        else:
            raise ValueError(f"{excerpt(name)} is not a feature. {suggestion(name, [*known, 'stress']).rstrip('.')}")
    return Choice(symbol, stresses, tuple(features))


def _checked(rule: VariableRule, line: str) -> VariableRule:
    """The rule, with the phones that it leaves alone moved to its context: `ɪ ŋ -> ɪ n` is `ŋ -> n / ɪ _`."""

    def is_kept(old: Element, new: Element) -> bool:
        return [each._replace(stresses="") for each in old] == [each._replace(stresses="") for each in new]

    old, new, left, right = rule.old, rule.new, rule.left, rule.right
    while old and new and is_kept(old[0], new[0]):
        old, new, left = old[1:], new[1:], (*left, old[0])
    while old and new and is_kept(old[-1], new[-1]):
        old, new, right = old[:-1], new[:-1], (old[-1], *right)
    edges = (WORD_EDGE, SYLLABLE_EDGE, PAUSE_MARK)
    results = [choice for element in new for choice in element]
    if not old and not new:
        raise ValueError(f"{excerpt(line)} changes nothing")
    if not old and not left and not right:
        raise ValueError(f"{excerpt(line)} does not say where the phone is added")
    if any(choice.symbol in edges for element in (*old, *new) for choice in element):
        raise ValueError(f"{excerpt(line)} has an edge beside its arrow, which belongs in the context after the /")
    if any(each.symbol in ("", "V", "C") and not (each.features and len(old) == 1) for each in results):
        raise ValueError(f"the result in {excerpt(line)} is a class; name its phones, or the features that change")
    return VariableRule(rule.name, old, new, left, right)
