"""From the tiers of a TextGrid or an ELAN file to the turns that are to be aligned."""

import bisect
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from juncture.corpus.options import ReadOptions
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.formats.labels import distinct_names, labels_by_speaker, tier_kind
from juncture.formats.textgrid import Tier
from juncture.intervals import Interval
from juncture.phonetics.symbols import PAUSE, WORD_MARK, is_pause
from juncture.textfile import excerpt
from juncture.transcripts.turns import Transcript, Turn

# The times in another aligner's tiers only tell roughly where to listen.
MARGIN_SECONDS = 0.5

_NOTES = re.compile(r"notes?|comments?", re.IGNORECASE)
_NOT_SPEECH = re.compile(r"(?:.*[\W_])?(?:translations?|gloss(?:es)?|notes|comments?)(?:[\W_].*)?", re.I | re.S)
# In files from Toolbox and FLEx, the top tier only numbers the sentences.
_REFERENCE, _UNDER_A_REFERENCE = (
    re.compile(r"ref(?:@.*)?", re.I),
    re.compile(r"(?:tx|text|trs|transcription)(?:@.*)?", re.I),
)
# These pauses stay in a transcript: among phones they are shown as given, and among words they may be words.
_KEPT_PAUSES = (PAUSE, "h#", "epi", "silence")


def from_tiers(
    path: Path,
    all_tiers: Sequence[Tier],
    duration: float,
    phones: bool,
    options: ReadOptions,
    parents: Mapping[str, str] | None = None,
) -> Transcript:
    """Each tier is a speaker, unless some are named for words or phones: then only those count.

    `parents` is given for ELAN, where a tier may depend on another.
    """
    tiers = [tier for tier in all_tiers if not tier.has_points and (parents is None or spoken(tier.intervals))]
    offered = chosen_tiers(path, tiers, options) if options.tiers else _speech_tiers(tiers, parents or {})

    def filled(among: Sequence[Tier], kind: str) -> list[Tier]:
        return [tier for tier in among if tier_kind(tier.name)[1] == kind and spoken(tier.intervals)]

    if phones and filled(offered, "phones"):
        used = filled(offered, "phones") + filled(tiers, "words")
        speakers = {
            name: [_loosened(phone_turn(run, words), run, duration) for run in split_at_long_pauses(spoken(marked))]
            for name, (marked, words) in labels_by_speaker(used).items()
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
    notes = tuple(f"the tier {excerpt(name)} was not used. To choose tiers, add --tiers." for name in left)
    return Transcript(path, speakers, notes, tiers=tuple(all_tiers))


def chosen_tiers(path: Path, tiers: Sequence[Tier], options: ReadOptions) -> list[Tier]:
    """By their own names, or else by their speakers'."""
    names = options.chosen([tier.name for tier in tiers])
    speakers = set(options.chosen([tier_kind(tier.name)[0] for tier in tiers])) - set(names)
    if chosen := [tier for tier in tiers if tier.name in names or tier_kind(tier.name)[0] in speakers]:
        return chosen
    raise none_chosen(path, [tier.name for tier in tiers], options)


def none_chosen(path: Path, names: Sequence[str], options: ReadOptions) -> InputError:
    cause = f"has no tier or speaker called {' or '.join(map(excerpt, options.tiers[:5]))}"
    return InputError(path, cause, f"Give --tiers some of those that it has: {', '.join(map(excerpt, names[:20]))}.")


def _speech_tiers(tiers: Sequence[Tier], parents: Mapping[str, str]) -> list[Tier]:
    names = {tier.name for tier in tiers}
    under_references = {
        name for name, parent in parents.items() if _REFERENCE.fullmatch(parent) and _UNDER_A_REFERENCE.fullmatch(name)
    }
    references = {parents[name] for name in under_references}
    return [
        tier
        for tier in tiers
        if (parents.get(tier.name) not in names or tier.name in under_references)
        and tier.name not in references
        and not _NOTES.fullmatch(tier.name.strip())
        and not _NOT_SPEECH.fullmatch(tier.name[:200])
    ]


def _times_of(tier: Tier, phone_tiers: Sequence[Tier]) -> str:
    """Words that already have all their phones come from an aligner, and are there to be aligned afresh."""

    def seconds(each: Tier) -> float:
        return sum(interval.duration for interval in spoken(each.intervals))

    own = [each for each in phone_tiers if tier_kind(each.name)[0] == tier_kind(tier.name)[0]]
    return "rough" if any(seconds(each) > 0.9 * seconds(tier) for each in own) else "marked"


def _tier_turns(tier: Tier, duration: float, word_times: str) -> list[Turn]:
    said = spoken(tier.intervals)
    if tier_kind(tier.name)[1] != "words" or any(len(each.label.split()) > 2 for each in said):
        return [Turn(each.label, each.start, each.end) for each in said]
    if word_times == "rough":
        return [_loosened(word_turn(run), run, duration) for run in split_at_long_pauses(said)]
    return [Turn(each.label, each.start, each.end, timing="exact") for each in said]


def spoken(intervals: Sequence[Interval]) -> list[Interval]:
    stripped = (replace(each, label=each.label.strip()) for each in intervals)
    return [each for each in stripped if not is_pause(each.label) or each.label.lower() in _KEPT_PAUSES]


def word_turn(words: Sequence[Interval]) -> Turn:
    return Turn(" ".join(word.label for word in spoken(words)))


def phone_turn(phones: Sequence[Interval], words: Sequence[Interval]) -> Turn:
    if not (phones := spoken(phones)):
        return Turn("")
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
    return Turn(" ".join(tokens), spellings=tuple(spellings))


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
