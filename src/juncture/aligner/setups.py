"""Which language a text is read in, and which model listens to it."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from juncture.errors import AlignmentError
from juncture.languages.extras import install_command, is_installed
from juncture.languages.names import ENGLISH, LanguageName, as_american, find_language, region_note
from juncture.languages.recognition import RECOGNISER, UNDETERMINED, recognise, recognise_corpus, script_of
from juncture.languages.spoken import SpokenLanguages
from juncture.languages.translations import bilingual_halves
from juncture.models.store import LETTERS_FILE, LEXICON_FILE, MULTILINGUAL_MODEL, StoredModel, find_model, load_model
from juncture.phonetics.phone_sets import phone_set
from juncture.text.language import Language

_COVERED_SHARE = 0.5  # of a text's letters, for the user's lexicon to be that of its language
_SAMPLED_ENTRIES, _FOREIGN_SHARE = 300, 0.15  # of a lexicon, and how many of them have a sound that English lacks
_NAME_IT = "Name its language with --language, or in Python with Aligner(language=...)"


class LanguageChoice(NamedTuple):
    """The language in which a text is to be read. Without a name, it is English or else the lexicon's."""

    name: LanguageName | None = None
    notes: tuple[str, ...] = ()  # for the user, on how it was chosen
    translations: frozenset[str] = frozenset()  # lines that are in another language, and were not spoken


class Setup(NamedTuple):
    """A model, and a language whose pronunciations it can hear."""

    folder: Path
    model: StoredModel
    language: Language


class Setups:
    """Loads each model and language when it is first needed. A `model` that is given serves every language."""

    def __init__(
        self,
        model: Path | None,
        lexicons: Sequence[Path],
        language: str | None,
        letters: Path | None,
        any_language: bool,
        load: Callable[[Path], StoredModel] = load_model,
    ) -> None:
        self._given, self._lexicons, self._letters, self._load_model = model, lexicons, letters, load
        self._loaded: dict[Path, tuple[StoredModel, SpokenLanguages]] = {}
        self._any_language = any_language  # and not only American English, as with TIMIT's labels
        self.asked = self._find(language) if language else UNDETERMINED if letters else None
        self.usual: LanguageName | None = None  # of the corpus, where that was recognised
        trained_on = self._load(model)[0].languages if model else ()
        self._models_own = self._find(trained_on[0]) if len(trained_on) == 1 else None
        self._models_own = None if self._models_own == ENGLISH else self._models_own
        self._recognises = any_language and phone_set(self.default.model.acoustic.phones).takes_english

    def _find(self, written: str) -> LanguageName:
        name = find_language(written)
        return name if self._any_language else as_american(name)

    @property
    def default(self) -> Setup:
        """The setup for a text that gives no reason for another."""
        return self[self.asked or self._models_own]

    def folder(self, name: LanguageName | None) -> Path:
        is_american = (name is None or name.code == ENGLISH.code) and not self._letters
        return self._given or find_model(None if is_american else MULTILINGUAL_MODEL)

    def __getitem__(self, name: LanguageName | None) -> Setup:
        model, languages = self._load(folder := self.folder(name))
        return Setup(folder, model, languages[name])

    def _load(self, folder: Path) -> tuple[StoredModel, SpokenLanguages]:
        if folder not in self._loaded:
            model = self._load_model(folder)
            stored = [folder / LEXICON_FILE] if (folder / LEXICON_FILE).is_file() else []
            letters = folder / LETTERS_FILE if (folder / LETTERS_FILE).is_file() else None
            own_phones = () if phone_set(model.acoustic.phones).takes_english else model.acoustic.phones
            self._loaded[folder] = (
                model,
                SpokenLanguages([*stored, *self._lexicons], self._letters or letters, own_phones),
            )
        return self._loaded[folder]

    def choose(self, text: str, given: str = "", is_phones: bool = False) -> LanguageChoice:
        """The language that was asked for, or else the one `given` with the text, the model's, or the text's own."""
        if name := self.asked or (self._find(given) if given else self._models_own):
            return LanguageChoice(name, () if is_phones else self._notes(name))
        if is_phones or (name := self.recognise(text)) == ENGLISH:
            return LanguageChoice()
        if name != UNDETERMINED:
            return LanguageChoice(name, (f"the text was recognised as {name}. If it is not, add --language.",))
        remedy = _NAME_IT + ("." if is_installed(RECOGNISER) else f", after {install_command(RECOGNISER)}.")
        if self._covered_share(text) >= _COVERED_SHARE:
            return LanguageChoice(
                name, (f"the text is not English, so words outside the lexicon were read by letter. {remedy}",)
            )
        if script_of(text) == "LATIN":
            return LanguageChoice(None, (f"the text does not look like English, but was read as English. {remedy}",))
        raise AlignmentError(f"the text is not English. {remedy}")

    def choose_among_cues(self, cues: Sequence[str]) -> list[LanguageChoice]:
        """The languages that may be the spoken one in bilingual subtitles, the likelier first. Otherwise none."""
        if not (halves := bilingual_halves(cues, lambda text: recognise(text, self._is_english_entry))):
            return []
        asked, choices = self.asked or self._models_own, []
        for own, other in sorted((halves, halves[::-1]), key=lambda pair: pair[0].language != ENGLISH):
            if (name := asked or own.language) != UNDETERMINED or asked:
                note = f"the subtitles are in two languages, and only the lines in {name} were aligned."
                choices.append((own.language, LanguageChoice(name, (note,), other.lines)))
        as_asked = [choice for found, choice in choices if asked and found.base_code == asked.base_code]
        return as_asked or [choice for _, choice in choices]

    def recognise(self, text: str) -> LanguageName:
        if not self._recognises:
            return ENGLISH
        found = recognise(text, self._is_english_entry, self.usual)
        if found == ENGLISH and not self.usual and self._lexicons_own and self._covered_share(text) >= _COVERED_SHARE:
            return recognise(text, self._is_english_entry, self._lexicons_own)
        return found

    @cached_property
    def _lexicons_own(self) -> LanguageName | None:
        """The language of the user's lexicon, if both its sounds and its words are clearly not English."""
        if not self._lexicons or self._languages().is_arpabet:
            return None
        entries = list(self._languages()[None].lexicon.entries.items())
        sample = dict(entries[:: 1 + len(entries) // _SAMPLED_ENTRIES])
        foreign = sum(any(map(str.islower, chain(*variants))) for variants in sample.values())  # ARPAbet has capitals
        found = recognise(" ".join(sample), lambda word: False) if foreign >= _FOREIGN_SHARE * len(sample) else ENGLISH
        return None if found in (ENGLISH, UNDETERMINED) else found

    def needs_survey(self) -> bool:
        """Whether languages are left to be recognised."""
        return self._recognises and not (self.asked or self._models_own)

    def survey(self, texts: Iterable[str]) -> None:
        """Take the language of most of these texts as that of any other which is too short to tell."""
        self.usual = recognise_corpus(texts, self._is_english_entry)

    def _languages(self) -> SpokenLanguages:
        return self._loaded[self.default.folder][1]

    def _is_english_entry(self, word: str) -> bool:
        languages = self._languages()
        return bool(languages.lexicons and languages.is_arpabet and languages.as_written.look_up(word))

    def _covered_share(self, text: str) -> float:
        """The share of the text's letters that are in words of the user's lexicon."""
        if not self._languages().lexicons:
            return 0.0
        language = Language(self._languages().as_written)
        chunks = re.findall(r"[^\s\d!-/:-@،。，、？！’]+'?", text[:3000])
        words = [chunk[start:end] for chunk in chunks for start, end in language.split(chunk)]
        return sum(len(word) for word in words if language.knows(word)) / max(sum(map(len, words)), 1)

    def _notes(self, name: LanguageName) -> tuple[str, ...]:
        if note := region_note(name):
            return (note,)
        setup = self[name]
        if name.g2p != "letters" or self._loaded[setup.folder][1].letters or not setup.language.in_ipa:
            return ()
        remedy = "For better phones, give a table from letters to IPA with --letters, or a --lexicon."
        return (f"no library pronounces {name}, so its romanised letters were taken as phones. {remedy}",)
