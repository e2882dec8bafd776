"""What is said and fetched, against a stand-in for the hub's client."""

from fnmatch import fnmatch
from types import SimpleNamespace

import pytest

from juncture import transcribe
from juncture.errors import InputError, UsageError
from juncture.transcribe.download import model_folder

SETTINGS = ("config.json", "generation_config.json", "preprocessor_config.json", "tokenizer.json")


@pytest.fixture
def hub(monkeypatch, tmp_path):
    files = dict.fromkeys(SETTINGS, 250_000) | {"model.safetensors": 150_000_000, "pytorch_model.bin": 150_000_000}
    fake = SimpleNamespace(files=files, events=[], error=None)

    def snapshot_download(name, allow_patterns, local_files_only=False, dry_run=False):
        if local_files_only:
            return str(tmp_path)
        if fake.error:
            raise fake.error
        wanted = [file for file in fake.files if any(fnmatch(file, pattern) for pattern in allow_patterns)]
        fake.events.append("asked" if dry_run else "fetched")
        if dry_run:
            return [
                SimpleNamespace(filename=file, file_size=fake.files[file], will_download=not (tmp_path / file).exists())
                for file in wanted
            ]
        for file in wanted:
            (tmp_path / file).touch()
        return str(tmp_path)

    monkeypatch.setattr(pytest.importorskip("huggingface_hub"), "snapshot_download", snapshot_download)
    return fake


def test_the_size_is_said_before_the_download_and_a_second_use_needs_no_network(hub, tmp_path):
    (tmp_path / "config.json").touch()  # of a download that was interrupted
    for _ in range(2):
        assert model_folder("some/whisper", hub.events.append) == tmp_path
    asked, notice, fetched = hub.events
    assert (asked, fetched) == ("asked", "fetched")
    assert notice.startswith("Downloading some/whisper (151 MB) from Hugging Face into ")
    assert not (tmp_path / "pytorch_model.bin").exists()


def test_a_folder_is_used_as_it_is_and_a_missing_one_is_not_looked_for_on_the_hub(hub, tmp_path):
    assert model_folder(str(tmp_path), print) == tmp_path
    with pytest.raises(UsageError, match="there is no folder"):
        model_folder(str(tmp_path / "missing"), print)
    assert not hub.events


def test_a_model_with_only_pickled_weights_is_not_fetched(hub):
    del hub.files["model.safetensors"]
    with pytest.raises(InputError, match="safetensors"):
        model_folder("some/whisper", print)
    assert hub.events == ["asked"]


def test_a_failed_download_names_the_model_and_a_remedy(hub):
    hub.error = RuntimeError("no route\nand a long trace")
    with pytest.raises(InputError, match=r"some/whisper: cannot be downloaded \(no route\).*a folder"):
        model_folder("some/whisper", print)


def test_a_missing_library_names_the_extra(monkeypatch):
    monkeypatch.setattr(transcribe, "find_spec", lambda name: name != "transformers")
    with pytest.raises(UsageError, match=r"needs transformers.*\[transcribe\]"):
        transcribe.require_libraries()
