"""Aligning one stretch of sound with the text of one turn, or of several in a row."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Literal

from numpy.typing import ArrayLike

from juncture.aligner.passages import markup_of, passage
from juncture.aligner.setups import Setup, Setups, Spoken
from juncture.aligner.surround import centre_or_mix
from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.audio.channels import ChannelChoice
from juncture.audio.reading import audio_info, prepare_samples, read_audio, require_sound
from juncture.constants import SAMPLE_RATE
from juncture.engine import align_features
from juncture.engine.given_phones import given_phone_graph, given_words
from juncture.engine.inventory import in_model_phones
from juncture.errors import AlignmentError, UsageError
from juncture.intervals import Interval, Trouble, unspoken_words
from juncture.languages.names import ENGLISH
from juncture.models.store import find_model
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.symbols import ANY_SOUND, WORD_MARK
from juncture.refine.voice_onset import with_voice_onsets
from juncture.search.phone_graph import PhoneGraph
from juncture.settings import suggestion
from juncture.text.graph import LABEL_STYLES, LabelStyle, word_graph
from juncture.text.language import Language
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
    """A text made ready to align: its setup, graph and words. Text in phones has no words."""

    setup: Setup
    graph: PhoneGraph
    labels: list[str]  # for the words tier
    words: list[tuple[int, Word]] = field(default_factory=list)  # each with the number of its text
    scans: list[Scan] = field(default_factory=list)
    language: str = ""


class TextAligner:
    """The part of `juncture.Aligner` that takes text and reads no transcript file."""

    def __init__(
        self,
        model: PathName | None = None,
        lexicon: PathName | Sequence[PathName] | None = None,
        labels: LabelStyle | Literal["vot"] = "arpabet",
        *,
        language: str | None = None,
        letters: PathName | None = None,
    ) -> None:
        if labels not in _LABELS:
            raise UsageError(f"unknown labels '{labels}'. {suggestion(labels, _LABELS)}")
        self._finds_onsets = labels == "vot"
        self._labels: LabelStyle = "timit" if labels == "vot" else labels
        lexicons = list(map(Path, [lexicon] if isinstance(lexicon, str | PathLike) else lexicon or []))
        folder = None if model is None else find_model(model)
        # Only English has TIMIT's labels, so whoever asks for them has chosen the language.
        self.setups = Setups(folder, lexicons, language, Path(letters) if letters else None, self._labels != "timit")
        setup = self.setups.default
        if self._finds_onsets and setup.language.in_ipa:
            raise UsageError("'vot' labels are for English. For another language, use the vot column of --table.")
        if self._finds_onsets and phone_set(setup.model.acoustic.phones) is not PhoneSet.TIMIT:
            raise UsageError(
                f"{setup.folder} has no phones for a stop's release, so it cannot give 'vot' labels. Use another."
            )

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
        spoken = self._spoken([text], phones)

        def align_samples(samples: Floats) -> tuple[Alignment, list[int]]:
            alignment, unspoken = self.align_texts(samples, [text], phones, markup, spoken=spoken)
            return replace(alignment, warnings=(*alignment.warnings, *spoken.notes)), unspoken

        if not isinstance(audio, str | PathLike):
            if sample_rate is None:
                raise UsageError("an array needs its sample_rate, as in align(samples, text, sample_rate=16000).")
            return align_samples(prepare_samples(audio, sample_rate, channel))[0]
        path = Path(audio)

        def align_channel(choice: ChannelChoice) -> tuple[Alignment, list[int]]:
            return align_samples(read_audio(path, channel=choice))

        try:
            centre = audio_info(path).centre if channel is None else None
            return (centre_or_mix(align_channel, centre)[0] if centre else align_channel(channel))[0]
        except AlignmentError as error:
            raise AlignmentError(f"{audio}: {error}") from None

    def check(self, text: str, duration: float | None = None, phones: bool = False, markup: bool = True) -> Guesses:
        """Raise what `align` would for this transcript and this many seconds; return the words to be guessed."""
        return self.check_texts([text], duration, phones, markup)[0]

    def check_texts(
        self,
        texts: Sequence[str],
        duration: float | None,
        phones: bool,
        markup: bool,
        optional: Collection[int] = (),
        spoken: Spoken | None = None,
    ) -> tuple[Guesses, list[str]]:
        """Check several texts in a row. Returns the words to be guessed, and what is sure to be markup."""
        script = self._read(texts, duration, phones, markup, optional, spoken or self._spoken(texts, phones))
        in_model_phones(script.graph, script.setup.model)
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
        spoken: Spoken | None = None,
    ) -> tuple[Alignment, list[int]]:
        """An alignment with a passage for each text, and the number of the text that each word is from.

        `optional` numbers the texts that may be titles or notices, and need not have been spoken.
        """
        require_sound(samples)
        script = self._read(
            texts, len(samples) / SAMPLE_RATE, phones, markup, optional, spoken or self._spoken(texts, phones)
        )
        features, duration = script.setup.model.acoustic.front_end.compute(samples), len(samples) / SAMPLE_RATE
        for_onsets = samples if self._finds_onsets else None
        del samples  # an hour of them takes 230 MB
        alignment = align_features(script.setup.model, features, duration, script.graph, script.labels)
        if for_onsets is not None:
            alignment = with_voice_onsets(alignment, for_onsets)
        alignment = replace(alignment, language=script.language)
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
        as_written = dict(zip(found, alignment.as_written, strict=False))
        passages = tuple(
            passage(*each, unspoken, are_cues, as_written) for each in zip(texts, script.scans, timed, strict=True)
        )
        guessed = _guesses([word for _, word in taken])
        alignment = _unless_unknown(alignment, [word for _, word in taken], found)
        return replace(alignment, guessed=guessed, passages=passages), [number for number, _ in taken]

    def _spoken(self, texts: Sequence[str], phones: bool) -> Spoken:
        for text in texts:
            if not isinstance(text, str):
                remedy = "Give the text itself, as a string, or give a file to align_recording."
                raise UsageError(f"the transcript is a {type(text).__name__}. {remedy}")
        return self.setups.choose(" ".join(texts), is_phones=phones)

    def _read(
        self,
        texts: Sequence[str],
        duration: float | None,
        phones: bool,
        markup: bool,
        optional: Collection[int],
        spoken: Spoken,
    ) -> _Script:
        setup = self.setups[spoken.name]
        language, model_phones = setup.language, setup.model.acoustic.phones
        code = spoken.name.code if spoken.name else ENGLISH.code * (language.lexicon.english and not phones)
        tokens = " ".join(texts).replace(WORD_MARK, f" {WORD_MARK} ").split()
        if len(tokens) > MAX_TOKENS:
            raise AlignmentError(
                f"the transcript has {len(tokens):,} words, and the limit is {MAX_TOKENS:,}. Split it."
            )
        if phones:
            _require_time(len(tokens) - tokens.count(WORD_MARK), duration)
            return _Script(setup, given_phone_graph(tokens, model_phones), given_words(tokens), language=code)
        if not (language.lexicon.english or language.lexicon.entries or language.in_ipa):
            raise UsageError("this model is not for English words. Give it a lexicon, or a transcript in phones.")
        scans = [
            _scan(text, language, markup, number in optional, spoken.translations) for number, text in enumerate(texts)
        ]
        # Before any word is guessed, which is slow.
        _require_time(
            sum(any(map(str.isalnum, token)) for each in scans for token in each.sure_text().split()), duration
        )
        words: list[tuple[int, Word]] = []
        groups = 0
        for number, scanned in enumerate(scans):
            words += [(number, word) for word in scanned_words(scanned, language, groups)]
            groups += len(scanned.doubts)
        if not words:
            raise NoWordsError("the transcript has no words. Write what was said.")
        _require_time(sum(min(map(len, word.pronunciations)) for _, word in words if not word.option), duration)
        graph = word_graph([word for _, word in words], model_phones, self._labels)
        return _Script(setup, graph, [word.spelling for _, word in words], words, scans, code)


def _scan(text: str, language: Language, markup: bool, optional: bool, translations: Collection[str]) -> Scan:
    """The text's markup, to which the lines of a translation belong."""
    spans = [line.span() for line in re.finditer(".+", text) if line[0].strip() in translations] if translations else []
    for start, end in spans:
        text = text[:start] + " " * (end - start) + text[end:]
    scanned = scan(text, language, markup, optional)
    scanned.unspoken = sorted(scanned.unspoken + spans)
    return scanned


def _unless_unknown(alignment: Alignment, words: Sequence[Word], found: Sequence[Interval]) -> Alignment:
    """The alignment, marked as lost if most of its words could not be pronounced."""
    unknown = sum(word.guessed and word.pronunciations[0] == (ANY_SOUND,) for word in words)
    if 2 * unknown <= len(words):
        return alignment
    lost = Trouble("lost", found[0].start, found[-1].end, tuple(word.label for word in found))
    remedy = "Name the language with --language, or add the words to a lexicon."
    warning = f"{unknown} of its {len(words)} words could not be pronounced, so their times mean little. {remedy}"
    troubles = tuple(sorted((*alignment.troubles, lost), key=lambda trouble: trouble.start))
    return replace(alignment, troubles=troubles, warnings=(*alignment.warnings, warning, str(lost)))


def _guesses(words: Sequence[Word]) -> Guesses:
    return {word.spelling: word.pronunciations[0] for word in words if word.guessed}


def _require_time(phone_count: int, duration: float | None) -> None:
    if duration is not None and phone_count > _MAX_PHONES_A_SECOND * duration:
        raise AlignmentError(
            f"the audio is too short for its transcript: {duration:.2f} s for at least {phone_count} phones. "
            "Check that the two belong together."
        )
