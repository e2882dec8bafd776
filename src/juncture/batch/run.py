"""Whole runs of `juncture align` and `juncture validate`."""

import itertools
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import click

from juncture.batch.actions import AlignAction, ValidateAction
from juncture.batch.ledger import Ledger, ProtectedError
from juncture.batch.listing import with_earlier
from juncture.batch.report import Report
from juncture.batch.summary import counts, discovery_reports, format_summary, guessed_words, suspect_words
from juncture.console import encodable
from juncture.corpus.discovery import find_recordings, is_one_recording
from juncture.corpus.recording import Corpus, Recording
from juncture.errors import FileInUseError, InputError, UsageError, shortened
from juncture.export.outputs import SUFFIXES, check_highlight
from juncture.progress import at_terminal, progress_bar
from juncture.review import recording_data
from juncture.stamps import digest, file_digest
from juncture.text.lexicon import format_lexicon
from juncture.textfile import numbered_lines, read_text

# Each may come to hold a long recording in memory, so more than this have to be asked for.
MOST_WORKERS_BY_DEFAULT = 8
# A shard, or a run without a lock, may not be alone. It removes only what no other can still be writing.
_LEFTOVER_SECONDS = 3600.0

# Gives the corpus that is to be aligned, such as one with new transcripts. It runs while the output folder is locked.
Prepare = Callable[[Corpus, AlignAction], Corpus]


def validate(source: Path, action: ValidateAction, nj: int | None) -> list[Report]:
    action.load()
    corpus = find_recordings(source, options=action)
    action.survey(corpus.recordings)
    reports = _run(corpus, action, nj)
    if guessed := guessed_words(reports):
        _say(f"{_count(len(guessed), 'word')} in no lexicon, and would be pronounced as follows:")
        click.echo(format_lexicon(guessed, suspect_words(reports)).encode(), nl=False)  # UTF-8, whatever the locale
    minutes = sum(report.seconds or 0.0 for report in reports) / 60
    _say(f"{counts(reports)}; {minutes:.1f} minutes of audio.")
    return reports


def align(
    source: Path,
    action: AlignAction,
    nj: int | None,
    shard: tuple[int, int] | None = None,
    prepare: Prepare | None = None,
) -> list[Report]:
    """Align `source`, or every Nth recording of it from the Kth on."""
    check_highlight(action.highlight, action.format)
    corpus = find_recordings(source, skip=action.out, options=action)
    if (
        is_one_recording(source)
        and action.out.suffix.lower() == SUFFIXES[action.format].lower()
        and not action.out.is_dir()
    ):
        corpus.recordings = [replace(each, name=action.out.stem) for each in corpus.recordings]
        action = replace(action, out=action.out.parent)
    if not action.review and (action.out / recording_data.FOLDER).is_dir() and any(action.out.glob("review*.html")):
        if shard:
            _say("warning: a shard cannot bring the review page up to date. Afterwards, run once without --shard.")
        action = replace(action, review=not shard)
    table = action.out / f"all_phones{_part(shard)}.csv"
    record = Ledger(action.out).record(table)
    if table.exists() and record.written and not record.source:
        action = replace(action, table=True)
    action.survey(corpus.recordings)
    return align_corpus(corpus.shard(*shard) if shard else corpus, action, nj, shard, prepare, source)


def _part(shard: tuple[int, int] | None) -> str:
    return f".{shard[0]}-of-{shard[1]}" if shard else ""


def align_corpus(
    corpus: Corpus,
    action: AlignAction,
    nj: int | None,
    shard: tuple[int, int] | None = None,
    prepare: Prepare | None = None,
    source: Path | None = None,
) -> list[Report]:
    """Align all of `corpus` and sum up the run. If it is a shard, `shard` names its lock and its summary.

    The table and the page keep the recordings of earlier runs that lie outside `source`.
    """
    if action.out.exists() and not action.out.is_dir():
        raise UsageError(f"{action.out} is a file. Name a folder for the output.")
    action.load()
    ledger, part = Ledger(action.out), _part(shard)
    waiting = f"Waiting for another run that is writing to {action.out}."
    with ledger.locked(f"align{part}", lambda: _say(waiting)) as lock:
        alone = lock is not None and not shard
        folders = {action.outputs(each)[0].parent for each in corpus.recordings}
        ledger.remove_leftovers(
            {action.out, action.out / recording_data.FOLDER, *folders}, 0.0 if alone else _LEFTOVER_SECONDS
        )
        reports = _run(prepare(corpus, action) if prepare else corpus, action, nj)
        _write_unknown_words(reports, action, f"unknown_words{part}")
        if doubtful := sum(len(report.doubtful) for report in reports):
            _say(f"{_count(doubtful, 'word')} of low confidence, and listed in the summary.")
        if marked := len([report for report in reports if report.markup]):
            _say(
                f"{_count(marked, 'transcript')} partly markup, as the summary lists. If it was said, add --no-markup."
            )
        _suggest_large(reports, action)
        if action.table:
            from juncture.batch.table import gather, kept_rows
            from juncture.export.phone_table import HEADER

            name = f"all_phones{part}.{digest(HEADER)[:8]}"  # an earlier release's rows may have other columns
            listed = with_earlier(
                reports, corpus, source, action.out, name, lambda out, each: bool(kept_rows(out, each.rows))
            )
            rows, rates = gather(action.out, [report.rows for report in listed if report.rows], f"all{part}")
            _say(f"Every phone is listed in {_write_beside_edits(ledger, f'all_phones{part}', '.csv', rows)}.")
            if rates:
                _say(f"Each speaker's rates are in {_write_beside_edits(ledger, f'variants{part}', '.csv', rates)}.")
        if action.review:
            from juncture.batch.review_page import format_page, is_shown

            listed = with_earlier(reports, corpus, source, action.out, "review", is_shown)
            _say(f"Open {_write_beside_edits(ledger, 'review', '.html', format_page(listed))} in a browser.")
            recording_data.remove_all_but(action.out, (report.review for report in listed if report.review))
        summary = _write_beside_edits(ledger, f"summary{part}", ".tsv", format_summary(reports))
        _say(f"{counts(reports)}. Every input is listed in {summary}.")
    return reports


def _suggest_large(reports: Sequence[Report], action: AlignAction) -> None:
    doubts = sum(report.status in ("doubtful", "mismatch") for report in reports)
    if doubts and not action.is_large:
        from juncture.models.large import can_be_large

        if can_be_large(action.aligner.setups.default.model):
            remedy = "If the text is right, try --large, which hears conversation, noise and singing better."
            _say(f"{_count(doubts, 'recording')} in doubt. {remedy}")


def _run(corpus: Corpus, action: ValidateAction, nj: int | None) -> list[Report]:
    def on_death(recording: Recording, status: int) -> Report:
        cause = f"its worker died (status {status}), perhaps for lack of memory. Run again with a smaller --nj."
        return action.failure(recording, cause)

    reports = discovery_reports(corpus)
    for line in (line for report in reports for line in report.lines()):
        _say(line)
    width = min(nj or _default_width(), len(corpus.recordings))
    if width > 1:
        from juncture.jobs.pool import run_tasks

        action.warm_up()
        # The longest go first, so that no worker is left with a long one at the end.
        results = run_tasks(action, sorted(corpus.recordings, key=_size, reverse=True), width, on_death)
    else:
        results = (action(recording) for recording in corpus.recordings)
    remarked: set[str] = set()
    with _progress(len(corpus.recordings)) as advance, closing(results):
        for report in results:
            reports.append(report)
            if report.status == "aligned":  # a remark that many files share is printed once; the summary has all
                report = replace(report, messages=[message for message in report.messages if message not in remarked])
                remarked.update(report.messages)
            advance(list(map(shortened, report.lines())))
    return sorted(reports, key=lambda report: report.input)


def _default_width() -> int:
    from juncture.jobs.local import usable_cores

    return min(usable_cores(), MOST_WORKERS_BY_DEFAULT)


def _size(recording: Recording) -> int:
    with suppress(OSError):
        return os.stat(recording.audio).st_size if isinstance(recording.audio, Path) else 0  # noqa: PTH116
    return 0


@contextmanager
def _progress(total: int) -> Iterator[Callable[[Sequence[str]], None]]:
    """A bar on a terminal, with messages above it; elsewhere the messages alone."""
    if total < 2 or not at_terminal():
        yield lambda lines: _say("\n".join(lines)) if lines else None
        return
    with progress_bar(total=total, unit="file") as bar:

        def advance(lines: Sequence[str]) -> None:
            for line in lines:
                bar.write(line, file=sys.stderr)
            bar.update()

        yield advance


def _numbered(out: Path, stem: str, suffix: str) -> Iterator[Path]:
    return (out / f"{stem}{f'.{number}' if number > 1 else ''}{suffix}" for number in itertools.count(1))


def _write_beside_edits(ledger: Ledger, stem: str, suffix: str, text: str | Path) -> Path:
    """Write under the first numbered name that holds nobody's work, and that no other program has open."""
    for path in _numbered(ledger.out, stem, suffix):
        if ledger.record(path).source:  # the output of a recording with that name
            continue
        try:
            ledger.write({path: text})
            break
        except (ProtectedError, FileInUseError):
            if not path.exists():  # the name is not the trouble, so no other would do
                raise
    return path


def _write_unknown_words(reports: Sequence[Report], action: AlignAction, stem: str) -> None:
    """Write the guessed pronunciations. A list that was edited or passed back stays, and new words go in the next."""
    if not (guessed := guessed_words(reports)):
        return
    ledger, total, holders = Ledger(action.out), len(guessed), []
    for path in _numbered(action.out, stem, ".dict"):
        is_input = path.exists() and any(path.samefile(each) for each in action.lexicon)
        if not is_input and ledger.record(path).vouches_for(file_digest(path)):
            ledger.write({path: format_lexicon(_listed(path) | guessed, suspect_words(reports))})
            holders.append(path)
            break
        if not is_input and guessed.keys() & (listed := _listed(path)).keys():
            _say(f"warning: {path} has been edited, but was not used. Pass it with --lexicon.")
            guessed = {word: phones for word, phones in guessed.items() if word not in listed}
            holders.append(path)
        if not guessed:
            break
    where = " and ".join(map(str, holders))
    _say(f"{_count(total, 'word')} in no lexicon. Check the guesses in {where}, and pass them back with --lexicon.")


def _listed(path: Path) -> dict[str, list[str]]:
    with suppress(InputError):
        return {fields[0]: fields[1:] for _, line in numbered_lines(read_text(path)) if (fields := line.split())}
    return {}


def _count(number: int, noun: str) -> str:
    return f"1 {noun} is" if number == 1 else f"{number} {noun}s are"


def _say(message: str) -> None:
    print(*map(shortened, encodable(message).split("\n")), sep="\n", file=sys.stderr)
