"""The public Python interface."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from juncture.aligner.forks import forks_wait
from juncture.aligner.texts import PathName, TextAligner
from juncture.aligner.turns import TurnAligner
from juncture.alignment import AlignedRecording
from juncture.audio.reading import audio_info
from juncture.corpus.discovery import find_recording
from juncture.corpus.options import ReadOptions
from juncture.errors import AlignmentError


class Aligner(TextAligner):
    """Finds where each word and phone starts and ends.

    >>> alignment = Aligner().align("hello.wav", "Hello, world!")
    >>> [(phone.label, phone.start, phone.end) for phone in alignment.phones]
    >>> Aligner().align_recording("interview.mp4", "interview.vtt").write("interview.TextGrid")

    `language` is a code or an English name, such as "de" or "German". Without it, the language is recognised from
    the text. `model` is a model folder, or a bundled model: "english", "english-open", which may be used commercially,
    or "multilingual", the default for other languages. Entries in `lexicon`, a file or several, come first. `letters`
    is a table from letters to IPA. `labels` chooses how English phones are written: "arpabet", "timit", "ipa", or
    "vot", in which a stop's release lasts its voice onset time. With `large`, it also listens through Whisper's
    encoder, which is downloaded once unless `large_encoder` names a folder that has it. With `heard`, each alignment
    says what was heard in the place of each phone, and has the stress that a lexicon or G2P gives. `variants` is a file
    of variable rules, and implies it.
    """

    @forks_wait()
    def align_recording(
        self,
        audio: PathName,
        transcript: PathName | None = None,
        *,
        phones: bool = False,
        tiers: str | Sequence[str] = (),
        **options: Any,
    ) -> AlignedRecording:
        """Align a file with a transcript in any format, or with a table of many, as `juncture align` does.

        Without `transcript`, it is looked for beside the recording. The other `options` are the command's: `channel`,
        which may be "per-speaker" or map names to channels, `speakers`, a number or "auto", `times`, `markup`,
        `columns`, `time_unit` and `encoding`.
        Raises a JunctureError if nothing can be aligned; a turn that fails alone is among the `problems`.
        """
        reading = ReadOptions(tiers=(tiers,) if isinstance(tiers, str) else tuple(tiers), **options)
        audio_info(Path(audio))  # so that a faulty recording is named before its missing transcript
        recording = find_recording(Path(audio), None if transcript is None else Path(transcript), reading)
        turns = TurnAligner.of(self, Path(audio), recording, phones, reading)
        try:
            return turns.align()
        except AlignmentError as error:
            raise AlignmentError(f"{audio}: {error}") from None
