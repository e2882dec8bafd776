"""The languages that Juncture can pronounce, by code and by English name."""

import difflib
import re
from functools import cache
from typing import NamedTuple

from juncture.errors import UsageError


class LanguageName(NamedTuple):
    """A language's code as Juncture writes it, its English name, and the G2P that pronounces it."""

    code: str
    name: str
    g2p: str
    voice: str = ""  # of espeak-ng
    region: str = ""  # as in fr-CH, which reads numbers and prices in its own way

    def __repr__(self) -> str:
        """Stored stamps hold this text, so a region shows only where there is one."""
        fields = [f"{name}={value!r}" for name, value in self._asdict().items() if value or name != "region"]
        return f"LanguageName({', '.join(fields)})"

    def __str__(self) -> str:
        return self.name if self.g2p == "letters" else f"{self.name} ({self.code})"


ENGLISH = LanguageName("en", "English", "cmudict")

# The code, the name, and after them other codes and names.
_ESPEAK = """af Afrikaans afr; am Amharic amh; an Aragonese arg; ar Arabic ara arb; as Assamese asm;
az Azerbaijani aze azj; ba Bashkir bak; be Belarusian bel; bg Bulgarian bul; bn Bengali ben Bangla;
bpy Bishnupriya_Manipuri; bs Bosnian bos; ca Catalan cat; cs Czech ces cze; cv Chuvash chv; cy Welsh cym wel;
da Danish dan; de German deu ger; el Greek ell gre; eo Esperanto epo; es Spanish spa;
es-419 Latin_American_Spanish es-MX es-AR es-CO es-CL es-PE es-VE es-US; et Estonian est ekk; eu Basque eus baq;
fa Persian fas per pes Farsi; fi Finnish fin; fr French fra fre; ga Irish gle; gd Scottish_Gaelic gla;
gn Guarani grn; grc Ancient_Greek; gu Gujarati guj; haw Hawaiian; he Hebrew heb; hi Hindi hin; hr Croatian hrv;
ht Haitian_Creole hat; hu Hungarian hun; hy Armenian hye arm; hyw Western_Armenian; ia Interlingua ina;
id Indonesian ind; io Ido; is Icelandic isl ice; it Italian ita; ka Georgian kat geo; kk Kazakh kaz;
kl Greenlandic kal; kn Kannada kan; ko Korean kor; kok Konkani; ku Kurdish kur kmr Kurmanji; ky Kyrgyz kir;
la Latin lat; lb Luxembourgish ltz; lt Lithuanian lit; ltg Latgalian; lv Latvian lav lvs; mi Maori mri mao Māori;
mk Macedonian mkd mac; ml Malayalam mal; mr Marathi mar; ms Malay msa may zsm; mt Maltese mlt;
nb Norwegian no nor nob Bokmål; nci Classical_Nahuatl; ne Nepali nep npi; nl Dutch nld dut; nog Nogai; om Oromo orm;
or Odia ori ory Oriya; pa Punjabi pan; pap Papiamento; pl Polish pol; pt Portuguese por; pt-BR Brazilian_Portuguese;
qu Quechua que; quc K'iche'; ro Romanian ron rum; ru Russian rus; sd Sindhi snd; si Sinhala sin; sk Slovak slk slo;
sl Slovenian slv Slovene; smj Lule_Sami; sq Albanian sqi alb; sr Serbian srp; sv Swedish swe; sw Swahili swa swh;
ta Tamil tam; te Telugu tel; ti Tigrinya tir; tk Turkmen tuk; tn Tswana tsn Setswana; tr Turkish tur; tt Tatar tat;
ug Uyghur uig; uk Ukrainian ukr; ur Urdu urd; uz Uzbek uzb; vi Vietnamese vie"""
_OTHERS = {
    "cmudict": "en English eng",
    "pypinyin": "zh Mandarin zho chi cmn Chinese Mandarin_Chinese",
    "tojyutping": "yue Cantonese zh-HK zh-MO zh-yue",
    "openjtalk": "ja Japanese jpn",
    "thai rules": "th Thai tha",
}


def _key(written: str) -> str:
    return re.sub(r"[\s_-]+", "-", written.strip().casefold())


@cache
def _by_key() -> dict[str, LanguageName]:
    rows = [*(("espeak-ng", row) for row in _ESPEAK.split(";")), *_OTHERS.items()]
    found: dict[str, LanguageName] = {}
    for g2p, row in rows:
        code, name, *others = row.split()
        language = LanguageName(code, name.replace("_", " "), g2p, code if g2p == "espeak-ng" else "")
        found |= dict.fromkeys(map(_key, (code, name, *others)), language)
    return found


def known_languages() -> list[LanguageName]:
    """Every language that a library or a rule pronounces, by name."""
    return sorted(set(_by_key().values()), key=lambda language: language.name)


def find_language(written: str) -> LanguageName:
    """The language of a code, such as de, deu or zh-CN, or of an English name.

    One that no library knows is read by its letters. A name that is nearly a known one is refused as a slip.
    """
    table, parts = _by_key(), _key(written).split("-")
    regional = [f"{parts[0]}-{part}" for part in parts[1:]]
    region = next((part.upper() for part in parts[1:] if re.fullmatch(r"[a-z]{2}|\d{3}", part)), "")
    for key in ("-".join(parts), *regional, parts[0] if len(parts[0]) <= 3 else ""):
        if key in table:
            found = table[key]
            return found if found == ENGLISH or found.code.endswith(region) else found._replace(region=region)
    if not re.fullmatch(r"[^\W\d_][\w' -]{1,59}", written.strip()):
        raise UsageError(f"'{written[:60]}' is not a language. Give a code or an English name, such as de or German.")
    if len(parts[0]) > 3 and (close := difflib.get_close_matches(_key(written), table, 1, 0.85)):
        remedy = f"Did you mean {table[close[0]]}? For another language, give its three-letter code."
        raise UsageError(f"the language '{written}' is not known. {remedy}")
    return LanguageName(written.strip(), written.strip(), "letters")
