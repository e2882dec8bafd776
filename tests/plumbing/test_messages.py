import logging

import pytest
from support.recordings import record, run

from juncture.batch.actions import AlignAction
from juncture.errors import LONGEST_MESSAGE, AlignmentError, InputError
from juncture.jobs.options import show_progress

HUGE = "x" * 350_000


def test_a_long_error_keeps_its_place_and_its_remedy():
    message = str(InputError("a.txt", f"has {HUGE}", "Mend it."))
    assert len(message) <= LONGEST_MESSAGE
    assert message.startswith("a.txt: has xxx") and message.endswith("xxx. Mend it.")
    assert len(str(AlignmentError(HUGE))) <= LONGEST_MESSAGE


def test_a_list_of_faults_keeps_whole_lines_up_to_a_limit():
    faults = [f"{number}.wav: {'is damaged ' * 20}" for number in range(1000)]
    assert str(AlignmentError("\n".join(faults[:40]))).split("\n") == faults[:40]
    assert str(AlignmentError("\n".join(faults))).split("\n") == [*faults[:38], "[961 more lines]", faults[-1]]


@pytest.mark.parametrize("error", [UnicodeDecodeError("ascii", HUGE.encode(), 0, 1, "no"), KeyError(HUGE)])
def test_an_unforeseen_failure_is_told_briefly(tmp_path, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(AlignAction, "_work", fail)
    result = run("align", record(tmp_path / "a.wav", "hello"), tmp_path / "out")
    assert type(error).__name__ in result.stderr and "Please report this" in result.stderr
    assert max(len(result.stderr), len((tmp_path / "out/summary.tsv").read_text())) < 2 * LONGEST_MESSAGE


def test_a_logged_line_is_cut(capsys, monkeypatch):
    monkeypatch.setattr(logging.getLogger("juncture"), "handlers", [])
    show_progress()
    logging.getLogger("juncture.training").warning("the lexicon lacks '%s'", HUGE)
    assert 100 < len(capsys.readouterr().err) < 2 * LONGEST_MESSAGE
