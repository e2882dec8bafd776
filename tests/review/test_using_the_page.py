"""Moving about the review page with the mouse and the keyboard, in Chromium."""

import csv
import re
import shutil
from typing import get_args, get_type_hints

import numpy as np
import pytest
import soundfile
from support.recordings import run

from juncture.alignment import Alignment
from juncture.batch.report import Report
from juncture.batch.review_page import format_page
from juncture.intervals import Interval
from juncture.review import recording_data
from juncture.segments import Trouble

SECONDS, DOUBTFUL = 180, (20, 61, 172, 176)
PHONES = (("DH", 0.035), ("AH0", 0.04), ("SH", 0.105), ("IY1", 0.12), ("NG", 0.2))
# For each label in view: what it is, what is shown of it, and whether that fits its box.
LABELS = """() => [...document.querySelectorAll(".tier button")].map((button) => {
  const [box, text] = [button, button.firstChild].map((each) => each.getBoundingClientRect());
  return [button.ariaLabel, button.innerText, text.width <= box.width + 1.5 && text.height <= box.height];
})"""
SHADE = """() => {
  const canvas = document.getElementById("boundaries");
  return [...canvas.getContext("2d").getImageData(canvas.width * 0.55, canvas.height - 2, 1, 1).data];
}"""


def speech(troubles=(), silent=()):
    """A word each half second, called by its start in tenths."""
    words, phones = [], []
    for start in np.arange(0, SECONDS, 0.5).tolist():
        is_said = int(start) not in silent
        words.append(Interval(f"w{10 * start:.0f}" * is_said, start, start + 0.5, 0.1 if start in DOUBTFUL else 0.9))
        for label, length in PHONES if is_said else [("", 0.5)]:
            phones.append(Interval(label, start, start := start + length, 0.9, None, None))
    return Alignment(phones, words, float(SECONDS), troubles=troubles)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    soundfile.write(folder / "a.wav", 0.1 * np.sin(np.arange(SECONDS * 16000) * np.pi / 8), 16000)
    troubles = (Trouble("untranscribed", 100, 104), Trouble("unspoken", 140.2, 140.202, ("never", "said")))
    talk = speech(troubles, silent=(100, 101, 102, 103, 140))
    talk.words[280:281] = [Interval("never", 140.2, 140.201, 0.0), Interval("said", 140.201, 140.202, 0.0)]
    talk.words[200:208] = [Interval("", 100, 104)]
    recording_data.write(folder, "talk", "", {"": talk}, folder / "a.wav")
    recording_data.write(folder, "two", "", {"Ann": talk, "Bob": speech()}, folder / "a.wav")
    doubts, unspoken = ["a word"] * 4, ["never", "said"]
    reports = [
        Report("in/plain.wav", "aligned", confidence=0.94, review="talk", doubtful=["a word"]),
        Report("in/talk é.wav", "doubtful", [], "", "", None, 0.998, doubts, {}, "talk", [], unspoken, untranscribed=1),
        Report("in/two.wav", "mismatch", ["the transcript does not seem to fit"], confidence=0.999, review="two"),
        Report("in/bad.wav", "failed", ["is cut short"]),
    ]
    (folder / "review.html").write_text(format_page(reports), encoding="utf-8")
    return folder


@pytest.fixture
def page(open_page, folder):
    return open_page(folder)


def middle(page):
    return page.evaluate("view.start + view.length / 2")


def go_to(page, text):
    page.fill("#go-to", text)
    page.press("#go-to", "Enter")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def chosen(page):
    return page.inner_text("#detail").partition(":")[0]


def focused(page):
    return page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.innerText")


def test_the_play_line_is_at_the_time_that_is_heard_or_out_of_sight(page):
    go_to(page, "10")
    press(page, "-", "-", "-", "Space")
    page.wait_for_selector("#cursor")
    press(page, "ArrowRight", "ArrowRight")
    page.wait_for_selector("#cursor", state="hidden")
    assert page.inner_text("#play") == "Stop"
    press(page, "ArrowLeft", "ArrowLeft")
    page.wait_for_selector("#cursor")
    shown, heard = page.evaluate("""() => new Promise((done) => requestAnimationFrame(() =>
        done([view.start + view.length * parseFloat(cursor.style.left) / 100, player.time()])))""")
    assert shown == pytest.approx(heard, abs=0.3)
    press(page, "Space")
    assert (page.is_hidden("#cursor"), page.inner_text("#play")) == (True, "Play view")

    # A stretch that is longer than the view takes the view along.
    go_to(page, "100.1")
    press(page, *"+" * 5)
    first = middle(page)
    page.locator(".tier").first.get_by_role("button", name="silence").click()
    page.wait_for_function(f"view.start > {first} && !cursor.hidden")


def test_go_to_takes_times_as_people_write_them_and_gives_the_keys_back(page):
    for text, seconds in {"2:50": 170, "170,5": 170.5, " 61.25 s": 61.25, "0:01:02,5": 62.5, "１２": 12}.items():
        for _ in range(2):
            go_to(page, text)
            assert middle(page) == pytest.approx(seconds), text
            press(page, "ArrowRight")
            assert middle(page) > seconds + 1
    before = middle(page)
    for text, says in {"2:70": "Write a time", "soon": "Write a time", "": "Write", "3:01": "ends at 180.00"}.items():
        go_to(page, text)
        assert (middle(page), says in page.inner_text("#detail")) == (before, True)
    press(page, "Escape", "g", "9", "Enter")
    assert middle(page) == pytest.approx(9)


def test_doubtful_words_are_stepped_through_from_the_view_and_unspoken_ones_are_not_among_them(page):
    assert page.inner_text("#doubtful") == "Next doubtful word (4)"
    press(page, "n")
    go_to(page, "168")
    page.click("#doubtful")
    assert (chosen(page), page.inner_text("#doubtful")) == ("w1720", "Next doubtful word (3 of 4)")
    for key, word in (("n", "w1760"), ("n", "w200"), ("Shift+N", "w1760"), ("Shift+N", "w1720"), ("Shift+N", "w610")):
        press(page, key)
        assert chosen(page) == word
    page.click("#overview", position={"x": page.locator("#overview").bounding_box()["width"] * 0.97, "y": 5})
    page.click("#previous-doubtful")
    assert chosen(page) in ("w1720", "w1760")


def test_an_untranscribed_stretch_is_listed_shaded_and_heard(page):
    assert page.text_content("#troubles .untranscribed") == "100.00 to 104.00 s Speech that was not written"
    press(page, "t")
    assert (middle(page), page.inner_text("#next-trouble")) == (pytest.approx(102), "Next trouble (1 of 2)")
    red, green, blue, opacity = page.evaluate(SHADE)
    assert blue > red > green
    assert opacity
    press(page, "Space")
    page.wait_for_function("heard.length === 1")
    assert page.evaluate("heard[0]") == pytest.approx([5.5, 1000], rel=0.01)
    go_to(page, "170")
    press(page, "Shift+T")
    assert middle(page) == pytest.approx(140.2, abs=0.01)


def test_every_kind_of_trouble_has_a_title_and_a_colour(open_page, tmp_path):
    kinds = get_args(get_type_hints(Trouble)["kind"])
    troubles = tuple(Trouble(kind, number, number + 0.5) for number, kind in enumerate(kinds))
    soundfile.write(tmp_path / "a.wav", np.full(16000 * len(kinds), 0.1), 16000)
    recording_data.write(tmp_path, "a", "", {"": Alignment([], [], 6.0, troubles=troubles)}, tmp_path / "a.wav")
    report = Report("a.wav", "aligned", confidence=1.0, review="a", hints=["one", "two"])
    (tmp_path / "review.html").write_text(format_page([report]), encoding="utf-8")
    page = open_page(tmp_path)
    assert len(set(page.locator("#troubles span").all_inner_texts())) == len(kinds)
    assert page.inner_text("#files .status").split() == "2 words to check".split()
    assert "In trouble" not in page.inner_text("#files")


def test_a_small_window_shows_whole_labels_and_the_times(open_page, folder):
    page = open_page(folder, 800, 600)
    for _ in range(2):
        press(page, "w", "w")
        labels = page.evaluate(LABELS)
        assert sum(label == shown for label, shown, _ in labels) >= 0.85 * len(labels)
        assert ["DH", "DH", True] in labels
        for part in ("#spectrogram", "#tiers", "#axis", "#detail"):
            box = page.locator(part).bounding_box()
            assert box["y"] + box["height"] <= 600
            assert box["x"] + box["width"] <= 800
        press(page, "-", "-")
        for label, shown, fits in page.evaluate(LABELS):
            assert shown in (label, "·", "") or shown.endswith("…")
            assert fits or not shown
        page.click("#files button:has-text('two.wav')")
        page.wait_for_function("recording?.tiers.length === 4")


def test_the_keyboard_alone_will_do(page):
    press(page, "Tab", "Tab")
    assert focused(page).startswith("talk é.wav")
    press(page, "ArrowDown")
    page.wait_for_function("recording?.tiers.length === 4")
    assert focused(page).startswith("two.wav")
    page.focus("#files button:has-text('plain.wav')")
    press(page, "Space")
    page.wait_for_function("recording?.tiers.length === 2")
    assert (page.inner_text("#title"), page.evaluate("heard.length")) == ("plain.wav", 0)

    press(page, "w", "w")
    assert (chosen(page), focused(page)) == ("w5", "w5")
    press(page, "+", "+", "-")
    assert focused(page) == "w5"
    press(page, *"w" * 8, "Shift+W")
    assert (chosen(page), focused(page)) == ("w40", "w40")
    press(page, "p", "p")
    assert page.inner_text("#detail").startswith("AH0: 4.035")

    page.focus("#zoom-in")
    before = page.evaluate("view.length")
    press(page, "Space")
    assert (page.evaluate("view.length"), focused(page)) == (before / 2, "Zoom in")
    page.click("#zoom-out")
    press(page, "Escape", "Space")
    page.wait_for_function("heard.at(-1)[0] > 1")
    assert page.evaluate("view.length") == before


def test_the_list_says_why_it_is_in_its_order_and_the_filter_finds_what_it_shows(page):
    assert [" ".join(text.split()) for text in page.locator("#files > *").all_inner_texts()] == [
        "In trouble overall fit",
        "talk é.wav 1.00 2 words not said, 1 stretch not written, 4 doubtful words",
        "two.wav 1.00 mismatch",
        "Aligned, worst first overall fit",
        "plain.wav 0.94 1 doubtful word",
        "Not aligned",
        "bad.wav failed",
    ]
    searches = {"talk ": 1, " TALK e.wav": 1, "unsure": 2, "doubtful plain": 1, "not said": 1, "trouble": 2, "zz": 0}
    searches |= {"not  aligned": 1, "aligned": 1, "cut short": 1}
    for text, count in searches.items():
        page.fill("#filter", text)
        assert page.locator("#files button").count() == count, text
    page.fill("#filter", "mismatch")
    press(page, "Enter")
    page.wait_for_function("recording?.tiers.length === 4")
    assert page.inner_text("#messages") == "the transcript does not seem to fit"
    assert focused(page).startswith("two.wav")


def test_of_recordings_that_show_the_same_fit_those_with_doubtful_words_come_first():
    fits = {"c": (0.997, []), "b": (0.999, ["a word"]), "a": (0.98, [])}
    reports = [Report(name, "aligned", confidence=fit, review="x", doubtful=low) for name, (fit, low) in fits.items()]
    assert re.findall(r'"name": "(\w)"', format_page(reports)) == ["a", "b", "c"]
    reports = [Report(str(n), "doubtful", confidence=0.9, review="x", unspoken=["a word"] * n) for n in (1, 9)]
    assert re.findall(r'"name": "(\w)"', format_page(reports)) == ["9", "1"]


def test_a_reload_keeps_the_place(page):
    page.fill("#filter", "plain")
    press(page, "Enter")
    page.wait_for_selector("#picture[aria-busy=false]")
    go_to(page, "2:50")
    press(page, "+", "w")
    place = "[$('filter').value, $('title').textContent, $('detail').textContent, view.start, view.length]"
    before = page.evaluate(place)
    page.reload()
    page.wait_for_selector("#picture[aria-busy=false]")
    assert page.evaluate(place) == pytest.approx(before)
    assert before[:2] == ["plain", "plain.wav"]


def test_sound_that_failed_to_load_is_tried_again(open_page, folder, tmp_path):
    shutil.copytree(folder, copy := tmp_path / "copy", ignore=shutil.ignore_patterns("a.wav", "two.*", "talk.3.js"))
    page = open_page(copy)
    go_to(page, "110")
    assert "talk.3.js cannot be loaded" in page.wait_for_selector("#problem").inner_text()
    go_to(page, "10")
    assert page.is_hidden("#problem")
    go_to(page, "110")
    page.wait_for_selector("#problem")
    shutil.copy(folder / "review_files/talk.3.js", copy / "review_files")
    press(page, "Space")
    page.wait_for_function("heard.length === 1")
    assert page.evaluate("heard[0][1]") == pytest.approx(1000, rel=0.01)
    assert page.is_hidden("#problem")

    press(page, "ArrowDown")
    page.wait_for_selector("#problem")
    for path in folder.glob("review_files/two.*"):
        shutil.copy(path, copy / "review_files")
    page.click("#retry")
    page.wait_for_function("recording?.tiers.length === 4")
    assert page.is_hidden("#problem")


def test_every_recording_of_a_long_list_can_be_reached(open_page, folder, tmp_path):
    shutil.copytree(folder / "review_files", tmp_path / "review_files")
    reports = [Report(f"in/{n:04}.wav", "aligned", confidence=n / 2100, review="talk") for n in range(2100)]
    (tmp_path / "review.html").write_text(format_page([*reports, Report("in/x.wav", "failed")]), encoding="utf-8")
    page = open_page(tmp_path)
    assert page.inner_text("#count") == "2,000 of 2,101 files; 1 failed"
    page.evaluate("fileList.found[1999].button.click()")
    press(page, "ArrowDown")
    assert (page.inner_text("#title"), page.inner_text("#count")) == ("2000.wav", "2,101 files; 1 failed")
    page.fill("#filter", "wav")
    page.click("#more")
    assert (focused(page).split()[0], page.inner_text("#count")) == ("2000.wav", "2,101 files; 1 failed")
    press(page, "ArrowDown")
    page.reload()
    assert page.inner_text("#files [aria-current] .name") == "2001.wav"
    assert 0 < page.locator("#files [aria-current]").bounding_box()["y"] < page.viewport_size["height"] - 20
    page.fill("#filter", "2099")
    assert page.locator("#files .name").all_inner_texts() == ["2099.wav"]


def test_the_page_and_the_summary_count_alike_on_real_speech(open_page, shared_data, tmp_path):
    stems = [shared_data / "timit-sample" / name for name in ("dr3-falk0/sx276", "dr3-madc0/sx107", "dr3-falk0/sx6")]
    samples = np.concatenate([soundfile.read(stem.with_suffix(".wav"))[0] for stem in stems])
    first, second, third = (stem.with_suffix(".txt").read_text().split(maxsplit=2)[2] for stem in stems)
    unsaid = "The purple elephant danced quietly on my kitchen table. "
    texts = {"unspoken": first + unsaid + second + third, "unwritten": first + third, "wrong": unsaid * 2}
    for name, text in texts.items():
        soundfile.write(tmp_path / f"{name}.wav", samples, 16000)
        (tmp_path / f"{name}.txt").write_text(text)
    assert run("align", tmp_path, tmp_path / "out", "--review", "--nj", 1).exit_code == 0
    page = open_page(tmp_path / "out")
    with (tmp_path / "out/summary.tsv").open(encoding="utf-8") as stream:
        summary = list(csv.DictReader(stream, delimiter="\t"))
    for row, (name, remark) in zip(
        summary, zip(texts, ("not said", "not written", "mismatch"), strict=True), strict=True
    ):
        assert remark in page.inner_text(f"#files button:has-text('{name}.wav')")
        page.click(f"#files button:has-text('{name}.wav')")
        page.wait_for_selector("#viewer")
        counted = re.findall(r"\d+", page.inner_text("#doubtful")) or [0]
        assert int(counted[0]) == row["doubtful_words"].count(" at ")
