"""The child process that holds espeak-ng: `worker.py LIBRARY DATA`.

Each line of its input is a JSON list of a voice and texts, and each line of its output a list of their phonemes.
espeak-ng is under the GPL, has global state and can end its process, so it is never loaded into Juncture's own.
"""

import ctypes
import json
import os
import sys

_NO_AUDIO, _DO_NOT_EXIT, _UTF8 = 2, 0x8000, 1
_IPA_WITH_UNDERSCORES = 2 | ord("_") << 8


def main(library: str, data: str) -> None:
    answers = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # the library prints remarks of its own
    espeak = ctypes.CDLL(library)
    espeak.espeak_TextToPhonemes.restype = ctypes.c_char_p
    os.chdir(data)  # it cuts a long path short, and on Windows misreads one that is not ASCII
    if espeak.espeak_Initialize(_NO_AUDIO, 0, b".", _DO_NOT_EXIT) <= 0:
        sys.exit(1)

    def phonemes(text: str) -> str:
        buffer = ctypes.create_string_buffer(text.encode(errors="replace"))
        rest, clauses = ctypes.c_void_p(ctypes.addressof(buffer)), []
        while rest.value:
            clauses.append(espeak.espeak_TextToPhonemes(ctypes.byref(rest), _UTF8, _IPA_WITH_UNDERSCORES) or b"")
        return b" ".join(clauses).decode(errors="ignore")

    current = None
    for line in sys.stdin:
        voice, *texts = json.loads(line)
        if voice != current and espeak.espeak_SetVoiceByName(voice.encode()):
            sys.exit(1)
        current = voice
        print(json.dumps([phonemes(text) for text in texts]), file=answers, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
