"""How far the cuts of `juncture cut` reach into TIMIT's marked words.

python benchmarks/clip_edges.py work/english english-open

Each speaker's sentences are joined into one recording. A small --max-seconds forces cuts inside sentences. An edge's
depth is its distance to the nearer end of the marked word in which it lies, or 0 in a marked pause.
"""

import io
import json
import tempfile
from contextlib import redirect_stderr
from pathlib import Path

import click
import numpy as np
import soundfile
from clips import by_speaker, joined_words
from conditions import held_out

from juncture.batch.clips.action import ClipSettings, CutAction
from juncture.batch.clips.run import MANIFEST, cut
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.evaluate.tables import markdown_table

LONGEST = (15.0, 2.5)
HOP = 256


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
def main(work_dir: Path, system: str) -> None:
    rows = []
    for longest in LONGEST:
        clips, depths = [], []
        for model, utterances in held_out(work_dir, system):
            for own in by_speaker(utterances):
                with tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()):
                    audio, out = Path(folder, "a.wav"), Path(folder, "clips")
                    soundfile.write(audio, np.concatenate([each.samples() for each in own]), SAMPLE_RATE)
                    audio.with_suffix(".txt").write_text(" ".join(f"{u.text.capitalize()}." for u in own), "utf-8")
                    cut(audio, CutAction(model, out=out, settings=ClipSettings(0.5, longest, 0.0, 22050, HOP)), (), 1)
                    found = [json.loads(line) for line in (out / MANIFEST).read_text("utf-8").splitlines()]
                    clips += [(clip, soundfile.info(out / clip["audio_filepath"]).frames) for clip in found]
                words = joined_words(own)
                for time in (clip[edge] for clip in found for edge in ("source_start", "source_end")):
                    depths.append(max(0.0, *(min(time - word.start, word.end - time) for word in words)))
        unfit = sum(min(clip["durations"]) < 1 or HOP * sum(clip["durations"]) != length for clip, length in clips)
        deep = [str(sum(depth > limit for depth in depths)) for limit in (0.02, 0.05)]
        rows.append([f"{longest:g}", str(len(clips)), str(len(depths)), *deep, f"{1000 * max(depths):.0f}", str(unfit)])
    header = ["--max-seconds", "clips", "edges", "over 20 ms deep", "over 50 ms", "deepest, ms", "wrong durations"]
    click.echo(markdown_table(header, rows))


if __name__ == "__main__":
    run_command(main)
