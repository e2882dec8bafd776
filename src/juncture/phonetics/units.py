"""The multilingual model's units, and the units that an IPA phone may be heard as.

Units are broad sounds that many languages share. As in TIMIT, a stop is a closure and a release. Length, tone,
aspiration and secondary articulation have no units: they stay in the labels, and change little at a phone's edges.
"""

from functools import cache
from itertools import product

from juncture.phonetics.segments import GLIDING, NASAL, SYLLABIC, UNRELEASED, VOWEL_LETTERS, decomposed, letters_of
from juncture.phonetics.symbols import PAUSE, Phones

# Sequences of units, each with its probability relative to the likeliest.
Realisations = dict[Phones, float]


def _table(text: str) -> dict[str, str]:
    return dict(pair.split(":") for pair in text.split())


GLOTTAL_STOP = "ʔ"
CLOSURES = tuple(stop + UNRELEASED for stop in "pbtdkɡ")
_CLOSURE_OF = {release: stop + UNRELEASED for release, stop in _table("ts:t tʃ:t dʒ:d").items()}
_CLOSURE_OF |= {closure[0]: closure for closure in CLOSURES}
# Each unit, with the nearest of TIMIT's phones, through which an English model hears it.
UNIT_AS_TIMIT = {
    PAUSE: PAUSE,
    **dict(zip(CLOSURES, ("pcl", "bcl", "tcl", "dcl", "kcl", "gcl"), strict=True)),
    **_table(
        """i:iy ɪ:ih e:ey ɛ:eh æ:ae a:aa ɑ:aa ɐ:ah ɔ:ao o:ow ʊ:uh u:uw ʉ:ux y:ux ø:uh ɨ:ix ə:ax ɚ:axr ẽ:eh ã:aa õ:ao
        aɪ:ay aʊ:aw ɔɪ:oy eɪ:ey oʊ:ow m:m n:n ɲ:n ŋ:ng l:l r:dx ɾ:dx ɹ:r ʁ:hv j:y w:w p:p b:b t:t d:d k:k ɡ:g ʔ:hv
        ts:s tʃ:ch dʒ:jh f:f v:v θ:th ð:dh s:s z:z ʃ:sh ʒ:zh ç:sh x:hh ɣ:hv h:hh ɦ:hv"""
    ),
}
UNITS = tuple(UNIT_AS_TIMIT)
TIMIT_AS_UNIT = {phone: unit for unit, phone in reversed(UNIT_AS_TIMIT.items())} | _table(
    "aa:ɑ ey:eɪ ow:oʊ er:ɚ axh:ə nx:n dx:ɾ hh:h hv:ɦ s:s"
)

# The units of the other IPA letters and of some pairs. A slash parts alternatives, and a plus the units of a sequence.
_HEARD_AS = _table(
    """ʏ:y/ɪ œ:ø ɶ:ø ɵ:ø/ʉ ɯ:ɨ/u ɤ:ə ɘ:ə ɜ:ɐ/ə ɞ:ø ʌ:ɐ ɒ:ɑ/ɔ ɝ:ɚ ᵻ:ɨ ᵿ:ʉ
    ʈ:t ɖ:d c:k/tʃ ɟ:ɡ/dʒ q:k ɢ:ɡ/ɣ ʡ:ʔ ɓ:b ɗ:d ʄ:dʒ ɠ:ɡ ʛ:ɡ ʘ:p ǀ:t ǃ:k ǂ:k ǁ:k
    ɱ:m ɳ:n ɴ:ŋ ʙ:b ʀ:ʁ/r ⱱ:v ɽ:ɾ ɺ:ɾ ɸ:f β:v/w ʂ:ʃ ʐ:ʒ ɕ:ʃ/ç ʑ:ʒ ʝ:j χ:x ħ:h/x ʕ:ʔ/ɦ ʜ:x ʢ:ʔ ɧ:x/ʃ ɬ:ç ɮ:ʒ
    ʋ:v/w ɻ:ɹ ɰ:ɣ ɫ:l ɭ:l ʎ:l/j ʟ:l ʍ:w ɥ:j/w r:r/ɾ ɾ:ɾ/r h:h/ɦ ɦ:ɦ/h ʁ:ʁ/x
    tɕ:tʃ tʂ:tʃ ʈʂ:tʃ cç:tʃ tɬ:tʃ dʑ:dʒ dʐ:dʒ ɖʐ:dʒ ɟʝ:dʒ dz:d+z kp:p ɡb:b ŋm:m
    ai:aɪ aj:aɪ ɑɪ:aɪ ɑi:aɪ au:aʊ aw:aʊ ɑʊ:aʊ ɑu:aʊ ɔʏ:ɔɪ ɔi:ɔɪ ɔj:ɔɪ oɪ:ɔɪ oi:ɔɪ ei:eɪ ej:eɪ ɛɪ:eɪ ou:oʊ ow:oʊ əʊ:oʊ
    æɪ:eɪ/aɪ æe:eɪ/aɪ ɑe:aɪ oe:ɔɪ æɔ:aʊ æo:aʊ əʉ:oʊ ɐʉ:oʊ/aʊ"""
)
_NASAL_VOWELS = {"e": "ẽ", "ɛ": "ẽ", "æ": "ẽ", "ø": "ẽ", "a": "ã", "ɑ": "ã", "ɐ": "ã", "ə": "ã", "o": "õ", "ɔ": "õ"}
_AS_GLIDE = {"i": "j", "ɪ": "j", "y": "j", "u": "w", "ʊ": "w"}
_VOICED_STOPS = ("b", "d", "ɡ", "dʒ")
_WEAKENED = {"b": "v", "d": "ð", "ɡ": "ɣ", "dʒ": "ʒ"}
_NASALS = frozenset("mɱnɳɲŋɴ")
_STOPS = frozenset("pbtdʈɖcɟkɡqɢ")
_SONORANTS = VOWEL_LETTERS | frozenset("lɫɭʎrɾɽɹɻʀʁjwʋɥ")
_SECOND_CHOICE = 0.4
_MOST_LETTERS = 4


@cache
def units_of(phone: str) -> Realisations:
    """The units of a phone, whatever stands beside it and without the closure of a stop. Empty if it is not IPA."""
    letters, marks = letters_of(phone), decomposed(phone)
    if not 0 < len(letters) <= _MOST_LETTERS:
        return {}
    if len(letters) == 2 and letters[0] == letters[1]:
        letters = letters[0]
    pieces = [letters] if letters in UNITS or letters in _HEARD_AS else list(letters)
    choices = [_HEARD_AS.get(piece, piece).split("/") for piece in pieces]
    if len(pieces) > 1:
        choices = [each[:1] for each in choices]
    found: Realisations = {}
    for chosen in product(*choices):
        found[tuple("+".join(chosen).split("+"))] = _SECOND_CHOICE if found else 1.0
    first = next(iter(found))
    if NASAL in marks and first[0] in _NASAL_VOWELS:
        return {(_NASAL_VOWELS[first[0]], *first[1:]): 1.0}
    if GLIDING in marks and letters in _AS_GLIDE:
        return {(_AS_GLIDE[letters],): 1.0, first: _SECOND_CHOICE}
    if SYLLABIC in marks and letters in "ɹɻzʐ":  # the apical vowels of Chinese
        return {("ɨ",): 1.0, first: _SECOND_CHOICE}
    return found


def realisations(before: str, phone: str, after: str, is_first: bool = False) -> Realisations:
    """The units that a phone may be heard as between two others, either of which may be a pause.

    `is_first` says that it starts a word. A symbol that is not IPA stands for itself.
    """
    return _realisations(_kind_of(before, -1), phone, _kind_of(after, 0), is_first)


@cache
def _kind_of(neighbour: str, edge: int) -> str:
    """A pause, or a letter that stands for all whose effect is that of the neighbour's letter at this edge."""
    if neighbour == PAUSE or not letters_of(neighbour):
        return PAUSE if neighbour == PAUSE else ""
    kinds = {"t": _STOPS, "n": _NASALS, "a": _SONORANTS}
    return next((kind for kind, letters in kinds.items() if letters_of(neighbour)[edge] in letters), "")


@cache
def _realisations(left: str, phone: str, right: str, is_first: bool) -> Realisations:
    found: Realisations = {}
    for units, chance in ({} if phone == PAUSE else units_of(phone)).items():
        if units[0] in _CLOSURE_OF:
            forms = _stop(left, units[0], right if len(units) == 1 else "a", UNRELEASED in phone, is_first)
        elif is_first and units[0][0] in VOWEL_LETTERS | set("ẽãõ"):
            forms = {units[:1]: 1.0, (GLOTTAL_STOP, units[0]): 0.3}
        else:
            forms = {units[:1]: 1.0}
        for form, share in forms.items():
            whole = (*form, *(part for unit in units[1:] for part in (_CLOSURE_OF.get(unit), unit) if part))
            found[whole] = max(chance * share, found.get(whole, 0.0))
    return found or {(phone,): 1.0}


def _stop(left: str, release: str, right: str, is_unreleased: bool, is_first: bool) -> Realisations:
    """The forms of a stop or affricate, with and without closure and release. `left` and `right` are letters."""
    closure, is_voiced = _CLOSURE_OF[release], release in _VOICED_STOPS
    if left == PAUSE:  # the closure cannot be told from the silence, unless it is voiced
        return {(release,): 1.0, (closure, release): 1.0} if is_voiced else {(release,): 1.0}
    found: Realisations = {(closure, release): 0.1 if is_unreleased else 1.0}
    found[release,] = 0.3 if (left in _STOPS and not is_first) or (is_voiced and left in _NASALS) else 0.02
    if len(release) == 1:
        found[closure,] = 1.0 if is_unreleased or right in _STOPS | _NASALS else 0.03 if right in _SONORANTS else 0.5
    if is_voiced and left in _SONORANTS and right in _SONORANTS:
        found[_WEAKENED[release],] = 0.05
    return found
