"""Reading IPA: cutting a transcription into phones, and a phone into its letters."""

import re
import unicodedata
from functools import cache

from juncture.phonetics.symbols import Phones

VOWEL_LETTERS = frozenset("iyɨʉɯuɪʏʊeøɘɵɤoəɛœɜɞʌɔæɐaɶɑɒɚɝᵻᵿ")
CONSONANT_LETTERS = frozenset("pbtdʈɖcɟkɡqɢʔʡmɱnɳɲŋɴʙrʀⱱɾɽɺɸβfvθðszʃʒʂʐɕʑçʝxɣχʁħʕʜʢhɦɧɬɮʋɹɻjɰlɫɭʎʟwʍɥɓɗʄɠʛʘǀǃǂǁ")
LETTERS = VOWEL_LETTERS | CONSONANT_LETTERS
TONE_LETTERS = "˥˦˧˨˩"
STRESS_MARKS = "ˈˌ"
LONG, NASAL, SYLLABIC, GLIDING, UNRELEASED, TIE_BAR = "ː", "\u0303", "\u0329", "\u032f", "\u031a", "\u0361"

_OTHER_SPELLINGS = str.maketrans(
    {
        "g": "ɡ",
        ":": LONG,
        "ʧ": "tʃ",
        "ʤ": "dʒ",
        "ʦ": "ts",
        "ʣ": "dz",
        "ʨ": "tɕ",
        "ʥ": "dʑ",
        "ε": "ɛ",
        "ǝ": "ə",
        "ɩ": "ɪ",
    }
    | {"ɷ": "ʊ", "ȵ": "ɲ", "ɿ": "ɨ", "ʅ": "ɨ", "\u035c": TIE_BAR}
)
_MARKS = r"[\u02b0-\u02c7\u02c9-\u02cb\u02cd-\u0360\u0362-\u036f\u1dc0-\u1dffⁿᵐᵑᶣˀ⁰-⁹¹²³\d]"
_AFFRICATE = rf"(?:t{_MARKS}?[sʃɕʂɬ]|d{_MARKS}?[zʒʑʐ]|ʈʂ|ɖʐ|pf)"
_PHONE = re.compile(rf"[{STRESS_MARKS}]?[ⁿᵐᵑ]?(?:{_AFFRICATE}|\w{_MARKS}*{TIE_BAR}\w|[^\W\d_ˈˌ]){_MARKS}*")


def decomposed(text: str) -> str:
    """The text with every diacritic apart from its letter, and one spelling for letters that have several."""
    return unicodedata.normalize("NFD", text).translate(_OTHER_SPELLINGS).replace("c\u0327", "ç")


def split_phones(transcription: str) -> Phones:
    """The phones of IPA that is written without spaces. An affricate is one phone, and a diphthong two."""
    return tuple(unicodedata.normalize("NFC", phone) for phone in _PHONE.findall(decomposed(transcription)))


@cache
def letters_of(phone: str) -> str:
    """The IPA letters of a phone without its diacritics, length, stress and tone. Empty if it is not IPA."""
    letters = [char for char in decomposed(phone) if unicodedata.category(char) in ("Ll", "Lu", "Lo")]
    return "".join(letters) if LETTERS.issuperset(letters) else ""


def is_vowel(phone: str) -> bool:
    """Whether it is a vowel or a diphthong."""
    return not VOWEL_LETTERS.isdisjoint(letters_of(phone))
