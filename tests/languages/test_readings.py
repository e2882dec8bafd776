"""The readings of numbers, prices, times and abbreviations. Expected words are those of ordinary grammars."""

import random
import re
import subprocess
import sys
from functools import cache

import pytest
from num2words import num2words

from juncture.languages import read_words
from juncture.languages.readings.tables import _FOLDER, read_sections
from juncture.languages.spoken import SpokenLanguages
from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.units import UNITS
from juncture.search.graph_edits import CutGraph
from juncture.search.skip_arcs import SkipCosts, with_skip_arcs
from juncture.text.graph import word_graph
from juncture.text.lattice import END, START


@cache
def opened(code):
    return SpokenLanguages()[code]


def letters(text):
    return re.sub(r"[\s'’.-]", "", text).casefold().replace("é", "e")  # num2words omits that of ventitré


def can_be_said(words, spoken):
    """Whether some path through the words' readings spells `spoken`."""
    target, reached = letters(spoken), {0}

    def after(places, word):
        return {place + len(letters(word)) for place in places if target.startswith(letters(word), place)}

    for word in words:
        if word.readings:
            states = {START: reached, END: set()}
            for arc in word.readings.arcs:
                states.setdefault(arc.target, set()).update(after(states[arc.source], arc.word))
            reached = states[END]
        else:
            reached = after(reached, word.spelling)
    return len(target) in reached


READINGS = """
en | on 4/5/2020 | on the fourth of May twenty twenty
en | $10-20 | ten to twenty dollars
en | £3.5m | three and a half million pounds
en | at 7:45 | at a quarter to eight
en | 20°C on May 5 | twenty degrees Celsius on May fifth
en | the 100,000th | the one hundred thousandth
en | HENRY VIII AND MR SMITH | Henry the eighth and mister Smith
en | Louis XXIII | Louis the twenty third
de | z. B. Brot bzw. Reis | zum Beispiel Brot beziehungsweise Reis
de | 14,80 Euro | vierzehn Euro achtzig
de | um 07:20 Uhr | um sieben Uhr zwanzig
de | am 23. Oktober 1990 | am dreiundzwanzigsten Oktober neunzehnhundertneunzig
de | die 80er in der Hauptstr. 5 | die achtziger in der Hauptstraße fünf
de | 3,5 Mio. € | dreieinhalb Millionen Euro
de | 67 650 | siebenundsechzigtausendsechshundertfünfzig
fr | M. Tian, n° 338 | monsieur Tian numéro trois cent trente-huit
fr | le IIIe et le 13ᵉ à 20h30 | le troisième et le treizième à vingt heures trente
fr | en 1990 l'homme | en mille neuf cent quatre-vingt-dix litres homme | no
fr-CH | 70 | septante
es-MX | 25,000 pesos | veinticinco mil pesos
es | la 3.ª del siglo XX | la tercera del siglo veinte
it | l'80% del XX secolo | l'ottanta per cento del ventesimo secolo
it | L'avv. Conti e dell'art. 5 | L'avvocato Conti e dell'articolo cinque
fr | 05230 | zéro cinq deux cent trente
nl | in 1672 | in zestienhonderdtweeënzeventig
id | per kg | per kilogram
ru | 15% | пятнадцать процента | no
ru | 22 км | двадцать два километра
pt-BR | R$ 2 milhões | dois milhões de reais
nl | o.a. € 14,80 | onder andere veertien euro tachtig
ru | на 2-й странице | на второй странице
ru | 3,5 рубля | три целых пять десятых рубля
ru | 5 мая 1990 г. | пятого мая тысяча девятьсот девяностого года
pl | 3,5 mln w 1990 r. | trzy przecinek pięć miliona w tysiąc dziewięćset dziewięćdziesiątym roku
tr | %20'si 1990'da | yüzde yirmisi bin dokuz yüz doksanda
id | Rp 15.000 | lima belas ribu rupiah
uz | 47 | qirq yetti
ar | و٢٥٪ | وخمسة وعشرون بالمئة
hi | ₹50 डॉ. राम | पचास रुपये डॉक्टर राम
ko | 6월에 3개 | 유월에 세 개
zh | 2007年下降了42% | 二零零七年下降了百分之四十二
zh | 3:30，12.5% | 三点半百分之十二点五
ja | 2人で50% | 二人で五十パーセント
"""


@pytest.mark.parametrize("row", READINGS.strip().splitlines())
def test_an_expression_may_be_said_as_people_say_it(needs, row):
    language, printed, spoken, *is_refused = row.split(" | ")
    needs(language)
    assert can_be_said(read_words(printed, opened(language)), spoken) == (not is_refused)


@pytest.mark.parametrize("language", ["de", "es", "fr", "it", "nl", "pl", "pt-BR", "ru", "tr", "uk"])
def test_cardinals_agree_with_num2words(needs, language):
    needs(language)
    for number in random.Random(1).sample(range(2, 1000), 6):
        spoken = num2words(number, lang=language.replace("-", "_"))
        assert can_be_said(read_words(str(number), opened(language)), spoken), spoken


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("de", "für 14,80 Euro und 5 km, z. B. so", "für|14,80 Euro|und|5|km|z. B.|so"),
        ("en", "for $2 million", "for|$2 million"),
        ("ja", "1か月と2人で", "1|か月|と|2人|で"),
        ("ja", "図書館《としょかん》に｜本《ほん》を［＃「本」に傍点］", "図書館|に|本|を"),
        ("zh", "心里#1觉得#2有点#1凄凉#4。", "心里|觉得|有点|凄凉"),
        ("ca", "les pel·lícules", "les|pel·lícules"),
        ("ml", "അവന്\u200d പോയി", "അവന്\u200d|പോയി"),
    ],
)
def test_tokens_are_joined_only_if_they_are_said_as_one(words, language, text, expected):
    assert [word.spelling for word in words(language, text)] == expected.split("|")


@pytest.mark.parametrize(
    ("language", "text", "same"),
    [
        ("zh", "音樂劇銀行睡覺長城重慶會計", "音乐剧银行睡觉长城重庆会计"),
        ("zh", "xin1 li3 jue2de5 nǚrén", "心里觉得女人"),
        ("zh", "二〇〇七", "二零零七"),
        ("zh", "DVD", "弟威弟"),
        ("ja", "2人で3日間", "二人で三日間"),
        ("ml", "അവന്\u200d", "അവൻ"),
    ],
)
def test_two_spellings_have_the_same_phones(words, language, text, same):
    def phones(text):
        return [phone for word in words(language, text) for phone in word.pronunciations[0]]

    assert phones(text) == phones(same)


def test_a_counter_changes_its_number(words):
    number, _ = words("ja", "1か月")
    assert ("i", "ʔ") in number.readings.arcs[0].variants


def test_a_last_word_of_one_letter_is_not_the_name_of_that_letter(words):
    assert len(words("pt-BR", "Veja o que é.")[-1].pronunciations[0]) == 1


def test_an_acronym_may_be_spelled_or_read_or_said_in_english(words):
    def forms(word):
        return {len(phones) for phones in word.pronunciations}

    _, acronym, _ = words("de", "die NATO tagt")
    assert len(acronym.pronunciations[0]) == 4 < max(forms(acronym))
    assert ("aɪ", "f", "oʊ", "n") in words("zh", "我的iPhone")[-1].pronunciations


def test_words_in_capitals_and_small_words_are_no_expressions():
    for text in ("IT WAS A MIX OF THE TWO", "Then I did, no. I came in.", "so it goes. and on"):
        assert not any(word.readings for word in read_words(text, opened("en")))


def test_the_users_entry_replaces_the_readings(words):
    found = words("de", "für 14,80 Euro am 3. Tag", "14,80_Euro\tf iː l\n3\td ʁ aɪ\n")
    assert [(word.readings, word.pronunciations) for word in found[1::2]] == [
        (None, (("f", "iː", "l"),)),
        (None, (("d", "ʁ", "aɪ"),)),
    ]


def test_a_number_that_nothing_can_name_has_no_phones(words):
    assert words("Griko", "ta 47")[1].pronunciations == ((ANY_SOUND,),)


def test_any_digits_and_signs_make_a_graph_that_can_be_searched(needs):
    generator = random.Random(2)
    pieces = [*"0 1 5 00 12 000 1990 99999999999999999 . , : / - ' % $ € ° ½ h km XIV e z. B. ٣ ３ 年".split(), *"    "]
    for language in ["en", "de", "ru", "zh"] * 12:
        needs(language)
        text = "a " + "".join(generator.choices(pieces, k=generator.randint(1, 7)))
        found = [word for word in read_words(text, opened(language)) if not word.option]
        assert [word.span for word in found] == sorted(word.span for word in found), text
        cut = CutGraph(word_graph(found, UNITS, any_speech=True))
        assert cut.last_cut == len(found), text
        assert with_skip_arcs(cut.between(0, cut.last_cut), SkipCosts()).final


def test_the_data_files_use_only_what_is_described():
    described = (_FOLDER / "und.txt").read_text("utf-8")
    for path in sorted(_FOLDER.glob("*.txt")):
        for title, section in read_sections(path.stem).items() if path.stem != "cldr" else ():
            assert f"[{title}]" in described, path
            assert title != "settings" or all(key in described for key in section), path
            names = set(re.findall(r"\{[a-z]+\}", str(list(section.values()))))
            assert all(name in described for name in names), path


def test_a_plain_english_sentence_loads_no_rules():
    code = "import sys, juncture; juncture.Aligner().check('Then I saw the door.'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "juncture.languages.readings" in loaded
    assert not {"juncture.languages.readings.parser", "sentencex"} & set(loaded)
