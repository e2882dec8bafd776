"""How often a turn that a recogniser invented is reported as unspoken, and how often a real one is.

python benchmarks/invented_words.py work/english

Two sentences with their true texts are parted by 2 to 12 s of noise or music, over which one of Whisper's usual
inventions is planted. In half of the trials the noise runs on under the speech, 5 to 20 dB below it. All three turns
are marked as recognised. The rule in aligner/misfits.py was chosen with --part dev.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np
import soundfile

from juncture import Aligner
from juncture.aligner.turns import TurnAligner
from juncture.audio.reading import audio_info
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.evaluate.tables import markdown_table
from juncture.segments import Segment, Status
from juncture.transcripts.turns import Transcript

INVENTIONS = ("you", "Thank you.", "Bye.", "Thanks for watching!", "I'll see you in the next video.", "Oh, my God.")
CORPORA = {"test": ("test_librispeech", "test_an4", "test_speechocean"), "dev": ("speech", "dev_speechocean")}


def recordings(aligner: Aligner, corpus: Path, noise_dir: Path, count: int) -> Iterator[TurnAligner]:
    """Recordings of three turns, of which the second was not said."""
    random, utterances, noises = np.random.default_rng(1), read_data_dir(corpus), read_data_dir(noise_dir)
    kinds = sorted({each.speaker for each in noises})
    for trial in range(count):
        first, last = (utterances[n] for n in random.choice(len(utterances), 2, replace=False))
        before, after, gap = first.samples(), last.samples(), round(random.uniform(2, 12) * SAMPLE_RATE)
        samples = np.concatenate([before, np.zeros(gap), after * before.std() / after.std()])
        own = [each for each in noises if each.speaker == kinds[trial % len(kinds)]]
        noise = np.resize(own[random.integers(len(own))].samples(), len(samples))
        noise *= before.std() / (noise.std() + 1e-9) * 10 ** random.uniform(-1, -0.25)
        noisy = slice(None) if random.random() < 0.5 else slice(len(before), len(before) + gap)
        samples[noisy] += noise[noisy]
        start, end, duration = (np.array([len(before), len(before) + gap, len(samples)]) / SAMPLE_RATE).tolist()
        middle = ((start + end) / 2 - 1, (start + end) / 2 + 1) if random.random() < 0.5 else (start, end)
        texts = (first.text.lower(), str(random.choice(INVENTIONS)), last.text.lower())
        times = ((0.0, start), middle, (end, duration))
        turns = [
            Segment(text, *span, timing="rough", is_recognised=True) for text, span in zip(texts, times, strict=True)
        ]
        with tempfile.TemporaryDirectory() as folder:
            soundfile.write(audio := Path(folder, "a.wav"), samples, SAMPLE_RATE, "FLOAT")
            yield TurnAligner(aligner, audio, audio_info(audio), Transcript.of(audio, turns))


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.option("--part", type=click.Choice(list(CORPORA)), default="test", show_default=True)
@click.option("--trials", default=100, show_default=True, help="For each corpus.")
@click.option("--model", type=Path, help="[default: the bundled one]")
def main(work_dir: Path, part: str, trials: int, model: Path | None) -> None:
    aligner, data, rows = Aligner(model, language="en"), work_dir / "data", []
    for corpus in CORPORA[part]:
        verdicts, flagged = [], []
        for each in recordings(aligner, data / corpus, data / ("test_noises" if part == "test" else "noises"), trials):
            tiers = each.align().speakers.values()
            turns = sorted((turn for own in tiers for turn in own.segments), key=lambda turn: turn.place)
            verdicts.append([all(word.status is Status.UNSPOKEN for word in turn.written) for turn in turns])
            named = {word for own in tiers for trouble in own.troubles for word in trouble.about}
            flagged.append(not named.isdisjoint(turns[1].written))
        found = np.array(verdicts)
        shares = (found[:, 1].mean(), np.mean(flagged), found[:, ::2].mean())
        rows.append([corpus.removeprefix(f"{part}_"), *(f"{100 * share:.1f}" for share in shares)])
    click.echo(f"Percent of turns, in {trials} trials each:")
    header = ["speech", "invented: unspoken", "invented: in any trouble", "real: unspoken"]
    click.echo(markdown_table(header, rows))


if __name__ == "__main__":
    run_command(main)
