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

    @property
    def base_code(self) -> str:
        """The code without an accent's region: en for en-GB."""
        return self.code.partition("-")[0]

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
es-419 Latin_American_Spanish es-MX es-AR es-CO es-CL es-PE es-VE es-US es-BO es-CR es-CU es-DO es-EC es-GT es-HN
es-NI es-PA es-PR es-PY es-SV es-UY; et Estonian est ekk; eu Basque eus baq;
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
_BY_G2P = {
    "espeak-ng": _ESPEAK,
    "cmudict": "en English eng American_English",
    "accent rules": "en-GB British_English en-UK; en-AU Australian_English; en-NZ New_Zealand_English",
    "pypinyin": "zh Mandarin zho chi cmn Chinese Mandarin_Chinese",
    "tojyutping": "yue Cantonese zh-HK zh-MO zh-yue",
    "openjtalk": "ja Japanese jpn",
    "thai rules": "th Thai tha",
}
# The regions whose speech the pronunciations are, but for those that a code above names.
_SERVED = """af-ZA am-ET an-ES ar-001 as-IN az-AZ ba-RU be-BY bg-BG bn-BD bn-IN bpy-IN bs-BA ca-ES cs-CZ cv-RU cy-GB
da-DK de-DE el-GR en-US eo-001 es-ES et-EE eu-ES fa-IR fi-FI fr-FR ga-IE gd-GB gn-PY gu-IN haw-US he-IL hi-IN hr-HR
ht-HT hu-HU hy-AM ia-001 id-ID is-IS it-IT ja-JP ka-GE kk-KZ kl-GL kn-IN ko-KR kok-IN ku-TR ky-KG la-VA lb-LU lt-LT
ltg-LV lv-LV mi-NZ mk-MK ml-IN mr-IN ms-MY mt-MT nb-NO nci-MX ne-NP nl-NL nog-RU om-ET or-IN pa-IN pap-CW pl-PL pt-PT
qu-PE quc-GT ro-RO ru-RU sd-PK si-LK sk-SK sl-SI smj-SE sq-AL sr-RS sv-SE sw-TZ sw-KE ta-IN te-IN th-TH ti-ET ti-ER
tk-TM tn-BW tn-ZA tr-TR tt-RU ug-CN uk-UA ur-PK ur-IN uz-UZ vi-VN yue-HK yue-MO zh-CN"""


def _key(written: str) -> str:
    return re.sub(r"[\s_-]+", "-", written.strip().casefold())


@cache
def _by_key() -> dict[str, LanguageName]:
    rows = [(g2p, row) for g2p, languages in _BY_G2P.items() for row in languages.split(";")]
    found: dict[str, LanguageName] = {}
    for g2p, row in rows:
        code, name, *others = row.split()
        language = LanguageName(code, name.replace("_", " "), g2p, code if g2p == "espeak-ng" else "")
        found |= dict.fromkeys(map(_key, (code, name, *others)), language)
    return found


def known_languages() -> list[LanguageName]:
    """Every language that a library or a rule pronounces, by name."""
    return sorted(set(_by_key().values()), key=lambda language: language.name)


def region_note(name: LanguageName) -> str:
    """What to tell the user if a region gets the pronunciations of another. Otherwise nothing."""
    asked = f"{name.base_code}-{name.region}"
    if not name.region or asked in _SERVED.split():
        return ""
    if (listed := _by_key().get(_key(asked))) is not None:
        if listed.code == name.code:
            return ""
        return f"TIMIT's labels are American, so the pronunciations are too. For those of {listed}, leave out --labels."
    others = [each.code for each in known_languages() if each.base_code == name.base_code and each.code != name.code]
    remedy = (
        f"Try {' or '.join(others)} if that is nearer, or give a --lexicon." if others else "A --lexicon can give them."
    )
    return f"Juncture has no pronunciations for {asked}, so those of {name} were used. {remedy}"


def as_american(name: LanguageName) -> LanguageName:
    """An accent of English as a region that is not served. Any other language stays."""
    return ENGLISH._replace(region=name.code[-2:]) if name.g2p == "accent rules" else name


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
            is_in_code = found.code.endswith(region) or found.g2p == "accent rules"
            return found if is_in_code or (found, region) == (ENGLISH, "US") else found._replace(region=region)
    if not re.fullmatch(r"[^\W\d_][\w' -]{1,59}", written.strip()):
        raise UsageError(f"'{written[:60]}' is not a language. Give a code or an English name, such as de or German.")
    if len(parts[0]) > 3 and (close := difflib.get_close_matches(_key(written), table, 1, 0.85)):
        remedy = f"Did you mean {table[close[0]]}? For another language, give its three-letter code."
        raise UsageError(f"the language '{written}' is not known. {remedy}")
    return LanguageName(written.strip(), written.strip(), "letters")
