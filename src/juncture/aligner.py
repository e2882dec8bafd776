"""The public Python interface."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike

from juncture.alignment import Alignment
from juncture.constants import SAMPLE_RATE
from juncture.engine import align_graph
from juncture.engine.given_phones import given_phone_graph, given_words
from juncture.engine.inventory import in_model_phones
from juncture.errors import AlignmentError, UsageError
from juncture.formats.audio import prepare_samples, read_audio, require_sound
from juncture.models.store import LEXICON_FILE, find_model, load_model
from juncture.phonetics.phone_sets import phone_set
from juncture.phonetics.symbols import WORD_MARK
from juncture.search.phone_graph import PhoneGraph
from juncture.settings import suggestion
from juncture.text.graph import LABEL_STYLES, LabelStyle, word_graph
from juncture.text.lexicon import read_lexicon
from juncture.text.words import read_words

MAX_TOKENS = 500_000  # six hours of speech have about 60,000 words, or 250,000 phones
_MAX_PHONES_A_SECOND = 50  # twice the fastest speech

PathName = str | PathLike[str]
Guesses = dict[str, tuple[str, ...]]


class Aligner:
    """Finds where each word and phone starts and ends.

    >>> alignment = Aligner().align("hello.wav", "Hello, world!")
    >>> [(phone.label, phone.start, phone.end) for phone in alignment.phones]

    `model` is a model folder; the default is the bundled English one. Entries in `lexicon`, a file or several,
    come before CMUdict's. `labels` chooses how an English model writes phones: "arpabet", "timit" or "ipa".
    """

    def __init__(
        self,
        model: PathName | None = None,
        lexicon: PathName | Sequence[PathName] | None = None,
        labels: LabelStyle = "arpabet",
    ) -> None:
        if labels not in LABEL_STYLES:
            raise UsageError(f"unknown labels '{labels}'. {suggestion(labels, LABEL_STYLES)}")
        folder = find_model(model)
        self._model, self._labels = load_model(folder), labels
        english = phone_set(self._model.acoustic.phones).takes_english
        given = [lexicon] if isinstance(lexicon, str | PathLike) else lexicon or []
        stored = [folder / LEXICON_FILE] if (folder / LEXICON_FILE).is_file() else []
        self._lexicon = read_lexicon([*stored, *map(Path, given)], english)

    def align(
        self,
        audio: PathName | ArrayLike,
        text: str,
        *,
        sample_rate: float | None = None,
        channel: int | None = None,
        phones: bool = False,
    ) -> Alignment:
        """Align a file, or an array of samples at `sample_rate`, with what was said in it.

        With `phones`, `text` is phones, and `|` may separate its words. Channels count from 1. Raises a
        JunctureError that says what is wrong if the two cannot be aligned. A transcript that can be aligned but is
        probably not what was said gives `mismatch` in the result.
        """
        if isinstance(audio, str | PathLike):
            samples = read_audio(Path(audio), channel=channel)
        elif sample_rate is None:
            raise UsageError("an array needs its sample_rate, as in align(samples, text, sample_rate=16000).")
        else:
            samples = prepare_samples(audio, sample_rate, channel)
        try:
            require_sound(samples)
            graph, words, guessed = self._read(text, len(samples) / SAMPLE_RATE, phones)
            return replace(align_graph(self._model, samples, graph, words), guessed=guessed)
        except AlignmentError as error:
            if isinstance(audio, str | PathLike):
                raise AlignmentError(f"{audio}: {error}") from None
            raise

    def check(self, text: str, duration: float | None = None, phones: bool = False) -> Guesses:
        """Raise what `align` would for this transcript and this many seconds; return the words to be guessed."""
        graph, _, guessed = self._read(text, duration, phones)
        in_model_phones(graph, self._model)
        return guessed

    def _read(self, text: str, duration: float | None, phones: bool) -> tuple[PhoneGraph, list[str], Guesses]:
        """The graph, the labels for the words tier, and the guesses."""
        if not isinstance(text, str):
            raise UsageError(f"the transcript is a {type(text).__name__}. Give the text itself, as a string.")
        tokens = text.replace(WORD_MARK, f" {WORD_MARK} ").split()
        if len(tokens) > MAX_TOKENS:
            raise AlignmentError(
                f"the transcript has {len(tokens):,} words, and the limit is {MAX_TOKENS:,}. Split it."
            )
        if phones:
            _require_time(len(tokens) - tokens.count(WORD_MARK), duration)
            return given_phone_graph(tokens, self._model.acoustic.phones), given_words(tokens), {}
        if not self._lexicon.english and not self._lexicon.entries:
            raise UsageError("this model is not for English words. Give it a lexicon, or a transcript in phones.")
        _require_time(
            sum(any(map(str.isalnum, token)) for token in tokens), duration
        )  # before any word is guessed, which is slow
        words = read_words(text, self._lexicon)
        if not words:
            raise AlignmentError("the transcript has no words. Write what was said.")
        _require_time(sum(min(map(len, word.pronunciations)) for word in words), duration)
        guessed = {word.spelling: word.pronunciations[0] for word in words if word.guessed}
        graph = word_graph(words, self._model.acoustic.phones, self._labels)
        return graph, [word.spelling for word in words], guessed


def _require_time(phone_count: int, duration: float | None) -> None:
    if duration is not None and phone_count > _MAX_PHONES_A_SECOND * duration:
        raise AlignmentError(
            f"the audio is too short for its transcript: {duration:.2f} s for at least {phone_count} phones. "
            "Check that the two belong together."
        )
