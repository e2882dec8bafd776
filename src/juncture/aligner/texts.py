"""Aligning one stretch of sound with the text of one turn, or of several in a row."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Literal, NamedTuple, cast

from numpy.typing import ArrayLike

from juncture.aligner.channels import centre_or_mix
from juncture.aligner.forks import forks_wait
from juncture.aligner.placing import moved, pinned, share_troubles, share_words
from juncture.aligner.retries import NoWordsError
from juncture.aligner.setups import LanguageChoice, Setup, Setups
from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.audio.reading import as_file, audio_info, encoded_audio, prepare_samples, read_audio, require_sound
from juncture.constants import SAMPLE_RATE
from juncture.corpus.stretches import Stretch
from juncture.engine import Sound, align_words
from juncture.engine.given_phones import given_phone_graph, given_words
from juncture.engine.inventory import in_model_phones
from juncture.errors import AlignmentError, UsageError
from juncture.languages.names import ENGLISH
from juncture.models.store import StoredModel, find_model, load_model
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.symbols import ANY_SOUND, UNWRITTEN_SPEECH, WORD_MARK
from juncture.refine.voice_onset import move_to_voice_onsets
from juncture.search.phone_graph import PhoneGraph
from juncture.segments import Fit, Markup, Segment, Trouble, Word
from juncture.settings import suggestion
from juncture.text.graph import LABEL_STYLES, LabelStyle, word_graph
from juncture.text.language import Language
from juncture.text.lexicon import as_headword
from juncture.text.markup import Scan, scan
from juncture.text.unspaced import UNSPACED_RUN, without_spaces
from juncture.text.words import Word as PronouncedWord
from juncture.text.words import scanned_words
from juncture.tiers import lay_out
from juncture.transcripts.free_text.speaker_labels import label_spans

if TYPE_CHECKING:
    from juncture.aligner.hearing import Hearing

MAX_TOKENS = 500_000  # six hours of speech have about 60,000 words, or 250,000 phones
_MAX_PHONES_A_SECOND = 50  # twice the fastest speech
_LABELS = (*LABEL_STYLES, "vot")

PathName = str | PathLike[str]
Guesses = dict[str, tuple[str, ...]]


class Reading(NamedTuple):
    """How a text is to be read."""

    language: LanguageChoice
    phones: bool
    markup: bool


@dataclass(frozen=True)
class _Script:
    """The text of some turns, made ready to align. Text in phones has only a graph and labels."""

    setup: Setup
    language: str
    graph: PhoneGraph
    # These three have an item for each position in the graph.
    labels: list[str]
    words: list[PronouncedWord] = field(default_factory=list)
    owners: list[int] = field(default_factory=list)  # the number of its turn
    scans: list[Scan] = field(default_factory=list)  # one for each turn


class TextAligner:
    """The part of `juncture.Aligner` that takes text and reads no transcript file."""

    @forks_wait()
    def __init__(
        self,
        model: PathName | None = None,
        lexicon: PathName | Sequence[PathName] | None = None,
        labels: LabelStyle | Literal["vot"] = "arpabet",
        *,
        language: str | None = None,
        letters: PathName | None = None,
        large: bool = False,
        large_encoder: PathName | None = None,
        heard: bool = False,
        variants: PathName | None = None,
    ) -> None:
        if labels not in _LABELS:
            raise UsageError(f"unknown labels '{labels}'. {suggestion(labels, _LABELS)}")
        self._finds_onsets = labels == "vot"
        self._labels: LabelStyle = "timit" if labels == "vot" else labels
        lexicons = list(map(Path, [lexicon] if isinstance(lexicon, str | PathLike) else lexicon or []))
        folder = None if model is None else find_model(model)
        load: Callable[[Path], StoredModel] = load_model
        if large or large_encoder is not None:
            from juncture.models.large import load_with_large

            load = partial(load_with_large, encoder=large_encoder)
        # Only English has TIMIT's labels, so whoever asks for them has chosen the language.
        self.setups = Setups(
            folder, lexicons, language, Path(letters) if letters else None, self._labels != "timit", load
        )
        setup = self.setups.default
        if self._finds_onsets and setup.language.in_ipa:
            raise UsageError("'vot' labels are for English. For another language, use the vot column of --table.")
        if self._finds_onsets and phone_set(setup.model.acoustic.phones) is not PhoneSet.TIMIT:
            raise UsageError(
                f"{setup.folder} has no phones for a stop's release, so it cannot give 'vot' labels. Use another."
            )
        self.hearing: Hearing | None = None
        if heard or variants is not None or labels != "arpabet":
            from juncture.aligner import hearing

            rules = None if variants is None else Path(variants)
            self.hearing = hearing.Hearing(setup, self._labels, lexicons, rules, large or large_encoder is not None)

    def align(
        self,
        audio: PathName | bytes | BinaryIO | ArrayLike,
        text: str,
        *,
        sample_rate: float | None = None,
        channel: int | None = None,
        phones: bool = False,
        markup: bool = True,
    ) -> Alignment:
        """Align a file, or an array of samples at `sample_rate`, with what was said in it.

        A file may be a path, its bytes, or open for reading in binary.
        With `phones`, `text` is phones, and `|` may separate its words. Without `markup`, labels, times and codes in
        the text are taken as spoken. Channels count from 1. Raises a JunctureError that says what is wrong if the two
        cannot be aligned. A transcript that can be aligned but is probably not what was said gives `mismatch` in the
        result.
        """
        reading = self._reading(text, phones, markup)
        whole = Stretch((Segment(text, labels=label_spans(text)),), 0.0, None)

        def in_file(path: Path) -> Stretch:
            def read(each: Stretch) -> Floats:
                return read_audio(path, channel=each.surround or channel)

            with forks_wait():
                centre = audio_info(path).centre if channel is None else None
                return centre_or_mix(whole, partial(self.align_stretch, read=read, reading=reading), centre)

        if isinstance(audio, str | PathLike):
            try:
                stretch = in_file(Path(audio))
            except AlignmentError as error:
                raise AlignmentError(f"{audio}: {error}") from None
        elif (content := encoded_audio(audio, sample_rate)) is not None:
            with as_file(content) as path:
                stretch = in_file(path)
        elif sample_rate is None:
            raise UsageError("an array needs its sample_rate, as in align(samples, text, sample_rate=16000).")
        else:
            samples = cast("ArrayLike", audio)
            with forks_wait():
                stretch = self.align_stretch(whole, lambda _: prepare_samples(samples, sample_rate, channel), reading)
        self.settle(stretch.turns)
        alignment = Alignment.of(lay_out(stretch.turns), stretch.turns[0].words[-1].end, stretch.mismatch)
        return replace(alignment, remarks=(*alignment.remarks, *reading.language.notes))

    def settle(self, turns: Iterable[Segment]) -> None:
        """Choose what was heard in a recording's aligned turns, if that was asked for. Call it before `lay_out`."""
        if self.hearing:
            self.hearing.settle(turns)

    @forks_wait()
    def check(self, text: str, duration: float | None = None, phones: bool = False, markup: bool = True) -> Guesses:
        """Raise what `align` would for this transcript and this many seconds; return the words to be guessed."""
        reading = self._reading(text, phones, markup)
        (turn,) = self.check_turns([Segment(text, labels=label_spans(text))], duration, reading)
        return turn.fit.guessed if turn.fit else {}

    def check_turns(self, turns: Sequence[Segment], duration: float | None, reading: Reading) -> tuple[Segment, ...]:
        """Check several turns in a row. They come back with the words to be guessed, and what is sure to be markup."""
        script = self._read(turns, duration, reading)
        in_model_phones(script.graph, script.setup.model)
        fit = Fit(guessed=_guesses([word for word in script.words if not word.option or word.option.odds >= 0]))
        return tuple(
            replace(turn, fit=fit, markup=_markup(script.scans[number]) if script.scans else ())
            for number, turn in enumerate(turns)
        )

    def align_stretch(
        self, stretch: Stretch, read: Callable[[Stretch], Floats], reading: Reading, duration: float | None = None
    ) -> Stretch:
        """The stretch with its turns' words filled in. `read` gives its samples, and `duration` is the recording's."""
        samples = read(stretch)
        require_sound(samples)
        script = self._read(stretch.turns, len(samples) / SAMPLE_RATE, reading)
        sound = Sound.of(script.setup.model, samples)
        for_onsets = samples if self._finds_onsets else None
        del samples  # an hour of them takes 230 MB
        whole = align_words(sound, script.graph, script.labels)
        if len(stretch.speakers) == 1 and any(trouble.kind == "untranscribed" for trouble in whole.troubles):
            from juncture.aligner.own_voice import on_own_voice

            again = partial(align_words, sound, script.graph, script.labels)
            whole = on_own_voice(whole, sound, partial(read, stretch), again)
        whole = _with_text(whole, script, stretch.turns[0].spellings)
        if self.hearing:
            self.hearing.hear(whole, sound.emissions, script.setup, script.words)
        if for_onsets is not None:
            self.settle([whole])  # now, since the labels say where the releases are
            move_to_voice_onsets(whole.words, for_onsets)
        end = stretch.end or duration or sound.duration
        whole = moved(whole, stretch.start, end)

        shares = share_words(whole.words, script.owners, len(stretch.turns))
        if len(stretch.speakers) == 1:
            troubles = [list(whole.troubles), *([] for _ in shares[1:])]
        else:
            troubles = share_troubles(whole.troubles, shares)
        turns = []
        for number, (turn, words) in enumerate(zip(stretch.turns, shares, strict=True)):
            turn = replace(
                turn,
                words=words,
                troubles=tuple(troubles[number]),
                markup=_markup(script.scans[number], words) if script.scans else (),
                fit=whole.fit,
                heard_seconds=words[-1].end - words[0].start if words else 0.0,
                surround=stretch.surround,
            )
            turns.append(pinned(turn, end) if stretch.turns[0].timing == "exact" else turn)
        return stretch._replace(turns=tuple(turns))

    @forks_wait()
    def _reading(self, text: str, phones: bool, markup: bool) -> Reading:
        if not isinstance(text, str):
            remedy = "Give the text itself, as a string, or give a file to align_recording."
            raise UsageError(f"the transcript is a {type(text).__name__}. {remedy}")
        return Reading(self.setups.choose(text, is_phones=phones), phones, markup)

    def _read(self, turns: Sequence[Segment], duration: float | None, reading: Reading) -> _Script:
        name = reading.language.name
        setup = self.setups[name]
        language, model_phones = setup.language, setup.model.acoustic.phones
        if name:
            code = name.code
        elif language.lexicon.english and not reading.phones:
            code = ENGLISH.code
        else:
            code = ""
        tokens = " ".join(turn.text for turn in turns).replace(WORD_MARK, f" {WORD_MARK} ").split()
        _require_few(tokens)
        if reading.phones:
            _require_time(len(tokens) - tokens.count(WORD_MARK), duration)
            return _Script(setup, code, given_phone_graph(tokens, model_phones), given_words(tokens))
        if not (language.lexicon.english or language.lexicon.entries or language.in_ipa):
            raise UsageError("this model is not for English words. Give it a lexicon, or a transcript in phones.")
        scans = [_scan(turn, language, reading.markup, reading.language.translations) for turn in turns]
        # Before any word is guessed, which is slow.
        sure = [token for each in scans for token in each.sure_text().split() if any(map(str.isalnum, token))]
        _require_time(len(sure), duration)
        words: list[PronouncedWord] = []
        owners: list[int] = []
        groups = 0
        for number, scanned in enumerate(scans):
            own = scanned_words(scanned, language, groups)
            words += own
            owners += [number] * len(own)
            groups += len(scanned.doubts)
        if not words:
            raise NoWordsError("the transcript has no words. Write what was said.")
        _require_time(sum(min(map(len, word.pronunciations)) for word in words if not word.option), duration)
        graph = word_graph(words, model_phones, self._labels, any_speech=setup.model.acoustic.hears_any_sound)
        return _Script(setup, code, graph, [word.spelling for word in words], words, owners, scans)


def _scan(turn: Segment, language: Language, markup: bool, translations: Collection[str]) -> Scan:
    """The turn's markup, to which the lines of a translation belong."""
    text = turn.text
    spans = [line.span() for line in re.finditer(".+", text) if line[0].strip() in translations] if translations else []
    for start, end in spans:
        text = text[:start] + " " * (end - start) + text[end:]
    labels = [label for label in turn.labels if text[label.start : label.end].strip()]
    scanned = scan(text, language, markup, turn.optional, labels)
    scanned.unspoken = sorted(scanned.unspoken + spans)
    return scanned


def _markup(scanned: Scan, words: Sequence[Word] | None = None) -> tuple[Markup, ...]:
    """What was not taken for speech, given the words that were. Without them, only what is sure not to be."""

    def silent(start: int, end: int) -> Markup:
        return Markup(start, end, "code" if scanned.text[start].isspace() else "tag")

    markup = [silent(*span) for span in scanned.unspoken]
    if words is not None and scanned.doubts:
        starts = [word.span[0] for word in words if word.label]
        for doubt in scanned.doubts:
            if bisect_left(starts, doubt.start) == bisect_left(starts, doubt.end):
                markup.append(
                    Markup(doubt.start, doubt.end, "note") if doubt.is_note else silent(doubt.start, doubt.end)
                )
    return (*markup, *(Markup(*span, "marked_word") for span in scanned.marked_words))


def _with_text(whole: Segment, script: _Script, spellings: Sequence[str]) -> Segment:
    """What the engine found, with what only the text can tell. `spellings` may name the words of a text in phones."""
    fit, written = whole.fit, whole.written
    assert fit is not None
    fit.language, fit.in_phones = script.language, not script.words
    if len(spellings) == len(written):
        for word, spelling in zip(written, spellings, strict=True):
            word.label = spelling or word.label
    if fit.in_phones:
        return whole
    # Optional words that the search did not take are not among them.
    taken = [script.words[word.position] for word in written if word.position is not None]
    for word, pronounced in zip(written, taken, strict=True):
        word.span = pronounced.span
        if pronounced.readings and word.said:
            word.owns_full_stop = word.said.split()[-1] in pronounced.readings.with_full_stop
            word.said = _said(word.said, pronounced.spelling)
    unread = [label for trouble in whole.troubles if trouble.kind == "unread" for label in trouble.words]
    fit.guessed = _guesses(taken) | {as_headword(label): (UNWRITTEN_SPEECH,) for label in unread}
    unknown = [word for word in taken if word.guessed and word.pronunciations[0] == (ANY_SOUND,)]
    if 2 * len(unknown) <= len(taken):
        return whole
    remedy = "Name the language with --language, or add the words to a lexicon."
    fit.remarks += (
        f"{len(unknown)} of its {len(taken)} words could not be pronounced, so their times mean little. {remedy}",
    )
    return replace(whole, troubles=(*whole.troubles, Trouble.of("lost", written)))


def _said(words: str, spelling: str) -> str:
    """The words of a reading as their script writes them. Nothing, if they are those that were written."""
    if re.sub(r"[\s.'’-]", "", words) == re.sub(r"[\s.'’-]", "", spelling):
        return ""
    return without_spaces(words)


def _guesses(words: Sequence[PronouncedWord]) -> Guesses:
    return {as_headword(word.spelling): word.pronunciations[0] for word in words if word.guessed}


def _require_few(tokens: Sequence[str]) -> None:
    """In a script without spaces each character counts, since finding its words is slow."""
    characters = sum(len(run) - 1 for token in tokens if not token.isascii() for run in UNSPACED_RUN.findall(token))
    if (count := len(tokens) + characters) > MAX_TOKENS:
        kind = "words or characters" if characters else "words"
        raise AlignmentError(f"the transcript has {count:,} {kind}, and the limit is {MAX_TOKENS:,}. Split it.")


def _require_time(phone_count: int, duration: float | None) -> None:
    if duration is not None and phone_count > _MAX_PHONES_A_SECOND * duration:
        raise AlignmentError(
            f"the audio is too short for its transcript: {duration:.2f} s for at least {phone_count} phones. "
            "Check that the two belong together."
        )
