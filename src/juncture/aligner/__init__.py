"""The public Python interface."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from juncture.aligner.texts import PathName, TextAligner
from juncture.aligner.turns import TurnAligner
from juncture.alignment import AlignedRecording
from juncture.audio.reading import audio_info
from juncture.corpus.discovery import find_recording
from juncture.corpus.options import Channel, ReadOptions, Times
from juncture.corpus.transcripts import read_transcript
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
    "vot", in which a stop's release lasts its voice onset time.
    """

    def align_recording(
        self,
        audio: PathName,
        transcript: PathName | None = None,
        *,
        channel: Channel = None,
        tiers: str | Sequence[str] = (),
        times: Times = None,
        phones: bool = False,
        markup: bool = True,
        columns: str | Mapping[str, str | int] | None = None,
        time_unit: str | None = None,
        encoding: str | None = None,
    ) -> AlignedRecording:
        """Align a file with a transcript in any format, or with a table of many, as `juncture align` does.

        Without `transcript`, it is looked for beside the recording. `channel` may be "per-speaker", or map names to
        channels. Raises a JunctureError if nothing can be aligned; a turn that fails alone is among the `problems`.
        """
        names = (tiers,) if isinstance(tiers, str) else tuple(tiers)
        options = ReadOptions(
            channel,
            names,
            times,
            markup,
            columns=columns,
            time_unit=time_unit,
            encoding=encoding,
        )
        info = audio_info(Path(audio))
        recording = find_recording(Path(audio), None if transcript is None else Path(transcript), options)
        read = read_transcript(recording, info, phones, options=options)
        try:
            return TurnAligner(self, Path(audio), info.duration, read, None, phones, markup=markup).align_recording()
        except AlignmentError as error:
            raise AlignmentError(f"{audio}: {error}") from None
