"""Work folders keep their features and models through an upgrade, so a change to either must change its stamp."""

import pickle

import numpy as np
import pytest
from support import train_everything as script
from support.recordings import record
from support.release import run_released

from juncture import Aligner
from juncture.corpus.data_dir import write_data_dir
from juncture.corpus.utterance import Utterance
from juncture.intervals import Interval


@pytest.fixture(scope="module")
def folder(last_release, tmp_path_factory):
    """A data directory, and in old/ what the last release makes of it."""
    folder = tmp_path_factory.mktemp("training")
    phones = tuple(Interval(label, n / 4, (n + 1) / 4) for n, label in enumerate("pau s iy m iy pau".split()))
    words = (Interval("see", 0.25, 0.75), Interval("me", 0.75, 1.25))
    audio = [record(folder / f"{number}.wav") for number in range(8)]
    write_data_dir(folder / "data", [Utterance(f"s_{a.stem}", "s", a, 1.5, "see me", phones, words) for a in audio])
    run_released(last_release, script.__file__, folder / "data", folder / "old")
    return folder


def are_alike(old, new):
    return old.keys() == new.keys() and all(
        old[name].shape == new[name].shape and np.allclose(old[name], new[name], rtol=1e-3, atol=1e-4) for name in old
    )


def test_what_differs_from_the_last_release_has_a_new_revision(folder):
    old, old_revisions = pickle.loads((folder / "old/made.pickle").read_bytes())
    new, revisions = script.train_everything(folder / "data", folder / "new")
    assert len(old) >= 11
    changed = [kind for kind in old if not are_alike(old[kind], new[kind])]
    forgotten = [kind for kind in changed if revisions.get(kind) == old_revisions.get(kind)]
    assert not forgotten, "Count these up in REVISIONS, in src/juncture/stamps.py."


@pytest.mark.parametrize("kind", script.SYSTEMS)
def test_each_kind_of_model_of_the_last_release_aligns(folder, kind):
    phones = Aligner(folder / "old" / kind).align(folder / "0.wav", "pau s iy pau", phones=True).phones
    assert [phone.label for phone in phones if phone.label] == ["pau", "s", "iy", "pau"]
