"""Times as people, subtitles and programs write them."""

import re

# 1:02, 01:02.5 or 1:02:03,500.
CLOCK = r"\d{1,3}:[0-5]\d(?::[0-5]\d)?(?:[.,]\d{1,6})?(?!\d)"
# A video editor's timecode, whose last number counts frames.
_TIMECODE = r"(\d\d?)[:;]([0-5]\d)[:;]([0-5]\d)([:;])(\d\d)(?!\d)"
_UNITS = {
    "milliseconds?|ms": 0.001,
    "hours?|hrs?|h": 3600.0,
    "minutes?|mins?|m": 60.0,
    "seconds?|secs?|s": 1.0,
}
_AMOUNT = r"\d{1,9}(?:\.\d{1,12})?"
_PART = rf"{_AMOUNT} ?(?i:{'|'.join(_UNITS)})(?![^\W\d])"
# 2 minutes 5 seconds, 1m05s, 1.3s or PT2M5S.
_SPELLED = rf"(?:PT)?{_PART}(?:,? ?{_PART}){{0,3}}"
# Any time that shows its own unit. It has no groups.
STAMP = rf"(?:{re.sub(r'[(](?![?])', '(?:', _TIMECODE)}|\d{{1,2}}:\d\d?:\d\d?[.,]\d{{1,6}}|{CLOCK}|{_SPELLED})"

_TIME = re.compile(r"(?:(?:(\d{1,4}):)?(\d{1,4}):)?((?:\d{1,12}(?:[.,]\d{0,20})?|[.,]\d{1,20})(?:[eE][-+]?0?\d)?)")
_FULL_WIDTH = str.maketrans("．，：", ".,:")
_FRAME_RATES = {";": 30, ":": 25}  # the usual ones; a file does not say


def parse_time(text: str) -> float | None:
    """Seconds, from a number with a decimal point or comma, or from a clock's reading."""
    if not (match := _TIME.fullmatch(text.strip().translate(_FULL_WIDTH))):
        return None
    return 3600 * int(match[1] or 0) + 60 * int(match[2] or 0) + float(match[3].replace(",", "."))


def parse_stamp(text: str) -> float | None:
    """Seconds, from what `parse_time` reads, a timecode with frames, or a time with its units. Brackets are ignored."""
    text = text.strip(" []()")
    if len(text) > 60 or not (text[:1].isdigit() or text.startswith(("PT", ".", ","))):
        return None
    if (seconds := parse_time(text)) is not None:
        return seconds
    if code := re.fullmatch(_TIMECODE, text):
        return 3600 * int(code[1]) + 60 * int(code[2]) + int(code[3]) + min(int(code[5]) / _FRAME_RATES[code[4]], 0.99)
    if not re.fullmatch(_SPELLED, text):
        return None
    parts = re.findall(rf"({_AMOUNT}) ?([^\W\d]+)", text)
    return sum(
        float(amount) * seconds
        for amount, unit in parts
        for names, seconds in _UNITS.items()
        if re.fullmatch(names, unit, re.I)
    )


def format_clock(milliseconds: int, point: str) -> str:
    seconds, rest = divmod(milliseconds, 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{point}{rest:03}"
