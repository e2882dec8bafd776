"""Sound in the containers that libsndfile does not read: M4A, video, WMA, AMR and the like, decoded with FFmpeg.

Few of them state an exact length or can be sought to a sample, so each is decoded once, into a temporary file.
"""

import functools
import os
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.errors import InputError

MEDIA_SUFFIXES = tuple(
    ".wv .ape .m4a .m4b .m4r .aac .wma .amr .awb .3ga .mka .weba .ac3 .mp2 .mpga .webm .mp4 .m4v .mov .mkv .3gp .3g2 "
    ".avi .wmv .asf .flv .mpg .mpeg .mts .m2ts .ogv .mxf".split()
)

# FFmpeg also knows playlists and scripts, which name other files and addresses. Those are not among these.
_CONTAINERS = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,mxf,ogg,w64,wav,wv"
_OPTIONS = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none", "enable_drefs": "0"}
_STATES_ITS_LENGTH = ("mov", "matroska", "asf")
_SIGNATURE = re.compile(
    rb"(?:RIF[FX]|RF64)....(?:WAVE|AVI )|FORM....AIF|fLaC|OggS|ID3[\x02-\x04]|NIST_1A|caff|\.snd|#!AMR|wvpk|FLV\x01"
    rb"|....ftyp(?!hei|mif|avi|crx)|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75|\0\0\x01\xba|G[\0\x40].{186}G.{187}G",
    re.S,
)
# The first flag marks a broadcast, which has no size.
_ASF_PROPERTIES = re.compile(rb"\x30\x26\xb2\x75.*?\xa1\xdc\xab\x8c\x47\xa9.{34}(?P<size>.{8}).{40}(?P<flags>.)", re.S)
# Samples that an encoder puts before the sound. They are dropped here if the container does not have them dropped.
_ENCODER_DELAYS = {"mp3": 1105, "mp2": 481, "ac3": 256, "eac3": 256, "amr_nb": 40, "amr_wb": 95}
_OPUS_DELAY, _OPUS_LOW_DELAY = 312, 120
_AMR_FRAME_SECONDS = 0.02
# Packets were lost if the clock jumps by this much. A longer jump is a new clock.
_SHORTEST_GAP_SECONDS, _LONGEST_GAP_SECONDS = 0.15, 600.0
_MISSING_SECONDS = 0.5
_EXPORT = "Copy the recording again, or export it as WAV or FLAC."


@dataclass(frozen=True)
class Limits:
    hours: float
    rates: range
    channels: int


@dataclass(frozen=True)
class Media:
    samples: Floats  # frames by channels, at 16 kHz
    tracks: int


def looks_like_media(path: Path) -> bool:
    """By its first bytes, for a file whose name does not tell."""
    try:
        with path.open("rb") as stream:
            return bool(_SIGNATURE.match(stream.read(512)))
    except OSError:
        return False


def read_media(path: Path, limits: Limits) -> Media:
    """The first sound track. In a video, times count from the first picture unless the sound starts before it."""
    status = path.stat()
    return _decoded(path, limits, status.st_ino, status.st_size, status.st_mtime_ns)


@functools.lru_cache(maxsize=1)  # a recording is opened once for each of its turns
def _decoded(path: Path, limits: Limits, *version: int) -> Media:
    import av

    def refuse(*_: object) -> IO[bytes]:
        raise InputError(path, "refers to another file for its sound", "Export it as one file.")

    # Before 19, PyAV refuses a file whose tags are not UTF-8 unless it is told otherwise.
    lenient: Any = {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}
    # FFmpeg is given an open file without a name, so that only the contents decide what it is.
    with path.open("rb") as stream:
        _check_windows_media(path, stream)
        try:
            container = av.open(_Source(stream), "r", options=_OPTIONS, io_open=refuse, **lenient)
        except (av.FFmpegError, ValueError) as error:
            known = looks_like_media(path)
            cause = "is cut short or damaged" if known else "is damaged, or is not audio"
            raise InputError(path, f"{cause} ({_reason(error)})", _EXPORT) from None
        with container:
            if not container.streams.audio:
                raise InputError(path, "has no sound track", "Export it again, with its sound.")
            try:
                return Media(_stored(_Track(path, container, limits)), len(container.streams.audio))
            except (av.FFmpegError, ValueError) as error:
                raise InputError(path, f"is cut short or damaged ({_reason(error)})", _EXPORT) from None


def _check_windows_media(path: Path, stream: IO[bytes]) -> None:
    """Its header gives its size. FFmpeg only stops believing the duration if that is wrong."""
    properties = _ASF_PROPERTIES.match(stream.read(1 << 16))
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    if properties and not properties["flags"][0] & 1 and size < 0.95 * int.from_bytes(properties["size"], "little"):
        raise InputError(path, "is cut short: it is smaller than its header says", _EXPORT)


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)[:100]


class _Source:
    """A file as FFmpeg wants it: a seek to an impossible place fails without an exception."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.read, self.tell, self._seek = stream.read, stream.tell, stream.seek

    def seek(self, offset: int, whence: int = 0) -> int:
        try:
            return self._seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return -1


class _Track:
    """Blocks of frames by channels, at the rate and with the channels of the first."""

    def __init__(self, path: Path, container: Any, limits: Limits) -> None:
        self.path, self.limits, self.rate = path, limits, 0
        self._container, self._stream = container, container.streams.audio[0]
        if self._stream.codec_context is None:
            raise InputError(path, "has its sound in a coding that cannot be decoded", _EXPORT)
        self._codec = self._stream.codec_context.codec.canonical_name
        self._trimmed = 0  # samples that the container tells the decoder to drop
        # The decoder drops two frames of WMA, and FFmpeg's own encoder adds only one.
        self._is_ffmpegs_wma = self._codec in ("wmav1", "wmav2") and "Lavf" in container.metadata.get("encoder", "")
        if self._is_ffmpegs_wma:
            self._stream.codec_context.options = {"flags2": "+skip_manual"}

    def blocks(self) -> Iterator[Floats]:
        import av

        converter = form = layout = due = None
        channels = surplus = 0
        for frame in self._frames():
            if layout is None:
                self.rate, layout, channels = frame.sample_rate, frame.layout, frame.layout.nb_channels
                self._check_shape(channels)
                lead_in = self._lead_in(frame.time)
                yield from self._silence(lead_in, channels)
                surplus = 0 if lead_in else self._encoder_delay(frame.samples)
            if frame.time is not None and frame.sample_rate:
                if due is not None and _SHORTEST_GAP_SECONDS < frame.time - due < _LONGEST_GAP_SECONDS:
                    yield from self._silence(frame.time - due, channels)
                due = frame.time + frame.samples / frame.sample_rate
            else:
                due = None
            if converter is None or form != (frame.format.name, frame.layout.name, frame.sample_rate):
                form = (frame.format.name, frame.layout.name, frame.sample_rate)
                converter = av.AudioResampler("flt", layout, self.rate)
            frame.pts = None
            for converted in converter.resample(frame):
                block: Floats = converted.to_ndarray().astype(np.float32, copy=False).reshape(-1, channels)
                yield block[surplus:]
                surplus = max(0, surplus - len(block))

    def _frames(self) -> Iterator[Any]:
        import av

        reached, is_first = 0.0, True
        for packet in self._container.demux():
            if packet.pts is not None and packet.time_base:
                reached = max(reached, float((packet.pts + (packet.duration or 0)) * packet.time_base))
            if packet.stream is not self._stream:
                continue
            if is_first and packet.has_sidedata("skip_samples"):
                self._trimmed = int.from_bytes(bytes(packet.get_sidedata("skip_samples"))[:4], "little")
            is_first = False
            try:
                yield from packet.decode()
            except av.FFmpegError:
                if not self._codec.startswith("amr"):
                    raise
                yield self._amr_pause()
        stated = (self._container.duration or 0) / av.time_base
        if self._container.format.name.startswith(_STATES_ITS_LENGTH) and reached < stated - _MISSING_SECONDS:
            raise InputError(self.path, f"is cut short: only {reached:.2f} of {stated:.2f} s are there", _EXPORT)

    def _amr_pause(self) -> Any:
        """Telephones send no speech frames during a pause, and FFmpeg does not decode those that they send instead."""
        import av

        rate = self._stream.codec_context.sample_rate
        frame = av.AudioFrame.from_ndarray(np.zeros((1, round(_AMR_FRAME_SECONDS * rate)), np.float32), "fltp", "mono")
        frame.sample_rate = rate
        return frame

    def _check_shape(self, channels: int) -> None:
        if self.rate not in self.limits.rates or not 0 < channels <= self.limits.channels:
            raise InputError(self.path, f"has {channels} channels at {self.rate} Hz, which is past the limits", _EXPORT)

    def _lead_in(self, first_sample: float | None) -> float:
        """How long after the first picture the sound starts."""
        sound, *pictures = (
            None if each.start_time is None or not each.time_base else float(each.start_time * each.time_base)
            for each in (self._stream, *self._container.streams.video)
        )
        if sound is None or first_sample is None or not pictures or pictures[0] is None:
            return 0.0
        is_late = sound - pictures[0] > 0.002 and 0 < first_sample - pictures[0] < _LONGEST_GAP_SECONDS
        return first_sample - pictures[0] if is_late else 0.0

    def _encoder_delay(self, frame_length: int) -> int:
        if self._is_ffmpegs_wma:
            return frame_length
        if self._codec == "opus":  # browsers state no delay, and some releases of FFmpeg state too little
            stated = self._trimmed or int.from_bytes((self._stream.codec_context.extradata or b"")[10:12], "little")
            return _OPUS_DELAY - stated if stated < _OPUS_LOW_DELAY else 0
        if self._trimmed:
            return 0
        # An AAC encoder adds at least one frame.
        return frame_length if self._codec == "aac" else _ENCODER_DELAYS.get(self._codec, 0)

    def _silence(self, seconds: float, channels: int) -> Iterator[Floats]:
        frames = round(seconds * self.rate)
        for first in range(0, frames, 1 << 16):
            yield np.zeros((min(1 << 16, frames - first), channels), np.float32)


def _stored(track: _Track) -> Floats:
    import soxr

    resampler, frames, channels = None, 0, 0
    with tempfile.TemporaryFile(prefix="juncture-") as store:
        for block in track.blocks():
            frames, channels = frames + len(block), block.shape[1]
            if frames > track.limits.hours * 3600 * track.rate:
                raise InputError(track.path, f"lasts longer than the limit of {track.limits.hours} hours", "Split it.")
            if track.rate != SAMPLE_RATE:
                resampler = resampler or soxr.ResampleStream(track.rate, SAMPLE_RATE, channels)
                block = resampler.resample_chunk(block)
            store.write(block.tobytes())
        if resampler:
            store.write(resampler.resample_chunk(np.zeros((0, channels), np.float32), last=True).tobytes())
        if not store.tell():
            raise InputError(track.path, "has no samples", _EXPORT)
        store.flush()
        return np.memmap(store, np.float32, "r").reshape(-1, channels)
