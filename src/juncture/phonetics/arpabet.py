"""English pronunciations are kept in CMUdict's ARPAbet. This reads TIMIT's symbols and IPA into it."""

import re
import unicodedata
from collections.abc import Sequence

from juncture.phonetics.ipa import TIMIT_AS_IPA
from juncture.phonetics.symbols import ANY_SOUND, NOT_TIMIT, PAUSE_LABELS, Phones
from juncture.phonetics.timit import CLOSURES, PAUSE, as_timit


def _table(text: str) -> dict[str, Phones]:
    """A table from "a,b:X+Y ...", in which the symbols a and b both stand for the phones X and Y."""
    rows = (row.split(":") for row in text.split())
    return {symbol: tuple(phones.split("+")) for symbols, phones in rows for symbol in symbols.split(",")}


VOWELS = frozenset("AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW".split())
CONSONANTS = frozenset("B CH D DH DX F G HH JH K L M N NG P R S SH T TH V W Y Z ZH".split())
_WITHOUT_STRESS = {vowel + stress: vowel for vowel in VOWELS for stress in "012"}

_ASCII = {
    **{phone.lower(): (phone,) for phone in VOWELS | CONSONANTS},
    **{closure: (closure[0].upper(),) for closure in CLOSURES},
    **_table("ax,axh,ax-h:AH0 ix:IH0 axr:ER0 ux:UW hv:HH nx:N el:AH0+L em:AH0+M en:AH0+N eng:IH0+NG q:T wh:W"),
    **dict.fromkeys(PAUSE_LABELS, (PAUSE,)),
    **dict.fromkeys(("spn", "nsn", ANY_SOUND), (ANY_SOUND,)),
}
_IPA = {
    **{letter: (letter.upper(),) for letter in "bdfgklmnprstvwz"},
    **_table(
        "ɑ,a,ɒ:AA æ:AE ʌ,ɐ:AH ə:AH0 ɔ:AO aʊ,aw:AW aɪ,aj:AY ɛ:EH ɝ,ɜ,ɜɹ,ɜ˞:ER ɚ,ə˞,ɹ̩:ER0 e,eɪ,ej:EY ɪ:IH ɨ,ᵻ:IH0 i:IY "
        "o,oʊ,ow,əʊ,əw:OW ɔɪ,ɔj:OY ʊ:UH u,ʉ:UW tʃ,ʧ:CH dʒ,ʤ:JH ð:DH θ:TH ʃ:SH ʒ:ZH ŋ:NG h,ɦ,ç:HH j:Y ɡ,ɟ:G c:K ʔ,ʈ:T "
        "ɖ:D ɾ:DX ɾ̃,ɲ:N ɱ:M ɫ,ʎ:L ɹ,ɻ:R ʍ:W ʋ:V l̩,ɫ̩:AH0+L m̩:AH0+M n̩:AH0+N"
    ),
}
_IPA_SYMBOL = re.compile("|".join(sorted(_IPA, key=len, reverse=True)) + "|.")
_STRESS_MARKS = {"ˈ": "1", "ˌ": "2"}
_TWO_LETTERS = ("ts", "dz", "pf", "kp", "gb")  # single sounds, whose tie bar is usually left out
_OTHERWISE_IN_TIMIT = ("y", "q")


def base(phone: str) -> str:
    """The phone without its stress."""
    return _WITHOUT_STRESS.get(phone, phone)


def arpabet_in_ipa(phones: Phones) -> Phones:
    """An English pronunciation in the IPA, without stress."""
    return tuple(TIMIT_AS_IPA.get(as_timit(phone) or "", phone) if phone.isupper() else phone for phone in phones)


def to_arpabet(symbols: Sequence[str], is_ipa: bool = False) -> Phones:
    """The phones in ARPAbet, but for IPA letters that English lacks. Raises ValueError with a symbol that is no phone.

    `is_ipa` says that plain letters are meant as in the IPA too.
    """
    phones: list[str] = []
    stress = ""
    has_stress_marks = any(mark in symbol for symbol in symbols for mark in _STRESS_MARKS)
    for symbol, following in zip(symbols, [*symbols[1:], ""], strict=True):
        name, digit = (symbol[:-1].lower(), symbol[-1]) if symbol[-1] in "012" else (symbol.lower(), "")
        if name in _ASCII and not (is_ipa and symbol in _OTHERWISE_IN_TIMIT):
            before_release = name in CLOSURES and following.lower() in (name[0], {"t": "ch", "d": "jh"}.get(name[0]))
            if before_release or (name == "q" and following and not phones):  # a glottal onset is no /t/
                continue
            found = [phone + digit if phone in VOWELS else phone for phone in _ASCII[name]]
        else:
            found = _read_ipa(symbol, is_ipa)
        for phone in found:
            if phone in _STRESS_MARKS:
                stress = _STRESS_MARKS[phone]
            elif has_stress_marks and base(phone) in VOWELS:
                phones.append(base(phone) + (stress or "0"))
                stress = ""
            else:
                phones.append(phone)
    if not phones:
        raise ValueError(symbols[0])
    return tuple(phones)


def _read_ipa(symbol: str, is_sure: bool) -> list[str]:
    """The ARPAbet of an IPA phone or unspaced word. Stress marks are kept and other diacritics dropped."""
    plain = r"[a-z.]{1,3}:?\d*" if is_sure else r"[a-z.]"  # digits are tones
    if symbol.isascii() and symbol not in (*_IPA, *_TWO_LETTERS) and not re.fullmatch(plain, symbol):
        raise ValueError(symbol)
    phones: list[str] = []
    for piece in _IPA_SYMBOL.findall(unicodedata.normalize("NFC", symbol).replace("\u0361", "")):
        letter = piece if piece in _IPA else unicodedata.normalize("NFD", piece)[0]
        category = unicodedata.category(letter[0])
        if letter in _IPA or letter in _STRESS_MARKS or category in ("Ll", "Lo"):
            if not re.match(r"[a-zæ-\u02ffβθχᵻ]", letter):
                raise ValueError(symbol)
            phones += _IPA.get(letter, (letter + NOT_TIMIT * (letter in _OTHERWISE_IN_TIMIT),))
        elif category not in ("Lm", "Mn", "Sk", "No") and letter not in ".:‿" and not (is_sure and letter.isdigit()):
            raise ValueError(symbol)
    return phones
