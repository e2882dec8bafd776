import subprocess
import sys

import pytest
from support.recordings import record

from juncture.kit import Utterance, read_data_dir, write_data_dir


def locale(folder, speakers, clips_each):
    rows = ["client_id\tpath\tsentence\tup_votes"]
    for speaker in range(speakers):
        for clip in range(clips_each):
            path = record(folder / "clips" / f"{folder.name}_{speaker}_{clip}.wav", seconds=0.5)
            rows.append(f'{speaker}\t{path.name}\t"An unclosed quote {clip}\t2')
    (folder / "validated.tsv").write_text("\n".join(rows) + "\n", "utf-8")


@pytest.fixture
def prepare(repository, tmp_path):
    write_data_dir(tmp_path / "data/speech", [Utterance("ann-a", "ann", record(tmp_path / "a.wav"), 1.5, "hello")])
    (tmp_path / "corpus").mkdir()

    def run(*options):
        script = repository / "recipes/multilingual/prepare.py"
        return subprocess.run([sys.executable, script, "corpus", "data", *options], cwd=tmp_path, capture_output=True)

    return run


def test_no_test_or_development_language_or_speaker_is_trained_on(prepare, tmp_path):
    for name, speakers in (("sv-SE", 15), ("pa-IN", 2), ("lv", 2)):
        locale(tmp_path / "corpus" / name, speakers, 2)
    assert prepare().returncode == 0
    sets = {folder.name: read_data_dir(folder) for folder in (tmp_path / "data").iterdir() if folder.name != "speech"}
    assert {name: (len(own), {each.language for each in own}) for name, own in sets.items()} == {
        "all_speech": (27, {"sv", "en"}),
        "test_speakers": (2, {"sv"}),
        "dev_speakers": (2, {"sv"}),
        "test_languages": (4, {"pa"}),
        "dev_languages": (4, {"lv"}),
    }
    assert sum(len({each.speaker for each in own}) for own in sets.values()) == 15 + 2 + 2 + 1


def test_a_limit_on_the_minutes_keeps_the_most_voices(prepare, tmp_path):
    locale(tmp_path / "corpus/de", 6, 4)
    assert prepare("--minutes", "0.05").returncode == 0
    german = [each for each in read_data_dir(tmp_path / "data/all_speech") if each.language == "de"]
    assert len(german) == len({each.speaker for each in german}) == 6


def test_a_folder_without_locales_is_refused(prepare):
    result = prepare()
    assert result.returncode == 1
    assert b"Name the folder above the locales" in result.stderr
