"""The review page with many speakers, channels of their own and right-to-left text, in Chromium."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

from juncture.alignment import Alignment
from juncture.batch.report import Report
from juncture.batch.review_page import format_page
from juncture.review import recording_data
from juncture.segments import Phone, Segment, Trouble, Word
from juncture.tiers import lay_out

ARABIC = "مرحبا"
NAMES = ["Research Participant 1", "Research Participant 2", "Interviewer", "SPEAKER_00", "SPEAKER_01"]


def speech(number):
    """One word on the speaker's own channel. Each starts 20 ms after the one before, and has two phones."""
    start = 10 + number / 50
    phones = [Phone(f"a{number}", start, start + 0.2), Phone(f"b{number}", start + 0.2, start + 0.4)]
    word = Word(f"word{number}" if number else ARABIC, start, start + 0.4, 0.9, phones=phones, position=0)
    return Alignment.of(lay_out([Segment("", channel=number + 1, words=[word])]), 14.0, False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    tones = np.sin(2 * np.pi * np.outer(np.arange(14 * 16000) / 16000, [500, 1000, 1500, 2000, 2500]) + 0.1)
    soundfile.write(folder / "a.wav", 0.1 * tones, 16000)
    speakers = {name: speech(number) for number, name in enumerate(NAMES)}
    troubles = (Trouble("untranscribed", 1, 5), Trouble("lost", 10, 10.4, ("أول", *[ARABIC] * 80)))
    speakers[NAMES[0]] = replace(speakers[NAMES[0]], troubles=troubles)
    recording_data.write(folder, "a", "", speakers, folder / "a.wav")
    (folder / "review.html").write_text(format_page([Report("a.wav", "aligned", review="a")]), encoding="utf-8")
    return folder


def test_each_speaker_can_be_told_seen_and_heard_in_a_small_window(open_page, folder):
    page = open_page(folder, 800, 600)
    assert page.locator("#tiers bdi").all_inner_texts()[::2] == ["…1", "…2", "Interviewer", "…_00", "…_01"]
    for _ in range(5):
        page.keyboard.press("w")
    word, detail = (page.locator(each).bounding_box() for each in (".tier [aria-pressed=true]", "#detail"))
    assert 0 <= word["y"] <= min(600, detail["y"] + 1) - word["height"]
    assert "SPEAKER_01\u2069, on channel 5" in page.inner_text("#detail")
    page.wait_for_function("Math.abs(heard.at(-1)?.[1] - 2500) < 25")

    page.get_by_role("button", name="word1", exact=True).click()
    page.wait_for_function("Math.abs(heard.at(-1)[1] - 1000) < 10")
    page.keyboard.press("p")
    page.click("#next-phone")
    assert page.inner_text("#detail").startswith("b1: ")
    page.keyboard.press("Escape")
    assert page.evaluate("heardSound().firstPiece") == 0


def test_troubles_keys_and_text_in_another_script(open_page, folder):
    page = open_page(folder, 800, 600)
    page.dispatch_event("body", "keydown", {"key": "ف", "code": "KeyT"})
    assert page.inner_text("#next-trouble") == "Next trouble (1 of 2)"
    assert page.inner_text("#detail").startswith("1.00 to 5.00 s Speech that was not written")
    first_letter_shows = """(words) => {
      const range = new Range();
      range.setStart(words.firstChild, 0), range.setEnd(words.firstChild, 1);
      const [letter, box] = [range, words].map((each) => each.getBoundingClientRect());
      return letter.left >= box.left && letter.right <= Math.min(box.right, innerWidth) + 1;
    }"""
    assert page.locator("#troubles .lost bdi").evaluate(first_letter_shows)

    page.dispatch_event("body", "keydown", {"key": "ц", "code": "KeyW"})
    assert page.inner_text("#detail").startswith(f"{ARABIC}: 10.000")
    assert page.locator("#detail bdi").bounding_box()["x"] == pytest.approx(page.locator("#detail").bounding_box()["x"])
