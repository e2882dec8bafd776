"""Whisper's adapter, on a model of random weights that is saved as fine-tuning scripts save one."""

import json

import numpy as np
import pytest

from juncture.errors import InputError, UsageError

SPECIAL = (
    "endoftext startoftranscript en gl hi translate transcribe startoflm startofprev nospeech notimestamps".split()
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    pytest.importorskip("silero_vad")
    transformers, folder = pytest.importorskip("transformers"), tmp_path_factory.mktemp("whisper")
    tokens = ["a", "b", *(f"<|{name}|>" for name in SPECIAL)]
    (folder / "vocab.json").write_text(json.dumps({token: number for number, token in enumerate(tokens)}), "utf-8")
    (folder / "tokenizer_config.json").write_text(json.dumps({"additional_special_tokens": tokens[2:]}), "utf-8")
    (folder / "merges.txt").write_text("#version: 0.2\n", "utf-8")
    transformers.WhisperFeatureExtractor().save_pretrained(folder)
    sizes = {"layers": 1, "attention_heads": 1, "ffn_dim": 4}
    config = transformers.WhisperConfig(
        **{f"{part}_{name}": size for part in ("encoder", "decoder") for name, size in sizes.items()},
        **dict.fromkeys(("pad_token_id", "bos_token_id", "eos_token_id"), 2),
        decoder_start_token_id=3,
        begin_suppress_tokens=None,
        d_model=4,
        max_target_positions=12,
    )
    transformers.WhisperForConditionalGeneration(config).save_pretrained(folder)
    (folder / "generation_config.json").unlink()
    return folder


def test_a_model_without_settings_for_generating_takes_them_from_its_tokenizer(folder):
    from juncture.transcribe.whisper import Whisper

    whisper, samples = Whisper(folder, 1), np.sin(np.arange(16000, dtype=np.float32))
    assert whisper.language_probabilities([samples]).keys() == {"en", "gl", "hi"}
    assert all(set(text) <= set("ab ") for _, _, text in whisper.segments(samples, "Galician"))
    assert (whisper.code_of("Galician"), whisper.code_of("gl-ES")) == ("gl", "gl")
    assert whisper.most_compression("en") == 1.35 < whisper.most_compression("Hindi")
    with pytest.raises(UsageError, match="does not know the language"):
        whisper.code_of("German")


def test_a_folder_that_lacks_a_file_is_refused_by_that_files_name(folder, tmp_path):
    from juncture.transcribe.whisper import Whisper

    for name in ("config.json", "model.safetensors", "vocab.json"):
        (tmp_path / name).write_bytes((folder / name).read_bytes())
    with pytest.raises(InputError, match=r"it lacks preprocessor_config\.json"):
        Whisper(tmp_path, 1)
