"""The commands of a wav.scp: reading the usual ones without running them, and writing one that Kaldi can run."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

import soundfile

from juncture.audio.sphere import find_sph2pipe
from juncture.audio.wave_archive import audio_stream
from juncture.files import split_offset

# Words whose meaning needs no shell: there is nothing to expand, redirect or run after them.
_WORD = r"""(?:'[^']*'|"[^"$`\\]*"|\\.|[^\s|'"\\$`;&<>()*?\[\]{}~#])++"""
_PROGRAM = re.compile(rf"\s*+((?:{_WORD}\s*+)++)(?:\|(?=.)|$)")
_SILENCED = re.compile(r"\s2>\s*/dev/null(?=\s*(?:\||$))")

# Each form is matched against a program's arguments, each followed by a newline. It admits only what keeps the times
# and the sound: a change of format, a rate that loses nothing we hear, and the choice or the mixing of channels.
_FILE = r"(?P<file>-|[^-\n][^\n]*)\n"
_RATE = r"(?:1[6-9]|[2-9]\d|\d{3})(?:\d{3}|(?:\.\d+)?k)\n"
_SOX_ANY = r"-[qRDV]\d?\n|-t\n(?:wav|wavpcm|sph|nist|flac|mp3|ogg|aiff|au)\n|--no-dither\n"
_SOX_OUTPUT = rf"{_SOX_ANY}|-r\n?{_RATE}|-b\n?(?:16|24|32)\n|-e\nsigned(?:-integer)?\n|-[sL2]\n|(?P<mix>-c\n?1\n)"
_SOX_EFFECT = (
    rf"remix\n(?:(?P<channel>[1-9]\d?)|(?P<mix_all>-))\n|(?P<mix_down>channels\n1\n)|rate\n(?:-[hv]\n)?{_RATE}"
)
_FFMPEG_ANY = r"-(?:v|loglevel)\n\w+\n|-(?:y|nostdin|hide_banner|nostats|vn)\n"
_FFMPEG_OUTPUT = (
    rf"{_FFMPEG_ANY}|-f\nwav\n|-ar\n{_RATE}|-(?:acodec|c:a)\npcm_s16le\n|-(?:ab|b:a)\n\w+\n|-map\n0:a:0\n"
    r"|(?P<mix>-ac\n1\n)|-af\npan=mono\|c0=c(?P<index>\d\d?)\n"
)
_FORMS = {
    "cat": _FILE,
    "wav-copy": rf"{_FILE}-\n",
    "sph2pipe": rf"(?:-f\n?(?:wav|rif|sph)\n|-p\n|-c\n?(?P<channel>[12])\n)*{_FILE}",
    "flac": rf"(?:-[cds]+\n|--(?:decode|stdout|silent|totally-silent)\n)+{_FILE}",
    "sox": rf"(?:{_SOX_ANY})*{_FILE}(?:{_SOX_OUTPUT})*-\n(?:{_SOX_EFFECT})*",
    "ffmpeg": rf"(?:{_FFMPEG_ANY})*-i\n{_FILE}(?:{_FFMPEG_OUTPUT})*(?:-|pipe:1?)\n",
}
_FOR_KALDI = (("WAV", "PCM_16"), ("WAVEX", "PCM_16"))


class Source(NamedTuple):
    """What a command prints: the sound of `file`, which is spelled as in the command."""

    file: str
    channel: int | None = None  # counted from 1
    is_mixed: bool = False  # all channels, as one

    @property
    def is_mono(self) -> bool:
        return self.is_mixed or self.channel is not None


def read_command(command: str) -> Source | None:
    """None unless every program of the pipeline is in a known form. `command` lacks its final pipe sign."""
    source: Source | None = None
    for program, *arguments in _pipeline(command):
        form = _FORMS.get(program.rpartition("/")[2])
        if not form or not (match := re.fullmatch(form, "".join(f"{word}\n" for word in arguments))):
            return None
        found = {name: value for name, value in match.groupdict().items() if value}
        is_address = program.endswith("ffmpeg") and re.match(r"\w+:", found["file"])
        if (found["file"] == "-") != (source is not None) or is_address or arguments.count("remix") > 1:
            return None
        source = source or Source(found["file"])
        channel = int(found["index"]) + 1 if "index" in found else int(found.get("channel", 0)) or None
        if not source.is_mono:
            source = source._replace(channel=channel, is_mixed=not channel and any("mix" in name for name in found))
        elif (channel or 1) > 1:
            return None
    return source


def _pipeline(command: str) -> list[list[str]]:
    """The words of each program, or nothing if only a shell could tell what they are."""
    programs, position = [], 0
    command = _SILENCED.sub("", command)
    while position < len(command):
        if not (match := _PROGRAM.match(command, position)):
            return []
        programs.append(shlex.split(match[1]))
        position = match.end()
    return programs


def wav_scp_value(audio: Path, channel: int | None = None) -> str:
    """How Kaldi is to get one channel of a recording, or their mixture. By itself it reads only 16-bit PCM in RIFF."""
    audio = audio.absolute()
    format, coding, channels = _header(audio)
    channel = None if channel == channels == 1 else channel
    if not channel and (format is None or ((format, coding) in _FOR_KALDI and channels == 1)):
        return str(audio)
    name = shlex.quote(str(audio))
    if split_offset(audio)[1] is not None:
        return f"wav-copy {name} - | {_ffmpeg('-', channel)}"
    if format == "NIST":
        decode = f"{shlex.quote(find_sph2pipe() or 'sph2pipe')} -f wav -p"
        if channel in (1, 2):
            return f"{decode} -c {channel} {name} |"
        return f"{decode} {name} |" if channels == 1 else f"{decode} {name} | {_ffmpeg('-', channel)}"
    if (format, coding, channels, channel) == ("FLAC", "PCM_16", 1, None):
        return f"flac -c -d -s {name} |"
    return _ffmpeg(name, channel)


def is_riff_for_kaldi(audio: Path) -> bool:
    return _header(audio)[:2] in _FOR_KALDI


def _ffmpeg(name: str, channel: int | None) -> str:
    choice = f"-af 'pan=mono|c0=c{channel - 1}'" if channel else "-ac 1"
    return f"ffmpeg -v error -nostdin -i {name} -map 0:a:0 {choice} -c:a pcm_s16le -f wav - |"


def _header(audio: Path) -> tuple[str | None, str, int]:
    """libsndfile's names for the format and the coding, and the channels. The format of a missing file is None."""
    try:
        with audio_stream(audio) as stream:
            head = stream.read(1024)
            if head.startswith(b"NIST_1A"):  # libsndfile refuses those that are compressed
                count = re.search(rb"channel_count -i (\d{1,3})", head)
                return "NIST", "", int(count[1]) if count else 1
            stream.seek(0)
            with soundfile.SoundFile(stream) as sound:
                return sound.format, sound.subtype, sound.channels
    except OSError:
        return None, "", 0
    except (soundfile.LibsndfileError, TypeError):  # the second is for a name that it takes for bare samples
        return "", "", 0
