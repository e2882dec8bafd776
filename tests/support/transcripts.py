"""One short dialogue in each format, written by other people's libraries where there is one."""

import json

import docx
import pympi
import pysubs2
from support.recordings import record

from juncture.audio.reading import AudioInfo
from juncture.corpus.discovery import find_recordings
from juncture.corpus.options import ReadOptions
from juncture.corpus.transcripts import read_transcript

DIALOGUE = [("Zoë", 0.0, 1.25, 'Café, it’s "fine".'), ("Al", 1.5, 2.0, "Yes; so, no"), ("Zoë", 2.0, 3.0, "Bye")]


def subtitles(format, turns=DIALOGUE):
    file = pysubs2.SSAFile()
    for speaker, start, end, text in turns:
        voice = f"<v {speaker}>" if format == "vtt" and speaker else ""
        file.append(pysubs2.SSAEvent(round(1000 * start), round(1000 * end), text=voice + text, name=speaker))
    return file.to_string(format)


def write_elan(path, turns=DIALOGUE):
    file = pympi.Eaf()
    for speaker, start, end, text in turns:
        if speaker not in file.get_tier_names():
            file.add_tier(speaker)
        file.add_annotation(speaker, round(1000 * start), round(1000 * end), text)
    file.to_file(str(path))
    return file


def exmaralda(points, tiers):
    """A basic transcription. A point is a time or None, and a tier its speaker, type and events between points."""
    times = "".join(
        f'<tli id="T{n}"/>' if at is None else f'<tli id="T{n}" time="{at}"/>' for n, at in enumerate(points)
    )
    names = dict.fromkeys(name for name, _, _ in tiers)
    speakers = "".join(f'<speaker id="_{name}"><abbreviation>{name}</abbreviation></speaker>' for name in names)
    body = "".join(
        f'<tier speaker="_{name}" category="{"v" if kind == "t" else "nv"}" type="{kind}">'
        + "".join(f'<event start="T{start}" end="T{end}">{text}</event>' for start, end, text in events)
        + "</tier>"
        for name, kind, events in tiers
    )
    return (
        f"<basic-transcription><head><speakertable>{speakers}</speakertable></head>"
        f"<basic-body><common-timeline>{times}</common-timeline>{body}</basic-body></basic-transcription>"
    )


def write_word(path, paragraphs):
    document = docx.Document()
    for paragraph in paragraphs:
        document.add_paragraph(paragraph)
    document.save(str(path))


def _rows(form):
    return "".join(form.format(*turn) + "\n" for turn in DIALOGUE)


def _quoted(text):
    return '"' + text.replace('"', '""') + '"'


_SEGMENTS = [
    {"speaker": speaker, "start": start, "end": end, "text": f" {text}"} for speaker, start, end, text in DIALOGUE
]
_TURNS = "".join(
    f"*{speaker}:\t{text} \x15{round(1000 * start)}_{round(1000 * end)}\x15\n%com:\ta remark\n\tthat goes on\n"
    for speaker, start, end, text in DIALOGUE
)


def read(path, seconds=3.0, phones=False, **options):
    """The transcript beside a recording, through the search for its files, as the command reads it."""
    reading = ReadOptions(**options)
    (recording,) = find_recordings(record(path.with_name("a.wav"), seconds=0.1), options=reading).recordings
    return read_transcript(recording, AudioInfo(16000, 2, round(16000 * seconds)), phones, options=reading)


def from_text(folder, text, name="a.txt", **options):
    (folder / name).write_text(text, "utf-8")
    return read(folder / name, **options)


def said(transcript):
    return [(turn.speaker, turn.start, turn.end, turn.text.strip()) for turn in transcript.turns]


# By the name of a file: its text, whether it names the speakers, and how its times count.
TEXTS = {
    "a.srt": (subtitles("srt"), False, "rough"),
    "a.vtt": (subtitles("vtt"), True, "rough"),
    "a.ass": (subtitles("ass"), True, "rough"),
    "a.ssa": (subtitles("ssa"), True, "rough"),
    "a.ttml": (subtitles("ttml"), False, "rough"),
    "a.cha": (f"@UTF8\n@Begin\n@Participants:\tZoë Child, Al Adult\n{_TURNS}@End\n", True, "rough"),
    "a.json": (json.dumps({"text": "", "segments": _SEGMENTS}, indent=1, ensure_ascii=False), True, "rough"),
    "fave.tsv": (_rows("7\t{}\t{}\t{}\t{}"), True, "marked"),
    "audacity.tsv": (_rows("{1:.6f}\t{2:.6f}\t{3}\n\\\t100.0\t200.0"), False, "marked"),
    "whisper.tsv": (
        "start\tend\ttext\n"
        + "".join(f"{1000 * start:.0f}\t{1000 * end:.0f}\t{text}\n" for _, start, end, text in DIALOGUE),
        False,
        "rough",
    ),
    "sheet.csv": (
        "My interview;;;\nText;Speaker;Start (s);End (s)\n;;;\n"
        + "".join(
            f"{_quoted(text)};{who};" + f"{start};{end}\n".replace(".", ",") for who, start, end, text in DIALOGUE
        ),
        True,
        "marked",
    ),
}
