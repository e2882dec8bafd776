"""Features drawn from known Gaussians, for testing the GMM-HMM trainer."""

from pathlib import Path

import numpy as np

from juncture.corpus.utterance import Utterance
from juncture.features.mfcc import Mfcc
from juncture.intervals import Interval
from juncture.training import TrainingSetup

MEANS = {"pau": (0, 0), "ɑ": (6, 0), "ʃ": (0, 6), "ŋ": (6, 6), "ǃ": (-6, 3)}
PHONES = (*MEANS, "never")
WORDS = ("ɑ ʃ", "ŋ ɑ ǃ", "ǃ ŋ", "ʃ ǃ ʃ", "ɑ ŋ ʃ ɑ")


def toy_setup(cache, count=24, seed=0, **options):
    """Four features: two tell the phone, one is high in a ʃ after an ɑ, and one is constant."""
    random = np.random.default_rng(seed)
    utterances, features = [], {}
    for number in range(count):
        phones, words, frames = [], [], []
        spoken = []
        while len(spoken) < 4:
            word = random.choice(WORDS)
            if not spoken or spoken[-1][-1] != word[0]:
                spoken.append(word)
        for word in ("pau", *spoken[:2], *["pau"] * (number % 2), *spoken[2:], "pau"):
            start = len(frames) / 100
            for phone in word.split():
                length, coloured = random.integers(5, 11), phone == "ʃ" and phones[-1].label == "ɑ"
                phones.append(Interval(phone, len(frames) / 100, (len(frames) + length) / 100))
                frames += list([*MEANS[phone], 5 * coloured, 7] + random.standard_normal((length, 4)) * [1, 1, 1, 0])
            if word != "pau":
                words.append(Interval(word, start, len(frames) / 100))
        key = f"u{number}"
        features[key] = np.array(frames, dtype=np.float32)
        utterances.append(Utterance(key, "s", Path(key), len(frames) / 100, "", tuple(phones), tuple(words)))
    return TrainingSetup(utterances, PHONES, Mfcc(), features, 1, Path(cache), **options)
