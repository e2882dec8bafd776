"""Times as people and subtitles write them."""

import re

# 1:02, 01:02.5 or 1:02:03,500.
CLOCK = r"\d{1,3}:[0-5]\d(?::[0-5]\d)?(?:[.,]\d{1,6})?(?!\d)"
_TIME = re.compile(r"(?:(?:(\d{1,4}):)?(\d{1,4}):)?((?:\d{1,12}(?:[.,]\d{0,20})?|[.,]\d{1,20})(?:[eE][-+]?0?\d)?)")


def parse_time(text: str) -> float | None:
    """Seconds, from a number with a decimal point or comma, or from a clock's reading."""
    if not (match := _TIME.fullmatch(text.strip())):
        return None
    return 3600 * int(match[1] or 0) + 60 * int(match[2] or 0) + float(match[3].replace(",", "."))


def format_clock(milliseconds: int, point: str) -> str:
    seconds, rest = divmod(milliseconds, 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{point}{rest:03}"
