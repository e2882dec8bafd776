"""What a recording's transcript says: who speaks, when, on which channel, and which words or phones."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from juncture.audio.reading import AudioInfo
from juncture.corpus.options import PER_SPEAKER, Channel, ReadOptions
from juncture.corpus.recording import Recording
from juncture.corpus.tiers import from_tiers, none_chosen, phone_turn, unused_tier_note, word_turn
from juncture.errors import InputError
from juncture.formats.label_lines import read_phn
from juncture.formats.labels import distinct_names
from juncture.phonetics.timit_reduction import TIMIT_LABELS, reduce_to_54
from juncture.segments import Segment
from juncture.textfile import excerpt
from juncture.transcripts.free_text.dialogue import with_labels_found
from juncture.transcripts.transcript_file import LAST_SUFFIXES, SUFFIX_ORDER, is_for_other_use, read_file
from juncture.transcripts.turns import Annotation, NotATranscriptError, TimedLabels, Transcript

_USUAL = ReadOptions()


def read_transcript(
    recording: Recording,
    audio: AudioInfo,
    phones: bool = False,
    outputs: Collection[Path] = (),
    options: ReadOptions = _USUAL,
) -> Transcript:
    """The transcript in the best of a recording's files. One among `outputs` is used only if there is no other."""
    if recording.in_data_dir:
        transcript = _from_data_dir(recording, audio, phones)
    elif recording.table and recording.in_chapter and not phones and ".txt" not in recording.files:
        transcript = Transcript.of(recording.table, recording.segments)
    else:
        transcript = _from_best_source(recording, audio, phones, outputs, options)

    def prepared(reading: Transcript) -> Transcript:
        reading = _without_side_tiers(reading, options)
        if options.markup and not phones:
            reading = with_labels_found(reading, audio.duration, may_part=not recording.in_data_dir)
        labelled = None
        if reading.with_labels:
            with suppress(InputError):
                labelled = _as_asked(reading.with_labels, recording, audio, phones, options)
        return replace(_as_asked(reading, recording, audio, phones, options), with_labels=labelled)

    return transcript.in_every_reading(prepared)


def _as_asked(
    transcript: Transcript, recording: Recording, audio: AudioInfo, phones: bool, options: ReadOptions
) -> Transcript:
    """The transcript with the speakers, channels and times that the user chose."""
    if not any(turn.text.strip() for turns in transcript.speakers.values() for turn in turns):
        cause = f"has no text for {excerpt(recording.name)}" if transcript.path == recording.table else "is empty"
        raise InputError(transcript.path, cause, f"Write the {'phones' if phones else 'words'} that were said in it.")
    names = list(transcript.speakers)
    if options.tiers and not transcript.tiers and names != [""]:
        if not (chosen := options.chosen(names)):
            raise none_chosen(transcript.path, names, options)
        transcript = replace(transcript, unwanted=tuple(name for name in names if name not in chosen))
    channels = _channels(transcript, options.channel, audio)

    def as_asked(turn: Segment, channel: int | None) -> Segment:
        is_retimed = options.times and turn.end is not None and turn.timing != "exact"
        timing = options.times if options.times and is_retimed else turn.timing
        # By the data directory, or by a transcript that knows better than the order of its speakers.
        is_settled = turn.channel and (recording.in_data_dir or options.channel == PER_SPEAKER)
        return replace(turn, channel=turn.channel if is_settled else channel or turn.channel, timing=timing)

    speakers = {name: [as_asked(turn, channels[name]) for turn in own] for name, own in transcript.speakers.items()}
    return replace(transcript, speakers=speakers)


def _without_side_tiers(transcript: Transcript, options: ReadOptions) -> Transcript:
    chosen = options.chosen(list(transcript.speakers))
    if not (left := [name for name in transcript.side_tiers if name not in chosen]):
        return transcript
    speakers = {name: own for name, own in transcript.speakers.items() if name not in left}
    notes = () if options.tiers else tuple(map(unused_tier_note, left))
    return replace(transcript, speakers=speakers, notes=(*transcript.notes, *notes))


def _channels(transcript: Transcript, channel: Channel, audio: AudioInfo) -> dict[str, int | None]:
    """Each speaker's channel. One who may only be a title takes up none, and is looked for with the next speaker."""
    sure = replace(transcript, unwanted=()).sure_speakers
    channels = speaker_channels(transcript.path, sure, channel, audio)
    if isinstance(channel, Mapping):
        channels |= {name: channel[name] for name in transcript.speakers if name in channel}
    following = channels[sure[-1]]
    for turn in reversed(transcript.turns):
        following = channels.setdefault(turn.speaker, following)
    return channels


def speaker_channels(path: Path, names: list[str], channel: Channel, audio: AudioInfo) -> dict[str, int | None]:
    """The channel of each speaker, as the user gave it. `path` is the file that names them."""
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
    order = [*SUFFIX_ORDER, *recording.files]
    suffixes = sorted(recording.files.keys() - {".wrd" if phones else ".phn"}, key=order.index)
    paths = [recording.files[suffix] for suffix in suffixes]
    own = [path for path in paths if path not in outputs]
    if own and is_for_other_use(own[0], audio, phones, options):
        own.sort(key=lambda path: is_for_other_use(path, audio, phones, options))
    passed_over: list[InputError] = []
    last = [path for path in own if path.suffix.lower() in LAST_SUFFIXES]
    for path in [
        *(path for path in own if path not in last),
        None,
        *last,
        *(path for path in paths if path in outputs),
    ]:
        if path is None:
            if recording.table and recording.segments and not recording.in_chapter:
                turns = (
                    replace(turn, text=turn.phones) if phones and turn.phones else turn for turn in recording.segments
                )
                return Transcript.of(recording.table, turns, notes=recording.notes)
            continue
        try:
            return _from_file(path, recording, audio, phones, options)
        except NotATranscriptError as error:
            if path not in outputs:
                passed_over.append(error)
    if reasons := [*passed_over, *recording.unusable]:
        raise reasons[0]
    if other := recording.files.get(".wrd" if phones else ".phn"):
        raise InputError(
            other, f"holds {'words' if phones else 'phones'}", f"{'Leave out' if phones else 'Add'} --phones."
        )
    stem = recording.name.rpartition("/")[2]
    remedy = f"Put {stem}.txt beside it, or a TextGrid, subtitles or another transcript of that name."
    if not phones:
        remedy += " `juncture align --transcribe` has Whisper write one."
    raise InputError(recording.title, "has no transcript", remedy)


def _from_file(path: Path, recording: Recording, audio: AudioInfo, phones: bool, options: ReadOptions) -> Transcript:
    contents = read_file(path, audio, Path(recording.audio).name, options)
    if isinstance(contents, Annotation):
        return from_tiers(path, contents, audio.duration, phones, options)
    if isinstance(contents, TimedLabels):
        return Transcript.of(path, [_labelled_turn(contents, path, recording, phones, options)])
    return contents


def _labelled_turn(
    labels: TimedLabels, path: Path, recording: Recording, phones: bool, options: ReadOptions
) -> Segment:
    marked, words = labels.phones, labels.words
    if not phones:
        if marked and not words:
            remedy = "If they are phones, add --phones. If they are words, remove the times."
            raise InputError(path, "holds timed labels, not a plain transcript", remedy)
        return word_turn(words)
    if path.suffix.lower() == ".phn":
        words = read_phn(recording.files[".wrd"], options) if ".wrd" in recording.files else []
        names = {phone.label for phone in marked}
        marked = reduce_to_54(marked) if "h#" in names and names <= TIMIT_LABELS else marked
    return phone_turn(marked, words)


def _from_data_dir(recording: Recording, audio: AudioInfo, phones: bool) -> Transcript:
    """The transcript from a data directory. An utterance that overlaps its speaker's last goes on a further tier."""
    layers: dict[str, list[list[Segment]]] = {}
    for turn in sorted(recording.segments, key=lambda segment: segment.start):
        if phones and turn.marked_phones:
            given = phone_turn(turn.marked_phones, turn.marked_words)
            turn = replace(turn, text=given.text, spellings=given.spellings)
        own = layers.setdefault(turn.speaker, [])
        free = next((turns for turns in own if (turns[-1].end or audio.duration) <= turn.start), None)
        if free is None:
            own.append(free := [])
        free.append(replace(turn, channel=recording.channel_of(turn, audio.channels)))
    speakers = [(speaker, turns) for speaker in sorted(layers) for turns in layers[speaker]]
    names = distinct_names(speaker for speaker, _ in speakers)
    tiers = {name: turns for name, (_, turns) in zip(names, speakers, strict=True)}
    return Transcript(recording.table or Path("text"), tiers)
