import errno
import fcntl
import os
import sys
import threading

import pytest
from support.recipes import run as run_process
from support.recordings import record, run

from juncture.locks import locked
from juncture.recipe.lock import LOCKED_VARIABLE, lock_work_folder


def refuse():
    raise TimeoutError


def test_a_held_lock_is_refused_and_a_released_one_is_not(tmp_path):
    with locked(tmp_path / "a/lock", refuse), pytest.raises(TimeoutError), locked(tmp_path / "a/lock", refuse):
        pass
    with locked(tmp_path / "a/lock", refuse) as descriptor:
        assert descriptor is not None


def test_a_waiter_is_told_once_and_locks_the_file_that_is_there_after_a_removal(tmp_path):
    path, told, entered, leave = tmp_path / "lock", threading.Semaphore(0), threading.Event(), threading.Event()

    def wait():
        with locked(path, told.release):
            entered.set()
            leave.wait(60)

    waiter = threading.Thread(target=wait)
    with locked(path, refuse, remove=True):
        waiter.start()
        assert told.acquire(timeout=60)
        assert not entered.wait(0.3)
    assert entered.wait(60)
    with pytest.raises(TimeoutError), locked(path, refuse):
        pass
    leave.set()
    waiter.join()
    assert not told.acquire(blocking=False)


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_gets_a_warning(tmp_path, monkeypatch, caplog, number):
    def unsupported(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", unsupported)
    monkeypatch.setenv(LOCKED_VARIABLE, "")
    (tmp_path / "out").mkdir()
    of_another_run = tmp_path / "out/.b.TextGrid.0123abcd.partial"
    of_another_run.touch()
    assert run("align", record(tmp_path / "a.wav", "hello"), tmp_path / "out").exit_code == 0
    assert (tmp_path / "out/a.TextGrid").exists() and of_another_run.exists()
    lock_work_folder(tmp_path / "work")
    assert caplog.text.count("this file system has no locks") == 2


def test_the_lock_can_be_taken_before_anything_is_installed(repository):
    run_process(sys.executable, "-S", "-E", "-c", "from juncture.kit import locked", cwd=repository / "src")
