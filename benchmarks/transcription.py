"""Word starts of `juncture align --transcribe` against TIMIT's marked ones, beside Whisper's own word times.

python benchmarks/transcription.py work/english english-open work/transcription --model openai/whisper-small

Each speaker's sentences but the two SA are joined into one recording, which is given without text or language to
SYSTEM: a model that has heard no TIMIT, or the folds' models of that name. A true word is found if the same spelling
stands at its place in the recognised text. Whisper's own times are those that Transformers finds from its attention.
What is finished in OUT is not done again.
"""

import json
import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import cache
from pathlib import Path
from typing import Any

import click
import numpy as np
import soundfile
from clips import by_speaker, joined_words
from conditions import held_out

from juncture.batch.actions import AlignAction
from juncture.batch.run import align
from juncture.batch.transcription import Transcription
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.evaluate.tables import markdown_table
from juncture.files import write_text
from juncture.hub import model_folder
from juncture.transcribe import DEFAULT_MODEL, WHISPER

Words = Sequence[tuple[str, float]]  # each with its start


@cache
def word_timer(model: str) -> Any:
    import transformers

    return transformers.pipeline("automatic-speech-recognition", str(model_folder(model, WHISPER)))


def whispers_own(model: str, audio: Path, saved: Path) -> Words:
    """The words and times that Whisper gives by itself."""
    if not saved.exists():
        samples = soundfile.read(audio, dtype="float32")[0]
        result = word_timer(model)(
            samples, return_timestamps="word", generate_kwargs={"language": "en", "num_beams": 1}
        )
        write_text(saved, json.dumps([(each["text"], each["timestamp"][0]) for each in result["chunks"]]))
    return json.loads(saved.read_text("utf-8"))


def start_errors(true: Words, found: Words) -> list[float]:
    """The error of each true word's start, in milliseconds. It is infinite for a word that was not found."""
    said, heard = [[re.sub(r"\W", "", word.lower()) for word, _ in words] for words in (true, found)]
    errors = [np.inf] * len(true)
    for first, other, size in SequenceMatcher(None, said, heard, autojunk=False).get_matching_blocks():
        errors[first : first + size] = [1000 * abs(true[first + n][1] - found[other + n][1]) for n in range(size)]
    return errors


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
@click.argument("out", type=Path)
@click.option("--model", default=DEFAULT_MODEL, show_default=True)
def main(work_dir: Path, system: str, out: Path, model: str) -> None:
    errors: dict[str, list[float]] = {"Juncture": [], "Whisper's own": []}
    for number, (fold, utterances) in enumerate(held_out(work_dir, system), 1):
        folder, true = out / Path(model).name / f"fold{number}", {}
        (folder / "audio").mkdir(parents=True, exist_ok=True)
        for own in by_speaker([each for each in utterances if "_sa" not in each.id.lower()]):
            samples = np.concatenate([each.samples() for each in own])
            soundfile.write(folder / f"audio/{own[0].speaker}.wav", samples, SAMPLE_RATE)
            true[own[0].speaker] = [(word.label, word.start) for word in joined_words(own)]
        action = AlignAction(fold, out=folder / "aligned", format="json")
        align(folder / "audio", action, 1, prepare=Transcription(True, model, 1))
        for speaker, words in true.items():
            result = folder / f"aligned/{speaker}.json"
            tier = json.loads(result.read_text("utf-8"))["tiers"]["words"] if result.exists() else []
            ours = [(each["label"], each["start"]) for each in tier if each["label"] and not each["unspoken"]]
            errors["Juncture"] += start_errors(words, ours)
            theirs = whispers_own(model, folder / f"audio/{speaker}.wav", folder / f"{speaker}.json")
            errors["Whisper's own"] += start_errors(words, theirs)
    rows = []
    for name, values in errors.items():
        each = np.array(values)
        shares = [f"{100 * np.mean(each <= limit):.1f}" for limit in (1e9, 20, 50, 100)]
        rows.append([name, str(len(each)), *shares, f"{np.median(each[np.isfinite(each)]):.0f}"])
    click.echo(f"{model}. Percent of the true words:")
    header = ["times", "words", "found", "within 20 ms", "within 50 ms", "within 100 ms", "median error, ms"]
    click.echo(markdown_table(header, rows))


if __name__ == "__main__":
    run_command(main)
