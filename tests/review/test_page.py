"""The review page, opened from disk in Chromium."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

from juncture.alignment import AlignedRecording, Alignment
from juncture.batch.actions import report_of
from juncture.batch.report import Report
from juncture.batch.review_page import format_page
from juncture.intervals import Interval
from juncture.review import recording_data
from juncture.segments import Trouble

NASTY = '</script><img src=x onerror="document.title=1">/* listing */ é'
DARKEST_HERTZ = """column => {
  const canvas = document.getElementById("spectrogram");
  const pixels = canvas.getContext("2d").getImageData(column * canvas.width, 0, 1, canvas.height).data;
  const darkness = pixels.filter((_, i) => i % 4 === 3);
  return (8000 * (canvas.height - 1 - darkness.indexOf(Math.max(...darkness)))) / canvas.height;
}"""
IS_RED = """column => {
  const canvas = document.getElementById("boundaries");
  const pixels = canvas.getContext("2d").getImageData(column * canvas.width - 1, canvas.height - 2, 3, 1).data;
  return [0, 4, 8].some((first) => pixels[first] > 2 * pixels[first + 2]);
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A thousand files. The one in trouble has a tone of 1 kHz, but for 3 kHz across the join of two pieces."""
    folder = tmp_path_factory.mktemp("my review #1")
    time = np.arange(65 * 16000) / 16000
    tone = np.sin(2 * np.pi * time * np.where((time >= 29.9) & (time < 30.3), 3000, 1000) + 0.1)
    soundfile.write(folder / "a.wav", 0.01 * tone, 16000)
    phones = [Interval(f"p{n}", n / 10, (n + 1) / 10, 0.9, n / 10 - 0.01, n / 10 + 0.02) for n in range(650)]
    words = [Interval("first", 0, 29.9, 0.9), Interval(NASTY, 29.9, 30.3, 0.01), Interval("", 30.3, 65)]
    troubles = (Trouble("lost", 40, 42, (NASTY,)), Trouble("unspoken", 50, 50.00001, ("gone",)))
    alignment = Alignment(phones, words, 65.0, troubles=troubles)
    recording_data.write(folder, "tone", "", {"": alignment}, folder / "a.wav")
    reports = [Report(f"in/file{n}.wav", "aligned", confidence=1 - n / 2000, review="lost") for n in range(998)]
    reports.append(Report("in/bad.wav", "failed", ["is cut short"]))
    report = report_of(AlignedRecording({"": replace(alignment, confidence=1.0, remarks=(NASTY,))}))
    reports.append(replace(report, input=f"in/{NASTY}", review="tone"))
    (folder / "review.html").write_text(format_page(reports), encoding="utf-8")
    return folder


@pytest.fixture
def page(open_page, folder):
    return open_page(folder)


def test_files_run_from_trouble_and_the_least_confident_and_stay_text(page):
    names = page.locator("#files .name").all_text_contents()
    assert names == [NASTY, *(f"file{n}.wav" for n in range(997, -1, -1)), "bad.wav"]
    assert page.inner_text("#messages") == NASTY
    assert page.locator("img").count() == 0
    page.keyboard.press("ArrowDown")
    assert "review_files/lost.js cannot be loaded" in page.wait_for_selector("#problem").inner_text()
    page.fill("#filter", "FAILED")
    page.click("#files button")
    assert (page.inner_text("#title"), page.inner_text("#messages")) == ("bad.wav", "is cut short")


def test_only_what_is_in_view_is_loaded_and_a_click_plays_that_phone(page):
    assert [url.rpartition("/")[2] for url in page.requested] == ["review.html", "tone.js", "tone.0.js"]
    assert page.locator(".tier button").count() < 50
    page.get_by_role("button", name="p12", exact=True).click()
    page.wait_for_function("heard.length === 1")
    assert page.evaluate("heard[0]") == pytest.approx([0.1, 1000], rel=0.01)
    assert "start between 1.190 and 1.220 s" in page.inner_text("#detail")

    page.keyboard.press("n")
    page.wait_for_function("heard.length === 2")
    assert page.evaluate("heard[1]") == pytest.approx([0.4, 3000], rel=0.01)
    assert page.get_attribute(".tier button.low", "aria-label") == NASTY
    assert page.inner_text("#detail").startswith(NASTY)
    page.wait_for_selector("#picture[aria-busy=false]")
    # The view runs from 28.6 to 31.6 s, so the higher tone lies between 43.3% and 56.7% of its width.
    darkest = [page.evaluate(DARKEST_HERTZ, column) for column in (0.428, 0.438, 0.562, 0.572)]
    assert darkest == pytest.approx([1000, 3000, 3000, 1000], abs=70)


def test_troubles_are_listed_shaded_and_can_be_jumped_to(page):
    assert page.locator("#troubles button").all_text_contents() == [
        f"40.00 to 42.00 s Lost: {NASTY}",
        "at 50.00 s Not said: gone",
    ]
    assert not page.evaluate(IS_RED, 0.5)
    page.click("#troubles button.lost")
    assert page.get_by_role("button", name="p410", exact=True).is_visible()
    assert [page.evaluate(IS_RED, column) for column in (0.1, 0.51, 0.9)] == [False, True, False]
    page.keyboard.press("t")
    assert page.get_by_role("button", name="p500", exact=True).is_visible()
    assert page.evaluate(IS_RED, 0.5)
