"""Decoding with FFmpeg, for all that libsndfile does not read: M4A, video, WMA, AMR, chained Ogg and the like."""

import functools
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np

from juncture.arrays import Floats
from juncture.audio.decoded import EXPORT_AGAIN, Decoded, Limits, stored
from juncture.audio.gaps import LONGEST_GAP_SECONDS, with_gaps
from juncture.audio.length import UNKNOWN_LENGTHS
from juncture.audio.ogg import ogg_structure
from juncture.audio.wave_archive import audio_stream
from juncture.errors import InputError
from juncture.files import version_of

MEDIA_SUFFIXES = tuple(
    ".wv .ape .m4a .m4b .m4r .aac .wma .amr .awb .3ga .mka .weba .ac3 .mp2 .mpga .webm .mp4 .m4v .mov .mkv .3gp .3g2 "
    ".avi .wmv .asf .flv .mpg .mpeg .mts .m2ts .ogv .mxf".split()
)

# FFmpeg also knows playlists and scripts, which name other files and addresses. Those are not among these.
_CONTAINERS = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,mxf,ogg,w64,wav,wv"
_OPTIONS = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none", "enable_drefs": "0"}
_STATES_ITS_LENGTH = ("mov", "matroska", "asf", "flac")
# In the others, FFmpeg works out timestamps from a bit rate, so they say nothing of lost packets.
_HAS_TIMESTAMPS = ("mov", "matroska", "asf", "flac", "flv", "mpeg", "mxf", "ogg", "avi")
_SIGNATURE = re.compile(
    rb"(?:RIF[FX]|RF64)....(?:WAVE|AVI )|FORM....AIF|fLaC|OggS|ID3[\x02-\x04]|NIST_1A|caff|\.snd|#!AMR|wvpk|FLV\x01"
    rb"|....ftyp(?!hei|mif|avi|crx)|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75|\0\0\x01\xba|G[\0\x40].{186}G.{187}G",
    re.S,
)
# The first flag marks a broadcast, which has no size.
_ASF_PROPERTIES = re.compile(rb"\x30\x26\xb2\x75.*?\xa1\xdc\xab\x8c\x47\xa9.{34}(?P<size>.{8}).{40}(?P<flags>.)", re.S)
# Samples that an encoder puts before the sound. They are dropped here if the container does not have them dropped.
_ENCODER_DELAYS = {"mp3": 1105, "mp2": 481, "ac3": 256, "eac3": 256, "amr_nb": 40, "amr_wb": 95}
_ENCODER_DELAYS |= {"adpcm_g722": 22, "g723_1": 60}
_OPUS_DELAY, _OPUS_LOW_DELAY = 312, 120
_AMR_FRAME_SECONDS = 0.02
_MISSING_SECONDS = 0.5


def looks_like_media(path: Path) -> bool:
    """Whether a file starts as a recording does, for one whose name does not tell."""
    try:
        with path.open("rb") as stream:
            return bool(_SIGNATURE.match(stream.read(512)))
    except OSError:
        return False


def decode_media(path: Path, limits: Limits, rate: int) -> Decoded:
    """Decode the first sound track.

    In a video, times count from the first picture unless the sound starts before it.
    """
    track = _Track(path, limits)
    samples = stored(track.blocks(), path, limits, rate)
    return Decoded(samples, rate, track.rate, track.tracks, track.centre, track.lost_seconds)


def stated_centre(path: Path) -> int | None:
    """The centre channel, counted from 1 in FFmpeg's order, if the file's header states a layout that has one."""
    return _stated_centre(path, version_of(path))


@functools.lru_cache(maxsize=1)  # a recording is opened once for each of its turns
def _stated_centre(path: Path, version: object) -> int | None:
    with suppress(InputError), audio_stream(path) as stream, _opened(path, _Source(stream)) as container:
        context = container.streams.audio[0].codec_context
        return _centre_of(context.layout) if context else None
    return None


def _centre_of(layout: Any) -> int | None:
    names = [channel.name for channel in layout.channels]
    return names.index("FC") + 1 if {"FL", "FR", "FC"} <= set(names) else None


@contextmanager
def _opened(path: Path, source: "_Source") -> Iterator[Any]:
    """Open a container that has sound. FFmpeg gets an open file without a name, so only the contents say what it is."""
    import av

    def refuse(*_: object) -> IO[bytes]:
        raise InputError(path, "refers to another file for its sound", "Export it as one file.")

    # Before 19, PyAV refuses a file whose tags are not UTF-8 unless it is told otherwise.
    lenient: Any = {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}
    try:
        container = av.open(source, "r", options=_OPTIONS, io_open=refuse, **lenient)
    except (av.FFmpegError, ValueError) as error:
        cause = "is cut short or damaged" if looks_like_media(path) else "is damaged, or is not audio"
        raise InputError(path, f"{cause} ({_reason(error)})", EXPORT_AGAIN) from None
    with container:
        if not container.streams.audio:
            raise InputError(path, "has no sound track", "Export it again, with its sound.")
        try:
            yield container
        except (av.FFmpegError, ValueError) as error:
            raise InputError(path, f"is cut short or damaged ({_reason(error)})", EXPORT_AGAIN) from None


def _sources(path: Path, stream: IO[bytes]) -> list["_Source"]:
    """The file, or each link of a chained Ogg. A file that is visibly cut short is refused: FFmpeg would not tell."""
    head = stream.read(1 << 16)
    if stream.seek(0, os.SEEK_END) < _least_size(head):
        raise InputError(path, "is cut short: it is smaller than its header says", EXPORT_AGAIN)
    if not head.startswith(b"OggS"):
        return [_Source(stream)]
    if (structure := ogg_structure(path)).is_cut:
        raise InputError(path, "is cut short: its last page is missing", EXPORT_AGAIN)
    return [_Source(stream, link) for link in structure.links]


def _least_size(head: bytes) -> float:
    """The bytes that a whole file with this header has at least, or 0 if the header does not say."""
    if (properties := _ASF_PROPERTIES.match(head)) and not properties["flags"][0] & 1:
        return 0.95 * int.from_bytes(properties["size"], "little")
    if head[8:12] in (b"WAVE", b"AIFF", b"AIFC"):
        size = int.from_bytes(head[4:8], "little" if head.startswith(b"RIFF") else "big")
        return 0 if any(size in lengths for lengths in UNKNOWN_LENGTHS) else size - 64
    if head.startswith(b"caff") and (place := head.find(b"data")) > 0:
        return place + int.from_bytes(head[place + 4 : place + 12], signed=True) - 64
    return 0


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)[:100]


class _Source:
    """A file, or a part of one, as FFmpeg wants it: a seek to an impossible place fails without an exception."""

    def __init__(self, stream: IO[bytes], part: range | None = None) -> None:
        self._stream, self._position = stream, 0
        self._part = range(stream.seek(0, os.SEEK_END)) if part is None else part

    def read(self, size: int) -> bytes:
        if self._position >= len(self._part):
            return b""
        self._stream.seek(self._part[self._position])
        content = self._stream.read(min(size, len(self._part) - self._position))
        self._position += len(content)
        return content

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = 0) -> int:
        position = offset + (0, self._position, len(self._part))[whence]
        if not 0 <= position < 1 << 62:
            return -1
        self._position = position
        return position


class _Track:
    """The first sound track of a file, at the rate and with the channels of its first frame."""

    def __init__(self, path: Path, limits: Limits) -> None:
        self.tracks, self.lost_seconds = 1, 0.0
        self.centre: int | None = None
        self._path, self._limits = path, limits
        self.rate = self._channels = 0
        self._layout: Any = None
        self._form: object = None
        self._converter: Any = None

    def blocks(self) -> Iterator[tuple[Floats, int]]:
        """Blocks of frames by channels, each with the rate."""
        with audio_stream(self._path) as stream:
            for source in _sources(self._path, stream):
                with _opened(self._path, source) as container:
                    self.tracks = max(self.tracks, len(container.streams.audio))
                    yield from ((block, self.rate) for block in self._blocks_of(_Stream(self._path, container)))
        yield from ((block, self.rate) for block in self._converted(None))

    def _blocks_of(self, stream: "_Stream") -> Iterator[Floats]:
        surplus = None
        for gap, frame in with_gaps(stream.timed_frames()):
            if self._layout is None:
                self._take_shape(frame)
            self.lost_seconds += gap
            if surplus is None:
                gap = stream.lead_in(frame.time)
                surplus = 0 if gap else round(stream.encoder_delay(frame.samples) * self.rate / frame.sample_rate)
            silent = round(gap * self.rate)
            for first in range(0, silent, 1 << 16):
                yield np.zeros((min(1 << 16, silent - first), self._channels), np.float32)
            for block in self._converted(frame):
                yield block[surplus:]
                surplus = max(0, surplus - len(block))

    def _take_shape(self, frame: Any) -> None:
        self.rate, self._layout, self._channels = frame.sample_rate, frame.layout, frame.layout.nb_channels
        if self.rate not in self._limits.rates or not 0 < self._channels <= self._limits.channels:
            cause = f"has {self._channels} channels at {self.rate} Hz, which is past the limits"
            raise InputError(self._path, cause, EXPORT_AGAIN)
        self.centre = _centre_of(frame.layout)

    def _converted(self, frame: Any) -> Iterator[Floats]:
        """A frame converted to the track's rate and channels. None, or a change of form, flushes the converter."""
        converted: list[Any] = []
        form = None if frame is None else (frame.format.name, frame.layout.name, frame.sample_rate)
        if form != self._form:
            converted += self._converter.resample(None) if self._converter else []
            self._form, self._converter = form, _converter(self._layout, self.rate)
        if frame is not None:
            frame.pts = None
            converted += self._converter.resample(frame)
        return (each.to_ndarray().astype(np.float32, copy=False).reshape(-1, self._channels) for each in converted)


def _converter(layout: Any, rate: int) -> Any:
    """A converter to floats. From PyAV 18 on, one with threads would keep them until garbage is collected."""
    import av

    one_thread: Any = {"threads": 1}
    try:
        return av.AudioResampler("flt", layout, rate, **one_thread)
    except TypeError:  # an earlier PyAV
        return av.AudioResampler("flt", layout, rate)


def _start_of(stream: Any) -> float | None:
    return None if stream.start_time is None or not stream.time_base else float(stream.start_time * stream.time_base)


class _Stream:
    """The frames of a container's first sound stream, and how their start relates to the start of the sound."""

    def __init__(self, path: Path, container: Any) -> None:
        self._path, self._container, self._stream = path, container, container.streams.audio[0]
        if self._stream.codec_context is None:
            raise InputError(path, "has its sound in a coding that cannot be decoded", EXPORT_AGAIN)
        self._codec = self._stream.codec_context.codec.canonical_name
        self._first_packet: float | None = None
        self._starts_mid_frame = False
        self._trimmed = 0  # samples that the container tells the decoder to drop
        # The decoder drops two frames of WMA, and FFmpeg's own encoder adds only one.
        self._is_ffmpegs_wma = self._codec in ("wmav1", "wmav2") and "Lavf" in container.metadata.get("encoder", "")
        if self._is_ffmpegs_wma:
            self._stream.codec_context.options = {"flags2": "+skip_manual"}

    def timed_frames(self) -> Iterator[tuple[Any, float | None, float]]:
        """Each frame with its timestamp, if it has one, and its duration."""
        has_timestamps = self._container.format.name.startswith(_HAS_TIMESTAMPS)
        frames = self._frames()
        opening = list(islice(frames, 2))
        for number, frame in enumerate(chain(opening, frames)):
            if frame.sample_rate <= 0:
                raise InputError(self._path, "is damaged: it has no sample rate", EXPORT_AGAIN)
            time = frame.time
            if not number and time is not None and self._first_packet is not None:
                self._trimmed = max(0, round((time - self._first_packet) * frame.sample_rate))
                time = self._unstretched(frame, opening[-1].time)
            yield frame, time if has_timestamps else None, frame.samples / frame.sample_rate

    def _unstretched(self, first: Any, following: float | None) -> float:
        """The time of the first frame. An MP4 without an edit list has it start at 0 and last until its picture starts.

        That is no gap in the sound.
        """
        picture = self._first_picture()
        if picture is None or following is None:
            return float(first.time)
        delay, length = (samples / first.sample_rate for samples in (self.encoder_delay(first.samples), first.samples))
        return float(max(first.time, min(following - length, picture - delay)))

    def _frames(self) -> Iterator[Any]:
        import av

        reached, has_sound = 0.0, False
        for packet in self._container.demux():
            if packet.pts is not None and packet.time_base:
                reached = max(reached, float((packet.pts + (packet.duration or 0)) * packet.time_base))
                if self._first_packet is None and packet.stream is self._stream:
                    self._first_packet = float(packet.pts * packet.time_base)
            if packet.stream is not self._stream:
                continue
            try:
                frames = packet.decode()
            except av.FFmpegError:
                if self._codec.startswith("amr"):
                    frames = [self._amr_pause()]
                elif self._container.format.name.startswith("mpeg") and not has_sound:
                    # A broadcast or a DVD may have been split anywhere, and so start inside a frame.
                    frames, self._first_packet, self._starts_mid_frame = [], None, True
                else:
                    raise
            has_sound = has_sound or bool(frames)
            yield from frames
        stated = (self._container.duration or 0) / av.time_base
        if self._container.format.name.startswith(_STATES_ITS_LENGTH) and reached < stated - _MISSING_SECONDS:
            raise InputError(self._path, f"is cut short: only {reached:.2f} of {stated:.2f} s are there", EXPORT_AGAIN)

    def _amr_pause(self) -> Any:
        """A frame of silence. In a pause telephones send frames without speech, which FFmpeg does not decode."""
        import av

        rate = self._stream.codec_context.sample_rate
        frame = av.AudioFrame.from_ndarray(np.zeros((1, round(_AMR_FRAME_SECONDS * rate)), np.float32), "fltp", "mono")
        frame.sample_rate = rate
        return frame

    def lead_in(self, first_sample: float | None) -> float:
        """The seconds from the first picture to the start of the sound, if that is later."""
        sound, picture = first_sample if self._starts_mid_frame else _start_of(self._stream), self._first_picture()
        if sound is None or first_sample is None or picture is None:
            return 0.0
        is_late = sound - picture > 0.002 and 0 < first_sample - picture < LONGEST_GAP_SECONDS
        return first_sample - picture if is_late else 0.0

    def _first_picture(self) -> float | None:
        return next(map(_start_of, self._container.streams.video), None)

    def encoder_delay(self, frame_length: int) -> int:
        """The samples before the sound that the decoder has not dropped."""
        if self._is_ffmpegs_wma:
            return frame_length
        if self._codec == "opus":  # browsers state no delay, and some releases of FFmpeg state too little
            stated = self._trimmed or int.from_bytes((self._stream.codec_context.extradata or b"")[10:12], "little")
            return _OPUS_DELAY - stated if stated < _OPUS_LOW_DELAY else 0
        if self._trimmed:
            return 0
        # An AAC encoder adds at least one frame.
        return frame_length if self._codec == "aac" else _ENCODER_DELAYS.get(self._codec, 0)
