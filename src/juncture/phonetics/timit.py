"""The 54 phones of Hosom (2009, section 3.2), in the groups of Yuan et al. (2013, Table 1)."""

from juncture.phonetics.symbols import PAUSE as PAUSE

CLOSURES = ("pcl", "bcl", "tcl", "dcl", "kcl", "gcl")
VOWELS = tuple("aa ae ah ao aw ax axh axr ay eh er ey ih ix iy ow oy uh uw ux".split())
GLIDES = ("l", "r", "w", "y", "hh", "hv")
NASALS = ("m", "n", "ng", "nx")
PLOSIVES = ("b", "d", "g", "p", "t", "k", "dx", "jh", "ch")
FRICATIVES = ("s", "z", "sh", "zh", "f", "v", "th", "dh")

PHONES = (PAUSE, *CLOSURES, *VOWELS, *GLIDES, *NASALS, *PLOSIVES, *FRICATIVES)

# A boundary between two of these cannot be heard, so it is not scored.
SILENT = frozenset((PAUSE, *CLOSURES))
UNVOICED = frozenset("pau pcl tcl kcl p t k ch s sh f th hh axh".split())

# TIMIT labels that are spelled another way among the 54. The glottal stop q is merged by its context instead.
RESPELLED = {"h#": PAUSE, "epi": PAUSE, "ax-h": "axh", "em": "m", "en": "n", "eng": "ng", "el": "l"}

_BROAD_CLASSES = {
    "vowel": VOWELS,
    "approximant": ("l", "r", "w", "y"),
    "nasal": NASALS,
    "aspiration": ("hh", "hv"),
    "unvoiced fricative": ("s", "sh", "f", "th", "ch"),
    "voiced fricative": ("z", "zh", "v", "dh", "jh"),
    "unvoiced stop": ("p", "t", "k"),
    "voiced stop": ("b", "d", "g"),
    "flap": ("dx",),
    "closure": (PAUSE, *CLOSURES),
}
# The ten manners of Hosom's Table 2.
BROAD_CLASS = {phone: name for name, phones in _BROAD_CLASSES.items() for phone in phones}


def as_timit(label: str) -> str | None:
    """The one of the 54 that a TIMIT or ARPAbet label means, in any case and with any stress."""
    name = label.lower()
    name = {"ah0": "ax", "er0": "axr", **RESPELLED}.get(name, name.rstrip("012"))
    return name if name in PHONES else None
