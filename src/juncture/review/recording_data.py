"""One recording's tiers and sound, in pieces that the page loads as they come into view.

The pieces are scripts, because a page opened from disk may load scripts but may not fetch anything else.
"""

import base64
import io
import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import soundfile

from juncture.alignment import Alignment
from juncture.audio.channels import ChannelChoice
from juncture.audio.reading import read_audio
from juncture.console import encodable
from juncture.constants import SAMPLE_RATE
from juncture.export.outputs import named_tiers, rounded_numbers, trouble_records
from juncture.files import write_text
from juncture.formats.labels import COLUMNS
from juncture.stamps import digest, read_stamp
from juncture.stamps import is_current as is_stamp_current

FOLDER = "review_files"
PIECE_SECONDS = 30


def key(name: str) -> str:
    """The name of a recording's files for the page, which needs no escaping in an address."""
    return digest(ascii(encodable(name)))[:16]


def is_current(out: Path, key: str, source: str) -> bool:
    """Whether a recording's files were made from `source`, and are all there."""
    stamp, _, count = (read_stamp(out / FOLDER / f"{key}.js") or "").rpartition(" ")
    pieces = (out / FOLDER / f"{key}.{number}.js" for number in range(int(count) if count.isdecimal() else 0))
    return is_stamp_current(stamp, f"// {source}", pieces)


def write(
    out: Path, key: str, source: str, speakers: Mapping[str, Alignment], audio: Path, channel: ChannelChoice
) -> None:
    """Write a recording's sound and tiers. `source`, the input's digest, is written last and so vouches for both."""
    index = out / FOLDER / f"{key}.js"
    index.unlink(missing_ok=True)
    samples = read_audio(audio, channel=channel)
    gain = 32000 / max(float(samples.max()), -float(samples.min()), 1e-9)
    step = PIECE_SECONDS * SAMPLE_RATE
    firsts = range(0, len(samples), step)
    for number, first in enumerate(firsts):
        flac = io.BytesIO()
        soundfile.write(
            flac, np.rint(samples[first : first + step] * gain).astype(np.int16), SAMPLE_RATE, format="FLAC"
        )
        name = f"{key}.{number}"
        write_text(out / FOLDER / f"{name}.js", _script(name, base64.b64encode(flac.getvalue()).decode()))
    data = {
        "duration": next(iter(speakers.values())).duration,
        "rate": SAMPLE_RATE,
        "pieceSamples": step,
        "pieces": len(firsts),
        "columns": COLUMNS,
        "troubles": trouble_records(speakers),
        "tiers": [
            {"name": tier.name, "rows": [(each.label, *rounded_numbers(each)) for each in tier.intervals]}
            for tier in named_tiers(speakers)
        ],
    }
    write_text(index, f"// {source} {len(firsts)}\n{_script(key, data)}")


def _script(name: str, value: object) -> str:
    return f'deliver("{name}", {json.dumps(value, separators=(",", ":"))});\n'
