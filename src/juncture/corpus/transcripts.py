"""What a recording's transcript says: who speaks, when, and which words or phones."""

import bisect
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from juncture.constants import SAMPLE_RATE
from juncture.corpus.discovery import Recording
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.formats.audio import AudioInfo
from juncture.formats.label_lines import has_times, read_lab, read_phn
from juncture.formats.labels import distinct_names, labels_by_speaker, read_labels, tier_kind
from juncture.formats.textfile import MEBIBYTE, decode, excerpt, read_bytes
from juncture.formats.textgrid import Tier, read_textgrid
from juncture.intervals import Interval
from juncture.phonetics.symbols import WORD_MARK, is_pause
from juncture.phonetics.timit import PAUSE
from juncture.phonetics.timit_reduction import TIMIT_LABELS, reduce_to_54

MAX_BYTES = 4 * MEBIBYTE

_ORDER_FOR_WORDS = (".txt", ".lab", ".textgrid", ".wrd")
_ORDER_FOR_PHONES = (".txt", ".lab", ".phn", ".textgrid")
_SAMPLE_NUMBERS = re.compile(r"\s*(\d{1,12})[ \t]+(\d{1,12})[ \t]+(?=\S)")
_NOT_SPEECH = re.compile(r"(notes?|comments?)", re.IGNORECASE)
_KINDS = ("words", "phones")
# These pauses stay in a transcript: among phones they are shown as given, and among words they may be words.
_KEPT_PAUSES = (PAUSE, "h#", "epi", "silence")
# The times in a tier of single words or phones only tell roughly where to listen.
MARGIN_SECONDS = 0.5


@dataclass(frozen=True)
class Turn:
    """A stretch that is aligned by itself. If `text` is phones, `spellings` may give the words that they make."""

    text: str
    start: float = 0.0
    end: float | None = None
    spellings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Transcript:
    path: Path
    speakers: dict[str, list[Turn]]  # in the order of their tiers, each in order of time
    notes: tuple[str, ...] = ()


def read_transcript(
    recording: Recording, audio: AudioInfo, phones: bool = False, outputs: Collection[Path] = ()
) -> Transcript:
    """From the best of the recording's files. One that is among `outputs` is used only if there is no other."""
    if recording.entries:
        transcript = _from_entries(recording, audio, phones)
    elif recording.table and recording.line is not None and not phones and ".txt" not in recording.files:
        transcript = Transcript(recording.table, {"": [Turn(recording.line)]})
    else:
        transcript = _from_file(_choose(recording, audio, phones, outputs), recording, audio, phones)
    if not any(turn.text.strip() for turns in transcript.speakers.values() for turn in turns):
        cause = f"has no text for {excerpt(recording.name)}" if transcript.path == recording.table else "is empty"
        raise InputError(transcript.path, cause, f"Write the {'phones' if phones else 'words'} that were said in it.")
    return transcript


def _choose(recording: Recording, audio: AudioInfo, phones: bool, outputs: Collection[Path]) -> Path:
    def is_for_other_use(path: Path) -> bool:
        """TIMIT's .txt holds words, and a timed .lab usually holds phones alone."""
        if path.suffix.lower() == ".lab":
            return has_times(_plain_text(path)[0])
        return phones and path.suffix.lower() == ".txt" and bool(_sample_numbers(_plain_text(path)[0], audio))

    order = _ORDER_FOR_PHONES if phones else _ORDER_FOR_WORDS
    paths = [recording.files[suffix] for suffix in order if suffix in recording.files]
    if not paths:
        stem = recording.name.rpartition("/")[2]
        raise InputError(recording.title, "has no transcript", f"Put {stem}.txt, .lab or .TextGrid beside it.")
    paths = [path for path in paths if path not in outputs] or paths
    return next((path for path in paths if not is_for_other_use(path)), paths[0])


def _plain_text(path: Path) -> tuple[str, str | None]:
    return decode(read_bytes(path, MAX_BYTES), path)


def _sample_numbers(text: str, audio: AudioInfo) -> str:
    """TIMIT's "0 46797 " before a sentence. Other numbers were spoken, and stay."""
    match = _SAMPLE_NUMBERS.match(text)
    lengths = (audio.frames, audio.duration * SAMPLE_RATE)
    if not match:
        return ""
    first, last = int(match[1]), int(match[2])
    is_span = any(first < length / 2 < last < 1.1 * length for length in lengths)
    return match[0] if is_span or (first == 0 and last >= SAMPLE_RATE // 2) else ""


def _from_file(path: Path, recording: Recording, audio: AudioInfo, phones: bool) -> Transcript:
    suffix = path.suffix.lower()
    if suffix == ".textgrid":
        return _from_textgrid(path, audio, phones)
    if suffix == ".wrd":
        return Transcript(path, {"": [_word_turn(read_phn(path))]})
    if suffix == ".phn":
        marked, words = read_labels(path)[0], read_phn(recording.files[".wrd"]) if ".wrd" in recording.files else []
        labels = {phone.label for phone in marked}
        marked = reduce_to_54(marked) if "h#" in labels and labels <= TIMIT_LABELS else marked
        return Transcript(path, {"": [_phone_turn(marked, words)]})
    text, code_page = _plain_text(path)
    if text.lstrip().startswith('File type = "ooTextFile'):
        return _from_textgrid(path, audio, phones)
    if suffix == ".lab" and has_times(text):
        marked, words = read_lab(path)
        if not phones and not words:
            remedy = "If they are phones, add --phones. If they are words, remove the times."
            raise InputError(path, "holds timed labels, not a plain transcript", remedy)
        return Transcript(path, {"": [_phone_turn(marked, words) if phones else _word_turn(words)]})
    notes = [f"{path.name} is not Unicode, and was read as {code_page}. Check its accents."] if code_page else []
    return Transcript(path, {"": [Turn(text.removeprefix(_sample_numbers(text, audio)))]}, tuple(notes))


def _spoken(intervals: Sequence[Interval]) -> list[Interval]:
    stripped = (replace(each, label=each.label.strip()) for each in intervals)
    return [each for each in stripped if not is_pause(each.label) or each.label.lower() in _KEPT_PAUSES]


def _word_turn(words: Sequence[Interval]) -> Turn:
    return Turn(" ".join(word.label for word in _spoken(words)))


def _phone_turn(phones: Sequence[Interval], words: Sequence[Interval]) -> Turn:
    if not (phones := _spoken(phones)):
        return Turn("")
    words = _spoken([word for word in words if word.end > phones[0].start and word.start < phones[-1].end])
    tokens = Utterance("", "", Path(), 0.0, phones=tuple(phones), words=tuple(words)).phone_tokens()
    spellings, remaining, at_word_start = [], iter(phones), True
    for token in tokens if words else ():
        if token == WORD_MARK:
            at_word_start = True
        elif (phone := next(remaining)).label != PAUSE and at_word_start:
            middle = (phone.start + phone.end) / 2
            word = words[min(bisect.bisect(words, middle, key=lambda word: word.end), len(words) - 1)]
            spellings.append(word.label if word.start <= middle < word.end else "")
            at_word_start = False
    if words and WORD_MARK not in tokens:
        tokens.append(WORD_MARK)  # without any mark, a lone word would not be shown
    return Turn(" ".join(tokens), spellings=tuple(spellings))


def _from_textgrid(path: Path, audio: AudioInfo, phones: bool) -> Transcript:
    """Each tier is a speaker, unless some are named for words or phones: then only those count."""
    tiers = [tier for tier in read_textgrid(path).tiers if not _NOT_SPEECH.fullmatch(tier.name.strip())]
    filled = {kind: [t for t in tiers if tier_kind(t.name)[1] == kind and _spoken(t.intervals)] for kind in _KINDS}
    if phones and filled["phones"]:
        used = filled["phones"] + filled["words"]
        speakers = {
            name: [
                _loosened(_phone_turn(run, words), run, audio.duration) for run in split_at_long_pauses(_spoken(marked))
            ]
            for name, (marked, words) in labels_by_speaker(used).items()
        }
    else:
        used = (not phones and filled["words"]) or [tier for tier in tiers if tier_kind(tier.name)[1] is None]
        if not used and (filled["phones"] or filled["words"]):
            wanted, remedy = ("phones", "leave out") if phones else ("words", "add")
            raise InputError(path, f"has no tier of {wanted}", f"Add one, or {remedy} --phones.")
        names = distinct_names(tier_kind(tier.name)[0] for tier in used)
        speakers = {name: _tier_turns(tier, audio.duration) for name, tier in zip(names, used, strict=True)}
    left = [
        tier.name for tier in tiers if tier not in used and tier not in filled["phones"] and _spoken(tier.intervals)
    ]
    return Transcript(path, speakers, tuple(f"the tier {excerpt(name)} was not used." for name in left))


def _tier_turns(tier: Tier, duration: float) -> list[Turn]:
    spoken = _spoken(tier.intervals)
    if tier_kind(tier.name)[1] == "words" and all(len(each.label.split()) <= 2 for each in spoken):
        return [_loosened(_word_turn(run), run, duration) for run in split_at_long_pauses(spoken)]
    return [Turn(each.label, each.start, each.end) for each in spoken]


def split_at_long_pauses(intervals: Sequence[Interval]) -> list[list[Interval]]:
    """Single words or phones, parted at long pauses."""
    runs: list[list[Interval]] = []
    for interval in intervals:
        if not runs or interval.start - runs[-1][-1].end > 2 * MARGIN_SECONDS:
            runs.append([])
        runs[-1].append(interval)
    return runs


def _loosened(turn: Turn, run: Sequence[Interval], duration: float) -> Turn:
    end = max(run[-1].end, min(duration, run[-1].end + MARGIN_SECONDS))
    return replace(turn, start=max(0.0, run[0].start - MARGIN_SECONDS), end=end)


def _from_entries(recording: Recording, audio: AudioInfo, phones: bool) -> Transcript:
    """A tier cannot hold two utterances at once, so one that overlaps its speaker's last goes on a further tier."""
    layers: dict[str, list[list[Turn]]] = {}
    for entry in sorted(recording.entries, key=lambda entry: entry.start):
        turn = _phone_turn(entry.phones, entry.words) if phones and entry.phones else Turn(entry.text or "")
        own = layers.setdefault(entry.speaker, [])
        free = next((turns for turns in own if (turns[-1].end or audio.duration) <= entry.start), None)
        if free is None:
            own.append(free := [])
        free.append(replace(turn, start=entry.start, end=entry.end))
    speakers = [(speaker, turns) for speaker in sorted(layers) for turns in layers[speaker]]
    names = distinct_names(speaker for speaker, _ in speakers)
    tiers = {name: turns for name, (_, turns) in zip(names, speakers, strict=True)}
    return Transcript(recording.table or Path("text"), tiers)
