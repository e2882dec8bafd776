"""Speech recognition with Whisper, for recordings that have no transcript. Its libraries are imported late."""

from importlib.util import find_spec

from juncture.errors import UsageError
from juncture.hub import Wanted

DEFAULT_MODEL = "openai/whisper-small"
WHISPER = Wanted(
    "--transcribe-model",
    "a Whisper model",
    "openai/whisper-base",
    (("config.json",), ("preprocessor_config.json", "processor_config.json"), ("tokenizer.json", "vocab.json")),
    ("*.json", "merges.txt"),
)


def require_libraries() -> None:
    """Raise an error that names the extra, unless it is installed."""
    if missing := [name for name in ("transformers", "torch", "silero_vad") if not find_spec(name)]:
        remedy = 'In Juncture\'s folder, run: pip install ".[transcribe]"'
        raise UsageError(f"--transcribe needs {missing[0]}, which is not installed. {remedy}")
