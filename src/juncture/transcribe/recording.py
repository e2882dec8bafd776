"""Transcribes one recording of any length, a window at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple, Protocol

from juncture.arrays import Floats
from juncture.audio.channels import MIX, ChannelChoice
from juncture.audio.reading import read_audio
from juncture.segments import Segment
from juncture.transcribe.language import Probabilities
from juncture.transcribe.windows import Read, Span, Window, speech_spans, uncovered, windows_of

_WINDOWS_FOR_LANGUAGE = 3
_SHORTEST_SPEECH = 0.7  # seconds: a short word, with the pause that the detector leaves around it


class Recogniser(Protocol):
    """What transcribing needs of Whisper. Its class in whisper.py describes the methods."""

    def code_of(self, language: str) -> str: ...
    def find_speech(self, samples: Floats) -> list[Span]: ...
    def language_probabilities(self, windows: Sequence[Floats]) -> Probabilities: ...
    def segments(self, samples: Floats, language: str) -> Iterator[tuple[float, float, str]]: ...


class Heard(NamedTuple):
    """The text of a recording."""

    turns: list[Segment]  # in order of time
    passed_over: list[Span]  # speech for which the recogniser wrote nothing


class Listener:
    """A recogniser at work on one recording.

    `parts` are turns without text. They say where to listen, on which channel, to whom, and perhaps in which language.
    Surround sound is heard in its `centre`, and mixed wherever there is speech that the centre lacks.
    """

    def __init__(self, recogniser: Recogniser, audio: Path, parts: Sequence[Segment], centre: int | None) -> None:
        self._recogniser, self._audio, self._parts, self._centre = recogniser, audio, parts, centre

    def language_probabilities(self) -> Probabilities:
        """How likely each language is, by the first windows of speech."""
        first = islice(self._windows(), _WINDOWS_FOR_LANGUAGE)
        return self._recogniser.language_probabilities([samples for _, _, samples, _ in first])

    def transcribe(self, language: str, advance: Callable[[float], None]) -> Heard:
        """The text, in `language` wherever a part names none. `advance` is told each share of the time that is done."""
        total = sum((part.end or 0.0) - part.start for part in self._parts)
        turns, passed_over, done = [], [], 0.0
        for part, window, samples, reached in self._windows():
            spans = []
            for start, end, text in self._recogniser.segments(samples, part.language or language):
                spans.append(window.in_recording(start, max(end, start + 0.01)))
                turns.append(replace(part, text=text, start=spans[-1][0], end=spans[-1][1]))
            passed_over += uncovered(window.spans, spans)
            advance(reached / total - done)
            done = reached / total
        advance(1 - done)
        return Heard(sorted(turns, key=lambda turn: turn.start), sorted(passed_over))

    def _read(self, channel: ChannelChoice, start: float, end: float) -> Floats:
        return read_audio(self._audio, channel=channel, start=start, end=end)

    def _speech(self, part: Segment) -> tuple[Iterable[Span], Read]:
        """The spans of a part that hold speech, and how to read them."""

        def spans_on(channel: ChannelChoice) -> Iterator[Span]:
            return speech_spans(partial(self._read, channel), part.start, part.end or 0.0, self._recogniser.find_speech)

        if part.channel or not self._centre:
            return spans_on(part.channel), partial(self._read, part.channel)
        central = list(spans_on(self._centre))
        outside = uncovered(list(spans_on(MIX)), central, _SHORTEST_SPEECH)

        def read(start: float, end: float) -> Floats:
            needs_mix = any(first < end and last > start for first, last in outside)
            return self._read(MIX if needs_mix else self._centre, start, end)

        return sorted(central + outside), read

    def _windows(self) -> Iterator[tuple[Segment, Window, Floats, float]]:
        """Each window with its part, its samples, and the seconds that are done once it has been heard."""
        before = 0.0
        for part in self._parts:
            spans, read = self._speech(part)
            for window in windows_of(spans):
                yield part, window, window.samples(read), before + window.spans[-1][1] - part.start
            before += (part.end or 0.0) - part.start
