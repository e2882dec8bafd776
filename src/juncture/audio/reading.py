"""Reading recordings as mono samples at 16 kHz, in blocks, so that only the result is held in memory."""

import functools
import io
import itertools
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import soundfile
from numpy.typing import ArrayLike, NDArray

from juncture.arrays import Floats
from juncture.audio.channels import MIX, ChannelChoice, mixing_weights
from juncture.audio.decoded import Decoded, Limits, decoded, stored
from juncture.audio.length import UNKNOWN_LENGTHS, with_length
from juncture.audio.media import decode_media, stated_centre
from juncture.audio.ogg import ogg_structure
from juncture.audio.sphere import is_shortened, unshortened
from juncture.audio.wave_archive import audio_stream
from juncture.constants import SAMPLE_RATE
from juncture.errors import AlignmentError, InputError, UsageError
from juncture.files import temporary_space, version_of
from juncture.textfile import unreadable

# In order of preference, for a recording that is there in several formats.
AUDIO_SUFFIXES = (".wav", ".flac", ".sph", ".aiff", ".aif", ".aifc", ".w64", ".caf", ".au", ".ogg", ".opus", ".mp3")
MAX_HOURS = 6
MIN_RATE, MAX_RATE = 4000, 768000
MAX_CHANNELS = 64
# Kaldi's allowance for a segment that ends after its recording.
MAX_OVERRUN_SECONDS = 0.5

_BLOCK_SAMPLES = 1 << 19
_HEAD_BYTES = 4096
_SHORT_DATA = re.compile(r"^\s*(?:data|SSND|Data Size|riff|Riff size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
# libsndfile would take AAC for MP3, and misread FLAC or Speex in Ogg. In MPEG layer II it would leave the delay.
_ONLY_FOR_FFMPEG = re.compile(rb"\xff[\xf0\xf1\xf8\xf9\xf4\xf5\xfc\xfd]|OggS.{24}(?:\x7fFLAC|Speex)", re.S)
_NO_LENGTH = 1 << 62
_LONGEST_SHORTFALL_SECONDS = 0.1  # decoders differ in how much of an encoder's delay and padding they keep
# Sound files of three or four channels are given a layout by default, and are seldom from films.
_FEWEST_SURROUND_CHANNELS = 5
_COPY_AGAIN = "Copy or export the recording again."


@dataclass(frozen=True)
class AudioInfo:
    sample_rate: int
    channels: int
    frames: int
    tracks: int = 1  # a video may have several, of which the first is read
    centre: int | None = None  # the centre channel, counted from 1, if the file states a layout that has one
    lost_seconds: float = 0.0  # of packets that never arrived, and are filled with silence

    @property
    def duration(self) -> float:
        return self.frames / self.sample_rate


class _Sound(soundfile.SoundFile):  # type: ignore[misc]
    tracks = 1
    centre: int | None = None
    lost_seconds = 0.0

    def seekable(self) -> bool:
        """Always False.

        Otherwise soundfile seeks after each read, which restarts the MP3 decoder and leaves a click.
        """
        return False

    @functools.cached_property
    def is_16_bits(self) -> bool:
        return bool(self.subtype == "PCM_16")

    def floats(self, frames: int) -> Floats:
        """The next frames, with a column for each channel."""
        if self.is_16_bits:  # numpy converts these several times as fast as libsndfile, to the same values
            return self.read(frames, dtype="int16", always_2d=True) * np.float32(2**-15)
        return self.read(frames, dtype="float32", always_2d=True)


class _DecodedSound:
    """A recording that was decoded beforehand, to be read as a `_Sound` is."""

    format = "RAW"
    is_16_bits = False

    def __init__(self, whole: Decoded) -> None:
        self._samples, self._position = whole.samples, 0
        self.samplerate, self.recorded_rate = whole.rate, whole.recorded_rate
        self.tracks, self.centre, self.lost_seconds = whole.tracks, whole.centre, whole.lost_seconds
        self.frames, self.channels = whole.samples.shape

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> None:
        self._position = position

    def floats(self, frames: int) -> Floats:
        self._position += frames
        return np.array(self._samples[self._position - frames : self._position])


def audio_info(path: Path) -> AudioInfo:
    """A recording's rate, channels and length, from its header or, where that cannot be relied on, by decoding.

    A file that is visibly cut short or damaged is refused.
    """
    with _open(path) as sound:
        return AudioInfo(sound.samplerate, sound.channels, sound.frames, sound.tracks, sound.centre, sound.lost_seconds)


def recorded_rate(path: Path) -> int:
    """The file's own sample rate. For what FFmpeg decodes, `audio_info` has that of the decoded sound."""
    with _open(path) as sound:
        return sound.recorded_rate if isinstance(sound, _DecodedSound) else sound.samplerate


def read_audio(
    path: Path,
    *,
    channel: ChannelChoice = None,
    start: float = 0.0,
    end: float | None = None,
    new_rate: int = SAMPLE_RATE,
) -> Floats:
    """Float32 mono samples at `new_rate` from `start` to `end` seconds, without DC offset, at the level recorded.

    Channels count from 1. By default they are averaged, with silent ones left out and inverted ones turned over. Of
    surround sound the centre is taken instead, unless it is silent or `channel` is "mix".
    """
    path = Path(path)
    with _open(path, new_rate) as sound:
        try:
            return _read(_seekable(sound, path, start, new_rate), path, channel, start, end, new_rate)
        except (soundfile.LibsndfileError, _ShortError) as error:
            with suppress(InputError):
                other = _DecodedSound(decoded(decode_media, path, _limits(), new_rate))
                if other.frames / new_rate > sound.frames / sound.samplerate - _LONGEST_SHORTFALL_SECONDS:
                    return _read(other, path, channel, start, end, new_rate)
            reason = getattr(error, "error_string", str(error)).removeprefix("Error : ").rstrip(".")
            raise InputError(path, f"is cut short or damaged ({reason})", _COPY_AGAIN) from None


def _read(
    sound: _Sound | _DecodedSound, path: Path, channel: ChannelChoice, start: float, end: float | None, new_rate: int
) -> Floats:
    rate = sound.samplerate
    duration = sound.frames / rate
    end = duration if end is None else end
    if not 0 <= start < min(end, duration) or end > duration + MAX_OVERRUN_SECONDS:
        cause = f"lasts {duration:.3f} s, so it has no stretch from {start:.3f} to {end:.3f} s"
        raise InputError(path, cause, "Check that the times belong to this recording.")
    first, last = round(start * rate), min(round(end * rate), sound.frames)
    chosen, centre = (None, None) if channel == MIX else (channel, sound.centre)
    try:
        blocks = functools.partial(_blocks, sound, first, last)
        return _to_mono(blocks, last - first, sound.channels, rate, chosen, centre, new_rate, sound.is_16_bits)
    except _UnusableError as error:
        raise InputError(path, *error.args) from None


def prepare_samples(array: ArrayLike, sample_rate: float, channel: int | None = None) -> Floats:
    """Samples in memory, brought to the form that `read_audio` returns. Channels may lie along either axis."""
    samples = np.asarray(array)
    if samples.ndim not in (1, 2) or samples.dtype.kind not in "fiu" or not samples.size:
        raise AlignmentError(f"the audio is an array of {samples.dtype} with shape {samples.shape}. Give samples.")
    samples = samples.reshape(len(samples), -1)
    samples = samples.T if samples.shape[0] < samples.shape[1] else samples
    scale = np.float32(1 / _full_scale(samples))

    def blocks() -> Iterator[Floats]:
        step = _BLOCK_SAMPLES // samples.shape[1]
        return (samples[first : first + step].astype(np.float32) * scale for first in range(0, len(samples), step))

    try:
        _check_shape(sample_rate, samples.shape[1])
        return _to_mono(blocks, len(samples), samples.shape[1], sample_rate, channel)
    except _UnusableError as error:
        raise AlignmentError("the audio {}. {}".format(*error.args)) from None


def _full_scale(samples: NDArray[Any]) -> float:
    if samples.dtype.kind == "f":
        return 1.0
    if samples.dtype.itemsize < 8:
        return 2.0 ** (8 * samples.dtype.itemsize - 1)
    # No sound has 64 bits. That is what numpy makes of a list of integers, whatever their own width.
    peak = max(int(samples.max()), -int(samples.min()))
    return next((2.0**bits for bits in (15, 23, 31) if peak <= 2**bits), 2.0**63)


def encoded_audio(audio: object, sample_rate: float | None) -> bytes | None:
    """The contents of a recording's file, if `audio` is those or an open file. A buffer with a rate holds samples."""
    if hasattr(audio, "read"):
        if isinstance(audio, io.TextIOBase) or not isinstance(content := audio.read(), bytes):
            raise UsageError("the audio is not a binary file. Give its path, or open it with 'rb'.")
        return content
    if isinstance(audio, bytes) or (isinstance(audio, bytearray | memoryview) and sample_rate is None):
        return bytes(audio)
    return None


@contextmanager
def as_file(content: bytes) -> Iterator[Path]:
    """A temporary file with these contents, which errors call "the audio"."""
    with temporary_space(), tempfile.TemporaryDirectory(prefix="juncture-") as folder:
        (path := Path(folder, "audio")).write_bytes(content)
        try:
            yield path
        except InputError as error:
            if error.path != path:
                raise
            remedy = f"{error.remedy} Give an open file from its start, and bare samples as an array."
            raise InputError("the audio", error.cause, remedy) from None


def require_sound(samples: Floats) -> None:
    """Refuse digital silence. Audio that is merely very quiet passes."""
    if float(samples.max()) - float(samples.min()) < 1e-7:
        raise AlignmentError("the recording is silent. Check the microphone, the export and the choice of channel.")


class _UnusableError(Exception):
    """An error with a cause and a remedy, to which the caller adds where the audio came from."""


class _ShortError(Exception):
    """Raised when libsndfile stops decoding before the length that it had stated."""


def _limits() -> Limits:
    return Limits(MAX_HOURS, range(MIN_RATE, MAX_RATE + 1), MAX_CHANNELS)


def _check_shape(rate: float, channels: int) -> None:
    if not MIN_RATE <= rate <= MAX_RATE:
        raise _UnusableError(f"has a sample rate of {rate} Hz", f"Give audio at {MIN_RATE} to {MAX_RATE} Hz.")
    if channels > MAX_CHANNELS:
        raise _UnusableError(f"has {channels} channels, and the limit is {MAX_CHANNELS}", "Export one channel.")


def _to_mono(
    blocks: Callable[[], Iterator[Floats]],
    frames: int,
    channels: int,
    rate: float,
    channel: int | None,
    centre: int | None = None,
    new_rate: int = SAMPLE_RATE,
    is_finite: bool = False,
) -> Floats:
    if frames > MAX_HOURS * 3600 * rate:
        raise _UnusableError(f"lasts {frames / rate / 3600:.1f} hours, and the limit is {MAX_HOURS}", "Split it.")
    if channel is not None and not 1 <= channel <= channels:
        raise _UnusableError(f"has no channel {channel}", f"Choose a channel from 1 to {channels}.")
    mono: Iterator[Floats]
    if channel is None and channels > 1:
        weights = mixing_weights(map(_checked, blocks()), channels, centre)
        mono = (block @ weights for block in blocks())
    else:
        mono = (block[:, (channel or 1) - 1] for block in blocks())
        mono = mono if is_finite else map(_checked, mono)
    pieces = mono if rate == new_rate else _resampled(mono, rate, new_rate)
    result = _joined(pieces, round(frames * new_rate / rate))
    if not len(result):
        raise _UnusableError("has no samples in the stretch to be read", "Check the recording and the times.")
    offset = np.float32(result.mean(dtype=np.float64))
    if abs(offset) > 1e-7:  # less is rounding, and samples that are prepared twice must come out the same
        result -= offset
    return result


def _joined(pieces: Iterator[Floats], length: int) -> Floats:
    """The pieces in one array, which has about this length. One that is the whole is not copied."""
    first, second = next(pieces, np.zeros(0, np.float32)), next(pieces, None)
    if second is None:
        return np.ascontiguousarray(first, np.float32)
    result, filled = np.empty(length + 1, np.float32), 0
    for piece in itertools.chain((first, second), pieces):
        result[filled : filled + len(piece)] = piece
        filled += len(piece)
    return result[:filled]


def _checked(block: Floats) -> Floats:
    if not -1e12 < block.min() <= block.max() < 1e12:  # also false for NaN
        raise _UnusableError("is damaged: some samples are infinite or not numbers", _COPY_AGAIN)
    return block


def _resampled(blocks: Iterator[Floats], rate: float, new_rate: int) -> Iterator[Floats]:
    import soxr

    stream, offset = soxr.ResampleStream(rate, new_rate, 1), None
    for block in blocks:
        # To the filter, an offset is a step at each end of the signal, and would make it ring there.
        offset = np.float32(block.mean(dtype=np.float64)) if offset is None else offset
        yield stream.resample_chunk(block - offset)
    yield stream.resample_chunk(np.zeros(0, np.float32), last=True)


def _blocks(sound: _Sound | _DecodedSound, first: int, last: int) -> Iterator[Floats]:
    # An MP3 frame draws on those before it, so decoding starts early.
    position = max(0, first - sound.samplerate) if sound.format == "MP3" else first
    if position or sound.tell():
        sound.seek(position)
    while position < last:
        wanted = (first if position < first else last) - position
        block = sound.floats(min(wanted, _BLOCK_SAMPLES // sound.channels))
        if not len(block):
            # Encoders disagree by a frame or two on how to count.
            if sound.format == "MP3" and position >= sound.frames - 3 * 1152:
                return
            seconds = f"{position / sound.samplerate:.2f} of {sound.frames / sound.samplerate:.2f} s"
            raise _ShortError(f"only {seconds} can be decoded")
        if position >= first:
            yield block
        position += len(block)


def _seekable(sound: _Sound | _DecodedSound, path: Path, start: float, new_rate: int) -> _Sound | _DecodedSound:
    """The same sound, in a form that reaches `start` without decoding all that lies before it each time."""
    if isinstance(sound, _DecodedSound):
        return sound
    if not soundfile.SoundFile.seekable(sound):  # GSM and other telephone codecs
        return _DecodedSound(decoded(_decode_in_order, path, _limits(), new_rate))
    if sound.format == "MP3" and start:
        return _indexed_mp3(path, version_of(path), threading.get_ident())
    return sound


def _decode_in_order(path: Path, limits: Limits, rate: int) -> Decoded:
    with _open(path) as sound:
        step = _BLOCK_SAMPLES // sound.channels
        blocks = (sound.floats(step) for _ in range(0, sound.frames, step))
        samples = stored(((block, sound.samplerate) for block in blocks), path, limits, rate)
        return Decoded(samples, rate, sound.samplerate)


@functools.lru_cache(maxsize=1)
def _indexed_mp3(path: Path, version: object, thread: int) -> _Sound:
    """A decoder that stays open, and so keeps its index of frames. It reads from memory, so a fork is safe."""
    with path.open("rb") as stream:
        return _Sound(io.BytesIO(with_length(path, stream.read(_HEAD_BYTES)) or path.read_bytes()))


@contextmanager
def _open(path: Path, new_rate: int = SAMPLE_RATE) -> Iterator[_Sound | _DecodedSound]:
    path = Path(path)
    try:
        with audio_stream(path) as stream:
            head = stream.read(_HEAD_BYTES)
            if not head:
                raise InputError(path, "is an empty file", _COPY_AGAIN)
            # By content, not by name: libsndfile takes any file with certain suffixes for raw samples.
            if (sound := _with_libsndfile(path, head, stream)) is not None:
                with sound:
                    if _knows_length(sound):
                        _check_whole(sound, head, path)
                        sound.centre = _centre(sound, path)
                        yield sound
                        return
        yield _DecodedSound(decoded(decode_media, path, _limits(), new_rate))
    except OSError as error:
        raise unreadable(path, error) from None


def _with_libsndfile(path: Path, head: bytes, stream: BinaryIO) -> _Sound | None:
    """The file opened by libsndfile, or None if that cannot open it or would read it wrongly."""
    if _ONLY_FOR_FFMPEG.match(head):
        return None
    if head.startswith(b"OggS") and ((ogg := ogg_structure(path)).is_cut or ogg.has_gaps or len(ogg.links) > 1):
        return None
    if isinstance(stream, io.BytesIO):  # part of an archive
        repaired: bytes | None = stream.getvalue()
    else:
        repaired = unshortened(path) if is_shortened(head) else with_length(path, head)
    try:
        if repaired:
            return _Sound(io.BytesIO(repaired))
        if sys.platform == "win32":  # where a descriptor means nothing to another library's C runtime
            stream.seek(0)
            return _Sound(stream)
        os.lseek(stream.fileno(), 0, os.SEEK_SET)
        return _Sound(os.dup(stream.fileno()))
    except soundfile.LibsndfileError:
        return None


def _knows_length(sound: _Sound) -> bool:
    """Whether libsndfile's length can be trusted.

    It is wrong for a FLAC that was written to a pipe, an Ogg that was never closed, and MP3 inside WAV.
    """
    if sound.format == "OGG" and re.search("lacks an end-of-stream|Junk after the last page", sound.extra_info):
        return False
    return bool(sound.frames < _NO_LENGTH and (sound.format == "MP3" or "MPEG" not in sound.subtype))


def _centre(sound: _Sound, path: Path) -> int | None:
    if sound.channels < _FEWEST_SURROUND_CHANNELS or not (centre := stated_centre(path)):
        return None
    return 2 if sound.format == "OGG" else centre  # libsndfile keeps Vorbis's order: left, centre, right


def _check_whole(sound: _Sound, head: bytes, path: Path) -> None:
    """Refuse a truncated file. libsndfile reads what is left of one, and mentions the loss only in its log."""
    try:
        _check_shape(sound.samplerate, sound.channels)
    except _UnusableError as error:
        raise InputError(path, *error.args) from None
    promised = present = 0
    if sound.format == "NIST" and (count := re.search(rb"sample_count -i (\d{1,18})", head)):
        promised, present = int(count[1]), sound.frames
    elif (sizes := _SHORT_DATA.search(sound.extra_info)) and not any(int(sizes[1]) in r for r in UNKNOWN_LENGTHS):
        promised, present = int(sizes[1]), int(sizes[2])
    if promised - present > 64:  # some writers count the header, or a byte of padding
        cause = f"is cut short: it has {100 * present // promised}% of the audio that its header promises"
        raise InputError(path, cause, _COPY_AGAIN)
    if sound.frames <= 0:
        raise InputError(path, "has no samples", _COPY_AGAIN)
