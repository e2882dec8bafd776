import pytest
from support.recordings import record

from juncture import Aligner
from juncture.errors import InputError
from juncture.languages import read_words
from juncture.phonetics.symbols import ANY_SOUND
from juncture.text.lexicon import Lexicon, format_lexicon, read_lexicon

TOMATO = ("T", "AH0", "M", "EY1", "T", "OW0")


@pytest.fixture
def read(tmp_path):
    def read(text, english=True, encoding="utf-8"):
        (tmp_path / "words.dict").write_bytes(text.encode(encoding))
        return read_lexicon(tmp_path / "words.dict", english)

    return read


@pytest.mark.parametrize(
    "text",
    [
        ";;; CMUdict\nTOMATO(1)  T AH0 M EY1 T OW0\n",
        "# a note\ntomato t ah0 m ey1 t ow0 # another\n",
        "tomato 1 T AH0 M EY1 T OW0",
        "tomato\t1.0\t0.3\t1.2\t0.9\tT AH0 M EY1 T OW0\r\n\r\n",
        "Tomato\t1,0\tT\tAH0\tM\tEY1\tT\tOW0\t\t\n",
        "tomato  /tcl t ax m ey1 tcl t ow0/\n",
        "tomato\ttʰ ə m ˈej t ow\n",
        '"tomato"\t"1.0"\t"T AH0 M EY1 T OW0"\n',
        "tomato təˈmeɪtoʊ\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_form_gives_the_same_entry(read, text, encoding):
    assert read(text, encoding=encoding).look_up("tomato") == {TOMATO: 1.0}


def test_variants_keep_their_probabilities_and_replace_cmudict(read):
    (word,) = read_words("The", read("the 0.2 D AH0\nthe 0.8 D IY1\nthe 0.1 D AH0\n"))
    assert word.pronunciations == (("D", "IY1"), ("D", "AH0"))
    assert word.probabilities == pytest.approx((1, 0.25))


def test_case_matters_only_where_the_lexicon_makes_it(read):
    lexicon = read("US Y UW1 EH1 S\nus AH1 S\n")
    assert [len(lexicon.look_up(word)) for word in ("US", "us", "Us")] == [1, 1, 2]


def test_a_later_file_wins(tmp_path):
    (tmp_path / "a").write_text(format_lexicon({"Cat": ["K"], "dog": ["D"]}), "utf-8")
    (tmp_path / "b").write_text(format_lexicon({"cat": ["T"]}), "utf-8")
    assert read_lexicon([tmp_path / "a", tmp_path / "b"]).entries == {"dog": {("D",): 1.0}, "cat": {("T",): 1.0}}


def test_sounds_that_english_lacks_and_noises_pass(read):
    lexicon = read("loch l ɒ x\n{LG} laugh\n<unk> spn\n")
    assert lexicon.look_up("loch") == {("L", "AA", "x"): 1.0}
    assert lexicon.look_up("{lg}") == lexicon.look_up("<unk>") == {(ANY_SOUND,): 1.0}


def test_other_phone_sets_stay_as_written(read):
    lexicon = read("ty 1 t\nneuf n 9 f\noeuf 9 f\nma 0.5 m a1\n", english=False)
    assert [list(lexicon.look_up(word)) for word in ("ty", "oeuf", "ma")] == [[("1", "t")], [("9", "f")], [("m", "a1")]]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cat", "has no phones"),
        ("cat 0.5", "has no phones"),
        ("cat K AE7 T", "'AE7'"),
        ("cat KAT", "'KAT'"),
        ("cat к а т", "'к'"),
        ("New York N UW1", "'York'"),
        ("cat 1.5 K AE1 T", "probability"),
        ("cat 0.0 K AE1 T", "probability"),
        ("cat,K AE1 T", "comma"),
        ("cat;1.0;K AE1 T", "semicolon"),
        ("10, T EH1 N", "comma"),
    ],
)
def test_errors_name_the_file_and_line(read, line, cause):
    with pytest.raises(InputError, match=rf"words\.dict:3: .*{cause}"):
        read(f"dog D AO1 G\n\n{line}\n")


def test_listed_guesses_can_be_passed_back(tmp_path):
    text = "Zorblax’s 日本語 well-frobbed 1,000-zorb zorb/blarg XQZ"
    guesses = {word.spelling: word.pronunciations[0] for word in read_words(text, Lexicon()) if word.guessed}
    assert len(guesses) == 6
    (tmp_path / "unknown.dict").write_text(format_lexicon(guesses), "utf-8")
    again = read_words(text, read_lexicon(tmp_path / "unknown.dict"))
    assert {word.spelling: word.pronunciations[0] for word in again if not word.guessed} == guesses


def test_lexicons_of_the_montreal_forced_aligner(shared_data):
    folder = shared_data / "formats" / "mfa"
    mixed = read_lexicon(folder / "test_mixed_format_dictionary.txt")
    assert mixed.look_up("this") == {("DH", "IH", "S"): 1.0}
    with pytest.raises(InputError, match=":8: 'us'"):  # a slip in that file
        read_lexicon(folder / "test_tabbed_dictionary.txt")
    assert mixed.look_up("I'M") == {("AY", "M", "IH"): 0.01, ("AY", "M"): 1.0}
    assert read_lexicon(folder / "test_extra_annotations.txt", english=False).look_up("{LG}") == {("laugh",): 1.0}


@pytest.mark.parametrize("sound", ["ts", "dz", "pf", "kp"])
def test_a_tie_bar_may_be_left_out(read, sound):
    assert read(f"word {sound} a\n").entries == read(f"word {sound[0]}\u0361{sound[1]} a\n").entries


@pytest.mark.parametrize("english", [True, False])
def test_a_published_dictionary_loads_with_its_punctuation_tones_and_phrases(tmp_path, caplog, english):
    lines = ["<eps>\tsil", "door\td ɔ ɹ", "door,\td o", '"sea";\ts iː', "ma\t0.9\t0.1\t1.0\t1.0\tm a˧˥", "ba\tɓ a35"]
    lines += ["new york\tn u j ɔ k", "nda\tⁿd ai", "mba\tmb a"]
    (tmp_path / "mfa.dict").write_text("\n".join(lines), "utf-8")
    lexicon = read_lexicon(tmp_path / "mfa.dict", english)
    assert set(lexicon.entries) == {"<eps>", "door", "sea", "ma", "ba", "nda", "mba"}
    assert [len(phones) for phones in lexicon.entries["door"]] == [3]
    assert "mfa.dict:7: entries of several words" in caplog.text


def test_commas_between_columns_are_refused_before_a_tab_too(read):
    with pytest.raises(InputError, match="comma"):
        read("cat,\tK AE1 T\ndog,\tD AO1 G\n")


def test_y_and_q_in_the_ipa_are_not_timits(tmp_path):
    (tmp_path / "ipa.dict").write_text("garage\tɡ y ɹ ɑ ʒ\ncream\tq ɹ i m\n", "utf-8")
    found = Aligner(lexicon=tmp_path / "ipa.dict").align(record(tmp_path / "a.wav"), "garage cream")
    assert "the model was not trained on the phone 'y', which borrows from 'uw'" in found.warnings
    assert "the model was not trained on the phone 'q', which borrows from 'k'" in found.warnings


def test_a_word_in_two_unicode_forms_has_the_variants_of_both(tmp_path):
    (tmp_path / "a.dict").write_text("caf\u00e9 K AE0 F EY1\ncafe\u0301 K AE1 F EY0\n", "utf-8")
    lexicon = read_lexicon(tmp_path / "a.dict")
    assert len(lexicon.look_up("caf\u00e9")) == len(lexicon.look_up("cafe\u0301")) == 2
