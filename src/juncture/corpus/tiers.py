"""From the tiers of a Praat, ELAN or EXMARaLDA file to the turns that are to be aligned."""

import bisect
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from juncture.corpus.options import ReadOptions
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.formats.label_lines import without_unwritten_speech
from juncture.formats.labels import distinct_names, labels_by_speaker, tier_kind
from juncture.formats.textgrid import Tier
from juncture.formats.timeline import Span
from juncture.intervals import Interval
from juncture.phonetics.symbols import PAUSE, WORD_MARK, is_pause
from juncture.segments import Segment
from juncture.textfile import excerpt
from juncture.transcripts.names import is_side_tier
from juncture.transcripts.turns import Annotation, Transcript

# The times in another aligner's tiers only tell roughly where to listen.
MARGIN_SECONDS = 0.5

_NOTES = re.compile(r"notes?|comments?", re.IGNORECASE)
# In files from Toolbox and FLEx, the top tier only numbers the sentences, and one below it has their text.
_REFERENCE = re.compile(r"ref(?:@.*)?|.*[\W_]segnum(?:[\W_].*)?", re.I | re.S)
_TEXT_BELOW = re.compile(r"(?<![^\W_])(?:tx|txt|text|trs|transcription|orth\w*|utterance|words?)(?![^\W_])", re.I)
_MOST_LEVELS = 5
# These pauses stay in a transcript: among phones they are shown as given, and among words they may be words.
_KEPT_PAUSES = (PAUSE, "h#", "epi", "silence")


def from_tiers(path: Path, annotation: Annotation, duration: float, phones: bool, options: ReadOptions) -> Transcript:
    """The transcript in a file of tiers. Each is a speaker, unless some are named for words or phones."""
    parents = annotation.parents
    tiers = [tier for tier in annotation.tiers if not tier.has_points and (parents is None or spoken(tier.intervals))]
    if options.tiers:
        offered = chosen_tiers(path, tiers, options)
    else:
        offered = _speech_tiers([tier for tier in tiers if tier.name not in annotation.side_tiers], parents or {})

    def filled(among: Sequence[Tier], kind: str) -> list[Tier]:
        return [tier for tier in among if tier_kind(tier.name)[1] == kind and spoken(tier.intervals)]

    if phones and filled(offered, "phones"):
        used = filled(offered, "phones") + filled(tiers, "words")
        empty = [tier for tier in tiers if tier_kind(tier.name)[1] == "words" and not spoken(tier.intervals)]
        labels = {name: without_unwritten_speech(own) for name, own in labels_by_speaker(empty + used).items()}
        speakers = {
            name: [_loosened(phone_turn(run, words), run, duration) for run in split_at_long_pauses(spoken(marked))]
            for name, (marked, words) in labels.items()
        }
    else:
        kinds = (None,) if phones else (None, "words") if options.tiers else ()
        used = [tier for tier in offered if tier_kind(tier.name)[1] in kinds] if kinds else filled(offered, "words")
        used = used or [tier for tier in offered if tier_kind(tier.name)[1] is None]
        if not used and (filled(offered, "phones") or filled(offered, "words")):
            wanted, remedy = ("phones", "leave out") if phones else ("words", "add")
            raise InputError(path, f"has no tier of {wanted}", f"Add one, or {remedy} --phones.")
        names = distinct_names(tier_kind(tier.name)[0] for tier in used)
        speakers = {
            name: _tier_turns(tier, duration, options.times or _times_of(tier, filled(tiers, "phones")))
            for name, tier in zip(names, used, strict=True)
        }
    left = [
        tier.name
        for tier in ([] if options.tiers else tiers)
        if tier not in used
        and tier_kind(tier.name)[1] != "phones"
        and spoken(tier.intervals)
        and not _NOTES.fullmatch(tier.name.strip())
    ]
    notes = (*map(unused_tier_note, left), *annotation.notes)
    speakers = _within_bounds(speakers, annotation.bounds)
    return Transcript(path, speakers, notes, tiers=tuple(annotation.tiers), elan=annotation.elan)


def _within_bounds(speakers: dict[str, list[Segment]], bounds: Mapping[Span, Span]) -> dict[str, list[Segment]]:
    """The turns, with those whose times are only estimated aligned together, in their order, wherever they may lie."""
    used = {(turn.start, turn.end) for own in speakers.values() for turn in own}
    groups: list[tuple[Span, list[Span]]] = []
    for span in sorted(span for span in bounds if span in used):
        start, end = bounds[span]
        if groups and start < groups[-1][0][1]:
            (first, last), members = groups.pop()
            members.append(span)
            groups.append(((min(first, start), max(last, end)), members))
        else:
            groups.append(((start, end), [span]))
    found: dict[tuple[float, float | None], tuple[Span, tuple[int, int]]] = {
        span: (shared, (number, position))
        for number, (shared, members) in enumerate(groups)
        for position, span in enumerate(members)
    }

    def moved(turn: Segment) -> Segment:
        if (turn.start, turn.end) not in found:
            return turn
        (start, end), place = found[turn.start, turn.end]
        return replace(turn, start=start, end=end, place=place, timing="marked")

    return {name: list(map(moved, own)) for name, own in speakers.items()}


def unused_tier_note(name: str) -> str:
    return f"the tier {excerpt(name)} was not used. To choose tiers, add --tiers."


def chosen_tiers(path: Path, tiers: Sequence[Tier], options: ReadOptions) -> list[Tier]:
    """The tiers that the user named, by their own names or by their speakers'."""
    names = options.chosen([tier.name for tier in tiers])
    speakers = set(options.chosen([tier_kind(tier.name)[0] for tier in tiers])) - set(names)
    if chosen := [tier for tier in tiers if tier.name in names or tier_kind(tier.name)[0] in speakers]:
        return chosen
    raise none_chosen(path, [tier.name for tier in tiers], options)


def none_chosen(path: Path, names: Sequence[str], options: ReadOptions) -> InputError:
    cause = f"has no tier or speaker called {' or '.join(map(excerpt, options.tiers[:5]))}"
    return InputError(path, cause, f"Give --tiers some of those that it has: {', '.join(map(excerpt, names[:20]))}.")


def _speech_tiers(tiers: Sequence[Tier], parents: Mapping[str, str]) -> list[Tier]:
    """The tiers at the top that are not notes. One that only numbers or heads the text gives way to a tier below."""
    names = {tier.name for tier in tiers}
    below: dict[str, list[Tier]] = {}
    for tier in tiers:
        below.setdefault(parents.get(tier.name, ""), []).append(tier)

    def speech_in(tier: Tier, level: int = 0) -> Tier | None:
        is_heading = is_side_tier(tier.name) or _REFERENCE.fullmatch(tier.name[:200]) or _holds_ids(tier)
        if is_heading and tier.name and level < _MOST_LEVELS:
            children = [each for each in below.get(tier.name, ()) if not is_side_tier(each.name)]
            children.sort(key=lambda each: (not _TEXT_BELOW.search(each.name), "word" in each.name.lower()))
            if children and (_TEXT_BELOW.search(children[0].name) or _holds_ids(tier) or _holds_ids(children[0])):
                return speech_in(children[0], level + 1)
        return None if is_side_tier(tier.name) else tier

    return list(filter(None, (speech_in(tier) for tier in tiers if parents.get(tier.name) not in names)))


def _holds_ids(tier: Tier) -> bool:
    """Whether its labels only count, as do 1, 2, 3 and story.001, story.002."""
    labels = [each.label.strip() for each in spoken(tier.intervals)]
    shapes = {re.sub(r"\d+(?:\.\d+)*", "0", label) for label in labels}
    return len(set(labels)) == len(labels) > 1 and len(shapes) == 1 and not re.search(r"\s\S+\s", labels[0])


def _times_of(tier: Tier, phone_tiers: Sequence[Tier]) -> str:
    """How far a tier's times are trusted. Words that have all their phones come from an aligner, and are rough."""

    def seconds(each: Tier) -> float:
        return sum(interval.duration for interval in spoken(each.intervals))

    own = [each for each in phone_tiers if tier_kind(each.name)[0] == tier_kind(tier.name)[0]]
    return "rough" if any(seconds(each) > 0.9 * seconds(tier) for each in own) else "marked"


def _tier_turns(tier: Tier, duration: float, word_times: str) -> list[Segment]:
    said = spoken(tier.intervals)
    if tier_kind(tier.name)[1] != "words" or any(len(each.label.split()) > 2 for each in said):
        return [Segment(each.label, each.start, each.end) for each in said]
    if word_times == "rough":
        return [_loosened(word_turn(run), run, duration) for run in split_at_long_pauses(said)]
    return [Segment(each.label, each.start, each.end, timing="exact") for each in said]


def spoken(intervals: Sequence[Interval]) -> list[Interval]:
    stripped = (replace(each, label=each.label.strip()) for each in intervals)
    return [each for each in stripped if not is_pause(each.label) or each.label.lower() in _KEPT_PAUSES]


def word_turn(words: Sequence[Interval]) -> Segment:
    return Segment(" ".join(word.label for word in spoken(words)))


def phone_turn(phones: Sequence[Interval], words: Sequence[Interval]) -> Segment:
    if not (phones := spoken(phones)):
        return Segment("")
    words = spoken([word for word in words if word.end > phones[0].start and word.start < phones[-1].end])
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
    return Segment(" ".join(tokens), spellings=tuple(spellings))


def split_at_long_pauses(intervals: Sequence[Interval]) -> list[list[Interval]]:
    """Runs of single words or phones, parted at long pauses."""
    runs: list[list[Interval]] = []
    for interval in intervals:
        if not runs or interval.start - runs[-1][-1].end > 2 * MARGIN_SECONDS:
            runs.append([])
        runs[-1].append(interval)
    return runs


def _loosened(turn: Segment, run: Sequence[Interval], duration: float) -> Segment:
    end = max(run[-1].end, min(duration, run[-1].end + MARGIN_SECONDS))
    return replace(turn, start=max(0.0, run[0].start - MARGIN_SECONDS), end=end)
