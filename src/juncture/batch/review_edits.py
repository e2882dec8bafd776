"""Bringing a recording's part of the review page up to date with an alignment file that was edited."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

from juncture.alignment import Alignment
from juncture.batch.marked_rows import as_alignment
from juncture.corpus.alignment_files import read_alignment
from juncture.errors import InputError
from juncture.formats.labels import LABEL_SUFFIXES
from juncture.intervals import Interval
from juncture.review import recording_data
from juncture.segments import Trouble
from juncture.tiers import as_tier

_ROUNDING = 0.0011  # seconds; ELAN keeps whole milliseconds
_start = attrgetter("start")


def show_edits(out: Path, key: str, path: Path, pause_label: str) -> dict[str, Alignment] | None:
    """Put the file's words and phones on the page, and return them. None if it has none that can be read."""
    try:
        files = read_alignment(path.stem, [path], []) if path.suffix.lower() in LABEL_SUFFIXES else []
    except InputError:
        return None
    if len(files) != 1 or not (shown := recording_data.read(out, key)):
        return None
    names, marked = list(shown.speakers), files[0].speakers
    speakers, sounds = {}, {}
    for place, (name, labels) in enumerate(marked.items()):
        # A file does not name a lone speaker, and an edit may rename one.
        old_name = names[place] if name not in names and len(names) == len(marked) else name
        old = shown.speakers.get(old_name, Alignment([], [], shown.speakers[names[0]].duration))
        speakers[name] = _merged(as_alignment(labels, pause_label), old)
        sounds[name] = shown.sound_of.get(old_name, 0)
    recording_data.write_edited(out, key, replace(shown, speakers=speakers, sound_of=sounds))
    return speakers


def _merged(new: Alignment, old: Alignment) -> Alignment:
    """The new tiers, with the confidences and troubles of whatever has not changed."""
    phones, words = (
        as_tier([_unchanged(each, before) or _plain(each) for each in after if each.start < old.duration], old.duration)
        for after, before in ((new.phones, old.phones), (new.words, old.words))
    )
    troubles = tuple(each for each in old.troubles if _words_at(each, old.words) == _words_at(each, words))
    return Alignment(phones, words, old.duration, troubles=troubles)


def _unchanged(interval: Interval, tier: Sequence[Interval]) -> Interval | None:
    """The interval of `tier` with the same label and times."""
    first, stop = (bisect_left(tier, interval.start + shift, key=_start) for shift in (-_ROUNDING, _ROUNDING))
    same = (each for each in tier[first:stop] if each.label == interval.label)
    return next((each for each in same if abs(each.end - interval.end) < _ROUNDING), None)


def _plain(interval: Interval) -> Interval:
    """The interval without the aligner's confidence, which a CSV file keeps beside what was corrected."""
    return Interval(interval.label, interval.start, interval.end)


def _words_at(trouble: Trouble, words: Sequence[Interval]) -> list[tuple[str, float, float]]:
    start, end = trouble.start - _ROUNDING, trouble.end + _ROUNDING
    near = words[max(0, bisect_left(words, start, key=_start) - 1) : bisect_left(words, end, key=_start)]
    return [(each.label, round(each.start, 4), round(each.end, 4)) for each in near if each.label]
