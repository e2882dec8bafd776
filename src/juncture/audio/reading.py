"""Reading recordings as mono samples at 16 kHz, in blocks, so that only the result is held in memory."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
from numpy.typing import ArrayLike

from juncture.arrays import Floats
from juncture.audio.length import with_length
from juncture.audio.media import Limits, Media, read_media
from juncture.audio.sphere import is_shortened, unshortened
from juncture.audio.wave_archive import audio_stream
from juncture.constants import SAMPLE_RATE
from juncture.errors import AlignmentError, InputError
from juncture.textfile import unreadable

# In order of preference, for a recording that is there in several formats.
AUDIO_SUFFIXES = (".wav", ".flac", ".sph", ".aiff", ".aif", ".aifc", ".w64", ".caf", ".au", ".ogg", ".opus", ".mp3")
MAX_HOURS = 6
MIN_RATE, MAX_RATE = 4000, 768000
MAX_CHANNELS = 64
# Kaldi's allowance for a segment that ends after its recording.
MAX_OVERRUN_SECONDS = 0.5

_BLOCK_SAMPLES = 1 << 19
_SILENT_CHANNEL_POWER = 1e-4  # 40 dB below the loudest channel
_INVERTED_CORRELATION = -0.2
# A program that writes to a pipe cannot go back to fill in the length, and leaves one of these instead.
_UNKNOWN_LENGTHS = (range(0x7F000000, 0x80000100), range(0xFF000000, 1 << 32))
_SHORT_DATA = re.compile(r"^\s*(?:data|SSND|Data Size|riff|Riff size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
# libsndfile's codes for a format or a coding that it does not know.
_NOT_FOR_LIBSNDFILE = (1, 4, 18)
# libsndfile would call AAC, and FLAC or Speex in Ogg, damaged. In MPEG layer II it would leave the encoder's delay.
_ONLY_FOR_FFMPEG = re.compile(rb"\xff[\xf0\xf1\xf8\xf9\xf4\xf5\xfc\xfd]|OggS.{24}(?:\x7fFLAC|Speex)", re.S)
_NO_LENGTH = 1 << 62
_COPY_AGAIN = "Copy or export the recording again."


@dataclass(frozen=True)
class AudioInfo:
    sample_rate: int
    channels: int
    frames: int
    tracks: int = 1  # a video may have several, of which the first is read

    @property
    def duration(self) -> float:
        return self.frames / self.sample_rate


class _Sound(soundfile.SoundFile):  # type: ignore[misc]
    tracks = 1

    def seekable(self) -> bool:
        """Otherwise soundfile seeks after each read, which restarts the MP3 decoder and leaves a click."""
        return False


class _DecodedSound:
    """What FFmpeg has decoded, to be read as a `_Sound` is."""

    samplerate, format = SAMPLE_RATE, "RAW"

    def __init__(self, media: Media) -> None:
        self._samples, self._position, self.tracks = media.samples, 0, media.tracks
        self.frames, self.channels = media.samples.shape

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> None:
        self._position = position

    def read(self, frames: int, **_: object) -> Floats:
        self._position += frames
        return np.array(self._samples[self._position - frames : self._position])


def audio_info(path: Path) -> AudioInfo:
    """What the header says, or what was decoded where no header can be relied on.

    A file that is visibly cut short or damaged is refused.
    """
    with _open(path) as sound:
        return AudioInfo(sound.samplerate, sound.channels, sound.frames, sound.tracks)


def read_audio(path: Path, *, channel: int | None = None, start: float = 0.0, end: float | None = None) -> Floats:
    """Float32 mono samples at 16 kHz from `start` to `end` seconds, without DC offset, at the level recorded.

    Channels count from 1. By default they are averaged, with silent ones left out and inverted ones turned over.
    """
    with _open(path) as sound:
        rate = sound.samplerate
        duration = sound.frames / rate
        end = duration if end is None else end
        if not 0 <= start < min(end, duration) or end > duration + MAX_OVERRUN_SECONDS:
            cause = f"lasts {duration:.3f} s, so it has no stretch from {start:.3f} to {end:.3f} s"
            raise InputError(path, cause, "Check that the times belong to this recording.")
        first, last = round(start * rate), min(round(end * rate), sound.frames)
        try:
            return _to_mono(lambda: _blocks(sound, path, first, last), last - first, sound.channels, rate, channel)
        except _UnusableError as error:
            raise InputError(path, *error.args) from None


def prepare_samples(array: ArrayLike, sample_rate: float, channel: int | None = None) -> Floats:
    """What `read_audio` gives, for samples in memory. Channels may lie along either axis."""
    samples = np.asarray(array)
    if samples.ndim not in (1, 2) or samples.dtype.kind not in "fiu" or not samples.size:
        raise AlignmentError(f"the audio is an array of {samples.dtype} with shape {samples.shape}. Give samples.")
    samples = samples.reshape(len(samples), -1)
    samples = samples.T if samples.shape[0] < samples.shape[1] else samples
    scale = np.float32(1.0 if samples.dtype.kind == "f" else 0.5 ** (8 * samples.dtype.itemsize - 1))

    def blocks() -> Iterator[Floats]:
        step = _BLOCK_SAMPLES // samples.shape[1]
        return (samples[first : first + step].astype(np.float32) * scale for first in range(0, len(samples), step))

    try:
        _check_shape(sample_rate, samples.shape[1])
        return _to_mono(blocks, len(samples), samples.shape[1], sample_rate, channel)
    except _UnusableError as error:
        raise AlignmentError("the audio {}. {}".format(*error.args)) from None


def require_sound(samples: Floats) -> None:
    """Refuse digital silence. Audio that is merely very quiet passes."""
    if float(samples.max()) - float(samples.min()) < 1e-7:
        raise AlignmentError("the recording is silent. Check the microphone, the export and the choice of channel.")


class _UnusableError(Exception):
    """A cause and a remedy, to which the caller adds where the audio came from."""


def _check_shape(rate: float, channels: int) -> None:
    if not MIN_RATE <= rate <= MAX_RATE:
        raise _UnusableError(f"has a sample rate of {rate} Hz", f"Give audio at {MIN_RATE} to {MAX_RATE} Hz.")
    if channels > MAX_CHANNELS:
        raise _UnusableError(f"has {channels} channels, and the limit is {MAX_CHANNELS}", "Export one channel.")


def _to_mono(
    blocks: Callable[[], Iterator[Floats]], frames: int, channels: int, rate: float, channel: int | None
) -> Floats:
    if frames > MAX_HOURS * 3600 * rate:
        raise _UnusableError(f"lasts {frames / rate / 3600:.1f} hours, and the limit is {MAX_HOURS}", "Split it.")
    if channel is not None and not 1 <= channel <= channels:
        raise _UnusableError(f"has no channel {channel}", f"Choose a channel from 1 to {channels}.")
    mono: Iterator[Floats]
    if channel is None and channels > 1:
        weights = _mixing_weights(map(_checked, blocks()), channels)
        mono = (block @ weights for block in blocks())
    else:
        mono = (_checked(block[:, (channel or 1) - 1]) for block in blocks())
    result, filled = np.empty(round(frames * SAMPLE_RATE / rate) + 1, np.float32), 0
    for piece in mono if rate == SAMPLE_RATE else _resampled(mono, rate):
        result[filled : filled + len(piece)] = piece
        filled += len(piece)
    if not filled:
        raise _UnusableError("has no samples in the stretch to be read", "Check the recording and the times.")
    result = result[:filled]
    offset = np.float32(result.mean(dtype=np.float64))
    if abs(offset) > 1e-7:  # less is rounding, and samples that are prepared twice must come out the same
        result -= offset
    return result


def _checked(block: Floats) -> Floats:
    if not -1e12 < block.min() <= block.max() < 1e12:  # also false for NaN
        raise _UnusableError("is damaged: some samples are infinite or not numbers", _COPY_AGAIN)
    return block


def _mixing_weights(blocks: Iterator[Floats], channels: int) -> Floats:
    covariance = np.zeros((channels, channels))
    for block in blocks:
        centred = block.T.astype(np.float64, order="C")
        centred -= centred.mean(axis=1, keepdims=True)
        covariance += centred @ centred.T
    power = covariance.diagonal()
    loudest = power.argmax()
    sounding = power >= _SILENT_CHANNEL_POWER * power[loudest]
    inverted = covariance[loudest] < _INVERTED_CORRELATION * np.sqrt(power * power[loudest])
    if inverted[sounding.argmax()]:  # the first channel keeps its polarity
        inverted = ~inverted
    return (np.where(inverted, -1.0, 1.0) * sounding / sounding.sum()).astype(np.float32)


def _resampled(blocks: Iterator[Floats], rate: float) -> Iterator[Floats]:
    import soxr

    stream, offset = soxr.ResampleStream(rate, SAMPLE_RATE, 1), None
    for block in blocks:
        # To the filter, an offset is a step at each end of the signal, and would make it ring there.
        offset = np.float32(block.mean(dtype=np.float64)) if offset is None else offset
        yield stream.resample_chunk(block - offset)
    yield stream.resample_chunk(np.zeros(0, np.float32), last=True)


def _blocks(sound: _Sound | _DecodedSound, path: Path, first: int, last: int) -> Iterator[Floats]:
    # An MP3 frame draws on those before it, so decoding starts early.
    position = max(0, first - sound.samplerate) if sound.format == "MP3" else first
    if position or sound.tell():
        sound.seek(position)
    while position < last:
        wanted = (first if position < first else last) - position
        block = sound.read(min(wanted, _BLOCK_SAMPLES // sound.channels), dtype="float32", always_2d=True)
        if not len(block):
            # Encoders disagree by a frame or two on how to count.
            if sound.format == "MP3" and position >= sound.frames - 3 * 1152:
                return
            seconds = f"{position / sound.samplerate:.2f} of {sound.frames / sound.samplerate:.2f} s"
            raise InputError(path, f"is cut short or damaged: only {seconds} can be decoded", _COPY_AGAIN)
        if position >= first:
            yield block
        position += len(block)


@contextmanager
def _open(path: Path) -> Iterator[_Sound | _DecodedSound]:
    try:
        with audio_stream(Path(path)) as stream:
            head = stream.read(4096)
            if not head:
                raise InputError(path, "is an empty file", _COPY_AGAIN)
            # By content, not by name: libsndfile takes any file with certain suffixes for raw samples.
            if (sound := _with_libsndfile(Path(path), head, stream)) is not None:
                with sound:
                    _check_whole(sound, head, path)
                    if sound.frames < _NO_LENGTH and (sound.format == "MP3" or "MPEG" not in sound.subtype):
                        yield sound
                        return
        # FFmpeg also takes a FLAC that was written to a pipe, and MP3 inside WAV, whose length libsndfile guesses.
        yield _DecodedSound(read_media(Path(path), Limits(MAX_HOURS, range(MIN_RATE, MAX_RATE + 1), MAX_CHANNELS)))
    except soundfile.LibsndfileError as error:
        cause = f"is damaged, or is not audio ({error.error_string.removeprefix('Error : ').rstrip('.')})"
        raise InputError(path, cause, "Export it again as WAV or FLAC.") from None
    except OSError as error:
        raise unreadable(path, error) from None


def _with_libsndfile(path: Path, head: bytes, stream: BinaryIO) -> _Sound | None:
    """None for a format or a coding that it does not have."""
    if _ONLY_FOR_FFMPEG.match(head):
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
    except soundfile.LibsndfileError as error:
        if error.code in _NOT_FOR_LIBSNDFILE:
            return None
        raise


def _check_whole(sound: _Sound, head: bytes, path: Path) -> None:
    """libsndfile reads what is left of a truncated file, and mentions the loss only in its log."""
    try:
        _check_shape(sound.samplerate, sound.channels)
    except _UnusableError as error:
        raise InputError(path, *error.args) from None
    promised = present = 0
    if sound.format == "NIST" and (count := re.search(rb"sample_count -i (\d{1,18})", head)):
        promised, present = int(count[1]), sound.frames
    elif (sizes := _SHORT_DATA.search(sound.extra_info)) and not any(int(sizes[1]) in r for r in _UNKNOWN_LENGTHS):
        promised, present = int(sizes[1]), int(sizes[2])
    if promised - present > 64:  # some writers count the header, or a byte of padding
        cause = f"is cut short: it has {100 * present // promised}% of the audio that its header promises"
        raise InputError(path, cause, _COPY_AGAIN)
    if sound.format == "OGG" and re.search("lacks an end-of-stream|Junk after the last page", sound.extra_info):
        raise InputError(path, "is cut short: its last page is missing", _COPY_AGAIN)
    if sound.frames <= 0:
        raise InputError(path, "has no samples", _COPY_AGAIN)
