"""Aligning one stretch of sound with the text of one turn, or of several in a row."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Literal

from numpy.typing import ArrayLike

from juncture.aligner.passages import markup_of, passage
from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.audio.reading import prepare_samples, read_audio, require_sound
from juncture.constants import SAMPLE_RATE
from juncture.engine import align_features
from juncture.engine.given_phones import given_phone_graph, given_words
from juncture.engine.inventory import in_model_phones
from juncture.errors import AlignmentError, UsageError
from juncture.intervals import Interval, unspoken_words
from juncture.languages import language_of
from juncture.models.store import LEXICON_FILE, find_model, load_model
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.symbols import WORD_MARK
from juncture.refine.voice_onset import with_voice_onsets
from juncture.search.phone_graph import PhoneGraph
from juncture.settings import suggestion
from juncture.text.graph import LABEL_STYLES, LabelStyle, word_graph
from juncture.text.lexicon import read_lexicon
from juncture.text.markup import Scan, scan
from juncture.text.words import Word, scanned_words

MAX_TOKENS = 500_000  # six hours of speech have about 60,000 words, or 250,000 phones
_MAX_PHONES_A_SECOND = 50  # twice the fastest speech
_LABELS = (*LABEL_STYLES, "vot")

PathName = str | PathLike[str]
Guesses = dict[str, tuple[str, ...]]


class NoWordsError(AlignmentError):
    """The text is all punctuation and markup."""


@dataclass(frozen=True)
class _Script:
    """What may have been said. Text in phones has no words."""

    graph: PhoneGraph
    labels: list[str]  # for the words tier
    words: list[tuple[int, Word]] = field(default_factory=list)  # each with the number of its text
    scans: list[Scan] = field(default_factory=list)


class TextAligner:
    """The part of `juncture.Aligner` that takes text and reads no transcript file."""

    def __init__(
        self,
        model: PathName | None = None,
        lexicon: PathName | Sequence[PathName] | None = None,
        labels: LabelStyle | Literal["vot"] = "arpabet",
    ) -> None:
        if labels not in _LABELS:
            raise UsageError(f"unknown labels '{labels}'. {suggestion(labels, _LABELS)}")
        folder = find_model(model)
        self._model, self._finds_onsets = load_model(folder), labels == "vot"
        self._labels: LabelStyle = "timit" if labels == "vot" else labels
        model_phones = phone_set(self._model.acoustic.phones)
        if self._finds_onsets and model_phones is not PhoneSet.TIMIT:
            raise UsageError(
                f"{folder} has no phones for a stop's release, so it cannot give 'vot' labels. Use another."
            )
        english = model_phones.takes_english
        given = [lexicon] if isinstance(lexicon, str | PathLike) else lexicon or []
        stored = [folder / LEXICON_FILE] if (folder / LEXICON_FILE).is_file() else []
        self._language = language_of(read_lexicon([*stored, *map(Path, given)], english))

    def align(
        self,
        audio: PathName | ArrayLike,
        text: str,
        *,
        sample_rate: float | None = None,
        channel: int | None = None,
        phones: bool = False,
        markup: bool = True,
    ) -> Alignment:
        """Align a file, or an array of samples at `sample_rate`, with what was said in it.

        With `phones`, `text` is phones, and `|` may separate its words. Without `markup`, labels, times and codes in
        the text are taken as spoken. Channels count from 1. Raises a JunctureError that says what is wrong if the two
        cannot be aligned. A transcript that can be aligned but is probably not what was said gives `mismatch` in the
        result.
        """
        if isinstance(audio, str | PathLike):
            samples = read_audio(Path(audio), channel=channel)
        elif sample_rate is None:
            raise UsageError("an array needs its sample_rate, as in align(samples, text, sample_rate=16000).")
        else:
            samples = prepare_samples(audio, sample_rate, channel)
        try:
            return self.align_texts(samples, [text], phones, markup)[0]
        except AlignmentError as error:
            if isinstance(audio, str | PathLike):
                raise AlignmentError(f"{audio}: {error}") from None
            raise

    def check(self, text: str, duration: float | None = None, phones: bool = False, markup: bool = True) -> Guesses:
        """Raise what `align` would for this transcript and this many seconds; return the words to be guessed."""
        return self.check_texts([text], duration, phones, markup)[0]

    def check_texts(
        self, texts: Sequence[str], duration: float | None, phones: bool, markup: bool, optional: Collection[int] = ()
    ) -> tuple[Guesses, list[str]]:
        """Also returns what is sure to be markup."""
        script = self._read(texts, duration, phones, markup, optional)
        in_model_phones(script.graph, self._model)
        sure = (markup_of(text, replace(each, doubts=[]), ()) for text, each in zip(texts, script.scans, strict=False))
        likely = [word for _, word in script.words if not word.option or word.option.odds >= 0]
        return _guesses(likely), [written for own in sure for written in own]

    def align_texts(
        self,
        samples: Floats,
        texts: Sequence[str],
        phones: bool,
        markup: bool,
        are_cues: bool = False,
        optional: Collection[int] = (),
    ) -> tuple[Alignment, list[int]]:
        """The alignment has a passage for each text. With it comes the number of the text that each word is from.

        `optional` numbers the texts that may be titles or notices, and need not have been spoken.
        """
        require_sound(samples)
        script = self._read(texts, len(samples) / SAMPLE_RATE, phones, markup, optional)
        features, duration = self._model.acoustic.front_end.compute(samples), len(samples) / SAMPLE_RATE
        for_onsets = samples if self._finds_onsets else None
        del samples  # an hour of them takes 230 MB
        alignment = align_features(self._model, features, duration, script.graph, script.labels)
        if for_onsets is not None:
            alignment = with_voice_onsets(alignment, for_onsets)
        found = [word for word in alignment.words if word.label]
        if phones:
            return alignment, [0] * len(found)
        # Optional words that were not taken have no interval.
        written = iter(script.words)
        taken = [next(each for each in written if each[1].spelling == interval.label) for interval in found]
        timed: list[list[tuple[Word, Interval]]] = [[] for _ in texts]
        for (number, word), interval in zip(taken, found, strict=True):
            timed[number].append((word, interval))
        unspoken = set(unspoken_words(found, alignment.troubles))
        passages = tuple(passage(*each, unspoken, are_cues) for each in zip(texts, script.scans, timed, strict=True))
        guessed = _guesses([word for _, word in taken])
        return replace(alignment, guessed=guessed, passages=passages), [number for number, _ in taken]

    def _read(
        self, texts: Sequence[str], duration: float | None, phones: bool, markup: bool, optional: Collection[int]
    ) -> _Script:
        for text in texts:
            if not isinstance(text, str):
                remedy = "Give the text itself, as a string, or give a file to align_recording."
                raise UsageError(f"the transcript is a {type(text).__name__}. {remedy}")
        tokens = " ".join(texts).replace(WORD_MARK, f" {WORD_MARK} ").split()
        if len(tokens) > MAX_TOKENS:
            raise AlignmentError(
                f"the transcript has {len(tokens):,} words, and the limit is {MAX_TOKENS:,}. Split it."
            )
        if phones:
            _require_time(len(tokens) - tokens.count(WORD_MARK), duration)
            return _Script(given_phone_graph(tokens, self._model.acoustic.phones), given_words(tokens))
        if not self._language.lexicon.english and not self._language.lexicon.entries:
            raise UsageError("this model is not for English words. Give it a lexicon, or a transcript in phones.")
        scans = [scan(text, self._language, markup, number in optional) for number, text in enumerate(texts)]
        # Before any word is guessed, which is slow.
        _require_time(
            sum(any(map(str.isalnum, token)) for each in scans for token in each.sure_text().split()), duration
        )
        words: list[tuple[int, Word]] = []
        groups = 0
        for number, scanned in enumerate(scans):
            words += [(number, word) for word in scanned_words(scanned, self._language, groups)]
            groups += len(scanned.doubts)
        if not words:
            raise NoWordsError("the transcript has no words. Write what was said.")
        _require_time(sum(min(map(len, word.pronunciations)) for _, word in words if not word.option), duration)
        graph = word_graph([word for _, word in words], self._model.acoustic.phones, self._labels)
        return _Script(graph, [word.spelling for _, word in words], words, scans)


def _guesses(words: Sequence[Word]) -> Guesses:
    return {word.spelling: word.pronunciations[0] for word in words if word.guessed}


def _require_time(phone_count: int, duration: float | None) -> None:
    if duration is not None and phone_count > _MAX_PHONES_A_SECOND * duration:
        raise AlignmentError(
            f"the audio is too short for its transcript: {duration:.2f} s for at least {phone_count} phones. "
            "Check that the two belong together."
        )
