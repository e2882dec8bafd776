"""What a recording's transcript says: who speaks, when, on which channel, and which words or phones."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from juncture.audio.reading import AudioInfo
from juncture.constants import SAMPLE_RATE
from juncture.corpus.options import Channel, ReadOptions
from juncture.corpus.recording import Recording
from juncture.corpus.tiers import from_tiers, none_chosen, phone_turn, word_turn
from juncture.errors import InputError
from juncture.formats.elan import is_elan, read_elan
from juncture.formats.label_lines import has_times, read_lab, read_phn
from juncture.formats.labels import distinct_names, read_labels
from juncture.formats.textgrid import is_textgrid, read_textgrid
from juncture.phonetics.timit_reduction import TIMIT_LABELS, reduce_to_54
from juncture.textfile import MEBIBYTE, excerpt, read_start
from juncture.transcripts.speaker_labels import with_named_speakers
from juncture.transcripts.transcript_file import read_turns, transcript_text
from juncture.transcripts.turns import NotATranscriptError, Transcript, Turn

MAX_BYTES = 4 * MEBIBYTE  # of plain text

_OTHER_FORMATS = (".eaf", ".cha", ".vtt", ".srt", ".sbv", ".docx", ".json", ".tsv", ".csv")
_ORDER_FOR_WORDS = (".txt", ".lab", ".textgrid", ".wrd", *_OTHER_FORMATS)
_ORDER_FOR_PHONES = (".txt", ".lab", ".phn", ".textgrid", *_OTHER_FORMATS)
_SAMPLE_NUMBERS = re.compile(r"\s*(\d{1,12})[ \t]+(\d{1,12})[ \t]+(?=\S)")
_USUAL = ReadOptions()


def read_transcript(
    recording: Recording,
    audio: AudioInfo,
    phones: bool = False,
    outputs: Collection[Path] = (),
    options: ReadOptions = _USUAL,
) -> Transcript:
    """From the best of the recording's files. One that is among `outputs` is used only if there is no other."""
    if recording.entries:
        transcript = _from_entries(recording, audio, phones)
    elif recording.table and recording.line is not None and not phones and ".txt" not in recording.files:
        transcript = Transcript.of(recording.table, [Turn(recording.line)])
    else:
        transcript = _from_best_source(recording, audio, phones, outputs, options)
    if options.markup and not phones and not recording.entries:
        transcript = with_named_speakers(transcript)
    if not any(turn.text.strip() for turns in transcript.speakers.values() for turn in turns):
        cause = f"has no text for {excerpt(recording.name)}" if transcript.path == recording.table else "is empty"
        raise InputError(transcript.path, cause, f"Write the {'phones' if phones else 'words'} that were said in it.")
    names = list(transcript.speakers)
    if options.tiers and not transcript.tiers and names != [""]:
        if not (chosen := options.chosen(names)):
            raise none_chosen(transcript.path, names, options)
        transcript = replace(transcript, unwanted=tuple(name for name in names if name not in chosen))
    channels = speaker_channels(transcript.path, names, options.channel, audio)

    def as_asked(turn: Turn, channel: int | None) -> Turn:
        is_retimed = options.times and turn.end is not None and turn.timing != "exact"
        timing = options.times if options.times and is_retimed else turn.timing
        is_settled = recording.entries and turn.channel  # by the data directory
        return replace(turn, channel=turn.channel if is_settled else channel or turn.channel, timing=timing)

    speakers = {name: [as_asked(turn, channels[name]) for turn in own] for name, own in transcript.speakers.items()}
    return replace(transcript, speakers=speakers)


def speaker_channels(path: Path, names: list[str], channel: Channel, audio: AudioInfo) -> dict[str, int | None]:
    """`path` is the file that names the speakers."""
    if isinstance(channel, Mapping):
        folded = {name.casefold(): number for name, number in channel.items()}
        found = {name: channel.get(name) or folded.get(name.casefold()) for name in names}
        if missing := [name for name in names if not found[name]]:
            cause = f"has the speaker {excerpt(missing[0])}, who has no channel" if missing[0] else "names no speakers"
            raise InputError(path, cause, "Give --channel a number for each speaker, or one for all.")
        return found
    if not isinstance(channel, str):
        return dict.fromkeys(names, channel)
    if len(names) > audio.channels:
        cause = f"has {len(names)} speakers, and the recording has channels for {audio.channels}"
        raise InputError(path, cause, "Name each one's channel, as in --channel Ann=1,Bob=2, or choose with --tiers.")
    return {name: number for number, name in enumerate(names, 1)}


def _from_best_source(
    recording: Recording, audio: AudioInfo, phones: bool, outputs: Collection[Path], options: ReadOptions
) -> Transcript:
    def is_for_other_use(path: Path) -> bool:
        """TIMIT's .txt holds words, and a timed .lab usually holds phones alone."""
        if path.suffix.lower() == ".lab":
            return has_times(transcript_text(path)[0])
        return phones and path.suffix.lower() == ".txt" and bool(_sample_numbers(transcript_text(path)[0], audio))

    order = _ORDER_FOR_PHONES if phones else _ORDER_FOR_WORDS
    paths = [recording.files[suffix] for suffix in order if suffix in recording.files]
    paths += [path for suffix, path in recording.files.items() if suffix not in (*_ORDER_FOR_WORDS, ".phn")]
    own = [path for path in paths if path not in outputs]
    if own and is_for_other_use(own[0]):
        own.sort(key=is_for_other_use)
    passed_over: list[InputError] = []
    for path in [*own, None, *(path for path in paths if path in outputs)]:
        if path is None:
            if recording.table and recording.turns:
                return Transcript.of(recording.table, recording.turns, notes=recording.notes)
            continue
        try:
            return _from_file(path, recording, audio, phones, options)
        except NotATranscriptError as error:
            passed_over += [error] * (path not in outputs)
    if reasons := [*passed_over, *recording.unusable]:
        raise reasons[0]
    if other := recording.files.get(".wrd" if phones else ".phn"):
        raise InputError(
            other, f"holds {'words' if phones else 'phones'}", f"{'Leave out' if phones else 'Add'} --phones."
        )
    stem = recording.name.rpartition("/")[2]
    remedy = f"Put {stem}.txt beside it, or a TextGrid, subtitles or another transcript of that name."
    raise InputError(recording.title, "has no transcript", remedy)


def _sample_numbers(text: str, audio: AudioInfo) -> str:
    """TIMIT's "0 46797 " before a sentence. Other numbers were spoken, and stay."""
    match = _SAMPLE_NUMBERS.match(text)
    lengths = (audio.frames, audio.duration * SAMPLE_RATE)
    if not match:
        return ""
    first, last = int(match[1]), int(match[2])
    is_span = any(first < length / 2 < last < 1.1 * length for length in lengths)
    return match[0] if is_span or (first == 0 and last >= SAMPLE_RATE // 2) else ""


def _from_file(path: Path, recording: Recording, audio: AudioInfo, phones: bool, options: ReadOptions) -> Transcript:
    suffix = path.suffix.lower()
    if suffix == ".textgrid" or is_textgrid(read_start(path)):
        return from_tiers(path, read_textgrid(path).all_tiers, audio.duration, phones, options)
    if suffix == ".wrd":
        return Transcript.of(path, [word_turn(read_phn(path))])
    if suffix == ".phn":
        marked, words = read_labels(path)[0], read_phn(recording.files[".wrd"]) if ".wrd" in recording.files else []
        labels = {phone.label for phone in marked}
        marked = reduce_to_54(marked) if "h#" in labels and labels <= TIMIT_LABELS else marked
        return Transcript.of(path, [phone_turn(marked, words)])
    text, notes = transcript_text(path)
    if suffix == ".eaf" or is_elan(text):
        elan = read_elan(text, path, Path(recording.audio).name)
        transcript = from_tiers(path, elan.tiers, audio.duration, phones, options, elan.parents)
        # With an offset, its time is not the recording's, and new tiers cannot simply be added to it.
        return replace(transcript, notes=(*transcript.notes, *notes), elan="" if elan.origin else text)
    if suffix == ".lab" and has_times(text):
        marked, words = read_lab(path)
        if not phones and not words:
            remedy = "If they are phones, add --phones. If they are words, remove the times."
            raise InputError(path, "holds timed labels, not a plain transcript", remedy)
        return Transcript.of(path, [phone_turn(marked, words) if phones else word_turn(words)])
    numbers = _sample_numbers(text, audio)
    if not numbers and (turns := read_turns(text, path, notes)):
        return turns
    if len(text.encode()) > MAX_BYTES:
        raise InputError(
            path, f"is larger than the limit of {MAX_BYTES // MEBIBYTE} MiB", "Check the file, or split it."
        )
    return Transcript.of(path, [Turn(text.removeprefix(numbers))], notes=notes)


def _from_entries(recording: Recording, audio: AudioInfo, phones: bool) -> Transcript:
    """A tier cannot hold two utterances at once, so one that overlaps its speaker's last goes on a further tier."""
    layers: dict[str, list[list[Turn]]] = {}
    for entry in sorted(recording.entries, key=lambda entry: entry.start):
        turn = phone_turn(entry.phones, entry.words) if phones and entry.phones else Turn(entry.text or "")
        own = layers.setdefault(entry.speaker, [])
        free = next((turns for turns in own if (turns[-1].end or audio.duration) <= entry.start), None)
        if free is None:
            own.append(free := [])
        free.append(replace(turn, start=entry.start, end=entry.end, channel=entry.channel_among(audio.channels)))
    speakers = [(speaker, turns) for speaker in sorted(layers) for turns in layers[speaker]]
    names = distinct_names(speaker for speaker, _ in speakers)
    tiers = {name: turns for name, (_, turns) in zip(names, speakers, strict=True)}
    return Transcript(recording.table or Path("text"), tiers)
