"""Writing Kaldi data directories."""

from collections.abc import Callable, Iterable
from pathlib import Path

from juncture.corpus.data_dir import LANGUAGES_FILE, SIDES_FILE, ids_by_speaker, read_recordings
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.formats.ctm import write_ctm
from juncture.formats.kaldi.table import write_table
from juncture.formats.kaldi.wav_scp import wav_scp_value
from juncture.textfile import excerpt


def write_data_dir(
    folder: Path, utterances: Iterable[Utterance], spell: Callable[[Path, int | None], str] = wav_scp_value
) -> None:
    """Write the tables into `folder`. It has segments only if some utterance is part of a recording.

    `spell` gives wav.scp's value for a file and a channel: by default, one that Kaldi can read.
    """
    by_id: dict[str, Utterance] = {}
    for utterance in utterances:
        if by_id.setdefault(utterance.id, utterance) is not utterance:
            raise InputError(utterance.audio, f"has the id {excerpt(utterance.id)}, which is taken", "Rename it.")
    sources = {key: (each.audio, each.channel) for key, each in by_id.items()}
    if any(each.start or each.end is not None for each in by_id.values()):
        # A recording is one channel of a file, and is called after the first of its utterances.
        names = {sources[key]: key for key in sorted(by_id, reverse=True)}
        recordings = {name: source for source, name in names.items()}
        spans = {k: f"{names[sources[k]]} {u.start:.7f} {u.end or u.start + u.duration:.7f}" for k, u in by_id.items()}
        write_table(folder / "segments", spans)
    else:
        recordings = sources
        (folder / "segments").unlink(missing_ok=True)
    write_table(folder / "wav.scp", {key: spell(*source) for key, source in recordings.items()})
    write_table(folder / "text", {key: " ".join(each.text.split()) for key, each in by_id.items()})
    write_table(folder / "utt2spk", {key: each.speaker for key, each in by_id.items()})
    write_table(folder / "spk2utt", {name: " ".join(ids) for name, ids in ids_by_speaker(by_id.values()).items()})
    write_table(folder / "utt2dur", {key: f"{each.duration:.7f}" for key, each in by_id.items()})
    if languages := {key: each.language for key, each in by_id.items() if each.language}:
        write_table(folder / LANGUAGES_FILE, languages)
    else:
        (folder / LANGUAGES_FILE).unlink(missing_ok=True)
    write_ctm(folder / "phones.ctm", {key: each.phones for key, each in by_id.items()})
    write_ctm(folder / "words.ctm", {key: each.words for key, each in by_id.items()})


def copy_sides(source: Path, copies: Iterable[Path]) -> None:
    """Give data directories that were written from utterances of `source` their part of its reco2file_and_channel."""
    sides = {turn.id: " ".join(each.side) for each in read_recordings(source) if each.side for turn in each.segments}
    for copy in copies if sides else ():
        own = {
            each.name: sides[turn.id] for each in read_recordings(copy) for turn in each.segments if turn.id in sides
        }
        write_table(copy / SIDES_FILE, own)
