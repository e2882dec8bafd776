"""The languages of a corpus, each opened once with the user's lexicon."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from juncture.languages import language_of, open_language
from juncture.languages.names import ENGLISH, LanguageName, find_language
from juncture.phonetics.arpabet import arpabet_in_ipa
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.segments import letters_of, split_phones
from juncture.phonetics.symbols import ANY_SOUND, PAUSE, PAUSE_LABELS, Phones
from juncture.text.language import Language
from juncture.text.lexicon import Lexicon, read_lexicon

_IPA_SHARE = 0.9  # of a set of phones, for it to count as IPA
_LONGEST_PHONE = 2  # letters; a longer symbol that is a whole pronunciation was written without spaces


def is_ipa(phones: Sequence[str] | set[str]) -> bool:
    """Whether nearly all of these phones are written in the IPA."""
    spoken = set(phones) - PAUSE_LABELS - {ANY_SOUND}
    return sum(bool(letters_of(phone)) for phone in spoken) >= _IPA_SHARE * len(spoken)


@dataclass
class SpokenLanguages:
    """Gives the `Language` for a code. With `own_phones`, the model has these phones, and neither English nor units."""

    lexicons: Sequence[Path] = ()
    letters: Path | None = None
    own_phones: Sequence[str] = ()
    _opened: dict[LanguageName | None, Language] = field(default_factory=dict)

    def __getitem__(self, name: LanguageName | str | None) -> Language:
        """The language of a name. None is English or, for a model with phones of its own, the lexicon alone."""
        if isinstance(name, str):
            name = find_language(name) if name else None
        if name not in self._opened:
            self._opened[name] = self._open(name)
        return self._opened[name]

    @cached_property
    def as_written(self) -> Lexicon:
        """The lexicon with its phones as they are in the files."""
        return read_lexicon(self.lexicons, english=False)

    @cached_property
    def is_arpabet(self) -> bool:
        """Whether the lexicon is written in English phones."""
        return phone_set(self.as_written.phones() - {ANY_SOUND} - PAUSE_LABELS) is not PhoneSet.OTHER

    def _open(self, name: LanguageName | None) -> Language:
        if (name is None or name.code == ENGLISH.code) and not self.letters:
            return language_of(self.as_written if self.own_phones else read_lexicon(self.lexicons))
        table = None
        if self.letters:
            from juncture.languages.letters import read_letter_table

            table = read_letter_table(self.letters)
        lexicon = self.as_written if self.own_phones else self._in_ipa
        if name and name.base_code == ENGLISH.code and self.is_arpabet and not (self.own_phones or table):
            lexicon = read_lexicon(self.lexicons)  # an accent gives ARPAbet its own symbols
        return open_language(name or find_language("und"), lexicon, table, is_ipa(self.own_phones))

    @cached_property
    def _in_ipa(self) -> Lexicon:
        lexicon = read_lexicon(self.lexicons) if self.is_arpabet else self.as_written
        convert = arpabet_in_ipa if self.is_arpabet else _spaced
        entries = {word: {convert(each): p for each, p in own.items()} for word, own in lexicon.entries.items()}
        return Lexicon(entries, english=False)


def _spaced(phones: Phones) -> Phones:
    """The phones of a pronunciation as a dictionary prints it, such as /ˈhaʊs/. Lone marks are dropped."""
    if len(phones) == 1 and len(letters_of(phones[0])) > _LONGEST_PHONE and phones[0] not in (*PAUSE_LABELS, ANY_SOUND):
        return split_phones(phones[0])
    bare = (PAUSE if phone in PAUSE_LABELS else phone.strip("/[].") for phone in phones)
    return tuple(phone for phone in bare if any(char.isalpha() and char not in "ˈˌː" for char in phone)) or phones
