"""One recording's tiers and sound, in pieces that the page loads as they come into view.

The pieces are scripts, because a page opened from disk may load scripts but may not fetch anything else.
"""

import base64
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.audio.channels import MIX, ChannelChoice
from juncture.audio.reading import read_audio
from juncture.console import encodable
from juncture.constants import SAMPLE_RATE
from juncture.export.outputs import named_tiers, rounded_numbers, trouble_records
from juncture.files import write_text
from juncture.formats.labels import COLUMNS
from juncture.intervals import Interval
from juncture.segments import Trouble
from juncture.stamps import digest, read_stamp
from juncture.stamps import is_current as is_stamp_current

FOLDER = "review_files"
_PIECE_SAMPLES = 30 * SAMPLE_RATE
_EDITED = " edited"  # after the stamp
_OWN_FILE = re.compile(r"([0-9a-f]{16})(?:\.(\d+))?\.js")


@dataclass(frozen=True)
class Shown:
    """What the page shows of a recording. The pieces of its channels are numbered on from one to the next."""

    speakers: Mapping[str, Alignment]
    sound_of: Mapping[str, int]  # each speaker's place among `channels`
    channels: Sequence[ChannelChoice]
    pieces: int  # of each channel


def key(name: str) -> str:
    """The name of a recording's files for the page, which needs no escaping in an address."""
    return digest(ascii(encodable(name)))[:16]


def is_current(out: Path, key: str, source: str, is_edited: bool = False) -> bool:
    """Whether a recording's files were made from `source`, and are all there. Edits count only if it `is_edited`."""
    stamp, count = _stamp_and_count(out, key)
    pieces = (out / FOLDER / f"{key}.{number}.js" for number in range(count))
    return is_stamp_current(stamp.removesuffix(_EDITED) if is_edited else stamp, f"// {source}", pieces)


def _stamp_and_count(out: Path, key: str) -> tuple[str, int]:
    stamp, _, count = (read_stamp(out / FOLDER / f"{key}.js") or "").rpartition(" ")
    return stamp, int(count) if count.isdecimal() else 0


def write(out: Path, key: str, source: str, speakers: Mapping[str, Alignment], audio: Path) -> None:
    """Write a recording's sound and tiers. `source`, the input's digest, is written last and so vouches for both.

    Speakers who have channels of their own get those, after the mix.
    """
    (out / FOLDER / f"{key}.js").unlink(missing_ok=True)
    aligned = (each for each in speakers.values() if any(segment.words for segment in each.segments))
    channels = list(dict.fromkeys(each.heard_on for each in aligned)) or [None]
    if len(channels) > 1:
        channels = list(dict.fromkeys([MIX, *channels]))
    count = 0
    for channel in channels:
        for piece in _pieces(read_audio(audio, channel=channel)):
            write_text(out / FOLDER / f"{key}.{count}.js", _script(f"{key}.{count}", piece))
            count += 1
    sound_of = {name: channels.index(each.heard_on) for name, each in speakers.items() if each.heard_on in channels}
    _write_index(out, key, f"// {source}", Shown(speakers, sound_of, channels, count // len(channels)))


def _pieces(samples: Floats) -> Iterator[str]:
    gain = 32000 / max(float(samples.max()), -float(samples.min()), 1e-9)
    for first in range(0, len(samples), _PIECE_SAMPLES):
        piece = np.rint(samples[first : first + _PIECE_SAMPLES] * gain).astype(np.int16)
        soundfile.write(flac := io.BytesIO(), piece, SAMPLE_RATE, format="FLAC")
        yield base64.b64encode(flac.getvalue()).decode()


def write_edited(out: Path, key: str, shown: Shown) -> None:
    """Replace a recording's tiers, and keep its sound."""
    _write_index(out, key, _stamp_and_count(out, key)[0].removesuffix(_EDITED) + _EDITED, shown)


def _write_index(out: Path, key: str, stamp: str, shown: Shown) -> None:
    owners = [name for name in shown.speakers for _ in ("words", "phones")]
    data = {
        "duration": next(iter(shown.speakers.values())).duration,
        "rate": SAMPLE_RATE,
        "pieceSamples": _PIECE_SAMPLES,
        "pieces": shown.pieces,
        "channels": shown.channels,
        "columns": COLUMNS,
        "troubles": trouble_records(shown.speakers),
        "tiers": [
            {
                "name": tier.name,
                "speaker": name,
                "sound": shown.sound_of.get(name, 0),
                "rows": [(each.label, *rounded_numbers(each)) for each in tier.intervals],
            }
            for name, tier in zip(owners, named_tiers(shown.speakers), strict=True)
        ],
    }
    write_text(out / FOLDER / f"{key}.js", f"{stamp} {shown.pieces * len(shown.channels)}\n{_script(key, data)}")


def read(out: Path, key: str) -> Shown | None:
    """What the page now shows of a recording. None if its file is damaged."""
    try:
        script = (out / FOLDER / f"{key}.js").read_text(encoding="utf-8")
        data = json.loads(script[script.index("{") : script.rindex("}") + 1])
        speakers, sound_of = {}, {}
        for words, phones in zip(data["tiers"][::2], data["tiers"][1::2], strict=True):
            name = words["speaker"]
            own = (each for each in data["troubles"] if each["speaker"] == name)
            troubles = tuple(Trouble(each["kind"], each["start"], each["end"], tuple(each["words"])) for each in own)
            on_phones, on_words = ([Interval(*row) for row in tier["rows"]] for tier in (phones, words))
            speakers[name] = Alignment(on_phones, on_words, data["duration"], troubles=troubles)
            sound_of[name] = words["sound"]
        return Shown(speakers, sound_of, data["channels"], data["pieces"])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def remove_all_but(out: Path, keys: Iterable[str]) -> None:
    """Remove the words and sound of every other recording, and what a recording has lost since it was longer."""
    counts = {key: _stamp_and_count(out, key)[1] for key in keys}
    for path in list((out / FOLDER).glob("*.js")):
        if (name := _OWN_FILE.fullmatch(path.name)) and int(name[2] or -1) >= counts.get(name[1], -1):
            path.unlink(missing_ok=True)


def _script(name: str, value: object) -> str:
    return f'deliver("{name}", {json.dumps(value, separators=(",", ":"))});\n'
