"""What was heard, and syllables, for the words that an aligner placed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain
from pathlib import Path

from juncture.aligner.setups import Setup
from juncture.arrays import Floats
from juncture.errors import UsageError
from juncture.hearing import Entry, Listener, choose
from juncture.hearing.notation import read_rules
from juncture.hearing.relabel import relabel
from juncture.hearing.slots import Spelling
from juncture.hearing.weights import load_weights
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.store import LARGE_FOLDER, LEXICON_FILE
from juncture.phonetics.notation import is_english
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.symbols import WORD_MARK, Phones
from juncture.segments import Segment, Word
from juncture.text.language import Language, join
from juncture.text.lexicon import Lexicon, read_lexicon
from juncture.text.words import Word as PronouncedWord

_MARKS = frozenset(".ˈˌ")


class Hearing:
    """The listeners of an aligner, one for each of its models. `labels` is the style of its English phones."""

    def __init__(self, setup: Setup, labels: str, lexicons: Sequence[Path], variants: Path | None, large: bool) -> None:
        if variants and not isinstance(setup.model.acoustic, BoundaryNetModel):
            raise UsageError(f"{setup.folder}: --variants needs a boundary network. Use another model.")
        is_own = not phone_set(setup.model.acoustic.phones).takes_english
        self._rules = read_rules(variants, setup.model.acoustic.phones if is_own else ()) if variants else []
        self._labels, self._lexicons, self._is_large = labels, lexicons, large
        self._listeners: dict[Path, tuple[Listener, Lexicon]] = {}
        self.listener(setup)

    def listener(self, setup: Setup) -> tuple[Listener, Lexicon]:
        """The listener of a model, and the user's lexicon as it is written, with its dots and stress marks."""
        if setup.folder not in self._listeners:
            weights = load_weights(setup.folder / LARGE_FOLDER if self._is_large else setup.folder)
            stored = [path for path in [setup.folder / LEXICON_FILE] if path.is_file()]
            lexicon = read_lexicon([*stored, *self._lexicons], english=False)
            self._listeners[setup.folder] = Listener(setup.model, weights, self._rules), lexicon
        return self._listeners[setup.folder]

    def hear(self, whole: Segment, emissions: Floats, setup: Setup, pronounced: Sequence[PronouncedWord]) -> None:
        """Fill in the chances of each phone. `pronounced` has the word at each position, unless the text is phones."""
        assert whole.fit
        listener, lexicon = self.listener(setup)

        def entry_of(word: Word) -> Entry:
            if not pronounced or word.position is None:
                return Entry()
            written = pronounced[word.position]
            entry = _entry(word.said if written.readings else "", written.spelling, setup.language, lexicon)
            return Entry(entry.pronunciations or written.pronunciations, entry.marked)

        spelling = self.spelling(whole, setup, pronounced)
        whole.fit.remarks += tuple(listener.hear(whole.words, emissions, spelling, entry_of))
        whole.fit.awaits_labels = bool(spelling.style)

    def spelling(self, whole: Segment, setup: Setup, pronounced: Sequence[PronouncedWord]) -> Spelling:
        assert whole.fit
        if not pronounced:
            english = is_english(phone.label for word in whole.words for phone in word.phones if phone.label)
            return Spelling(english, language=whole.fit.language or ("en" if english else ""))
        english = setup.language.lexicon.english and not setup.language.in_ipa
        has_styles = english and phone_set(setup.model.acoustic.phones) in (PhoneSet.TIMIT, PhoneSet.UNITS)
        style = self._labels if has_styles and self._labels != "arpabet" else ""
        return Spelling(english, style, whole.fit.language)

    def settle(self, segments: Iterable[Segment]) -> None:
        """Choose what was heard by all that each speaker says, and show it in the styles of labels that do."""
        by_speaker: dict[str, list[Segment]] = defaultdict(list)
        for segment in segments:
            by_speaker[segment.speaker].append(segment)
        for own in by_speaker.values():
            choose([word for segment in own for word in segment.words])
            for word in (word for each in own if each.fit and each.fit.awaits_labels for word in each.words):
                relabel(word, self._labels)
        for segment in chain(*by_speaker.values()):
            if segment.fit:
                segment.fit.awaits_labels = False


@lru_cache(maxsize=20_000)
def _entry(said: str, spelling: str, language: Language, lexicon: Lexicon) -> Entry:
    """The entry of a word. That of a number or an abbreviation is made of the words that it was `said` as."""
    if not said:
        return Entry(marked=_marked(spelling, language, lexicon))
    readings = [language.reading(word).variants for word in said.split()]
    marked = [
        phone
        for word, variants in zip(said.split(), readings, strict=True)
        for phone in (WORD_MARK, *(_marked(word, language, lexicon) or tuple(variants))[0])
    ]
    return Entry(tuple(join(readings)), (tuple(marked),))


def _marked(word: str, language: Language, lexicon: Lexicon) -> tuple[Phones, ...]:
    if own := lexicon.look_up(word):
        return tuple(own) if any(_MARKS.intersection("".join(phones)) for phones in own) else ()
    return tuple(language.marked(word))
