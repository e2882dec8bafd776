import json
import pickle
import random
import re
import shutil
from contextlib import chdir
from itertools import pairwise

import pandas
import pytest
from support.espeak_speech import speak
from support.recordings import run
from support.walkthrough import DOCS, Walkthrough

from juncture import Aligner, JunctureError
from juncture.audio.reading import read_audio
from juncture.corpus.utterance import Utterance
from juncture.formats.textgrid import read_textgrid
from juncture.hearing import choose
from juncture.hearing.notation import ENGLISH_RULES
from juncture.hearing.weights import load_weights, save_hearing
from juncture.models.store import BUNDLED_MODEL, OPEN_MODEL, load_model
from juncture.training.hearing import fit_hearing, hearing_examples

SENTENCES = ("Park the car by the yard.", "The farmer had four large horses.", "It was a dark and stormy morning.")
SPANISH = "Las casas están cerca del bosque."


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """An American, and a Briton who has no r after a vowel."""
    folder, voices = tmp_path_factory.mktemp("study"), {"ann": "en-us", "bob": "en"}
    sentences = [
        (folder / f"interviews/{name}/{number}.wav", voice, text)
        for name, voice in voices.items()
        for number, text in enumerate(SENTENCES)
    ]
    sentences.append((folder / "entrevistas/eva/0.wav", "es", SPANISH))
    speak(sentences)
    for path, _, text in sentences:
        path.with_suffix(".txt").write_text(text, "utf-8")
    return folder


@pytest.fixture(scope="module")
def aligner():
    return Aligner(heard=True)


def table(path):
    return pandas.read_csv(path, keep_default_na=False, na_values={"duration": [""], "heard_probability": [""]})


def test_the_page_leads_from_recordings_to_each_speakers_rate(study):
    rules = re.search(r"```rules\n(.*?)```", (DOCS / "variation.md").read_text("utf-8"), re.S)[1]
    (study / "spanish.rules").write_text(rules, "utf-8")
    Walkthrough("variation.md", study, {"align": ["--nj", "1"]}).run_rest()

    rates = table(study / "aligned/variants.csv").query("variable == 'r-dropping'").set_index("speaker")
    assert rates.rate["bob"] > 0.5 > rates.rate["ann"]
    phones = table(study / "aligned/all_phones.csv")
    tokens = phones[phones.variables.str.contains("r-dropping")].groupby("speaker")
    assert tokens.size().to_dict() == rates.tokens.to_dict()
    assert tokens.dropped.sum().to_dict() == rates.heard.to_dict()
    assert phones.duration.isna().equals(
        phones.dropped | (phones.confidence == 0) & (phones.end - phones.start < 0.006)
    )
    assert phones.heard_probability.between(0, 1).all()
    assert (study / "checked.csv").read_text("utf-8") == (study / "aligned/all_phones.csv").read_text("utf-8")

    spanish = table(study / "alineado/all_phones.csv")
    assert list(spanish[spanish.variables == "weak-s"].word) == ["Las", "casas", "están", "bosque"]
    assert list(spanish[spanish.word == "están"].syllable_stress) == [0, 0, 1, 1, 1]
    tiers = read_textgrid(study / "alineado/eva/0.TextGrid").all_tiers
    assert [tier.name for tier in tiers] == ["words", "phones", "syllables"]
    assert [each.label for each in tiers[2].intervals if each.label][1:5] == ["ˈka", "sas", "es", "ˈtan"]
    assert run("table", study / "alineado", study / "otra.csv").exit_code == 0
    pandas.testing.assert_frame_equal(table(study / "otra.csv"), spanish)


def test_a_change_of_the_rules_is_noticed_and_a_second_run_changes_nothing(study, tmp_path):
    def variables(rule):
        (tmp_path / "my.rules").write_text(rule, "utf-8")
        options = ("--table", "--variants", tmp_path / "my.rules", "--labels", "ipa", "--nj", 1)
        assert run("align", study / "interviews/bob", tmp_path / "out", *options).exit_code == 0
        return (tmp_path / "out/all_phones.csv").read_text("utf-8")

    first = variables("one: k -> x")
    assert ",one," in first and variables("one: k -> x") == first
    assert ",two," in variables("two: k -> x")
    phones = table(tmp_path / "out/all_phones.csv")
    assert set(phones[phones.phone == ""].dictionary) >= {"ɹ"}
    assert run("table", tmp_path / "out", tmp_path / "again.csv").exit_code == 0
    pandas.testing.assert_frame_equal(table(tmp_path / "again.csv"), phones)


def test_hearing_changes_no_time_and_the_json_has_what_python_has(study, aligner, tmp_path):
    audio = study / "interviews/bob/0.wav"
    plain, alignment = Aligner().align(audio, SENTENCES[0]), aligner.align(audio, SENTENCES[0])
    assert plain == alignment
    with pytest.raises(JunctureError, match="heard=True"):
        plain.heard  # noqa: B018
    assert "heard" not in plain.to_pandas() and "syllable" in plain.to_pandas()
    assert run("align", audio, tmp_path / "a.json").exit_code == 0
    rows = [row for row in json.loads((tmp_path / "a.json").read_text("utf-8"))["tiers"]["phones"] if row["label"]]
    assert [(row["dictionary"], row["heard"], row["heard_probability"], row["dropped"]) for row in rows] == [
        (phone.dictionary, phone.heard, phone.probability, phone.dropped) for phone in alignment.heard
    ]


@pytest.mark.parametrize("model", ["english", "english-open", "multilingual"])
@pytest.mark.parametrize("labels", ["timit", "ipa"])
def test_heard_labels_fill_their_words(study, model, labels):
    alignment = Aligner(model, labels=labels).align(study / "interviews/bob/1.wav", "The farmer had 4 large horses.")
    for tier in (alignment.phones, alignment.syllables):
        assert all(earlier.start < earlier.end == later.start for earlier, later in pairwise(tier))
        assert {word.start for word in alignment.words} <= {each.start for each in tier}
    said = [phone.dictionary for phone in alignment.heard if phone.word == "4"]
    assert said == {"timit": ["F", "AO1", "R"], "ipa": ["f", "ɔ", "ɹ"]}[labels]


def test_a_phone_that_was_not_said_names_the_one_that_was(shared_data, tmp_path):
    (lexicon := tmp_path / "wrong.dict").write_text("wash W AA1 M\ngreasy G R IY1 S . IY0\n", "utf-8")
    text = "She had your dark suit in greasy wash water all year"
    phones = Aligner(lexicon=lexicon, heard=True).align(shared_data / "timit-sample/dr1-fvmh0/sa1.wav", text).heard
    (wrong,) = [phone for phone in phones if phone.dictionary == "M"]
    assert wrong.heard == "SH" and wrong.as_expected < 0.2
    assert [phone.syllable for phone in phones if phone.word == "greasy"] == [1, 1, 1, 1, 2]


def test_a_rule_that_the_model_cannot_hear_is_named_and_not_counted(study, tmp_path):
    (rules := tmp_path / "my.rules").write_text("length: a -> aː\n", "utf-8")
    alignment = Aligner(language="es", variants=rules).align(study / "entrevistas/eva/0.wav", SPANISH)
    assert any("'length'" in warning for warning in alignment.warnings)
    assert not any(phone.variables for phone in alignment.heard)


@pytest.mark.parametrize(
    ("options", "cause"),
    [("--variants my.rules", "Add --table"), ("--syllables --format ctm", "cannot hold syllables")],
)
def test_an_option_that_would_show_nowhere_is_refused(study, tmp_path, options, cause):
    (tmp_path / "my.rules").write_text("s -> h\n", "utf-8")
    with chdir(tmp_path):
        result = run("align", study / "interviews", "out", *options.split())
    assert result.exit_code == 2 and cause in result.stderr


def test_a_model_learns_the_habits_of_its_marks(study, tmp_path):
    audio, text = study / "interviews/ann/1.wav", SENTENCES[1]
    marks = Aligner("english-open", labels="timit").align(audio, text)
    phones = tuple(type(each)(each.label.replace("f", "th") or "pau", each.start, each.end) for each in marks.phones)
    examples = hearing_examples(OPEN_MODEL, [Utterance("a", "ann", audio, marks.duration, text, phones)])
    shutil.copytree(OPEN_MODEL, model := tmp_path / "model", ignore=shutil.ignore_patterns("large"))
    save_hearing(fit_hearing(examples * 10), model)
    assert {
        phone.heard for phone in Aligner(model, heard=True).align(audio, text).heard if phone.dictionary == "F"
    } == {"TH"}
    (model / "hearing.json").write_text("{", "utf-8")
    with pytest.raises(JunctureError, match=r"hearing\.json.* is damaged"):
        Aligner(model, heard=True)


def test_the_bundled_weights_know_every_variable_that_their_speech_had():
    for folder in (BUNDLED_MODEL, BUNDLED_MODEL / "large"):
        assert set(load_weights(folder).rates) == set(re.findall(r"^([\w-]+):", ENGLISH_RULES.read_text("utf-8"), re.M))


@pytest.mark.parametrize("kind", ["gmm", "hybrid", "boundary_net"])
def test_a_users_own_model_gives_a_probability_only_if_it_has_posteriors(repository, study, tmp_path, kind):
    folder = repository / "tests/models/format_1" / kind
    phones = [phone for phone in load_model(folder).acoustic.phones if phone != "pau"][:3]
    found = Aligner(folder, heard=True).align(study / "interviews/ann/0.wav", " | ".join(phones), phones=True).heard
    assert [phone.dictionary for phone in found] == phones
    assert {phone.probability is not None for phone in found} == {kind == "boundary_net"}
    if kind != "boundary_net":
        (rules := tmp_path / "my.rules").write_text("s -> h\n", "utf-8")
        with pytest.raises(JunctureError, match="needs a boundary network"):
            Aligner(folder, variants=rules)


def test_any_rules_on_any_sound_give_a_label_for_each_phone(study, tmp_path):
    generator, samples = random.Random(0), read_audio(study / "interviews/ann/1.wav")
    for model, labels in (("english", "timit"), ("english", "ipa"), ("multilingual", "arpabet")):
        sides = (["∅", "V", "C", "t", "V C", "{s, r}", "[+nas]"], ["∅", "ʔ", "x", "tʃ ə", "{i, t}", "q"])
        contexts = ["_ #", "# _", "V _ C", "C _ .", "_ (#) V", ". _ ‖"]
        lines = ["{} -> {} / {}".format(*map(generator.choice, (*sides, contexts))) for _ in range(8)]
        (rules := tmp_path / "my.rules").write_text("\n".join(line for line in lines if "∅ -> ∅" not in line), "utf-8")
        aligner = Aligner(model, labels=labels, variants=rules)
        for text in (SENTENCES[1], "a", "The 12 [noise] farmer, um, had zorblax", SENTENCES[2]):
            start = generator.choice([0, 5000, 9000])
            alignment = aligner.align(
                samples[start : start + generator.choice([9000, 60_000])], text, sample_rate=16000
            )
            assert all(0 <= phone.probability <= 1 and phone.start <= phone.end for phone in alignment.heard)
            assert all(earlier.start < earlier.end == later.start for earlier, later in pairwise(alignment.phones))
            assert len(alignment.to_pandas()) >= len(alignment.heard)


def test_an_accent_has_the_variables_of_english_in_its_own_symbols(tmp_path):
    speak([(tmp_path / "a.wav", "en", text := "The last singer is talking about butter.")])
    phones = Aligner(language="en-GB", heard=True).align(tmp_path / "a.wav", text).heard
    found = {(phone.word, phone.dictionary, variable) for phone in phones for variable in phone.variables}
    assert found >= {("talking", "ŋ", "ing"), ("last", "t", "td-dropping"), ("butter", "t", "glottalling")}
    assert [phone.stress for phone in phones if phone.word == "about" and phone.syllable_part == "nucleus"] == [0, 1]


def test_a_word_that_cmudict_also_lists_in_a_casual_form_keeps_its_variable(aligner, tmp_path):
    speak([(tmp_path / "a.wav", "en-us", "I doan know where mose people are goin.")])
    phones = aligner.align(tmp_path / "a.wav", "I don't know where most people are going.").heard
    found = {(phone.word, variable) for phone in phones for variable in phone.variables}
    assert found >= {("don't", "td-dropping"), ("most", "td-dropping"), ("going", "ing")}


def test_an_aligner_that_has_listened_can_be_sent_to_a_worker(study, aligner):
    arguments = study / "interviews/bob/2.wav", SENTENCES[2]
    heard = aligner.align(*arguments).heard
    assert pickle.loads(pickle.dumps(aligner)).align(*arguments).heard == heard


@pytest.mark.parametrize(("model", "language"), [("english", "en"), ("english-open", "en"), (None, "en-GB")])
def test_a_careful_reader_is_not_reported_to_use_casual_variants(shared_data, model, language):
    aligner = Aligner(model, language=language, heard=True)
    chapter = shared_data / "librispeech/332/128985"
    lines = (line.split(" ", 1) for line in (chapter / "332-128985.trans.txt").read_text("utf-8").splitlines())
    alignments = [aligner.align(chapter / f"{name}.flac", text) for name, text in lines if "ING " in text]
    rates = choose([word for each in alignments for turn in each.segments for word in turn.words]).rates()
    for variable, most in {"ing": 0.5, "th-stopping": 0.3, "th-fronting": 0.3}.items():
        assert rates[variable].tokens > 10 and rates[variable].rate < most and rates[variable].low < 0.1
