"""A small synthetic corpus in TIMIT's own layout, for trying the recipe where there is no speech.

Phones are pulses and noise through three resonances. The labels are exact by construction, so results on this
corpus show that the stages work and say nothing about accuracy.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from timit_layout import Sentence

from juncture.kit import SAMPLE_RATE, VOWELS, Floats, atomic_folder

# In every header, so that a copy of this corpus, or of a part of it, is still known to be synthetic.
DATABASE_ID = "JUNCTURE-SYNTHETIC-1"

# Folder, pitch in Hz, and the factor on all resonances.
VOICES = (
    ("TRAIN/DR1/FSYA0", 215, 1.14),
    ("TRAIN/DR1/MSYB0", 105, 0.98),
    ("TRAIN/DR2/FSYC0", 190, 1.08),
    ("TRAIN/DR2/MSYD0", 125, 1.03),
    ("TRAIN/DR3/FSYE0", 235, 1.17),
    ("TRAIN/DR3/MSYF0", 95, 0.94),
    ("TEST/DR1/FSYG0", 205, 1.11),
    ("TEST/DR2/MSYH0", 115, 1.00),
)
SENTENCES_PER_VOICE = 6
WORDS_PER_SENTENCE = 6

# Between them, and with h# and pau, these words use all 61 labels.
WORDS = dict(
    entry.strip().split(" ", 1)
    for entry in """
    she sh iy, dark dcl d aa r kcl k, suit s ux tcl t, water w ao dx axr, year y ih axr, ask q ae s kcl k,
    oily q oy l iy, rag r ae gcl g, like l ay kcl k, the dh ax, bottom bcl b aa dx em, button bcl b ah q en,
    little l ih dx el, washington w aa sh eng tcl t ix n, winner w ih nx er, ahead ax hv eh dcl d, house hh aw s,
    measure m eh zh er, church tcl ch er tcl ch, judge dcl jh ah dcl jh, thing th ih ng, five f ay v, zoo z uw,
    book bcl b uh kcl k, small s epi m ao l, today tcl t ax-h dcl d ey, open q ow pcl p ix n, go gcl g ow
    """.split(",")
)

# Label, three resonances in Hz, and for a diphthong the three that it ends on.
RESONANCES = {
    label: [float(value) for value in values]
    for label, *values in (
        entry.split()
        for entry in """
        iy 280 2250 2950, ih 400 1950 2550, ix 420 1750 2500, eh 550 1800 2500, ae 680 1700 2400, aa 730 1100 2450,
        ah 630 1200 2400, ao 580 850 2400, uh 450 1050 2250, uw 310 880 2250, ux 320 1600 2250, ax 500 1400 2500,
        ax-h 500 1500 2500, er 480 1350 1650, axr 460 1400 1750, ey 520 1850 2500 320 2200 2800,
        ay 720 1200 2500 400 1950 2600, oy 550 850 2400 380 1900 2500, aw 720 1400 2450 450 950 2350,
        ow 560 1000 2350 400 800 2300, l 360 1000 2850, el 420 900 2800, r 340 1100 1400, w 300 620 2200,
        y 250 2150 3050, m 260 950 2200, em 260 950 2200, n 260 1500 2600, en 260 1500 2600, nx 300 1500 2600,
        ng 260 2000 2750, eng 260 2000 2750, dx 300 1650 2650, q 500 1400 2500, hh 600 1600 2500, hv 500 1600 2500,
        s 4600 5600 6600, z 4500 5500 6500, sh 2500 3300 4400, zh 2400 3200 4300, ch 2600 3400 4600,
        jh 2400 3300 4500, f 1300 3800 6400, v 1100 3600 6200, th 1700 4400 6700, dh 1500 4200 6500,
        p 700 1200 2200, b 500 1000 2100, t 3400 4300 5300, d 2900 3900 4900, k 1700 2200 3600, g 1500 2000 3300
        """.split(",")
    )
}

# Labels, their mean duration in ms, and the strengths of voicing and of noise.
MANNERS = (
    (" ".join(VOWELS), 95, 1.0, 0.0),
    ("ay oy aw ey ow", 150, 1.0, 0.0),
    ("ax ix", 50, 0.7, 0.0),
    ("l r w y el", 60, 0.5, 0.0),
    ("m n ng em en eng", 65, 0.25, 0.0),
    ("dx nx q", 28, 0.12, 0.0),
    ("hh ax-h", 50, 0.0, 0.08),
    ("hv", 55, 0.15, 0.08),
    ("s sh ch", 100, 0.0, 0.3),
    ("z zh jh", 75, 0.08, 0.2),
    ("f th", 90, 0.0, 0.05),
    ("v dh", 50, 0.08, 0.03),
    ("p t k", 45, 0.0, 0.2),
    ("b d g", 20, 0.05, 0.15),
    ("bcl dcl gcl", 55, 0.03, 0.0),
    ("pcl tcl kcl", 60, 0.0, 0.0),
    ("epi", 19, 0.0, 0.0),  # so about half of them are under 20 ms
    ("h# pau", 160, 0.0, 0.0),
)
MANNER = {label: manner for labels, *manner in MANNERS for label in labels.split()}
VOICE_BAR = [200.0, 300.0, 400.0]
BLOCK = 64  # samples; the spectrum changes this often

Mark = tuple[int, int, str]


@dataclass(frozen=True)
class Voice:
    pitch: float
    scale: float
    random: np.random.Generator


def is_synthetic(sentences: Sequence[Sentence]) -> bool:
    for path in (sentence.files[".wav"] for sentence in sentences if ".wav" in sentence.files):
        try:
            with path.open("rb") as stream:
                if DATABASE_ID.encode() in stream.read(128):
                    return True
        except OSError:
            continue  # reported with all other problems, when the corpus is read
    return False


def make_synthetic_corpus(root: Path) -> Path:
    """Write the corpus, which is always the same, unless it is there."""
    if root.is_dir():
        return root
    vocabulary = list(WORDS)
    with atomic_folder(root) as partial:
        for index, (folder, pitch, scale) in enumerate(VOICES):
            voice = Voice(pitch, scale, np.random.default_rng(index))
            (partial / folder).mkdir(parents=True)
            _write_sentence(partial / folder / "SA1", vocabulary[:5], voice)
            _write_sentence(partial / folder / "SA2", vocabulary[5:10], voice)
            # Every voice says every word.
            words = [*voice.random.permutation(vocabulary), *voice.random.permutation(vocabulary)]
            for number in range(SENTENCES_PER_VOICE):
                name = f"{('SI', 'SX')[number % 2]}{index * SENTENCES_PER_VOICE + number + 3}"
                _write_sentence(
                    partial / folder / name, words[number * WORDS_PER_SENTENCE :][:WORDS_PER_SENTENCE], voice
                )
    return root


def _write_sentence(stem: Path, words: Sequence[str], voice: Voice) -> None:
    phones: list[Mark] = []
    word_marks: list[Mark] = []

    def say(label: str) -> None:
        start = phones[-1][1] if phones else 0
        milliseconds = MANNER[label][0] * voice.random.lognormal(0, 0.2)
        phones.append((start, start + round(milliseconds * SAMPLE_RATE / 1000), label))

    say("h#")
    for word in words:
        if word_marks and voice.random.random() < 0.1:
            say("pau")
        start = phones[-1][1]
        for label in WORDS[word].split():
            say(label)
        word_marks.append((start, phones[-1][1], word))
    say("h#")
    sentence = [(0, phones[-1][1], " ".join(words).capitalize() + ".")]
    for suffix, marks in ((".PHN", phones), (".WRD", word_marks), (".TXT", sentence)):
        stem.with_suffix(suffix).write_text("".join(f"{start} {end} {label}\n" for start, end, label in marks))
    stem.with_suffix(".WAV").write_bytes(_sphere(_synthesise(phones, voice)))


def _synthesise(phones: Sequence[Mark], voice: Voice) -> Floats:
    """Filter a pulse train and noise block by block, in the frequency domain."""
    length = phones[-1][1]
    centres = np.arange(0, length + BLOCK, BLOCK)
    # Each phone holds its targets between two knots, and moves to its neighbours' around its edges.
    knots, targets = [], []
    for start, end, label in phones:
        resonances, glide = RESONANCES.get(label, VOICE_BAR), min(96, (end - start) // 3)
        knots += [start + glide, end - glide]
        targets += [[*resonances[:3], *MANNER[label][1:]], [*resonances[-3:], *MANNER[label][1:]]]
    *formants, voicing, hiss = (np.interp(centres, knots, track)[:, None] for track in np.transpose(targets))
    hertz = np.fft.rfftfreq(8 * BLOCK, 1 / SAMPLE_RATE)
    envelope = 0.01 + sum(
        gain / (1 + ((hertz - voice.scale * formant) / (50 + 0.05 * formant)) ** 2)
        for gain, formant in zip((1.0, 0.6, 0.3), formants, strict=True)
    )
    pitch = voice.pitch * np.linspace(1.1, 0.85, length)
    pulses = np.diff(np.floor(np.cumsum(pitch / SAMPLE_RATE)), prepend=0) * np.sqrt(SAMPLE_RATE / pitch)
    signal = np.zeros(centres[-1] + 8 * BLOCK)
    for source, strength in ((pulses, voicing), (voice.random.standard_normal(length), hiss)):
        blocks = np.lib.stride_tricks.sliding_window_view(np.pad(source, (4 * BLOCK, 5 * BLOCK)), 8 * BLOCK)[centres]
        window = np.pad(np.hanning(2 * BLOCK + 1)[:-1], 3 * BLOCK)
        for centre, block in zip(
            centres, np.fft.irfft(np.fft.rfft(blocks * window) * envelope * strength), strict=True
        ):
            signal[centre : centre + 8 * BLOCK] += block
    speech = signal[4 * BLOCK :][:length]
    return 0.3 * speech / np.abs(speech).max() + 2e-4 * voice.random.standard_normal(length)


def _sphere(samples: Floats) -> bytes:
    """The samples as a SPHERE file. Like TIMIT's own headers, its header has no sample_coding."""
    fields = (
        f"database_id -s{len(DATABASE_ID)} {DATABASE_ID}",
        "channel_count -i 1",
        f"sample_count -i {len(samples)}",
        f"sample_rate -i {SAMPLE_RATE}",
        "sample_n_bytes -i 2",
        "sample_byte_format -s2 01",
        "sample_sig_bits -i 16",
    )
    header = "\n".join(("NIST_1A", "   1024", *fields, "end_head", ""))
    return header.encode().ljust(1024) + np.round(samples * 32767).astype("<i2").tobytes()
