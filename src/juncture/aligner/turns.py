"""Aligning, or only checking, every turn of every speaker in one recording."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, groupby
from pathlib import Path
from typing import TypeVar

from juncture.aligner.invented import without_invented
from juncture.aligner.misfits import is_misfit, is_mismatch, with_misfit_lost
from juncture.aligner.parts import Part, in_layers, joined, parts_of
from juncture.aligner.setups import Spoken
from juncture.aligner.surround import centre_or_mix
from juncture.aligner.texts import Guesses, NoWordsError, TextAligner
from juncture.alignment import AlignedRecording, Alignment
from juncture.arrays import Floats
from juncture.audio.channels import MIX, ChannelChoice
from juncture.audio.reading import MAX_OVERRUN_SECONDS, AudioInfo, audio_info, read_audio, require_sound
from juncture.constants import SAMPLE_RATE
from juncture.corpus.stretches import Stretch, find_stretches
from juncture.errors import AlignmentError, InputError, JunctureError
from juncture.formats.labels import distinct_names
from juncture.intervals import Interval, Passage, Trouble
from juncture.segments import Segment
from juncture.textfile import excerpt
from juncture.transcripts.turns import Transcript

T = TypeVar("T")
_Failure = AlignmentError | InputError
_Outcome = tuple[Stretch, list[Part] | _Failure]

_MISMATCH = "the transcript does not seem to be what was said. Check that it belongs to this audio."
# How far from its rough times a turn is looked for if it was not found near them.
FURTHEST_SECONDS = 30.0
_AT_THE_EDGE_SECONDS = 0.2
_LEAST_LOSS_SECONDS = 0.1  # of lost packets, to be worth a note
_TRIED_STRETCHES = 4


@dataclass
class TurnAligner:
    """Aligns the turns of one recording, stretch by stretch.

    A stretch that fails is left out and noted in `problems`. If all of them fail, so does the recording.
    """

    aligner: TextAligner
    audio: Path
    duration: float
    transcript: Transcript
    channel: int | None  # for the turns that have none
    phones: bool
    problems: list[str] = field(default_factory=list)
    markup: bool = True
    sure_markup: list[str] = field(default_factory=list)  # what `check` has found
    tracks: int | None = None  # of sound in the file, if the caller knows
    info: AudioInfo | None = None  # if the caller has it

    def __post_init__(self) -> None:
        self._stretches = find_stretches(self.transcript, self.duration, self.phones)
        self._languages: dict[str, Spoken] = {}  # by what a table gives as a turn's language
        self._heard: set[ChannelChoice] = set()  # what was used of surround sound
        self._misfits: list[str] = []  # speakers of whom much does not fit

    @cached_property
    def _info(self) -> AudioInfo:
        return self.info or audio_info(self.audio)

    @property
    def default_channel(self) -> ChannelChoice:
        """What to listen to for all that was aligned without a chosen channel."""
        return MIX if MIX in self._heard else None

    @property
    def notes(self) -> tuple[str, ...]:
        notes = list(self.transcript.notes)
        ends = [turn.end or 0.0 for each in self._stretches for turn in each.turns if turn.timing != "rough"]
        if (last := max(ends, default=0.0)) > self.duration + MAX_OVERRUN_SECONDS:
            notes.append(
                f"{self.transcript.path.name} has times up to {last:.2f} s, but the recording ends at "
                f"{self.duration:.2f} s. Check that the two belong together."
            )
        notes += dict.fromkeys(note for spoken in self._languages.values() for note in spoken.notes)
        if (tracks := self.tracks or self._info.tracks) > 1:
            notes.append(f"it has {tracks} sound tracks, and the first was used.")
        if self._info.lost_seconds >= _LEAST_LOSS_SECONDS:
            notes.append(f"{self._info.lost_seconds:.1f} s of its sound never arrived, and silence fills the gaps.")
        if heard := self._heard:
            centre = f"its centre channel ({self._info.centre})"
            if MIX not in heard:
                notes.append(f"it is surround sound, and {centre} was used.")
            elif len(heard) == 1:
                notes.append(f"it is surround sound, but the words are not in {centre}, so all were mixed.")
            else:
                notes.append(f"it is surround sound: {centre} was used, and all were mixed where that lacks the words.")
        return tuple(notes)

    def check(self) -> Guesses:
        """Raise what aligning would raise, as far as that can be known. Returns the words that have to be guessed."""

        def check_stretch(stretch: Stretch) -> tuple[Guesses, list[str]]:
            samples = self._samples(stretch)
            require_sound(samples)
            texts = [turn.text for turn in stretch.turns]
            return self.aligner.check_texts(
                texts,
                len(samples) / SAMPLE_RATE,
                self.phones,
                self.markup,
                _optional(stretch),
                self._spoken(stretch, listens=False),
            )

        results = self._without_failures([(each, _attempt(check_stretch, each)) for each in self._stretches])
        self.sure_markup = [*self.transcript.markup, *(written for _, found in results for written in found)]
        return {word: phones for guessed, _ in results for word, phones in guessed.items()}

    def align(self) -> dict[str, Alignment]:
        outcomes = self._widened([(each, _attempt(self._align_stretch, each)) for each in self._stretches])
        stretches = self._without_failures(outcomes)
        parts = _without_others_speech(list(map(with_misfit_lost, stretches)) if len(stretches) > 1 else stretches)
        parts += [
            self._without_words(turn, is_markup=isinstance(outcome, NoWordsError))
            for stretch, outcome in outcomes
            if not isinstance(outcome, list)
            for turn in stretch.turns
        ]
        sure = self.transcript.sure_speakers
        known = {*sure, *self.transcript.unwanted, *(part.turn.speaker for part in parts if part.said)}
        # A title that was not spoken is nobody's turn, and gets no tiers.
        parts = [p if p.turn.speaker in known else p._replace(turn=replace(p.turn, speaker=sure[0])) for p in parts]
        wanted = [name for name in self.transcript.speakers if name in known and name not in self.transcript.unwanted]
        by_speaker = defaultdict(list)
        for part in parts:
            by_speaker[part.turn.speaker].append(part)
        layers = [(name, layer) for name in wanted for layer in in_layers(by_speaker[name])]
        names = distinct_names((name or "speaker") if len(layers) > len(wanted) else name for name, _ in layers)
        named = {name: layer for name, (_, layer) in zip(names, layers, strict=True)}
        self._misfits = [name for name, layer in named.items() if is_misfit(layer)]
        mismatched = set(self._misfits if self._misfits and is_mismatch(parts) else ())
        return {name: replace(joined(own, self.duration), mismatch=name in mismatched) for name, own in named.items()}

    def align_recording(self) -> AlignedRecording:
        speakers, notes = self.align(), self.notes
        if len(speakers) > len(self.transcript.speakers) - len(self.transcript.unwanted):
            notes += ("some turns overlap others of the same speaker, and are on a further pair of tiers.",)
        misfits = self._misfits
        is_mixed = not self.channel and not any(each.channel for each in self._stretches)
        if misfits and is_mixed and 1 < len(speakers) <= self._info.channels:
            notes += ("if each speaker has a channel of their own, add --channel per-speaker.",)
        elif self.transcript.tiers and 0 < len(misfits) < len(speakers):
            notes += (f"if the tier {excerpt(misfits[0])} is not speech, name those that are with --tiers.",)
        return AlignedRecording(speakers, tuple(self.problems), notes, self.audio, self.transcript)

    def _spoken(self, stretch: Stretch, listens: bool = True) -> Spoken:
        """The language of a stretch. One that nothing names is recognised from the whole transcript."""
        if (given := stretch.turns[0].language) not in self._languages:
            texts = [turn.text for each in self._stretches for turn in each.turns if turn.language == given]
            is_bilingual = self.transcript.has_cues and self.markup and not self.phones
            choices = self.aligner.setups.choose_among_cues(texts) if is_bilingual else []
            if len(choices) > 1 and listens:
                choices.sort(key=self._fit, reverse=True)
            self._languages[given] = (choices or [self.aligner.setups.choose("\n".join(texts), given, self.phones)])[0]
        return self._languages[given]

    def _fit(self, spoken: Spoken) -> float:
        """How well the first cues fit the sound in one of their two languages."""
        total = 0.0
        for stretch in self._stretches[:_TRIED_STRETCHES]:
            with suppress(JunctureError):
                texts = [turn.text for turn in stretch.turns]
                alignment, _ = self.aligner.align_texts(self._samples(stretch), texts, False, True, spoken=spoken)
                total += alignment.confidence or 0.0
        return total

    def _samples(self, stretch: Stretch, otherwise: ChannelChoice = None) -> Floats:
        if stretch.start >= self.duration:
            said = excerpt(" ".join(turn.text for turn in stretch.turns))
            raise AlignmentError(
                f"{said} is marked at {stretch.start:.2f} s, but the recording ends at {self.duration:.2f} s. "
                "Check that the times belong to it."
            )
        channel = stretch.channel or self.channel or otherwise
        return read_audio(self.audio, channel=channel, start=stretch.start, end=stretch.end)

    def _align_stretch(self, stretch: Stretch) -> list[Part]:
        return without_invented(stretch, self._align_all_turns)

    def _align_all_turns(self, stretch: Stretch) -> list[Part]:
        texts, are_cues = [turn.text for turn in stretch.turns], self.transcript.has_cues
        spoken = self._spoken(stretch)

        def align(channel: ChannelChoice) -> tuple[Alignment, list[int]]:
            return self.aligner.align_texts(
                self._samples(stretch, channel), texts, self.phones, self.markup, are_cues, _optional(stretch), spoken
            )

        if self._info.centre and not (stretch.channel or self.channel):
            (whole, owners), heard = centre_or_mix(align, self._info.centre)
            self._heard.add(heard)
        else:
            whole, owners = align(None)
        own = set(map(str, whole.troubles))
        remarks = (*[_MISMATCH] * whole.mismatch, *(warning for warning in whole.warnings if warning not in own))
        placed = tuple(self._place(stretch) + remark for remark in remarks)
        whole = replace(whole, words=_spelled(whole.words, stretch.turns[0]), warnings=placed)
        return parts_of(stretch, whole, owners, stretch.end or self.duration, are_cues)

    def _without_words(self, turn: Segment, is_markup: bool) -> Part:
        """The part of a turn that failed or has nothing to align. If it is a subtitle, it stays as it came."""
        is_cue = self.transcript.has_cues
        pieces = (Interval(turn.text, turn.start, turn.end or self.duration, 0.0),) * is_cue
        passage = Passage(pieces, (" ".join(turn.text.split()),) * is_markup, turn.label, turn.place if is_cue else ())
        return Part(turn, Alignment([], [], 0.0, passages=(passage,)))

    def _widened(self, outcomes: list[_Outcome]) -> list[_Outcome]:
        """The outcomes after another try, with more room, at roughly timed stretches that missed their words."""
        result = [each for each in outcomes if not each[0].can_widen or isinstance(each[1], NoWordsError)]
        rough = [each for each in outcomes if each[0].can_widen and not isinstance(each[1], NoWordsError)]
        for channel in dict.fromkeys(stretch.channel for stretch, _ in rough):
            own = (each for each in rough if each[0].channel == channel)
            runs = [(is_off, list(run)) for is_off, run in groupby(own, key=self._seems_off)]
            for number, (is_off, run) in enumerate(runs):
                if is_off:
                    before = _said(runs[number - 1][1][-1:]) if number else []
                    after = _said(runs[number + 1][1][:1]) if number + 1 < len(runs) else []
                    run = self._retried(
                        run, before[-1].end if before else 0.0, after[0].start if after else self.duration
                    )
                result += run
        return sorted(result, key=lambda outcome: outcome[0].start)

    def _seems_off(self, outcome: _Outcome) -> bool:
        stretch, parts = outcome
        if not isinstance(parts, list):
            return True
        if not (said := _said([outcome])):
            return False
        is_cut_at_start = stretch.start > 0 and said[0].start < stretch.start + _AT_THE_EDGE_SECONDS
        is_cut_at_end = stretch.end is not None and said[-1].end > stretch.end - _AT_THE_EDGE_SECONDS
        is_unsure = any(word.confidence is not None and word.confidence < 0.5 for word in (said[0], said[-1]))
        return is_cut_at_start or is_cut_at_end or is_unsure or parts[0].alignment.mismatch

    def _retried(self, run: list[_Outcome], earliest: float, latest: float) -> list[_Outcome]:
        first, last = run[0][0], run[-1][0]
        start = max(earliest, first.start - FURTHEST_SECONDS)
        end = min(latest, (last.end or self.duration) + FURTHEST_SECONDS)
        wider = Stretch(
            tuple(turn for each, _ in run for turn in each.turns), start, None if end >= self.duration else end
        )
        if len(run) == 1 and start >= first.start and end <= (last.end or self.duration):
            return run
        retried: list[_Outcome] = [(wider, _attempt(self._align_stretch, wider))]

        def worth(outcomes: Sequence[_Outcome]) -> float:
            """The number of words that can be expected to be in their place."""
            return sum(word.confidence or 0.0 for word in _said(outcomes))

        has_failed = any(not isinstance(parts, list) for _, parts in run)
        is_better = isinstance(retried[0][1], list) and worth(retried) > worth(run) + (-1 if has_failed else 0.25)
        return retried if is_better else run

    def _without_failures(self, outcomes: Sequence[tuple[Stretch, T | _Failure]]) -> list[T]:
        results = [outcome for _, outcome in outcomes if not isinstance(outcome, AlignmentError | InputError)]
        errors = [(stretch, error) for stretch, error in outcomes if isinstance(error, AlignmentError | InputError)]
        failures = [(stretch, error) for stretch, error in errors if not isinstance(error, NoWordsError)]
        self.problems = [self._place(each) + str(error).removeprefix(f"{self.audio}: ") for each, error in failures]
        if results:
            return results
        if len(failures) > 1:
            raise AlignmentError(f"none of its {len(failures)} stretches of speech can be aligned; {self.problems[0]}")
        raise (failures or errors)[0][1] if errors else NoWordsError("the chosen tiers have no words. Choose others.")

    def _place(self, stretch: Stretch) -> str:
        if len(self._stretches) == 1:
            return ""
        has_one = len(self.transcript.speakers) > 1 and len(stretch.speakers) == 1
        who = f" of {excerpt(stretch.speakers[0])}" if has_one else ""
        end = stretch.end or (
            self.duration if stretch.start < self.duration else stretch.turns[-1].end or stretch.start
        )
        return f"from {stretch.start:.2f} to {end:.2f} s{who}: "


def _optional(stretch: Stretch) -> set[int]:
    return {number for number, turn in enumerate(stretch.turns) if turn.optional}


def _attempt(work: Callable[[Stretch], T], stretch: Stretch) -> T | _Failure:
    try:
        return work(stretch)
    except (AlignmentError, InputError) as error:
        return error.with_traceback(None)  # which would keep the samples


def _said(outcomes: Sequence[_Outcome]) -> list[Interval]:
    return [word for _, parts in outcomes if isinstance(parts, list) for part in parts for word in part.said]


def _spelled(words: list[Interval], turn: Segment) -> list[Interval]:
    if len(turn.spellings) != sum(bool(word.label) for word in words):
        return words
    spellings = iter(turn.spellings)
    return [replace(word, label=next(spellings) or word.label) if word.label else word for word in words]


def _without_others_speech(stretches: Sequence[list[Part]]) -> list[Part]:
    """The parts of all stretches, without the trouble of untranscribed speech where another stretch has the words."""
    spans = sorted(
        (said[0].start, said[-1].end, number)
        for number, parts in enumerate(stretches)
        for part in parts
        if (said := part.said)
    )
    starts, reached = [start for start, _, _ in spans], list(accumulate((end for _, end, _ in spans), max))

    def is_others(trouble: Trouble, own: int) -> bool:
        if trouble.kind not in ("untranscribed", "missing_word"):
            return False
        near = spans[bisect_right(reached, trouble.start) : bisect_left(starts, trouble.end)]
        shared = (min(end, trouble.end) - max(start, trouble.start) for start, end, number in near if number != own)
        return 2 * sum(max(0.0, each) for each in shared) > trouble.end - trouble.start

    return [
        Part(
            part.turn,
            replace(part.alignment, troubles=tuple(t for t in part.alignment.troubles if not is_others(t, number))),
        )
        for number, parts in enumerate(stretches)
        for part in parts
    ]
