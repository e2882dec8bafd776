"""The ways in which English speakers read numbers aloud, the likeliest first."""

import re

from juncture.phonetics.symbols import WORD_MARK

_UNITS = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen"
).split()
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split()
SCALES = {"trillion": 10**12, "billion": 10**9, "million": 10**6, "thousand": 1000, "hundred": 100}
_IRREGULAR_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}
# The unit, the hundredth part, and the plural of that.
CURRENCIES = {"$": ("dollar", "cent", "cents"), "€": ("euro", "cent", "cents"), "£": ("pound", "penny", "pence")}
_AMOUNT = r"(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?|(?<![\w.])\.\d+"
NUMBER = re.compile(
    rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?!\d)"
    rf"|(?<![\d/])(?P<above>\d\d?)/(?P<below>\d\d?)(?![\d/])"
    rf"|(?P<before>[$€£])(?P<price>{_AMOUNT})(?P<scale>(?:k|m|bn?)\b)?"
    rf"|(?P<amount>{_AMOUNT})(?P<after>[$€£]|(?:st|nd|rd|th|'?s)\b)?",
    re.ASCII,
)
_LONGEST_CARDINAL = 15  # digits


def cardinal(number: int, with_and: bool = False) -> str:
    if number < 20:
        return _UNITS[number]
    if number < 100:
        return _TENS[number // 10 - 2] + (f" {_UNITS[number % 10]}" if number % 10 else "")
    name, scale = next(item for item in SCALES.items() if number >= item[1])
    count, rest = divmod(number, scale)
    joint = " and " if with_and and rest < 100 else " "
    return f"{cardinal(count, with_and)} {name}" + (joint + cardinal(rest, with_and) if rest else "")


def ordinal(words: str) -> str:
    head, space, last = words.rpartition(" ")
    return head + space + _IRREGULAR_ORDINALS.get(last, re.sub("y$", "ie", last) + "th")


def readings(match: re.Match[str]) -> list[str]:
    """The readings of a match of NUMBER. A word mark stands where the speaker may pause."""
    if match["hour"]:
        hour, minute = cardinal(int(match["hour"])), int(match["minute"])
        found = [f"{hour} {_last_pair(minute)}"] if minute else [hour, f"{hour} o'clock", f"{hour} hundred"]
    elif match["above"]:
        found = _fraction(int(match["above"]), int(match["below"]))
    elif match["before"] and match["scale"]:
        scale = {"k": "thousand", "m": "million", "b": "billion"}[match["scale"][0]]
        unit = CURRENCIES[match["before"]][0]
        found = [f"{amount} {scale}{tail}" for amount in _amount(match["price"]) for tail in (f" {unit}s", "")]
    elif match["before"] or match["after"] in CURRENCIES:
        found = _money(match["price"] or match["amount"], match["before"] or match["after"])
    elif match["after"] in ("s", "'s"):
        found = [f"{amount}'s" for amount in _amount(match["amount"])]
    elif match["after"] and "." not in match["amount"]:
        found = [ordinal(amount) for amount in _cardinals(match["amount"].replace(",", ""))]
    else:
        found = _amount(match["amount"])
    return list(dict.fromkeys(found))


def digit_by_digit(digits: str) -> list[str]:
    joint = f" {WORD_MARK} " if len(digits) > 4 else " "
    spoken = joint.join(_UNITS[int(digit)] for digit in digits)
    return [spoken, spoken.replace("zero", "oh")]


def _cardinals(digits: str) -> list[str]:
    if len(digits) > _LONGEST_CARDINAL:
        return digit_by_digit(digits)
    found = [cardinal(int(digits)), cardinal(int(digits), with_and=True)]
    return found + ["a" + words.removeprefix("one") for words in found if words.startswith("one ")]


def _last_pair(number: int) -> str:
    if number == 0:
        return "hundred"
    return f"oh {cardinal(number)}" if number < 10 else cardinal(number)


def _amount(text: str) -> list[str]:
    whole, point, decimals = text.partition(".")
    digits = whole.replace(",", "")
    if point:
        if digits.strip("0"):
            starts = _cardinals(digits)[:3]
        elif digits:
            starts = ["zero", "", "oh"]
        else:
            starts = [""]
        ends = digit_by_digit(decimals) + ([cardinal(int(decimals))] if re.fullmatch(r"[1-9]\d", decimals) else [])
        return [f"{start} point {end}".strip() for start in starts for end in ends]
    if digits.startswith("0"):
        return digit_by_digit(digits) + (_cardinals(digits) if len(digits) == 2 else [])
    found = _cardinals(digits)
    if len(digits) in (3, 4) and not digits.endswith("000"):
        hundreds, rest = divmod(int(digits), 100)
        in_pairs = [f"{cardinal(hundreds)} {_last_pair(rest)}"]
        is_year = "," not in whole and 11 <= hundreds <= 20 and not 2000 < int(digits) < 2010
        found = in_pairs + found if is_year else found + in_pairs
    return found + (digit_by_digit(digits) if len(digits) > 2 and "," not in whole else [])


def _money(text: str, symbol: str) -> list[str]:
    unit, cent, cents = CURRENCIES[symbol]
    whole, point, decimals = text.partition(".")
    if point and len(decimals) != 2:
        return [f"{amount}{tail}" for amount in _amount(text) for tail in (f" {unit}s", "")]
    amounts = list(dict.fromkeys(_cardinals(whole.replace(",", "") or "0") + _amount(whole or "0")[:1]))
    if whole == "1":
        amounts.append("a")
    units = unit if whole == "1" else f"{unit}s"
    if not decimals.strip("0"):
        # The singular is for "a $5 bill".
        return [f"{amount} {name}".strip() for name in (units, unit, "") for amount in amounts]
    count = cardinal(int(decimals))
    change = f"{count} {cent if decimals == '01' else cents}"
    if not whole.strip("0"):
        return [change]
    tails = (f"{units} and {change}", _last_pair(int(decimals)), f"{units} {count}", f"{units} {change}")
    return [f"{amount} {tail}" for amount in amounts for tail in tails]


def _fraction(above: int, below: int) -> list[str]:
    top, bottom = cardinal(above), cardinal(below)
    found = [f"{top} {bottom}", f"{top} over {bottom}"]  # a date, a score or "24/7"
    if not 0 < above < below:
        return found
    names = {2: ["half"], 4: ["quarter", "fourth"]}.get(below, [ordinal(bottom)])
    if above > 1:
        return [f"{top} {name}'s" for name in names] + found
    return [f"{start} {name}".strip() for name in names for start in ("one", "a", "and a", "")] + found
