"""How a dictionary phone may come out in TIMIT's 54 phones, given its neighbours.

The probabilities are round figures from the phonetics of American English. They need only be right to within a
small factor, because the sound decides. The n of -in' is not among them: a network that learns from its own alignments
would come to hear it in every -ing. It is found after the search, as a variable.
"""

from juncture.phonetics.arpabet import CONSONANTS, VOWELS, base
from juncture.phonetics.symbols import PAUSE, Phones

# Each is no phone, one, or two. The probabilities need not add up to one.
Realisations = dict[Phones, float]

_STOPS = frozenset("P B T D K G".split())
_AFFRICATES = {"CH": "tcl", "JH": "dcl"}
_NASALS = frozenset(("M", "N", "NG"))
_SONORANTS = VOWELS | _NASALS | {"L", "R", "W", "Y"}
_UNVOICED = frozenset("P T K CH F TH S SH HH".split())
_SYLLABIC = {"L": 1.5, "N": 0.25, "M": 0.1}  # these can stand for a weak vowel before them
_VOICELESS_TWIN = {"Z": "s", "ZH": "sh", "V": "f", "DH": "th"}

_UNSTRESSED_VOWELS = {
    "AH": {"ax": 0.45, "ix": 0.4, "ah": 0.08, "ih": 0.06},
    "IH": {"ix": 0.55, "ih": 0.3, "ax": 0.08, "iy": 0.06},
    "ER": {"axr": 0.75, "er": 0.25},
    "IY": {"iy": 0.88, "ix": 0.08, "ih": 0.04},
    "UW": {"uw": 0.4, "ux": 0.35, "ix": 0.12, "ax": 0.12},
    "UH": {"uh": 0.5, "ax": 0.25, "ix": 0.25},
    "EH": {"eh": 0.6, "ix": 0.3, "ax": 0.1},
    "AE": {"ae": 0.7, "ix": 0.15, "ax": 0.15},
    "OW": {"ow": 0.8, "ax": 0.2},
}
_FULL_VOWELS = {
    "UW": {"ux": 0.55, "uw": 0.45},
    "ER": {"er": 0.8, "axr": 0.2},
    "AO": {"ao": 0.85, "aa": 0.15},
    "AA": {"aa": 0.92, "ao": 0.08},
    "IH": {"ih": 0.9, "ix": 0.1},
}
# CMUdict stresses nearly every word of one syllable, but these are mostly said weakly.
WEAK_WORDS = frozenset(
    "a am an and are as at be been but can could did do does for from had has have he her him his i if in into is "
    "it its it's just of on or our she should some than that the their them there they to up us was we were what "
    "when will with would you your".split()
)


def realisations(before: str, phone: str, after: str, first: bool, last: bool, weak: bool) -> Realisations:
    """The ways to say `phone` between two others, with their probabilities.

    `before` and `after` may lie in other words; `first` and `last` say so. `weak` is for WEAK_WORDS.
    """
    name = base(phone)
    if name in VOWELS:
        return _vowel(base(before), phone, base(after), last, weak)
    if name not in CONSONANTS:
        return {(phone,): 1.0}
    if name in _STOPS:
        found = _stop(before, name, after, first, last, weak)
    else:
        found = _other_consonant(base(before), name, after, first, last, weak)
    if first and name == before and name not in _STOPS and name not in _AFFRICATES:
        found[()] = 2.0  # one long consonant serves both words
    return found


def _vowel(before: str, phone: str, after: str, last: bool, weak: bool) -> Realisations:
    name, unstressed = base(phone), phone.endswith("0")
    probabilities = dict((_UNSTRESSED_VOWELS if unstressed else _FULL_VOWELS).get(name, {name.lower(): 1.0}))
    if not unstressed and (weak or phone == name):  # a lexicon may not mark stress
        for vowel, probability in _UNSTRESSED_VOWELS.get(name, {"ax": 0.15}).items():
            probabilities[vowel] = probabilities.get(vowel, 0.0) + probability
    found: Realisations = {(vowel,): probability for vowel, probability in probabilities.items()}
    if "ax" in probabilities and before in _UNVOICED and after not in _SONORANTS:
        found["axh",] = 0.1
    if after in _SYLLABIC and name in ("AH", "IH") and (unstressed or weak) and not last and before not in VOWELS:
        found[()] = _SYLLABIC[after]
    if weak and after == "R" and not last:
        found[()] = 0.5  # "your" and "their" with one r-coloured vowel
    return found


def _stop(before: str, name: str, after: str, first: bool, last: bool, weak: bool) -> Realisations:
    release, closure = name.lower(), f"{name.lower()}cl"
    left, right = base(before), base(after)
    if left == PAUSE:  # the closure cannot be told from the silence, unless it is voiced
        return {(release,): 1.0} if name in _UNVOICED else {(release,): 0.9, (closure, release): 0.1}
    if right in _STOPS or right in _AFFRICATES or right in _NASALS:
        unreleased = 0.75
    elif right in _SONORANTS:
        unreleased = 0.3 if last else 0.03
    else:
        unreleased = 0.5
    if left in _STOPS:
        no_closure = 10.0  # two stops share one closure, which TIMIT gives to the first
    elif left in _NASALS:
        no_closure = 0.05 if name in _UNVOICED else 0.3
    else:
        no_closure = 0.02
    found: Realisations = {
        (closure, release): 1 - unreleased,
        (closure,): unreleased,
        (release,): no_closure * (1 - unreleased),
    }
    if name not in ("T", "D"):
        return found
    if left in VOWELS | {"R"} and (right in VOWELS or (last and right == "HH")):
        stressed = after[-1] in "12"
        found["dx",] = (0.5 if weak else 0.03) if first else 0.05 if stressed and not last else 3.0
    if right == "Y" and last:
        found[closure, "ch" if name == "T" else "jh"] = 0.3
    if not first and left not in VOWELS and (left == "N" or right not in VOWELS):
        found[()] = (2.0 if weak else 0.4) if last or right not in _SONORANTS else 0.1
    elif name == "T" and last:
        found[()] = 0.15  # a glottal stop, which the 54 phones count with its neighbours
    return found


def _other_consonant(before: str, name: str, after: str, first: bool, last: bool, weak: bool) -> Realisations:
    phone, right = name.lower(), base(after)
    if name in _AFFRICATES:
        if before == PAUSE:
            return {(phone,): 1.0}
        return {(_AFFRICATES[name], phone): 1.0, (phone,): 0.5 if before in _STOPS | _NASALS else 0.08}
    found: Realisations = {(phone,): 1.0}
    if name == "HH" and before != PAUSE:
        found["hv",] = 2.0 if before in _SONORANTS else 0.2
        if weak:
            found[()] = 0.6
    elif name == "N" and before in VOWELS and right in VOWELS and not first:
        found["nx",] = 0.4
    elif name == "N" and right in ("K", "G", "P", "B", "M"):
        found["ng" if right in ("K", "G") else "m",] = 0.1
    elif name == "Y" and first and weak and before in ("T", "D", "S", "Z"):
        found[()] = 0.3  # "did you" as "didja"
    elif name == "R" and before in VOWELS and right not in VOWELS:
        found["axr",] = 0.2
    elif name in _VOICELESS_TWIN and (last or right in _UNVOICED):
        found[_VOICELESS_TWIN[name],] = 0.3 if right in _UNVOICED else 0.05
    if name in ("S", "Z") and right in ("SH", "Y") and last:
        found["sh" if name == "S" else "zh",] = 0.3
    if name in ("S", "Z") and right in ("S", "SH") and right != name and last:
        found[()] = 1.5
    if name in ("S", "SH", "TH") and before == "N" and not first:
        found["tcl", phone] = 0.3  # "prince" as "prints"
    if name in ("S", "SH", "F", "TH") and right in ("M", "N", "L", "W") and not last:
        found[phone, PAUSE] = 0.5  # the gap between the friction and the voice in "small"
    return found
