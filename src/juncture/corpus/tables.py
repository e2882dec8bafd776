"""Giving each recording its rows of a table of transcripts."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from juncture.corpus.recording import RECORDING_SUFFIXES, Corpus, Recording, loosely
from juncture.errors import InputError
from juncture.formats.delimited import Row
from juncture.segments import Segment
from juncture.textfile import excerpt
from juncture.transcripts.source import FileOptions
from juncture.transcripts.tables.corpus_table import MANIFEST_SUFFIXES, TABLE_SUFFIXES, CorpusTable, read_corpus_table


def without_recording(path: Path) -> InputError:
    remedy = "If it is a transcript, give its recording the same name before the suffix."
    return InputError(path, "has no recording", remedy)


def lines_without_recording(path: Path, count: int, example: str) -> InputError:
    cause = f"has no recording for {count} of its lines, such as {excerpt(example)}"
    return InputError(path, cause, "Add them if you need them.")


def add_tables(corpus: Corpus, paths: Sequence[Path], options: FileOptions, is_whole: bool = True) -> None:
    """The nearest table that lists a recording has its transcript. A recording in none is told why not.

    Without `is_whole`, the corpus is only a part of what the tables are for.
    """
    if not paths:
        return
    index = _Index(corpus.recordings, is_whole)
    have_files = all(recording.files for recording in corpus.recordings)
    reasons: dict[Path, InputError] = {}  # by folder
    for path in sorted(paths, key=lambda path: -len(path.absolute().parts)):
        # Other files are many, and often a recording's own, as its features are.
        if path.suffix.lower() not in (".txt", *TABLE_SUFFIXES, *MANIFEST_SUFFIXES) and (
            have_files or index.has(path.stem)
        ):
            continue
        reason = InputError(path, "has no row for this recording", "Add one, or give it a transcript of its own.")
        try:
            if (table := read_corpus_table(path, index.has, options)) is None:
                continue
            is_used = _add_table(table, index, corpus)
        except InputError as error:
            is_used, reason = False, error
        if path.suffix.lower() == ".txt" and not is_used:
            corpus.unused.append(without_recording(path))
        elif is_used or path.absolute().parent not in reasons:
            reasons[path.absolute().parent] = reason
    for number, recording in enumerate(corpus.recordings if reasons else ()):
        above = [reasons[folder] for folder in Path(recording.audio).absolute().parents if folder in reasons]
        if above and not recording.table:
            corpus.recordings[number] = replace(recording, unusable=(*recording.unusable, above[0]))


class _Index:
    """Recordings by the names that tables call them."""

    def __init__(self, recordings: Sequence[Recording], is_whole: bool) -> None:
        self.is_whole = is_whole
        self._by_stem: dict[str, list[int]] = defaultdict(list)
        self._by_path: dict[tuple[str, ...], list[int]] = defaultdict(list)
        self._folders = [tuple(map(loosely, Path(each.audio).absolute().parent.parts)) for each in recordings]
        for number, recording in enumerate(recordings):
            self._by_stem[stem := loosely(recording.name.rpartition("/")[2])].append(number)
            self._by_path[*self._folders[number], stem].append(number)

    @staticmethod
    def parts(cell: str) -> tuple[str, ...]:
        """Its folders and its stem."""
        path = PurePosixPath(loosely(cell[:1000]).replace("\\", "/"))
        stem = path.stem if path.suffix in RECORDING_SUFFIXES else path.name
        return (*(part for part in path.parts[:-1] if part != ".."), stem)

    def has(self, cell: str) -> bool:
        return self.parts(cell)[-1] in self._by_stem

    def find(self, cell: str, home: Path | None, by_folder: bool) -> list[int]:
        """The recordings below `home` whose place agrees best with the cell. `by_folder`: it must agree at all."""
        *folders, stem = self.parts(cell)
        if stem not in self._by_stem:
            return []
        top = tuple(map(loosely, home.parts)) if home else ()
        if exact := self._by_path.get((*top, *folders, stem)) or self._by_path.get((*folders, stem)):
            return exact
        found = [number for number in self._by_stem[stem] if self._folders[number][: len(top)] == top]

        def agreement(number: int) -> int:
            pairs = zip(reversed(folders), reversed(self._folders[number]), strict=False)
            return next((depth for depth, (written, real) in enumerate(pairs) if written != real), len(folders))

        best = max(map(agreement, found), default=0)
        return [] if by_folder and folders and not best else [each for each in found if agreement(each) == best]


def _add_table(table: CorpusTable, index: _Index, corpus: Corpus) -> bool:
    """Whether it lists any of the recordings."""
    home = table.path.absolute().parent
    rows: dict[int, list[tuple[str, Row]]] = defaultdict(list)
    ambiguous: dict[int, str] = {}
    # A corpus may have been moved since its table was written, and a table may lie in a folder of its own.
    for place, by_folder in ((home, True), (home, False), (None, True), (None, False)):
        missing = []
        for cell, row in table.rows():
            found = index.find(cell, place, by_folder)
            if len(found) == 1:
                rows[found[0]].append((cell, row))
            elif found:
                ambiguous |= dict.fromkeys(found, cell)
            else:
                missing.append(cell)
        if rows or ambiguous:
            break
    is_needed = False
    for number in sorted(rows.keys() | ambiguous.keys()):
        recording = corpus.recordings[number]
        if recording.table:
            continue
        is_needed |= not recording.files
        try:
            if number not in rows or len({index.parts(cell) for cell, _ in rows[number]}) > 1:
                name = excerpt(ambiguous.get(number) or rows[number][0][0])
                cause = f"does not tell {name} from the other recordings of that name"
                raise InputError(table.path, cause, "Give each with its folder, as it lies below the table.")
            turns = _turns(table, rows[number])
            corpus.recordings[number] = replace(recording, table=table.path, segments=turns, notes=table.notes)
        except InputError as error:
            corpus.recordings[number] = replace(recording, unusable=(error, *recording.unusable))
    if missing and is_needed and index.is_whole:
        corpus.unused.append(lines_without_recording(table.path, len(missing), missing[0]))
    return bool(rows or ambiguous)


def _turns(table: CorpusTable, rows: Sequence[tuple[str, Row]]) -> tuple[Segment, ...]:
    turns = [turn for _, row in rows for turn in table.layout.turns(row, table.path)]
    if len({(turn, turn.speaker) for turn in turns}) == 1:  # a row that was pasted twice
        del turns[1:]
    return tuple(sorted(turns, key=lambda turn: turn.start))
