"""A toy language whose phones are tones and hisses. It proves plumbing, not accuracy."""

import numpy as np
import soundfile

from juncture.formats.textgrid import Tier, write_textgrid
from juncture.intervals import Interval

RATE = 16000
HERTZ = {"a": 900, "i": 2400, "m": 250, "ʃ": None}
LEXICON = {"ma": "m a", "mi": "m i", "sha": "ʃ a", "shim": "ʃ i m a"}


def speak(random, word_count=5):
    """Samples, phones and text."""
    words = [str(word) for word in random.choice(list(LEXICON), word_count)]
    pieces, phones, start = [], [], 0
    for label in ["", *(phone for word in words for phone in LEXICON[word].split()), ""]:
        length = int(RATE * (random.uniform(0.06, 0.16) if label else 0.25))
        if label and HERTZ[label]:
            pieces.append(0.3 * np.sin(2 * np.pi * HERTZ[label] * np.arange(length) / RATE))
        else:
            pieces.append(random.normal(0, 0.1 if label else 0, length))
        phones.append(Interval(label, start / RATE, (start + length) / RATE))
        start += length
    return (np.concatenate(pieces) + random.normal(0, 1e-3, start)).astype(np.float32), phones, " ".join(words)


def write_corpus(folder, count, marked=True, relabel=lambda phones: phones):
    random = np.random.default_rng(0)
    for number in range(count):
        samples, phones, text = speak(random)
        stem = folder / f"speaker {number % 3}" / f"take {number}"
        stem.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(stem.with_suffix(".wav"), samples, RATE)
        if marked:
            write_textgrid(stem.with_suffix(".TextGrid"), [Tier("phones", relabel(phones))], len(samples) / RATE)
        else:
            stem.with_suffix(".txt").write_text(text)
    return folder
