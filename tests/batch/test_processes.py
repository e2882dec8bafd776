"""The real command with the bundled model, in processes of its own."""

import gc
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from support.praat import tiers_in_praat
from support.recordings import contents, record, run

from juncture.aligner import Aligner
from juncture.corpus.data_dir_writer import write_data_dir
from juncture.corpus.utterance import Utterance
from juncture.engine import align_phones
from juncture.formats.labels import read_labels
from juncture.intervals import Interval
from juncture.jobs.pool import run_tasks
from juncture.models.store import BUNDLED_MODEL, load_model

COMMAND = [sys.executable, "-c", "from juncture.cli import main; main()", "align"]


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """A folder of recordings, and what an undisturbed run on one core makes of it."""
    folder = tmp_path_factory.mktemp("corpus")
    for number in range(16):
        record(folder / f"in/{number % 2}/{number}.wav", f"Say {number}, blorp!", seconds=1.5 + number / 8)
    assert run("align", folder / "in", folder / "out", "--nj", 1).exit_code == 0
    return folder / "in", contents(folder / "out")


def start(source, out):
    return subprocess.Popen([*COMMAND, source, out, "--nj", "2"], stderr=subprocess.PIPE, text=True)


def test_the_command_writes_what_the_library_returns(corpus):
    source, _ = corpus
    alignment = Aligner().align(source / "0/2.wav", "Say 2, blorp!")
    tiers = dict(tiers_in_praat(source.parent / "out/0/2.TextGrid"))
    assert list(tiers) == ["words", "phones"]
    for name, found in tiers.items():
        assert [each[:2] for each in found] == [(e.label, pytest.approx(e.start)) for e in getattr(alignment, name)]


def test_phones_from_a_data_directory_are_aligned_as_the_recipe_aligns_them(tmp_path):
    phones = tuple(Interval(label, n / 4, (n + 1) / 4) for n, label in enumerate("pau hh ay y uw pau".split()))
    words = (Interval("hi", 0.25, 0.75), Interval("you", 0.75, 1.25))
    utterance = Utterance("u", "s", record(tmp_path / "a.wav"), 1.5, "hi you", phones, words)
    write_data_dir(tmp_path / "data", [utterance])
    assert run("align", tmp_path / "data", tmp_path / "out", "--phones", "--format", "csv").exit_code == 0
    expected = align_phones(load_model(BUNDLED_MODEL), utterance.samples(), utterance.phone_tokens())
    found, found_words = read_labels(tmp_path / "out/u.csv")
    assert [(each.label, each.end) for each in found] == [(each.label, round(each.end, 7)) for each in expected.phones]
    assert [word.label for word in found_words if word.label] == ["hi", "you"]


def test_two_runs_at_once_on_two_cores_give_the_same_bytes(corpus, tmp_path):
    source, expected = corpus
    runs = [start(source, tmp_path), start(source, tmp_path)]
    messages = [each.communicate(timeout=300)[1] for each in runs]
    assert [each.returncode for each in runs] == [0, 0], messages
    assert contents(tmp_path) == expected


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_an_interrupted_run_takes_its_workers_along_and_is_completed_by_the_next(corpus, tmp_path, number):
    source, expected = corpus
    process = start(source, tmp_path)
    while process.poll() is None and not any(tmp_path.glob("*/*.TextGrid")):
        time.sleep(0.005)
    process.send_signal(number)
    assert "Traceback" not in process.communicate(timeout=300)[1]  # returns once no worker holds the pipe
    finished = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*/*.TextGrid")}
    (tmp_path / ".summary.tsv.0123abcd.partial").write_text("left by a kill")
    assert run("align", source, tmp_path, "--nj", 1).exit_code == 0
    assert contents(tmp_path) == expected
    assert finished == {path: path.stat().st_mtime_ns for path in finished} != {}


def test_an_interrupt_while_python_shuts_down_shows_no_traceback():
    """On a busy machine, the interrupt of the test above can come so late."""
    script = (
        "import atexit, signal; atexit.register(lambda: signal.raise_signal(signal.SIGINT) or print());" + COMMAND[2]
    )
    ended = subprocess.run([sys.executable, "-c", script, "--version"], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")


def square_or_die(number):
    if number % 3 == 0:
        os.kill(os.getpid(), signal.SIGKILL)
    if number < 0:
        raise ValueError(number)
    return number * number


def test_a_dead_worker_costs_only_its_own_task():
    results = run_tasks(square_or_die, range(7), 2, lambda task, status: f"{task} died of {status}")
    assert set(results) == {1, 4, 16, 25, "0 died of -9", "3 died of -9", "6 died of -9"}
    with pytest.raises(ValueError, match="-1"):
        list(run_tasks(square_or_die, [1, -1, 2], 2, print))


class Garbage:
    """Only the collector frees it. It then notes in which process."""

    def __init__(self, note):
        self.note, self.itself = note, self

    def __del__(self):
        with self.note.open("a") as stream:
            print(os.getpid(), file=stream)


def collect_after_forking(generation):
    list(run_tasks(abs, [1, 2], 2, print))
    gc.collect(generation)


@pytest.mark.parametrize("collect", [gc.collect, collect_after_forking])
def test_a_worker_never_frees_its_parents_garbage(tmp_path, collect):
    gc.collect()  # so that none is due before the fork
    Garbage(note := tmp_path / "freed by")
    list(run_tasks(collect, [2, 2], 2, print))
    gc.collect()
    assert note.read_text().split() == [str(os.getpid())]


def test_one_sentence_imports_nothing_that_it_does_not_need(corpus, tmp_path):
    script = (
        "import sys, juncture.cli.align\n"
        "assert 'numpy' not in sys.modules\n"
        "try: juncture.cli.main()\n"
        "finally: print(*sys.modules)"
    )
    call = [sys.executable, "-c", script, "align", Path(corpus[0], "0/0.wav"), tmp_path]
    loaded = set(subprocess.run(call, capture_output=True, text=True, check=True).stdout.split())
    assert "juncture.aligner" in loaded
    assert not loaded & {"torch", "matplotlib", "jinja2", "scipy.signal", "tqdm"}


def test_workers_that_are_not_forked_give_the_same_bytes(corpus, tmp_path, monkeypatch):
    source, expected = corpus
    monkeypatch.setattr("juncture.jobs.pool.sys", SimpleNamespace(platform="darwin"))
    assert run("align", source, tmp_path, "--nj", 2).exit_code == 0
    assert contents(tmp_path) == expected
