"""What the user is told about a recording, other than its troubles."""

from collections.abc import Iterator, Sequence

from juncture.audio.channels import MIX
from juncture.audio.reading import MAX_OVERRUN_SECONDS, AudioInfo
from juncture.corpus.stretches import Stretch
from juncture.textfile import excerpt
from juncture.transcripts.turns import Transcript

MISMATCH = "the transcript does not seem to be what was said. Check that it belongs to this audio."

_LEAST_LOSS_SECONDS = 0.1  # of lost packets, to be worth a note


def place_of(stretch: Stretch, transcript: Transcript, duration: float) -> str:
    """The words with which a message about one stretch of several begins."""
    who = ""
    if len(transcript.speakers) > 1 and len(stretch.speakers) == 1:
        who = f" of {excerpt(stretch.speakers[0])}"
    end = stretch.end or duration
    if stretch.start >= duration:
        end = stretch.end or stretch.turns[-1].end or stretch.start
    return f"from {stretch.start:.2f} to {end:.2f} s{who}: "


def transcript_notes(transcript: Transcript, stretches: Sequence[Stretch], duration: float) -> Iterator[str]:
    yield from transcript.notes
    ends = [turn.end or 0.0 for stretch in stretches for turn in stretch.turns if turn.timing != "rough"]
    if (last := max(ends, default=0.0)) > duration + MAX_OVERRUN_SECONDS:
        yield (
            f"{transcript.path.name} has times up to {last:.2f} s, but the recording ends at {duration:.2f} s. "
            "Check that the two belong together."
        )


def sound_notes(info: AudioInfo, stretches: Sequence[Stretch]) -> Iterator[str]:
    if info.tracks > 1:
        yield f"it has {info.tracks} sound tracks, and the first was used."
    if info.lost_seconds >= _LEAST_LOSS_SECONDS:
        yield f"{info.lost_seconds:.1f} s of its sound never arrived, and silence fills the gaps."
    heard = {stretch.surround for stretch in stretches if stretch.surround}
    centre = f"its centre channel ({info.centre})"
    if len(heard) > 1:
        yield f"it is surround sound: {centre} was used, and all were mixed where that lacks the words."
    elif MIX in heard:
        yield f"it is surround sound, but the words are not in {centre}, so all were mixed."
    elif heard:
        yield f"it is surround sound, and {centre} was used."


def speaker_notes(transcript: Transcript, info: AudioInfo, count: int, misfits: Sequence[str]) -> Iterator[str]:
    """Notes on a result with `count` pairs of tiers, of which those called `misfits` do not fit the sound."""
    if count > len(transcript.speakers) - len(transcript.unwanted):
        yield "some turns overlap others of the same speaker, and are on a further pair of tiers."
    if not misfits:
        return
    is_mixed = not any(turn.channel for turn in transcript.turns if turn.speaker not in transcript.unwanted)
    if is_mixed and 1 < count <= info.channels:
        yield "if each speaker has a channel of their own, add --channel per-speaker."
    elif transcript.tiers and len(misfits) < count:
        yield f"if the tier {excerpt(misfits[0])} is not speech, name those that are with --tiers."
