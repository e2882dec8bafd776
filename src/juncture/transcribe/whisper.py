"""Whisper, run through Transformers, behind Silero's voice activity detector."""

import os
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import wraps
from pathlib import Path
from typing import Any

import numpy as np
import silero_vad
import torch
import transformers
from transformers.models.whisper.tokenization_whisper import LANGUAGES, TO_LANGUAGE_CODE

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.errors import UsageError
from juncture.languages.names import find_language
from juncture.transcribe import WHISPER
from juncture.transcribe.language import Probabilities
from juncture.transcribe.windows import WINDOW_SECONDS, Span

# Whisper's codes, where they are not those of ISO 639-1 or Juncture.
_CODES = {"jv": "jw", "nb": "no", "fil": "tl", "tgl": "tl"}
_ENGLISH_VOCABULARY = 51864  # tokens, in the models for English alone
# As Whisper's authors decode: a window whose text repeats itself or is unlikely is tried again with more randomness.
_DECODING = {"temperature": (0.0, 0.2, 0.4, 0.6), "logprob_threshold": -1.0, "no_speech_threshold": 0.6}
# Their limit on how well a text compresses, 2.4, is for characters. Transformers compresses token ids, for which it
# advises 1.35. But scripts that Whisper spells in single letters or bytes pass that in any paragraph: Hindi has 1.7.
_MOST_COMPRESSION, _MOST_COMPRESSION_IN_LETTERS = 1.35, 2.4
_SPELLED_IN_LETTERS = "am as bn bo gu hi hy ka km kn lo ml mr my ne pa ps sa sd si ta te ur yi".split()
# A lower threshold than usual: what the detector misses is lost, but what it lets through is checked by the aligner.
_DETECTING = {"threshold": 0.35, "min_speech_duration_ms": 100, "min_silence_duration_ms": 300, "speech_pad_ms": 300}


class Whisper:
    """A loaded model and detector. All samples are mono, at 16 kHz."""

    def __init__(self, folder: Path, threads: int) -> None:
        os.environ.setdefault("TOKENIZERS_PARALLELISM", "false")  # workers are forked later
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        self._threads, self._device = threads, "cuda" if torch.cuda.is_available() else "cpu"
        WHISPER.check(folder, {path.name for path in folder.iterdir()})
        try:
            if (
                kind := transformers.AutoConfig.from_pretrained(folder, trust_remote_code=False).model_type
            ) != "whisper":
                raise ValueError(f"it is a {kind} model")
            self._processor: Any = transformers.WhisperProcessor.from_pretrained(folder, local_files_only=True)
            self._model: Any = transformers.WhisperForConditionalGeneration.from_pretrained(
                folder, local_files_only=True, use_safetensors=True, dtype=torch.float32
            )
            _complete_settings(self._model, self._processor.tokenizer.get_vocab())
        except Exception as error:  # each file's parser has errors of its own
            raise WHISPER.refusal(folder, str(error).strip().partition("\n")[0][:200]) from None
        self._model.to(self._device)
        _reuse_last_output(self._model.get_encoder())
        settings = self._model.generation_config
        tokens = settings.lang_to_id if settings.is_multilingual else {}
        self._languages = {token.strip("<|>"): number for token, number in tokens.items()}
        with warnings.catch_warnings(action="ignore"):  # torch has deprecated the form in which it is stored
            self._detector = silero_vad.load_silero_vad()

    def code_of(self, language: str) -> str:
        """Whisper's code for a language. Raises a UsageError if the model does not know it."""
        written = find_language(language).code.lower()  # a name, if Juncture has no code for it
        base = TO_LANGUAGE_CODE.get(written) or written.partition("-")[0]
        if (code := _CODES.get(base, base)) not in (self._languages or ["en"]):
            remedy = "Give --transcribe-model a model that does, or write the transcripts yourself."
            raise UsageError(f"this Whisper model does not know the language '{language}'. {remedy}")
        return code

    def find_speech(self, samples: Floats) -> list[Span]:
        """The spans of speech, each short enough for one window."""
        torch.set_num_threads(1)  # it is too small for more
        found = silero_vad.get_speech_timestamps(
            torch.from_numpy(_at_full_scale(samples)),
            self._detector,
            max_speech_duration_s=WINDOW_SECONDS,
            **_DETECTING,
        )
        return [(each["start"] / SAMPLE_RATE, each["end"] / SAMPLE_RATE) for each in found]

    def language_probabilities(self, windows: Sequence[Floats]) -> Probabilities:
        """The mean probability of each language in these windows of speech, each of which counts by its length."""
        if not self._languages:
            return {"en": 1.0}
        votes: Counter[str] = Counter()
        start = torch.tensor([[self._model.generation_config.decoder_start_token_id]], device=self._device)
        for samples in windows:
            with torch.inference_mode():
                logits = self._model(**self._features(samples), decoder_input_ids=start).logits[0, -1]
            chances = logits[list(self._languages.values())].softmax(0) * len(samples) / sum(map(len, windows))
            votes.update(dict(zip(self._languages, chances.tolist(), strict=True)))
        ours = {theirs: own for own, theirs in reversed(_CODES.items())}
        return {ours.get(code, code): probability for code, probability in votes.items()}

    def segments(self, samples: Floats, language: str) -> Iterator[tuple[float, float, str]]:
        """The start, end and text of each piece of a window."""
        torch.manual_seed(0)  # so that the same sound gives the same text
        result = self._model.generate(
            **self._features(samples),
            **self._prompt(language),
            **_DECODING,
            compression_ratio_threshold=self.most_compression(language),
            return_timestamps=True,
            return_segments=True,
        )
        for each in result["segments"][0]:
            text = " ".join(self._processor.decode(each["tokens"], skip_special_tokens=True).split())
            if any(map(str.isalnum, text)):
                yield float(each["start"]), float(each["end"]), text

    def most_compression(self, language: str) -> float:
        """The compression ratio of a window's tokens above which they are taken to repeat themselves."""
        is_in_letters = bool(self._languages) and self.code_of(language) in _SPELLED_IN_LETTERS
        return _MOST_COMPRESSION_IN_LETTERS if is_in_letters else _MOST_COMPRESSION

    def _prompt(self, language: str) -> dict[str, str]:
        """The arguments that set the language and the task. A model for English alone takes none."""
        return {"language": self.code_of(language), "task": "transcribe"} if self._languages else {}

    def _features(self, samples: Floats) -> Any:
        torch.set_num_threads(self._threads)
        return self._processor(
            _at_full_scale(samples), sampling_rate=SAMPLE_RATE, return_tensors="pt", return_attention_mask=True
        ).to(self._device)


def _complete_settings(model: Any, vocabulary: Mapping[str, int]) -> None:
    """Add the special tokens that generating needs. Older and fine-tuned models have them only in their tokenizer."""
    settings = model.generation_config
    tasks = {task: vocabulary[f"<|{task}|>"] for task in ("transcribe", "translate") if f"<|{task}|>" in vocabulary}
    usual = {
        "is_multilingual": model.config.vocab_size > _ENGLISH_VOCABULARY,
        "no_timestamps_token_id": vocabulary.get("<|notimestamps|>"),
        "max_initial_timestamp_index": 50,
    }
    if getattr(settings, "is_multilingual", usual["is_multilingual"]):
        languages = {token: vocabulary[token] for code in LANGUAGES if (token := f"<|{code}|>") in vocabulary}
        usual |= {"lang_to_id": languages, "task_to_id": tasks}
    for name, value in usual.items():
        if getattr(settings, name, None) is None:
            if value is None:
                raise ValueError("its tokenizer lacks <|notimestamps|>")
            setattr(settings, name, value)
    # Transformers would otherwise make the settings again from config.json.
    settings._from_model_config = False


def _reuse_last_output(encoder: torch.nn.Module) -> None:
    """Have the encoder run once for a window. Its language, its test for silence and each try at its text all ask."""
    forward, last = encoder.forward, list[Any]()

    @wraps(forward)
    def forward_once(input_features: torch.Tensor, *arguments: Any, **options: Any) -> Any:
        if not (last and torch.equal(last[0], input_features)):
            last[:] = input_features.clone(), forward(input_features, *arguments, **options)
        return copy(last[1])

    encoder.forward = forward_once


def _at_full_scale(samples: Floats) -> Floats:
    """The samples at a usual level, since both networks hear a very quiet recording as silence. Clicks do not count."""
    level = float(np.quantile(np.abs(samples[::7]), 0.999))
    return (samples * (0.5 / level)).clip(-1, 1).astype(np.float32) if level > 1e-6 else samples
