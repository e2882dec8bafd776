"""How a written English word may be said: from the user's lexicon, from CMUdict, by rule, or else by G2P."""

import re
import unicodedata
from functools import lru_cache

from juncture.languages.english import cmudict
from juncture.languages.english.morphology import LookUp, built_from_parts, plural_ending
from juncture.phonetics.symbols import Phones
from juncture.segments import DROPPED_AT_END
from juncture.text.language import UNPRONOUNCEABLE, Reading, any_of, join
from juncture.text.lexicon import Lexicon, Variants, fold

LONGEST_GUESS = 50  # letters
_MOST_GUESSES, _G2P_WEIGHT = 5, 0.7  # against 1 for a known stem with a regular ending
# A filler has no vowel of its own: it is any on which the tongue can rest.
_FILLER = re.compile("(u+h+|er|a+h+|e+h+)|(u+h*|e+r+)(m+)")
_HUM = re.compile("(m+-?)?h+m+|m{3,}")
_FILLER_VOWELS: Variants = {(vowel,): 1.0 for vowel in "AH1 AA1 AO1 EH1 AE1 UH1".split()}


def _table(text: str) -> dict[str, list[str]]:
    rows = (row.split(":") for row in text.split(", "))
    return {short: spoken.split("/") for short, spoken in rows}


# What conversation makes of some of its commonest words. CMUdict has only the careful forms.
_CASUAL = _table(
    "alright:AO2 R AY1 T/AA2 R AY1 T/AY1 T, okay:K EY1/AH0 K EY1, yeah:Y EH1/Y AA1, hello:AH0 L OW1, "
    "thank:TH AE1 NG, thanks:TH AE1 NG S, about:B AW1 T, because:K AH1 Z, going:G OW1 N, something:S AH1 M IH0 NG, "
    "anything:EH1 N IY0 IH0 NG, probably:P R AA1 L IY0, actually:AE1 K SH L IY0/AE1 SH L IY0, remember:M EH1 M B ER0"
)
_VARIED_ENDS: dict[str, Phones] = {**dict.fromkeys(DROPPED_AT_END, ()), "NG": ("N",)}
# What may be said, or left out, for a mark between the parts of a word.
_JOINTS = {".": "dot", "/": "slash", "#": "number"}
_ALSO_INITIALS = frozenset("us it who am id la un er ad pa sat".split())
_CLITICS = {"'ll": ("AH0", "L"), "'d": ("D",), "'ve": ("AH0", "V"), "'re": ("ER0",)}
_LIGATURES = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i"})
_LOOK_ALIKES = str.maketrans("аеорсухіјѕАВЕКМНОРСТХІοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ’", "aeopcyxijsABEKMHOPCTXIoABEZHIKMNOPTYX'")
_PIECE = re.compile(r"(?P<letters>[a-z]+(?:'[a-z]+)*)|.", re.ASCII)


def pronounce(spelling: str, lexicon: Lexicon) -> Reading:
    """The pronunciations of a word that is written in letters."""
    if own := lexicon.look_up(spelling):
        return Reading(own)
    word = _without_accents(fold(_in_one_script(spelling)))
    stem = word.removesuffix(".")
    dotted = re.fullmatch(r"([a-z]\.)+[a-z]", stem)
    variants = any_of(_known(stem, lexicon), spelled(stem) if dotted else {})
    if filler := _FILLER.fullmatch(stem):
        variants = any_of(variants, join([_FILLER_VOWELS, {("M",) if filler[3] else (): 1.0}]))
    variants = any_of(variants, {tuple(form.split()): 1.0 for form in _CASUAL.get(stem, ())})
    if hum := _HUM.fullmatch(stem):
        variants = any_of(variants, {("M", "HH", "M") if hum[1] else ("HH", "M"): 1.0, ("M",): 1.0})
    reading = Reading(variants) if variants else _by_pieces(stem, lexicon, spelling.isupper())
    if re.fullmatch("[a-z]{1,8}-", stem) and (sounds := _guess(stem[:-1])):  # a word that was broken off
        return Reading(any_of({sounds: 1.0}, reading.variants), reading.guessed)
    if spelling.isupper() and stem.isascii() and stem.isalpha() and 2 <= len(stem) <= 4 + reading.guessed:
        letters = spelled(stem)
        if reading.guessed and len(stem) <= 3:
            return Reading(any_of(letters, reading.variants), guessed=True)
        if reading.guessed or stem in _ALSO_INITIALS:
            return Reading(any_of(reading.variants, letters), reading.guessed)
    return reading


def _in_one_script(word: str) -> str:
    """The word with Latin letters for any Cyrillic or Greek look-alikes that were typed among them."""
    if word.isascii():
        return word
    latin = word.translate(_LOOK_ALIKES)
    return latin if latin.isascii() and re.search("[A-Za-z]", word) else word


def _without_accents(word: str) -> str:
    if word.isascii():
        return word
    letters = unicodedata.normalize("NFKD", word)
    return "".join(char for char in letters.translate(_LIGATURES) if not unicodedata.combining(char))


def _without_variants(pronunciations: list[Phones]) -> list[Phones]:
    """CMUdict has a few forms such as las' and goin', whose tokens would be lost to the counts of those variables."""
    variants = {(*each[:-1], *_VARIED_ENDS[each[-1]]) for each in pronunciations if each[-1] in _VARIED_ENDS}
    return [each for each in pronunciations if each not in variants]


def _known(word: str, lexicon: Lexicon) -> Variants:
    """A word's pronunciations from a lexicon, directly or with a regular ending."""
    if own := lexicon.look_up(word):
        return own
    follows_own_entry = word.endswith("'s") and lexicon.look_up(word[:-2])
    if not follows_own_entry and (found := _without_variants(cmudict.look_up(word))):
        return dict.fromkeys(found, 1.0)
    if word.endswith("'s"):
        return {
            phones + plural_ending(phones): probability for phones, probability in _known(word[:-2], lexicon).items()
        }
    if word.endswith("in'"):
        return {(*phones[:-1], "N"): probability for phones, probability in _known(word[:-1] + "g", lexicon).items()}
    for clitic, phones in _CLITICS.items():
        if word.endswith(clitic):
            return join([_known(word.removesuffix(clitic), lexicon), {phones: 1.0}])
    return {}


def spelled(word: str) -> Variants:
    return {tuple(phone for letter in word if letter.isalpha() for phone in cmudict.look_up(letter + ".")[0]): 1.0}


def _word(word: str, lexicon: Lexicon) -> Reading:
    if known := _known(word, lexicon):
        return Reading(known)
    if len(word) > LONGEST_GUESS:
        return UNPRONOUNCEABLE
    guess = _guess(word)
    if re.search("[aeiouy]", word) and guess:
        return Reading(guess_variants(word, lambda part: _known(part, lexicon)), guessed=True)
    # With no vowel it is initials, or else a noise or a broken-off word such as "pff" or "str-".
    return Reading(any_of(spelled(word), {guess: 1.0} if guess else {}), guessed=True)


def guess_variants(word: str, look_up: LookUp) -> Variants:
    """Pronunciations of an OOV word, the likeliest first, from its known parts and from the G2P network."""
    stem, is_possessive = word.removesuffix("'s"), word.endswith("'s")
    built = built_from_parts(stem, look_up)
    if is_possessive:
        built = {phones + plural_ending(phones): weight for phones, weight in built.items()}
    weights = dict(built)
    for phones, odds in _guesses(word).items():
        weights[phones] = weights.get(phones, 0.0) + _G2P_WEIGHT * odds
    ranked = sorted(weights, key=lambda phones: -weights[phones])[:_MOST_GUESSES]
    return {phones: weights[phones] / weights[ranked[0]] for phones in ranked}


@lru_cache(maxsize=10_000)
def _guesses(word: str) -> Variants:
    from juncture.languages.english.g2p import bundled

    return bundled().guesses(word)


def _guess(word: str) -> Phones:
    if re.search("[aeiouy]", word):
        return next(iter(_guesses(word)))
    return next(iter(_guesses(word + "at")))[:-2]  # or the network would name the letters


def _by_pieces(word: str, lexicon: Lexicon, capitals: bool) -> Reading:
    """The reading of runs of letters, one after another, with marks between them."""
    parts, guessed = [], False
    for piece in _PIECE.finditer(word):
        text = piece[0]
        if piece["letters"]:
            reading = _word(text, lexicon)
            guessed |= reading.guessed
            parts.append(any_of(reading.variants, spelled(text) if capitals and len(text) == 2 else {}))
        elif text.isalnum():
            if "LATIN" in unicodedata.name(text, "") or not re.search("[a-z]{2}", word):
                return UNPRONOUNCEABLE
            if parts[-1:] != [UNPRONOUNCEABLE.variants]:  # the part in another script
                parts.append(UNPRONOUNCEABLE.variants)
            guessed = True
        elif text in _JOINTS:
            parts.append(any_of({(): 1.0}, {cmudict.look_up(_JOINTS[text])[0]: 1.0}))
    variants = join(parts)
    variants.pop((), None)
    return Reading(variants, guessed) if variants else UNPRONOUNCEABLE
