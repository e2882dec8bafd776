"""What was heard in the place of each phone of the dictionary, and how sure that is.

It is found after the search, whose times it leaves as they are. `slots` has the dictionary's phones, `variables` the
rules that apply to them, `forms` all that each may have become, `evidence` and `weights` how likely each of those is,
and `priors` what the speaker's other tokens add.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from juncture.arrays import Floats
from juncture.hearing.evidence import cues_of
from juncture.hearing.forms import Context, Forms, Inventory
from juncture.hearing.notation import ENGLISH_RULES, VariableRule, read_rules
from juncture.hearing.priors import SpeakerPriors
from juncture.hearing.slots import Slot, Spelling, link, word_slots
from juncture.hearing.variables import with_variants
from juncture.hearing.weights import GENERAL, GENERAL_FOR_ACCENTS, GENERAL_FOR_ENGLISH, Weights
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.store import StoredModel
from juncture.phonetics.allophones import WEAK_WORDS
from juncture.phonetics.notation import as_ipa
from juncture.phonetics.syllables import syllables_of
from juncture.phonetics.symbols import NOT_TIMIT, Phones
from juncture.segments import Chance, Heard, Word
from juncture.text.lexicon import fold

_LEAST_LISTED = 0.001


class Entry(NamedTuple):
    """What the dictionary has for a word."""

    pronunciations: Sequence[Phones] = ()
    marked: tuple[Phones, ...] = ()  # with stress marks and dots


class Token(NamedTuple):
    """A slot with all that is known of its forms."""

    slot: Slot
    context: Context
    forms: Forms
    cues: Floats


class Listener:
    """Hears the phones of words that one model aligned. Without `weights` of its own it has the general ones."""

    def __init__(self, model: StoredModel, weights: Weights | None, rules: Sequence[VariableRule] = ()) -> None:
        self.model, self.weights, self._own_rules = model, weights, tuple(rules)
        self._bundled = frozenset(bundled := read_rules(ENGLISH_RULES))
        replaced = {rule.name for rule in rules}
        self._english_rules = (*(rule for rule in bundled if rule.name not in replaced), *rules)
        self._inventories: dict[tuple[Spelling, bool], Inventory] = {}

    def __getstate__(self) -> dict[str, object]:
        """Without the caches, which cannot be sent to a worker."""
        return vars(self) | {"_inventories": {}}

    def hear(
        self, words: Sequence[Word], emissions: Floats, spelling: Spelling, entry_of: Callable[[Word], Entry]
    ) -> list[str]:
        """Fill in the words' `heard` and their phones' syllables, and return remarks. Times count from row 0."""
        slots = find_slots(words, spelling, entry_of)
        for slot in slots:
            for phone in slot.phones:
                phone.syllable = slot.syllable
        unheard: dict[str, None] = {}
        if isinstance(self.model.acoustic, BoundaryNetModel):
            for token in self.tokens(slots, emissions, spelling):
                _attach(self._judged(token, spelling), token.slot)
                unheard |= dict.fromkeys(token.forms.unheard)
        else:
            for slot in slots:
                _attach(Heard(_shown(slot, spelling), slot.has_time, slot.syllable), slot)
        own = {rule.name for rule in self._own_rules}
        return [
            f"the model cannot tell a result of the rule '{name}' from what it changes, so that is not counted."
            for name in unheard
            if name in own
        ]

    def tokens(self, slots: Sequence[Slot], emissions: Floats, spelling: Spelling) -> Iterator[Token]:
        assert isinstance(self.model.acoustic, BoundaryNetModel)
        inventory = self._inventory(spelling, slots)
        rules = self._english_rules if spelling.is_of_english else self._own_rules
        varied = with_variants(slots, rules, spelling.english)
        contexts = [
            Context(slot.before, slot.labels, slot.after, slot.is_first, slot.is_last, _is_weak(slot), tuple(variants))
            for slot, variants in varied.items()
        ]
        forms = [inventory.forms(context) for context in contexts]
        return map(Token, varied, contexts, forms, cues_of(self.model.acoustic, emissions, list(varied), forms))

    def _inventory(self, spelling: Spelling, slots: Sequence[Slot]) -> Inventory:
        key = spelling, spelling.english and any(slot.labels[0].isupper() for slot in slots)
        if key not in self._inventories:
            self._inventories[key] = Inventory(self.model, *key)
        return self._inventories[key]

    def _judged(self, token: Token, spelling: Spelling) -> Heard:
        slot, context, forms, cues = token
        is_arpabet = spelling.english and slot.labels[0].isupper()
        weights = GENERAL_FOR_ENGLISH if is_arpabet else GENERAL_FOR_ACCENTS if spelling.is_of_english else GENERAL
        # Learned weights would impose the habits of their own speakers on a rule that they do not know.
        is_known = all(variant.rule in self._bundled for variant in context.variants)
        if self.weights and is_known and is_arpabet:
            weights = self.weights
        probabilities = weights.probabilities(forms, cues, context, fold(slot.word.label)).tolist()
        chances = tuple(
            Chance(form.label, round(probability, 5), form.broad, form.rules, row[0] >= 0)
            for form, row, probability in zip(forms.each, forms.columns.tolist(), probabilities, strict=True)
            if probability >= _LEAST_LISTED or form.rules or not form.sounds or (form.share and forms.priors)
        )
        priors = {rule: weights.rates.get(rule, prior) for rule, prior in forms.priors.items()}
        as_expected = sum(each for form, each in zip(forms.each, probabilities, strict=True) if form.share)
        return Heard(_shown(slot, spelling), slot.has_time, slot.syllable, chances, priors, round(as_expected, 4))


def find_slots(words: Sequence[Word], spelling: Spelling, entry_of: Callable[[Word], Entry]) -> list[Slot]:
    """The dictionary's phones of all the words, with their syllables and neighbours."""
    slots: list[Slot] = []
    for word in words:
        entry = entry_of(word) if word.position is not None else Entry()
        own = word_slots(word, entry.pronunciations, spelling.style)
        labels, number = tuple(slot.labels[0] for slot in own), None
        for slot, place in zip(
            own, syllables_of(labels, spelling.english, spelling.language, entry.marked), strict=True
        ):
            slot.syllable, slot.starts_syllable = place, slot.is_first or (place is not None and place.number != number)
            number = place.number if place else None
        slots += own
    link(slots)
    return slots


def choose(words: Sequence[Word]) -> SpeakerPriors:
    """Choose what was heard in the words of one speaker, in the light of them all."""
    priors, phones = SpeakerPriors(), [heard for word in words for heard in word.heard]
    for heard in phones:
        priors.add(heard)
    for heard in phones:
        priors.choose(heard)
    return priors


def _is_weak(slot: Slot) -> bool:
    return fold(slot.word.label) in WEAK_WORDS


def _shown(slot: Slot, spelling: Spelling) -> str:
    labels = [as_ipa(label, english=True) for label in slot.labels] if spelling.style == "ipa" else slot.labels
    return " ".join(labels).replace(NOT_TIMIT, "")


def _attach(heard: Heard, slot: Slot) -> None:
    slot.word.heard = [*slot.word.heard, heard]
    for phone in slot.phones:
        phone.heard = heard
