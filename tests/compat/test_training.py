"""Each kind of model that the last release trains still aligns."""

import pytest
from support import train_everything as script
from support.recordings import record
from support.release import run_released

from juncture import Aligner
from juncture.corpus.data_dir_writer import write_data_dir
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


@pytest.mark.parametrize("kind", script.SYSTEMS)
def test_each_kind_of_model_of_the_last_release_aligns(folder, kind):
    phones = Aligner(folder / "old" / kind).align(folder / "0.wav", "pau s iy pau", phones=True).phones
    assert [phone.label for phone in phones if phone.label] == ["pau", "s", "iy", "pau"]
