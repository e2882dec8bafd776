"""Synthetic speech in many languages, by espeak-ng in a child process. It proves plumbing, not accuracy."""

import ctypes
import json
import subprocess
import sys
import wave
from pathlib import Path


def speak(sentences):
    """Write each (path, voice, text) as a WAV file."""
    for path, _, _ in sentences:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(
        [sys.executable, __file__, json.dumps([[str(path), *rest] for path, *rest in sentences])], check=True
    )


def _synthesise(sentences):
    import espeakng_loader

    espeak, pieces = ctypes.CDLL(espeakng_loader.get_library_path()), []
    rate = espeak.espeak_Initialize(2, 0, espeakng_loader.get_data_path().encode(), 0)

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)
    def collect(samples, count, events):
        pieces.append(ctypes.string_at(samples, 2 * count) if samples else b"")
        return 0

    espeak.espeak_SetSynthCallback(collect)
    espeak.espeak_SetParameter(1, 150, 0)  # words a minute
    for path, voice, text in sentences:
        pieces.clear()
        espeak.espeak_SetVoiceByName(voice.encode())
        espeak.espeak_Synth(text.encode(), ctypes.c_size_t(len(text.encode()) + 1), 0, 0, 0, 1, None, None)
        with wave.open(path, "wb") as stream:
            stream.setparams((1, 2, rate, 0, "NONE", ""))
            stream.writeframes(b"".join([silence := bytes(2 * (rate // 4)), *pieces, silence]))


if __name__ == "__main__":
    _synthesise(json.loads(sys.argv[1]))
