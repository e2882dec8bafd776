import csv
import json
import re
from pathlib import Path

import pytest
from support.espeak_speech import speak
from support.praat import tiers_in_praat
from support.recordings import record, run
from support.walkthrough import DOCS, Walkthrough

from juncture import Aligner, JunctureError
from juncture.aligner import setups
from juncture.languages import recognition
from juncture.models.store import MULTILINGUAL_MODEL

GERMAN = "Der Zug fährt heute leider nicht vom dritten Gleis ab."
RUSSIAN = "Сегодня вечером мы пойдём в театр."
TURKISH = "Yatırımcılar bunu bekliyor."


def corpus(folder, voice, *texts):
    speak([(f"{folder}/{number}.wav", voice, text) for number, text in enumerate(texts)])
    for number, text in enumerate(texts):
        Path(f"{folder}/{number}.txt").write_text(text, "utf-8")


def summary(folder="out"):
    with Path(folder, "summary.tsv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream, dialect="excel-tab"))


def labels(path):
    return [" ".join(each[0] for each in intervals if each[0]) for _, intervals in tiers_in_praat(Path(path).resolve())]


def test_a_named_language_gives_its_words_and_ipa():
    corpus("in", "ru", RUSSIAN)
    assert run("align", "in", "out", "--language", "Russian").exit_code == 0
    words, phones = labels("out/0.TextGrid")
    assert words == RUSSIAN.rstrip(".")
    assert " vʲ e tɕ " in phones
    assert [(row["language"], row["message"]) for row in summary()] == [("ru", "")]
    assert "театр\t" in Path("out/unknown_words.dict").read_text("utf-8")

    assert run("align", "in", "again", "--language", "ru", "--lexicon", "out/unknown_words.dict").exit_code == 0
    assert not summary("again")[0]["unknown_words"]


def test_the_language_of_a_corpus_is_recognised_and_named_and_another_is_not_current():
    corpus("in", "de", GERMAN, "Wir müssen morgen früh aufstehen.", "Ja gut.")
    assert "recognised as German (de)" in run("align", "in", "out", "--nj", 2).stderr
    assert [row["language"] for row in summary()] == ["de"] * 3
    run("align", "in", "out", "--language", "nl", "--nj", 1)
    assert [row["language"] for row in summary()] == ["nl"] * 3


def test_a_table_gives_each_row_its_language():
    rows = [("a.wav", "de", "Guten Tag"), ("b.wav", "en", "good day"), ("c.wav", "it", "buon giorno")]
    speak(rows)
    Path("all.csv").write_text("path,locale,sentence\n" + "\n".join(map(",".join, rows)), "utf-8")
    assert run("align", "all.csv", "out", "--nj", 1).exit_code == 0
    assert [row["language"] for row in summary()] == ["de", "en", "it"]
    assert [labels(f"out/{name}.TextGrid")[1].split()[0] for name in "abc"] == ["ɡ", "G", "b"]


def test_another_script_without_the_extra_names_the_option_and_the_command(monkeypatch):
    for module in (recognition, setups):
        monkeypatch.setattr(module, "is_installed", lambda module: False)
    with pytest.raises(JunctureError, match=r'not English.*--language.*pip install "\.\[languages\]"'):
        Aligner().align(record(Path("a.wav")), RUSSIAN)


def test_a_result_that_rests_on_no_known_word_is_never_aligned():
    corpus("in", "ru", RUSSIAN)
    run("align", "in", "out", "--language", "en")
    assert summary()[0]["status"] in ("doubtful", "mismatch")
    assert "could not be pronounced" in summary()[0]["message"]


def test_a_lexicon_of_another_language_gives_it_to_a_text_that_is_too_short_to_tell():
    entries = (
        "rue ʁ y;du d y;parole p a ʁ ɔ l;numéro n y m e ʁ o;monsieur m ə s j ø;amendement a m ɑ̃ d m ɑ̃;déjà d e ʒ a"
    )
    Path("fr.dict").write_text(entries.replace(";", "\n"), "utf-8")
    aligner, audio = Aligner(lexicon="fr.dict"), record(Path("a.wav"))
    assert [aligner.align(audio, text).language for text in ("Rue du 6", "It was the rue")] == ["fr", "en"]


@pytest.mark.parametrize(
    ("text", "encoding", "language"),
    [
        (TURKISH, "cp1254", "tr"),
        (TURKISH, "cp1254", None),
        ("心里觉得有点凄凉", "gbk", "zh"),
        ("El niño", "cp1252", "es"),
    ],
)
def test_a_transcript_in_an_old_code_page_is_aligned(text, encoding, language):
    Path("a.txt").write_bytes(text.encode(encoding))
    aligned = Aligner(language=language).align_recording(record(Path("a.wav"), seconds=3))
    assert "".join(word.label for word in aligned.speakers[""].words) == re.sub(r"\W", "", text)


def test_only_the_spoken_lines_of_bilingual_subtitles_are_aligned_and_both_are_kept():
    speak([("in/a.wav", "en-us", "The train is late today. We shall have to wait for it.")])
    cues = [
        ("0,200", "1,900", "火车今天晚点了", "The train is late today."),
        ("2,000", "4,200", "我们只好等它", "We shall have to wait for it."),
    ]
    text = "".join(f"{n}\n00:00:0{c[0]} --> 00:00:0{c[1]}\n{c[2]}\n{c[3]}\n\n" for n, c in enumerate(cues, 1))
    Path("in/a.srt").write_text(text, "utf-8")
    run("align", "in", "out")
    assert labels("out/a.TextGrid")[0] == "The train is late today We shall have to wait for it"
    assert "only the lines in English" in summary()[0]["message"]
    run("align", "in", "subtitles", "--format", "srt")
    assert all(f"{cue[2]}\n{cue[3]}" in Path("subtitles/a.srt").read_text("utf-8") for cue in cues)


def test_the_list_says_what_pronounces_each_language_and_whether_it_was_heard():
    listed = run("languages").stdout
    for row in (
        r"de +German +espeak-ng +yes +\d+\.\d%",
        r"fi +Finnish +espeak-ng +no +not measured",
        r"zh +Mandarin +pypinyin +yes +not measured",
    ):
        assert re.search(f"^{row}$", listed, re.M)


def test_the_model_is_small_and_never_heard_the_languages_that_test_it():
    assert sum(path.stat().st_size for path in MULTILINGUAL_MODEL.iterdir()) < 10e6
    heard = json.loads((MULTILINGUAL_MODEL / "model.json").read_bytes())["training_data"]["languages"]
    assert len(heard) > 30
    assert not {"ca", "cs", "fi", "id", "ka", "pa"} & set(heard)


def test_the_page_for_a_language_with_no_lexicon(tmp_path):
    pytest.importorskip("torch")
    corpus("fieldwork", "it", "la cena era pronta", "chi parla piano", "una zona di mare", "dici sempre la verità")
    Path("letters.txt").write_text(
        re.search(r"```letters\n(.*?)```", (DOCS / "no_lexicon.md").read_text("utf-8"), re.S)[1], "utf-8"
    )
    page = Walkthrough("no_lexicon.md", tmp_path, {"align": ["--nj", 1], "train": ["--steps", 2]})
    page.run_next()
    assert labels("aligned/0.TextGrid")[1].startswith("l a k e n a")
    page.run_rest()
    for folder in ("aligned", "adapted"):
        assert labels(f"{folder}/0.TextGrid")[1].startswith("l a tʃ e n a")
    assert summary("adapted")[0]["language"] == "Griko"
